#include "study/calibrate/photo.h"

#include "base/file.h"
#include "base/limits.h"
#include "layer/png.h"

#include <math.h>

enum { MOST_TAPS = 16 };
static const double REACH_SIGMAS = 3.5;

bool dv_photo_resize(dv_photo *photo, int columns, int rows, dv_error *error) {
    photo->columns = columns;
    photo->rows = rows;
    return ((int64_t)columns * rows <= DV_MAX_MAP_CELLS ||
            dv_fail(error, "%d x %d pixels are past the limit of %d", columns, rows, DV_MAX_MAP_CELLS)) &&
           dv_resize(&photo->pixels, (size_t)columns * (size_t)rows, error);
}

// Cameras put 10 or 12 bits into the low end of 16. The matching takes a step of one gray for rounding.
static void stretch_fine_grays(dv_photo *photo) {
    float brightest = 0;
    bool is_fine = false;
    for (size_t i = 0; i < photo->pixels.count; i++) {
        brightest = fmaxf(brightest, photo->pixels.items[i]);
        is_fine = is_fine || photo->pixels.items[i] != floorf(photo->pixels.items[i]);
    }
    const float factor = is_fine ? exp2f(floorf(log2f(255 / brightest))) : 1;
    for (size_t i = 0; i < photo->pixels.count; i++) {
        photo->pixels.items[i] *= factor;
    }
}

bool dv_photo_read(dv_photo *photo, const char *path, dv_error *error) {
    dv_bytes bytes = {0};
    int columns = 0;
    int rows = 0;
    const bool done = dv_file_read(path, DV_MAX_ENTRY_BYTES, &bytes, error) &&
                      dv_png_size(bytes.items, bytes.count, &columns, &rows, error) &&
                      dv_photo_resize(photo, columns, rows, error) &&
                      dv_png_decode_levels(bytes.items, bytes.count, photo->pixels.items, error);
    if (done) {
        stretch_fine_grays(photo);
    }
    free(bytes.items);
    return done || dv_fail_in(error, "%s", path);
}

// Along the rows, and transposed, so that doing it twice reduces both ways.
static bool reduce_rows(dv_photo *out, const dv_photo *in, double sigma_px, int step, dv_error *error) {
    const int count = in->columns / step;
    const double first_centre = (in->columns - 1 - step * (count - 1)) / 2.0;
    const int first = (int)ceil(first_centre - REACH_SIGMAS * sigma_px);
    const int taps = dv_min_int((int)floor(first_centre + REACH_SIGMAS * sigma_px) - first + 1, MOST_TAPS);
    double weights[MOST_TAPS] = {0};
    double total = 0;
    for (int tap = 0; tap < taps; tap++) {
        weights[tap] = exp(-pow((first + tap - first_centre) / sigma_px, 2) / 2);
        total += weights[tap];
    }
    if (!dv_photo_resize(out, in->rows, count, error)) {
        return false;
    }
    for (int row = 0; row < in->rows; row++) {
        const float *pixels = dv_photo_row(in, row);
        for (int i = 0; i < count; i++) {
            double sum = 0;
            for (int tap = 0; tap < taps; tap++) {
                sum += weights[tap] * pixels[dv_clamp_int(first + step * i + tap, 0, in->columns - 1)];
            }
            dv_photo_row(out, i)[row] = (float)(sum / total);
        }
    }
    return true;
}

bool dv_photo_reduce(dv_photo *reduced, const dv_photo *photo, double sigma_px, int step, dv_error *error) {
    dv_photo across = {0};
    const bool done = reduce_rows(&across, photo, sigma_px, step, error) &&
                      reduce_rows(reduced, &across, sigma_px, step, error);
    free(across.pixels.items);
    return done;
}

// Catmull-Rom, between b and c.
static float cubic(float a, float b, float c, float d, float t) {
    return b + 0.5F * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

static float sample(const dv_photo *photo, double x, double y) {
    if (!(x >= DV_PHOTO_RIM && y >= DV_PHOTO_RIM && x <= photo->columns - 1 - DV_PHOTO_RIM &&
          y <= photo->rows - 1 - DV_PHOTO_RIM)) {
        return NAN;
    }
    float rows[4];
    for (int i = 0; i < 4; i++) {
        const float *at = dv_photo_row(photo, (int)y - 1 + i) + (int)x;
        rows[i] = cubic(at[-1], at[0], at[1], at[2], (float)(x - (int)x));
    }
    return cubic(rows[0], rows[1], rows[2], rows[3], (float)(y - (int)y));
}

void dv_photo_warp(dv_photo *warped, const dv_photo *photo, dv_similarity transform) {
    for (int row = 0; row < warped->rows; row++) {
        const double complex start =
            transform.turn * dv_photo_place(warped, 0, row) + transform.shift - dv_photo_place(photo, 0, 0);
        float *pixels = dv_photo_row(warped, row);
        for (int column = 0; column < warped->columns; column++) {
            pixels[column] = sample(photo, creal(start) + column * creal(transform.turn),
                                    cimag(start) + column * cimag(transform.turn));
        }
    }
}

static double mean_power(const dv_photo *photo, double about, bool squared) {
    double sum = 0;
    double count = 0;
    for (size_t i = 0; i < photo->pixels.count; i++) {
        const double value = photo->pixels.items[i] - about;
        sum += isnan(value) ? 0 : squared ? value * value : value;
        count += !isnan(value);
    }
    return sum / fmax(count, 1);
}

double dv_photo_mean(const dv_photo *photo) {
    return mean_power(photo, 0, false);
}

double dv_photo_variance(const dv_photo *photo) {
    return mean_power(photo, dv_photo_mean(photo), true);
}
