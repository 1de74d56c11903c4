#include "rig.h"

#include "page.h"

#include <errno.h>
#include <ftw.h>
#include <limits.h>
#include <png.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

dv_error failure;
static char scenarios[PATH_MAX], scratch[PATH_MAX];

void give_up(void) {
    fprintf(stderr, "dryvat-validate: %s\n", failure.message);
    exit(2);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place) {
    (void)status, (void)type, (void)place;
    return remove(path);
}

static void remove_scratch(void) {
    nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

void rig_open(const char *scenario_folder) {
    require(realpath(scenario_folder, scenarios) ||
            dv_fail(&failure, "%s: %s", scenario_folder, strerror(errno)));
    const char *parent = getenv("TMPDIR");
    snprintf(scratch, sizeof scratch, "%s/dryvat-validate-XXXXXX",
             parent && *parent == '/' ? parent : "/tmp");
    require((mkdtemp(scratch) && atexit(remove_scratch) == 0 && chdir(scratch) == 0) ||
            dv_fail(&failure, "%s: %s", scratch, strerror(errno)));
}

void write_scratch_file(const char *name, const char *text) {
    dv_output output;
    require(dv_output_open(&output, name, &failure));
    fputs(text, output.stream);
    require(dv_output_commit(&output, &failure));
}

static dv_setup *setup_of(const char *settings) {
    dv_setup *setup = dv_setup_create(&failure);
    require(setup);
    char key[64];
    char value[128];
    for (int used = 0; sscanf(settings, " %63[^=]=%127s%n", key, value, &used) == 2; settings += used) {
        require(dv_setup_set(setup, key, value, &failure));
    }
    return setup;
}

dv_settings *settings_of(const char *settings) {
    dv_setup *setup = setup_of(settings);
    dv_settings *resolved = dv_job_settings(NULL, setup, &failure);
    dv_setup_free(setup);
    require(resolved);
    return resolved;
}

static dv_result *run(const char *path, const char *settings) {
    dv_setup *setup = setup_of(settings);
    dv_job *job = dv_job_open(path, setup, &failure);
    require(job);
    dv_result *result = dv_simulate(job, setup, &(dv_run_options){.threads = 1}, &failure);
    dv_job_close(job);
    dv_setup_free(setup);
    require(result);
    return result;
}

dv_result *run_scenario(const char *name, const char *settings) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s.ini", scenarios, name);
    return run(path, settings);
}

static void paint(const patch *shape, png_byte *grays, int columns) {
    const dv_window box = shape->pixels;
    const double radius = box.columns / 2.0;
    for (int row = 0; row < box.rows; row++) {
        for (int column = 0; column < box.columns; column++) {
            if (!shape->round || hypot(column + 0.5 - radius, row + 0.5 - radius) < radius) {
                grays[(box.row + row) * columns + box.column + column] = (png_byte)shape->gray;
            }
        }
    }
}

dv_result *run_patches(const patch *patches, size_t count, const char *settings) {
    static int jobs;
    const words folder = phrase("job-%d", ++jobs);
    require(mkdir(folder.text, 0700) == 0 || dv_fail(&failure, "%s: %s", scratch, strerror(errno)));
    dv_window whole = {0, 0, 1, 1};
    int layers = 0;
    for (size_t i = 0; i < count; i++) {
        whole = dv_window_around(whole, patches[i].pixels);
        layers = patches[i].last_layer > layers ? patches[i].last_layer : layers;
    }
    for (int layer = 1; layer <= layers; layer++) {
        png_byte *grays = calloc((size_t)whole.columns, (size_t)whole.rows);
        require(grays || dv_fail(&failure, "out of memory"));
        for (size_t i = 0; i < count; i++) {
            if (layer >= patches[i].first_layer && layer <= patches[i].last_layer) {
                paint(&patches[i], grays, whole.columns);
            }
        }
        png_image image = {.version = PNG_IMAGE_VERSION,
                           .width = (png_uint_32)whole.columns,
                           .height = (png_uint_32)whole.rows,
                           .format = PNG_FORMAT_GRAY,
                           .flags = PNG_IMAGE_FLAG_FAST};
        require(png_image_write_to_file(&image, phrase("%s/%d.png", folder.text, layer).text, 0, grays, 0,
                                        NULL) ||
                dv_fail(&failure, "%s: %s", scratch, image.message));
        free(grays);
    }
    return run(folder.text, settings);
}

dv_result *run_block(int columns, int rows, int layers, const char *settings) {
    return run_patches(&(patch){1, layers, {0, 0, columns, rows}, 255, false}, 1, settings);
}

double total_s(const dv_result *result) {
    return dv_result_summary(result)->time.total_s;
}

dv_layer layer_of(const dv_result *result, int layer) {
    size_t count = 0;
    const dv_layer *layers = dv_result_layers(result, &count);
    require((size_t)layer <= count || dv_fail(&failure, "a run has no layer %d", layer));
    return layers[layer - 1];
}

dv_exposure first_exposure(const dv_result *result) {
    size_t count = 0;
    const dv_exposure *exposures = dv_result_exposures(result, &count);
    require(count > 0 || dv_fail(&failure, "a run has no exposure"));
    return exposures[0];
}

double figure_of(const dv_result *result, const char *name) {
    size_t count = 0;
    const dv_figure *figures = dv_result_figures(result, &count);
    for (size_t i = 0; i < count; i++) {
        if (strcmp(figures[i].name, name) == 0) {
            return figures[i].value;
        }
    }
    return NAN;
}

dv_finding finding_of(const dv_result *result, const char *kind) {
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(result, &count);
    for (size_t i = 0; i < count; i++) {
        if (strcmp(findings[i].kind, kind) == 0) {
            return findings[i];
        }
    }
    return (dv_finding){.severity = DV_NOTE, .value = NAN};
}

dv_part *part_of(const dv_result *result) {
    dv_part *part = dv_part_open(result, &failure);
    require(part);
    return part;
}

void sample_exposure(const dv_result *result, dv_point first, dv_point step, int count, float *doses_mj_cm2) {
    dv_part *part = part_of(result);
    const dv_plane line = {.origin = first, .column_step = step, .columns = count, .rows = 1};
    require(dv_part_sample(part, DV_FIELD_EXPOSURE, &line, doses_mj_cm2, &failure));
    dv_part_close(part);
}

dv_interval *solid_along(dv_part *part, dv_point from, dv_point to, size_t *count) {
    dv_interval *solid = NULL;
    require(dv_part_measure(part, from, to, &solid, count, &failure));
    return solid;
}

dv_interval solid_span(dv_part *part, dv_point from, dv_point to) {
    size_t count = 0;
    dv_interval *solid = solid_along(part, from, to, &count);
    const dv_interval span =
        count ? (dv_interval){solid[0].start_mm, solid[count - 1].end_mm} : (dv_interval){0};
    free(solid);
    return span;
}

double solid_width_um(const dv_result *result, dv_point from, dv_point to) {
    dv_part *part = part_of(result);
    const dv_interval span = solid_span(part, from, to);
    dv_part_close(part);
    return 1000 * (span.end_mm - span.start_mm);
}

void tally_add(tally *values, double value) {
    values->count++;
    values->sum += value;
    values->squares += value * value;
}

double tally_mean(tally values) {
    return values.sum / values.count;
}

double tally_deviation(tally values) {
    return sqrt(fabs(values.squares / values.count - pow(tally_mean(values), 2)));
}
