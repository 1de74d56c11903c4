// The connected regions of a set of pixels: union-find over its spans.
#pragma once

#include "layer/spans.h"

// The value is how far apart two spans of neighbouring rows may end and start, and still touch.
typedef enum dv_touch { DV_TOUCH_EDGES = 0, DV_TOUCH_CORNERS = 1 } dv_touch;

typedef struct dv_pixel_region {
    int64_t area;         // pixels
    int32_t column, row;  // a pixel well inside it: the middle of its longest span, or of a stack of those
    int32_t longest_span; // pixels
    int32_t stack_rows;
    dv_window bounds;
} dv_pixel_region;

// Starts zeroed, and keeps its memory. Regions are numbered in reading order.
typedef struct dv_regions {
    DV_ARRAY(dv_pixel_region) list;
    DV_ARRAY(int32_t) of_span;
} dv_regions;

bool dv_regions_label(dv_regions *regions, const dv_spans *set, dv_touch touch, dv_error *error);
void dv_regions_free(dv_regions *regions);

// The root of an item in a union-find forest.
static inline int32_t dv_find_root(int32_t *parents, int32_t item) {
    while (parents[item] != item) {
        item = parents[item] = parents[parents[item]];
    }
    return item;
}
