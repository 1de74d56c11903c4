// The recorded exposures, in the form that the dose is built from.
#pragma once

#include "engine/engine.h"
#include "layer/stack.h"
#include "models/blur.h"
#include "plan/optics.h"

// Along one axis, in pixels: the image's place u lands at centre + shift + scale * (u - centre).
typedef struct dv_placement {
    double centre, shift, scale;
    dv_blur blur;
} dv_placement;

static inline double dv_placement_landing(const dv_placement *placement, double source) {
    return placement->centre + placement->shift + placement->scale * (source - placement->centre);
}

static inline double dv_placement_source(const dv_placement *placement, double landing) {
    return placement->centre + (landing - placement->centre - placement->shift) / placement->scale;
}

// A rectangle of an image that got one dose. Overlapping frames that stood alike make one stamp.
typedef struct dv_stamp {
    double dose_mj_cm2; // at full gray, where the light map is 1
    dv_placement x, y;  // columns and rows
    dv_window window;   // within the image
    int image, level;
    // Column c was lit by the projector's columns map_column + (c - origin_column) % period + k * period,
    // for k below `folds`, and row r by its row r - origin_row.
    int origin_column, origin_row, map_column, period, folds;
    int unused; // stamps are compared as bytes, so there is no padding
} dv_stamp;

// All that is exposed at one height. It reaches from z_mm down to the level before, or to the plate.
typedef struct dv_level {
    double z_mm, thickness_mm;
    double most_dose_mj_cm2; // no point gets more from this level
    int first_stamp, stamp_count;
    int first_layer, layer_count; // in the lighting's `layers`
    int layer;                    // the first that is printed here, from 1
    int separates;                // whether it is then pulled off the window, and does not glide
} dv_level;

typedef struct dv_level_layer {
    int layer, design;
} dv_level_layer;

// Starts zeroed, and borrows the first three.
typedef struct dv_lighting {
    const dv_stack *stack;
    const dv_optics *optics;
    const dv_settings *settings;
    dv_resin resin;
    DV_ARRAY(dv_level) levels; // from the plate up
    DV_ARRAY(dv_stamp) stamps;
    DV_ARRAY(dv_level_layer) layers;
    double most_dose_mj_cm2;
    double least_gain; // of the light map
} dv_lighting;

// Exposures that fall on menisci are left out.
bool dv_lighting_make(dv_lighting *lighting, const dv_timeline *timeline, const dv_stack *stack,
                      const dv_optics *optics, const dv_settings *settings, dv_error *error);
void dv_lighting_free(dv_lighting *lighting);

// The level that holds a height, its upper face included. -1 below the plate and above the last.
int dv_lighting_level_at(const dv_lighting *lighting, double z_mm);

// The highest level whose light still counts at this one.
int dv_lighting_last_reaching(const dv_lighting *lighting, int level);

// Adds the stamps of `count` exposures that follow each other at one level.
bool dv_stamps_add(dv_lighting *lighting, int level, const dv_exposure *exposures, size_t count,
                   dv_error *error);

// The light map's factor at a place of the stamp's image, in pixel edges.
float dv_stamp_gain(const dv_lighting *lighting, const dv_stamp *stamp, double column, double row);
