// The pixel grid of a job's layers.
#pragma once

#include "dryvat/base.h"

typedef struct dv_grid {
    int columns, rows;
    double pixel_x_mm, pixel_y_mm;
    double left_mm, bottom_mm; // the image's lower left corner: 0, 0 unless the job is a mesh
} dv_grid;

// A rectangle of pixels. Row 0 is the top of the image.
typedef struct dv_window {
    int column, row, columns, rows;
} dv_window;

// Columns and rows count pixel edges here: the first pixel's centre is at 0.5, 0.5.
static inline double dv_grid_x_mm(const dv_grid *grid, double column) {
    return grid->left_mm + column * grid->pixel_x_mm;
}

static inline double dv_grid_y_mm(const dv_grid *grid, double row) {
    return grid->bottom_mm + (grid->rows - row) * grid->pixel_y_mm;
}

static inline double dv_grid_column(const dv_grid *grid, double x_mm) {
    return (x_mm - grid->left_mm) / grid->pixel_x_mm;
}

static inline double dv_grid_row(const dv_grid *grid, double y_mm) {
    return grid->rows - (y_mm - grid->bottom_mm) / grid->pixel_y_mm;
}

// All zeros where they do not overlap.
DV_API dv_window dv_window_overlap(dv_window a, dv_window b);

// The smallest window around both. One of no columns adds nothing.
DV_API dv_window dv_window_around(dv_window a, dv_window b);
