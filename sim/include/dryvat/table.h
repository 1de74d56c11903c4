// Arrays of records that describe themselves. The same descriptions drive the trace, JSON and CSV.
#pragma once

#include "dryvat/base.h"

typedef enum dv_column_type {
    DV_COLUMN_NUMBER, // a double; NAN where there is no value
    DV_COLUMN_WHOLE,  // an int
    DV_COLUMN_CHOICE, // an enum
    DV_COLUMN_TEXT,   // an array of char
} dv_column_type;

typedef struct dv_column {
    const char *name;
    const char *unit;
    dv_column_type type;
    size_t offset, size;
    const char *const *choices; // ends with NULL
} dv_column;

typedef struct dv_table {
    const char *name;
    const dv_column *columns;
    size_t column_count;
    const void *rows;
    size_t row_count, row_size;
} dv_table;

// Of any but a text column.
DV_API double dv_table_number(const dv_table *table, size_t row, size_t column);

// Of a text or choice column; NULL for the others.
DV_API const char *dv_table_text(const dv_table *table, size_t row, size_t column);

// One header line, then the rows.
DV_API void dv_table_write_csv(const dv_table *table, FILE *stream);

// Quotes the text where CSV needs that, and keeps a spreadsheet from taking it for a formula.
DV_API void dv_csv_write_text(const char *text, FILE *stream);
