// Light and cure: the working curves of Pan, Chen and Zhou and of Subedi and Ware, by the caliper.
#include "figures.h"

enum { PAD_PX = 12 };
static const double ROOM_LIGHT_MW_CM2 = 0.5234;

// A pad of each gray, side by side, that is `layers` thick and starts at `first_layer` with nothing below.
static dv_result *run_pads(const int *grays, size_t count, int first_layer, int layers,
                           const char *settings) {
    patch pads[32];
    require(count <= DV_COUNT(pads) || dv_fail(&failure, "too many pads"));
    for (size_t i = 0; i < count; i++) {
        pads[i] = (patch){
            first_layer, first_layer + layers - 1, {PAD_PX * (int)i, 0, PAD_PX, PAD_PX}, grays[i], false};
    }
    return run_patches(pads, count, settings);
}

// How far the solid reaches below the top of that layer, under a pad's middle.
static double depth_um(const dv_result *result, size_t pad, int layer) {
    const double side_mm = PAD_PX * dv_result_grid(result)->pixel_x_mm;
    const double x_mm = ((double)pad + 0.5) * side_mm;
    const double top_mm = layer_of(result, layer).z_mm;
    dv_part *part = part_of(result);
    const dv_interval solid =
        solid_span(part, (dv_point){x_mm, side_mm / 2, 0}, (dv_point){x_mm, side_mm / 2, top_mm + 0.01});
    dv_part_close(part);
    return solid.end_mm > 0 ? 1000 * (top_mm - solid.start_mm) : 0;
}

static double reach_um(int first_layer, int layers, const char *settings) {
    dv_result *result = run_pads((const int[]){255}, 1, first_layer, layers, settings);
    const double found_um = depth_um(result, 0, first_layer);
    dv_result_free(result);
    return found_um;
}

// What the first layer's light brings to a pad's middle.
static double irradiance_mw_cm2(const dv_result *pads, size_t pad) {
    const double side_mm = PAD_PX * dv_result_grid(pads)->pixel_x_mm;
    const dv_layer layer = layer_of(pads, 1);
    float dose_mj_cm2 = 0;
    sample_exposure(pads, (dv_point){((double)pad + 0.5) * side_mm, side_mm / 2, layer.z_mm},
                    (dv_point){side_mm, 0, 0}, 1, &dose_mj_cm2);
    return dose_mj_cm2 / layer.exposure_s;
}

static void check_si500(void) {
    static const int GRAYS[] = {102, 153, 204, 255, 73, 74, 75, 76, 77, 78};
    static const char *const DEPTHS_UM[] = {"157.6", "368.9", "518.7", "635.0"};
    dv_result *pads = run_pads(GRAYS, DV_COUNT(GRAYS), 10, 1, SI500);
    for (size_t i = 0; i < DV_COUNT(DEPTHS_UM); i++) {
        expect_near((claim){phrase("SI500: depth at gray %d, um", GRAYS[i]).text, "D, eq. 4.2", DEPTHS_UM[i]},
                    depth_um(pads, i, 10), ITS_ROUNDING, CALIBRATION,
                    i ? "Likewise" : "Caliper under one layer. Dp and Ec come from this curve");
    }
    double least_gray = INFINITY;
    for (size_t i = 0; i < DV_COUNT(GRAYS); i++) {
        least_gray = depth_um(pads, i, 10) > 0 ? fmin(least_gray, GRAYS[i]) : least_gray;
    }
    expect_near((claim){"Lowest gray that cures", "D", "76"}, least_gray, ITS_ROUNDING, CALIBRATION,
                "Likewise");
    expect_near((claim){"Ec over the dose at full gray", "derived", "0.29558"},
                exp(-depth_um(pads, 3, 10) / 521), ITS_ROUNDING, CALIBRATION,
                "From that depth at gray 255, and Dp. Only this ratio is known");
    dv_result_free(pads);
    expect_near((claim){"Depth that later layers add, mm", "derived", "0.91"},
                (reach_um(20, 60, SI500) - reach_um(20, 1, SI500)) / 1000, ITS_ROUNDING, CLOSED_FORM,
                "Caliper under 60 layers, less under one");
}

// In `scenarios/microfluidic-chip.ini`, whose channels lie at X = 1 to 6 mm.
static double lowest_open_channel_um(void) {
    static const double HEIGHTS_UM[] = {50, 100, 150, 200, 300, 400};
    dv_result *chip = run_scenario("microfluidic-chip", "");
    dv_part *part = part_of(chip);
    double lowest_um = NAN;
    for (size_t i = 0; i < DV_COUNT(HEIGHTS_UM); i++) {
        size_t stretches = 0;
        const double x_mm = 1 + (double)i;
        free(solid_along(part, (dv_point){x_mm, 1.5, 0}, (dv_point){x_mm, 1.5, 1.2}, &stretches));
        lowest_um = stretches > 1 ? fmin(lowest_um, HEIGHTS_UM[i]) : lowest_um;
    }
    dv_part_close(part);
    dv_result_free(chip);
    return lowest_um;
}

static void check_pegda(void) {
    dv_result *pad = run_pads((const int[]){255}, 1, 1, 1, PEGDA);
    const double full_mw_cm2 = irradiance_mw_cm2(pad, 0);
    const double exposure_s = layer_of(pad, 1).exposure_s;
    const double dp_um = dv_settings_get(dv_result_settings(pad), "resin.dp_um").number;
    dv_result_free(pad);
    expect_near((claim){"Irradiance on the resin at 2 W, mW/cm2", "derived", "11.153"}, full_mw_cm2,
                ITS_ROUNDING, CALIBRATION, "From the dose, by the paper's LED law");
    expect_near((claim){"The meter's reading, mW/cm2", "B, eq. 1", "11.676"}, full_mw_cm2 + ROOM_LIGHT_MW_CM2,
                ITS_ROUNDING, CALIBRATION,
                "That, and the law's 0.5234 of room light, which reaches no resin");
    expect_near((claim){"PEGDA 700: dose of a 50 um layer, mJ/cm2", "derived", "2.627"},
                full_mw_cm2 * exposure_s, ITS_ROUNDING, CLOSED_FORM, "1.5 times what it needs, as B exposes");
    expect_near((claim){"Its depth, um", "derived", "85.2"}, reach_um(5, 1, PEGDA), ITS_ROUNDING, CLOSED_FORM,
                "Caliper under one layer");
    expect_near((claim){"Depth under five such layers, um", "derived", "152.0"}, reach_um(5, 5, PEGDA),
                ITS_ROUNDING, CLOSED_FORM, "Caliper, against the geometric series of their doses");
    set_beside(
        (claim){"Lowest open channel, in Dp", "Gong et al. 2015, doi:10.1039/C5RA23855B", "3.5 to 5.5"},
        lowest_open_channel_um() / dp_um,
        "Other resins and exposures, and a figure taken second-hand. Ours is the lowest channel of "
        "`scenarios/microfluidic-chip.ini` with any liquid left in it, which need not flush: take it as a "
        "lower bound");
}

static void plot_curves(void) {
    static const double POWERS_W[] = {0.1, 0.524, 1.048, 1.574, 2};
    int grays[18];
    for (size_t i = 0; i < DV_COUNT(grays); i++) {
        grays[i] = 15 * (int)i;
    }
    plot_panel((plot_axis){0, 255, "Gray", false},
               (plot_axis){0, 12, "Irradiance on the resin by LED power, mW/cm²", false});
    for (size_t i = 0; i < DV_COUNT(POWERS_W); i++) {
        series *line = plot_series(phrase("%g W", POWERS_W[i]).text, (plot_colour)i, LINE);
        dv_result *lit = run_pads(grays, DV_COUNT(grays), 1, 1,
                                  phrase(PEGDA "projector.led_power_w=%g", POWERS_W[i]).text);
        for (size_t pad = 0; pad < DV_COUNT(grays); pad++) {
            plot_point(line, grays[pad], irradiance_mw_cm2(lit, pad));
        }
        dv_result_free(lit);
    }
    plot_panel((plot_axis){0, 260, "Gray", false},
               (plot_axis){0, 700, "Cure depth of SI500 in 3 s, µm", false});
    series *fit = plot_series("the paper's fit", ORANGE, LINE);
    for (int gray = 76; gray <= 255; gray++) {
        plot_point(fit, gray, 521 * log(gray) - 2252);
    }
    dv_result *pads = run_pads(grays, DV_COUNT(grays), 10, 1, SI500);
    series *measured = plot_series("caliper on the predicted part", BLUE, DOTS);
    for (size_t i = 0; i < DV_COUNT(grays); i++) {
        plot_point(measured, grays[i], depth_um(pads, i, 10));
    }
    dv_result_free(pads);
    plot_finish("cure", "After B, fig. 2a, without its room light, and D, fig. 11.");
}

void validate_cure(void) {
    say("## Light and cure");
    say("[The light model](models/light.md), with `si500` on `top-down` and `pegda700` on `dlp-385`.");
    check_si500();
    check_pegda();
    expect_near((claim){"With no resin named: layer over cure depth, %", "A", "80.0"},
                100 * 100 / reach_um(3, 1, "process.layer_mm=0.1"), ITS_ROUNDING, CALIBRATION,
                "Caliper. Ec is then derived from this rule");
    plot_curves();
}
