// The holes of a set of pixels: the dark regions that it encloses. Dark pixels that touch at a corner are
// of one hole, so a slanted slit is not a row of pinholes.
#pragma once

#include "layer/regions.h"

// Starts zeroed, and keeps its memory.
typedef struct dv_holes {
    dv_spans gaps; // the dark spans that have the set on both sides
    dv_regions regions;
    DV_ARRAY(dv_window) bounds; // of each region of the gaps; no columns for one that opens to the outside
} dv_holes;

bool dv_holes_find(dv_holes *holes, const dv_spans *set, dv_error *error);
void dv_holes_free(dv_holes *holes);

static inline dv_window dv_hole_of_gap(const dv_holes *holes, const dv_span *gap) {
    return holes->bounds.items[holes->regions.of_span.items[gap - holes->gaps.list.items]];
}
