// The galvo: the optical errors of Xu, Mao et al., and what they measured on their prints.
#include "figures.h"

#include "dryvat/calibrate.h"
#include "dryvat/scan.h"

#include <string.h>

static dv_tilt tilt_at(double marching_mm) {
    dv_settings *settings = settings_of(HOPPING);
    dv_tilt tilt;
    require(dv_calc_tilt(settings, marching_mm, &tilt, &failure));
    dv_settings_free(settings);
    return tilt;
}

static dv_exposure hop_with(const char *settings) {
    dv_result *result = run_block(1500, 4, 1, phrase(HOPPING "%s", settings).text);
    const dv_exposure frames = first_exposure(result);
    dv_result_free(result);
    return frames;
}

static dv_finding defocus_at(double marching_mm) {
    dv_result *result = run_block(1500, 4, 1, phrase(HOPPING "process.marching_mm=%g", marching_mm).text);
    const dv_finding defocus = finding_of(result, "defocus");
    dv_result_free(result);
    return defocus;
}

// The drift is linear in the ratio, so two runs give the one at which it vanishes.
static double still_ratio_deg_mm(void) {
    const double short_um = hop_with("galvo.ratio_deg_mm=-0.25").drift_x_um;
    const double long_um = hop_with("galvo.ratio_deg_mm=-0.27").drift_x_um;
    return -0.25 - 0.02 * short_um / (short_um - long_um);
}

static double size_error_um(dv_exposure frames) {
    return 10800 / cos(frames.tilt_deg * M_PI / 180) - 10800;
}

// A circle's diameter is four times the standard deviation of the edge that it blurs.
static double blur_circle_um(void) {
    enum { SAMPLES = 400 };
    const double step_um = 0.1;
    const patch bars[] = {{1, 1, {0, 0, 1500, 10}, 255, false}, {1, 1, {0, 10, 1500, 10}, 0, false}};
    dv_result *result = run_patches(bars, DV_COUNT(bars), HOPPING "projector.blur_sigma_um=0");
    float doses_mj_cm2[SAMPLES + 1];
    sample_exposure(result, (dv_point){7, 0.08, 0.1}, (dv_point){0, step_um / 1000, 0}, SAMPLES + 1,
                    doses_mj_cm2);
    dv_result_free(result);
    double variance_um2 = 0;
    for (int i = 0; i < SAMPLES; i++) {
        variance_um2 += pow((i + 0.5 - SAMPLES / 2.0) * step_um, 2) * (doses_mj_cm2[i + 1] - doses_mj_cm2[i]);
    }
    return 4 * sqrt(variance_um2 / doses_mj_cm2[SAMPLES]);
}

static void check_optics(void) {
    const dv_exposure hop = hop_with("");
    const dv_tilt tilt = tilt_at(NAN);
    const char *calc = "`dryvat calc tilt`. It enters no dose";
    expect_near((claim){"Largest beam tilt, deg", "derived; A has 0.35", "0.3516"}, hop.tilt_deg,
                ITS_ROUNDING, CLOSED_FORM, "Recorded by the engine");
    expect_near((claim){"Size error, um", "derived; A has 0.2", "0.2033"}, size_error_um(hop), ITS_ROUNDING,
                CLOSED_FORM, "Eq. 2 at that tilt");
    expect_near((claim){"Focus error at the corner, um", "derived; A has 35", "35.03"}, hop.focus_error_um,
                ITS_ROUNDING, CLOSED_FORM, "Recorded by the engine");
    set_beside((claim){"The same, to first order, um", "A, eq. 3", "35.21"}, hop.focus_error_um,
               "An approximation; dryvat takes the exact form");
    expect_near((claim){"Its blur circle, um", "derived", "8.09"}, blur_circle_um(), 0.081, CLOSED_FORM,
                "The spread of an edge in the dose, within 1 %: the kernel's tails are cut");
    expect_near((claim){"Depth of focus, um", "derived; A has 95", "95.28"}, 2 * defocus_at(2.7).limit,
                ITS_ROUNDING, CLOSED_FORM, "Twice the limit of the `defocus` finding");
    expect_near((claim){"Longest march in focus, mm", "derived", "1.801"}, tilt.max_marching_mm, ITS_ROUNDING,
                CLOSED_FORM, "`dryvat calc tilt`: the root of the exact eq. 3, at half the depth of focus");
    expect_words((claim){"Marches of 1.80 and 1.81 mm", "derived", "in focus, out"},
                 phrase("%s, %s", isnan(defocus_at(1.8).value) ? "in focus" : "out",
                        isnan(defocus_at(1.81).value) ? "in focus" : "out")
                     .text,
                 CLOSED_FORM, "The `defocus` finding");
    set_beside(
        (claim){"Longest march, as printed, mm", "A, eq. 6", "1.675"}, tilt.max_marching_mm,
        "A misprint: it comes from putting the whole depth of focus into eq. 6. Eqs. 3 and 5 give 1.79");
    expect_near((claim){"Size error of rays that fan out, um", "derived", "0.41"}, tilt.fan_size_error_um,
                ITS_ROUNDING, CLOSED_FORM, calc);
    expect_near((claim){"Their keystone, um", "derived", "6.6"}, tilt.keystone_um, ITS_ROUNDING, CLOSED_FORM,
                calc);
}

static double fitted(const dv_calibration *fit, const char *key) {
    for (int i = 0; i < fit->value_count; i++) {
        if (strcmp(fit->values[i].key, key) == 0) {
            return fit->values[i].value;
        }
    }
    return NAN;
}

static void check_calibration(void) {
    write_scratch_file("shifts.csv",
                       "stage_mm,galvo_deg,mask_px,dx_px\n1,0,0,122.35\n0,0.2,0,-94.31\n0,0,50,61.49\n");
    dv_calibration fit = {0};
    require(dv_calibrate_galvo(&fit, &(dv_measurements){.path = "shifts.csv"}, &failure));
    expect_near(
        (claim){"Galvo ratio from the camera's shifts, deg/mm", "A, fig. 4", "-0.2595"},
        fitted(&fit, "galvo.ratio_deg_mm"), ITS_ROUNDING, CALIBRATION,
        "`dryvat calibrate galvo`: 1 mm of stage is 122.35 camera pixels, and 0.2 deg of galvo is -94.31");
    expect_near((claim){"Pixel size from them, um", "derived; A has 10", "10.05"},
                fitted(&fit, "projector.true_pixel_um"), ITS_ROUNDING, CALIBRATION,
                "Likewise: 50 projector pixels are 61.49 camera pixels");
    dv_calibration_free(&fit);
}

static void check_alignment(void) {
    const double exact_deg_mm = still_ratio_deg_mm();
    expect_near((claim){"Exact galvo ratio, deg/mm", "derived", "-0.2604"}, exact_deg_mm, ITS_ROUNDING,
                CLOSED_FORM, "Where the drift that the engine records passes zero");
    expect_near((claim){"Galvo ratio that holds the image still, deg/mm", "A, fig. 4", "-0.2595"},
                exact_deg_mm, 0.2595 * 0.5 / 110, PREDICTION,
                "From the mirror's distance, which is given to the millimetre");
    dv_result *drifting = run_scenario("miscalibrated-galvo", "");
    expect_near((claim){"Drift in a frame at a ratio 10 % off, um", "derived", "135.0"},
                finding_of(drifting, "motion-blur").value, ITS_ROUNDING, CLOSED_FORM,
                "The `motion-blur` finding of `scenarios/miscalibrated-galvo.ini`");
    expect_near((claim){"A wall of 100 um is then, um", "derived", "156.3"},
                solid_width_um(drifting, (dv_point){0.6, 10, 0.5}, (dv_point){1.5, 10, 0.5}), ITS_ROUNDING,
                CLOSED_FORM, "Caliper on its top face, against where the smeared edge's ramp passes Ec");
    dv_result_free(drifting);
    dv_result *overlapping = run_scenario("miscalibrated-pixel", "");
    const double seam_um = finding_of(overlapping, "seam").value;
    dv_result_free(overlapping);
    expect_near((claim){"Seam where 10.0515 um pixels are planned as 10, um", "derived", "98.9"}, seam_um,
                ITS_ROUNDING, CLOSED_FORM, "The `seam` finding of `scenarios/miscalibrated-pixel.ini`");
    expect_near((claim){"Seam before calibrating, um", "A, fig. 4h", "103.2"}, seam_um, 10, PREDICTION,
                "The same, within a pixel. We take it that they planned with 10 um");
}

// Along X, over the heights from `bottom_mm` to `top_mm`.
static double mean_width_um(const dv_result *result, double x_mm, double y_mm, double bottom_mm,
                            double top_mm) {
    enum { HEIGHTS = 12 };
    tally widths_um = {0};
    for (int i = 0; i < HEIGHTS; i++) {
        const double z_mm = bottom_mm + (top_mm - bottom_mm) * (i + 0.5) / HEIGHTS;
        tally_add(&widths_um, solid_width_um(result, (dv_point){x_mm - 0.25, y_mm, z_mm},
                                             (dv_point){x_mm + 0.25, y_mm, z_mm}));
    }
    return tally_mean(widths_um);
}

static void compare_prints(void) {
    dv_result *walls = run_scenario("miscalibrated-galvo", "galvo.ratio_deg_mm=-0.2595");
    set_beside((claim){"Error of 100 um walls, um", "A, fig. 5c", "6 at most"},
               mean_width_um(walls, 1.05, 10, 0.2, 0.5) - 100,
               "Their blur and resin are unpublished; see below. Caliper, mean over the height, at the "
               "measured galvo ratio");
    dv_result_free(walls);
    dv_result *cones = run_scenario("cones", "galvo.ratio_deg_mm=-0.2595");
    set_beside((claim){"Error of a cone's foot of 300 um, um", "A, fig. 5g", "5 at most"},
               mean_width_um(cones, 12.3, 3.3, 0.2, 0.22) - 300,
               "Likewise, over the first layer of `scenarios/cones.ini`");
    set_beside((claim){"Error of its tip of 50 um, um", "A, fig. 5g", "5 at most"},
               mean_width_um(cones, 12.3, 3.3, 1.18, 1.2) - 50, "Likewise, over the last layer");
    dv_result_free(cones);
    say("**The cones' tips are further off here than in the paper.** No later layer adds to a tip's dose, so "
        "it depends most on the blur, Dp and Ec, which are all assumed. The walls and the feet lie within "
        "the paper's bounds, but rest on the same assumed values, so they count as no prediction either.");
}

static void plot_errors(void) {
    static const int MARCHES_PX[] = {27, 54, 90, 135, 180, 270};
    plot_panel((plot_axis){0, 3, "Marching distance, mm", false},
               (plot_axis){0.001, 200, "Errors of one hop, µm", true});
    series *focus = plot_series("focus", ORANGE, LINE);
    series *size = plot_series("size", BLUE, LINE);
    series *limit = plot_series("half the depth of focus", INK, LINE);
    for (int i = 2; i <= 60; i++) {
        const dv_tilt tilt = tilt_at(0.05 * i);
        plot_point(focus, 0.05 * i, tilt.focus_error_um);
        plot_point(size, 0.05 * i, tilt.size_error_um);
        plot_point(limit, 0.05 * i, tilt.depth_of_focus_um / 2);
    }
    focus = plot_series("", ORANGE, DOTS);
    size = plot_series("", BLUE, DOTS);
    plot_panel((plot_axis){4, 60, "Frame rate, Hz", true},
               (plot_axis){2, 5000, "Resolution error, µm", true});
    series *errors[] = {plot_series("moving light: smear", PURPLE, LINE), plot_series("", PURPLE, DOTS),
                        plot_series("hopping light: focus", ORANGE, LINE), plot_series("", ORANGE, DOTS)};
    for (size_t i = 0; i < DV_COUNT(MARCHES_PX); i++) {
        const double marching_mm = MARCHES_PX[i] / 100.0;
        const double rate_hz = 13.5 / marching_mm;
        const dv_exposure hop = hop_with(phrase("process.marching_mm=%g", marching_mm).text);
        const dv_exposure moving =
            hop_with(phrase("process.strategy=moving-light process.refresh_hz=%g", rate_hz).text);
        plot_point(focus, marching_mm, hop.focus_error_um);
        plot_point(size, marching_mm, size_error_um(hop));
        for (int style = 0; style < 2; style++) {
            plot_point(errors[style], rate_hz, fabs(moving.drift_x_um));
            plot_point(errors[2 + style], rate_hz, hop.focus_error_um);
        }
    }
    plot_finish("tilt", "After A, figs. 3c and 3d. The dots are what the engine recorded, and the lines on "
                        "the left are `dryvat calc tilt`. The paper marches 1.35 mm, at 10 Hz.");
}

void validate_tilt(void) {
    say("## Galvo tilt and accuracy");
    say("The same printer. The paper's prose swaps eqs. 7 and 8. In our copy eq. 3 has lost the reach of its "
        "square roots, and eq. 8 its divisor 8L.");
    check_optics();
    check_calibration();
    check_alignment();
    compare_prints();
    plot_errors();
}
