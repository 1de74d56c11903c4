// The scanning planner and its findings, on a small projector: 48 x 20 pixels of 0.1 mm.
#include "support/support.h"

#define SMALL                                                                                                \
    "job.printer=hopping-light projector.columns=48 projector.rows=20 projector.pixel_um=100 "               \
    "projector.blur_sigma_um=0 galvo.confusion_um=0.01 galvo.lens_diameter_mm=0.1 process.marching_mm=0.6 "

static const char *const STRATEGIES[] = {"step-repeat", "moving-light", "hopping-light"};

static dv_result *run(const char *job, const char *format, ...) DV_PRINTF(2, 3);
static dv_result *run(const char *job, const char *format, ...) {
    char settings[1024] = SMALL;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(settings + strlen(SMALL), sizeof settings - strlen(SMALL), format, arguments);
    va_end(arguments);
    return simulate(job, settings);
}

enum { COLUMNS = 330, ROWS = 70 };

static void sample_layer(const dv_result *result, int layer, float doses[ROWS][COLUMNS]) {
    dv_part *part = dv_part_open(result, &failure);
    const dv_plane plane = dv_plane_of_window(dv_result_grid(result), (dv_window){0, 0, COLUMNS, ROWS},
                                              layer_of(result, layer)->z_mm);
    assert_done(part && dv_part_sample(part, DV_FIELD_EXPOSURE, &plane, doses[0], &failure));
    dv_part_close(part);
}

TEST(every_lit_pixel_gets_the_dose_whatever_the_march_and_the_speed_limit) {
    static float doses[ROWS][COLUMNS];
    uint64_t seed = 4;
    for (int trial = 0; trial < 60; trial++) {
        box boxes[7] = {0};
        for (int i = 0; i < 6; i++) {
            boxes[i] = (box){1 + i % 2,
                             1 + i % 2,
                             (int)random_below(&seed, COLUMNS),
                             (int)random_below(&seed, ROWS),
                             1 + (int)random_below(&seed, 90),
                             1 + (int)random_below(&seed, 40),
                             255};
        }
        write_boxes("boxes", 2, COLUMNS, ROWS, boxes);
        const uint32_t marching_um = 30 + random_below(&seed, 3000);
        const uint32_t speed_mm_s = 1 + random_below(&seed, 9);
        dv_result *result = run("boxes",
                                "process.strategy=%s process.marching_mm=%ue-3 stage.xy_speed_mm_s=%u "
                                "galvo.flyback_s=0 process.bottom_layers=1 process.bottom_exposure_s=5",
                                STRATEGIES[trial % 3], marching_um, speed_mm_s);
        for (int layer = 1; layer <= 2; layer++) {
            sample_layer(result, layer, doses);
            for (int at = 0; at < ROWS * COLUMNS; at++) {
                const double share = paint_boxes(layer, at % COLUMNS, at / COLUMNS, boxes) / 255.0;
                assert_near(doses[at / COLUMNS][at % COLUMNS], share * (layer == 1 ? 50 : 8), 0.002);
            }
        }
        const dv_times time = dv_result_summary(result)->time;
        assert_near(time.exposure_s + time.xy_travel_s + time.z_travel_s + time.wait_s, time.total_s, 1e-9);
        assert_null(find_finding(result, "out-of-range"));
        assert_null(find_finding(result, "seam"));
        dv_result_free(result);
    }
}

static const box WALLS[] = {
    {1, 1, 10, 0, 3, 20, 255}, {1, 1, 30, 0, 40, 20, 128}, {1, 1, 95, 0, 9, 20, 255}, {0}};

// The oracle: steps through time, and follows the light from the stage and the mirror to each pixel's centre.
static void integrate_row(const dv_result *result, double pixel_mm, double doses[COLUMNS]) {
    const double step_s = 2e-4;
    size_t count = 0;
    const dv_exposure *exposures = dv_result_exposures(result, &count);
    for (int step = 0; step * step_s < dv_result_summary(result)->time.total_s; step++) {
        const dv_machine_state machine = dv_result_state(result, (step + 0.5) * step_s);
        if (machine.exposure < 0) {
            continue;
        }
        const dv_exposure *lit = &exposures[machine.exposure];
        const int first = lit->window.column +
                          lit->step_columns * (int)(((step + 0.5) * step_s - lit->start_s) / lit->period_s);
        const double centre_mm =
            machine.position_mm[DV_ACTOR_X] + 110 * tan(2 * machine.galvo_deg * M_PI / 180);
        for (int column = 0; column < 130; column++) {
            const int own =
                (int)floor((0.1 * (column + 0.5) - centre_mm) / pixel_mm + lit->window.columns / 2.0);
            if (own >= 0 && own < lit->window.columns) {
                doses[column] += 10 * step_s * machine.light * paint_boxes(1, first + own, 10, WALLS) / 255;
            }
        }
    }
}

TEST(merged_frames_give_the_dose_of_the_moving_machine) {
    static float doses[ROWS][COLUMNS];
    static const struct {
        const char *settings;
        double pixel_mm, tolerance_mj_cm2;
    } cases[] = {{"galvo.ratio_deg_mm=-0.1", 0.1, 0.03},
                 {"galvo.ratio_deg_mm=-0.35 process.marching_mm=0.7 stage.xy_speed_mm_s=3", 0.1, 0.03},
                 {"process.strategy=moving-light process.refresh_hz=7", 0.1, 0.03},
                 {"process.strategy=step-repeat projector.true_pixel_um=103", 0.103, 0.03},
                 // The 48 places of an edge are taken as one even smear.
                 {"process.marching_mm=0.1 projector.true_pixel_um=105", 0.105, 0.1}};
    write_boxes("walls", 1, COLUMNS, 20, WALLS);
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        dv_result *result = run("walls", "%s", cases[i].settings);
        double expected[COLUMNS] = {0};
        integrate_row(result, cases[i].pixel_mm, expected);
        sample_layer(result, 1, doses);
        for (int column = 0; column < COLUMNS; column++) {
            assert_near(doses[10][column], expected[column], cases[i].tolerance_mj_cm2);
        }
        dv_result_free(result);
    }
}

TEST(empty_strips_and_tiles_are_skipped_by_every_strategy) {
    // The four corner tiles of a lattice of 5 x 3, then an empty layer.
    write_boxes(
        "corners", 2, 240, 60,
        (box[]){{1, 1, 0, 0, 240, 60, 255}, {1, 1, 48, 0, 144, 60, 0}, {1, 1, 0, 20, 240, 20, 0}, {0}});
    const double frames_a_tile[] = {1, 48 + 47, 8 + 7};
    for (int i = 0; i < 3; i++) {
        dv_result *result = run("corners", "process.strategy=%s process.lift_mm=0", STRATEGIES[i]);
        assert_near(find_figure(result, "scan.frames"), 4 * frames_a_tile[i], 0);
        assert_near(layer_of(result, 2)->duration_s, 0.1 / 1 + 1 / 100.0, 1e-9);
        dv_result_free(result);
    }
}

TEST(a_slow_scan_dashes_over_a_wide_gap) {
    write_boxes("ends", 1, 2448, 20, (box[]){{1, 1, 0, 0, 48, 20, 255}, {1, 1, 2400, 0, 48, 20, 255}, {0}});
    dv_result *result = run("ends", "process.exposure_s=4.8");
    // Two trains of 9 mm at 1 mm/s with their ramps, and the rest of the 240 mm at 13.5 mm/s.
    assert_near(dv_result_summary(result)->time.total_s, 2 * (9 + 0.5) + (240 - 9.25) / 13.5 + 13.5 / 4,
                1e-6);
    dv_result_free(result);
}

TEST(strips_are_serpentine_and_each_layer_starts_where_the_last_ended) {
    write_boxes("plate", 2, 96, 60, (box[]){{1, 2, 0, 0, 96, 60, 255}, {0}});
    dv_result *result = run("plate", "process.strategy=moving-light");
    size_t count = 0;
    const dv_exposure *trains = dv_result_exposures(result, &count);
    const int rows[] = {40, 20, 0, 0, 20, 40};
    assert_int_equal(count, DV_COUNT(rows));
    for (size_t i = 0; i < DV_COUNT(rows); i++) {
        assert_int_equal(trains[i].window.row, rows[i]);
        assert_int_equal(trains[i].step_columns, i % 2 ? -1 : 1);
    }
    assert_near(layer_of(result, 1)->duration_s, 3 * (14.3 / 6 + 2 * 6 / 4.0) + 2 * 2 * sqrt(2 / 4.0), 1e-6);
    assert_near(layer_of(result, 2)->duration_s - dv_result_summary(result)->time.z_travel_s,
                layer_of(result, 1)->duration_s, 1e-6);
    dv_result_free(result);
}

TEST(the_lattice_stays_put_as_the_layers_shrink) {
    write_boxes("steps", 2, 200, 70, (box[]){{1, 1, 3, 5, 150, 60, 255}, {2, 2, 60, 28, 10, 10, 255}, {0}});
    dv_result *result = run("steps", "process.strategy=step-repeat");
    size_t count = 0;
    const dv_exposure *tiles = dv_result_exposures(result, &count);
    assert_int_equal(count, 4 * 3 + 1);
    assert_int_equal(tiles[12].window.column, 3 + 48);
    assert_int_equal(tiles[12].window.row, 25);
    dv_result_free(result);
}

TEST(a_job_that_is_run_again_is_tiled_for_the_new_projector) {
    write_boxes("plate", 1, 96, 60, (box[]){{1, 1, 0, 0, 96, 60, 255}, {0}});
    dv_setup *setup = make_setup(SMALL "process.strategy=step-repeat");
    dv_job *job = dv_job_open("plate", setup, &failure);
    static const char *const rows[] = {"20", "30", "20"};
    for (int i = 0; i < 3; i++) {
        assert_done(dv_setup_set(setup, "projector.rows", rows[i], &failure));
        dv_result *result = dv_simulate(job, setup, NULL, &failure);
        assert_done(result);
        assert_near(find_figure(result, "scan.frames"), i == 1 ? 4 : 6, 0);
        dv_result_free(result);
    }
    dv_job_close(job);
    dv_setup_free(setup);
}

TEST(the_mirror_saws_and_flies_back_in_the_dark) {
    write_boxes("walls", 1, COLUMNS, 20, WALLS);
    dv_result *result = run("walls", "galvo.flyback_s=0.01 stage.xy_accel_mm_s2=1e6");
    size_t count = 0;
    const dv_exposure *frames = dv_result_exposures(result, &count);
    const double peak_deg = 0.3 / 220 * 180 / M_PI;
    for (size_t i = 0; i + 1 < count; i++) {
        assert_near(frames[i].duration_s, 0.09, 1e-8);
        assert_near(dv_result_state(result, frames[i].start_s).galvo_deg, peak_deg, 1e-7);
        assert_near(dv_result_state(result, frames[i].start_s + 0.05).galvo_deg, 0, 1e-7);
        const dv_machine_state flying = dv_result_state(result, frames[i].start_s + 0.095);
        assert_near(flying.galvo_deg, 0.1 * peak_deg, 1e-6);
        assert_near(flying.light, 0, 0);
        assert_near(flying.speed_mm_s[DV_ACTOR_X], 6, 1e-9);
    }
    dv_result_free(result);
}

TEST(scanning_averages_the_light_map_along_x_and_levelling_evens_it_along_y) {
    static float doses[ROWS][COLUMNS];
    write_boxes("plate", 1, COLUMNS, 20, (box[]){{1, 1, 0, 0, COLUMNS, 20, 255}, {0}});
    write_text("along.csv", "8,12\n8,12\n");
    write_text("across.csv", "8,8\n12,12\n");
    dv_result *result = run("plate", "projector.light_map=along.csv galvo.flyback_s=0");
    sample_layer(result, 1, doses);
    for (int column = 0; column < COLUMNS; column++) {
        assert_near(doses[10][column], 8, 0.2);
    }
    assert_null(find_finding(result, "uneven-light"));
    dv_result_free(result);
    for (int leveling = 0; leveling <= 1; leveling++) {
        result = run("plate", "projector.light_map=across.csv process.leveling=%d", leveling);
        sample_layer(result, 1, doses);
        assert_near(doses[19][100] / doses[0][100], leveling ? 1 : 1.5, 0.01);
        dv_result_free(result);
    }
}

TEST(moving_light_keeps_its_frame_rate_and_its_dose) {
    static float doses[ROWS][COLUMNS];
    write_boxes("plate", 1, COLUMNS, 20, (box[]){{1, 1, 0, 0, COLUMNS, 20, 255}, {0}});
    for (int rate_hz = 1; rate_hz <= 60; rate_hz += 6) {
        dv_result *result = run("plate", "process.strategy=moving-light process.refresh_hz=%d", rate_hz);
        const double speed_mm_s = 4.8 / find_figure(result, "scan.image_area_s");
        assert_near(find_figure(result, "scan.refresh_hz"), rate_hz, 1e-4);
        assert_near(find_finding(result, "motion-blur")->value, 1000 * speed_mm_s / rate_hz, 0.01);
        sample_layer(result, 1, doses);
        for (int column = 24; column < COLUMNS - 24; column++) {
            assert_near(doses[10][column], 8, 0.002);
        }
        dv_result_free(result);
    }
}

TEST(the_fix_for_too_many_frames_works) {
    write_boxes("walls", 1, COLUMNS, 20, WALLS);
    dv_result *result = run("walls", "process.marching_mm=0.1");
    const dv_finding *rate = find_finding(result, "refresh-rate");
    assert_int_equal(rate->severity, DV_ERROR);
    assert_near(rate->value, 60, 1e-3);
    assert_contains(rate->fix, "marching_mm to 0.2 or more, or scan at 3 mm/s");
    dv_result_free(result);
    static const char *const fixes[] = {"process.marching_mm=0.2", "stage.xy_speed_mm_s=3"};
    for (size_t i = 0; i < DV_COUNT(fixes); i++) {
        result = run("walls", "process.marching_mm=0.1 %s", fixes[i]);
        assert_null(find_finding(result, "refresh-rate"));
        dv_result_free(result);
    }
}

TEST(each_limit_of_the_machine_is_held) {
    // 23 frames of 0.6 mm and two ramps of 4.5 mm; three strips; a lift of 5 mm from the first layer.
    static const struct {
        const char *key;
        double needed;
    } limits[] = {{"stage.x_travel_mm", 22.8},      {"stage.y_travel_mm", 4},
                  {"stage.z_travel_mm", 5.1},       {"stage.z_max_speed_mm_s", 2.5},
                  {"stage.z_max_accel_mm_s2", 100}, {"galvo.max_angle_deg", 0.3 / 220 * 180 / M_PI}};
    write_boxes("plate", 2, 96, 300, (box[]){{1, 2, 0, 0, 96, 60, 255}, {0}});
    for (size_t i = 0; i < DV_COUNT(limits); i++) {
        dv_result *within = run("plate", "process.rest_s=1 %s=%.9f", limits[i].key, limits[i].needed);
        dv_result *past = run("plate", "%s=%.9f", limits[i].key, 0.99 * limits[i].needed);
        assert_null(find_finding(within, "out-of-range"));
        assert_int_equal(count_findings(past, "out-of-range"), 1);
        assert_int_equal(find_finding(past, "out-of-range")->severity, DV_ERROR);
        assert_near(find_finding(past, "out-of-range")->value, limits[i].needed, 1e-4);
        assert_contains(find_finding(past, "out-of-range")->message, limits[i].key);
        dv_result_free(within);
        dv_result_free(past);
    }
}

TEST(a_machine_job_can_be_too_fast_for_the_stage) {
    write_boxes("bar", 1, 1500, 8, (box[]){{1, 1, 0, 0, 1500, 8, 255}, {0}});
    assert_int_equal(dryvat("plan bar --printer hopping-light -o bar.zip").status, 0);
    dv_result *result = simulate("bar.zip", "stage.xy_speed_mm_s=10");
    assert_near(find_finding(result, "out-of-range")->value, 13.5, 1e-9);
    assert_near(find_finding(result, "out-of-range")->limit, 10, 0);
    dv_result_free(result);
}

TEST(a_static_job_must_fit_the_image) {
    write_boxes("margins", 2, 200, 70, (box[]){{1, 2, 5, 5, 48, 20, 255}, {0}});
    dv_result *result = run("margins", "process.strategy=static");
    assert_null(find_finding(result, "out-of-range"));
    dv_result_free(result);
    write_boxes("margins", 2, 200, 70, (box[]){{1, 2, 5, 5, 48, 20, 255}, {2, 2, 5, 5, 96, 20, 255}, {0}});
    result = run("margins", "process.strategy=static");
    const dv_finding *range = find_finding(result, "out-of-range");
    assert_int_equal(range->first_layer, 2);
    assert_near(range->value, 9.6, 1e-9);
    assert_near(range->limit, 4.8, 1e-9);
    assert_contains(range->fix, "50 %");
    dv_result_free(result);
}

TEST(an_awkward_march_is_mended_with_a_note) {
    static const char *const cases[][2] = {{"process.marching_mm=0.65", "rounded up"},
                                           {"process.marching_mm=0.7", "42 of the 48 columns"},
                                           {"process.marching_mm=9", "longer than the image"},
                                           {"galvo.flyback_s=0.2", "at 1.5 mm/s. The mirror's"}};
    write_boxes("walls", 1, COLUMNS, 20, WALLS);
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        dv_result *result = run("walls", "%s", cases[i][0]);
        assert_int_equal(count_findings(result, "frame-step"), 1);
        assert_contains(find_finding(result, "frame-step")->message, cases[i][1]);
        dv_result_free(result);
    }
}

RUN_TESTS(T(every_lit_pixel_gets_the_dose_whatever_the_march_and_the_speed_limit),
          T(merged_frames_give_the_dose_of_the_moving_machine),
          T(empty_strips_and_tiles_are_skipped_by_every_strategy), T(a_slow_scan_dashes_over_a_wide_gap),
          T(strips_are_serpentine_and_each_layer_starts_where_the_last_ended),
          T(the_lattice_stays_put_as_the_layers_shrink),
          T(a_job_that_is_run_again_is_tiled_for_the_new_projector),
          T(the_mirror_saws_and_flies_back_in_the_dark),
          T(scanning_averages_the_light_map_along_x_and_levelling_evens_it_along_y),
          T(moving_light_keeps_its_frame_rate_and_its_dose), T(the_fix_for_too_many_frames_works),
          T(each_limit_of_the_machine_is_held), T(a_machine_job_can_be_too_fast_for_the_stage),
          T(a_static_job_must_fit_the_image), T(an_awkward_march_is_mended_with_a_note))
