// Photon, CTB, GOO and Anycubic files, from small ones written here. Times come from closed forms.
#include "support/opened.h"
#include "support/sliced.h"

#include <unistd.h>

static const double SLACK_S = 1e-6;

// Of small_sliced: exposures, lifts and returns.
static const double SMALL_S = 24 + (12 + 5 + 5) + (5.95 + 4.95 + 4.95) / 2.5;

typedef struct format {
    const char *path, *name;
    void (*write)(const char *path, const sliced *job);
    int version, planes;
    int (*stored)(int gray);
} format;

static int as_one_plane(int gray) {
    return gray == 255 ? 255 : 0;
}

static int as_four_planes(int gray) {
    return gray < 63 ? 0 : (gray + 1) / 64 * 64 - 1;
}

static int as_seven_bits(int gray) {
    return gray < 2 ? 0 : gray | 1;
}

static int as_four_bits(int gray) {
    return gray / 16 * 17;
}

static int as_sixteen_grays(int gray) {
    return gray / 17 * 17;
}

// The names say nothing of the format.
static const format FORMATS[] = {{"a", "photon", write_chitu, 2, 1, as_one_plane},
                                 {"b", "photon", write_chitu, 2, 4, as_four_planes},
                                 {"c", "ctb", write_chitu, 2, 0, as_seven_bits},
                                 {"d", "ctb", write_chitu, 3, 0, as_seven_bits},
                                 {"e", "ctb", write_chitu, 4, 0, as_seven_bits},
                                 {"f", "ctb", write_chitu, 5, 0, as_seven_bits},
                                 {"g", "goo", write_goo, 3, 0, NULL},
                                 {"h", "anycubic", write_anycubic, 1, 4, as_four_planes},
                                 {"i", "anycubic", write_anycubic, 1, 0, as_four_bits},
                                 {"j", "anycubic", write_anycubic, 515, 0, as_four_bits},
                                 {"k", "anycubic", write_anycubic, 516, 0, as_four_bits},
                                 {"l", "anycubic", write_anycubic, 517, 0, as_four_bits},
                                 {"m", "anycubic", write_anycubic, 518, 0, as_four_bits}};
static const format *const CBDDLP = &FORMATS[0];
static const format *const CTB3 = &FORMATS[3];
static const format *const CTB4 = &FORMATS[4];
static const format *const GOO = &FORMATS[6];
static const format *const ANYCUBIC = &FORMATS[12];

static const char *written(const format *kind, sliced job) {
    job.version = kind->version;
    job.planes = kind->planes;
    kind->write(kind->path, &job);
    return kind->path;
}

TEST(every_version_gives_its_pixels_and_its_time) {
    for (size_t i = 0; i < DV_COUNT(FORMATS); i++) {
        sliced job = small_sliced(0);
        job.seed = i % 2 ? 0xDCD00A5E : 0;
        const char *path = written(&FORMATS[i], job);
        assert_layers(path, 3, paint_pattern, NULL, FORMATS[i].stored);
        dv_result *result = simulate(path, NO_RAMPS);
        const dv_summary *summary = dv_result_summary(result);
        assert_string_equal(summary->job.format, FORMATS[i].name);
        assert_near(summary->job.grid.pixel_x_mm, 0.05, 0);
        assert_near(summary->job.height_mm, 0.15, 0);
        assert_near(summary->job.stored_time_s, SLICED_TIME_S, 0);
        assert_near(summary->job.stored_volume_ml, 0.25, 0);
        assert_near(summary->time.total_s, SMALL_S, SLACK_S);
        assert_null(find_finding(result, "header-mismatch"));
        dv_result_free(result);
        assert_near(simulated_time_s(path, NO_RAMPS "process.exposure_s=3"), SMALL_S + 2, SLACK_S);
    }
}

TEST(long_runs_take_every_length_of_code) {
    static const box lines[] = {{1, 1, 0, 1200, 2000, 1, 255}, {1, 1, 0, 1220, 90, 1, 255}, {0}};
    sliced job = small_sliced(0);
    job.layers = 1;
    job.columns = 2000;
    job.rows = 1230;
    job.paint = paint_boxes;
    job.context = lines;
    for (const format *kind = CTB4; kind <= GOO; kind += GOO - CTB4) {
        dv_mask mask = decode_layer(written(kind, job), 1);
        assert_int_equal(mask.runs.count, 2);
        assert_int_equal(dv_mask_row(&mask, 1200)->end, 2000);
        assert_int_equal(dv_mask_gray(&mask, 89, 1220), 255);
        dv_mask_free(&mask);
    }
}

TEST(photon_version_1_pays_the_printers_peel) {
    sliced job = small_sliced(1);
    job.planes = 1;
    job.z_mm = (double[]){0, 0.05, 0.1};
    job.normal.light_off_s = job.bottom.light_off_s = 1;
    job.own = (sliced_cycle[3]){{.exposure_s = 0}};
    write_chitu("old", &job);
    write_text("printer.ini", "[process]\nlift_mm = 4\nlift_speed_mm_s = 2\nretract_speed_mm_s = 1\n");
    dv_result *result = simulate("old", NO_RAMPS "job.printer=printer.ini");
    assert_near(layer_of(result, 1)->z_mm, 0.05, 0);
    assert_near(dv_result_summary(result)->time.total_s, 24 + 3 * (2 + 3.95), SLACK_S);
    assert_true(isnan(dv_result_summary(result)->job.stored_time_s));
    dv_result_free(result);
}

TEST(two_stages_mean_the_same_in_each_format) {
    sliced job = small_sliced(0);
    job.normal = job.bottom = (sliced_cycle){.exposure_s = 2,
                                             .light = 255,
                                             .lift1_mm = 2,
                                             .lift1_speed = 60,
                                             .lift2_mm = 4,
                                             .lift2_speed = 240,
                                             .retract1_speed = 300,
                                             .retract2_mm = 2,
                                             .retract2_speed = 30};
    const format *const kinds[] = {CTB4, GOO, ANYCUBIC};
    for (size_t i = 0; i < DV_COUNT(kinds); i++) {
        dv_result *result = simulate(written(kinds[i], job), NO_RAMPS);
        assert_near(dv_result_summary(result)->time.total_s, 3 * (2 + 2 + 1 + 3.95 / 5 + 4), SLACK_S);
        assert_near(dv_result_state(result, 2.5).speed_mm_s[DV_ACTOR_Z], 1, 1e-9);
        assert_near(dv_result_state(result, 9).speed_mm_s[DV_ACTOR_Z], -0.5, 1e-9);
        dv_result_free(result);
    }
}

TEST(each_layer_has_its_own_values_and_height) {
    sliced job = small_sliced(0);
    const sliced_cycle own[] = {{.exposure_s = 9, .light = 255, .lift1_speed = 60, .retract1_speed = 60},
                                {.rest_s = 0.5,
                                 .exposure_s = 7,
                                 .light = 51,
                                 .rest_before_lift_s = 0.25,
                                 .lift1_mm = 3,
                                 .lift1_speed = 90,
                                 .rest_after_lift_s = 2,
                                 .retract1_speed = 60},
                                job.normal};
    job.own = own;
    job.z_mm = (double[]){0.1, 0.1, 0.05};
    for (const format *kind = CTB4; kind <= GOO; kind++) {
        dv_result *result = simulate(written(kind, job), NO_RAMPS);
        assert_near(layer_of(result, 2)->duration_s, 0.5 + 7, SLACK_S);
        assert_near(dv_result_state(result, 12).light, 0.2, 1e-6);
        assert_near(layer_of(result, 3)->z_mm, 0.05, 0);
        assert_near(layer_of(result, 3)->start_s, 16.5, SLACK_S);
        assert_near(dv_result_summary(result)->time.total_s, 16.5 + 0.25 + 2 + 2 + 3.05 + 2 + 5 + 4.95 / 2.5,
                    SLACK_S);
        dv_result_free(result);
    }
    // Version 3 has those fields too, but no rests.
    assert_near(simulated_time_s(written(CTB3, job), NO_RAMPS), 16 + 2 + 3.05 + 2 + 5 + 4.95 / 2.5, SLACK_S);
}

TEST(a_light_off_delay_includes_the_motion_or_follows_it) {
    sliced job = small_sliced(0);
    job.normal.light_off_s = job.bottom.light_off_s = 10;
    const double including_s = 24 + (12 + 5.95 / 2.5) + 10 + 10;
    const format *const kinds[] = {CBDDLP, CTB3, GOO};
    for (size_t i = 0; i < DV_COUNT(kinds); i++) {
        const char *path = written(kinds[i], job);
        assert_near(simulated_time_s(path, NO_RAMPS), including_s, SLACK_S);
        assert_near(simulated_time_s(path, NO_RAMPS "printer.delay_includes_motion=off"), SMALL_S + 30,
                    SLACK_S);
    }
    assert_near(simulated_time_s(written(ANYCUBIC, job), NO_RAMPS), SMALL_S + 30, SLACK_S);
    assert_near(simulated_time_s(ANYCUBIC->path, NO_RAMPS "printer.delay_includes_motion=on"), including_s,
                SLACK_S);
}

TEST(a_retract_speed_of_0_is_the_headers) {
    sliced job = small_sliced(0);
    job.bottom.retract1_speed = 0;
    assert_near(simulated_time_s(written(CTB3, job), NO_RAMPS), SMALL_S, SLACK_S);
    assert_near(simulated_time_s(written(GOO, job), NO_RAMPS), SMALL_S, SLACK_S);
}

TEST(placeholder_speeds_mean_a_tilting_vat) {
    sliced job = small_sliced(0);
    job.normal.lift1_mm = job.normal.lift1_speed = job.normal.retract1_speed = 0.05;
    job.bottom.lift1_mm = job.bottom.lift1_speed = job.bottom.retract1_speed = 0.05;
    for (const format *kind = CTB4; kind <= GOO; kind++) {
        assert_string_equal(stored_setting(written(kind, job), "vat.separation"), "tilt");
        assert_near(simulated_time_s(kind->path, NO_RAMPS), 24 + 3 * (4 + 0.25), SLACK_S);
        assert_near(simulated_time_s(kind->path, NO_RAMPS "vat.tilt_s=3"), 24 + 3 * (3 + 0.25), SLACK_S);
    }
}

TEST(pixels_may_be_oblong_and_mirroring_is_reported) {
    sliced job = small_sliced(0);
    job.pixel_x_um = 19;
    job.pixel_y_um = 24;
    const format *const kinds[] = {CTB4, GOO, ANYCUBIC};
    for (size_t i = 0; i < DV_COUNT(kinds); i++) {
        dv_result *result = simulate(written(kinds[i], job), "");
        assert_near(layer_of(result, 1)->area_mm2, layer_of(result, 1)->gray_sum / 255 * 0.019 * 0.024,
                    1e-12);
        assert_null(find_finding(result, "resampled"));
        assert_string_equal(stored_setting(kinds[i]->path, "job.mirrored"), kinds[i] == GOO ? "y" : "x");
        dv_result_free(result);
    }
}

TEST(goo_has_variants) {
    sliced job = small_sliced(0);
    job.little_endian = true;
    assert_near(simulated_time_s(written(GOO, job), NO_RAMPS), SMALL_S, SLACK_S);
    job.little_endian = false;
    job.sixteen_grays = true;
    assert_layers(written(GOO, job), 3, paint_pattern, NULL, as_sixteen_grays);
}

TEST(a_header_that_disagrees_gives_a_note) {
    sliced job = small_sliced(0);
    job.missing_pixels = 50;
    assert_layers(written(CTB4, job), 3, paint_pattern, NULL, as_seven_bits);
    assert_contains(message_of(CTB4->path, "header-mismatch"), "the first by 50");
    assert_refused(try_simulate(written(GOO, job), ""), "layer 1: the image data ends 50 pixels short");
    assert_refused(try_simulate(written(CBDDLP, job), ""), "layer 1: the image data is damaged");
    patch_file(written(CTB4, small_sliced(0)), 68, "\1", 1);
    assert_contains(message_of(CTB4->path, "header-mismatch"), "height of 0.15 mm");
    patch_file(written(GOO, small_sliced(0)), GOO_HEADER_ADDRESS + 3, "\2", 1);
    assert_contains(message_of(GOO->path, "header-mismatch"), "names 2 layers, and the file holds 3");
    patch_file(GOO->path, GOO_HEADER_ADDRESS + 3, "\4", 1);
    assert_contains(message_of(GOO->path, "header-mismatch"), "names 4 layers, and the file holds 3");
}

TEST(short_images_that_point_to_a_wrong_size_are_refused) {
    patch_file(written(CTB4, small_sliced(0)), 52, "\x29", 1);
    assert_refused(try_simulate(CTB4->path, ""),
                   "it gives 41 x 24 pixels, and the first and the last image each hold 24 fewer");
    patch_file(written(CTB4, small_sliced(0)), 56, "\x19", 1);
    assert_refused(try_simulate(CTB4->path, ""), "it gives 40 x 25 pixels");
    patch_file(written(CTB4, small_sliced(0)), 52, "\x61\0\0\0\x61", 5);
    assert_refused(try_simulate(CTB4->path, ""), "it gives 97 x 97 pixels");
    sliced job = small_sliced(0);
    job.missing_pixels = 3 * 40; // whole rows and whole columns, but the header's pixels are square
    assert_contains(message_of(written(CTB4, job), "header-mismatch"), "the first by 120");
}

TEST(anycubic_layers_are_not_lost_to_a_damaged_count) {
    patch_file(written(ANYCUBIC, small_sliced(0)), 436, "\1", 1);
    assert_refused(try_simulate(ANYCUBIC->path, ""), "LAYERDEF counts 1 layers, and its length is that of 3");
    patch_file(written(ANYCUBIC, small_sliced(0)), 432, "\0", 1);
    assert_near(simulated_time_s(ANYCUBIC->path, NO_RAMPS), SMALL_S, SLACK_S);
}

TEST(an_anycubic_layers_own_lift_beside_two_stages_gives_a_note) {
    sliced job = small_sliced(0);
    job.normal.lift2_mm = 3;
    job.normal.lift2_speed = 240;
    sliced_cycle own[] = {job.bottom, job.normal, job.normal};
    own[1].lift1_mm += job.normal.lift2_mm; // as writers put it who give the whole lift
    job.own = own;
    assert_string_equal(message_of(written(ANYCUBIC, job), "not-modelled"), "");
    own[2].lift1_mm = 12;
    assert_contains(message_of(written(ANYCUBIC, job), "not-modelled"),
                    "Layer 3 is the first with a lift of its own");
}

TEST(damage_names_the_layer_and_the_check) {
    patch_file(written(GOO, small_sliced(0)), -20, "\x42", 1);
    assert_refused(try_simulate(GOO->path, ""),
                   "g: layer 3: the image data is damaged: it fails its checksum");
    patch_file(written(CTB4, small_sliced(0)), -1, "\1", 1);
    assert_refused(try_simulate(CTB4->path, ""), "layer 3: the image data ends 79 pixels short of 40 x 24");
    patch_file(CTB4->path, -1, "\xF0", 1);
    assert_refused(try_simulate(CTB4->path, ""), "starts no run length");
    assert_int_equal(truncate(written(ANYCUBIC, small_sliced(0)), 560), 0);
    assert_refused(try_simulate(ANYCUBIC->path, ""), "layer 1: the file is cut off");
    sliced job = small_sliced(0);
    job.paint = paint_boxes;
    job.context = (box[]){{1, 3, 5, 5, 10, 10, 255}, {0}};
    patch_file(written(ANYCUBIC, job), -6, "\0", 1);
    assert_refused(try_simulate(ANYCUBIC->path, ""),
                   "layer 3: the image data is damaged: it lights 90 pixels");
    job.z_mm = (double[]){0.05, NAN, 0.15};
    assert_refused(try_simulate(written(CTB4, job), ""), "layer 2: its Z of inf mm is out of range");
}

TEST(sizes_past_the_limits_are_refused_from_the_header) {
    patch_file(written(CTB4, small_sliced(0)), 68, "\0\0\0\x10", 4);
    assert_refused(try_simulate(CTB4->path, ""), "268435456 layers are past the limit");
    patch_file(written(CTB4, small_sliced(0)), 52, "\0\0\1\0\0\0\1\0", 8);
    assert_refused(try_simulate(CTB4->path, ""), "65536 x 65536 pixels are past the limit");
    patch_file(written(CBDDLP, small_sliced(0)), 92, "\xFF", 1);
    assert_refused(try_simulate(CBDDLP->path, ""), "255 anti-aliasing planes are past the limit");
    patch_file(written(CTB4, small_sliced(0)), 4, "\6", 1);
    assert_refused(try_simulate(CTB4->path, ""), "version 6");
}

RUN_TESTS(T(every_version_gives_its_pixels_and_its_time), T(long_runs_take_every_length_of_code),
          T(photon_version_1_pays_the_printers_peel), T(two_stages_mean_the_same_in_each_format),
          T(each_layer_has_its_own_values_and_height), T(a_light_off_delay_includes_the_motion_or_follows_it),
          T(a_retract_speed_of_0_is_the_headers), T(placeholder_speeds_mean_a_tilting_vat),
          T(pixels_may_be_oblong_and_mirroring_is_reported), T(goo_has_variants),
          T(a_header_that_disagrees_gives_a_note), T(short_images_that_point_to_a_wrong_size_are_refused),
          T(anycubic_layers_are_not_lost_to_a_damaged_count),
          T(an_anycubic_layers_own_lift_beside_two_stages_gives_a_note),
          T(damage_names_the_layer_and_the_check), T(sizes_past_the_limits_are_refused_from_the_header))
