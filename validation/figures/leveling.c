// Levelling uneven light: the spot readings and the pillars of Subedi and Ware.
#include "figures.h"

// The same image in pixels ten times as large: only ratios of light are read.
#define COARSE "projector.columns=270 projector.rows=150 projector.pixel_um=105.2 "

typedef struct readings {
    const char *power_w;
    double brightest, dimmest; // before levelling, in mW/cm2
    const char *measured_after, *derived_after;
} readings;

static const readings READINGS[] = {{"2", 16.26, 14.52, "15.37", "15.39"},
                                    {"1.048", 8.44, 7.26, "7.84", "7.85"},
                                    {"0.1", 0.98, 0.78, "0.85", "0.88"}};

typedef struct spots {
    double brightest_mw_cm2, dimmest_mw_cm2, exposure_s;
} spots;

// A map whose left half is the brightest reading, and whose right half is the dimmest.
static void write_map(const readings *read) {
    const words row = phrase("%g,%g,%g,%g\n", read->brightest, read->brightest, read->dimmest, read->dimmest);
    write_scratch_file(phrase("%s.csv", read->power_w).text, phrase("%s%s", row.text, row.text).text);
}

static spots spots_under(const char *settings) {
    dv_result *result = run_block(270, 4, 1, phrase(PEGDA COARSE "%s", settings).text);
    float doses_mj_cm2[2];
    sample_exposure(result, (dv_point){7, 0.21, 0.05}, (dv_point){14, 0, 0}, 2, doses_mj_cm2);
    const double exposure_s = layer_of(result, 1).exposure_s;
    dv_result_free(result);
    return (spots){doses_mj_cm2[0] / exposure_s, doses_mj_cm2[1] / exposure_s, exposure_s};
}

static void check_spots(const readings *read, const char *dimmest_after) {
    const words map =
        phrase("projector.led_power_w=%s projector.light_map=%s.csv", read->power_w, read->power_w);
    const spots before = spots_under(map.text);
    const spots after = spots_under(phrase("%s process.leveling=0.5", map.text).text);
    const double brightest = read->brightest * after.brightest_mw_cm2 / before.brightest_mw_cm2;
    const double dimmest = read->dimmest * after.dimmest_mw_cm2 / before.dimmest_mw_cm2;
    const bool is_first = read == READINGS;
    expect_near((claim){phrase("%s W: brightest spot after, mW/cm2", read->power_w).text, "derived",
                        read->derived_after},
                brightest, fmax(read->brightest / 255 / 2, 0.005), CLOSED_FORM,
                is_first ? "From the dose. The mask has whole grays, so within half a gray" : "Likewise");
    expect_near((claim){"The same, as read", "B, sec. 5.1", read->measured_after}, brightest, 0.05,
                PREDICTION, is_first ? "Within a quarter of the least spread that was levelled" : "Likewise");
    const claim least = {"Dimmest spot after, mW/cm2", "B, sec. 5.1", dimmest_after};
    if (is_first) {
        expect_near(least, dimmest, ITS_ROUNDING, CLOSED_FORM, "It keeps gray 255");
        expect_near((claim){"The exposure lengthens by, %", "derived", "5.65"},
                    100 * (after.exposure_s / before.exposure_s - 1), 100 * 0.5 / 241 * 1.0565, CLOSED_FORM,
                    "Event timeline, within half a gray");
    } else {
        set_beside(least, dimmest, "It cannot have moved; the paper puts that down to its meter");
    }
}

static void check_maps_between_powers(void) {
    const spots between = spots_under("projector.led_power_w=1.048 projector.light_maps=0.1:0.1.csv|2:2.csv");
    const double range_percent = 100 * (1 - between.dimmest_mw_cm2 / between.brightest_mw_cm2);
    expect_near((claim){"Range at 1.048 W from the maps at 0.1 and 2 W, %", "derived", "11.3"}, range_percent,
                ITS_ROUNDING, CLOSED_FORM, "From the dose. Each cell is linear in the power");
    set_beside((claim){"The same, as read", "B, sec. 5.1", "14.0"}, range_percent,
               "The spot readings are not linear in the power, by as much as the meter's drift above");
}

typedef struct pillars {
    tally widths_um, errors_percent;
} pillars;

// Plots the middle one of the five rows.
static pillars measure_pillars(const dv_result *result, series *dots) {
    pillars found = {0};
    dv_part *part = part_of(result);
    for (int row = 1; row <= 5; row++) {
        size_t count = 0;
        dv_interval *solid =
            solid_along(part, (dv_point){0, 0.5 * row, 0.225}, (dv_point){28, 0.5 * row, 0.225}, &count);
        for (size_t i = 0; i < count; i++) {
            const double width_um = 1000 * (solid[i].end_mm - solid[i].start_mm);
            tally_add(&found.widths_um, width_um);
            tally_add(&found.errors_percent, 100 * fabs(width_um / 250 - 1));
            if (row == 3) {
                plot_point(dots, (solid[i].start_mm + solid[i].end_mm) / 2, width_um);
            }
        }
        free(solid);
    }
    dv_part_close(part);
    return found;
}

static void plot_light(const dv_result *result, series *line) {
    enum { PILLARS = 55 };
    float doses_mj_cm2[PILLARS];
    sample_exposure(result, (dv_point){0.5, 1.5, 0.25}, (dv_point){0.5, 0, 0}, PILLARS, doses_mj_cm2);
    for (int i = 0; i < PILLARS; i++) {
        plot_point(line, 0.5 * (i + 1), doses_mj_cm2[i] / layer_of(result, 5).exposure_s);
    }
}

static void compare_pillars(void) {
    dv_result *plain = run_scenario("pillars", "projector.led_power_w=2");
    dv_result *leveled = run_scenario("pillars-leveled", "projector.led_power_w=2");
    const plot_axis across = {0, 28, "Across the image, mm", false};
    plot_panel(across, (plot_axis){10, 12, "Irradiance, mW/cm²", false});
    plot_light(plain, plot_series("as it is", ORANGE, LINE));
    plot_light(leveled, plot_series("levelled by 0.5", BLUE, LINE));
    plot_panel(across, (plot_axis){273, 280, "Width of 250 µm pillars, µm", false});
    const pillars before = measure_pillars(plain, plot_series("as it is", ORANGE, DOTS));
    const pillars after = measure_pillars(leveled, plot_series("levelled by 0.5", BLUE, DOTS));
    dv_result_free(plain);
    dv_result_free(leveled);
    const double before_um = tally_deviation(before.widths_um);
    const double after_um = tally_deviation(after.widths_um);
    expect_words((claim){"Levelling makes the pillars' widths spread", "B, fig. 6b", "less"},
                 after_um < before_um ? "less" : "no less", PREDICTION,
                 "Caliper on `scenarios/pillars.ini` and `pillars-leveled.ini`. Only the trend");
    set_beside((claim){"Their standard deviation before, um", "B, fig. 6b", "33.4"}, before_um,
               "The paper's maps and blur are unpublished, so ours are made up");
    set_beside((claim){"And after, um", "B, fig. 6b", "26.3"}, after_um, "Likewise");
    set_beside((claim){"Their mean error before, %", "B, fig. 6b", "15.4"}, tally_mean(before.errors_percent),
               "Likewise; see below");
    set_beside((claim){"And after, %", "B, fig. 6b", "8.6"}, tally_mean(after.errors_percent), "Likewise");
    say("**The mean error moves the other way here.** The paper's pillars came out too narrow, so the longer "
        "exposure that goes with levelling helped them. Ours come out too wide, and it widens them further. "
        "Uneven light also explains little of their spread: the model has nothing that scatters widths by 30 "
        "um.");
    plot_finish("leveling", "After B, figs. 3 and 6, along one row of pillars under a made-up light map.");
}

void validate_leveling(void) {
    static const char *const DIMMEST_AFTER[] = {"14.52", "6.85", "0.76"};
    say("## Levelling");
    say("The paper's light maps are not published, but their brightest and dimmest readings are. Those make "
        "a map here, and each reading is scaled by what `process.leveling = 0.5` does to the light at its "
        "place. The paper chose that 0.5 by trial, as the share that levelled best; it is the mask's "
        "setting, not a fit of ours.");
    for (size_t i = 0; i < DV_COUNT(READINGS); i++) {
        write_map(&READINGS[i]);
        check_spots(&READINGS[i], DIMMEST_AFTER[i]);
    }
    check_maps_between_powers();
    compare_pillars();
}
