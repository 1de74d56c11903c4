// Continuous, layer-wise and hybrid printing, and the outcomes published by Li, Wu et al. (2022).
#include "support/support.h"

#include <string.h>

// Pixels of 0.1 mm keep the 60 mm square small.
#define OIL "job.printer=oil-interface projector.pixel_um=100 "
#define STAGE                                                                                                \
    "process.lift_speed_mm_s=1 process.retract_speed_mm_s=2 stage.z_accel_mm_s2=10 process.exposure_s=2 "

typedef struct specimen {
    bool is_disc;
    int size_mm;
} specimen;

static uint8_t paint_specimen(int layer, int column, int row, const void *context) {
    (void)layer;
    const specimen *shape = context;
    const double x = fabs(column + 0.5 - 305);
    const double y = fabs(row + 0.5 - 305);
    return (shape->is_disc ? hypot(x, y) : fmax(x, y)) < 5 * shape->size_mm ? 255 : 0;
}

static dv_result *print_specimen(specimen shape, const char *settings) {
    write_layers("specimen", 3, 610, 610, paint_specimen, &shape);
    return simulate("specimen", settings);
}

TEST(only_the_5_mm_square_prints_continuously) {
    for (int side_mm = 5; side_mm <= 10; side_mm++) {
        dv_result *result = print_specimen((specimen){false, side_mm}, OIL "process.z_mode=continuous");
        const dv_finding *finding = find_finding(result, "refill");
        assert_int_equal(count_findings(result, "refill"), side_mm > 5);
        if (finding) {
            assert_int_equal(finding->severity, DV_ERROR);
            assert_near(finding->value, side_mm / 2.0, 1e-9);
            assert_near(finding->limit, 2.5, 1e-9);
            assert_near(finding->x_mm, 30.5, 0.1);
            assert_near(finding->y_mm, 30.5, 0.1);
        }
        dv_result_free(result);
    }
}

TEST(each_published_lift_is_good_or_sunk) {
    const struct {
        specimen shape;
        int least_tried_mm, least_good_mm, most_tried_mm;
    } prints[] = {{{false, 10}, 2, 2, 10}, {{false, 15}, 2, 4, 6}, {{true, 15}, 2, 4, 6},
                  {{true, 20}, 2, 8, 10},  {{false, 30}, 8, 8, 8}, {{false, 60}, 8, 8, 8}};
    for (size_t i = 0; i < DV_COUNT(prints); i++) {
        for (int lift_mm = prints[i].least_tried_mm; lift_mm <= prints[i].most_tried_mm; lift_mm += 2) {
            char settings[128];
            snprintf(settings, sizeof settings, OIL "process.lift_mm=%d", lift_mm);
            dv_result *result = print_specimen(prints[i].shape, settings);
            const dv_finding *finding = find_finding(result, "refill");
            assert_int_equal(finding != NULL, lift_mm < prints[i].least_good_mm);
            if (finding) {
                assert_int_equal(finding->severity, DV_ERROR);
                assert_int_equal(finding->first_layer, 2);
                assert_near(finding->limit, prints[i].least_good_mm, 0);
            }
            dv_result_free(result);
        }
    }
}

static int refill_severity(int side_mm, const char *settings) {
    dv_result *result = print_specimen((specimen){false, side_mm}, settings);
    const dv_finding *finding = find_finding(result, "refill");
    const int severity = finding ? (int)finding->severity : -1;
    dv_result_free(result);
    return severity;
}

TEST(the_mfd_scales_with_speed_and_viscosity) {
    assert_int_equal(refill_severity(10, OIL "process.z_mode=continuous process.rise_speed_mm_s=0.015"), -1);
    assert_int_equal(refill_severity(10, OIL "process.z_mode=continuous process.rise_speed_mm_s=0.0154"),
                     DV_ERROR);
    assert_int_equal(refill_severity(10, OIL "process.z_mode=continuous resin.viscosity_pa_s=0.075"), -1);
    assert_int_equal(
        refill_severity(5,
                        OIL "process.z_mode=continuous resin.viscosity_pa_s=0.4 vat.mfd_viscosity_pa_s=0.3"),
        DV_ERROR);
    const outcome calc = dryvat("calc refill --printer oil-interface --set process.rise_speed_mm_s=0.24 "
                                "--fill-mm 6 --json");
    assert_near(json_number_at(calc.json, "mfd_mm"), 1.25, 1e-9);
    assert_near(json_number_at(calc.json, "wall_half_width_mm"), 1.92 / 2, 0.001);
    assert_near(json_number_at(calc.json, "safe_rise_speed_mm_s"), 0.06 * 2.5 * 2.5 / 36, 1e-9);
    assert_near(json_number_at(calc.json, "lift_mm"), 4, 0);
}

TEST(assumed_values_soften_and_the_table_stays_with_its_printer) {
    assert_int_equal(refill_severity(8, "projector.pixel_um=100 process.z_mode=continuous"), DV_WARNING);
    assert_int_equal(refill_severity(12, "projector.pixel_um=100 process.z_mode=continuous"), DV_ERROR);
    assert_int_equal(refill_severity(30, "job.printer=generic-msla projector.pixel_um=100 process.lift_mm=1"),
                     -1);
    assert_int_equal(refill_severity(5, OIL "process.lift_mm=0.5"), -1);
    assert_int_equal(refill_severity(30, OIL "vat.lift_table=5:2"), DV_WARNING);
}

// Fill distances of 1, 1, 1, 4, 6, 9, 2 and 2 mm.
static const box STEPS[] = {{1, 3, 0, 0, 20, 20, 255},   {4, 4, 0, 0, 80, 80, 255},
                            {5, 5, 0, 0, 120, 120, 255}, {6, 6, 0, 0, 180, 180, 255},
                            {7, 8, 0, 0, 40, 40, 255},   {0}};

TEST(the_rise_speed_sets_the_exposure) {
    write_boxes("steps", 8, 190, 190, STEPS);
    // The second stage takes two layers to get up to speed.
    const char *const settings[] = {OIL STAGE "process.z_mode=continuous process.rise_speed_mm_s=0.5",
                                    OIL STAGE "process.z_mode=continuous process.rise_speed_mm_s=2"};
    for (int i = 0; i < 2; i++) {
        const double speed_mm_s = i ? 2 : 0.5;
        dv_result *result = simulate("steps", settings[i]);
        for (int layer = 1; layer <= 8; layer++) {
            assert_int_equal(layer_of(result, layer)->z_mode, DV_Z_CONTINUOUS);
            assert_near(layer_of(result, layer)->exposure_s, 0.1 / speed_mm_s, 1e-8);
            assert_near(layer_of(result, layer)->z_mm, 0.1 * layer, 1e-9);
            assert_near(layer_of(result, layer)->lift_mm, 0, 0);
        }
        assert_near(dv_result_summary(result)->time.total_s, 0.8 / speed_mm_s + speed_mm_s / 10, 1e-9);
        assert_near(dv_result_state(result, 0.4 / speed_mm_s + 0.05).speed_mm_s[DV_ACTOR_Z], speed_mm_s,
                    1e-9);
        dv_result_free(result);
    }
}

TEST(hybrid_gives_each_layer_its_mode_and_least_lift) {
    write_boxes("steps", 8, 190, 190, STEPS);
    dv_result *result = simulate("steps", OIL STAGE
                                 "process.z_mode=hybrid process.bottom_layers=1 process.bottom_exposure_s=9");
    const double lifts_mm[] = {0, 0, 0, 2, 4, 8, 0, 0};
    double total_s = 9 + 2 * (0.2 / 0.06 + 0.06 / 10);
    for (int layer = 1; layer <= 8; layer++) {
        const double lift_mm = lifts_mm[layer - 1];
        assert_int_equal(layer_of(result, layer)->z_mode,
                         layer == 1 || lift_mm > 0 ? DV_Z_LAYERWISE : DV_Z_CONTINUOUS);
        assert_near(layer_of(result, layer)->lift_mm, lift_mm, 1e-9);
        total_s += lift_mm > 0 ? (lift_mm + 0.1) + ((lift_mm - 0.1) / 2 + 0.2) + 2 : 0;
    }
    assert_near(dv_result_summary(result)->time.total_s, total_s, 1e-9);
    assert_null(find_finding(result, "refill"));
    dv_result_free(result);

    result = simulate("steps", "projector.pixel_um=100 process.z_mode=hybrid process.lift_mm=3");
    assert_near(layer_of(result, 6)->lift_mm, 3, 1e-9);
    dv_result_free(result);
}

static dv_result *print_square(int side_pixels, int pixel_um, const char *process) {
    char settings[160];
    snprintf(settings, sizeof settings, "job.printer=oil-interface projector.pixel_um=%d %s", pixel_um,
             process);
    write_boxes("square", 3, 310, 310, (box[]){{1, 3, 0, 0, side_pixels, side_pixels, 255}, {0}});
    return simulate("square", settings);
}

// Half a pixel off the grid, a square lights one more pixel than its side holds.
TEST(a_part_at_a_limit_passes_wherever_it_lies) {
    const struct {
        int side_um;
        const char *process;
        double lift_mm, next_lift_mm;
    } limits[] = {{5000, "process.z_mode=continuous", 0, 2},
                  {10000, "process.lift_mm=2", 2, 4},
                  {15000, "process.lift_mm=4", 4, 8}};
    const int pixels_um[] = {50, 125, 500};
    for (size_t i = 0; i < DV_COUNT(limits) * DV_COUNT(pixels_um); i++) {
        const size_t limit = i % DV_COUNT(limits);
        const int pixel_um = pixels_um[i / DV_COUNT(limits)];
        for (int more = 1; more <= 2; more++) {
            const int side_pixels = limits[limit].side_um / pixel_um + more;
            dv_result *result = print_square(side_pixels, pixel_um, limits[limit].process);
            assert_int_equal(count_findings(result, "refill"), more == 2);
            dv_result_free(result);
            result = print_square(side_pixels, pixel_um, "process.z_mode=hybrid");
            assert_near(layer_of(result, 2)->lift_mm,
                        more == 2 ? limits[limit].next_lift_mm : limits[limit].lift_mm, 1e-9);
            assert_null(find_finding(result, "refill"));
            dv_result_free(result);
        }
    }
}

// The process peels for 3 mm at 1 mm/s and then lifts at 5. It returns at 2 mm/s, but for the last 1 mm at
// 0.5.
TEST(hybrid_keeps_the_slow_stages_of_a_lift) {
    write_boxes("steps", 8, 190, 190, STEPS);
    dv_result *result =
        simulate("steps", OIL STAGE "process.z_mode=hybrid process.lift_mm=6 process.lift2_mm=3 "
                                    "process.lift2_speed_mm_s=5 process.retract2_mm=1 "
                                    "process.retract2_speed_mm_s=0.5 stage.z_accel_mm_s2=100");
    for (int layer = 4; layer <= 6; layer++) {
        const double lift_mm = 2 << (layer - 4);
        const double up_s = fmin(lift_mm, 3) + 0.01 + (lift_mm > 3 ? (lift_mm - 3) / 5 + 0.05 : 0);
        const double down_s = (lift_mm - 1.1) / 2 + 0.02 + 1 / 0.5 + 0.005;
        assert_near(layer_of(result, layer)->duration_s, up_s + down_s + 2, 1e-9);
    }
    dv_result_free(result);
}

TEST(undercure_rests_on_the_exposure_only_where_that_is_used) {
    for (int rises = 0; rises < 2; rises++) {
        dv_result *result =
            print_square(20, 100,
                         rises ? "job.resin=pegda700 process.z_mode=continuous process.rise_speed_mm_s=0.2"
                               : "job.resin=pegda700 projector.irradiance_mw_cm2=0.1");
        const dv_finding *finding = find_finding(result, "undercure");
        assert_non_null(finding);
        assert_int_equal(strstr(finding->message, "process.exposure_s") == NULL, rises);
        dv_result_free(result);
    }
}

TEST(a_malformed_lift_table_is_refused) {
    write_boxes("steps", 2, 190, 190, STEPS);
    assert_refused(try_simulate("steps", "vat.lift_table=5"), "vat.lift_table");
    assert_refused(try_simulate("steps", "vat.lift_table=5:2|4:3"), "must rise");
    assert_refused(try_simulate("steps", "vat.lift_table=5:2|6:1 process.z_mode=hybrid"), "must not fall");
    assert_int_equal(dryvat("calc refill --set vat.lift_table=5:x").status, 2);
}

// Steps of 0.05 mm in 2.5 s are a third of the measured speed.
TEST(a_plate_that_never_lifts_is_judged_at_its_mean_speed) {
    write_boxes("slab", 3, 64, 64, (box[]){{1, 3, 2, 2, 60, 60, 255}, {0}});
    const char *setup = "job.pixel_um=200 process.exposure_s=2.5 stage.z_accel_mm_s2=1e9 "
                        "process.lift_speed_mm_s=1000 process.lift_mm=";
    for (int lift_mm = 0; lift_mm < 2; lift_mm++) {
        char settings[200];
        snprintf(settings, sizeof settings, "%s%d", setup, lift_mm);
        dv_result *result = simulate("slab", settings);
        assert_int_equal(count_findings(result, "refill"), !lift_mm);
        if (lift_mm == 0) {
            assert_near(find_finding(result, "refill")->limit, 2.5 * sqrt(3), 0.01);
            assert_int_equal(find_finding(result, "refill")->severity, DV_WARNING);
        }
        dv_result_free(result);
    }
}

RUN_TESTS(T(a_plate_that_never_lifts_is_judged_at_its_mean_speed),
          T(only_the_5_mm_square_prints_continuously), T(each_published_lift_is_good_or_sunk),
          T(the_mfd_scales_with_speed_and_viscosity),
          T(assumed_values_soften_and_the_table_stays_with_its_printer), T(the_rise_speed_sets_the_exposure),
          T(hybrid_gives_each_layer_its_mode_and_least_lift), T(a_part_at_a_limit_passes_wherever_it_lies),
          T(hybrid_keeps_the_slow_stages_of_a_lift),
          T(undercure_rests_on_the_exposure_only_where_that_is_used), T(a_malformed_lift_table_is_refused))
