// Keyton Feller's working curves of six zinc oxide loadings, against the fits in the samples' SOURCES.md.
#include "base/sheet.h"
#include "support/support.h"

#define CURVES SAMPLE_DIR "/measured/working_curves_zno.csv"

static const double IRRADIANCE_MW_CM2 = 6.82;
static const double DESIGNED_UM = 248.5;
static const double DP_UM[] = {701.4, 88.1, 62.3, 74.3, 64.8, 55.5};
static const double EC_MJ_CM2[] = {19.99, 7.81, 5.18, 8.80, 8.79, 8.82};

static const json_t *fit_loading(int percent) {
    return dryvat("calibrate working-curve " CURVES " --where zno_vol_frac=0.0%d --designed-um %g --json "
                  "--set projector.irradiance_mw_cm2=%g",
                  percent, DESIGNED_UM, IRRADIANCE_MW_CM2)
        .json;
}

TEST(the_six_fits_are_met_within_half_a_percent) {
    for (int percent = 0; percent < 6; percent++) {
        const json_t *fit = fit_loading(percent);
        assert_near(json_number_at(fit, "dp_um") / DP_UM[percent], 1, 0.005);
        assert_near(json_number_at(fit, "ec_mj_cm2") / EC_MJ_CM2[percent], 1, 0.005);
    }
}

// By walking outward from the edge, until the blurred line's dose falls below Ec.
static double width_um(double sigma_um, double dose_over_ec) {
    const double step_um = 0.02;
    int steps = 0;
    while (dose_over_ec * (erfc(steps * step_um / sigma_um / M_SQRT2) -
                           erfc((steps * step_um + DESIGNED_UM) / sigma_um / M_SQRT2)) >
           2) {
        steps++;
    }
    return DESIGNED_UM + (2 * steps - 1) * step_um;
}

static double number_in(const dv_sheet *sheet, int row, const char *name) {
    double value = 0;
    assert_done(dv_sheet_number(sheet, row, dv_sheet_column(sheet, name), &value, &failure));
    return value;
}

static double width_rms_um(const dv_sheet *sheet, int percent, double sigma_um) {
    double squares = 0;
    int count = 0;
    for (int row = 0; row < sheet->rows; row++) {
        if (lround(100 * number_in(sheet, row, "zno_vol_frac")) == percent) {
            const double dose_over_ec =
                IRRADIANCE_MW_CM2 * number_in(sheet, row, "time_s") / EC_MJ_CM2[percent];
            squares += pow(width_um(sigma_um, dose_over_ec) - number_in(sheet, row, "width_um"), 2);
            count++;
        }
    }
    return sqrt(squares / count);
}

// The model need not fit well. The residual that is stated must be the true one, and the least.
TEST(the_widths_get_the_best_blur_and_their_true_residual) {
    dv_sheet sheet;
    assert_done(dv_sheet_read(&sheet, CURVES, &failure));
    for (int percent = 1; percent < 6; percent++) {
        const json_t *fit = fit_loading(percent);
        const double sigma_um = json_number_at(fit, "blur_sigma_um");
        const double rms_um = width_rms_um(&sheet, percent, sigma_um);
        print_message("%d %% zinc oxide: sigma %.1f um, residual %.1f um RMS\n", percent, sigma_um, rms_um);
        assert_near(json_number_at(fit, "residuals/width_um/rms"), rms_um, 0.05);
        assert_true(width_rms_um(&sheet, percent, 0.98 * sigma_um) > rms_um);
        assert_true(width_rms_um(&sheet, percent, 1.02 * sigma_um) > rms_um);
    }
    dv_sheet_free(&sheet);
}

RUN_SAMPLE_TESTS(T(the_six_fits_are_met_within_half_a_percent),
                 T(the_widths_get_the_best_blur_and_their_true_residual))
