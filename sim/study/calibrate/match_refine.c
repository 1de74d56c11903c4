// Gauss-Newton on the difference between B, warped onto A, and a gain times A plus an offset.
//
// Slopes are those of the mean of the two images, so neither's noise pulls the fit. The slopes of half their
// difference hold the same amount of noise and no picture: they tell how much of the detail is real.
#include "study/calibrate/match.h"

#include <gsl/gsl_eigen.h>
#include <math.h>

enum { N = DV_MATCH_UNKNOWNS, TILE = 16, MOST_ITERATIONS = 25, LEAST_PIXELS = 48 };
static const double SETTLED_PX = 2e-3;
static const double DETAIL_OVER_NOISE = 2;    // a tile with less is blank
static const double NOISE_MARGIN = 1.5;       // so that chance does not pass for detail
static const double ROUND_SHARE = 2e-3;       // of the information on scale: with less on angle, it is round
static const double ROUNDING_VARIANCE = 0.01; // what blurring leaves of the rounding to whole grays

// A gain that slopes can pass for a shift of a soft spot, so it is allowed only where it explains this much.
static const double SHADE_SHARE = 0.1;
static const double SHADE_EVIDENCE = 30;
static const double MOST_SHADE = 5; // as a logarithm, from the centre to a corner
static const double SHADE_LEAST_CORRELATION = 0.5;

typedef struct matrix {
    double at[N][N];
} matrix;

typedef struct sums {
    matrix detail, noise; // the normal matrices of the mean image, and of half the difference
    double pull[N];
    double count, a, b, aa, bb, ab, miss_slopes;
    double complex weighted_place;
} sums;

typedef struct refiner {
    dv_photo shaded, warped; // A and B
    DV_ARRAY(double) tile_detail;
    double gain, offset;
    double complex shade;
} refiner;

typedef struct pixel {
    double a, b;
    double complex slope, noise_slope;
} pixel;

static inline bool read_pixel(const refiner *work, int column, int row, pixel *out) {
    const float *a = dv_photo_row(&work->shaded, row) + column;
    const float *b = dv_photo_row(&work->warped, row) + column;
    const int down = work->shaded.columns;
    const double a_x = work->gain * (a[1] - a[-1]) / 4;
    const double a_y = work->gain * (a[down] - a[-down]) / 4;
    const double b_x = (b[1] - b[-1]) / 4;
    const double b_y = (b[down] - b[-down]) / 4;
    *out = (pixel){*a, *b, b_x + a_x + I * (b_y + a_y), b_x - a_x + I * (b_y - a_y)};
    return !isnan(b_x + b_y);
}

static double norm(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static double *tile_of(const refiner *work, int column, int row) {
    return work->tile_detail.items + (size_t)(row / TILE) * (size_t)(work->shaded.columns / TILE + 1) +
           column / TILE;
}

// Returns the detail that a tile needs in order to count.
static double survey_tiles(refiner *work) {
    double noise = 0;
    double count = 0;
    for (size_t i = 0; i < work->tile_detail.count; i++) {
        work->tile_detail.items[i] = 0;
    }
    for (int row = DV_PHOTO_RIM; row < work->shaded.rows - DV_PHOTO_RIM; row++) {
        for (int column = DV_PHOTO_RIM; column < work->shaded.columns - DV_PHOTO_RIM; column++) {
            pixel at;
            if (read_pixel(work, column, row, &at)) {
                *tile_of(work, column, row) += norm(at.slope);
                noise += norm(at.noise_slope);
                count++;
            }
        }
    }
    return DETAIL_OVER_NOISE * TILE * TILE * noise / fmax(count, 1);
}

static inline void add_slopes(matrix *normal, double row[N], int count, double complex slope,
                              double complex place) {
    row[DV_MATCH_X] = creal(slope);
    row[DV_MATCH_Y] = cimag(slope);
    row[DV_MATCH_SCALE] = creal(slope) * creal(place) + cimag(slope) * cimag(place);
    row[DV_MATCH_ANGLE] = cimag(slope) * creal(place) - creal(slope) * cimag(place);
    for (int i = 0; i < count; i++) {
        for (int j = 0; j <= i; j++) {
            normal->at[i][j] += row[i] * row[j];
        }
    }
}

static void add_pixel(sums *total, const refiner *work, const pixel *at, double complex place) {
    const double miss = at->b - work->gain * at->a - work->offset;
    double row[N] = {[DV_MATCH_GAIN] = -(at->a + miss / (2 * work->gain)), [DV_MATCH_OFFSET] = -1};
    row[DV_MATCH_SHADE_X] = row[DV_MATCH_GAIN] * work->gain * creal(place);
    row[DV_MATCH_SHADE_Y] = row[DV_MATCH_GAIN] * work->gain * cimag(place);
    add_slopes(&total->noise, row, DV_MATCH_GAIN, at->noise_slope, place);
    add_slopes(&total->detail, row, N, at->slope, place);
    for (int i = 0; i < N; i++) {
        total->pull[i] -= row[i] * miss;
    }
    total->count++;
    total->a += at->a;
    total->b += at->b;
    total->aa += at->a * at->a;
    total->bb += at->b * at->b;
    total->ab += at->a * at->b;
    total->miss_slopes += 4 * norm(at->noise_slope);
    total->weighted_place += norm(at->slope) * place;
}

static sums add_up(refiner *work, bool skips_blanks) {
    sums total = {0};
    const double least_detail = skips_blanks ? survey_tiles(work) : 0;
    for (int row = DV_PHOTO_RIM; row < work->shaded.rows - DV_PHOTO_RIM; row++) {
        for (int column = DV_PHOTO_RIM; column < work->shaded.columns - DV_PHOTO_RIM; column++) {
            pixel at;
            if ((!skips_blanks || *tile_of(work, column, row) > least_detail) &&
                read_pixel(work, column, row, &at)) {
                add_pixel(&total, work, &at, dv_photo_place(&work->shaded, column, row));
            }
        }
    }
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < i; j++) {
            total.detail.at[j][i] = total.detail.at[i][j];
            total.noise.at[j][i] = total.noise.at[i][j];
        }
    }
    return total;
}

// Of detail - noise_share * noise, without the unknowns that are held. A direction with no information comes
// out huge.
static matrix invert(const sums *total, double noise_share, const bool held[N],
                     gsl_eigen_symmv_workspace *solver) {
    double scales[N];
    double values[N];
    matrix scaled;
    matrix vectors;
    matrix inverse = {0};
    for (int i = 0; i < N; i++) {
        scales[i] = held[i] ? 0 : 1 / sqrt(total->detail.at[i][i] + 1e-6);
    }
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            scaled.at[i][j] =
                (total->detail.at[i][j] - noise_share * total->noise.at[i][j]) * scales[i] * scales[j];
        }
        scaled.at[i][i] += held[i];
    }
    gsl_matrix_view scaled_view = gsl_matrix_view_array((double *)&scaled, N, N);
    gsl_matrix_view vectors_view = gsl_matrix_view_array((double *)&vectors, N, N);
    gsl_vector_view values_view = gsl_vector_view_array(values, N);
    gsl_eigen_symmv(&scaled_view.matrix, &values_view.vector, &vectors_view.matrix, solver);
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            for (int k = 0; k < N; k++) {
                inverse.at[i][j] +=
                    scales[i] * vectors.at[i][k] * vectors.at[j][k] * scales[j] / fmax(values[k], 1e-9);
            }
        }
    }
    return inverse;
}

static void describe(dv_match *match, const sums *total) {
    const double aa = total->aa - total->a * total->a / total->count;
    const double bb = total->bb - total->b * total->b / total->count;
    const double ab = total->ab - total->a * total->b / total->count;
    match->correlation =
        aa > 1e-6 * total->count && bb > 1e-6 * total->count ? fmin(ab / sqrt(aa * bb), 1) : 0;
    match->variance = bb / total->count;
    match->miss_variance = 2 * match->variance * (1 - match->correlation);
    match->pixels = total->count;
    // White noise that is blurred by sigma is alike over 4 pi sigma^2, and its slopes tell that sigma.
    const double sigma_squared =
        (match->miss_variance + ROUNDING_VARIANCE) / (total->miss_slopes / total->count + ROUNDING_VARIANCE);
    match->samples = total->count / (4 * M_PI * sigma_squared);
    match->middle = total->weighted_place / (total->detail.at[0][0] + total->detail.at[1][1] + 1e-9);
}

static double variance_along(const matrix *inverse, const matrix *noise, const double direction[N]) {
    double through[N] = {0};
    double variance = 0;
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            through[i] += inverse->at[i][j] * direction[j];
        }
        variance += through[i] * direction[i];
    }
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            variance += through[i] * noise->at[i][j] * through[j];
        }
    }
    return variance;
}

static void find_errors(dv_match *match, const sums *total, gsl_eigen_symmv_workspace *solver) {
    const matrix inverse = invert(total, NOISE_MARGIN, match->held, solver);
    const double white = (match->miss_variance + ROUNDING_VARIANCE) * match->pixels / match->samples;
    for (int i = 0; i < N; i++) {
        double direction[N] = {0};
        direction[i] = 1;
        match->errors[i] = sqrt(white * variance_along(&inverse, &total->noise, direction));
    }
    match->middle_error_px = 0;
    for (int eighth = 0; eighth < 4; eighth++) {
        const double complex along = cexp(I * M_PI_4 * eighth);
        const double complex lever = along * conj(match->middle);
        const double direction[N] = {creal(along), cimag(along), creal(lever), cimag(lever)};
        match->middle_error_px =
            fmax(match->middle_error_px, sqrt(white * variance_along(&inverse, &total->noise, direction)));
    }
}

static bool looks_round(const dv_match *match, const matrix *inverse) {
    return !match->held[DV_MATCH_SCALE] && ROUND_SHARE * inverse->at[DV_MATCH_ANGLE][DV_MATCH_ANGLE] >
                                               inverse->at[DV_MATCH_SCALE][DV_MATCH_SCALE];
}

// Returns how far the step moves the detail.
static double step(dv_match *match, refiner *work, const sums *total, gsl_eigen_symmv_workspace *solver) {
    const matrix inverse = invert(total, 0, match->held, solver);
    double change[N] = {0};
    double moved = 0;
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            change[i] += inverse.at[i][j] * total->pull[j];
        }
    }
    for (int i = 0; i < DV_MATCH_GAIN; i++) {
        for (int j = 0; j < DV_MATCH_GAIN; j++) {
            moved += change[i] * total->detail.at[i][j] * change[j];
        }
    }
    const double moved_px = sqrt(2 * fabs(moved) / (total->detail.at[0][0] + total->detail.at[1][1] + 1e-9));
    // About the middle of the detail, so that a large step in scale or angle does not throw it off.
    const double complex twist = change[DV_MATCH_SCALE] + I * change[DV_MATCH_ANGLE];
    const double complex turn = cexp(twist / fmax(1, cabs(twist) / 0.1));
    const double complex at_middle = change[DV_MATCH_X] + I * change[DV_MATCH_Y] + twist * match->middle;
    match->transform.shift += match->transform.turn * (at_middle + (1 - turn) * match->middle);
    match->transform.turn *= turn;
    work->gain = fmin(fmax(work->gain + change[DV_MATCH_GAIN], 0.01), 100);
    work->offset += change[DV_MATCH_OFFSET];
    const double complex shade = work->shade + change[DV_MATCH_SHADE_X] + I * change[DV_MATCH_SHADE_Y];
    work->shade = shade / fmax(1, cabs(shade * dv_photo_place(&work->shaded, 0, 0)) / MOST_SHADE);
    return moved_px;
}

// From the spread of the grays in the overlap.
static void guess_gain(refiner *work) {
    const sums total = add_up(work, false);
    const double count = fmax(total.count, 1);
    work->gain = sqrt((fabs(total.bb - total.b * total.b / count) + 1) /
                      (fabs(total.aa - total.a * total.a / count) + 1));
    work->offset = (total.b - work->gain * total.a) / count;
}

static void shade(refiner *work, const dv_photo *a) {
    const double factor = exp(creal(work->shade));
    for (int row = 0; row < a->rows; row++) {
        double gain = exp(creal(conj(work->shade) * dv_photo_place(a, 0, row)));
        for (int column = 0; column < a->columns; column++) {
            dv_photo_row(&work->shaded, row)[column] = (float)(gain * dv_photo_row(a, row)[column]);
            gain *= factor;
        }
    }
}

static void settle(dv_match *match, refiner *work, const dv_photo *a, const dv_photo *b,
                   gsl_eigen_symmv_workspace *solver) {
    for (int i = 0; i < MOST_ITERATIONS; i++) {
        shade(work, a);
        dv_photo_warp(&work->warped, b, match->transform);
        if (i == 0) {
            guess_gain(work);
        }
        const sums total = add_up(work, match->skips_blanks);
        if (total.count < LEAST_PIXELS) {
            match->correlation = 0;
            return;
        }
        describe(match, &total);
        const matrix inverse = invert(&total, 0, match->held, solver);
        match->held[DV_MATCH_ANGLE] |= looks_round(match, &inverse);
        find_errors(match, &total, solver);
        if (match->correlation <= 0 || step(match, work, &total, solver) < SETTLED_PX) {
            return;
        }
    }
}

// A lens darkens its corners. Between two places of one pattern, that is nearly a slope of the gain.
static void try_shade(dv_match *match, refiner *work, const dv_photo *a, const dv_photo *b,
                      gsl_eigen_symmv_workspace *solver) {
    dv_match shaded = *match;
    shaded.held[DV_MATCH_SHADE_X] = shaded.held[DV_MATCH_SHADE_Y] = false;
    settle(&shaded, work, a, b, solver);
    const double explained = 1 - (1 - shaded.correlation + 1e-6) / (1 - match->correlation + 1e-6);
    if (explained > SHADE_SHARE && explained * shaded.samples > SHADE_EVIDENCE) {
        *match = shaded;
    }
}

bool dv_match_refine(dv_match *match, const dv_photo *a, const dv_photo *b, dv_error *error) {
    refiner work = {.gain = 1};
    gsl_eigen_symmv_workspace *solver = gsl_eigen_symmv_alloc(N);
    const bool done =
        (solver || dv_fail(error, "out of memory")) &&
        dv_photo_resize(&work.warped, a->columns, a->rows, error) &&
        dv_photo_resize(&work.shaded, a->columns, a->rows, error) &&
        dv_resize(&work.tile_detail, (size_t)(a->columns / TILE + 1) * (size_t)(a->rows / TILE + 1), error);
    if (done) {
        match->held[DV_MATCH_SHADE_X] = match->held[DV_MATCH_SHADE_Y] = true;
        settle(match, &work, a, b, solver);
    }
    if (done && match->correlation > SHADE_LEAST_CORRELATION) {
        try_shade(match, &work, a, b, solver);
    }
    gsl_eigen_symmv_free(solver);
    free(work.warped.pixels.items);
    free(work.shaded.pixels.items);
    free(work.tile_detail.items);
    return done;
}
