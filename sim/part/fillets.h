// The cured menisci: solid that is added to what the layers cure.
#pragma once

#include "base/memory.h"
#include "dryvat/part.h"

// At a pixel's centre.
typedef struct dv_fillet_node {
    int column, row;
    float height_mm;         // of the liquid above the floor; it goes on past the wall and below the floor
    float dose_mj_cm2;       // of the second exposure
    float floor_dose_mj_cm2; // that the floor had from its own layer
} dv_fillet_node;

// The menisci that one second exposure falls on.
typedef struct dv_fillet {
    int floor_level, top_level; // in the lighting; the plate is -1
    double floor_mm, wall_mm;
    dv_window window;
    DV_ARRAY(dv_fillet_node) nodes; // in reading order, wherever its light falls
} dv_fillet;

typedef struct dv_fillets {
    DV_ARRAY(dv_fillet) list;
} dv_fillets;

// From the result's exposures, images and settings alone. Leaves `result->fillets` NULL if there are none.
bool dv_fillets_derive(dv_result *result, dv_error *error);
void dv_fillets_free(dv_fillets *fillets);

// The heights above the plate between which the second exposure cures the liquid at a node. The light enters
// at the liquid's surface, so too little of it leaves a skin. Empty where the end is not above the start.
dv_interval dv_fillet_cured(const dv_result *result, const dv_fillet *fillet, dv_fillet_node node);

// These set to 1 the samples that lie in a fillet. The result has fillets.
bool dv_fillets_fill_plane(dv_part *part, const dv_plane *plane, float *solid, dv_error *error);
bool dv_fillets_fill_points(dv_part *part, const dv_point *points, size_t count, float *solid,
                            dv_error *error);
