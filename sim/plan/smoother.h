// What the parts of the smoothing planner share.
#pragma once

#include "plan/smoothing.h"
#include "plan/surface.h"

// In these layers the pixel is no brighter than `gray`.
typedef struct dv_gray_cap {
    int column, row, first_layer, end_layer;
    uint8_t gray;
} dv_gray_cap;

typedef struct dv_mask_pixel {
    int column, row;
    uint8_t gray;
} dv_mask_pixel;

typedef struct dv_smoother {
    dv_plan *plan;
    dv_surface surface;
    DV_ARRAY(double) doses_mj_cm2; // of each layer at full gray, where the light map is 1
    DV_ARRAY(dv_gray_cap) caps;    // they turn the designs into the first masks
    DV_ARRAY(dv_mask_pixel) second_pixels;
} dv_smoother;

// Its stages, in order.
bool dv_smoother_cut_steps(dv_smoother *smoother, dv_error *error);
bool dv_smoother_solve_undersides(dv_smoother *smoother, dv_error *error);
bool dv_smoother_lay_transects(dv_smoother *smoother, dv_error *error);
bool dv_smoother_make_masks(dv_smoother *smoother, dv_error *error);

// The light map's factor at a pillar.
double dv_smoother_gain(const dv_smoother *smoother, const dv_pillar *pillar);

// Dims a pillar's layers to a share of the light of one of its faces.
bool dv_smoother_dim(dv_smoother *smoother, const dv_pillar *pillar, dv_side side, int first_layer,
                     int end_layer, double share, dv_error *error);

// Like pixels that make one finding. Starts zeroed.
typedef struct dv_patch {
    int pixels, first_layer, last_layer;
    const dv_pillar *worst;
    double worst_value;
    int worst_layer;
} dv_patch;

void dv_patch_add(dv_patch *patch, const dv_pillar *pillar, int layer, double value);
double dv_patch_area_mm2(const dv_patch *patch, const dv_surface *surface);

// A note at the worst pixel. The patch is not empty.
dv_finding dv_patch_finding(const dv_patch *patch, const dv_surface *surface, const char *kind);
