// The flow model in whole runs: suction, force, starving and settling.
#include "support/support.h"

#include "models/settling.h"

#define OIL "job.printer=oil-interface projector.pixel_um=100 "
#define RISING OIL "process.z_mode=continuous "

static dv_result *print_bar(int columns, int rows, const char *settings) {
    write_boxes("bar", 3, 420, 420, (box[]){{1, 3, 10, 10, columns, rows, 255}, {0}});
    return simulate("bar", settings);
}

TEST(each_layer_has_its_suction_force_and_safe_speed) {
    const double pascals_per_mm2 = 12 * 0.3 * 0.06 / pow(0.1, 3);
    dv_result *result = print_bar(100, 100, RISING);
    const dv_layer *layer = layer_of(result, 2);
    assert_near(layer->peak_suction_kpa / (1e-3 * pascals_per_mm2 * 7.3671), 1, 0.01);
    assert_near(layer->force_n / (1e-6 * pascals_per_mm2 * 351.44), 1, 0.01);
    assert_near(layer->safe_rise_speed_mm_s, 0.015, 0.0001);
    const double rising_n = layer->force_n;
    dv_result_free(result);

    result = print_bar(100, 100, OIL "process.lift_speed_mm_s=0.6");
    for (int i = 1; i <= 3; i++) {
        assert_near(layer_of(result, i)->force_n / rising_n, 10, 1e-6);
        assert_near(layer_of(result, i)->starved_area_mm2, 0, 0);
    }
    dv_result_free(result);
}

TEST(a_long_wall_starves_within_the_mfd) {
    // phi is d^2/2: 1.805, 1.901 and 2.0 mm2, against 1.842 and 5 % more.
    for (int rows = 38; rows <= 40; rows++) {
        dv_result *result = print_bar(400, rows, RISING);
        assert_int_equal(count_findings(result, "refill"), rows == 40);
        dv_result_free(result);
    }
    dv_result *result = print_bar(400, 48, RISING);
    const dv_finding *finding = find_finding(result, "refill");
    assert_int_equal(finding->severity, DV_WARNING);
    assert_near(finding->value / finding->limit, 2.4 * 2.4 / 2 / 1.8418, 0.01);
    char settings[160];
    snprintf(settings, sizeof settings, RISING "process.rise_speed_mm_s=%g",
             strtod(finding->fix + strlen("Rise at"), NULL));
    dv_result_free(result);
    result = print_bar(400, 48, settings);
    assert_null(find_finding(result, "refill"));
    dv_result_free(result);
}

TEST(the_flow_model_can_be_switched_off) {
    dv_result *result = print_bar(400, 48, RISING "vat.flow_model=off");
    assert_null(find_finding(result, "refill"));
    assert_true(isnan(layer_of(result, 2)->force_n));
    dv_result_free(result);
    result = print_bar(60, 60, RISING "vat.flow_model=off");
    assert_int_equal(find_finding(result, "refill")->severity, DV_ERROR);
    dv_result_free(result);
}

TEST(a_job_that_ran_without_it_can_run_with_it) {
    write_boxes("bar", 3, 420, 420, (box[]){{1, 3, 10, 10, 400, 48, 255}, {0}});
    dv_setup *setup = make_setup(RISING "vat.flow_model=off");
    dv_job *job = dv_job_open("bar", setup, &failure);
    assert_done(job);
    dv_result_free(dv_simulate(job, setup, NULL, &failure));
    assert_done(dv_setup_set(setup, "vat.flow_model", "on", &failure));
    dv_result *result = dv_simulate(job, setup, NULL, &failure);
    assert_done(result);
    assert_non_null(find_finding(result, "refill"));
    dv_result_free(result);
    dv_job_close(job);
    dv_setup_free(setup);
}

// Of radius 6 mm, around 7, 7.
static uint8_t paint_disc(int layer, int column, int row, const void *context) {
    (void)layer, (void)context;
    return hypot(column + 0.5 - 350, row + 0.5 - 350) < 300 ? 255 : 0;
}

static void assert_fields_of_disc(const dv_result *result) {
    const double kpa_per_mm2 = 0.216;
    const double starved_radius_mm = sqrt(36 - 4 * 1.8418);
    assert_near(layer_of(result, 2)->starved_area_mm2 / (M_PI * pow(starved_radius_mm, 2)), 1, 0.02);
    // A slanted section, and a layer.
    const dv_plane planes[] = {{{1.3, 2.7, 0.05}, {0.3, 0.2, 0}, {0, 0, 0.1}, 40, 3},
                               {{0.2, 13.9, 0.15}, {0.35, 0, 0}, {0, -0.35, 0}, 40, 40}};
    dv_part *part = dv_part_open(result, &failure);
    for (size_t i = 0; i < DV_COUNT(planes); i++) {
        float pressures_kpa[1600];
        float starved[1600];
        assert_done(part && dv_part_sample(part, DV_FIELD_PRESSURE, &planes[i], pressures_kpa, &failure) &&
                    dv_part_sample(part, DV_FIELD_STARVED, &planes[i], starved, &failure));
        for (int at = 0; at < 40 * planes[i].rows; at++) {
            const dv_point point = dv_plane_point(&planes[i], at % 40, (int)(at / 40));
            const double radius_mm = hypot(point.x_mm - 7, point.y_mm - 7);
            assert_near(pressures_kpa[at], kpa_per_mm2 * fmax(36 - radius_mm * radius_mm, 0) / 4,
                        0.01 * kpa_per_mm2 * 9);
            assert_true(fabs(radius_mm - starved_radius_mm) < 0.03 ||
                        (starved[at] > 0) == (radius_mm < starved_radius_mm));
        }
    }
    dv_part_close(part);
}

TEST(the_fields_are_those_of_a_disc_in_a_result_and_in_its_trace) {
    write_layers("disc", 3, 700, 700, paint_disc, NULL);
    dv_result *result = simulate("disc", RISING "projector.pixel_um=20");
    assert_fields_of_disc(result);
    assert_done(dv_trace_write(result, "disc.h5", NULL, &failure));
    dv_result_free(result);
    assert_done(result = dv_trace_read("disc.h5", &failure));
    assert_fields_of_disc(result);
    dv_result_free(result);
}

// The equation as it stands, by small implicit steps, along the plate's recorded path.
static double gap_by_small_steps_um(const dv_result *result, double damping_n_s_mm2, double stiffness_n_mm) {
    size_t count = 0;
    const double light_s = dv_result_exposures(result, &count)[1].start_s;
    const double start_s = layer_of(result, 2)->start_s;
    const double step_s = (light_s - start_s) / 100000;
    double gap_mm = 0;
    for (int step = 1; step <= 100000; step++) {
        const dv_machine_state state = dv_result_state(result, start_s + step * step_s);
        const double commanded_mm = state.position_mm[DV_ACTOR_Z] - 0.1;
        const double rate = step_s * stiffness_n_mm * pow(gap_mm, 3) / damping_n_s_mm2;
        gap_mm =
            state.speed_mm_s[DV_ACTOR_Z] > 0 ? commanded_mm : (gap_mm + rate * commanded_mm) / (1 + rate);
    }
    return 1000 * gap_mm;
}

TEST(the_gap_follows_its_equation) {
    const struct {
        double stiffness_n_mm;
        const char *settings;
    } cases[] = {{1000, ""},
                 {30, "process.rest_s=2"},
                 {0.01, "process.rest_s=1"},
                 {40000, "stage.z_accel_mm_s2=10000"},
                 {300, "process.retract2_mm=0.2 process.retract2_speed_mm_s=0.3 process.rest_s=0.1"}};
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        char settings[256];
        snprintf(settings, sizeof settings,
                 OIL "process.lift_mm=2 process.lift_speed_mm_s=10 stage.z_stiffness_n_mm=%g %s",
                 cases[i].stiffness_n_mm, cases[i].settings);
        dv_result *result = print_bar(400, 400, settings);
        const double wanted_um =
            gap_by_small_steps_um(result, 12 * 0.3e-6 * 0.035144 * pow(40, 4), cases[i].stiffness_n_mm);
        assert_near((layer_of(result, 2)->gap_um - 100) / (wanted_um - 100), 1, 0.01);
        assert_int_equal(count_findings(result, "unsettled"), wanted_um > 110);
        dv_result_free(result);
    }
}

TEST(the_advised_rest_is_just_enough) {
    dv_result *result = print_bar(400, 400, OIL "process.rest_s=0.1");
    const dv_finding *finding = find_finding(result, "unsettled");
    assert_int_equal(finding->severity, DV_WARNING);
    assert_int_equal(finding->first_layer, 2);
    assert_near(finding->x_mm, 21, 0.1);
    const double rest_s = strtod(finding->fix + strlen("Rest"), NULL);
    dv_result_free(result);
    for (int is_short = 0; is_short < 2; is_short++) {
        char settings[128];
        snprintf(settings, sizeof settings, OIL "process.rest_s=%g", is_short ? 0.98 * rest_s : rest_s);
        result = print_bar(400, 400, settings);
        assert_int_equal(count_findings(result, "unsettled"), is_short);
        dv_result_free(result);
    }
    result = print_bar(400, 400, OIL "printer.orientation=top-down");
    assert_null(find_finding(result, "unsettled"));
    dv_result_free(result);
}

TEST(a_brief_excess_is_a_warning_only_on_a_known_axis) {
    dv_result *result = print_bar(200, 200, OIL);
    assert_int_equal(find_finding(result, "unsettled")->severity, DV_NOTE);
    dv_result_free(result);
    result = print_bar(200, 200, OIL "stage.z_stiffness_n_mm=1000");
    assert_int_equal(find_finding(result, "unsettled")->severity, DV_WARNING);
    dv_result_free(result);
}

// Two layers of a 6 mm square; the second is made by the given G-code.
static dv_result *replay(const char *second_layer) {
    char text[1024];
    snprintf(
        text, sizeof text,
        "G21\nG90\n;LAYER_START:0\nM6054 \"1.png\"\nG1 Z0.1 F60\nM106 S255\nG4 P2000\nM106 S0\n;LAYER_END\n"
        ";LAYER_START:1\nM6054 \"2.png\"\n%s\nM106 S0\n;LAYER_END\n",
        second_layer);
    write_boxes("edited", 2, 80, 80, (box[]){{1, 2, 10, 10, 60, 60, 255}, {0}});
    write_text("edited/run.gcode", text);
    return simulate("edited", OIL "job.pixel_um=100");
}

TEST(edited_gcode_is_judged_by_what_moved) {
    dv_result *result = replay("M106 S255\nG1 Z0.2 F14.4");
    assert_near(find_finding(result, "refill")->limit, 1.25, 1e-9);
    dv_result_free(result);
    result = replay("M106 S255\nG1 Z0.2 F0.9");
    assert_null(find_finding(result, "refill"));
    dv_result_free(result);
    result = replay("G1 Z1.6 F60\nG1 Z0.2\nM106 S255\nG4 P2000");
    assert_near(find_finding(result, "refill")->value, 1.5, 1e-9);
    dv_result_free(result);
    // The light comes on 0.5 mm before the plate is down.
    result = replay("G1 Z3 F60\nM6063 Z0.2 F60\nM6064 Z0.7\nM106 S255\nG4 P2000");
    assert_near(find_finding(result, "unsettled")->value, 600, 1);
    assert_contains(find_finding(result, "unsettled")->message, "before the retract ends");
    dv_result_free(result);
}

TEST(settling_has_its_limits_right) {
    // Near the layer the excess decays exponentially; in a wide gap, 1 / gap^3 grows by 3 t / tau.
    assert_near(dv_excess_after_rest(1e-4, 3, 2) / 1e-4, exp(-1.5), 1e-3);
    assert_near(pow(dv_excess_after_rest(1e4, 1e-9, 3), -3) / (1e-12 + 1e-9), 1, 0.01);
    // At a steady speed a stiff axis lags by that speed times tau / gap^3.
    const dv_retract retract = {0.1, 1, {{dv_move_make(5, 1, 1e9), 0}}};
    double excess = 0;
    assert_true(dv_retract_excess(&retract, 1e-4, 0.1, &excess));
    assert_near((excess - 1) / (10 * 1e-4 / 8), 1, 0.01);
    for (int power = -12; power <= 18; power++) {
        const double before = power == -12 ? 0 : excess;
        assert_true(dv_retract_excess(&retract, pow(10, power), 0, &excess));
        assert_true(excess >= before - 1e-6 && excess <= 50.001);
    }
}

TEST(hybrid_printing_is_sound_and_between_the_other_two) {
    const char *const names[] = {"tower", "vase", "lamp"};
    const char *const modes[] = {"layerwise", "hybrid", "continuous"};
    for (size_t i = 0; i < DV_COUNT(names); i++) {
        double slower_s = INFINITY;
        for (size_t mode = 0; mode < DV_COUNT(modes); mode++) {
            char path[512];
            char settings[128];
            snprintf(path, sizeof path, SOURCE_DIR "/scenarios/%s.ini", names[i]);
            snprintf(settings, sizeof settings, "projector.pixel_um=400 process.z_mode=%s", modes[mode]);
            dv_result *result = simulate(path, settings);
            assert_int_equal(count_findings(result, "refill"), mode == 2);
            assert_true(dv_result_summary(result)->time.total_s < slower_s / 1.2);
            slower_s = dv_result_summary(result)->time.total_s;
            dv_result_free(result);
        }
    }
}

RUN_TESTS(T(each_layer_has_its_suction_force_and_safe_speed), T(a_long_wall_starves_within_the_mfd),
          T(the_flow_model_can_be_switched_off), T(a_job_that_ran_without_it_can_run_with_it),
          T(the_fields_are_those_of_a_disc_in_a_result_and_in_its_trace), T(the_gap_follows_its_equation),
          T(the_advised_rest_is_just_enough), T(a_brief_excess_is_a_warning_only_on_a_known_axis),
          T(edited_gcode_is_judged_by_what_moved), T(settling_has_its_limits_right),
          T(hybrid_printing_is_sound_and_between_the_other_two))
