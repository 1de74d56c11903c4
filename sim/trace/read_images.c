// A stack whose runs stay in the trace until they are asked for.
#include "base/limits.h"
#include "trace/layout.h"

#include <pthread.h>

typedef struct reader {
    pthread_mutex_t lock;
    hid_t lengths, grays; // they keep the file open
    dv_image_row *rows;
    char *path;
} reader;

static bool read_part(hid_t dataset, hid_t type, hsize_t first, hsize_t count, void *values) {
    const hid_t whole = H5Dget_space(dataset);
    const hid_t part = H5Screate_simple(1, &count, NULL);
    const bool done = H5Sselect_hyperslab(whole, H5S_SELECT_SET, &first, NULL, &count, NULL) >= 0 &&
                      H5Dread(dataset, type, part, whole, H5P_DEFAULT, values) >= 0;
    dv_h5_close(part);
    dv_h5_close(whole);
    return done;
}

static bool get_runs(void *context, int id, dv_packed *packed, dv_error *error) {
    reader *source = context;
    const hsize_t first = (hsize_t)source->rows[id].first_run;
    const hsize_t count = (hsize_t)source->rows[id].run_count;
    if (!dv_resize(&packed->lengths, count, error) || !dv_resize(&packed->grays, count, error)) {
        return false;
    }
    pthread_mutex_lock(&source->lock);
    const dv_h5_printer printer = dv_h5_silence();
    const bool done = read_part(source->lengths, H5T_NATIVE_UINT16, first, count, packed->lengths.items) &&
                      read_part(source->grays, H5T_NATIVE_UINT8, first, count, packed->grays.items);
    dv_h5_restore(printer);
    pthread_mutex_unlock(&source->lock);
    return done ||
           dv_fail(error, "%s: the trace is damaged: the runs of image %d are unreadable", source->path, id);
}

static void close_reader(void *context) {
    reader *source = context;
    dv_h5_close(source->lengths);
    dv_h5_close(source->grays);
    pthread_mutex_destroy(&source->lock);
    free(source->rows);
    free(source->path);
    free(source);
}

static bool is_count(double value, double most) {
    return value >= 0 && value <= most;
}

static bool is_sound(const dv_image_row *row, const dv_grid *grid, hsize_t runs) {
    const dv_window lit = row->shape.bounds;
    return is_count(row->run_count, 2.0 * DV_MAX_LAYER_RUNS + DV_MAX_SIDE_PIXELS) &&
           is_count(row->first_run, (double)runs - row->run_count) &&
           is_count(row->lit_pixels, DV_MAX_LAYER_PIXELS) &&
           is_count(row->gray_sum, 255.0 * DV_MAX_LAYER_PIXELS) &&
           is_count(row->lit_runs, DV_MAX_LAYER_RUNS) && is_count(row->shape.peak_gray, 255) &&
           is_count(lit.columns, grid->columns) && is_count(lit.rows, grid->rows) &&
           is_count(lit.column, grid->columns - lit.columns) && is_count(lit.row, grid->rows - lit.rows);
}

static bool take_shapes(dv_stack *stack, const dv_image_row *rows, hsize_t runs, dv_error *error) {
    for (int i = 0; i < stack->count; i++) {
        if (!is_sound(&rows[i], &stack->grid, runs)) {
            return dv_fail(error, "the trace is damaged: row %d of /images is out of range", i);
        }
        dv_shape *shape = &stack->shapes[i];
        *shape = rows[i].shape;
        shape->store_id = i > 0 && rows[i].first_run == rows[i - 1].first_run ? shape[-1].store_id : i;
        shape->lit_pixels = (int64_t)rows[i].lit_pixels;
        shape->gray_sum = (int64_t)rows[i].gray_sum;
        shape->runs = (int64_t)rows[i].lit_runs;
    }
    return true;
}

dv_stack *dv_trace_read_images(hid_t file, const char *path, dv_grid grid, dv_error *error) {
    reader *source = dv_alloc(1, sizeof *source, error);
    if (!source) {
        return NULL;
    }
    pthread_mutex_init(&source->lock, NULL);
    hsize_t runs = 0;
    hsize_t grays = 0;
    size_t count = 0;
    const dv_table table = dv_images_table(NULL, 0);
    source->lengths = dv_h5_open_column(file, "/runs/length", &runs);
    source->grays = dv_h5_open_column(file, "/runs/gray", &grays);
    if (!((source->lengths >= 0 && source->grays >= 0 && runs == grays) ||
          dv_fail(error, "the trace is damaged: /runs is missing or unreadable")) ||
        !(source->path = dv_string_copy(path, error)) ||
        !(source->rows = dv_h5_read_table(file, &table, DV_MAX_SHOTS, &count, error))) {
        close_reader(source);
        return NULL;
    }
    const dv_image_row *rows = source->rows;
    dv_store *store = dv_store_over((dv_store_source){get_runs, close_reader, source}, error);
    dv_stack *stack = store ? dv_stack_create(grid, (int)count, store, error) : NULL;
    if (stack && !take_shapes(stack, rows, runs, error)) {
        dv_stack_release(stack);
        return NULL;
    }
    return stack;
}
