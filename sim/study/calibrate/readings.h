// The chosen rows of a table of measurements, by the names of its columns.
#pragma once

#include "base/sheet.h"
#include "study/calibrate/calibration.h"

// The errors here leave the naming of the file to dv_readings_close.
typedef struct dv_readings {
    const dv_measurements *source;
    dv_sheet sheet;
    DV_ARRAY(int) rows; // of the sheet, that pass the filters
    dv_bytes used;      // for each column, whether it was asked for
    int count;
    bool opened;
} dv_readings;

// `names` has, with '|' between, every name that the caller may ask for.
bool dv_readings_open(dv_readings *readings, const dv_measurements *source, const char *names,
                      dv_error *error);

// Frees them, whether or not they opened. Returns `done`; if that is false, the file is named in the error.
bool dv_readings_close(dv_readings *readings, bool done, dv_error *error);

// The column under the first of these names, with '|' between, that the table has; or -1.
int dv_readings_column(dv_readings *readings, const char *names);
bool dv_readings_require(dv_readings *readings, const char *names, int *column, dv_error *error);

int dv_readings_line(const dv_readings *readings, int row);

// Empty for column -1.
const char *dv_readings_text(const dv_readings *readings, int row, int column);

typedef struct dv_range {
    double least, most;
} dv_range;

bool dv_readings_number(const dv_readings *readings, int row, int column, dv_range range, double *value,
                        dv_error *error);
bool dv_readings_whole(const dv_readings *readings, int row, int column, dv_range range, int *value,
                       dv_error *error);

// Leaves the value alone where the cell is empty, and for column -1.
bool dv_readings_optional(const dv_readings *readings, int row, int column, dv_range range, double *value,
                          dv_error *error);

// Advice to filter, if a column that nobody asked for sorts the rows into series. Otherwise empty.
typedef struct dv_advice {
    char text[240];
} dv_advice;
dv_advice dv_readings_series_advice(const dv_readings *readings);
