// The meniscus of Pan, Chen and Zhou, in its four cases.
#include "figures.h"

#include "dryvat/meniscus.h"

static const double ENDLESS_MM = 1000;

static dv_meniscus_profile meniscus_in(double wall_mm, double floor_mm) {
    dv_settings *settings = settings_of(SI500);
    dv_meniscus_profile profile;
    require(dv_calc_meniscus(dv_meniscus_corner_of(settings, wall_mm, floor_mm), &profile, &failure));
    dv_settings_free(settings);
    return profile;
}

static void expect_derived(const char *figure, const char *value, double ours) {
    expect_near((claim){figure, "derived", value}, ours, ITS_ROUNDING, CLOSED_FORM, "`dryvat calc meniscus`");
}

// By the parabola through the nearest three points. Chords lie up to 0.1 um above the curve.
static double height_mm(const dv_meniscus_profile *profile, double x_mm) {
    size_t first = 0;
    while (first + 3 < DV_PROFILE_POINTS && profile->points_mm[first + 1][0] < x_mm) {
        first++;
    }
    const double(*points)[2] = profile->points_mm + first;
    double sum_mm = 0;
    for (int i = 0; i < 3; i++) {
        const double next_mm = points[(i + 1) % 3][0];
        const double other_mm = points[(i + 2) % 3][0];
        sum_mm += points[i][1] * (x_mm - next_mm) * (x_mm - other_mm) /
                  ((points[i][0] - next_mm) * (points[i][0] - other_mm));
    }
    return sum_mm;
}

// The lowest wall that the resin meets at its contact angle.
static double lowest_free_wall_mm(double slope_deg) {
    double low_mm = 1;
    double high_mm = 1.39;
    while (high_mm - low_mm > 1e-6) {
        const double middle_mm = (low_mm + high_mm) / 2;
        *(meniscus_in(middle_mm, ENDLESS_MM).wall_slope_deg < slope_deg - 1e-4 ? &low_mm : &high_mm) =
            middle_mm;
    }
    return high_mm;
}

static void check_free(void) {
    const dv_meniscus_profile free_ends = meniscus_in(ENDLESS_MM, ENDLESS_MM);
    expect_near((claim){"Case 1: height at the wall, mm", "D, measured", "1.4000"}, free_ends.wall_reach_mm,
                ITS_ROUNDING, CALIBRATION, "It fixes the capillary length");
    set_beside((claim){"The same, as the paper solves it, mm", "D", "1.398"}, free_ends.wall_reach_mm,
               "Its equation gives back the measured height exactly; the paper's solution is numerical");
    set_beside((claim){"The same, by its equation as printed, mm", "derived", "1.99"},
               free_ends.wall_reach_mm, "A misprint: the curvature's exponent is 3/2, not 2/3");
    expect_derived("Capillary length, mm", "1.30281", free_ends.capillary_length_mm);
    const double slope = tan(free_ends.wall_slope_deg * M_PI / 180);
    expect_derived("Slope at the wall", "2.14451", slope);
    set_beside((claim){"The same, as printed", "D, eq. 2.6", "2.14129"}, slope,
               "A misprint of the cotangent of 25 degrees");
    expect_derived("Height at 0.5 mm from the wall, mm", "0.8155", height_mm(&free_ends, 0.5));
    expect_derived("At 1 mm, mm", "0.5319", height_mm(&free_ends, 1));
    expect_derived("At 2 mm, mm", "0.2408", height_mm(&free_ends, 2));
}

static void check_pinned(void) {
    const dv_meniscus_profile low = meniscus_in(1, ENDLESS_MM);
    const dv_meniscus_profile narrow = meniscus_in(ENDLESS_MM, 1);
    const dv_meniscus_profile both = meniscus_in(1, 1);
    expect_derived("Case 2: reach from a wall of 0.1 mm, mm", "0.2132",
                   meniscus_in(0.1, ENDLESS_MM).floor_reach_mm);
    expect_derived("Of 1 mm, mm", "1.5049", low.floor_reach_mm);
    expect_derived("Of 1.35 mm, mm", "2.2775", meniscus_in(1.35, ENDLESS_MM).floor_reach_mm);
    expect_derived("Wall from which its contact angle rules, mm", "1.281", lowest_free_wall_mm(90 - 25));
    expect_derived("Case 3: height over a floor of 0.5 mm, mm", "0.7732",
                   meniscus_in(ENDLESS_MM, 0.5).wall_reach_mm);
    expect_derived("Of 1 mm, mm", "1.0932", narrow.wall_reach_mm);
    expect_derived("Case 4: height halfway, wall and floor 1 mm, mm", "0.4072", height_mm(&both, 0.5));
    expect_words((claim){"The cases that those corners fall in", "D", "1, 2, 3, 4"},
                 phrase("%d, %d, %d, %d", meniscus_in(ENDLESS_MM, ENDLESS_MM).case_number, low.case_number,
                        narrow.case_number, both.case_number)
                     .text,
                 CLOSED_FORM, "`dryvat calc meniscus`");
    expect_words((claim){"The case of one layer on a slope of 15 degrees", "derived", "2"},
                 phrase("%d", meniscus_in(0.1, 0.1 / tan(15 * M_PI / 180)).case_number).text, CLOSED_FORM,
                 "Likewise. A face shallower than the contact angle is only partly smoothed");
}

static void plot_profile(const char *label, plot_colour colour, double wall_mm, double floor_mm) {
    const dv_meniscus_profile profile = meniscus_in(wall_mm, floor_mm);
    series *line = plot_series(label, colour, LINE);
    for (int i = 0; i < DV_PROFILE_POINTS; i++) {
        plot_point(line, profile.points_mm[i][0], profile.points_mm[i][1]);
    }
}

void validate_meniscus(void) {
    say("## Meniscus");
    say("The resin `si500`, under [the smoothing model](models/smoothing.md). `dryvat calc meniscus` is the "
        "solver that shapes the predicted part, and the next section measures it there. For cases 2 and 3 "
        "the paper lists three conditions where two fix the curve, so each end is either pinned at an edge "
        "or free at the contact angle.");
    check_free();
    check_pinned();
    plot_panel((plot_axis){0, 3, "From the wall, mm", false},
               (plot_axis){0, 1.5, "Meniscus on a long floor, mm", false});
    plot_profile("case 1: tall wall", INK, ENDLESS_MM, ENDLESS_MM);
    for (int i = 0; i < 4; i++) {
        plot_profile(i ? "" : "case 2: walls of 0.3 to 1.2 mm", BLUE, 0.3 * (i + 1), ENDLESS_MM);
    }
    plot_panel((plot_axis){0, 2.1, "From the wall, mm", false},
               (plot_axis){0, 1.5, "Meniscus on a short floor, mm", false});
    for (int i = 0; i < 3; i++) {
        plot_profile(i ? "" : "case 3: tall wall", ORANGE, ENDLESS_MM, 0.5 * (1 << i));
        plot_profile(i ? "" : "case 4: wall as high as the floor is long", GREEN, 0.4 * (i + 1),
                     0.4 * (i + 1));
    }
    plot_finish("meniscus", "After D, figs. 5 to 7. Right: each curve ends at its floor's edge.");
}
