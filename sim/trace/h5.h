// The few things that traces need of HDF5.
#pragma once

#include "base/memory.h"
#include "dryvat/table.h"

#include <hdf5.h>

// HDF5 prints its errors unless told not to. The host program's choice is put back afterwards.
typedef struct dv_h5_printer {
    H5E_auto2_t print;
    void *context;
} dv_h5_printer;
dv_h5_printer dv_h5_silence(void);
void dv_h5_restore(dv_h5_printer printer);

// Of any kind; an id below 0 is passed over.
void dv_h5_close(hid_t id);

// Objects carry no time stamp, so equal runs give equal files. These return an id below 0 on failure.
hid_t dv_h5_create_group(hid_t parent, const char *name);

// One-dimensional and compressed. A count of H5S_UNLIMITED starts empty, to be extended.
hid_t dv_h5_create_column(hid_t group, const char *name, hid_t type, hsize_t count, hsize_t chunk,
                          const char *unit);

bool dv_h5_write_attribute(hid_t object, const char *name, const char *text);
bool dv_h5_write_whole_attribute(hid_t object, const char *name, int value);
bool dv_h5_read_attribute(hid_t object, const char *name, char *text, size_t size);
bool dv_h5_read_whole_attribute(hid_t object, const char *name, int *value);

// Only a one-dimensional dataset whose data is in this very file.
hid_t dv_h5_open_column(hid_t parent, const char *path, hsize_t *count);

// A table is a group with one dataset for each column.
bool dv_h5_write_table(hid_t file, const dv_table *table, dv_error *error);

// Takes the table's name and columns, and makes its rows, to be freed.
void *dv_h5_read_table(hid_t file, const dv_table *table, size_t most_rows, size_t *row_count,
                       dv_error *error);
