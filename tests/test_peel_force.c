// The force on a rigid window, beside the peel forces that Cheng Sun's lab measured on a soft one.
#include "support/support.h"

#include "base/text.h"
#include "models/refill.h"

#include <gsl/gsl_fit.h>

enum { READINGS = 350 };

// Both files have one header line, and then a row for each layer.
static void read_column(const char *path, char separator, int column, double values[READINGS]) {
    char *text = dv_text_read(path, 1 << 20, &failure);
    char *rest = text;
    assert_done(text && dv_text_next_line(&rest));
    for (int i = 0; i < READINGS; i++) {
        const char *cell = dv_text_next_line(&rest);
        for (int skipped = 0; skipped < column; skipped++) {
            cell = strchr(cell, separator) + 1;
        }
        values[i] = strtod(cell, NULL);
    }
    free(text);
}

TEST(the_rigid_window_bounds_a_soft_one) {
    double speeds_um_s[READINGS];
    double forces_n[READINGS];
    double log_speeds[READINGS];
    double log_forces[READINGS];
    read_column(SAMPLE_DIR "/measured/peel_settings.tsv", '\t', 5, speeds_um_s);
    read_column(SAMPLE_DIR "/measured/peel_force.csv", ',', 1, forces_n);
    double least = INFINITY;
    double most = 0;
    for (int i = 0; i < READINGS; i++) {
        // A cylinder of 5 mm in layers of 50 um. The viscosity is assumed.
        const double ratio =
            dv_film_force_n(M_PI * pow(2.5, 4) / 8, 0.3, speeds_um_s[i] / 1000, 0.05) / forces_n[i];
        least = fmin(least, ratio);
        most = fmax(most, ratio);
        log_speeds[i] = log(speeds_um_s[i]);
        log_forces[i] = log(forces_n[i]);
    }
    double offset = 0;
    double exponent = 0;
    double spread[4];
    gsl_fit_linear(log_speeds, 1, log_forces, 1, READINGS, &offset, &exponent, spread, spread + 1, spread + 2,
                   spread + 3);
    print_message("The force goes as V^%.2f; the model is %.1f to %.0f times it.\n", exponent, least, most);
    assert_true(least > 1 && exponent < 1);
}

RUN_SAMPLE_TESTS(T(the_rigid_window_bounds_a_soft_one))
