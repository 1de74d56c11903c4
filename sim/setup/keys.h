// The keys of the parameter table, by name: DV_KEY(process, lift_mm).
#pragma once

#include "dryvat/setup.h"

enum dv_key_trait {
    DV_ASSUMED = 1 << 0, // the default is a guess
    DV_AUTO = 1 << 1,    // "auto" may stand for the number
    DV_MOTION =
        1 << 2, // it changes what cures through the exposures at most, so the cured part can be reused
    // The key bears only on such runs:
    DV_IF_LIFT = 1 << 3,
    DV_IF_TILT = 1 << 4,
    DV_IF_SCAN = 1 << 5,
    DV_IF_GALVO = 1 << 6,
    DV_IF_RISE = 1 << 7,
    DV_IF_WINDOW = 1 << 8,
    DV_IF_MENISCUS = 1 << 9,
};

#define DV_KEY(section, name) DV_ID_##section##_##name

typedef enum dv_key_id {
#define KEY(section, name, ...) DV_ID_##section##_##name,
#include "setup/keys/all.def"
    DV_KEY_COUNT
} dv_key_id;

// The values of the choice keys, in the table's order.
typedef enum dv_orientation { DV_BOTTOM_UP, DV_TOP_DOWN } dv_orientation;
typedef enum dv_separation { DV_SEPARATE_BY_LIFT, DV_SEPARATE_BY_TILT } dv_separation;
typedef enum dv_strategy { DV_STATIC, DV_STEP_REPEAT, DV_MOVING_LIGHT, DV_HOPPING_LIGHT } dv_strategy;

int dv_key_traits(dv_key_id key);

bool dv_key_is_in(dv_key_id key, const char *section);

// Whether the key describes the printer, and not the job, the resin or the process.
bool dv_key_is_machine(dv_key_id key);

// Checks a value, and gives it in its plain spelling, to be freed. `*number` takes a number, the index of a
// choice, the bits of several, or NAN. Paths are relative to `file`, which may be NULL.
char *dv_key_parse(dv_key_id key, const char *value, const char *file, double *number, dv_error *error);

// Cuts the next "NUMBER: TEXT" off a list with '|' between them, in place. `*text` is NULL at the end.
bool dv_next_pair(char **rest, double *number, char **text, dv_error *error);

// Rewrites each path in a key's value, as dv_path_beside and dv_path_relative do. To be freed.
typedef char *dv_path_mapper(const char *file, const char *path, dv_error *error);
char *dv_key_map_paths(dv_key_id key, const char *value, dv_path_mapper *map, const char *file,
                       dv_error *error);
