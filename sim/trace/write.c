// A result to a trace.
#include "base/text.h"
#include "trace/layout.h"

static bool write_table(hid_t file, dv_table table, dv_error *error) {
    return dv_h5_write_table(file, &table, error);
}

static bool write_settings(hid_t file, const dv_settings *settings, dv_error *error) {
    dv_setting_row *rows = dv_alloc(DV_KEY_COUNT, sizeof *rows, error);
    for (int key = 0; rows && key < DV_KEY_COUNT; key++) {
        dv_text_put(rows[key].key, sizeof rows->key, dv_key_at(key)->name);
        dv_text_put(rows[key].value, sizeof rows->value, settings->of[key].value);
        dv_text_put(rows[key].origin, sizeof rows->origin, settings->of[key].origin);
        rows[key].assumed = settings->of[key].assumed;
        rows[key].rank = (int)settings->of[key].rank;
    }
    const bool done = rows && write_table(file, dv_settings_table(rows, DV_KEY_COUNT), error);
    free(rows);
    return done;
}

static bool write_optics(hid_t file, const dv_optics *optics, dv_error *error) {
    double shares[256];
    for (int gray = 0; gray < 256; gray++) {
        shares[gray] = optics->response[gray];
    }
    const size_t cells = optics->map.cells.count;
    dv_map_row *rows = dv_alloc(cells, sizeof *rows, error);
    for (size_t i = 0; rows && i < cells; i++) {
        rows[i] = (dv_map_row){optics->map.cells.items[i], optics->leveling_grays.items[i]};
    }
    const bool done = rows && write_table(file, dv_response_table(shares), error) &&
                      write_table(file, dv_map_table(rows, cells), error);
    free(rows);
    return done;
}

static bool write_contents(hid_t file, const dv_result *result, const dv_workers *workers, dv_error *error) {
    const dv_optics *optics = &result->optics;
    const dv_summary_row summary = {result->summary,
                                    result->stack->grid,
                                    optics->map.columns,
                                    optics->map.rows,
                                    optics->mean_gain,
                                    optics->exposure_factor,
                                    result->settings->own_exposure_s,
                                    result->settings->own_light_level};
    bool done = ((dv_h5_write_attribute(file, "format", DV_TRACE_FORMAT) &&
                  dv_h5_write_whole_attribute(file, "version", DV_TRACE_VERSION) &&
                  dv_h5_write_attribute(file, "dryvat", dv_version())) ||
                 dv_fail(error, "cannot write")) &&
                write_table(file, dv_summary_table(&summary), error) &&
                write_settings(file, result->settings, error) && write_optics(file, optics, error);
    for (dv_table_id id = 0; done && id < DV_TABLE_COUNT; id++) {
        done = write_table(file, dv_result_table(result, id), error);
    }
    return done && dv_trace_write_images(file, result->stack, workers, error);
}

static hid_t create_file(const char *path) {
    const hid_t creation = H5Pcreate(H5P_FILE_CREATE);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_obj_track_times(creation, false);
    // From this version of the file format on, all metadata has checksums.
    H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110);
    const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, creation, access);
    dv_h5_close(creation);
    dv_h5_close(access);
    return file;
}

bool dv_trace_write(const dv_result *result, const char *path, const dv_run_options *options,
                    dv_error *error) {
    const dv_workers workers = dv_workers_for(options);
    dv_output output;
    if (!dv_output_open(&output, path, error)) {
        return false;
    }
    const dv_h5_printer printer = dv_h5_silence();
    const hid_t file = create_file(output.temporary_path);
    bool written = file >= 0 ? write_contents(file, result, &workers, error) : dv_fail(error, "cannot write");
    if (file >= 0 && H5Fclose(file) < 0 && written) {
        written = dv_fail(error, "cannot write; is the disk full?");
    }
    dv_h5_restore(printer);
    return dv_output_finish(&output, written || dv_fail_in(error, "%s", path), error);
}
