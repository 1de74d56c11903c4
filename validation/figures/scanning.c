// Stages and scanning: the times of Xu, Mao et al., from the event timeline.
#include "figures.h"

#include "dryvat/scan.h"

#define STEPPING "process.strategy=step-repeat "
#define MOVING "process.strategy=moving-light "

// The same image and march in pixels 15 times as large. No move or frame changes, so no time does.
#define COARSE "projector.pixel_um=150 projector.columns=72 projector.rows=128 "

static const char TIMELINE[] = "Event timeline";

// What a fourth image adds to a row of three.
static double image_area_s(int columns, const char *settings) {
    const words all = phrase(HOPPING "projector.columns=%d %s", columns, settings);
    dv_result *shorter = run_block(3 * columns, 4, 1, all.text);
    dv_result *longer = run_block(4 * columns, 4, 1, all.text);
    const double added_s = total_s(longer) - total_s(shorter);
    dv_result_free(shorter);
    dv_result_free(longer);
    return added_s;
}

static void check_image_area(void) {
    const double stepping_s = image_area_s(1080, STEPPING);
    const double hopping_s = image_area_s(1080, "");

    expect_near((claim){"One image area, step and repeat, s", "derived", "4.086"}, stepping_s, ITS_ROUNDING,
                CLOSED_FORM, "Event timeline: what a fourth image adds to a row of three");
    expect_near((claim){"The same, hopping light, s", "A", "0.800"}, hopping_s, ITS_ROUNDING, CLOSED_FORM,
                "Likewise");
    expect_near((claim){"Speedup", "A, eq. 1", "5.1"}, stepping_s / hopping_s, ITS_ROUNDING, CLOSED_FORM,
                "Their ratio. The paper calculates it too");
    expect_near((claim){"Speedup, with more digits", "derived", "5.108"}, stepping_s / hopping_s,
                ITS_ROUNDING, CLOSED_FORM, "Their ratio");
    expect_near(
        (claim){"Speedup with a stage of 5 mm/s", "derived", "1.949"},
        image_area_s(1080, STEPPING "stage.xy_speed_mm_s=5") / image_area_s(1080, "stage.xy_speed_mm_s=5"),
        ITS_ROUNDING, CLOSED_FORM, "The other branches of eq. 1: moves cruise, and the stage is the limit");
}

// The stage's first move that takes time.
static dv_event first_scan(const dv_result *result) {
    size_t count = 0;
    const dv_event *events = dv_result_events(result, &count);
    for (size_t i = 0; i < count; i++) {
        if (events[i].actor == DV_ACTOR_X && events[i].duration_s > 0) {
            return events[i];
        }
    }
    return (dv_event){.from = NAN};
}

// At the points of the strip that get the fewest.
static double frames_at_a_point(const dv_result *strip) {
    enum { SAMPLES = 2052 };
    float doses_mj_cm2[SAMPLES];
    sample_exposure(strip, (dv_point){0.05, 9.6, 0.1}, (dv_point){0.1, 0, 0}, SAMPLES, doses_mj_cm2);
    double least_mj_cm2 = INFINITY;
    for (int i = 0; i < SAMPLES; i++) {
        least_mj_cm2 = fmin(least_mj_cm2, doses_mj_cm2[i]);
    }
    return least_mj_cm2 / first_exposure(strip).duration_s /
           dv_settings_get(dv_result_settings(strip), "projector.irradiance_mw_cm2").number;
}

static void check_strip(const dv_result *hopping, const dv_result *stepping) {
    size_t count = 0;
    const dv_exposure *trains = dv_result_exposures(hopping, &count);
    const dv_exposure *last = &trains[count - 1];
    const dv_event scan = first_scan(hopping);
    const double first_mm = dv_result_state(hopping, trains->start_s).position_mm[DV_ACTOR_X];
    const double frames_s =
        last->start_s + (last->frames - 1) * last->period_s + last->duration_s - trains->start_s;
    expect_near((claim){"Frames for a strip of 205.2 mm", "derived", "159"},
                figure_of(hopping, "scan.frames"), ITS_ROUNDING, CLOSED_FORM, "`scenarios/strip.ini`");
    expect_near((claim){"They last, s", "derived", "15.9"}, frames_s, ITS_ROUNDING, CLOSED_FORM, TIMELINE);
    expect_near((claim){"Frames that each point gets", "A", "8.00"}, frames_at_a_point(hopping), ITS_ROUNDING,
                CLOSED_FORM, "The least dose along the strip, over one frame's");
    expect_near((claim){"Run-up, mm", "derived", "22.8"}, fabs(first_mm - scan.from), ITS_ROUNDING,
                CLOSED_FORM, TIMELINE);
    expect_near((claim){"Run-up, s", "derived", "3.375"}, trains->start_s - scan.start_s, ITS_ROUNDING,
                CLOSED_FORM, TIMELINE);
    expect_near((claim){"The strip by hopping light, s", "derived", "22.65"}, total_s(hopping), ITS_ROUNDING,
                CLOSED_FORM, TIMELINE);
    expect_near((claim){"The strip by step and repeat, s", "derived", "74.35"}, total_s(stepping),
                ITS_ROUNDING, CLOSED_FORM, TIMELINE);
    expect_near((claim){"Time saved on it, %", "derived", "69.5"},
                100 * (1 - total_s(hopping) / total_s(stepping)), ITS_ROUNDING, CLOSED_FORM, TIMELINE);
    expect_near((claim){"Frame rate of hopping light, Hz", "A", "10"}, figure_of(hopping, "scan.refresh_hz"),
                ITS_ROUNDING, CLOSED_FORM, TIMELINE);
}

static void check_other_scans(void) {
    dv_result *sharp = run_block(2160, 4, 1, HOPPING MOVING);
    dv_result *smeared = run_block(2160, 4, 1, HOPPING MOVING "process.refresh_hz=10");
    dv_result *bottom =
        run_block(2160, 4, 1, HOPPING "process.bottom_layers=1 process.bottom_exposure_s=1.6");
    expect_near((claim){"Frame rate of moving light, Hz", "A", "1350"},
                finding_of(sharp, "refresh-rate").value, ITS_ROUNDING, CLOSED_FORM,
                "The `refresh-rate` finding");
    expect_near((claim){"Its smear at 10 Hz, mm", "A, eq. 7", "1.35"},
                finding_of(smeared, "motion-blur").value / 1000, ITS_ROUNDING, CLOSED_FORM,
                "The `motion-blur` finding");
    expect_near((claim){"Scan speed of a bottom layer lit for 1.6 s, mm/s", "derived", "6.75"},
                first_scan(bottom).speed_mm_s, ITS_ROUNDING, CLOSED_FORM, TIMELINE);
    dv_result_free(sharp);
    dv_result_free(smeared);
    dv_result_free(bottom);
}

// Of a part's time under each strategy: whole, without Z, and without hopping light's ramps.
typedef struct savings {
    double whole_percent, without_z_percent, without_ramps_percent;
    double hopping_s, stepping_s, z_cycle_s;
} savings;

static savings savings_on(const char *scenario) {
    dv_result *hopping = run_scenario(scenario, COARSE);
    dv_result *stepping = run_scenario(scenario, COARSE STEPPING);
    size_t count = 0;
    const dv_event *events = dv_result_events(hopping, &count);
    double ramps_s = 0;
    for (size_t i = 0; i < count; i++) {
        if (events[i].actor == DV_ACTOR_X && events[i].duration_s > 0) {
            ramps_s += 2 * events[i].speed_mm_s / events[i].accel_mm_s2;
        }
    }
    const dv_summary *summary = dv_result_summary(hopping);
    const double z_s = summary->time.z_travel_s;
    const savings saved = {100 * (1 - total_s(hopping) / total_s(stepping)),
                           100 * (1 - (total_s(hopping) - z_s) / (total_s(stepping) - z_s)),
                           100 * (1 - (total_s(hopping) - ramps_s) / total_s(stepping)),
                           total_s(hopping),
                           total_s(stepping),
                           z_s / (summary->job.layers - 1)};
    dv_result_free(hopping);
    dv_result_free(stepping);
    return saved;
}

static void compare_whole_parts(void) {
    const savings grid = savings_on("microgrid");
    set_beside((claim){"Time saved on 200 x 60 x 4.3 mm, %", "A, fig. 5d", "75"}, grid.whole_percent,
               "`scenarios/microgrid.ini`. Their Z settings and time table are in a supplement that was not "
               "at hand; see below");
    set_beside(
        (claim){"Time saved on pillars and eggbeaters, %", "A, fig. 5d", "66"},
        savings_on("cones").whole_percent,
        "Their parts' sizes are not given. `scenarios/cones.ini` is only 24 mm long, so ramps weigh more");
    say("**The 75 %% is out of this model's reach.** Ours, %s against %s, rests on four strips a layer, no "
        "bottom layers, and an assumed Z cycle of %.1f s (a lift of 5 mm at 1 mm/s, and a return at 2.5 "
        "mm/s); with no Z cycle at all it would be %.1f %%. What holds it down is the run-up and run-down on "
        "each strip, at the paper's own acceleration. Leaving those out gives %.1f %%, and the paper does "
        "not say whether its figure counts them. The saving for one image area, 80.4 %%, is the upper bound. "
        "These two parts are timed in pixels 15 times as large, which changes no move or frame.",
        dv_format_duration(grid.hopping_s).text, dv_format_duration(grid.stepping_s).text, grid.z_cycle_s,
        grid.without_z_percent, grid.without_ramps_percent);
}

static void plot_speed(const dv_result *result, const char *label, plot_colour colour) {
    enum { SAMPLES = 1500 };
    series *speed = plot_series(label, colour, LINE);
    series *lit = plot_series("", colour, THICK_LINE);
    for (int i = 0; i <= SAMPLES; i++) {
        const double time_s = total_s(result) * i / SAMPLES;
        plot_point(speed, time_s, fabs(dv_result_state(result, time_s).speed_mm_s[DV_ACTOR_X]));
    }
    size_t count = 0;
    const dv_exposure *exposures = dv_result_exposures(result, &count);
    for (const dv_exposure *light = exposures; light < exposures + count; light++) {
        const double end_s = light->start_s + (light->frames - 1) * light->period_s + light->duration_s;
        const dv_machine_state state = dv_result_state(result, (light->start_s + end_s) / 2);
        plot_point(lit, light->start_s, fabs(state.speed_mm_s[DV_ACTOR_X]));
        plot_point(lit, end_s, fabs(state.speed_mm_s[DV_ACTOR_X]));
        plot_point(lit, NAN, NAN);
    }
}

static void plot_speedups(void) {
    static const double EXPOSURES_S[] = {0.4, 0.8, 1.6, 3.2};
    plot_panel((plot_axis){0, 30, "Image length along the scan, mm", false},
               (plot_axis){0, 8, "Speedup for one image area", false});
    for (size_t i = 0; i < DV_COUNT(EXPOSURES_S); i++) {
        const words exposure = phrase("process.exposure_s=%g", EXPOSURES_S[i]);
        series *curve = plot_series(phrase("%g s exposure", EXPOSURES_S[i]).text, (plot_colour)i, LINE);
        for (int columns = 135; columns <= 3000; columns += 27) {
            dv_settings *settings =
                settings_of(phrase(HOPPING "projector.columns=%d %s", columns, exposure.text).text);
            dv_speedup speedup;
            require(dv_calc_speedup(settings, &speedup, &failure));
            plot_point(curve, columns / 100.0, speedup.speedup);
            dv_settings_free(settings);
        }
        series *runs = plot_series("", (plot_colour)i, DOTS);
        for (int columns = 540; columns <= 2160; columns *= 2) {
            plot_point(runs, columns / 100.0,
                       image_area_s(columns, phrase(STEPPING "%s", exposure.text).text) /
                           image_area_s(columns, exposure.text));
        }
    }
}

void validate_scanning(void) {
    say("## Stages and scanning");
    say("The printer `hopping-light`, under [the scanning model](models/scanning.md). The paper's data rate "
        "for moving light, 2.592 Gbit/s, is in fact gigabytes; dryvat models no data rate.");
    dv_result *hopping = run_scenario("strip", "");
    dv_result *stepping = run_scenario("strip", STEPPING);
    check_image_area();
    check_strip(hopping, stepping);
    check_other_scans();
    compare_whole_parts();
    plot_panel((plot_axis){0, 75, "Time, s", false},
               (plot_axis){-1, 15, "Stage speed over one strip, mm/s", false});
    plot_speed(hopping, "hopping light", BLUE);
    plot_speed(stepping, "step and repeat", ORANGE);
    plot_speedups();
    plot_finish("scanning", "After A, figs. 2h and 2i. Left: the line is thick while resin is being cured. "
                            "Right: the lines are `dryvat calc speedup`, and the dots are event timelines.");
    dv_result_free(hopping);
    dv_result_free(stepping);
}
