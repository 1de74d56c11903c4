// A spectrum's magnitude ignores shifts. Over angle and log radius, turning and scaling only move it.
#include "study/calibrate/match.h"
#include "study/calibrate/spectrum.h"

#include <math.h>

enum { ANGLES = 180, RADII = 64, MOST_RADIUS_STEPS = 24, PADDED_RADII = 96 };
static const double LOWEST_CYCLES_PX = 0.025;
static const double HIGHEST_CYCLES_PX = 0.3;

static double log_step(void) {
    return log(HIGHEST_CYCLES_PX / LOWEST_CYCLES_PX) / RADII;
}

// Flat in the middle, and 0 at the borders, which would otherwise show as a cross in the spectrum.
static double taper(int index, int count) {
    const double from_border = fmin(index + 0.5, count - index - 0.5) / count;
    return from_border < 0.2 ? pow(sin(from_border / 0.2 * M_PI_2), 2) : 1;
}

static double magnitude_at(const dv_spectrum *spectrum, double complex cycles_px) {
    const double x = creal(cycles_px) * spectrum->columns;
    const double y = cimag(cycles_px) * spectrum->rows;
    double sum = 0;
    for (int corner = 0; corner < 4; corner++) {
        const int column = (int)floor(x) + corner % 2;
        const int row = (int)floor(y) + corner / 2;
        sum += (1 - fabs(x - column)) * (1 - fabs(y - row)) * cabs(*dv_spectrum_at(spectrum, column, row));
    }
    return sum;
}

// Each ring loses its mean, which says nothing of the angle and would hold the scale at 1.
static void unroll(const dv_spectrum *spectrum, dv_spectrum *polar) {
    for (int ring = 0; ring < RADII; ring++) {
        const double radius = LOWEST_CYCLES_PX * exp(ring * log_step());
        double complex *cells = dv_spectrum_at(polar, 0, ring);
        double mean = 0;
        for (int i = 0; i < ANGLES; i++) {
            cells[i] = radius * magnitude_at(spectrum, radius * cexp(I * M_PI * i / ANGLES));
            mean += creal(cells[i]) / ANGLES;
        }
        for (int i = 0; i < ANGLES; i++) {
            cells[i] -= mean;
        }
    }
}

static bool make_polar(const dv_photo *photo, dv_spectrum *polar, dv_error *error) {
    dv_spectrum spectrum = {0};
    const double mean = dv_photo_mean(photo);
    bool done = dv_spectrum_make(&spectrum, 2 * photo->columns, 2 * photo->rows, error) &&
                dv_spectrum_make(polar, ANGLES, PADDED_RADII, error);
    for (int row = 0; done && row < photo->rows; row++) {
        for (int column = 0; column < photo->columns; column++) {
            *dv_spectrum_at(&spectrum, column, row) = (dv_photo_row(photo, row)[column] - mean) *
                                                      taper(column, photo->columns) * taper(row, photo->rows);
        }
    }
    done = done && dv_spectrum_forward(&spectrum, error);
    if (done) {
        unroll(&spectrum, polar);
    }
    free(spectrum.cells);
    return done;
}

// The top of a parabola through three values, from the middle one.
static double peak_offset(double before, double peak, double after) {
    return (after - before) / (2 * (2 * peak - before - after));
}

static void pick_peaks(const dv_spectrum *sums, double complex turns[DV_SPECTRAL_TURNS]) {
    double heights[DV_SPECTRAL_TURNS] = {0};
    for (int ring = -MOST_RADIUS_STEPS; ring <= MOST_RADIUS_STEPS; ring++) {
        for (int angle = -ANGLES / 2; angle < ANGLES / 2; angle++) {
            const double here = creal(*dv_spectrum_at(sums, angle, ring));
            const double left = creal(*dv_spectrum_at(sums, angle - 1, ring));
            const double right = creal(*dv_spectrum_at(sums, angle + 1, ring));
            const double inner = creal(*dv_spectrum_at(sums, angle, ring - 1));
            const double outer = creal(*dv_spectrum_at(sums, angle, ring + 1));
            int lowest = 0;
            for (int i = 1; i < DV_SPECTRAL_TURNS; i++) {
                lowest = heights[i] < heights[lowest] ? i : lowest;
            }
            if (here > fmax(fmax(left, right), fmax(inner, outer)) && here > heights[lowest]) {
                heights[lowest] = here;
                turns[lowest] = cexp(-(ring + peak_offset(inner, here, outer)) * log_step() +
                                     I * M_PI * (angle + peak_offset(left, here, right)) / ANGLES);
            }
        }
    }
}

bool dv_match_turns(const dv_photo *a, const dv_photo *b, double complex turns[DV_SPECTRAL_TURNS],
                    dv_error *error) {
    dv_spectrum first = {0};
    dv_spectrum second = {0};
    const bool done = make_polar(a, &first, error) && make_polar(b, &second, error) &&
                      dv_spectrum_forward(&first, error) && dv_spectrum_correlate(&second, &first, error);
    if (done) {
        pick_peaks(&second, turns);
    }
    free(first.cells);
    free(second.cells);
    return done;
}
