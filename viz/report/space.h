// A sweep's points, laid out for drawing: where each lies along each key, and what came of it.
#pragma once

#include "draw/chart.h"
#include "dryvat/sweep.h"

// The values that one key takes.
typedef struct vz_dimension {
    const char *key;
    int level_count;
    const char **levels; // numbers by size, then words as they first appear
    double *numbers;     // of the levels; NAN for a word
    int *level_of;       // for each point
    bool is_continuous;  // many drawn numbers, so they go on a ruler and not side by side
} vz_dimension;

typedef enum vz_fate { VZ_CLEAN, VZ_MARRED, VZ_FAILS, VZ_REFUSED, VZ_FATE_COUNT } vz_fate;

// Points of one fate and the same kinds of finding: a colour on the maps.
typedef struct vz_outcome {
    vz_fate fate;
    vz_words kinds; // the errors of those that fail, the warnings of the marred
    int count;
    vz_colour colour;
    char letter[2];
} vz_outcome;

enum { VZ_MOST_OUTCOMES = 12, VZ_PRINTS_COLOUR = 0x4FC3A1, VZ_FAILS_COLOUR = 0xE8804D };

typedef struct vz_space {
    const dv_sweep_info *info;
    const dv_sweep_point *points;
    int count, printing, clean;
    dv_sweep_statistics statistics;
    vz_dimension dimensions[DV_MAX_VARIED]; // as the sweep's keys
    int ranking[DV_MAX_VARIED];             // the keys that decide most about defects come first
    vz_outcome outcomes[VZ_MOST_OUTCOMES];
    int outcome_count;
    int *outcome_of; // for each point
    int best;        // the fastest point that prints, or else the fastest of the least bad
} vz_space;

// The sweep must outlive it. `path` is for the messages.
vz_space *vz_space_open(const dv_sweep *sweep, const char *path, dv_error *error);
void vz_space_close(vz_space *space);

vz_fate vz_point_fate(const dv_sweep_point *point);

// A softened error counts as an error. With commas between.
vz_words vz_error_kinds(const dv_sweep_point *point);
vz_words vz_warning_kinds(const dv_sweep_point *point);

// Rises with the harm: VZ_GRADE_STEPS for each kind of error and one for each kind of warning, of which four
// count at most. A refusal is VZ_GRADES.
enum { VZ_GRADE_STEPS = 5, VZ_GRADES = VZ_GRADE_STEPS * VZ_GRADE_STEPS };
int vz_point_grade(const dv_sweep_point *point);

// A number to that many digits, a word, or a path's last part.
vz_words vz_level_name(const vz_dimension *dimension, int level, int digits);
vz_words vz_value_name(const vz_space *space, int point, int key);

// Whether two points agree in all keys but the one or two named.
bool vz_in_slice(const vz_space *space, int point, int through, int free_key, int other_free_key);
