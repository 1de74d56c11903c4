// The greatest distance from a point of a set to the set's outline, measured to the pixels' edges.
#pragma once

#include "layer/spans.h"

typedef struct dv_fill {
    double distance_mm;
    double column, row; // where it is reached, in pixel edges
} dv_fill;

// Exact over all pixel centres, edge midpoints and corners.
bool dv_fill_distance(const dv_spans *set, double pixel_x_mm, double pixel_y_mm, dv_fill *fill,
                      dv_error *error);
