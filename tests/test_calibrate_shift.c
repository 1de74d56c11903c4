// dryvat calibrate shift, on noisy pictures that are drawn from formulas at known places.
#include "support/calibrations.h"
#include "support/raw_png.h"

#include <complex.h>

enum { COLUMNS = 200, ROWS = 150, WAVES = 24 };

// From 0 to 1, at a place from the centre.
typedef double scene(double x, double y);

static double speckle(double x, double y) {
    double sum = 0;
    for (int i = 0; i < WAVES; i++) {
        sum += sin((0.1 + 0.027 * i) * (x * cos(2.4 * i) + y * sin(2.4 * i)) + i * i);
    }
    return 0.5 + sum / WAVES;
}

static double inside(double depth_px) {
    return (1 + tanh(depth_px)) / 2;
}

static double grid(double x, double y) {
    return fmax(inside(2 - fabs(remainder(x, 24))), inside(2 - fabs(remainder(y, 24))));
}

static double dots(double x, double y) {
    return inside(4 - hypot(remainder(x, 20), remainder(y, 20)));
}

static double square(double x, double y) {
    return inside(40 - fabs(x + 10)) * inside(40 - fabs(y));
}

static double stripes(double x, double y) {
    return inside(4 - fabs(remainder(x + y / 3, 20)));
}

static double blank(double x, double y) {
    (void)x;
    (void)y;
    return 0.5;
}

typedef struct shot {
    scene *draw;
    double dx_px, dy_px, scale, angle_deg;
    int bits;        // past 8, they are the low ones of 16
    double noise;    // of full scale
    double vignette; // how much darker the corners are
} shot;

static void take(const char *path, shot view, double gain) {
    static uint64_t seed = 3;
    const double complex turn = view.scale * cexp(I * view.angle_deg * M_PI / 180);
    const double complex corner = CMPLX((COLUMNS - 1) / 2.0, (ROWS - 1) / 2.0);
    dv_bytes lines = {0};
    for (int row = 0; row < ROWS; row++) {
        assert_done(dv_push(&lines, &failure, 0));
        for (int column = 0; column < COLUMNS; column++) {
            const double complex place = CMPLX(column, row) - corner;
            const double complex from = (place - CMPLX(view.dx_px, view.dy_px)) / turn;
            const double light = gain * (0.15 + 0.7 * view.draw(creal(from), cimag(from))) *
                                 (1 - view.vignette * pow(cabs(place / corner), 2));
            const long level =
                lround(((1 << view.bits) - 1) * fmin(fmax(light + view.noise * random_normal(&seed), 0), 1));
            assert_done((view.bits == 8 || dv_push(&lines, &failure, (uint8_t)(level >> 8))) &&
                        dv_push(&lines, &failure, (uint8_t)level));
        }
    }
    dv_bytes png =
        make_raw_png((raw_png){COLUMNS, ROWS, view.bits > 8 ? 16 : 8, 0, lines.items, lines.count}, 0);
    write_bytes(path, png.items, png.count);
    free(png.items);
    free(lines.items);
}

static outcome match(shot moved) {
    take("a.png", (shot){moved.draw, 0, 0, 1, 0, moved.bits, moved.noise, moved.vignette}, 1);
    take("b.png", moved, 0.9);
    return dryvat("calibrate shift a.png b.png --json");
}

static const json_t *assert_recovered(shot moved) {
    const outcome ran = match(moved);
    assert_string_equal(ran.err, "");
    const double misses[] = {json_number_at(ran.json, "dx_px") - moved.dx_px,
                             json_number_at(ran.json, "dy_px") - moved.dy_px,
                             json_number_at(ran.json, "scale") - moved.scale};
    print_message("off by %.3f and %.3f px, and %.5f in scale\n", misses[0], misses[1], misses[2]);
    assert_near(hypot(misses[0], misses[1]), 0, 0.1);
    assert_near(misses[2], 0, 0.0005);
    assert_near(json_number_at(ran.json, "angle_deg"), moved.angle_deg, 0.05);
    return ran.json;
}

TEST(speckle_is_matched_far_off) {
    assert_null(
        json_object_get(assert_recovered((shot){speckle, 61.49, -7.3, 1.005, 0.4, 8, 0.02, 0}), "matches"));
}

TEST(ten_bits_in_sixteen_are_matched_through_a_large_turn) {
    assert_recovered((shot){speckle, -3.25, 11.6, 0.9, -40, 10, 0.02, 0});
}

TEST(a_repeating_pattern_gives_the_smallest_shift_and_says_so) {
    assert_true(json_number_at(assert_recovered((shot){grid, 5.3, -2.6, 1.004, 1, 8, 0.04, 0}), "matches") >
                1);
    assert_recovered((shot){dots, -4.7, 3.1, 0.99, -2, 8, 0.04, 0});
}

TEST(one_square_is_matched_under_dark_corners) {
    assert_recovered((shot){square, 30.35, 2.2, 1.01, 0, 8, 0.01, 0.5});
}

TEST(images_that_fix_no_shift_are_refused) {
    const shot cases[] = {
        {stripes, 2, 0, 1, 0, 8, 0.02, 0}, {blank, 0, 0, 1, 0, 8, 0.05, 0}, {blank, 0, 0, 1, 0, 8, 0, 0}};
    const char *const causes[] = {"striped", "same pattern", "a.png: the image is blank"};
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        const outcome ran = match(cases[i]);
        assert_int_equal(ran.status, 2);
        assert_contains(ran.err, causes[i]);
    }
    take("a.png", cases[0], 1);
    write_layer("b.png", 1, 40, 40, paint_boxes, (const box[]){{1, 1, 9, 9, 9, 9, 255}, {0}});
    assert_contains(dryvat("calibrate shift a.png b.png").err, "differ in size");
    write_text("b.png", "a photo");
    assert_contains(dryvat("calibrate shift a.png b.png").err, "b.png: ");
}

// Half the moves of Xu, Mao et al., with a measured shift among the pairs.
TEST(image_pairs_give_the_papers_ratio_and_pixel) {
    take("home.png", (shot){speckle, 0, 0, 1, 0, 8, 0.02, 0}, 1);
    take("stage.png", (shot){speckle, 122.35 / 2, 0, 1, 0, 8, 0.02, 0}, 1);
    take("galvo.png", (shot){speckle, -94.31 / 2, 0, 1, 0, 8, 0.02, 0}, 1);
    write_text("pairs.csv", "before,after,stage_mm,galvo_deg,mask_px,dx_px\n"
                            "home.png,stage.png,0.5\nhome.png,galvo.png,,0.1\n,,,,50,61.49\n");
    const json_t *fit = dryvat("calibrate galvo pairs.csv --json").json;
    assert_near(json_number_at(fit, "ratio_deg_mm"), -0.2595, 0.0003);
    assert_near(json_number_at(fit, "true_pixel_um"), 10.05, 0.01);
}

RUN_TESTS(T(speckle_is_matched_far_off), T(ten_bits_in_sixteen_are_matched_through_a_large_turn),
          T(a_repeating_pattern_gives_the_smallest_shift_and_says_so),
          T(one_square_is_matched_under_dark_corners), T(images_that_fix_no_shift_are_refused),
          T(image_pairs_give_the_papers_ratio_and_pixel))
