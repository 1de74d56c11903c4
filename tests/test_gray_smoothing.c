// Undersides smoothed with gray exposure, held against the design's formula.
#include "support/faces.h"

static const solid OVERHANG = {4, {{1, 2.3}, {8, 3.7}, {8, 6}, {1, 6}}, 0, false};
static const stretch OVERHANG_FACE = {false, 3, 7, 2.1, 0.2, 0.3};

static void write_bracket(solid arm) {
    solid post = POST;
    post.azimuth_deg = arm.azimuth_deg;
    write_solids("bracket.stl", (solid[]){post, arm}, 2);
}

TEST(gray_lands_an_overhang_of_1_in_5_on_the_design) {
    for (solid arm = OVERHANG; arm.azimuth_deg < 200; arm.azimuth_deg += 127) {
        write_bracket(arm);
        const finish stairs = finish_of("bracket.stl", TOP_DOWN, &arm, OVERHANG_FACE);
        const finish smooth = finish_of("bracket.stl", GRAY, &arm, OVERHANG_FACE);
        assert_true(stairs.mean_um < -1400 && smooth.rms_um < stairs.rms_um / 3);
        assert_true(smooth.worst_um < 3);
    }
}

TEST(gray_allows_for_gamma_light_map_and_bottom_layers) {
    write_bracket(OVERHANG);
    write_text("map.csv", "1,1.3,0.8\n0.9,1.4,1\n");
    assert_true(finish_of("bracket.stl",
                          GRAY "projector.gamma=2.2 process.bottom_layers=45 process.bottom_exposure_s=5",
                          &OVERHANG, OVERHANG_FACE)
                    .worst_um < 4);
    dv_result *result =
        simulate("bracket.stl", GRAY "projector.light_map=map.csv projector.columns=100 projector.rows=50");
    assert_true(measure(result, &OVERHANG, OVERHANG_FACE).worst_um < 4);
    dv_result_free(result);
}

TEST(a_part_too_thin_for_the_offset_is_named) {
    const solid blade = {4, {{1, 2.3}, {8, 3.7}, {8, 3.9}, {1, 3.6}}, 0, false};
    write_bracket(blade);
    dv_result *result = simulate("bracket.stl", GRAY);
    const dv_finding *note = find_finding(result, "too-thin");
    assert_non_null(note);
    assert_near(note->x_mm, 8, 0.2);
    assert_near(note->value, 200, 30);
    assert_near(note->limit, 635, 0.5);
    assert_int_equal(dv_result_summary(result)->errors, 0);
    dv_result_free(result);
}

static const solid TAPER = {4, {{1, 3}, {10, 3}, {10, 3.8}, {1, 5.7}}, 0, false};

// No dimmed layer leaves liquid under it. At a stair's blurred edge the caliper may pass a sliver.
static void assert_is_one_solid(const dv_result *result, const solid *arm) {
    dv_part *part = dv_part_open(result, &failure);
    const double turn = arm->azimuth_deg * M_PI / 180;
    int broken = 0;
    for (int i = 0; i < 40; i++) {
        const dv_point from = {(2.5 + 0.17 * i) * cos(turn), (2.5 + 0.17 * i) * sin(turn), 0};
        dv_interval *solid_mm = NULL;
        size_t count = 0;
        assert_done(
            dv_part_measure(part, from, (dv_point){from.x_mm, from.y_mm, 8}, &solid_mm, &count, &failure));
        broken += count != 1;
        free(solid_mm);
    }
    print_message("    %d of 40 lines are broken\n", broken);
    assert_true(broken <= 8);
    dv_part_close(part);
}

TEST(a_thin_tip_is_held_by_its_root) {
    for (solid arm = TAPER; arm.azimuth_deg < 200; arm.azimuth_deg += 127) {
        write_bracket(arm);
        dv_result *result = simulate("bracket.stl", GRAY);
        assert_null(find_finding(result, "island"));
        const dv_finding *note = find_finding(result, "low-underside");
        assert_non_null(note);
        assert_near(note->value, measure(result, &arm, (stretch){false, 2.4, 9.5, 3, 0, 0}).worst_um, 10);
        // Endless layers of 1.15 Ec from 0.7 mm above the underside on.
        assert_true(note->value < 521 * log(1.15 / (1 - exp(-100.0 / 521))) - 700);
        assert_is_one_solid(result, &arm);
        dv_result_free(result);
    }
    write_bracket((solid){4, {{1, 3}, {10, 3}, {10, 5.7}, {1, 5.7}}, 0, false});
    dv_result *result = simulate("bracket.stl", GRAY);
    assert_null(find_finding(result, "low-underside"));
    dv_result_free(result);
}

// The arm is thin enough for the light of the steps' walls to reach its underside.
TEST(the_walls_of_steps_cut_no_grooves_below) {
    const solid arm = {4, {{1, 2}, {6, 3}, {6, 4.2}, {1, 7.2}}, 0, false};
    write_bracket(arm);
    assert_true(finish_of("bracket.stl", GRAY "process.meniscus_smoothing=on", &arm,
                          (stretch){false, 2.5, 5.6, 1.8, 0.2, 0})
                    .worst_um < 25);
}

// A strut of one pixel that leans, under a slab.
static uint8_t paint_strut(int layer, int column, int row, const void *context) {
    (void)context;
    return layer > 40 || (column == 4 + layer / 2 && row == 4) ? 255 : 0;
}

TEST(an_island_that_gray_causes_says_so) {
    write_layers("strut", 50, 32, 10, paint_strut, NULL);
    dv_result *result = simulate("strut", GRAY);
    const dv_finding *island = find_finding(result, "island");
    assert_true(island && strstr(island->fix, "gray_smoothing = off") && !strstr(island->fix, "as long"));
    dv_result_free(result);
    result = simulate("strut", TOP_DOWN);
    assert_null(find_finding(result, "island"));
    dv_result_free(result);
}

// A post, a ring around it in layers 11 and 12, and a roof in the context's layer.
static uint8_t paint_ring(int layer, int column, int row, const void *context) {
    const double radius = hypot(column - 20, row - 20);
    return radius < 5 || layer == *(const int *)context ||
                   ((layer == 11 || layer == 12) && radius > 12 && radius < 16)
               ? 255
               : 0;
}

// One exposure cures 635 um deep.
TEST(an_island_joins_the_part_when_later_light_cures_down_to_it) {
    static const int ROOFS[] = {18, 19};
    static const char *const SAID[] = {"floats until layer 18", "never joins"};
    for (size_t i = 0; i < DV_COUNT(ROOFS); i++) {
        write_layers("ring", ROOFS[i], 40, 40, paint_ring, &ROOFS[i]);
        dv_result *result = simulate("ring", TOP_DOWN);
        const dv_finding *island = find_finding(result, "island");
        assert_true(island && island->first_layer == 11 && strstr(island->message, SAID[i]));
        dv_result_free(result);
    }
}

RUN_TESTS(T(gray_lands_an_overhang_of_1_in_5_on_the_design),
          T(gray_allows_for_gamma_light_map_and_bottom_layers), T(a_part_too_thin_for_the_offset_is_named),
          T(a_thin_tip_is_held_by_its_root), T(the_walls_of_steps_cut_no_grooves_below),
          T(an_island_that_gray_causes_says_so),
          T(an_island_joins_the_part_when_later_light_cures_down_to_it))
