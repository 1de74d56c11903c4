// The figures of Xu, Mao et al. (2022), out of the event timeline and the cured part.
#include "support/support.h"

#define SCENARIO(name) SOURCE_DIR "/scenarios/" name ".ini"

static double total_s(const dv_result *result) {
    return dv_result_summary(result)->time.total_s;
}

static double line_s(int images, const char *strategy) {
    write_boxes("line", 1, 1080 * images, 8, (box[]){{1, 1, 0, 0, 1080 * images, 8, 255}, {0}});
    char settings[128];
    snprintf(settings, sizeof settings, "job.printer=hopping-light process.strategy=%s", strategy);
    dv_result *result = simulate("line", settings);
    const double time_s = total_s(result);
    dv_result_free(result);
    return time_s;
}

TEST(one_more_image_area_is_5_times_as_quick) {
    const double hopping_s = line_s(4, "hopping-light") - line_s(3, "hopping-light");
    const double stepping_s = line_s(4, "step-repeat") - line_s(3, "step-repeat");
    assert_near(hopping_s, 0.8, 1e-6);
    assert_near(line_s(4, "moving-light") - line_s(3, "moving-light"), 0.8, 1e-6);
    assert_near(stepping_s, 4.086, 0.0005);
    assert_near(stepping_s / hopping_s, 5.1, 0.01);
    assert_near(json_number_at(dryvat("calc speedup --printer hopping-light --json").json, "speedup"),
                stepping_s / hopping_s, 1e-5);
    const json_t *slow =
        dryvat("calc speedup --printer hopping-light --set stage.xy_speed_mm_s=5 --json").json;
    assert_near(json_number_at(slow, "speedup"), (0.8 + 10.8 / 5 + 5 / 4.0) / (10.8 / 5), 1e-9);
}

TEST(the_strip_takes_159_frames_and_is_lit_evenly) {
    dv_result *result = simulate(SCENARIO("strip"), "");
    assert_near(total_s(result), 22.65, 1e-6);
    assert_near(find_figure(result, "scan.frames"), 159, 0);
    assert_near(find_figure(result, "scan.refresh_hz"), 10, 1e-5);
    assert_near(find_figure(result, "scan.curing_rate_mm3_s"), 0.1 * 19.2 * 13.5, 1e-4);
    assert_near(find_figure(result, "scan.tilt_deg"), 0.3516, 0.00005);
    assert_near(find_figure(result, "scan.focus_error_um"), 35.03, 0.005);
    assert_int_equal(dv_result_summary(result)->errors + dv_result_summary(result)->warnings, 0);
    // Eight frames of 0.1 s, less a fly-back of 1 ms each, at 10 mW/cm2.
    enum { SAMPLES = 41020 };
    static float doses[SAMPLES];
    dv_part *part = dv_part_open(result, &failure);
    const dv_plane line = {{0.05, 9.6, 0.1}, {0.005, 0, 0}, {0, 0, 0}, SAMPLES, 1};
    assert_done(part && dv_part_sample(part, DV_FIELD_EXPOSURE, &line, doses, &failure));
    for (int i = 0; i < SAMPLES; i++) {
        assert_near(doses[i], 8 * 0.099 * 10, 0.002);
    }
    dv_part_close(part);
    dv_result_free(result);
}

TEST(compare_sets_the_strategies_side_by_side) {
    const json_t *json = dryvat("compare %s --json", SCENARIO("strip")).json;
    assert_int_equal(json_array_size(json_at(json, "runs")), 3);
    assert_string_equal(json_string_value(json_at(json, "runs/0/strategy")), "step-repeat");
    assert_near(json_number_at(json, "runs/0/total_s"), 74.35, 0.005);
    assert_near(json_number_at(json, "runs/0/speedup"), 1, 0);
    assert_near(json_number_at(json, "runs/0/image_area_s"), 4.086, 0.0005);
    assert_near(json_number_at(json, "runs/1/refresh_hz"), 1350, 0.001);
    assert_near(json_number_at(json, "runs/1/errors"), 1, 0);
    assert_string_equal(json_string_value(json_at(json, "runs/2/z_mode")), "layerwise");
    assert_near(json_number_at(json, "runs/2/speedup"), 74.35 / 22.65, 0.001);
    assert_near(json_number_at(json, "runs/2/saved_percent"), 69.5, 0.05);
    assert_near(json_number_at(json, "runs/2/errors") + json_number_at(json, "runs/2/warnings"), 0, 0);
}

TEST(calc_tilt_gives_the_errors_of_a_hop) {
    const json_t *json = dryvat("calc tilt --printer hopping-light --json").json;
    assert_near(json_number_at(json, "tilt_deg"), 0.3516, 0.00005);
    assert_near(json_number_at(json, "size_error_um"), 0.2033, 0.00005);
    assert_near(json_number_at(json, "focus_error_um"), 35.03, 0.005);
    assert_near(json_number_at(json, "depth_of_focus_um"), 95.28, 0.005);
    assert_near(json_number_at(json, "max_marching_mm"), 1.801, 0.0005);
    assert_near(json_number_at(json, "exact_ratio_deg_mm"), -0.2604, 0.00005);
    // To first order in the tilt t and the half-angle a: h t^2, and the hypotenuse of Dm a^2 and w a t.
    const double tilt = 1.35 / 220;
    const double half_angle = 5.4 / 110;
    assert_near(json_number_at(json, "fan_size_error_um"), 10800 * tilt * tilt, 0.002);
    assert_near(json_number_at(json, "keystone_um"),
                hypot(1350 * half_angle * half_angle, 19200 * half_angle * tilt), 0.01);
    const outcome unnamed = dryvat("calc tilt");
    assert_int_equal(unnamed.status, 2);
    assert_contains(unnamed.err, "projector.columns");
}

TEST(defocus_begins_at_a_march_of_1801_um) {
    write_boxes("bar", 1, 1500, 8, (box[]){{1, 1, 0, 0, 1500, 8, 255}, {0}});
    dv_result *sharp = simulate("bar", "job.printer=hopping-light process.marching_mm=1.8");
    dv_result *past = simulate("bar", "job.printer=hopping-light process.marching_mm=1.801");
    dv_result *far = simulate("bar", "job.printer=hopping-light process.marching_mm=2.7");
    assert_null(find_finding(sharp, "defocus"));
    assert_int_equal(count_findings(past, "defocus"), 1);
    const dv_finding *defocus = find_finding(far, "defocus");
    assert_near(defocus->value,
                1000 * (sqrt(9.6 * 9.6 + 6.75 * 6.75 + 12100) - sqrt(9.6 * 9.6 + 5.4 * 5.4 + 12100)), 0.01);
    assert_near(defocus->limit, 95.28 / 2, 0.005);
    assert_contains(defocus->fix, "1.8 or less");
    dv_result_free(sharp);
    dv_result_free(past);
    dv_result_free(far);
}

// On the top face of the coupon's first wall of each kind.
static double wall_um(const dv_result *result, bool along_scan) {
    const dv_interval solid = along_scan
                                  ? measure_one(result, (dv_point){0.6, 10, 0.5}, (dv_point){1.5, 10, 0.5})
                                  : measure_one(result, (dv_point){9, 2.6, 0.5}, (dv_point){9, 3.5, 0.5});
    return 1000 * (solid.end_mm - solid.start_mm);
}

TEST(a_wrong_galvo_ratio_changes_walls_along_the_scan_only) {
    dv_result *wrong = simulate(SCENARIO("miscalibrated-galvo"), "");
    dv_result *exact = simulate(SCENARIO("miscalibrated-galvo"), "galvo.ratio_deg_mm=0.260435");
    const dv_finding *blur = find_finding(wrong, "motion-blur");
    assert_non_null(blur);
    assert_int_equal(blur->severity, DV_ERROR);
    assert_near(blur->value, 135, 0.05);
    assert_null(find_finding(exact, "motion-blur"));
    assert_near(wall_um(exact, true), 100, 6);
    assert_near(wall_um(exact, false), 100, 6);
    assert_near(wall_um(wrong, false), wall_um(exact, false), 0.2);
    // The smeared edge is a ramp, which cures from the share Ec / E of full light on.
    const double smear_um = 135 * 0.99;
    assert_near(wall_um(wrong, true), 100 + smear_um * (1 - 2 * exp(-1.25) / 0.99), 0.5);
    dv_result_free(wrong);
    dv_result_free(exact);
}

static uint8_t paint_grid(int layer, int column, int row, const void *context) {
    (void)context;
    return layer == 1 || column % 40 < 10 || row % 40 < 10 ? 255 : 0;
}

// The walls that a line along the scan meets, between two walls that run beside it.
static size_t count_walls(const dv_result *result, double *worst_error_um) {
    dv_part *part = dv_part_open(result, &failure);
    dv_interval *solid = NULL;
    size_t count = 0;
    assert_done(part && dv_part_measure(part, (dv_point){4.25, 0.55, 0.35}, (dv_point){8.25, 0.55, 0.35},
                                        &solid, &count, &failure));
    *worst_error_um = 0;
    for (size_t i = 0; i < count; i++) {
        *worst_error_um = fmax(*worst_error_um, fabs(1000 * (solid[i].end_mm - solid[i].start_mm) - 100));
    }
    free(solid);
    dv_part_close(part);
    return count;
}

TEST(at_10_hz_moving_light_ruins_the_microgrid_and_hopping_light_prints_it) {
    write_layers("grid", 4, 1210, 120, paint_grid, NULL);
    dv_result *hopping = simulate("grid", "job.printer=hopping-light projector.max_refresh_hz=10");
    dv_result *moving = simulate("grid", "job.printer=hopping-light projector.max_refresh_hz=10 "
                                         "process.strategy=moving-light process.refresh_hz=10");
    double error_um = 0;
    assert_int_equal(dv_result_summary(hopping)->errors + dv_result_summary(hopping)->warnings, 0);
    assert_int_equal(count_walls(hopping, &error_um), 10);
    assert_true(error_um < 6);
    assert_near(find_finding(moving, "motion-blur")->value, 1350, 0.01);
    assert_int_equal(find_finding(moving, "motion-blur")->severity, DV_ERROR);
    assert_non_null(find_finding(moving, "lost-feature"));
    assert_null(find_finding(moving, "refresh-rate"));
    assert_int_equal(count_walls(moving, &error_um), 0);
    dv_result_free(hopping);
    dv_result_free(moving);
}

TEST(a_wrong_pixel_size_leaves_a_seam) {
    dv_result *result = simulate(SCENARIO("miscalibrated-pixel"), "");
    const dv_finding *seam = find_finding(result, "seam");
    assert_int_equal(count_findings(result, "seam"), 1);
    assert_near(seam->value, 98.9, 0.05);
    assert_near(seam->y_mm, 19.2, 1e-9);
    assert_contains(seam->message, "overlap");
    // The plate is lit twice over that width.
    float doses[400];
    dv_part *part = dv_part_open(result, &failure);
    const dv_plane line = {{6.5, 19.0005, 0.2}, {0, 0.001, 0}, {0, 0, 0}, 400, 1};
    assert_done(part && dv_part_sample(part, DV_FIELD_EXPOSURE, &line, doses, &failure));
    double surplus_um = 0;
    for (size_t i = 0; i < DV_COUNT(doses); i++) {
        surplus_um += doses[i] / doses[0] - 1;
    }
    assert_near(surplus_um, 98.9, 0.2);
    dv_part_close(part);
    dv_result_free(result);

    result = simulate(SCENARIO("miscalibrated-pixel"), "projector.true_pixel_um=9.95");
    assert_contains(find_finding(result, "seam")->message, "miss each other by 96 um");
    dv_result_free(result);
    result = simulate(SCENARIO("miscalibrated-pixel"), "projector.pixel_um=10.0515");
    assert_null(find_finding(result, "seam"));
    dv_result_free(result);
}

// Two layers of the microgrid part's size give each term of its 43.
TEST(the_microgrid_part_saves_two_thirds_of_the_time) {
    const double z_cycle_s = (5 / 1.0 + 1 / 100.0) + (4.9 / 2.5 + 2.5 / 100);
    const double y_step_s = 2 * sqrt(19.2 / 4);
    const double hopping_s = 4 * (156 * 0.1 + 2 * 13.5 / 4) + 3 * y_step_s;
    const double stepping_s = 4 * (19 * 0.8 + 18 * 2 * sqrt(10.8 / 4)) + 3 * y_step_s;
    const char *const settings[] = {"process.layer_mm=2.15 resin.dp_um=2000",
                                    "process.layer_mm=2.15 resin.dp_um=2000 process.strategy=step-repeat"};
    double whole_s[2];
    for (int i = 0; i < 2; i++) {
        dv_result *result = simulate(SCENARIO("microgrid"), settings[i]);
        const double layer_s = layer_of(result, 1)->duration_s;
        assert_near(layer_s, i ? stepping_s : hopping_s, 1e-6);
        assert_near(total_s(result) - dv_result_summary(result)->time.z_travel_s, 2 * layer_s, 1e-6);
        whole_s[i] = 43 * layer_s + 42 * z_cycle_s;
        dv_result_free(result);
    }
    assert_near(100 * (1 - whole_s[0] / whole_s[1]), 65.5, 0.05);
}

TEST(a_wrong_pixel_size_smears_a_single_strip) {
    write_boxes("bar", 1, 64, 8, (box[]){{1, 1, 0, 0, 64, 8, 255}, {0}});
    dv_result *result = simulate("bar", "job.printer=hopping-light projector.true_pixel_um=10.5");
    assert_near(find_finding(result, "seam")->value, 1080 * 0.5, 1e-6);
    dv_result_free(result);
}

RUN_TESTS(T(a_wrong_pixel_size_smears_a_single_strip), T(one_more_image_area_is_5_times_as_quick),
          T(the_strip_takes_159_frames_and_is_lit_evenly), T(compare_sets_the_strategies_side_by_side),
          T(calc_tilt_gives_the_errors_of_a_hop), T(defocus_begins_at_a_march_of_1801_um),
          T(a_wrong_galvo_ratio_changes_walls_along_the_scan_only),
          T(at_10_hz_moving_light_ruins_the_microgrid_and_hopping_light_prints_it),
          T(a_wrong_pixel_size_leaves_a_seam), T(the_microgrid_part_saves_two_thirds_of_the_time))
