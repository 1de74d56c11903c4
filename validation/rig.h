// Runs the simulator and reads its results. Whatever fails here ends the program with status 2.
#pragma once

#include "dryvat/dryvat.h"

#include <math.h>
#include <stdlib.h>

// For any call that takes an error: require(dv_something(..., &failure)).
extern dv_error failure;
_Noreturn void give_up(void);
#define require(call) ((call) ? (void)0 : give_up())

// Makes a scratch folder the working directory until the program ends.
void rig_open(const char *scenario_folder);

// Into the scratch folder.
void write_scratch_file(const char *name, const char *text);

// A rectangle of pixels, or the disc within it, on some layers. Layers count from 1, and row 0 is the top.
typedef struct patch {
    int first_layer, last_layer;
    dv_window pixels;
    int gray;
    bool round;
} patch;

// `settings` is "SECTION.KEY=VALUE", any number of them with spaces between.
dv_settings *settings_of(const char *settings);
dv_result *run_scenario(const char *name, const char *settings);

// Layer images that just hold the patches, of which later ones paint over earlier ones.
dv_result *run_patches(const patch *patches, size_t count, const char *settings);
dv_result *run_block(int columns, int rows, int layers, const char *settings);

double total_s(const dv_result *result);
dv_layer layer_of(const dv_result *result, int layer);
dv_exposure first_exposure(const dv_result *result);
double figure_of(const dv_result *result, const char *name);

// The gravest of that kind; a note whose value is NAN if there is none.
dv_finding finding_of(const dv_result *result, const char *kind);

// What one layer's own light brings to evenly spaced points, from the first one on.
void sample_exposure(const dv_result *result, dv_point first, dv_point step, int count, float *doses_mj_cm2);

dv_part *part_of(const dv_result *result);

// The caliper. The caller frees the stretches.
dv_interval *solid_along(dv_part *part, dv_point from, dv_point to, size_t *count);

// From where the line first meets solid to where it last leaves it; all zeros if it meets none.
dv_interval solid_span(dv_part *part, dv_point from, dv_point to);
double solid_width_um(const dv_result *result, dv_point from, dv_point to);

typedef struct tally {
    double count, sum, squares;
} tally;
void tally_add(tally *values, double value);
double tally_mean(tally values);
double tally_deviation(tally values); // RMS about the mean
