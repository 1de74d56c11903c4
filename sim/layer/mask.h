// A layer image as runs of equal gray. Dark pixels are not stored, so cost follows the edges.
#pragma once

#include "base/memory.h"
#include "layer/grid.h"

typedef struct dv_run {
    int32_t start, end; // columns; the end is not included
    uint8_t gray;       // never 0
} dv_run;

// Starts zeroed, and keeps its memory from one image to the next.
typedef struct dv_mask {
    int columns, rows;
    DV_ARRAY(dv_run) runs;
    DV_ARRAY(uint32_t) row_starts; // row r has the runs from row_starts[r] up to row_starts[r + 1]
    int next_column, next_row;     // where dv_mask_put goes on
} dv_mask;

// An image is written in reading order: begin, put until it is full, end.
bool dv_mask_begin(dv_mask *mask, int columns, int rows, dv_error *error);

// The pixels may cross row ends. More than the image holds is an error.
bool dv_mask_put(dv_mask *mask, uint8_t gray, int64_t length, dv_error *error);

// One whole row of dense pixels.
bool dv_mask_put_row(dv_mask *mask, const uint8_t *pixels, dv_error *error);

int64_t dv_mask_missing_pixels(const dv_mask *mask);

// Fewer pixels than the image holds is an error.
bool dv_mask_end(const dv_mask *mask, dv_error *error);

void dv_mask_free(dv_mask *mask);

static inline const dv_run *dv_mask_row(const dv_mask *mask, int row) {
    return mask->runs.items + mask->row_starts.items[row];
}

static inline const dv_run *dv_mask_row_end(const dv_mask *mask, int row) {
    return dv_mask_row(mask, row + 1);
}

// The row's first run that ends after `column`, or the row's end.
const dv_run *dv_mask_seek(const dv_mask *mask, int row, int column);

// 0 outside the image.
uint8_t dv_mask_gray(const dv_mask *mask, int column, int row);

// Dense pixels of a window, which may reach outside the image.
void dv_mask_paint(const dv_mask *mask, dv_window window, uint8_t *pixels);

// How many of the first `count` bytes equal `value`, counted from the start.
size_t dv_count_equal_bytes(const uint8_t *bytes, size_t count, uint8_t value);
