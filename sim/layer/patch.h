// A region of a layer, or a tile of one, solved on a lattice that fits the width of its features.
#pragma once

#include "layer/fill_distance.h"
#include "layer/film_totals.h"
#include "layer/lattice.h"

// A layer's outline, with what is known of it.
typedef struct dv_outline {
    const dv_spans *set;
    const dv_regions *regions;
    const dv_grid *grid;
    dv_fill fill;
} dv_outline;

typedef struct dv_span_link {
    int32_t row, next; // the region's next span, or -1
} dv_span_link;

// One thread's memory for solving. Starts zeroed.
typedef struct dv_patch {
    const dv_outline *outline;
    double refinement, outline_mm2;
    DV_ARRAY(dv_span_link) links;
    DV_ARRAY(int32_t) first_spans;

    // The region in hand.
    int index;
    const dv_spans *region;
    dv_window bounds;
    dv_fill fill; // known once it has proved too large for one lattice
    dv_spans own_region, tile;

    dv_holes holes;
    dv_lattice lattice;
} dv_patch;

// A refinement of 2 halves every pitch. The outline must outlive the work on it.
bool dv_patch_begin(dv_patch *patch, const dv_outline *outline, double refinement, dv_error *error);
void dv_patch_free(dv_patch *patch);

// No region of that area and longest span has more.
double dv_region_most_phi_mm2(const dv_pixel_region *region, const dv_grid *grid);
double dv_region_most_q_mm4(const dv_pixel_region *region, const dv_grid *grid);

bool dv_patch_take_region(dv_patch *patch, int index, dv_error *error);

// Solves the region in hand. One that is vast beside its features' width is left to be solved in tiles.
bool dv_patch_solve_region(dv_patch *patch, dv_film *film, bool *needs_tiles, dv_error *error);

// A square of the region in hand whose side is that many fill distances, with its corner at 0, 0.
dv_window dv_patch_tile(const dv_patch *patch, double fill_distances);

// Solves a tile with a margin around it, past which phi has no influence. The film is the tile's alone.
bool dv_patch_solve_tile(dv_patch *patch, dv_window tile, dv_film *film, dv_error *error);

// A lattice that is fine enough for Q may be too coarse for a peak between inner corners. If so, this solves
// the outline again around the peak alone.
bool dv_patch_sharpen_peak(dv_patch *patch, dv_film *film, dv_error *error);

// Of a solved lattice, over its nodes in a window that holds that much of the set.
dv_film dv_lattice_film(const dv_lattice *lattice, dv_window window, double area_mm2);
