// ChiTuBox zips and CWS, from small files written here.
#include "layer/png.h"
#include "support/support.h"
#include "support/zipped.h"

#include <sys/stat.h>

// Layer n lights 20 x 10n pixels.
static const box STEPS[] = {
    {1, 1, 4, 1, 20, 10, 255}, {2, 2, 4, 1, 20, 20, 255}, {3, 3, 4, 1, 20, 30, 255}, {0}};
#define INSTANT "stage.z_accel_mm_s2=1e9 "
static const double SLACK_S = 1e-6;

#define CHITUBOX_HEADER                                                                                      \
    ";estimatedPrintTime:99\n;volume:0.5\n;layerHeight:0.05\n;resolutionX:32\n;resolutionY:40\n;machineX:1." \
    "6\n"                                                                                                    \
    ";machineY:1\n;normalExposureTime:2\n;bottomLayExposureTime:10\n;bottomLayCount:1\n;totalLayer:3\n"      \
    ";normalLayerLiftHeight:5\n;normalLayerLiftSpeed:60\n;normalDropSpeed:120\n;lightOffTime:1\n"            \
    ";bottomLightOffTime:4\n;START_GCODE_BEGIN\nG21;\nG90;\nM106 S0;\nG28 Z0;\n;START_GCODE_END\n"
#define CHITUBOX_LAYER(image, top, z, ms)                                                                    \
    ";LAYER_START:0\n;currPos:77\nM6054 \"" image "\";show\nG0 Z" top " F60;\nG0 Z" z " F120;\nG4 P1000;\n"  \
    "M106 S255;\nG4 P" ms ";\nM106 S0;\n;LAYER_END\n"
#define TWO_LAYERS                                                                                           \
    CHITUBOX_LAYER("1.png", "5", "0.05", "10000") CHITUBOX_LAYER("2.png", "5.05", "0.1", "2000")
static const double LIFT_S = 5 + 4.95 / 2;

static dv_result *try_chitubox(const char *gcode, const char *settings) {
    mkdir("outer", 0777);
    write_boxes("outer/my job", 3, 32, 40, STEPS);
    write_layer("outer/my job/preview.png", 1, 8, 8, paint_boxes, STEPS);
    write_text("outer/my job/run.gcode", gcode);
    zip_folder("outer", "job.zip");
    return try_simulate("job.zip", settings);
}

static double total_s(dv_result *result) {
    assert_done(result);
    const double time_s = dv_result_summary(result)->time.total_s;
    dv_result_free(result);
    return time_s;
}

static const char WHOLE[] =
    CHITUBOX_HEADER TWO_LAYERS CHITUBOX_LAYER("3.png", "5.1", "0.15", "3000") "G1 Z10.15 F30\nM18\n";

TEST(chitubox_is_replayed_as_written) {
    dv_result *result = try_chitubox(WHOLE, INSTANT);
    assert_done(result);
    const dv_job_info *job = &dv_result_summary(result)->job;
    assert_string_equal(job->format, "chitubox");
    assert_near(job->grid.pixel_x_mm, 0.05, 1e-12);
    assert_near(job->grid.pixel_y_mm, 0.025, 1e-12);
    assert_near(job->stored_time_s, 99, 0);
    assert_near(job->height_mm, 0.15, 0);
    assert_near(layer_of(result, 1)->lift_mm, 5, 1e-9);
    assert_near(layer_of(result, 3)->lit_pixels, 600, 0);
    assert_null(find_finding(result, "header-mismatch"));
    assert_null(find_finding(result, "replanned"));
    assert_near(total_s(result), 3 * (LIFT_S + 1) + 15 + 20, SLACK_S);
}

TEST(a_changed_process_keeps_the_other_values_of_each_layer) {
    dv_result *result = try_chitubox(WHOLE, INSTANT "process.lift_mm=3");
    assert_done(result);
    assert_non_null(find_finding(result, "replanned"));
    assert_near(layer_of(result, 2)->duration_s, 3 + 2.95 / 2 + 1 + 2, SLACK_S);
    assert_near(layer_of(result, 3)->exposure_s, 3, 1e-9);
    dv_result_free(result);
    assert_near(total_s(try_chitubox(WHOLE, INSTANT "process.exposure_s=4")), 3 * (LIFT_S + 1) + 18, SLACK_S);
    assert_near(total_s(try_chitubox(WHOLE, INSTANT "printer.delay_includes_motion=on")), 3 * LIFT_S + 15,
                SLACK_S);
}

TEST(blocks_may_lack_moves_and_show_an_image_again) {
    dv_result *result =
        try_chitubox(CHITUBOX_HEADER TWO_LAYERS
                     ";LAYER_START:2\nM6054 \"2.png\"\nM106 S255\nG4 P500\nM106 S0\n;LAYER_START:3\nM651\n"
                     ";LAYER_START:4\nM6054 \"1.png\"\nM106 S255\nG4 P500\nM106 S0\n",
                     "");
    assert_done(result);
    assert_int_equal(dv_result_summary(result)->job.layers, 4);
    assert_near(layer_of(result, 3)->z_mm, 0.1, 0);
    assert_near(layer_of(result, 3)->lit_pixels, 400, 0);
    assert_contains(find_finding(result, "header-mismatch")->message, "names 3 layers, and the job has 4");
    assert_contains(find_finding(result, "unknown-gcode")->message, "M651 in line 49");
    dv_result_free(result);
}

TEST(empty_blocks_leave_the_header) {
    dv_result *result =
        try_chitubox(CHITUBOX_HEADER ";LAYER_START:0\n;LAYER_END\n;LAYER_START:1\n;LAYER_END\n", INSTANT);
    assert_done(result);
    assert_non_null(find_finding(result, "no-gcode"));
    assert_near(total_s(result), 3 * LIFT_S + 4 + 1 + 1 + 14, SLACK_S);
}

TEST(gcode_that_breaks_off_inside_a_layer_is_refused) {
    assert_refused(
        try_chitubox(CHITUBOX_HEADER TWO_LAYERS ";LAYER_START:2\nM6054 \"3.png\"\nM106 S255\nG4 P25", ""),
        "run.gcode: line 46: the G-code is cut off inside layer 3");
    assert_refused(try_chitubox(CHITUBOX_HEADER TWO_LAYERS ";LAYER_START:2\nM6054 \"3.png\"\nG0 Z5\n", ""),
                   "cut off inside layer 3");
    assert_refused(try_chitubox(CHITUBOX_HEADER "M6054 \"1.png\"\nM106 S255\nG4 P25", ""),
                   "cut off inside layer 1");
    assert_near(total_s(try_chitubox(CHITUBOX_HEADER "M6054 \"1.png\"\nM106 S255\nG4 P2500\nM106 S0", "")),
                2.5, SLACK_S);
}

TEST(an_image_must_be_inside_the_job) {
    write_layer("outside.png", 1, 32, 40, paint_boxes, STEPS);
    assert_refused(try_chitubox(CHITUBOX_HEADER CHITUBOX_LAYER("4.png", "5", "0.05", "1"), ""),
                   "run.gcode: line 25: there is no image \"4.png\"");
    assert_null(try_chitubox(CHITUBOX_HEADER CHITUBOX_LAYER("../../outside.png", "5", "0.05", "1"), ""));
    assert_refused(try_simulate("outer/my job", ""), "there is no image");
}

#define CWS_LAYER(slice, way, back, delay)                                                                   \
    ";<Slice> " slice "\n;<Delay> 2000\n;<Slice> Blank\nG1 Z" way "4 F100\nG1 Z" back                        \
    "3.9 F100\n;<Delay> " delay "\n"
#define CWS_JOB(way, back)                                                                                   \
    ";(Pix per mm X        = 20.00000 px/mm )\n;(X Resolution = 32 )\n;(Y Resolution = 41 )\n"               \
    ";(Layer Thickness = 0,10000 mm )\n;(Z Lift Feed Rate = 100.00000 mm/s )\nG21\nG91\nM17\n" CWS_LAYER(    \
        "0", way, back, "6800") CWS_LAYER("1", way, back, "1000")                                            \
        CWS_LAYER("2", way, back, "6800") "M18\n;<Completed>\n"

static dv_result *run_cws(const char *gcode, const char *settings) {
    mkdir("cws", 0777);
    for (int i = 0; i < 3; i++) {
        char path[64];
        snprintf(path, sizeof path, "cws/part2%04d.png", i);
        write_layer(path, i + 1, 32, 40, paint_boxes, STEPS);
    }
    write_text("cws/part2.gcode", gcode);
    zip_folder("cws", "job.cws");
    return simulate("job.cws", settings);
}

TEST(cws_is_dark_for_the_longer_of_delay_and_motion) {
    const char *const jobs[] = {CWS_JOB("", "-"), CWS_JOB("-", "")};
    for (size_t i = 0; i < DV_COUNT(jobs); i++) {
        dv_result *result = run_cws(jobs[i], INSTANT);
        assert_string_equal(dv_result_summary(result)->job.format, "cws");
        assert_string_equal(dv_settings_get(dv_result_settings(result), "printer.orientation").value,
                            i ? "top-down" : "bottom-up");
        assert_near(dv_settings_get(dv_result_settings(result), "process.lift_speed_mm_s").number, 100 / 60.0,
                    1e-9);
        assert_near(layer_of(result, 1)->z_mm, 0.1, 0);
        assert_near(layer_of(result, 3)->z_mm, 0.3, 0);
        assert_near(layer_of(result, 2)->lift_mm, 4, 1e-9);
        assert_near(layer_of(result, 2)->area_mm2, 1, 1e-9);
        assert_contains(find_finding(result, "header-mismatch")->message, "32 x 41");
        assert_near(total_s(result), 6 + 6.8 + 4.74 + 6.8, SLACK_S);
    }
    dv_result *result = run_cws(jobs[0], INSTANT "process.exposure_s=3");
    assert_near(layer_of(result, 2)->duration_s, 6.8 + 3, SLACK_S);
    assert_near(layer_of(result, 3)->z_mm, 0.3, 0);
    dv_result_free(result);
}

static void paint_blue_pixel(const void *context, int row, uint8_t *pixels) {
    (void)context;
    memset(pixels, 0, 12);
    pixels[2] = row == 0 ? 200 : 0;
}

TEST(cws_may_pack_three_pixels_in_one_and_have_only_slice_conf) {
    dv_bytes png = {0};
    assert_done(dv_png_encode(&png, 4, 2, 3, paint_blue_pixel, NULL, &failure));
    mkdir("mono", 0777);
    write_bytes("mono/a00.png", png.items, png.count);
    write_text("mono/slice.conf", "# xres = 5\nxres = 12\nyres = 2\nxppm = 20\nlayers_expo_ms = 1500\n");
    dv_result *result = simulate("mono", "");
    assert_int_equal(dv_result_grid(result)->columns, 12);
    assert_near(layer_of(result, 1)->gray_sum, 200, 0);
    assert_near(layer_of(result, 1)->exposure_s, 1.5, 0);
    dv_result_free(result);
    assert_int_equal(dryvat("plan mono -o mono.zip").status, 0);
    free(png.items);
    dv_mask mask = read_zipped_png("mono.zip", "1.png");
    assert_int_equal(dv_mask_gray(&mask, 0, 0), 200);
    dv_mask_free(&mask);
}

TEST(tuning_does_not_count_the_closing_move_as_a_gain) {
    total_s(try_chitubox(CHITUBOX_HEADER TWO_LAYERS ";END_GCODE_BEGIN\nG0 Z100 F60\n;END_GCODE_END\n", ""));
    const outcome ran = dryvat("tune job.zip --vary process.rest_before_lift_s=0,1 --json");
    assert_near(json_number_at(ran.json, "untuned_s"), json_number_at(ran.json, "total_s"), SLACK_S);
}

RUN_TESTS(T(tuning_does_not_count_the_closing_move_as_a_gain), T(chitubox_is_replayed_as_written),
          T(a_changed_process_keeps_the_other_values_of_each_layer),
          T(blocks_may_lack_moves_and_show_an_image_again), T(empty_blocks_leave_the_header),
          T(gcode_that_breaks_off_inside_a_layer_is_refused), T(an_image_must_be_inside_the_job),
          T(cws_is_dark_for_the_longer_of_delay_and_motion),
          T(cws_may_pack_three_pixels_in_one_and_have_only_slice_conf))
