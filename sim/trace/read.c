// A trace back to a result. Nothing in it is trusted before it is checked.
#include "base/file.h"
#include "base/limits.h"
#include "trace/layout.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

enum { MOST_SETTINGS = 4096, MOST_REMARKS = 100000 };

static bool check_signature(const char *path, dv_error *error) {
    int64_t size_bytes = 0;
    char head[8] = {0};
    const int file = dv_file_open(path, &size_bytes, error);
    if (file < 0) {
        return false;
    }
    const bool is_hdf5 = dv_file_read_at(file, 0, head, sizeof head, error) &&
                         memcmp(head, "\x89HDF\r\n\x1A\n", sizeof head) == 0;
    close(file);
    return is_hdf5 || dv_fail(error, "not a trace; dryvat run JOB -o TRACE.h5 makes one");
}

bool dv_is_trace(const char *path) {
    dv_error ignored;
    return check_signature(path, &ignored);
}

static bool check_version(hid_t file, dv_error *error) {
    char format[32];
    int version = 0;
    if (!dv_h5_read_attribute(file, "format", format, sizeof format) ||
        strcmp(format, DV_TRACE_FORMAT) != 0 || !dv_h5_read_whole_attribute(file, "version", &version) ||
        version < 1) {
        return dv_fail(error, "an HDF5 file, but not a dryvat trace");
    }
    return version <= DV_TRACE_VERSION ||
           dv_fail(error, "the trace is of version %d, and this dryvat reads up to version %d: upgrade it",
                   version, DV_TRACE_VERSION);
}

static void *read_table(hid_t file, dv_table table, size_t most_rows, size_t *count, dv_error *error) {
    return dv_h5_read_table(file, &table, most_rows, count, error);
}

static bool damaged(const char *table, dv_error *error) {
    return dv_fail(error, "the trace is damaged: /%s holds values out of range", table);
}

static bool is_within(double value, double least, double most) {
    return value >= least && value <= most;
}

static bool read_settings(hid_t file, dv_result *result, dv_error *error) {
    size_t count = 0;
    dv_setting_row *rows = read_table(file, dv_settings_table(NULL, 0), MOST_SETTINGS, &count, error);
    bool done = rows && (result->settings = dv_settings_resolve(&(dv_setup){0}, NULL, error));
    for (size_t i = 0; done && i < count; i++) {
        const int key = dv_key_find(rows[i].key, error);
        // A later release may add keys without a new version.
        if (key >= 0) {
            result->settings->of[key].rank = (dv_rank)rows[i].rank;
            done = dv_settings_restore(result->settings, (dv_key_id)key, rows[i].value, rows[i].origin,
                                       rows[i].assumed, error) ||
                   dv_fail_in(error, "the trace is damaged: %s", rows[i].key);
        }
    }
    free(rows);
    const dv_settings *read = result->settings;
    return done && ((read->resin_ec_mj_cm2 > 0 && read->projector_blur_sigma_um >= 0 &&
                     read->projector_columns > 0 && read->projector_rows > 0) ||
                    damaged("settings", error));
}

static bool read_optics(hid_t file, const dv_summary_row *summary, dv_optics *optics, dv_error *error) {
    size_t grays = 0;
    size_t cells = 0;
    double *shares = read_table(file, dv_response_table(NULL), 256, &grays, error);
    dv_map_row *rows =
        shares ? read_table(file, dv_map_table(NULL, 0), DV_MAX_MAP_CELLS, &cells, error) : NULL;
    bool done = rows && dv_resize(&optics->map.cells, cells, error) &&
                dv_resize(&optics->leveling_grays, cells, error) &&
                ((grays == 256 && summary->map_columns >= 0 &&
                  (int64_t)summary->map_columns * summary->map_rows == (int64_t)cells) ||
                 damaged("light_map", error));
    for (size_t i = 0; done && i < grays; i++) {
        done = is_within(shares[i], 0, 2) || damaged("gray_response", error);
        optics->response[i] = done ? (float)shares[i] : 0;
    }
    for (size_t i = 0; done && i < cells; i++) {
        done = is_within(rows[i].gain, 0, DV_MAX_MAP_CELLS) || damaged("light_map", error);
        optics->map.cells.items[i] = done ? (float)rows[i].gain : 0;
        optics->leveling_grays.items[i] = (uint8_t)rows[i].leveling_gray;
    }
    optics->map.columns = summary->map_columns;
    optics->map.rows = summary->map_rows;
    optics->mean_gain = summary->mean_gain;
    optics->exposure_factor = summary->exposure_factor;
    free(shares);
    free(rows);
    return done;
}

#define READ_ARRAY(array, id, most)                                                                          \
    ((array).items = read_table(file, dv_result_table(result, id), most, &(array).count, error))

static bool read_tables(hid_t file, dv_result *result, dv_error *error) {
    return READ_ARRAY(result->timeline.layers, DV_TABLE_LAYERS, DV_MAX_LAYERS) &&
           READ_ARRAY(result->timeline.events, DV_TABLE_EVENTS, DV_MAX_EVENTS) &&
           READ_ARRAY(result->timeline.exposures, DV_TABLE_EXPOSURES, DV_MAX_EVENTS) &&
           READ_ARRAY(result->remarks.findings, DV_TABLE_FINDINGS, MOST_REMARKS) &&
           READ_ARRAY(result->remarks.figures, DV_TABLE_FIGURES, MOST_REMARKS);
}

static bool is_sound_exposure(const dv_exposure *exposure, const dv_result *result) {
    const dv_window *window = &exposure->window;
    const double far = 16.0 * DV_MAX_SIDE_PIXELS;
    return is_within(exposure->layer, 1, (double)result->timeline.layers.count) &&
           is_within(exposure->image, 0, result->stack->count - 1) && is_within(window->column, -far, far) &&
           is_within(window->row, -far, far) && is_within(window->columns, 1, far) &&
           is_within(window->rows, 1, far) && is_within(exposure->frames, 1, far) &&
           is_within((double)exposure->step_columns * exposure->frames, -far, far) &&
           is_within(exposure->light, 0, 1) && is_within(exposure->duration_s, 0, DV_MAX_EVENT_S) &&
           is_within(exposure->focus_error_um, 0, 1e9) &&
           isfinite(exposure->z_mm + exposure->start_s + exposure->period_s + exposure->offset_x_um +
                    exposure->offset_y_um + exposure->drift_x_um + exposure->drift_y_um);
}

static bool check_tables(const dv_result *result, dv_error *error) {
    const dv_timeline *timeline = &result->timeline;
    const double layers = (double)timeline->layers.count;
    bool sound = layers > 0 || damaged("layers", error);
    for (size_t i = 0; sound && i < timeline->layers.count; i++) {
        const dv_layer *layer = &timeline->layers.items[i];
        sound = ((size_t)layer->layer == i + 1 && is_within(layer->image, -1, result->stack->count - 1) &&
                 isfinite(layer->z_mm + layer->start_s + layer->duration_s + layer->thickness_mm)) ||
                damaged("layers", error);
    }
    for (size_t i = 0; sound && i < timeline->exposures.count; i++) {
        sound = is_sound_exposure(&timeline->exposures.items[i], result) || damaged("exposures", error);
    }
    for (size_t i = 0; sound && i < timeline->events.count; i++) {
        const dv_event *event = &timeline->events.items[i];
        sound = (is_within(event->layer, 0, layers) &&
                 is_within(event->exposure, -1, (double)timeline->exposures.count - 1) &&
                 isfinite(event->start_s + event->duration_s + event->from + event->to)) ||
                damaged("events", error);
    }
    for (size_t i = 0; sound && i < result->remarks.findings.count; i++) {
        const dv_finding *finding = &result->remarks.findings.items[i];
        sound = (is_within(finding->first_layer, 0, DV_MAX_LAYERS) &&
                 is_within(finding->place_layer, 0, DV_MAX_LAYERS) &&
                 is_within(finding->last_layer, 0, DV_MAX_LAYERS)) ||
                damaged("findings", error);
    }
    return sound;
}

static bool read_contents(hid_t file, const char *path, dv_result *result, dv_error *error) {
    size_t count = 0;
    dv_summary_row *row =
        check_version(file, error) ? read_table(file, dv_summary_table(NULL), 1, &count, error) : NULL;
    const bool done =
        row &&
        ((count == 1 && dv_check_image_size(row->grid.columns, row->grid.rows, error) &&
          is_within(row->grid.pixel_x_mm, 1e-5, 100) && is_within(row->grid.pixel_y_mm, 1e-5, 100) &&
          isfinite(row->grid.left_mm + row->grid.bottom_mm + row->summary.time.total_s)) ||
         damaged("summary", error)) &&
        read_settings(file, result, error) && read_optics(file, row, &result->optics, error) &&
        (result->stack = dv_trace_read_images(file, path, row->grid, error)) &&
        read_tables(file, result, error) && check_tables(result, error) && dv_result_derive(result, error);
    if (done) {
        result->summary = row->summary;
        result->summary.job.grid.left_mm = row->grid.left_mm;
        result->summary.job.grid.bottom_mm = row->grid.bottom_mm;
        result->timeline.time = row->summary.time;
        result->settings->own_exposure_s = row->own_exposure_s;
        result->settings->own_light_level = row->own_light_level;
        dv_result_tally(result);
    }
    free(row);
    return done;
}

dv_result *dv_trace_read(const char *path, dv_error *error) {
    dv_result *result = check_signature(path, error) ? dv_alloc(1, sizeof *result, error) : NULL;
    const dv_h5_printer printer = dv_h5_silence();
    const hid_t file = result ? H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT) : H5I_INVALID_HID;
    if (!result || !(file >= 0 ? read_contents(file, path, result, error)
                               : dv_fail(error, "the trace is cut off or damaged"))) {
        dv_error_prefix(error, "%s", path);
        dv_result_free(result);
        result = NULL;
    }
    dv_h5_close(file);
    dv_h5_restore(printer);
    return result;
}
