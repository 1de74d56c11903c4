// The light at exact places, straight from the stamps and the runs.
#pragma once

#include "dryvat/part.h"
#include "part/lighting.h"

enum { DV_EDGE_TABLE_STEPS = 1024 };

// dv_blur_edge, from one end of its reach to the other.
typedef struct dv_edge_table {
    dv_blur blur;
    double reach, steps_a_pixel;
    float shares[DV_EDGE_TABLE_STEPS + 2];
} dv_edge_table;

// The samples of a row that light has reached.
typedef struct dv_lit_range {
    int first, end;
} dv_lit_range;

// For one thread. Starts zeroed but for the lighting.
typedef struct dv_light_probe {
    const dv_lighting *lighting;
    dv_image images[32];
    dv_edge_table tables[8];
    size_t tables_made;
    DV_ARRAY(double) rises; // of the dose, from each sample to the next; zeros between calls
    DV_ARRAY(dv_lit_range) lit;
    DV_ARRAY(float) gains;    // of the light map at each sample; 0 until it is needed
    const dv_stamp *gains_of; // and of all that are mapped alike, within their windows; or NULL
} dv_light_probe;

void dv_light_probe_free(dv_light_probe *probe);

// Valid until the next call.
const dv_mask *dv_light_probe_mask(dv_light_probe *probe, int image, dv_error *error);

// Adds the dose that the levels from `first` to `last` bring to the plane's places in X and Y, at the top of
// the first.
bool dv_light_probe_add(dv_light_probe *probe, int first, int last, const dv_plane *plane,
                        float *doses_mj_cm2, dv_error *error);

// The dose from all levels at points whose Z only rises or only falls.
bool dv_light_probe_doses(dv_light_probe *probe, const dv_point *points, size_t count, float *doses_mj_cm2,
                          dv_error *error);
