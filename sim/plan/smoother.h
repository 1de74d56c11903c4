// What the parts of the smoothing planner share.
#pragma once

#include "plan/smoothing.h"
#include "plan/surface.h"

#include <limits.h>

// In these layers the pixel is no brighter than `gray`.
typedef struct dv_gray_cap {
    int column, row, first_layer, end_layer;
    uint8_t gray;
    int previous; // the pillar's cap before this one, from 1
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

// When a pillar's own light cures. Layers count from 0.
typedef struct dv_timing {
    int first_layer;   // were it solved on its own; DV_NEVER if none cures
    int last_layer;    // up to which all could, from the design's underside on
    int due_layer;     // from which it must cure so that nothing floats, or DV_NEVER
    int lit_layer;     // the first with any light
    float excesses[2]; // the own dose over Ec in that layer and the next
    bool floats;       // it would cure before anything that holds it
} dv_timing;

enum { DV_NEVER = INT_MAX };

// Sets `due_layer` and `floats` in the timings, of which each pillar has one. Blur leaves a line of one pixel
// the share `kept` of its light.
bool dv_attach_overhangs(const dv_surface *surface, dv_timing *timings, double kept, dv_error *error);

// What is left of a pillar's light in a layer, if those around it that cure are as bright.
double dv_share_after_blur(const dv_surface *surface, const dv_timing *timings, int index, int layer,
                           double kept);

// The light map's factor at a pillar.
double dv_smoother_gain(const dv_smoother *smoother, const dv_pillar *pillar);

// Dims a pillar's layers to a share of the light of one of its faces.
bool dv_smoother_dim(dv_smoother *smoother, dv_pillar *pillar, dv_side side, int first_layer, int end_layer,
                     double share, dv_error *error);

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
