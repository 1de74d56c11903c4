// UVJ, the exchange format of uv3dp and UVtools: a zip of config.json and slice/00000000.png onward.
#include "job/cycles.h"
#include "job/json_values.h"

#include <math.h>
#include <string.h>

static const char CONFIG[] = "config.json";

static int find_image(const dv_job *job, size_t layer) {
    char name[48];
    snprintf(name, sizeof name, "slice/%08zu.png", layer);
    return dv_archive_find(job->archive, name);
}

static bool recognizes(const dv_job *job) {
    const int entry = job->archive ? dv_archive_find(job->archive, CONFIG) : -1;
    return entry >= 0 && (find_image(job, 0) >= 0 || dv_json_mentions(job->archive, entry, "\"Properties\""));
}

// Replaces the values of `*cycle` that the object has.
static bool read_cycle(const json_t *object, dv_cycle *cycle, dv_error *error) {
    dv_peel *peel = &cycle->peel;
    double first_lift_mm = peel->lift_mm - peel->lift2_mm;
    const struct {
        const char *key;
        double *value;
        double (*convert)(double value);
    } fields[] = {{"LightOnTime", &cycle->exposure_s, NULL},
                  {"LightOffTime", &peel->light_off_s, NULL},
                  {"LightPWM", &cycle->light, dv_light_share},
                  {"WaitTimeBeforeCure", &cycle->rest_s, NULL},
                  {"WaitTimeAfterCure", &peel->rest_before_lift_s, NULL},
                  {"WaitTimeAfterLift", &peel->rest_after_lift_s, NULL},
                  {"LiftHeight", &first_lift_mm, NULL},
                  {"LiftHeight2", &peel->lift2_mm, NULL},
                  {"RetractHeight2", &peel->retract2_mm, NULL},
                  {"LiftSpeed", &peel->lift_speed_mm_s, dv_speed_mm_s},
                  {"LiftSpeed2", &peel->lift2_speed_mm_s, dv_speed_mm_s},
                  {"RetractSpeed", &peel->retract_speed_mm_s, dv_speed_mm_s},
                  {"RetractSpeed2", &peel->retract2_speed_mm_s, dv_speed_mm_s}};
    for (size_t i = 0; i < DV_COUNT(fields); i++) {
        double value = NAN;
        if (!dv_json_number(object, fields[i].key, &value, error)) {
            return false;
        }
        value = fields[i].convert ? fields[i].convert(value) : value;
        *fields[i].value = isnan(value) ? *fields[i].value : value;
    }
    peel->lift_mm = first_lift_mm + peel->lift2_mm;
    return true;
}

static bool required(const json_t *object, const char *key, double *value, dv_error *error) {
    *value = NAN;
    return dv_json_number(object, key, value, error) &&
           (!isnan(*value) || dv_fail(error, "%s is missing", key));
}

static bool read_header(const json_t *properties, dv_header *header, dv_error *error) {
    const json_t *normal = json_object_get(properties, "Exposure");
    const json_t *bottom = json_object_get(properties, "Bottom");
    *header = (dv_header){.normal = dv_cycle_plain()};
    header->normal.light = 1;
    header->bottom = header->normal;
    return required(json_object_get(properties, "Size"), "LayerHeight", &header->layer_mm, error) &&
           required(normal, "LightOnTime", &header->normal.exposure_s, error) &&
           read_cycle(normal, &header->normal, error) && read_cycle(bottom, &header->bottom, error) &&
           dv_json_number(bottom, "Count", &header->bottom_layers, error);
}

static bool read_images(dv_job *job, const json_t *size, dv_error *error) {
    const json_t *display = json_object_get(size, "Millimeter");
    double layers = 0;
    double columns = 0;
    double rows = 0;
    double width_mm = 0;
    double height_mm = 0;
    if (!required(size, "Layers", &layers, error) || !required(size, "X", &columns, error) ||
        !required(size, "Y", &rows, error) || !required(display, "X", &width_mm, error) ||
        !required(display, "Y", &height_mm, error)) {
        return dv_fail_in(error, "%s: Properties.Size", CONFIG);
    }
    for (int entry = 0; (entry = find_image(job, job->png_entries.count)) >= 0;) {
        if (!dv_push(&job->png_entries, error, entry)) {
            return false;
        }
    }
    const size_t count = job->png_entries.count;
    if ((double)count < layers) {
        return dv_fail(error, "layer %zu is missing: there is no slice/%08zu.png", count + 1, count);
    }
    const dv_grid *grid = &job->raster.grid;
    return dv_job_use_pngs(job, error) &&
           (dv_job_store_display(job, dv_tidy(width_mm / columns), dv_tidy(height_mm / rows), error) ||
            dv_fail_in(error, "%s: the display's size", CONFIG)) &&
           (((double)count == layers && grid->columns == columns && grid->rows == rows) ||
            dv_remarks_note(
                &job->notes, "header-mismatch", (int)count, error,
                "%s names %g layers of %g x %g pixels, and there are %zu of %d x %d. The images count.",
                CONFIG, layers, columns, rows, count, grid->columns, grid->rows));
}

static bool read_layers(dv_job *job, const json_t *layers, dv_header *header, dv_error *error) {
    for (int i = 0; i < job->raster.images; i++) {
        const json_t *layer = json_array_get(layers, (size_t)i);
        dv_cycle cycle = i < header->bottom_layers ? header->bottom : header->normal;
        double z_mm = NAN;
        if (!dv_json_number(layer, "Z", &z_mm, error) ||
            !read_cycle(json_object_get(layer, "Exposure"), &cycle, error)) {
            return dv_fail_in(error, "%s: layer %d", CONFIG, i + 1);
        }
        if (!dv_cycles_add(job, header, z_mm, cycle, error)) {
            return false;
        }
    }
    return true;
}

static bool read_uvj(dv_job *job, dv_error *error) {
    json_t *root = dv_json_read(job->archive, dv_archive_find(job->archive, CONFIG), error);
    const json_t *properties = json_object_get(root, "Properties");
    dv_header header;
    const bool done = root && (read_header(properties, &header, error) || dv_fail_in(error, "%s", CONFIG)) &&
                      read_images(job, json_object_get(properties, "Size"), error) &&
                      read_layers(job, json_object_get(root, "Layers"), &header, error) &&
                      dv_cycles_finish(job, &header, error);
    json_decref(root);
    return done;
}

const dv_reader dv_reader_uvj = {"uvj", 60, recognizes, read_uvj};
