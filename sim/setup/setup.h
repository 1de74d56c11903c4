// A setup is a list of assignments, each with the rank of its source.
#pragma once

#include "base/memory.h"
#include "setup/keys.h"

// The higher rank wins.
typedef enum dv_rank {
    DV_RANK_DEFAULT,
    DV_RANK_PRINTER,
    DV_RANK_RESIN,
    DV_RANK_JOB,
    DV_RANK_SCENARIO,
    DV_RANK_COMMAND,
} dv_rank;

typedef struct dv_assignment {
    dv_key_id key;
    dv_rank rank;
    bool assumed;
    double number;
    char *value, *origin;
} dv_assignment;

struct dv_setup {
    DV_ARRAY(dv_assignment) assignments; // at most one for each key and rank
};

typedef struct dv_source_of_values {
    dv_rank rank;
    const char *origin;
    const char *file; // that paths are relative to, or NULL
} dv_source_of_values;

// The error names the key.
bool dv_setup_assign(dv_setup *setup, dv_key_id key, const char *value, dv_source_of_values source,
                     dv_error *error);

// Takes the assignments of decoded INI text, which it cuts up. The error names the line.
bool dv_setup_parse(dv_setup *setup, char *text, dv_source_of_values source, dv_error *error);

// The winning assignment of at most that rank, or NULL.
const dv_assignment *dv_setup_find(const dv_setup *setup, dv_key_id key, dv_rank highest);

// On failure, both strings of `copy` can still be freed.
bool dv_assignment_copy(dv_assignment *copy, const dv_assignment *assignment, dv_error *error);
void dv_assignment_free(dv_assignment *assignment);

// Writes assignments as INI, section by section. `chosen` has one for each key, or NULL. With a `file`,
// paths are made relative to it.
bool dv_assignments_write(const dv_assignment *const chosen[DV_KEY_COUNT], const char *file, FILE *stream,
                          dv_error *error);
