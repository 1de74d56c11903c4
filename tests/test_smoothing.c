// Smooth faces, measured with the caliper on the predicted part and held against the design's formula.
#include "dryvat/meniscus.h"
#include "support/faces.h"

#define ANY_SHAPE "process.shape_tolerance_um=1000 process.kink_tolerance_deg=90 "

static const double TAN_30 = 0.57735026919, PIXEL_MM = 0.10742;

static const solid RAMP = {5, {{0, 0}, {7.8, 0}, {7.8, 4.8}, {4.2 / 0.57735026919, 4.8}, {0, 0.6}}, 0, false};

static const stretch RAMP_FACE = {true, 0.2, 6.2, 0.6, 0.57735026919, 0.3};

TEST(menisci_halve_the_roughness_of_30_degrees_at_any_azimuth) {
    for (solid ramp = RAMP; ramp.azimuth_deg < 360; ramp.azimuth_deg += 127) {
        write_solids("ramp.stl", &ramp, 1);
        const finish stairs = finish_of("ramp.stl", TOP_DOWN, &ramp, RAMP_FACE);
        const finish smooth = finish_of("ramp.stl", MENISCI, &ramp, RAMP_FACE);
        assert_near(stairs.rms_um, 100 / sqrt(12), 2);
        assert_true(smooth.rms_um < stairs.rms_um / 2);
        // The pixels move a wall by a few microns, which the planner does not foresee.
        assert_true(smooth.worst_um < 25 + 5);
    }
}

// Both were derived from the equation alone, for steps that repeat.
TEST(the_part_has_the_meniscus_as_its_surface_and_not_the_design) {
    write_solids("ramp.stl", &RAMP, 1);
    const stretch three_of_ten = {true, 0, 3 / TAN_30, 0.6, TAN_30, 0};
    assert_near(
        finish_of("ramp.stl", MENISCI ANY_SHAPE "process.meniscus_rise_mm=1", &RAMP, three_of_ten).rms_um, 51,
        3);
    dv_result *result = simulate("ramp.stl", MENISCI ANY_SHAPE "process.meniscus_rise_mm=0.6");
    assert_near(measure(result, &RAMP, three_of_ten).rms_um, 11, 1);
    dv_meniscus_profile profile;
    assert_done(dv_calc_meniscus((dv_meniscus_corner){0.6, 0.6 / TAN_30, 0, 25, 1.4}, &profile, &failure));
    for (int i = 1; i < 10; i++) {
        assert_near(surface_mm(result, &RAMP, true, 1.8 / TAN_30 - 0.1 * i, 0),
                    1.8 + dv_meniscus_profile_height_mm(&profile, 0.1 * i), 0.003);
    }
    dv_result_free(result);
}

TEST(a_cone_gets_the_meniscus_of_a_round_wall) {
    const solid cone = {4, {{0, 0}, {5, 0}, {5, 0.65}, {0, 0.65 + 5 * TAN_30}}, 71, true};
    write_solids("cone.stl", &cone, 1);
    dv_result *result = simulate("cone.stl", MENISCI ANY_SHAPE "process.meniscus_rise_mm=0.6");
    const double radius_mm = 5 - 1.75 / TAN_30;
    dv_meniscus_profile round;
    dv_meniscus_profile straight;
    assert_done(
        dv_calc_meniscus((dv_meniscus_corner){0.6, 0.6 / TAN_30, radius_mm, 25, 1.4}, &round, &failure));
    assert_done(dv_calc_meniscus((dv_meniscus_corner){0.6, 0.6 / TAN_30, 0, 25, 1.4}, &straight, &failure));
    double height_mm = 0;
    for (solid turned = {0}; turned.azimuth_deg < 360; turned.azimuth_deg += 18) {
        height_mm += (surface_mm(result, &turned, true, radius_mm + 0.5, 0) - 1.8) / 20;
    }
    assert_near(height_mm, dv_meniscus_profile_height_mm(&round, 0.5), 0.005);
    assert_true(height_mm < dv_meniscus_profile_height_mm(&straight, 0.5) - 0.025);
    dv_result_free(result);
    const stretch flank = {true, 1, 4.8, 0.65 + 5 * TAN_30, -TAN_30, 0};
    assert_true(finish_of("cone.stl", MENISCI, &cone, flank).worst_um < 25 + 5);
}

// The scenario's arcs turn from 25 to 50 degrees and back, and rise 3 mm from a base of 0.5 mm.
TEST(concave_and_convex_faces_keep_the_tolerance) {
    dv_result *result = simulate(SOURCE_DIR "/scenarios/smooth-slopes.ini", "");
    for (int convex = 0; convex < 2; convex++) {
        const double from_rad = (convex ? 50 : 25) * M_PI / 180;
        const double turn_rad = (convex ? -25 : 25) * M_PI / 180;
        const double radius_mm = 3 / (cos(from_rad) - cos(from_rad + turn_rad));
        for (int i = 2; i < 39; i++) {
            const double slope_rad = from_rad + turn_rad * i / 40;
            assert_near(
                surface_mm(result, &RAMP, true, radius_mm * (sin(slope_rad) - sin(from_rad)), 8 + 6 * convex),
                0.5 + radius_mm * (cos(from_rad) - cos(slope_rad)), 0.025 + 0.005);
        }
    }
    dv_result_free(result);
}

static double steps_with(const char *settings) {
    dv_result *result = simulate("ramp.stl", settings);
    const double steps = find_figure(result, "meniscus.steps");
    dv_result_free(result);
    return steps;
}

TEST(each_tolerance_sets_the_steps) {
    write_solids("ramp.stl", &RAMP, 1);
    const double steps = steps_with(MENISCI);
    assert_true(steps_with(MENISCI "process.shape_tolerance_um=6") > 1.4 * steps);
    assert_true(steps_with(MENISCI "process.kink_tolerance_deg=3") > 1.4 * steps);
    assert_true(steps_with(MENISCI ANY_SHAPE) < 0.6 * steps);
}

TEST(each_step_costs_its_rise_wait_and_second_exposure) {
    write_solids("ramp.stl", &RAMP, 1);
    dv_result *plain = simulate("ramp.stl", TOP_DOWN);
    dv_result *result = simulate("ramp.stl", MENISCI "process.meniscus_wait_s=90");
    size_t count = 0;
    const dv_exposure *exposures = dv_result_exposures(result, &count);
    double added_s = 0;
    for (size_t i = 0, floor_layer = 6; i < count; i++) {
        if (exposures[i].on_meniscus) {
            const double wall_um = 100.0 * (exposures[i].layer - (int)floor_layer);
            assert_true(521 * log(exposures[i].duration_s / 3 / 0.29558) > wall_um);
            assert_near(exposures[i].z_mm, 0.1 * exposures[i].layer - 1.5, 1e-9);
            added_s += 2 * (1.5 / 0.5 + 0.5 / 100) + 90 + exposures[i].duration_s;
            floor_layer = (size_t)exposures[i].layer;
        }
    }
    assert_true(added_s > 500);
    assert_near(dv_result_summary(result)->time.total_s - dv_result_summary(plain)->time.total_s, added_s,
                1e-6);
    assert_near(find_figure(result, "meniscus.extra_time_s"), added_s, 1e-5);
    assert_near(find_figure(result, "meniscus.roughness_before_um"), 100 / sqrt(12), 1.5);
    assert_near(find_figure(result, "meniscus.roughness_after_um"), measure(result, &RAMP, RAMP_FACE).rms_um,
                1.5);
    dv_result_free(plain);
    dv_result_free(result);
}

// Against a count of the solid samples at the pixels' centres.
TEST(the_menisci_count_in_the_volume) {
    write_solids("ramp.stl", &RAMP, 1);
    dv_result *result = simulate("ramp.stl", MENISCI ANY_SHAPE);
    dv_part *part = dv_part_open(result, &failure);
    const dv_grid *grid = dv_result_grid(result);
    const dv_window window = {-3, -3, grid->columns + 6, grid->rows + 6};
    float *solid_at = calloc((size_t)window.columns * (size_t)window.rows, sizeof *solid_at);
    assert_true(part && solid_at);
    double volume_ml = 0;
    for (int slice = 0; slice < 192; slice++) {
        const dv_plane plane = dv_plane_of_window(grid, window, 0.025 * (slice + 0.5));
        assert_done(dv_part_sample(part, DV_FIELD_SOLID, &plane, solid_at, &failure));
        for (int i = 0; i < window.columns * window.rows; i++) {
            volume_ml += solid_at[i] * PIXEL_MM * PIXEL_MM * 0.025 / 1000;
        }
    }
    assert_near(dv_result_summary(result)->cured_ml / volume_ml, 1, 0.005);
    free(solid_at);
    dv_part_close(part);
    dv_result_free(result);
}

TEST(a_face_shallower_than_the_contact_angle_is_only_partly_smoothed) {
    const solid ramp = {4, {{0, 0}, {6, 0}, {6, 1.1}, {0, 0.5}}, 0, false};
    write_solids("ramp.stl", &ramp, 1);
    dv_result *result = simulate("ramp.stl", MENISCI);
    // A meniscus of 0.2132 mm on a terrace of 1 mm leaves a sawtooth of 78.7 um.
    assert_near(measure(result, &ramp, (stretch){true, 1, 4, 0.5, 0.1, 0}).rms_um, 78.7 / sqrt(12), 1.5);
    assert_near(find_finding(result, "partly-smoothed")->value, 78.7 / 2, 3);
    dv_result_free(result);
}

TEST(both_fixes_cure_a_partly_smoothed_slope) {
    const solid ramp = {5, {{0, 0}, {8, 0}, {8, 2}, {1.5 / 0.21256, 2}, {0, 0.5}}, 0, false};
    write_solids("ramp.stl", &ramp, 1);
    dv_result *result = simulate("ramp.stl", MENISCI);
    const char *fix = find_finding(result, "partly-smoothed")->fix;
    char settings[2][160];
    snprintf(settings[0], sizeof settings[0], MENISCI "process.layer_mm=%g",
             strtod(strstr(fix, "of ") + 3, NULL));
    snprintf(settings[1], sizeof settings[1], MENISCI "process.shape_tolerance_um=%g",
             strtod(strstr(fix, "= ") + 2, NULL));
    dv_result_free(result);
    for (size_t i = 0; i < DV_COUNT(settings); i++) {
        result = simulate("ramp.stl", settings[i]);
        assert_null(find_finding(result, "partly-smoothed"));
        dv_result_free(result);
    }
}

static stretch write_steep_ramp(double slope_deg) {
    const double slope = tan(slope_deg * M_PI / 180);
    const solid ramp = {
        5, {{0, 0}, {3 / slope + 1, 0}, {3 / slope + 1, 3.5}, {3 / slope, 3.5}, {0, 0.5}}, 0, false};
    write_solids("ramp.stl", &ramp, 1);
    return (stretch){true, 0.3 / slope, 2.9 / slope, 0.5, slope, 0};
}

// Many of their layers hold no pixel's centre.
TEST(steep_slopes_keep_the_tolerance_or_say_that_they_miss_it) {
    static const double SLOPES_DEG[] = {45, 55, 60, 64};
    for (size_t i = 0; i < DV_COUNT(SLOPES_DEG); i++) {
        const finish smooth = finish_of("ramp.stl", MENISCI, &RAMP, write_steep_ramp(SLOPES_DEG[i]));
        assert_true(smooth.worst_um < 25 + 5 && smooth.rms_um < 100 / sqrt(12) / 2);
    }
    const stretch face = write_steep_ramp(64);
    dv_result *result = simulate("ramp.stl", MENISCI "process.shape_tolerance_um=2");
    assert_true(measure(result, &RAMP, face).worst_um > 2 + 5);
    assert_true(find_finding(result, "partly-smoothed")->value > 2 + 5);
    dv_result_free(result);
}

TEST(menisci_leave_thin_layers_no_rougher) {
    for (int slope_deg = 34; slope_deg <= 64; slope_deg += 30) {
        const stretch face = write_steep_ramp(slope_deg);
        assert_true(finish_of("ramp.stl", MENISCI "process.layer_mm=0.02", &RAMP, face).rms_um <
                    20 / sqrt(12));
    }
}

TEST(a_pocket_is_left_stepped_until_it_drains) {
    solid bowl = {4, {{1, 0}, {4, 0}, {4, 0.6 + 3 * TAN_30}, {1, 0.6}}, 0, true};
    const stretch inside = {true, 1.3, 3.2, 0.6 - TAN_30, TAN_30, 0};
    write_solids("bowl.stl", &bowl, 1);
    dv_result *result = simulate("bowl.stl", MENISCI);
    const dv_finding *note = find_finding(result, "undrained-pocket");
    assert_true(note && note->severity == DV_NOTE);
    // The slope in the last layer runs off over the rim.
    assert_near(note->value, M_PI * (pow(1 + 1.6 / TAN_30, 2) - 1), 1.5);
    assert_near(find_figure(result, "meniscus.steps"), 0, 0);
    assert_true(measure(result, &bowl, inside).rms_um > 25);
    dv_result_free(result);
    // On a thin foot across its hole, the resin runs out underneath.
    const solid foot = {4, {{-3, 0}, {-2, 0}, {-2, 0.3}, {-3, 0.3}}, 0, false};
    bowl.outline_mm[0][1] = bowl.outline_mm[1][1] = 0.2;
    write_solids("bowl.stl", (solid[]){bowl, foot}, 2);
    result = simulate("bowl.stl", MENISCI);
    assert_null(find_finding(result, "undrained-pocket"));
    assert_true(measure(result, &bowl, inside).rms_um < 12);
    dv_result_free(result);
}

TEST(a_short_second_exposure_leaves_a_skin) {
    write_solids("ramp.stl", &RAMP, 1);
    dv_result *result = simulate("ramp.stl", MENISCI ANY_SHAPE "process.meniscus_exposure_s=1.2");
    const dv_finding *finding = find_finding(result, "soft-meniscus");
    assert_true(finding && finding->severity == DV_ERROR);
    assert_near(finding->value, 521 * log(1.2 / 3 / 0.29558), 5);
    dv_part *part = dv_part_open(result, &failure);
    dv_interval *solid_mm = NULL;
    size_t count = 0;
    assert_done(
        dv_part_measure(part, (dv_point){1.8, 0, 0}, (dv_point){1.8, 0, 8}, &solid_mm, &count, &failure));
    assert_int_equal(count, 2);
    assert_near(1000 * (solid_mm[1].end_mm - solid_mm[1].start_mm), finding->value, 5);
    free(solid_mm);
    dv_part_close(part);
    dv_result_free(result);
}

TEST(what_cannot_be_smoothed_says_so) {
    write_solids("post.stl", &POST, 1);
    assert_refused(try_simulate("post.stl", "job.printer=dlp-385 process.meniscus_smoothing=on"), "top-down");
    assert_refused(try_simulate("post.stl", MENISCI "process.meniscus_rise_mm=0.05"), "thinner");
    dv_result *result = simulate("post.stl", MENISCI "process.gray_smoothing=on");
    assert_non_null(find_finding(result, "nothing-to-smooth"));
    dv_result_free(result);
}

// The ramp above the overhang, in black and white pixels.
static uint8_t paint_wedge(int layer, int column, int row, const void *context) {
    (void)row, (void)context;
    const double x_mm = (column + 0.5) * PIXEL_MM;
    const double z_mm = 0.1 * layer - 0.05;
    return z_mm < 3.6 + TAN_30 * x_mm && (x_mm < 2 || z_mm > 1.6 + 0.2 * x_mm) ? 255 : 0;
}

TEST(a_job_of_layers_has_its_surface_estimated) {
    write_layers("wedge", 73, 68, 24, paint_wedge, NULL);
    const stretch above = {true, 0.6, 5.6, 3.6, TAN_30, 1.3};
    const stretch below = {false, 2.9, 6.4, 1.6, 0.2, 1.3};
    dv_result *plain = simulate("wedge", TOP_DOWN);
    dv_result *result = simulate("wedge", MENISCI "process.gray_smoothing=on");
    assert_true(measure(result, &RAMP, above).rms_um < measure(plain, &RAMP, above).rms_um / 2);
    const finish underside = measure(result, &RAMP, below);
    assert_true(fabs(underside.mean_um) < 15 && underside.rms_um < measure(plain, &RAMP, below).rms_um / 3);
    dv_result_free(plain);
    dv_result_free(result);
}

TEST(a_trace_and_a_machine_job_give_the_same_part) {
    write_solids("ramp.stl", &RAMP, 1);
    const char *setup = "--printer top-down --resin si500 --set process.meniscus_smoothing=on";
    assert_int_equal(dryvat("run ramp.stl %s -o ramp.h5 --threads 1", setup).status, 0);
    assert_int_equal(dryvat("plan ramp.stl %s -o ramp.zip --threads 3", setup).status, 0);
    dv_result *results[] = {simulate("ramp.stl", MENISCI), dv_trace_read("ramp.h5", &failure),
                            simulate("ramp.zip", "")};
    for (size_t i = 1; i < DV_COUNT(results); i++) {
        assert_done(results[i]);
        assert_near(dv_result_summary(results[i])->time.total_s, dv_result_summary(results[0])->time.total_s,
                    1e-6);
        assert_near(dv_result_summary(results[i])->cured_ml, dv_result_summary(results[0])->cured_ml, 1e-9);
        for (int at = 1; at < 7; at++) {
            assert_near(surface_mm(results[i], &RAMP, true, at, 0),
                        surface_mm(results[0], &RAMP, true, at, 0), 1e-6);
        }
        dv_result_free(results[i]);
    }
    dv_result_free(results[0]);
}

RUN_TESTS(T(menisci_halve_the_roughness_of_30_degrees_at_any_azimuth),
          T(the_part_has_the_meniscus_as_its_surface_and_not_the_design),
          T(a_cone_gets_the_meniscus_of_a_round_wall), T(concave_and_convex_faces_keep_the_tolerance),
          T(each_tolerance_sets_the_steps), T(each_step_costs_its_rise_wait_and_second_exposure),
          T(the_menisci_count_in_the_volume),
          T(a_face_shallower_than_the_contact_angle_is_only_partly_smoothed),
          T(both_fixes_cure_a_partly_smoothed_slope),
          T(steep_slopes_keep_the_tolerance_or_say_that_they_miss_it),
          T(menisci_leave_thin_layers_no_rougher), T(a_pocket_is_left_stepped_until_it_drains),
          T(a_short_second_exposure_leaves_a_skin), T(what_cannot_be_smoothed_says_so),
          T(a_job_of_layers_has_its_surface_estimated), T(a_trace_and_a_machine_job_give_the_same_part))
