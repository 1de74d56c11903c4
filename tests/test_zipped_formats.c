// SL1, UVJ and BYU jobs from small ones written here, and the formats that are refused by name.
#include "support/opened.h"
#include "support/small_jobs.h"
#include "support/zipped.h"

#include <sys/stat.h>

static const double SLACK_S = 1e-6;

TEST(sl1_is_timed_as_its_slicer_reckons) {
    write_sl1("sl1", "expTimeFirst = 10\n");
    mkdir("sl1/thumbnail", 0777);
    write_layer("sl1/thumbnail/thumbnail400x00400.png", 1, 8, 8, paint_pattern, NULL);
    write_layer("sl1/mask.png", 1, 8, 8, paint_pattern, NULL);
    zip_folder("sl1", "job.sl1");
    assert_layers("job.sl1", 3, paint_pattern, NULL, NULL);
    assert_near(simulated_time_s("job.sl1", NO_RAMPS), 3 * (10 + 3 + 0.25), SLACK_S);
    assert_string_equal(stored_setting("job.sl1", "projector.pixel_um"), "50");
    assert_string_equal(stored_setting("job.sl1", "projector.pixel_y_um"), "40");
    assert_string_equal(stored_setting("job.sl1", "job.mirrored"), "x");
    edit_zipped("job.sl1", "prusaslicer.ini", "area_fill = 100", "area_fill = 10");
    assert_near(simulated_time_s("job.sl1", NO_RAMPS), 3 * (10 + 7 + 1 + 0.25), SLACK_S);
    edit_zipped("job.sl1", "prusaslicer.ini", "= fast", "= high_viscosity");
    assert_near(simulated_time_s("job.sl1", NO_RAMPS), 3 * (10 + 10 + 3.5 + 0.25), SLACK_S);
    edit_zipped("job.sl1", "prusaslicer.ini", "pixels_y = 40", "pixels_y = 50");
    assert_contains(message_of("job.sl1", "header-mismatch"),
                    "names 50 x 24 pixels, and the images have 40 x 24");
}

TEST(an_exposure_profile_is_timed_as_the_firmware_reckons) {
    // The firmware's own test expects 15596 ms for two large layers of 1 s.
    write_sl1("sl1", "expTime = 1\nexpTimeFirst = 1\n");
    write_sl1_profile("sl1", 0, "");
    assert_near(simulated_time_s("sl1", ""), 3 * 15.596 / 2, SLACK_S);
    // A small layer has no rest, and goes down in 24 polls of 121 ms instead of 28.
    const double small_s = 15.596 / 2 - 1 - 4 * 0.121;
    write_sl1_profile("sl1", 100, "");
    assert_near(simulated_time_s("sl1", ""), 3 * small_s, SLACK_S);
    // A hop of 5 mm takes 3 polls each way, where the step alone took one.
    write_sl1_profile("sl1", 100, ", \"tower_hop_height_nm\": 5000000, \"delay_after_exposure_ms\": 500");
    assert_near(simulated_time_s("sl1", ""), 3 * (small_s + 5 * 0.121 + 0.5), SLACK_S);
    write_sl1_profile("sl1", 100, ", \"use_tilt\": false");
    assert_near(simulated_time_s("sl1", ""), 3 * (1 + 0.141 + 0.124), SLACK_S);
    write_sl1_profile("sl1", 100, ", \"tower_profile\": \"fast\"");
    assert_refused(try_simulate("sl1", ""),
                   "exposure_profile: below_area_fill: tower_profile names no speed");
}

TEST(newer_sl1_files_fade_from_the_first_layer) {
    write_sl1("sl1", "expTimeFirst = 10\nprinterModel = OTHER\nprusaSlicerVersion = PrusaSlicer-2.10.0\n");
    write_sl1_profile("sl1", 0, "");
    assert_near(simulated_time_s("sl1", NO_RAMPS), 10 + 8 + 6 + 3 * 3.25, SLACK_S);
    write_sl1("sl1", "expTimeFirst = 10\n");
    write_sl1_profile("sl1", 0, "");
    assert_near(simulated_time_s("sl1", ""), 10 + 6 + 2 + 3 * (15.596 / 2 - 1), SLACK_S);
}

TEST(a_calibration_print_has_further_exposures) {
    write_sl1("sl1", "calibrateRegions = 9\ncalibrateTime = 0.5\n");
    assert_near(simulated_time_s("sl1", NO_RAMPS), 3 * (2 + 8 * 0.5 + 3.25), SLACK_S);
    assert_contains(message_of("sl1", "not-modelled"), "9 regions");
}

TEST(an_sl1_must_be_whole) {
    write_sl1("sl1", "expTime = soon\n");
    assert_refused(try_simulate("sl1", ""), "config.ini: expTime: \"soon\" is not a number");
    write_sl1("sl1", "numFast = 1\n");
    assert_contains(message_of("sl1", "header-mismatch"), "names 2 layers, and there are 3 images");
    assert_int_equal(remove("sl1/part200001.png"), 0);
    assert_refused(try_simulate("sl1", ""), "layer 2 is missing: there is no part200001.png");
    write_sl1("sl1", "");
    assert_int_equal(remove("sl1/part200002.png"), 0);
    assert_refused(try_simulate("sl1", ""), "layer 3 is missing");
    assert_int_equal(remove("sl1/config.ini"), 0);
    assert_refused(try_simulate("sl1", ""), "an SL1 job without its config.ini");
}

TEST(uvj_takes_partial_values_for_each_layer) {
    const double plain_s = 24 + 22 + (5.95 + 2 * 4.95) / 2.5;
    write_uvj("uvj", "");
    zip_folder("uvj", "job.uvj");
    assert_layers("job.uvj", 3, paint_pattern, NULL, NULL);
    assert_near(simulated_time_s("job.uvj", NO_RAMPS), plain_s, SLACK_S);
    edit_zipped("job.uvj", "config.json", "\"X\": 40", "\"X\": 20");
    assert_contains(message_of("job.uvj", "header-mismatch"), "20 x 24 pixels");
    write_uvj("uvj", "{\"Z\": 0}, {\"Z\": 0.05, \"Exposure\": {\"LightOnTime\": 3, \"LiftHeight2\": 1, "
                     "\"LiftSpeed2\": 120}},"
                     "{\"Z\": 0.1, \"Exposure\": {\"WaitTimeBeforeCure\": 7}}");
    assert_near(simulated_time_s("uvj", NO_RAMPS), plain_s + 1 + (0.5 + 1 / 2.5) + 7, SLACK_S);
    assert_int_equal(remove("uvj/slice/00000001.png"), 0);
    assert_refused(try_simulate("uvj", ""), "layer 2 is missing");
}

// The waits, and two moves that never reach their speed: 1 mm up at 25 mm/s2 and 0.99 mm down at 11.
static const double BYU_MOVE_S = 0.1 + 0.4 + 0.2 + 0.6 + 0.3;

TEST(byu_repeats_layers_and_moves_with_its_own_acceleration) {
    write_byu("byu",
              "{}, {\"Number of duplications\": 3, \"Image settings list\": [{\"Image file\": \"2.png\"}]}");
    zip_folder("byu", "byu.zip");
    dv_result *result = simulate("byu.zip", "");
    assert_string_equal(dv_result_summary(result)->job.format, "byu");
    assert_near(layer_of(result, 4)->z_mm, 0.04, 0);
    assert_near(dv_result_summary(result)->time.total_s, 4 * (BYU_MOVE_S + 0.6), SLACK_S);
    dv_result_free(result);
}

TEST(byu_exposes_several_images_at_one_height) {
    write_byu(
        "byu",
        "{}, {\"Position settings\": {\"Using named position settings\": \"high\"}, \"Image settings list\": "
        "["
        "{\"Wait after exposure (ms)\": 50}, {\"Image file\": \"2.png\", \"Layer exposure time (ms)\": 250,"
        "\"Wait before exposure (ms)\": 70, \"Using named image settings\": \"bright\"}]}, {}");
    const box halves[] = {{1, 1, 0, 0, 20, 10, 100}, {2, 2, 10, 0, 20, 10, 200}, {0}};
    write_layer("byu/slices/1.png", 1, 40, 24, paint_boxes, halves);
    write_layer("byu/slices/2.png", 2, 40, 24, paint_boxes, halves);
    dv_result *result = simulate("byu", "");
    const dv_layer *second = layer_of(result, 2);
    assert_near(second->z_mm, 0.015, 0);
    assert_near(second->lift_mm, 4, 1e-9);
    assert_near(second->gray_sum, 100 * 100 + 200 * 200, 0);
    assert_near(layer_of(result, 3)->gray_sum, 200 * 100, 0);
    assert_near(second->duration_s, 0.6 + 0.8 + 2 * sqrt(3.995 / 11) + 0.6 + 0.05 + 0.07 + 0.25, SLACK_S);
    const double end_s = second->start_s + second->duration_s;
    assert_near(dv_result_state(result, end_s - 0.1).light, 1, 0);
    assert_near(dv_result_state(result, end_s - 0.5).light, 0.5, 0);
    dv_result_free(result);
}

TEST(byu_expands_groups_and_variables) {
    write_byu("byu", "{\"Using named layer group\": \"pair\", \"Number of duplications\": 2},"
                     "{\"Using named layer group\": \"pair\", \"Variables\": {\"picture\": \"3.png\"}}");
    dv_result *result = simulate("byu", "");
    const int images[] = {0, 1, 0, 1, 0, 2};
    assert_int_equal(dv_result_summary(result)->job.layers, 6);
    for (int i = 0; i < 6; i++) {
        assert_int_equal(layer_of(result, i + 1)->image, images[i]);
    }
    dv_result_free(result);
}

TEST(byu_assumes_its_usual_pixel_unless_told) {
    write_byu("byu", "{}");
    write_layer("byu/slices/1.png", 1, 2560, 1600, paint_boxes, (box[]){{1, 1, 5, 5, 9, 9, 255}, {0}});
    assert_string_equal(stored_setting("byu", "projector.pixel_um"), "7.6");
    dv_result *result = simulate("byu", "job.pixel_um=10");
    assert_near(dv_result_grid(result)->pixel_x_mm, 0.01, 0);
    dv_result_free(result);
}

TEST(byu_names_what_it_refuses) {
    static const char *const cases[][2] = {
        {"{\"Position settings\": {\"Special layer techniques\": {\"Squeeze out resin\": {\"Enable "
         "squeeze\": true}}},"
         "\"Image settings list\": [{\"Image x offset (um)\": 5, \"Image y offset (um)\": 0}]}",
         "does not simulate: Squeeze out resin, Image x offset (um)."},
        {"{\"Image settings list\": [{\"Light engine\": \"a\"}, {\"Light engine\": \"b\"}]}",
         "a second Light engine"},
        {"{\"Number of duplications\": \"${usual * 2}\"}", "does not work out expressions"},
        {"{}, {\"Position settings\": {\"Using named position settings\": \"circle\"}}",
         "layer 2: the Named position"},
        {"{\"Using named layer group\": \"trio\"}", "\"trio\" is not among the Named layer groups"},
        {"{\"Image settings list\": [{\"Image file\": \"../../outside.png\"}]}", "is not in the job"},
        {"{\"Number of duplications\": 1e9}", "the limit of 200000"},
        {"{\"Using named layer group\": \"pair\", \"Number of duplications\": 1, ", "the JSON is damaged"}};
    write_layer("outside.png", 1, 40, 24, paint_pattern, NULL);
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        write_byu("byu", cases[i][0]);
        assert_refused(try_simulate("byu", ""), cases[i][1]);
    }
}

TEST(known_formats_are_refused_by_name_with_a_way_forward) {
    static const char cases[][2][32] = {{"\x07\x01\xFD\x12", "an encrypted CTB file"},
                                        {"\0\0\0\tCXSW3DV2", "CXDLP"},
                                        {"Longer3D", "LGS"},
                                        {"\0\0\0\2\0\x31", "Photon S"},
                                        {"V5.1\7\0\0\0DLP", "GOO"}};
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        write_bytes("job.ctb", cases[i][0], sizeof cases[i][0]);
        assert_refused(try_simulate("job.ctb", ""), cases[i][1]);
        assert_contains(failure.message, "UVtools");
    }
    write_layers("plate", 2, 8, 8, paint_pattern, NULL);
    write_text("plate/plate.json", "{\"LayersCount\": 2}");
    zip_folder("plate", "plate.zip");
    const outcome refused = dryvat("run plate.zip");
    assert_int_equal(refused.status, 2);
    assert_contains(refused.err, "plate.zip: it is a NanoDLP job");
}

TEST(what_the_setup_overrules_gets_a_note) {
    write_sl1("sl1", "");
    write_text("sl1/prusaslicer.ini", "material_print_speed = high_viscosity\n");
    assert_string_equal(message_of("sl1", "replaced"), "");
    dv_result *result = simulate("sl1", "job.printer=prusa-sl1s process.layer_mm=0.15");
    assert_contains(find_finding(result, "replaced")->message, "vat.tilt_s = 10");
    assert_contains(find_finding(result, "stretched")->message, "3 times as tall");
    dv_result_free(result);
}

RUN_TESTS(T(what_the_setup_overrules_gets_a_note), T(sl1_is_timed_as_its_slicer_reckons),
          T(an_exposure_profile_is_timed_as_the_firmware_reckons),
          T(newer_sl1_files_fade_from_the_first_layer), T(a_calibration_print_has_further_exposures),
          T(an_sl1_must_be_whole), T(uvj_takes_partial_values_for_each_layer),
          T(byu_repeats_layers_and_moves_with_its_own_acceleration),
          T(byu_exposes_several_images_at_one_height), T(byu_expands_groups_and_variables),
          T(byu_assumes_its_usual_pixel_unless_told), T(byu_names_what_it_refuses),
          T(known_formats_are_refused_by_name_with_a_way_forward))
