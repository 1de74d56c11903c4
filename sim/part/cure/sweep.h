// Cures the part level by level, from the last to the first, with one plane of dose. Levels go in batches,
// and each step of a batch is shared among the threads.
#pragma once

#include "part/cure/band.h"

enum { DV_BATCH_LEVELS = 24, DV_SWEEP_SLOTS = DV_BATCH_LEVELS + 2 };

// One cured level. Its sets are in the pixels of the sweep's window.
typedef struct dv_slice {
    int level;
    int slot; // below DV_SWEEP_SLOTS, and not that of a neighbour: for the caller's own data
    dv_window window;
    dv_spans sets[DV_SET_COUNT];
    dv_spans design; // the outlines of the level's layers
    double cured_mm3;
    int spill_pixels;        // how far its light can land from where it was aimed
    DV_ARRAY(int) image_ids; // the images of its stamps and designs
    DV_ARRAY(dv_mask) masks;
} dv_slice;

// Of an image that one of the level's stamps or layers has.
const dv_mask *dv_slice_mask(const dv_slice *slice, int image);

// A slice with its neighbours, which are NULL at the plate and above the last level.
typedef struct dv_slices {
    const dv_slice *below, *slice, *above;
} dv_slices;

// Each step is run `parts` times for each slice, on several threads at once. One step has run for a slice and
// for all above it before the next step runs for that slice.
typedef bool dv_slice_step(void *context, dv_slices slices, int part, int worker, dv_error *error);

typedef struct dv_slice_steps {
    dv_slice_step *const *steps; // ends with NULL
    int parts;
    void *context;
} dv_slice_steps;

bool dv_sweep(const dv_lighting *lighting, const dv_workers *workers, dv_slice_steps steps, dv_error *error);
