// Smooth faces by the two methods of Pan, Chen and Zhou, measured with the caliper.
#include "figures.h"

// Pixels far finer than a stair, and tolerances so wide that only the rise limits a step.
#define IDEAL "projector.pixel_um=20 process.shape_tolerance_um=1000 process.kink_tolerance_deg=180 "

enum { PLACES = 240 };

// A plane face, as z = z_mm + slope * x in the section at Y = 2 mm.
typedef struct face {
    double z_mm, slope;
    bool looks_up;
} face;

static const face RAMP = {0.5, 0.57735026919, true}; // of scenarios/smooth-slopes.ini
static const face UNDERSIDE = {2.1, 0.2, false};     // of scenarios/smooth-overhang.ini

// The part's face less the design's, between two heights of the design. Frees the result.
static tally errors_um(dv_result *result, face design, double from_z_mm, double to_z_mm, series *line) {
    tally errors = {0};
    dv_part *part = part_of(result);
    for (int i = 0; i < PLACES; i++) {
        const double z_mm = from_z_mm + (to_z_mm - from_z_mm) * (i + 0.5) / PLACES;
        const double x_mm = (z_mm - design.z_mm) / design.slope;
        const double foot_mm = z_mm - (design.looks_up ? 0.4 : 2);
        const dv_interval solid =
            solid_span(part, (dv_point){x_mm, 2, foot_mm}, (dv_point){x_mm, 2, z_mm + 0.4});
        const double error_um = 1000 * (foot_mm + (design.looks_up ? solid.end_mm : solid.start_mm) - z_mm);
        tally_add(&errors, error_um);
        plot_point(line, x_mm, error_um);
    }
    dv_part_close(part);
    dv_result_free(result);
    return errors;
}

static void check_menisci(void) {
    plot_panel((plot_axis){0.8, 3.6, "Along X, mm", false},
               (plot_axis){-150, 100, "Error in Z of a 30° slope, µm", false});
    const tally stairs = errors_um(run_scenario("smooth-slopes", IDEAL "process.meniscus_smoothing=off"),
                                   RAMP, 1, 2.5, plot_series("stairs", ORANGE, LINE));
    const tally ten = errors_um(run_scenario("smooth-slopes", IDEAL "process.meniscus_rise_mm=1"), RAMP, 1.5,
                                2.5, plot_series("menisci of ten layers", PURPLE, LINE));
    const tally six = errors_um(run_scenario("smooth-slopes", IDEAL "process.meniscus_rise_mm=0.6"), RAMP,
                                1.1, 2.3, plot_series("of six layers", BLUE, LINE));
    expect_near((claim){"Stairs on a 30 degree slope, um RMS", "derived", "29"}, tally_deviation(stairs),
                ITS_ROUNDING, CLOSED_FORM, "`scenarios/smooth-slopes.ini` in pixels of 20 um");
    expect_near((claim){"Menisci on steps of ten layers, um RMS", "derived", "51"}, tally_deviation(ten),
                ITS_ROUNDING, CLOSED_FORM,
                phrase("The paper's step. They sag by %.0f um in the mean", -tally_mean(ten)).text);
    expect_near((claim){"Of six layers, um RMS", "derived", "11"}, tally_deviation(six), ITS_ROUNDING,
                CLOSED_FORM, phrase("These by %.0f um", -tally_mean(six)).text);
}

static void check_gray(void) {
    plot_panel((plot_axis){4, 8, "Along X, mm", false},
               (plot_axis){-1600, 200, "Error in Z of a 1 in 5 underside, µm", false});
    const tally plain = errors_um(run_scenario("smooth-overhang", "process.gray_smoothing=off"), UNDERSIDE,
                                  2.9, 3.7, plot_series("plain", ORANGE, LINE));
    const tally gray = errors_um(run_scenario("smooth-overhang", ""), UNDERSIDE, 2.9, 3.7,
                                 plot_series("with gray exposure", BLUE, LINE));
    expect_words((claim){"Gray exposure makes an underside", "D, fig. 18", "smoother"},
                 tally_deviation(gray) < tally_deviation(plain) ? "smoother" : "no smoother", PREDICTION,
                 phrase("Caliper on `scenarios/smooth-overhang.ini`: %.1f um RMS against %.1f, and %.1f um "
                        "off in the mean. Only the trend",
                        tally_deviation(gray), tally_deviation(plain), fabs(tally_mean(gray)))
                     .text);
    set_beside((claim){"Offset that the underside needs, mm", "D", "0.3"}, -tally_mean(plain) / 1000,
               "The paper calibrates on one layer. Here the doses of all later layers add, and the offset is "
               "solved against their sum");
}

void validate_smoothing(void) {
    say("## Smooth faces");
    say("The caliper goes through the predicted part at %d places, and is set against the design. The RMS is "
        "about the mean.",
        PLACES);
    check_menisci();
    check_gray();
    plot_finish(
        "smoothing",
        "After D, figs. 15 and 18. Left: one step of ten layers and two of six. The taller step's meniscus "
        "ends short of its edge. Right: light from later layers cures far below the plain underside.");
}
