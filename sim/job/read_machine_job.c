// Our own machine job: a manifest, the setup, G-code and the masks that it shows.
#include "base/limits.h"
#include "job/gcode_job.h"
#include "job/machine_job.h"

#include <jansson.h>
#include <math.h>

static bool recognizes(const dv_job *job) {
    return job->archive && dv_archive_find(job->archive, DV_MACHINE_JOB_MANIFEST) >= 0;
}

static int find_entry(const dv_job *job, const char *name, dv_error *error) {
    const int entry = dv_archive_find(job->archive, name);
    if (entry < 0) {
        dv_error_set(error, "%s is missing", name);
    }
    return entry;
}

static char *read_text(const dv_job *job, const char *name, dv_error *error) {
    const int entry = find_entry(job, name, error);
    return entry < 0 ? NULL : dv_archive_text(job->archive, entry, DV_MAX_SETTINGS_BYTES, error);
}

static double number_in(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static const char *text_in(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static bool take_number(const json_t *object, const char *key, double least, double most, double *value,
                        dv_error *error) {
    *value = number_in(object, key);
    return (*value >= least && *value <= most) ||
           dv_fail(error, "%s: %s must be a number from %g to %g", DV_MACHINE_JOB_MANIFEST, key, least, most);
}

static json_t *read_manifest(const dv_job *job, dv_error *error) {
    char *text = read_text(job, DV_MACHINE_JOB_MANIFEST, error);
    json_error_t cause;
    json_t *manifest = text ? json_loads(text, 0, &cause) : NULL;
    const double version = number_in(manifest, "version");
    const bool done =
        text &&
        (manifest || dv_fail(error, "%s: line %d: it is not JSON", DV_MACHINE_JOB_MANIFEST, cause.line)) &&
        (version >= 1 || dv_fail(error, "%s: it names no version", DV_MACHINE_JOB_MANIFEST)) &&
        (version <= DV_MACHINE_JOB_VERSION || dv_fail(error,
                                                      "the machine job is of version %g, and this dryvat "
                                                      "reads version %d: upgrade it, or plan the job again",
                                                      version, DV_MACHINE_JOB_VERSION));
    free(text);
    if (!done) {
        json_decref(manifest);
        return NULL;
    }
    return manifest;
}

// An irradiance stands in the setup only if it was set over the LED law's.
static void rank_irradiance_first(dv_setup *stored) {
    const bool has_irradiance = dv_setup_find(stored, DV_KEY(projector, irradiance_mw_cm2), DV_RANK_JOB);
    for (size_t i = 0; has_irradiance && i < stored->assignments.count; i++) {
        if (stored->assignments.items[i].key == DV_KEY(projector, led_slope_per_w_mw_cm2)) {
            stored->assignments.items[i].rank = DV_RANK_PRINTER;
        }
    }
}

static bool read_setup(dv_job *job, const json_t *manifest, dv_error *error) {
    char *text = read_text(job, DV_MACHINE_JOB_SETUP, error);
    const bool done =
        text && (dv_setup_parse(job->stored, text, (dv_source_of_values){DV_RANK_JOB, "job", NULL}, error) ||
                 dv_fail_in(error, DV_MACHINE_JOB_SETUP));
    free(text);
    rank_irradiance_first(job->stored);
    const dv_key_id ec = DV_KEY(resin, ec_mj_cm2);
    const double ec_mj_cm2 = number_in(manifest, "derived_ec_mj_cm2");
    if (!done || isnan(ec_mj_cm2) || dv_setup_find(job->stored, ec, DV_RANK_JOB)) {
        return done;
    }
    char value[64];
    snprintf(value, sizeof value, "%s (assumed)", dv_format_number(ec_mj_cm2).text);
    return dv_setup_assign(job->stored, ec, value,
                           (dv_source_of_values){DV_RANK_JOB, "derived when the job was planned", NULL},
                           error) ||
           dv_fail_in(error, DV_MACHINE_JOB_MANIFEST);
}

// The commands give per-layer values only of a plain cycle. For any other, the setup says it better.
static bool read_layers(dv_job *job, const json_t *manifest, dv_error *error) {
    const dv_setup none = {0};
    dv_settings *settings = dv_settings_resolve(&none, job->stored, error);
    if (!settings) {
        return false;
    }
    const bool is_plain = settings->process_strategy == DV_STATIC &&
                          settings->process_z_mode == DV_Z_LAYERWISE && !settings->process_gray_smoothing &&
                          !settings->process_meniscus_smoothing;
    const bool tilts = settings->vat_separation == DV_SEPARATE_BY_TILT;
    dv_gcode_reading reading = {.keeps_exposure = is_plain && !isnan(settings->process_exposure_s),
                                .keeps_rest = is_plain && !tilts,
                                .keeps_peel = is_plain && !tilts,
                                .dwell_is_light_off = !settings->printer_delay_includes_motion &&
                                                      settings->process_light_off_s > 0};
    dv_settings_free(settings);
    return take_number(manifest, "exposure_factor", 1, 1e30, &reading.exposure_factor, error) &&
           dv_job_layers_from_program(job, reading, error);
}

static bool read_grid(dv_job *job, const json_t *manifest, dv_error *error) {
    dv_grid *grid = &job->raster.grid;
    const dv_key *pixel = dv_key_at(DV_KEY(projector, pixel_um));
    const double least_mm = pixel->least / 2000;
    const double most_mm = pixel->most / 500;
    const double columns = number_in(manifest, "columns");
    const double rows = number_in(manifest, "rows");
    return dv_job_use_pngs(job, error) &&
           ((columns == grid->columns && rows == grid->rows) ||
            dv_fail(error, "%s has %d x %d pixels, and the job was planned for %g x %g",
                    dv_archive_name(job->archive, job->png_entries.items[0]), grid->columns, grid->rows,
                    columns, rows)) &&
           take_number(manifest, "pixel_x_mm", least_mm, most_mm, &grid->pixel_x_mm, error) &&
           take_number(manifest, "pixel_y_mm", least_mm, most_mm, &grid->pixel_y_mm, error) &&
           take_number(manifest, "left_mm", -1e9, 1e9, &grid->left_mm, error) &&
           take_number(manifest, "bottom_mm", -1e9, 1e9, &grid->bottom_mm, error);
}

static int whole_in(const json_t *object, const char *key, int least, int most) {
    return (int)fmin(fmax(number_in(object, key), least), most);
}

static bool read_remarks(dv_job *job, const json_t *manifest, dv_error *error) {
    const int layers = (int)job->layers.count;
    const json_t *findings = json_object_get(manifest, "findings");
    const json_t *figures = json_object_get(manifest, "figures");
    bool done = true;
    for (size_t i = 0; done && i < json_array_size(findings); i++) {
        const json_t *item = json_array_get(findings, i);
        dv_finding finding = dv_finding_make(
            text_in(item, "kind"), (dv_severity)whole_in(item, "severity", DV_NOTE, DV_ERROR),
            whole_in(item, "first_layer", 1, layers), whole_in(item, "last_layer", 1, layers));
        finding.place_layer = whole_in(item, "place_layer", finding.first_layer, layers);
        finding.softened = whole_in(item, "softened", 0, 1);
        finding.count = whole_in(item, "count", 0, INT32_MAX);
        finding.x_mm = number_in(item, "x_mm");
        finding.y_mm = number_in(item, "y_mm");
        dv_finding_measure(&finding, number_in(item, "value"), number_in(item, "limit"),
                           text_in(item, "unit"));
        dv_finding_say(&finding, "%s", text_in(item, "message"));
        dv_finding_advise(&finding, "%s", text_in(item, "fix"));
        done = dv_remarks_add(&job->program_remarks, &finding, error);
    }
    for (size_t i = 0; done && i < json_array_size(figures); i++) {
        const json_t *item = json_array_get(figures, i);
        done = dv_remarks_figure(&job->program_remarks, text_in(item, "name"), text_in(item, "label"),
                                 number_in(item, "value"), text_in(item, "unit"), error);
    }
    return done;
}

static bool read_program(dv_job *job, double *named_layers, dv_error *error) {
    dv_gcode gcode = {0};
    const int entry = find_entry(job, DV_MACHINE_JOB_GCODE, error);
    const bool done = entry >= 0 && dv_job_read_gcode(job, entry, true, &gcode, error) &&
                      dv_key_values_number(&gcode.header, "estimatedPrintTime", &job->stored_time_s, error) &&
                      dv_key_values_number(&gcode.header, "totalLayer", named_layers, error);
    job->program = gcode.program;
    gcode.program = (dv_program){0};
    dv_gcode_free(&gcode);
    return done;
}

static bool read_machine_job(dv_job *job, dv_error *error) {
    json_t *manifest = read_manifest(job, error);
    double named_layers = 0;
    const bool done =
        manifest && read_setup(job, manifest, error) && read_program(job, &named_layers, error) &&
        read_layers(job, manifest, error) && read_grid(job, manifest, error) &&
        read_remarks(job, manifest, error) &&
        (named_layers == 0 || named_layers == (double)job->layers.count ||
         dv_remarks_note(&job->notes, "header-mismatch", (int)job->layers.count, error,
                         "The G-code's header names %g layers, and it holds %zu. Is it cut off?",
                         named_layers, job->layers.count));
    json_decref(manifest);
    return done;
}

const dv_reader dv_reader_machine_job = {DV_MACHINE_JOB_FORMAT, 5, recognizes, read_machine_job};
