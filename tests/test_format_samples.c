// Real jobs against the manifest beside them, whose sums come from an independent decoder.
#include "base/sheet.h"
#include "layer/png.h"
#include "support/opened.h"
#include "support/raw_png.h"

static const char *cell(const dv_sheet *manifest, int row, const char *name) {
    return dv_sheet_text(manifest, row, dv_sheet_column(manifest, name));
}

static double number(const dv_sheet *manifest, int row, const char *prefix, const char *name) {
    char column[32];
    snprintf(column, sizeof column, "%s%s", prefix, name);
    return strtod(cell(manifest, row, column), NULL);
}

// How docs/formats.md accounts for our time less the stored one, which is rounded down to a second.
static const struct {
    const char *file;
    double difference_s;
} EXPLAINED[] = {{"layer_change.sl1", 8 + 4},     {"AA_TEST.cbddlp", -3.2 + 0.8 - 0.2},
                 {"pyramid.ctb", -20 + 2.1 - 1},  {"Example_ELEGOO_SATURN.ctb", 137.5 + 17.8 - 7.1},
                 {"Example_GOO.goo", 43.3 - 5.6}, {"Example_Photon_Mono_4K.pwma", 213 + 42.9 - 7.1}};

static void check_sample(const dv_sheet *manifest, int row, const char *path) {
    dv_result *result = simulate(path, "");
    const dv_summary *summary = dv_result_summary(result);
    assert_near(summary->job.layers, number(manifest, row, "", "layers"), 0);
    static const char *const places[] = {"first_", "mid_", "last_"};
    for (size_t i = 0; i < DV_COUNT(places); i++) {
        const dv_layer *layer = layer_of(result, (int)number(manifest, row, places[i], "index") + 1);
        assert_near(layer->lit_pixels, number(manifest, row, places[i], "lit"), 0);
        assert_near(layer->gray_sum, number(manifest, row, places[i], "gray_sum"), 0);
    }
    const double volume_ml = number(manifest, row, "", "stored_volume_ml");
    const double time_s = number(manifest, row, "", "stored_time_s");
    if (strstr("ctb goo anycubic", summary->job.format)) {
        assert_near(summary->job.stored_time_s, time_s, 0);
        assert_near(summary->designed_ml, volume_ml, 0.015 * volume_ml);
    }
    for (size_t i = 0; i < DV_COUNT(EXPLAINED); i++) {
        if (strcmp(EXPLAINED[i].file, summary->job.name) == 0) {
            assert_near(summary->time.total_s, time_s + 0.5 + EXPLAINED[i].difference_s, 0.6);
        }
    }
    const char *writer = cell(manifest, row, "writer");
    if (strstr(writer, "PrusaSlicer-2.6") || strstr(writer, "PrusaSlicer-2.7")) {
        assert_near(summary->time.total_s, time_s, 0.01 * time_s);
        assert_near(summary->designed_ml, volume_ml, 0.02 * volume_ml);
    }
    dv_result_free(result);
}

TEST(every_sample_has_its_pixel_sums_or_is_refused_by_name) {
    dv_sheet manifest;
    assert_done(dv_sheet_read(&manifest, SAMPLE_DIR "/jobs/MANIFEST.tsv", &failure));
    int checked = 0;
    for (int row = 0; row < manifest.rows; row++) {
        char path[1024];
        snprintf(path, sizeof path, "%s/jobs/%s", SAMPLE_DIR, cell(&manifest, row, "file"));
        if (!*cell(&manifest, row, "layers")) {
            assert_refused(try_simulate(path, ""), "dryvat does not");
        } else if (!strstr(cell(&manifest, row, "format"),
                           "ChiTuBox zip")) { // test_gcode_samples.c has those
            check_sample(&manifest, row, path);
            checked++;
        }
    }
    assert_true(checked >= 15);
    dv_sheet_free(&manifest);
}

static void assert_first_layer_is(const char *job_path, const char *png_path) {
    const dv_bytes png = read_bytes(png_path);
    dv_png_decoder decoder = {0};
    dv_mask expected = {0};
    dv_mask mask = decode_layer(job_path, 1);
    assert_done(dv_png_decode_general(&decoder, png.items, png.count, &expected, &failure));
    assert_true(same_runs(&mask, &expected));
    dv_mask_free(&mask);
    dv_mask_free(&expected);
    dv_png_decoder_free(&decoder);
    free(png.items);
}

TEST(first_layers_equal_another_programs_pictures_of_them) {
    assert_first_layer_is(SAMPLE_DIR "/jobs/Example_ELEGOO_SATURN.ctb",
                          SAMPLE_DIR "/jobs/ELEGOO_Saturn_Layer_0.png");
    assert_first_layer_is(SAMPLE_DIR "/jobs/Example_GOO.goo", SAMPLE_DIR "/jobs/Example_Layer_0.png");
}

RUN_SAMPLE_TESTS(T(every_sample_has_its_pixel_sums_or_is_refused_by_name),
                 T(first_layers_equal_another_programs_pictures_of_them))
