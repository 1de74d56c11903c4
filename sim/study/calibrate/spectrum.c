#include "study/calibrate/spectrum.h"

#include <gsl/gsl_fft_complex.h>

static int quick_length(int least) {
    for (int length = least;; length++) {
        int rest = length;
        for (int factor = 2; factor <= 5; factor++) {
            while (rest % factor == 0) {
                rest /= factor;
            }
        }
        if (rest == 1) {
            return length;
        }
    }
}

bool dv_spectrum_make(dv_spectrum *spectrum, int columns, int rows, dv_error *error) {
    *spectrum = (dv_spectrum){quick_length(columns), quick_length(rows), NULL};
    spectrum->cells =
        dv_alloc((size_t)spectrum->columns * (size_t)spectrum->rows, sizeof *spectrum->cells, error);
    return spectrum->cells != NULL;
}

static bool transform(dv_spectrum *spectrum, gsl_fft_direction direction, dv_error *error) {
    const size_t sides[] = {(size_t)spectrum->columns, (size_t)spectrum->rows};
    const size_t strides[] = {1, sides[0]};
    bool done = true;
    for (int axis = 0; done && axis < 2; axis++) {
        gsl_fft_complex_wavetable *table = gsl_fft_complex_wavetable_alloc(sides[axis]);
        gsl_fft_complex_workspace *work = gsl_fft_complex_workspace_alloc(sides[axis]);
        done = table && work;
        for (size_t line = 0; done && line < sides[!axis]; line++) {
            gsl_fft_complex_transform((double *)(spectrum->cells + line * strides[!axis]), strides[axis],
                                      sides[axis], table, work, direction);
        }
        gsl_fft_complex_wavetable_free(table);
        gsl_fft_complex_workspace_free(work);
    }
    return done || dv_fail(error, "out of memory");
}

bool dv_spectrum_forward(dv_spectrum *spectrum, dv_error *error) {
    return transform(spectrum, gsl_fft_forward, error);
}

bool dv_spectrum_correlate(dv_spectrum *plane, const dv_spectrum *transformed, dv_error *error) {
    const size_t count = (size_t)plane->columns * (size_t)plane->rows;
    if (!dv_spectrum_forward(plane, error)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        plane->cells[i] *= conj(transformed->cells[i]) / (double)count;
    }
    return transform(plane, gsl_fft_backward, error);
}
