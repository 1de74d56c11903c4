// A sweep's points, in memory and as CSV.
#pragma once

#include "study/vary.h"

struct dv_sweep {
    dv_sweep_info info;
    DV_ARRAY(dv_sweep_point) points;
    dv_strings texts; // that the points refer to
};

// A copy that lives as long as the sweep.
bool dv_sweep_keep(dv_sweep *sweep, const char *text, const char **kept, dv_error *error);

// Gives `point` the outcome of `other`, whose strings are copied.
bool dv_sweep_take_outcome(dv_sweep *sweep, dv_sweep_point *point, const dv_sweep_point *other,
                           dv_error *error);

// The points of the plan's shard, not yet run, and the sweep's identity.
dv_sweep *dv_sweep_lay_out(const dv_job *job, const dv_setup *setup, const dv_sweep_plan *plan,
                           const dv_varied *varied, dv_error *error);

void dv_sweep_set_id(dv_sweep_info *info, uint64_t hash);
void dv_sweep_write_header(const dv_sweep_info *info, FILE *stream);
void dv_sweep_write_point(const dv_sweep_info *info, const dv_sweep_point *point, FILE *stream);
dv_sweep *dv_sweep_parse(const char *name, const uint8_t *bytes, size_t size, dv_error *error);

// The points of a sweep under way, in the order in which they ended. Starts zeroed, and does nothing then.
typedef struct dv_journal {
    char *path;
    FILE *stream;
    int points;
} dv_journal;

// Takes over what an interrupted run of the same sweep has left. A point has run once `refused` is not NULL.
bool dv_journal_open(dv_journal *journal, dv_sweep *sweep, const char *csv_path, dv_error *error);
bool dv_journal_add(dv_journal *journal, const dv_sweep *sweep, const dv_sweep_point *point, dv_error *error);

// The file stays only if it is still needed.
void dv_journal_close(dv_journal *journal, bool needed);
