// The light at exact places, straight from the stamps and the runs.
#pragma once

#include "dryvat/part.h"
#include "part/lighting.h"

// Evenly spaced places in a layer, in pixel edges.
typedef struct dv_line {
    double column, row, column_step, row_step;
    int count;
} dv_line;

// For one thread. Starts zeroed but for the lighting.
typedef struct dv_light_probe {
    const dv_lighting *lighting;
    dv_image images[32];
    DV_ARRAY(float) unmapped;
} dv_light_probe;

void dv_light_probe_free(dv_light_probe *probe);

// Valid until the next call.
const dv_mask *dv_light_probe_mask(dv_light_probe *probe, int image, dv_error *error);

// Adds `weight` times the dose that a level's own exposures bring to its surface.
bool dv_light_probe_add(dv_light_probe *probe, int level, double weight, dv_line line, float *doses_mj_cm2,
                        dv_error *error);

// The dose from all levels at points whose Z only rises or only falls.
bool dv_light_probe_doses(dv_light_probe *probe, const dv_point *points, size_t count, float *doses_mj_cm2,
                          dv_error *error);

dv_line dv_plane_line(const dv_plane *plane, const dv_grid *grid, int row);
