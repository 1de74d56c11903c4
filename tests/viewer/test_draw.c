// The drawing kit: ticks, colour maps, text, and pictures of a part whose shape is known.
#include "draw/place.h"
#include "draw/summary.h"
#include "support/support.h"

static bool is_round(double step) {
    const double leading = step / pow(10, floor(log10(step) + 1e-6));
    return fabs(leading - 1) < 1e-4 || fabs(leading - 2) < 1e-4 || fabs(leading - 5) < 1e-4;
}

TEST(ticks_are_round_and_within_the_axis) {
    uint64_t seed = 8;
    for (int trial = 0; trial < 2000; trial++) {
        const double span = pow(10, random_below(&seed, 1200) / 100.0 - 6);
        const double low = span * (random_below(&seed, 2000) / 10.0 - 100);
        const double most = 5 + random_below(&seed, 20);
        const vz_ticks ticks = vz_axis_ticks((vz_axis){low, low + span, "", VZ_LINEAR}, most);
        assert_in_range(ticks.count, 2, (unsigned)most + 1);
        const double step = ticks.values[1] - ticks.values[0];
        assert_true(is_round(step));
        assert_near(remainder(ticks.values[0], step), 0, 1e-6 * step);
        assert_near(remainder(step * pow(10, ticks.decimals), 1), 0, 1e-4);
        assert_true(ticks.values[0] > low - 1e-5 * step && ticks.values[0] < low + step);
        assert_true(ticks.values[ticks.count - 1] < low + span + 1e-5 * step);
    }
    assert_int_equal(vz_axis_ticks((vz_axis){0.5, 3.5, "", VZ_WHOLE}, 20).count, 3);
    assert_int_equal(vz_axis_ticks((vz_axis){1, 100, "", VZ_LOG}, 20).count, 7);
    assert_int_equal(vz_axis_ticks((vz_axis){0, NAN, "", VZ_LINEAR}, 20).count, 0);
}

// CIE L* of an sRGB colour.
static double lightness(vz_colour colour) {
    static const double weights[] = {0.0722, 0.7152, 0.2126};
    double luminance = 0;
    for (int i = 0; i < 3; i++) {
        const double level = (colour >> 8 * i & 255) / 255.0;
        luminance += weights[i] * (level <= 0.04045 ? level / 12.92 : pow((level + 0.055) / 1.055, 2.4));
    }
    return luminance > 0.008856 ? 116 * cbrt(luminance) - 16 : 903.3 * luminance;
}

TEST(lightness_rises_evenly_along_each_colour_map) {
    for (vz_map map = VZ_GRAYS; map <= VZ_INFERNO; map++) {
        const double darkest = lightness(vz_map_colour(map, 0));
        const double lightest = lightness(vz_map_colour(map, 1));
        assert_true(lightest - darkest > 70);
        for (int i = 1; i <= 40; i++) {
            const double own = lightness(vz_map_colour(map, i / 40.0));
            assert_true(own > lightness(vz_map_colour(map, (i - 1) / 40.0)));
            // The maps are even in CAM02-UCS, from which L* strays a little.
            assert_near(own, darkest + (lightest - darkest) * i / 40, 6);
        }
    }
}

TEST(numbers_read_well) {
    assert_string_equal(vz_number(1234.56, 3).text, "1235");
    assert_string_equal(vz_number(-0.26044, 4).text, "−0.2604");
    assert_string_equal(vz_number(100, 5).text, "100");
    assert_string_equal(vz_decimals(-0.0001, 2).text, "0.00");
    assert_string_equal(vz_with_unit(vz_number(2.5, 3), "um").text, "2.5 µm");
}

// The columns that hold anything but black.
static dv_interval inked_columns(cairo_surface_t *image) {
    dv_interval inked = {INFINITY, 0};
    cairo_surface_flush(image);
    for (int row = 0; row < cairo_image_surface_get_height(image); row++) {
        for (int column = 0; column < cairo_image_surface_get_width(image); column++) {
            if (vz_image_row(image, row)[column] & 0xFFFFFF) {
                inked = (dv_interval){fmin(inked.start_mm, column), fmax(inked.end_mm, column + 1)};
            }
        }
    }
    return inked;
}

TEST(any_text_is_drawn_and_stays_in_its_box) {
    cairo_surface_t *image = vz_image_create(CAIRO_FORMAT_RGB24, 300, 100, &failure);
    vz_canvas canvas = vz_canvas_open(image, &VZ_DARK, 1);
    const vz_style style = {VZ_BODY, 0xFFFFFF, VZ_LEFT};
    const char *text =
        "\xFF\xEF\xBF\xBF\xEF\xB7\x90 <img src=x> %s µµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµµ end";
    vz_text_in(&canvas, (vz_rect){50, 0, 120, 20}, style, text);
    vz_paragraph(&canvas, &(vz_rect){50, 30, 120, 60}, style, text);
    assert_int_equal(cairo_status(canvas.cairo), CAIRO_STATUS_SUCCESS);
    const dv_interval inked = inked_columns(image);
    assert_near(inked.start_mm, 51, 2);
    assert_near(inked.end_mm, 163, 7);
    vz_canvas_close(&canvas);
    cairo_surface_destroy(image);
}

static vz_picture picture_of(const dv_result *result, vz_slice slice) {
    dv_part *part = dv_part_open(result, &failure);
    vz_picture picture;
    assert_done(part && vz_picture_make(&picture, result, part, slice, VZ_FINE_SAMPLES, NULL, &failure));
    dv_part_close(part);
    return picture;
}

static vz_colour colour_at(const vz_picture *picture, int column, int row) {
    return vz_image_row(picture->image, row)[column] & 0xFFFFFF;
}

TEST(a_picture_shows_each_thing_in_its_place) {
    // In 100 um pixels: a post from X = 1 to 2 mm under a roof to 4 mm, and a patch too dim to cure.
    write_boxes(
        "roof", 20, 60, 40,
        (const box[]){
            {1, 20, 10, 10, 10, 10, 255}, {11, 20, 10, 10, 30, 10, 255}, {20, 20, 45, 25, 10, 10, 128}, {0}});
    dv_result *result = simulate("roof", "projector.pixel_um=100 process.layer_mm=0.1");
    // 50 um to a pixel, from X = 0 and Y = 4 mm.
    vz_picture layer = picture_of(result, (vz_slice){VZ_CURED, VZ_CUT_XY, 1.95, {3, 2}, 0.05, 120, 80, 0});
    assert_int_equal(colour_at(&layer, 50, 30), VZ_AS_DESIGNED);
    assert_int_equal(colour_at(&layer, 50, 50), VZ_EMPTY);
    assert_int_equal(colour_at(&layer, 100, 60), VZ_AS_DESIGNED);
    vz_picture_free(&layer);
    // The patch gets 0.5 exp(1.25) Ec, and so cures 56 um of its 100.
    layer = picture_of(result, (vz_slice){VZ_CURED, VZ_CUT_XY, 1.92, {3, 2}, 0.05, 120, 80, 0});
    assert_int_equal(colour_at(&layer, 100, 60), VZ_MISSING);
    vz_picture_free(&layer);
    // Ten layers cure 125 + 100 ln(1 / (1 - 1/e)) = 171 um deep: 71 um under the roof. Rows are 10 um, from Z
    // = 1.2.
    vz_picture section = picture_of(result, (vz_slice){VZ_CURED, VZ_CUT_XZ, 2.5, {3, 1}, 0.01, 10, 40, 0});
    assert_int_equal(colour_at(&section, 5, 19), VZ_AS_DESIGNED);
    assert_int_equal(colour_at(&section, 5, 20), VZ_EXTRA);
    assert_int_equal(colour_at(&section, 5, 26), VZ_EXTRA);
    assert_int_equal(colour_at(&section, 5, 28), VZ_EMPTY);
    vz_picture_free(&section);
    dv_result_free(result);
}

TEST(a_coarse_section_of_the_dose_has_no_false_bands) {
    write_boxes("post", 100, 20, 20, (const box[]){{1, 100, 0, 0, 20, 20, 255}, {0}});
    dv_result *result = simulate("post", "projector.pixel_um=100 process.layer_mm=0.1");
    vz_picture section = picture_of(result, (vz_slice){VZ_DOSE, VZ_CUT_XZ, 1, {1, 4}, 0.21, 3, 30, 0});
    for (int row = 0; row < 30; row++) {
        assert_near(lightness(colour_at(&section, 1, row)), lightness(vz_map_colour(VZ_INFERNO, exp(-0.5))),
                    1);
    }
    vz_picture_free(&section);
    dv_result_free(result);
}

// The top of the time axis for 40 layers of 2 s, of which the first has an exposure of its own.
static double time_axis_top_s(int bottom_s) {
    write_boxes("post", 40, 8, 8, (const box[]){{1, 40, 2, 2, 4, 4, 255}, {0}});
    dv_result *result = simulate(
        "post",
        vz_say("process.exposure_s=2 process.lift_mm=0 process.bottom_layers=1 process.bottom_exposure_s=%d",
               bottom_s)
            .text);
    cairo_surface_t *image = vz_image_create(CAIRO_FORMAT_RGB24, 400, 200, &failure);
    vz_canvas canvas = vz_canvas_open(image, &VZ_LIGHT, 1);
    const double top_s =
        vz_layer_chart(&canvas, (vz_rect){0, 0, 400, 200}, result, NULL, VZ_LAYER_TIME).y.high;
    vz_canvas_close(&canvas);
    cairo_surface_destroy(image);
    dv_result_free(result);
    return top_s;
}

TEST(only_an_outlier_is_left_off_a_chart) {
    assert_near(time_axis_top_s(290), 3, 1);
    assert_near(time_axis_top_s(8), 9, 1);
}

RUN_TESTS(T(ticks_are_round_and_within_the_axis), T(lightness_rises_evenly_along_each_colour_map),
          T(numbers_read_well), T(any_text_is_drawn_and_stays_in_its_box),
          T(a_picture_shows_each_thing_in_its_place), T(a_coarse_section_of_the_dose_has_no_false_bands),
          T(only_an_outlier_is_left_off_a_chart))
