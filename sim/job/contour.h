// The cut of a mesh at one height: directed segments, with the solid on their left.
#pragma once

#include "layer/mask.h"

// Gaps up to this width are closed.
#define DV_MAX_CRACK_MM 0.5

typedef struct dv_segment {
    double ends_mm[2][2]; // from and to; X and Y
    bool of_cavity;
} dv_segment;

typedef DV_ARRAY(dv_segment) dv_contour;

// Whether every segment starts exactly where another ends.
bool dv_contour_is_closed(const dv_contour *contour);

// Bridges the cracks, so that the segments form loops. The error says where a gap is too wide.
bool dv_contour_close(dv_contour *contour, dv_error *error);

// Each pixel's gray is the share of it that the loops enclose. Loops that overlap unite.
bool dv_contour_fill(const dv_contour *contour, const dv_grid *grid, dv_mask *mask, dv_error *error);

// A coordinate in pixels from the origin. One that is whole but for the rounding of an STL comes out whole.
double dv_lattice_pixels(double place_mm, double pixel_mm);
