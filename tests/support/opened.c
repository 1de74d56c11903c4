#include "support/opened.h"

#include "job/job.h"

typedef struct opened {
    dv_setup *setup;
    dv_job *job;
    dv_settings *settings;
} opened;

static opened open_job(const char *path) {
    opened made = {.setup = make_setup("")};
    assert_done((made.job = dv_job_open(path, made.setup, &failure)) &&
                (made.settings = dv_job_settings(made.job, made.setup, &failure)));
    return made;
}

static void close_job(opened *open) {
    dv_settings_free(open->settings);
    dv_job_close(open->job);
    dv_setup_free(open->setup);
}

dv_mask decode_layer(const char *job_path, int layer) {
    opened open = open_job(job_path);
    const dv_job *job = open.job;
    assert_in_range(layer, 1, dv_job_layer_count(job, &job->raster));
    const int image =
        job->layers.count ? job->shots.items[job->layers.items[layer - 1].first_shot].image : layer - 1;
    dv_decoder decoder = {0};
    dv_mask mask = {0};
    assert_done(job->images.decode(job, &job->raster, image, &decoder, &mask, &failure));
    dv_png_decoder_free(&decoder.png);
    free(decoder.bytes.items);
    free(decoder.previous_bytes.items);
    close_job(&open);
    return mask;
}

void assert_layers(const char *job_path, int layers, painter *paint, const void *context,
                   int (*stored)(int gray)) {
    opened open = open_job(job_path);
    assert_int_equal(dv_job_layer_count(open.job, &open.job->raster), layers);
    close_job(&open);
    for (int layer = 1; layer <= layers; layer++) {
        dv_mask mask = decode_layer(job_path, layer);
        for (int row = 0; row < mask.rows; row++) {
            for (int column = 0; column < mask.columns; column++) {
                const int painted = paint(layer, column, row, context);
                if (dv_mask_gray(&mask, column, row) != (stored ? stored(painted) : painted)) {
                    fail_at(__FILE__, __LINE__, "%s: layer %d has gray %d at %d, %d, where %d was painted",
                            job_path, layer, dv_mask_gray(&mask, column, row), column, row, painted);
                }
            }
        }
        dv_mask_free(&mask);
    }
}

const char *stored_setting(const char *job_path, const char *key) {
    static char value[64];
    opened open = open_job(job_path);
    snprintf(value, sizeof value, "%s", dv_settings_get(open.settings, key).value);
    close_job(&open);
    return value;
}

double simulated_time_s(const char *job_path, const char *settings) {
    dv_result *result = simulate(job_path, settings);
    const double time_s = dv_result_summary(result)->time.total_s;
    dv_result_free(result);
    return time_s;
}

const char *message_of(const char *job_path, const char *kind) {
    static dv_finding found;
    dv_result *result = simulate(job_path, "");
    found = find_finding(result, kind) ? *find_finding(result, kind) : (dv_finding){0};
    dv_result_free(result);
    return found.message;
}

void patch_file(const char *path, long offset, const void *bytes, size_t size) {
    FILE *file = fopen(path, "r+b");
    assert_non_null(file);
    assert_int_equal(fseek(file, offset, offset < 0 ? SEEK_END : SEEK_SET), 0);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    fclose(file);
}
