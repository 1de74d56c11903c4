// Print times out of the engine, against closed forms.
#include "support/support.h"

static const box BLOCK[] = {{1, 99, 4, 4, 20, 10, 255}, {0}};
#define CYCLE                                                                                                \
    "process.exposure_s=2 process.rest_s=1 process.lift_mm=5 process.lift_speed_mm_s=1 "                     \
    "process.retract_speed_mm_s=2.5 stage.z_accel_mm_s2=10 process.layer_mm=0.05 "

TEST(a_layer_takes_its_exposure_rest_lift_and_return) {
    write_boxes("block", 3, 32, 32, BLOCK);
    dv_result *result = simulate("block", CYCLE);
    // Up 5/1 + 1/10, down 4.95/2.5 + 2.5/10.
    assert_near(layer_of(result, 2)->duration_s, 10.33, 1e-9);
    assert_near(layer_of(result, 1)->duration_s, 3, 1e-9);
    assert_near(layer_of(result, 1)->lift_mm, 0, 0);
    assert_near(layer_of(result, 3)->lift_mm, 5, 1e-9);
    assert_near(layer_of(result, 3)->z_mm, 0.15, 0);
    const dv_times time = dv_result_summary(result)->time;
    assert_near(time.exposure_s, 6, 1e-9);
    assert_near(time.wait_s, 3, 1e-9);
    assert_near(time.z_travel_s, 2 * 7.33, 1e-9);
    assert_near(time.exposure_s + time.xy_travel_s + time.z_travel_s + time.wait_s, time.total_s, 1e-9);
    dv_result_free(result);
}

TEST(any_instant_can_be_evaluated) {
    write_boxes("block", 2, 32, 32, BLOCK);
    dv_result *result = simulate("block", CYCLE);
    assert_near(dv_result_state(result, 0.5).light, 0, 0);
    assert_near(dv_result_state(result, 2).light, 1, 0);
    assert_near(dv_result_state(result, 3.05).position_mm[DV_ACTOR_Z], 0.05 + 10 * 0.05 * 0.05 / 2, 1e-9);
    assert_near(dv_result_state(result, 5).position_mm[DV_ACTOR_Z], 0.05 + 1.95, 1e-9);
    assert_near(dv_result_state(result, 9).speed_mm_s[DV_ACTOR_Z], -2.5, 1e-9);
    assert_int_equal(dv_result_state(result, 9).layer, 2);
    dv_result_free(result);
}

static double second_layer_s(const char *settings) {
    write_boxes("block", 3, 32, 32, BLOCK);
    dv_result *result = simulate("block", settings);
    const double duration_s = layer_of(result, 2)->duration_s;
    dv_result_free(result);
    return duration_s;
}

TEST(each_part_of_the_cycle_costs_its_time) {
    const double two_stage_s = (2 / 1.0 + 0.1) + (3 / 3.0 + 0.3) + (3.95 / 2.5 + 0.25) + (1 / 0.5 + 0.05);
    assert_near(second_layer_s(CYCLE "process.lift2_mm=3 process.lift2_speed_mm_s=3 process.retract2_mm=1 "
                                     "process.retract2_speed_mm_s=0.5"),
                3 + two_stage_s, 1e-9);
    assert_near(second_layer_s(CYCLE "process.lift_speed_mm_s=100"), 3 + 2 * sqrt(5 / 10.0) + 2.23, 1e-9);
    assert_near(second_layer_s(CYCLE "process.light_off_s=9"), 3 + 9, 1e-9);
    assert_near(second_layer_s(CYCLE "process.light_off_s=2"), 10.33, 1e-9);
    assert_near(second_layer_s(CYCLE "process.light_off_s=2 printer.delay_includes_motion=off"), 12.33, 1e-9);
    assert_near(second_layer_s(CYCLE "process.rest_before_lift_s=0.5 process.rest_after_lift_s=0.25"), 11.08,
                1e-9);
    assert_near(second_layer_s(CYCLE "printer.recoat_s=4 stage.layer_overhead_s=0.4"), 14.73, 1e-9);
    assert_near(
        second_layer_s("process.exposure_s=2 vat.separation=tilt vat.tilt_s=3 stage.z_accel_mm_s2=10"),
        5 + 0.25 + 0.02, 1e-9);
}

TEST(exposure_fades_from_the_bottom_layers) {
    write_boxes("block", 7, 32, 32, BLOCK);
    dv_result *result = simulate(
        "block",
        "process.exposure_s=2 process.bottom_layers=2 process.bottom_exposure_s=10 process.fade_layers=3");
    const double expected_s[] = {10, 10, 8, 6, 4, 2, 2};
    for (int layer = 1; layer <= 7; layer++) {
        assert_near(layer_of(result, layer)->exposure_s, expected_s[layer - 1], 1e-9);
    }
    dv_result_free(result);
}

TEST(calc_move_has_both_profiles) {
    assert_near(
        json_number_at(dryvat("calc move --printer hopping-light --distance-mm 10.8 --json").json, "time_s"),
        2 * sqrt(10.8 / 4), 1e-9);
    assert_near(
        json_number_at(dryvat("calc move --printer hopping-light --distance-mm 100 --json").json, "time_s"),
        100 / 13.5 + 13.5 / 4, 1e-9);
}

RUN_TESTS(T(a_layer_takes_its_exposure_rest_lift_and_return), T(any_instant_can_be_evaluated),
          T(each_part_of_the_cycle_costs_its_time), T(exposure_fades_from_the_bottom_layers),
          T(calc_move_has_both_profiles))
