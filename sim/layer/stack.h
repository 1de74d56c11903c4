// A job's decoded images on one grid, with what is measured on each. Once filled it is constant, and many
// runs can share it.
#pragma once

#include "base/parallel.h"
#include "layer/film_totals.h"
#include "layer/spans.h"
#include "layer/store.h"

#include <stdatomic.h>

typedef struct dv_shape {
    int store_id; // equal images have equal ids
    int regions;  // of the outline; corners touch
    int peak_gray;
    int64_t lit_pixels, gray_sum, runs;
    dv_window bounds; // of the lit pixels
    double area_mm2;  // each pixel weighed by gray / 255
    double fill_distance_mm, fill_x_mm, fill_y_mm;
    dv_film film; // zeros in a stack without films, and in one read from a trace
} dv_shape;

typedef struct dv_stack {
    dv_grid grid;
    int count;
    dv_shape *shapes;
    dv_store *store;
    bool skips_films;
    atomic_int references;
} dv_stack;

// A layer's outline holds the pixels of at least half its brightest gray.
static inline int dv_outline_gray(const dv_shape *shape) {
    return dv_max_int((shape->peak_gray + 1) / 2, 1);
}

// Writes image `index` into the worker's own mask, which still holds the image that this worker made last.
// If the new one is known to be the same, it may leave the mask alone and set `*unchanged`.
typedef bool dv_image_maker(void *context, int index, int worker, dv_mask *mask, bool *unchanged,
                            dv_error *error);

// Makes, measures and stores `count` images, in parallel.
dv_stack *dv_stack_build(dv_grid grid, int count, dv_image_maker *make, void *context,
                         const dv_workers *workers, dv_error *error);

// The same, for runs without the flow model.
dv_stack *dv_stack_build_without_films(dv_grid grid, int count, dv_image_maker *make, void *context,
                                       const dv_workers *workers, dv_error *error);

// With zeroed shapes for the caller to fill. It owns the store, even if it fails.
dv_stack *dv_stack_create(dv_grid grid, int count, dv_store *store, dv_error *error);

dv_stack *dv_stack_share(dv_stack *stack);
void dv_stack_release(dv_stack *stack);

// One thread's copy of an image. Starts zeroed, and serves one stack.
typedef struct dv_image {
    dv_mask mask;
    dv_packed packed;
    int held; // the store id plus one
} dv_image;

bool dv_stack_load(const dv_stack *stack, int index, dv_image *image, dv_error *error);
void dv_image_free(dv_image *image);
