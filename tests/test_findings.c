// The findings on the cured part: each where it is due, and none where it is not.
#include "support/support.h"

// 100 um pixels and layers, so a voxel is 0.001 mm3. One exposure cures 1.25 layers, and a thick roof 1.32.
#define COARSE "projector.pixel_um=100 process.layer_mm=0.1 resin.dp_um=50 projector.blur_sigma_um=0 "
#define KNOWN                                                                                                \
    "projector.pixel_um=50 projector.irradiance_mw_cm2=1 resin.dp_um=100 resin.ec_mj_cm2=1 "                 \
    "projector.blur_sigma_um=20 "

static dv_result *print(const box *boxes, int layers, const char *settings) {
    write_boxes("job", layers, 100, 80, boxes);
    return simulate("job", settings);
}

static void assert_clean(dv_result *result) {
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(result, &count);
    for (size_t i = 0; i < count; i++) {
        if (strcmp(findings[i].kind, "stair-step") != 0) {
            fail_msg("%s: %s", findings[i].kind, findings[i].message);
        }
    }
    dv_result_free(result);
}

TEST(a_flat_base_on_supports_is_no_island) {
    assert_clean(print(
        (const box[]){
            {1, 10, 10, 10, 3, 3, 255}, {1, 10, 70, 60, 3, 3, 255}, {11, 20, 5, 5, 80, 70, 255}, {0}},
        20, COARSE));
}

TEST(a_floating_feature_is_reported_once_at_its_first_layer) {
    dv_result *result = print(
        (const box[]){
            {1, 20, 5, 5, 10, 10, 255}, {6, 12, 50, 20, 10, 10, 255}, {13, 20, 5, 5, 60, 30, 255}, {0}},
        20, COARSE);
    const dv_finding *island = find_finding(result, "island");
    assert_int_equal(count_findings(result, "island"), 1);
    assert_int_equal(island->severity, DV_ERROR);
    assert_int_equal(island->first_layer, 6);
    assert_near(island->value, 10 * 10 * 7 * 0.001, 1e-9);
    assert_near(island->x_mm, 5.5, 0.5);
    assert_near(island->y_mm, 8 - 2.5, 0.06);
    dv_result_free(result);
}

TEST(corners_touch_and_specks_are_notes) {
    assert_clean(
        print((const box[]){{1, 3, 10, 10, 10, 10, 255}, {4, 6, 20, 20, 10, 10, 255}, {0}}, 6, COARSE));
    dv_result *result =
        print((const box[]){{1, 6, 10, 10, 10, 10, 255}, {4, 4, 50, 50, 2, 2, 255}, {0}}, 6, COARSE);
    assert_int_equal(find_finding(result, "island")->severity, DV_NOTE);
    assert_int_equal(dv_result_summary(result)->errors, 0);
    dv_result_free(result);
}

TEST(a_deep_cure_bridges_a_missing_layer_but_later_light_does_not) {
    const box parted[] = {{1, 4, 10, 10, 4, 4, 255}, {6, 30, 8, 8, 40, 40, 255}, {0}};
    // Twice the layer is cured by e^1 times Ec.
    dv_result *result = print(parted, 30, KNOWN "process.exposure_s=2.9");
    assert_null(find_finding(result, "island"));
    dv_result_free(result);
    result = print(parted, 30, KNOWN "process.exposure_s=2.5");
    assert_int_equal(find_finding(result, "island")->first_layer, 6);
    dv_result_free(result);
}

static uint8_t paint_rain(int layer, int column, int row, const void *context) {
    (void)context;
    return (layer > 2 && column % 10 < 4 && row % 10 < 4) || (column > 96 && row > 76) ? 255 : 0;
}

TEST(many_like_features_make_one_finding) {
    write_layers("rain", 6, 100, 80, paint_rain, NULL);
    dv_result *result = simulate("rain", COARSE);
    assert_int_equal(count_findings(result, "island"), 1);
    assert_int_equal(find_finding(result, "island")->count, 80);
    dv_result_free(result);
}

static const box BLOCK[] = {{1, 8, 20, 20, 40, 40, 255}, {0}};

TEST(undercure_starts_where_the_depth_falls_below_the_layer) {
    assert_clean(print(BLOCK, 8, KNOWN "process.exposure_s=1.65"));
    dv_result *result = print(BLOCK, 8, KNOWN "process.exposure_s=1.6");
    const dv_finding *undercure = find_finding(result, "undercure");
    assert_int_equal(undercure->severity, DV_ERROR);
    assert_near(undercure->value, 100 * log(1.6), 1e-4);
    assert_contains(undercure->fix, "1.65 s"); // e^0.5 = 1.6487
    assert_int_equal(dv_result_summary(result)->errors + dv_result_summary(result)->warnings, 1);
    dv_result_free(result);
}

TEST(an_exposure_of_zero_is_one_error) {
    dv_result *result = print(BLOCK, 8, "process.exposure_s=0");
    assert_int_equal(find_finding(result, "undercure")->severity, DV_ERROR);
    assert_int_equal(dv_result_summary(result)->errors + dv_result_summary(result)->warnings, 1);
    assert_near(dv_result_summary(result)->cured_ml, 0, 0);
    dv_result_free(result);
}

TEST(an_error_on_assumed_values_is_softened_within_a_factor_of_two) {
    // With no resin, the default 3 s cure 62.5 um whatever --set says. So t cures 62.5 + 100 ln(t / 3).
    dv_result *result = print(BLOCK, 8, "process.exposure_s=2.2");
    assert_near(find_finding(result, "undercure")->value, 62.5 + 100 * log(2.2 / 3), 1e-4);
    assert_int_equal(find_finding(result, "undercure")->severity, DV_WARNING);
    assert_contains(find_finding(result, "undercure")->message, "assumed resin.dp_um");
    dv_result_free(result);
    result = print(BLOCK, 8, "process.exposure_s=2");
    assert_int_equal(find_finding(result, "undercure")->severity, DV_ERROR);
    dv_result_free(result);
}

TEST(undercure_is_local_and_names_its_layer) {
    dv_result *result = print((const box[]){{1, 12, 10, 10, 70, 40, 255}, {5, 5, 60, 10, 20, 40, 120}, {0}},
                              12, KNOWN "process.exposure_s=3");
    const dv_finding *undercure = find_finding(result, "undercure");
    assert_int_equal(undercure->first_layer, 5);
    assert_int_equal(undercure->last_layer, 5);
    assert_near(undercure->value, 100 * log(3 * 120 / 255.0), 1e-3);
    assert_near(undercure->x_mm, 3.5, 0.5);
    dv_result_free(result);
    write_text("map.csv", "1.3,0.7\n");
    result = print((const box[]){{1, 4, 5, 10, 90, 40, 255}, {0}}, 4,
                   KNOWN "process.exposure_s=2 projector.light_map=map.csv");
    assert_near(find_finding(result, "undercure")->value, 100 * log(2 * 0.7), 1e-3);
    assert_true(find_finding(result, "undercure")->x_mm > 3.5);
    dv_result_free(result);
}

TEST(a_basin_is_a_suction_cup_of_its_real_size_and_traps_nothing) {
    const box basin[] = {{1, 25, 10, 10, 60, 50, 255}, {6, 25, 20, 20, 40, 30, 0}, {0}};
    dv_result *result = print(basin, 25, COARSE);
    assert_near(find_finding(result, "suction-cup")->value, 40 * 30 * 20 * 1e-6, 1e-9);
    assert_int_equal(find_finding(result, "suction-cup")->first_layer, 6);
    assert_int_equal(find_finding(result, "suction-cup")->severity, DV_WARNING);
    assert_null(find_finding(result, "trapped-resin"));
    dv_result_free(result);
    assert_clean(print(basin, 25, COARSE "printer.orientation=top-down"));
}

TEST(the_plate_seals_a_cup_but_does_not_trap_resin) {
    dv_result *result =
        print((const box[]){{1, 25, 10, 10, 60, 50, 255}, {1, 20, 20, 20, 40, 30, 0}, {0}}, 25, COARSE);
    assert_near(find_finding(result, "suction-cup")->value, 40 * 30 * 20 * 1e-6, 1e-9);
    assert_null(find_finding(result, "trapped-resin"));
    dv_result_free(result);
}

TEST(merged_cavities_trap_resin_unless_one_has_a_drain) {
    box hollow[] = {{1, 30, 5, 5, 90, 60, 255},
                    {4, 20, 10, 10, 30, 50, 0},
                    {4, 20, 60, 10, 30, 50, 0},
                    {15, 20, 10, 10, 80, 50, 0},
                    {0},
                    {0}};
    dv_result *result = print(hollow, 30, COARSE);
    assert_int_equal(count_findings(result, "trapped-resin"), 1);
    assert_near(find_finding(result, "trapped-resin")->value, (2 * 30 * 50 * 11 + 80 * 50 * 6) * 1e-6, 1e-9);
    dv_result_free(result);
    hollow[4] = (box){4, 9, 0, 30, 10, 6, 0};
    result = print(hollow, 30, COARSE);
    assert_null(find_finding(result, "trapped-resin"));
    // The cavity without the drain is sealed until the two merge.
    assert_near(find_finding(result, "suction-cup")->value, 30 * 50 * 11 * 1e-6, 1e-9);
    assert_int_equal(find_finding(result, "suction-cup")->last_layer, 14);
    dv_result_free(result);
}

// Under a thick roof, 3 Ec reach 100 ln(3 / (1 - e^-0.5)) - 50 = 153 um into the channel.
TEST(a_channel_closes_up_to_the_depth_of_the_print_through) {
    dv_result *result = print((const box[]){{1, 40, 10, 10, 60, 40, 255}, {6, 8, 0, 25, 100, 10, 0}, {0}}, 40,
                              KNOWN "process.exposure_s=3");
    assert_int_equal(count_findings(result, "closed-gap"), 1);
    assert_in_range(find_finding(result, "closed-gap")->first_layer, 6, 8);
    dv_result_free(result);
    assert_clean(print((const box[]){{1, 40, 10, 10, 60, 40, 255}, {6, 9, 0, 25, 100, 10, 0}, {0}}, 40,
                       KNOWN "process.exposure_s=3"));
}

TEST(a_narrow_slit_and_a_small_hole_close_from_their_sides) {
    const box pierced[] = {{1, 20, 10, 10, 60, 40, 255},
                           {1, 20, 30, 0, 1, 80, 0},
                           {1, 20, 50, 30, 2, 2, 0},
                           {1, 20, 58, 0, 8, 80, 0},
                           {0}};
    dv_result *result = print(pierced, 20, KNOWN "process.exposure_s=3 projector.blur_sigma_um=50");
    assert_int_equal(count_findings(result, "closed-gap"), 2);
    dv_result_free(result);
    assert_clean(print(pierced, 20, KNOWN "process.exposure_s=3 projector.blur_sigma_um=5"));
}

// One pixel under a blur of two gets erf(0.25 / sqrt 2)^2 = 4 % of full light.
TEST(a_thin_pin_is_lost_and_a_thick_one_is_not) {
    const box pins[] = {
        {1, 4, 10, 10, 70, 50, 255}, {5, 24, 20, 30, 1, 1, 255}, {5, 24, 50, 25, 12, 12, 255}, {0}};
    dv_result *result = print(pins, 24, KNOWN "process.exposure_s=3 projector.blur_sigma_um=100");
    assert_int_equal(count_findings(result, "lost-feature"), 1);
    assert_near(find_finding(result, "lost-feature")->x_mm, 20.5 * 0.05, 1e-9);
    dv_result_free(result);
    assert_clean(print(pins, 24, KNOWN "process.exposure_s=3 projector.blur_sigma_um=10"));
}

static uint8_t paint_graded(int layer, int column, int row, const void *context) {
    (void)layer, (void)context;
    return (uint8_t)(column >= 10 && column < 60 && row >= 10 && row < 50 ? 110 + column + row % 2 : 0);
}

// A gray that falls from full to dark over 8 pixels.
static uint8_t paint_blurred(int layer, int column, int row, const void *context) {
    (void)layer, (void)context;
    return (uint8_t)(255 * fmin(fmax((30 - hypot(column - 40, row - 40)) / 8, 0), 1));
}

TEST(a_graded_area_can_undercure_and_a_blurred_edge_cannot) {
    write_layers("graded", 4, 80, 80, paint_graded, NULL);
    dv_result *result = simulate("graded", KNOWN "process.exposure_s=3");
    assert_near(find_finding(result, "undercure")->value, 100 * log(3 * 125 / 255.0), 1);
    dv_result_free(result);
    write_layers("blurred", 4, 80, 80, paint_blurred, NULL);
    assert_clean(simulate("blurred", KNOWN "process.exposure_s=2"));
}

TEST(a_dim_seam_does_not_set_the_depth_of_an_undercure) {
    dv_result *result = print(
        (const box[]){
            {1, 4, 10, 10, 60, 50, 255}, {1, 4, 28, 10, 1, 50, 37}, {1, 4, 44, 10, 1, 50, 230}, {0}},
        4, KNOWN "process.exposure_s=1.6");
    assert_near(find_finding(result, "undercure")->value, 100 * log(1.6), 1e-3);
    dv_result_free(result);
}

TEST(a_cup_counts_although_later_light_fills_it) {
    const box shallow[] = {{1, 30, 5, 5, 90, 70, 255}, {3, 5, 10, 10, 80, 60, 0}, {0}};
    dv_result *result = print(shallow, 30, COARSE "resin.dp_um=400");
    assert_near(find_finding(result, "suction-cup")->value, 80 * 60 * 3 * 1e-6, 1e-9);
    assert_int_equal(find_finding(result, "suction-cup")->severity, DV_NOTE);
    assert_non_null(find_finding(result, "closed-gap"));
    assert_null(find_finding(result, "trapped-resin"));
    dv_result_free(result);
}

// One inner wall has an anti-aliased edge, which grows the most, and from wall to wall.
TEST(a_rim_that_grows_inside_a_frame_is_no_gap) {
    const box frame[] = {
        {1, 6, 10, 10, 60, 50, 255}, {1, 6, 16, 16, 48, 38, 0}, {1, 6, 16, 16, 1, 38, 100}, {0}};
    assert_clean(print(frame, 6, KNOWN "process.exposure_s=40"));
}

TEST(a_port_through_a_thin_wall_closes_and_a_dim_solid_is_no_gap) {
    dv_result *result = print((const box[]){{1, 40, 10, 10, 60, 8, 255}, {6, 7, 30, 0, 10, 80, 0}, {0}}, 40,
                              KNOWN "process.exposure_s=3");
    assert_int_equal(count_findings(result, "closed-gap"), 1);
    dv_result_free(result);
    assert_clean(print((const box[]){{1, 9, 10, 10, 60, 40, 255}, {1, 9, 30, 20, 20, 20, 120}, {0}}, 9,
                       KNOWN "process.exposure_s=4"));
}

static uint8_t paint_ramp(int layer, int column, int row, const void *along_rows) {
    const int along = along_rows ? row : column;
    return column >= 5 && row >= 5 && column < 75 && row < 75 && along < 70 - 2 * layer ? 255 : 0;
}

// A face that steps s for each layer l has cusps of l s / sqrt(l^2 + s^2).
TEST(stair_steps_have_the_cusp_of_their_slope_and_ledges_none) {
    for (int along_rows = 0; along_rows < 2; along_rows++) {
        write_layers("ramp", 20, 80, 80, paint_ramp, along_rows ? "" : NULL);
        dv_result *result = simulate("ramp", "");
        assert_near(find_finding(result, "stair-step")->value, 50 * 2 / sqrt(5), 0.01);
        dv_result_free(result);
    }
    dv_result *result =
        print((const box[]){{1, 5, 10, 10, 60, 50, 255}, {6, 10, 20, 20, 30, 20, 255}, {0}}, 10, "");
    assert_null(find_finding(result, "stair-step"));
    dv_result_free(result);
}

RUN_TESTS(
    T(a_dim_seam_does_not_set_the_depth_of_an_undercure), T(a_rim_that_grows_inside_a_frame_is_no_gap),
    T(a_graded_area_can_undercure_and_a_blurred_edge_cannot), T(a_cup_counts_although_later_light_fills_it),
    T(a_port_through_a_thin_wall_closes_and_a_dim_solid_is_no_gap), T(a_flat_base_on_supports_is_no_island),
    T(a_floating_feature_is_reported_once_at_its_first_layer), T(corners_touch_and_specks_are_notes),
    T(a_deep_cure_bridges_a_missing_layer_but_later_light_does_not), T(many_like_features_make_one_finding),
    T(undercure_starts_where_the_depth_falls_below_the_layer), T(an_exposure_of_zero_is_one_error),
    T(an_error_on_assumed_values_is_softened_within_a_factor_of_two),
    T(undercure_is_local_and_names_its_layer), T(a_basin_is_a_suction_cup_of_its_real_size_and_traps_nothing),
    T(the_plate_seals_a_cup_but_does_not_trap_resin), T(merged_cavities_trap_resin_unless_one_has_a_drain),
    T(a_channel_closes_up_to_the_depth_of_the_print_through),
    T(a_narrow_slit_and_a_small_hole_close_from_their_sides), T(a_thin_pin_is_lost_and_a_thick_one_is_not),
    T(stair_steps_have_the_cusp_of_their_slope_and_ledges_none))
