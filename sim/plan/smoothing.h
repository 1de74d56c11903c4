// Smooth faces: menisci above, gray exposure below.
#pragma once

#include "dryvat/part.h"
#include "plan/plan.h"

// Gives the plan a stack with the smoothed masks too, and points the shots at them.
bool dv_plan_smoothing(dv_plan *plan, dv_error *error);

// The commands that follow a layer's own exposures. They leave Z where they found it.
bool dv_emit_menisci(dv_plan *plan, size_t index, dv_error *error);

// Whole layers that are built as one wall, and whose meniscus a second exposure cures.
typedef struct dv_step {
    int first_layer, end_layer;    // from 0; the end is not included
    size_t first_pixel, end_pixel; // of its second mask, while that is being made
    dv_shot shot;
} dv_step;

// Of a slope, this much may miss the tolerances, as it does along creases.
#define DV_FORGIVEN_SHARE 0.02

enum { DV_TRANSECT_POINTS = 40 };

// A straight line up a smoothed face, along which its finish is measured.
typedef struct dv_transect {
    bool faces_up;
    dv_point start, step; // in X and Y
    float design_mm[DV_TRANSECT_POINTS];
} dv_transect;

struct dv_smoothing {
    DV_ARRAY(dv_step) steps; // from the plate up
    size_t emitted_steps;
    DV_ARRAY(dv_transect) transects;
};

void dv_smoothing_free(struct dv_smoothing *smoothing);
