// Camera images as dense planes, and the similarity transforms between them.
#pragma once

#include "base/memory.h"

#include <complex.h>

// Starts zeroed, and ends with free(pixels.items).
typedef struct dv_photo {
    int columns, rows;
    DV_ARRAY(float) pixels;
} dv_photo;

// A place z, as x + iy from the centre with y down, goes to turn * z + shift.
typedef struct dv_similarity {
    double complex turn, shift;
} dv_similarity;

bool dv_photo_resize(dv_photo *photo, int columns, int rows, dv_error *error);

// The error names the file.
bool dv_photo_read(dv_photo *photo, const char *path, dv_error *error);

// Blurs by a Gaussian, and keeps one pixel in `step` each way. The centre stays the centre.
bool dv_photo_reduce(dv_photo *reduced, const dv_photo *photo, double sigma_px, int step, dv_error *error);

// Fills each pixel of `warped` from where the transform takes it in `photo`: NAN at its rim and outside it.
void dv_photo_warp(dv_photo *warped, const dv_photo *photo, dv_similarity transform);

// Over the pixels that are not NAN.
double dv_photo_mean(const dv_photo *photo);
double dv_photo_variance(const dv_photo *photo);

// Blurring makes up the pixels this near the border, so they are not compared.
enum { DV_PHOTO_RIM = 3 };

static inline float *dv_photo_row(const dv_photo *photo, int row) {
    return photo->pixels.items + (size_t)row * (size_t)photo->columns;
}

static inline double complex dv_photo_place(const dv_photo *photo, int column, int row) {
    return (column - (photo->columns - 1) / 2.0) + I * (row - (photo->rows - 1) / 2.0);
}
