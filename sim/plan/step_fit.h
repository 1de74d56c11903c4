// How well the meniscus of a step would follow the design, along the line of steepest slope through a pixel.
#pragma once

#include "plan/meniscus_table.h"
#include "plan/surface.h"

typedef struct dv_step_span {
    double floor_mm, top_mm; // heights above the plate
    double reach_mm;         // of its meniscus on a long floor at a straight wall
    bool is_resliced;        // it is one layer of another height than the job's
} dv_step_span;

typedef struct dv_step_fit {
    bool stands;     // there is a wall above the pixel and a floor below it, and the floor drains
    double error_mm; // the meniscus less the design, in Z
    double kink_deg, wall_slope_deg;
} dv_step_fit;

// Shallower faces count as flat.
#define DV_LEAST_STEEPNESS 0.035

bool dv_step_fit_at(const dv_surface *surface, dv_meniscus_table *table, dv_step_span span,
                    const dv_pillar *pillar, dv_step_fit *fit, dv_error *error);

// The height of the design's contour on which the wall stands. That is the step's top, unless the meniscus
// cannot span the floor: then the wall moves out, so that the error is the same to both sides.
double dv_step_wall_contour_mm(const dv_surface *surface, dv_step_span span, const dv_face *face);
