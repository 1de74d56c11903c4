// Two-dimensional Fourier transforms, through GSL.
#pragma once

#include "base/memory.h"

#include <complex.h>

// Ends with free(cells).
typedef struct dv_spectrum {
    int columns, rows;
    double complex *cells;
} dv_spectrum;

// Zeroed, and at least this large: the sides are rounded up to ones that transform quickly.
bool dv_spectrum_make(dv_spectrum *spectrum, int columns, int rows, dv_error *error);

// Wraps around, so that negative places count from the far end.
static inline double complex *dv_spectrum_at(const dv_spectrum *spectrum, int column, int row) {
    const int x = (column + spectrum->columns) % spectrum->columns;
    const int y = (row + spectrum->rows) % spectrum->rows;
    return spectrum->cells + (size_t)y * (size_t)spectrum->columns + (size_t)x;
}

bool dv_spectrum_forward(dv_spectrum *spectrum, dv_error *error);

// Replaces a plane b with the sums of a(z) b(z + shift) for each shift, given the transform of a.
bool dv_spectrum_correlate(dv_spectrum *plane, const dv_spectrum *transformed, dv_error *error);
