// Tables of measurements, as people and spreadsheets save them.
#pragma once

#include "base/memory.h"

// Commas, semicolons, tabs or spaces separate the cells, which may be quoted. Blank rows, "#" comments and
// a title above the table are passed over. The last line of words above the numbers is the header.
typedef struct dv_sheet {
    char *name;
    int rows, columns; // of data; the header is not a row
    char separator;
    bool has_one_decimal_mark; // and so no cell such as 1,250 is left in doubt
    char *text;
    DV_ARRAY(char *) cells;
    DV_ARRAY(char *) header; // empty where there is none
    DV_ARRAY(int) lines;     // of each row, in the file
} dv_sheet;

// The errors name the file and the line. Free the sheet whether or not these succeed.
bool dv_sheet_read(dv_sheet *sheet, const char *path, dv_error *error);
bool dv_sheet_parse(dv_sheet *sheet, const char *name, const uint8_t *bytes, size_t size, dv_error *error);
void dv_sheet_free(dv_sheet *sheet);

// The column under a name, or -1. Case and punctuation do not count: "Dose (mJ/cm2)" is dose_mj_cm2.
int dv_sheet_column(const dv_sheet *sheet, const char *name);

const char *dv_sheet_text(const dv_sheet *sheet, int row, int column);
bool dv_sheet_number(const dv_sheet *sheet, int row, int column, double *value, dv_error *error);

// For a grid of readings: where they begin, past a row and a column of labels. Refuses what only looks like
// such a grid. The error does not name the file.
bool dv_sheet_find_grid(const dv_sheet *sheet, int *first_row, int *first_column, dv_error *error);
