// dryvat tune, against edges and optima that are known in closed form.
#include "support/support.h"

#include <unistd.h>

static const box BLOCK[] = {{1, 99, 4, 4, 20, 10, 255}, {0}};
#define RESIN "--threads 1 --set resin.dp_um=100 --set resin.ec_mj_cm2=5 --set projector.irradiance_mw_cm2=4"
#define EDGE_S (5 * exp(0.5) / 4)

// A small hopping-light printer: an image of 10.8 mm in 0.1 mm pixels, and a resin that needs little light.
#define HOPPING                                                                                              \
    "tune strip --threads 1 --printer hopping-light --set projector.pixel_um=100 --set "                     \
    "projector.columns=108 "                                                                                 \
    "--set projector.rows=8 --set resin.ec_mj_cm2=0.1 --json "

static const char *text_at(outcome ran, const char *path) {
    return json_string_value(json_at(ran.json, path));
}

// On the clean side of an edge, but for the check's allowance for rounding, and within 0.3 % of it.
static void assert_just_above(double value, double edge) {
    assert_near(value / edge, 1.0015, 0.0015 + 1e-4);
}

TEST(finds_the_undercure_edge_in_narrow_and_wide_ranges) {
    write_boxes("block", 3, 32, 32, BLOCK);
    const char *const ranges[] = {"1:4", "0:10", "0.001:1000", "2.06:2.07"};
    for (size_t i = 0; i < DV_COUNT(ranges); i++) {
        const outcome ran = dryvat("tune block " RESIN " --vary process.exposure_s=%s --json", ranges[i]);
        assert_int_equal(ran.status, 0);
        assert_just_above(json_number_at(ran.json, "best/process.exposure_s"), EDGE_S);
        assert_string_equal(text_at(ran, "bounds/process.exposure_s/finding/kind"), "undercure");
        assert_in_range(json_number_at(ran.json, "runs"), 5, 40);
    }
}

// With no resin named, the job's 3 s cure 62.5 um, and undercure near that is only a warning.
TEST(a_softened_error_counts_and_the_written_scenario_replays_alike) {
    write_boxes("block", 3, 32, 32, BLOCK);
    outcome ran = dryvat("tune block --vary process.exposure_s=1:4 -o tuned.ini --json");
    assert_just_above(json_number_at(ran.json, "best/process.exposure_s"), 3 * exp(-0.125));
    assert_near(json_number_at(ran.json, "bounds/process.exposure_s/finding/softened"), 1, 0);
    const double total_s = json_number_at(ran.json, "total_s");
    ran = dryvat("run tuned.ini --layers --json");
    assert_near(json_number_at(ran.json, "time_s/total"), total_s, 0);
    assert_near(json_number_at(ran.json, "layers/1/cure_depth_um"), 50.15, 0.15);
}

// The MFD goes as one over the root of the speed, and the disc's fill distance is its radius, less half a
// pixel.
static uint8_t paint_disc(int layer, int column, int row, const void *context) {
    (void)layer;
    (void)context;
    return hypot(column - 84.5, row - 84.5) < 80 ? 255 : 0;
}

TEST(finds_the_refill_edge) {
    write_layers("disc", 3, 170, 170, paint_disc, NULL);
    const outcome ran = dryvat("tune disc --set process.z_mode=continuous --set resin.ec_mj_cm2=0.1 "
                               "--vary process.rise_speed_mm_s=0.005:0.2 --json");
    assert_int_equal(ran.status, 0);
    assert_near(json_number_at(ran.json, "best/process.rise_speed_mm_s") / (0.06 * pow(2.5 / 3.975, 2)), 1,
                0.02);
    assert_string_equal(text_at(ran, "bounds/process.rise_speed_mm_s/finding/kind"), "refill");
}

TEST(finds_the_lift_that_the_table_asks_for) {
    write_layers("disc", 3, 170, 170, paint_disc, NULL);
    const outcome ran = dryvat("tune disc --set vat.lift_table=1:3|9:3 --vary process.lift_mm=0.5:10 --json");
    assert_near(json_number_at(ran.json, "best/process.lift_mm"), 3, 0);
    assert_string_equal(text_at(ran, "bounds/process.lift_mm/finding/kind"), "refill");
}

TEST(says_what_stands_in_the_way) {
    write_boxes("block", 3, 32, 32, BLOCK);
    const char *const ranges[] = {"1.5:2", "0.1:0.2"}; // in the second, nothing cures at all
    for (size_t i = 0; i < DV_COUNT(ranges); i++) {
        const outcome ran =
            dryvat("tune block " RESIN " --vary process.exposure_s=%s -o no.ini --json", ranges[i]);
        assert_int_equal(ran.status, 1);
        assert_true(json_is_null(json_at(ran.json, "best")));
        assert_string_equal(text_at(ran, "in_the_way/0/kind"), "undercure");
        assert_int_not_equal(access("no.ini", F_OK), 0);
        assert_near(json_number_at(ran.json, "nearest/process.exposure_s"), i ? 0.2 : 2, 0);
    }
}

// The job's own light cures 1.25 layers, so a third of it cannot cure one.
TEST(an_unknown_resin_stays_the_same_resin) {
    write_boxes("block", 3, 32, 32, BLOCK);
    const outcome ran = dryvat(
        "tune block --vary projector.irradiance_mw_cm2=0.1:1 --set projector.irradiance_mw_cm2=3 --json");
    assert_int_equal(ran.status, 1);
    assert_contains(dryvat("tune block --vary process.layer_mm=0.02:0.2").err, "sliced already");
}

TEST(a_lift_that_goes_to_nothing_is_bound_by_its_range) {
    write_boxes("block", 3, 32, 32, BLOCK);
    assert_string_equal(
        text_at(dryvat("tune block --vary process.lift_mm=0:6 --json"), "bounds/process.lift_mm/by"),
        "range");
}

TEST(errors_that_the_keys_have_no_part_in_are_only_listed) {
    write_boxes("floats", 12, 48, 32, (box[]){{1, 12, 2, 4, 10, 10, 255}, {8, 12, 24, 4, 20, 20, 255}, {0}});
    outcome ran = dryvat("tune floats " RESIN " --vary process.exposure_s=0.5:4 --json");
    assert_int_equal(ran.status, 0);
    assert_just_above(json_number_at(ran.json, "best/process.exposure_s"), EDGE_S);
    assert_string_equal(text_at(ran, "findings/0/kind"), "island");
    ran = dryvat("tune floats " RESIN " --set process.exposure_s=1.8 --vary process.rest_s=1:2 --json");
    assert_int_equal(ran.status, 0);
    assert_string_equal(text_at(ran, "bounds/process.rest_s/by"), "range");
    assert_contains(ran.out, "undercure");
}

// A gray pillar cures only from some exposure on, and below that the block on it floats.
TEST(does_not_buy_time_with_one_more_island) {
    write_boxes("pillar", 12, 80, 32,
                (box[]){{1, 12, 2, 4, 10, 10, 255},
                        {8, 12, 24, 4, 20, 20, 255},
                        {1, 7, 60, 10, 8, 8, 102},
                        {8, 12, 54, 4, 20, 20, 255},
                        {0}});
    const outcome ran =
        dryvat("tune pillar " RESIN " --set process.exposure_s=6 --vary process.exposure_s=1:8 --json");
    assert_int_equal(ran.status, 0);
    assert_true(json_number_at(ran.json, "best/process.exposure_s") > 0.99 * 5 / (4 * 0.4));
}

TEST(tunes_whole_numbers_and_choices_with_the_rest) {
    write_boxes("block", 6, 32, 32, BLOCK);
    const outcome ran = dryvat("tune block " RESIN " --set process.bottom_exposure_s=9 --set vat.tilt_s=1 "
                               "--vary vat.separation=lift,tilt --vary process.bottom_layers=2:5 "
                               "--vary process.exposure_s=1:4 --vary vat.slow_tilt_s=1:20 --json");
    assert_string_equal(text_at(ran, "best/vat.separation"), "tilt");
    assert_true(json_is_integer(json_at(ran.json, "best/process.bottom_layers")));
    assert_near(json_number_at(ran.json, "best/process.bottom_layers"), 2, 0);
    assert_just_above(json_number_at(ran.json, "best/process.exposure_s"), EDGE_S);
    assert_near(json_number_at(ran.json, "best/vat.slow_tilt_s"), 8, 0);
    assert_string_equal(text_at(ran, "bounds/vat.slow_tilt_s/by"), "none");
}

// Steps of up to 1.5 mm need seven or more frames in 0.8 s, and those over 1.8 mm defocus. Blur spoils any
// galvo ratio that lets the image drift half a pixel in a frame, on either side of 1 / 2L.
TEST(finds_a_narrow_window_with_a_limit_on_both_sides) {
    write_boxes("strip", 1, 432, 8, (box[]){{1, 1, 0, 0, 432, 8, 255}, {0}});
    outcome ran =
        dryvat(HOPPING "--strict --set projector.max_refresh_hz=7.6 --vary process.marching_mm=0.1:10");
    assert_int_equal(ran.status, 0);
    assert_near(json_number_at(ran.json, "best/process.marching_mm"), 1.65, 0.15 + 1e-9);
    ran = dryvat(HOPPING "--strict --vary galvo.ratio_deg_mm=-5:-0.01");
    assert_int_equal(ran.status, 0);
    assert_near(json_number_at(ran.json, "best/galvo.ratio_deg_mm") / -0.26044, 1, 0.05 / 1.4 + 0.002);
}

// T = H/l (t0 + Ec/I exp(l/Dp)) is least at an l that no step along one key leads to.
TEST(trades_layer_height_against_exposure) {
    write_text("spike.stl", "solid s\n"
#define FACET(a, b, c)                                                                                       \
    "facet normal 0 0 0\nouter loop\nvertex " a "\nvertex " b "\nvertex " c "\nendloop\nendfacet\n"
               FACET("0 0 0", "0 1 0", "1 0 0") FACET("0 0 0", "1 0 0", "0 0 12")
                   FACET("1 0 0", "0 1 0", "0 0 12") FACET("0 1 0", "0 0 0", "0 0 12") "endsolid s\n");
    const outcome ran =
        dryvat("tune spike.stl " RESIN " --set projector.pixel_um=100 --set process.lift_mm=0 "
               "--set process.rest_s=9.24 --set process.lift_speed_mm_s=1000 "
               "--set stage.z_accel_mm_s2=1e9 --vary process.layer_mm=0.08:0.5 "
               "--vary process.exposure_s=1:200 --json");
    assert_int_equal(ran.status, 0);
    // The least has exp(x) (x - 1) = t0 I / Ec, which t0 puts at x = l/Dp = 2.
    assert_near(json_number_at(ran.json, "total_s") / (12 / 0.2 * (9.24 + 1.25 * exp(2))), 1, 0.015);
}

TEST(beats_the_papers_settings_on_the_hopping_light_printer) {
    write_boxes("bar", 1, 4320, 16, (box[]){{1, 1, 0, 0, 4320, 16, 255}, {0}});
    const outcome ran = dryvat("tune bar --threads 1 --printer hopping-light --vary process.exposure_s=0.4:2 "
                               "--vary process.marching_mm=1.35,1.8 --strict --json");
    assert_int_equal(ran.status, 0);
    assert_true(json_is_true(json_at(ran.json, "untuned_is_clean")));
    assert_true(json_number_at(ran.json, "total_s") < json_number_at(ran.json, "untuned_s"));
}

RUN_TESTS(T(an_unknown_resin_stays_the_same_resin), T(a_lift_that_goes_to_nothing_is_bound_by_its_range),
          T(finds_the_undercure_edge_in_narrow_and_wide_ranges),
          T(a_softened_error_counts_and_the_written_scenario_replays_alike), T(finds_the_refill_edge),
          T(finds_the_lift_that_the_table_asks_for), T(says_what_stands_in_the_way),
          T(errors_that_the_keys_have_no_part_in_are_only_listed), T(does_not_buy_time_with_one_more_island),
          T(tunes_whole_numbers_and_choices_with_the_rest),
          T(finds_a_narrow_window_with_a_limit_on_both_sides), T(trades_layer_height_against_exposure),
          T(beats_the_papers_settings_on_the_hopping_light_printer))
