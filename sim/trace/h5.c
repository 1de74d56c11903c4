#include "trace/h5.h"

#include "base/text.h"

#include <string.h>

enum { CHUNK_BYTES = 1 << 18, DEFLATE_LEVEL = 1 };

dv_h5_printer dv_h5_silence(void) {
    dv_h5_printer printer = {0};
    H5Eget_auto2(H5E_DEFAULT, &printer.print, &printer.context);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return printer;
}

void dv_h5_restore(dv_h5_printer printer) {
    H5Eset_auto2(H5E_DEFAULT, printer.print, printer.context);
}

void dv_h5_close(hid_t id) {
    if (id >= 0) {
        H5Idec_ref(id);
    }
}

hid_t dv_h5_create_group(hid_t parent, const char *name) {
    const hid_t properties = H5Pcreate(H5P_GROUP_CREATE);
    H5Pset_obj_track_times(properties, false);
    const hid_t group = H5Gcreate2(parent, name, H5P_DEFAULT, properties, H5P_DEFAULT);
    dv_h5_close(properties);
    return group;
}

hid_t dv_h5_create_column(hid_t group, const char *name, hid_t type, hsize_t count, hsize_t chunk,
                          const char *unit) {
    const hsize_t present = count == H5S_UNLIMITED ? 0 : count;
    const hid_t space = H5Screate_simple(1, &present, &count);
    const hid_t properties = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_obj_track_times(properties, false);
    if (count > 0) {
        H5Pset_chunk(properties, 1, chunk < count ? &chunk : &count);
        if (H5Tget_class(type) != H5T_STRING) {
            H5Pset_shuffle(properties);
        }
        H5Pset_deflate(properties, DEFLATE_LEVEL);
    }
    hid_t dataset = H5Dcreate2(group, name, type, space, H5P_DEFAULT, properties, H5P_DEFAULT);
    dv_h5_close(properties);
    dv_h5_close(space);
    if (dataset >= 0 && *unit && !dv_h5_write_attribute(dataset, "unit", unit)) {
        dv_h5_close(dataset);
        dataset = H5I_INVALID_HID;
    }
    return dataset;
}

static hid_t text_type(size_t size) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

static bool write_attribute(hid_t object, const char *name, hid_t type, const void *value) {
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool done = H5Awrite(attribute, type, value) >= 0;
    dv_h5_close(attribute);
    dv_h5_close(space);
    return done;
}

bool dv_h5_write_attribute(hid_t object, const char *name, const char *text) {
    const hid_t type = text_type(strlen(text) + 1);
    const bool done = write_attribute(object, name, type, text);
    dv_h5_close(type);
    return done;
}

bool dv_h5_write_whole_attribute(hid_t object, const char *name, int value) {
    return write_attribute(object, name, H5T_NATIVE_INT, &value);
}

static bool read_attribute(hid_t object, const char *name, hid_t type, void *value) {
    const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    const bool done = H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
    dv_h5_close(space);
    dv_h5_close(attribute);
    return done;
}

bool dv_h5_read_attribute(hid_t object, const char *name, char *text, size_t size) {
    const hid_t type = text_type(size);
    const bool done = read_attribute(object, name, type, text);
    dv_h5_close(type);
    text[done ? size - 1 : 0] = '\0';
    return done;
}

bool dv_h5_read_whole_attribute(hid_t object, const char *name, int *value) {
    return read_attribute(object, name, H5T_NATIVE_INT, value);
}

static herr_t
refuse_link(const char *parent_file, const char *parent_group, const char *file, const char *object,
            unsigned *flags, // NOLINT(readability-non-const-parameter): HDF5 fixes the signature
            hid_t access, void *context) {
    (void)parent_file, (void)parent_group, (void)file, (void)object, (void)flags, (void)access, (void)context;
    return -1;
}

hid_t dv_h5_open_column(hid_t parent, const char *path, hsize_t *count) {
    const hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
    H5Pset_elink_cb(access, refuse_link, NULL);
    const hid_t dataset = H5Dopen2(parent, path, access);
    const hid_t properties = H5Dget_create_plist(dataset);
    const bool is_here = H5Pget_external_count(properties) == 0 && H5Pget_layout(properties) != H5D_VIRTUAL;
    const hid_t space = is_here ? H5Dget_space(dataset) : H5I_INVALID_HID;
    const bool fits =
        H5Sget_simple_extent_ndims(space) == 1 && H5Sget_simple_extent_dims(space, count, NULL) == 1;
    dv_h5_close(space);
    dv_h5_close(properties);
    dv_h5_close(access);
    if (!fits) {
        dv_h5_close(dataset);
    }
    return fits ? dataset : H5I_INVALID_HID;
}

static hid_t column_type(const dv_column *column) {
    if (column->type == DV_COLUMN_TEXT) {
        return text_type(column->size);
    }
    if (column->type != DV_COLUMN_CHOICE) {
        return H5Tcopy(column->type == DV_COLUMN_NUMBER ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT);
    }
    const hid_t type = H5Tenum_create(H5T_NATIVE_INT);
    for (int i = 0; column->choices[i]; i++) {
        H5Tenum_insert(type, column->choices[i], &i);
    }
    return type;
}

static bool write_column(hid_t group, const dv_table *table, const dv_column *column, dv_error *error) {
    char *cells = dv_alloc(table->row_count, column->size, error);
    for (size_t row = 0; cells && row < table->row_count; row++) {
        const char *cell = (const char *)table->rows + row * table->row_size + column->offset;
        memcpy(cells + row * column->size, cell,
               column->type == DV_COLUMN_TEXT ? strlen(cell) : column->size);
    }
    const hid_t type = column_type(column);
    const hid_t dataset = dv_h5_create_column(group, column->name, type, table->row_count,
                                              CHUNK_BYTES / column->size, column->unit);
    const bool done = cells && H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, cells) >= 0;
    dv_h5_close(dataset);
    dv_h5_close(type);
    free(cells);
    return done;
}

bool dv_h5_write_table(hid_t file, const dv_table *table, dv_error *error) {
    const hid_t group = dv_h5_create_group(file, table->name);
    bool done = group >= 0;
    for (size_t i = 0; done && i < table->column_count; i++) {
        done = write_column(group, table, &table->columns[i], error);
    }
    dv_h5_close(group);
    return done || dv_fail(error, "cannot write /%s; is the disk full?", table->name);
}

static bool take_cell(const dv_column *column, char *cell, char *field) {
    if (column->type == DV_COLUMN_TEXT) {
        cell[column->size - 1] = '\0';
        dv_text_put(field, column->size, cell);
        return true;
    }
    memcpy(field, cell, column->size);
    int choice = 0;
    memcpy(&choice, cell, sizeof choice);
    for (int i = 0; column->type == DV_COLUMN_CHOICE && i != choice; i++) {
        if (!column->choices[i + 1]) {
            return false;
        }
    }
    return true;
}

static bool read_column(hid_t dataset, const dv_table *table, const dv_column *column, char *rows,
                        size_t count, dv_error *error) {
    char *cells = dv_alloc(count, column->size, error);
    const hid_t type = column_type(column);
    bool done = cells && H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, cells) >= 0;
    for (size_t row = 0; done && row < count; row++) {
        done = take_cell(column, cells + row * column->size, rows + row * table->row_size + column->offset);
    }
    dv_h5_close(type);
    free(cells);
    return done;
}

void *dv_h5_read_table(hid_t file, const dv_table *table, size_t most_rows, size_t *row_count,
                       dv_error *error) {
    char *rows = NULL;
    for (size_t i = 0; i < table->column_count; i++) {
        char path[128];
        snprintf(path, sizeof path, "/%s/%s", table->name, table->columns[i].name);
        hsize_t count = 0;
        const hid_t dataset = dv_h5_open_column(file, path, &count);
        if (i == 0 && dataset >= 0 && count <= most_rows) {
            *row_count = count;
            rows = dv_alloc(count, table->row_size, error);
        }
        const bool done = rows && dataset >= 0 && count == *row_count &&
                          read_column(dataset, table, &table->columns[i], rows, count, error);
        dv_h5_close(dataset);
        if (!done) {
            free(rows);
            *row_count = 0;
            dv_error_set(error, "the trace is damaged: %s is missing or unreadable", path);
            return NULL;
        }
    }
    return rows;
}
