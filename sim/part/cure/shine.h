// The light that one level's stamps bring to one band: a row of tiles. Only tiles that hold an edge or a
// gradient get pixels; the others get one number.
#pragma once

#include "part/cure/tile.h"
#include "part/lighting.h"

typedef struct dv_tile_light {
    float flat_mj_cm2;
    int32_t dense; // index of the pixels that come on top of that, or -1
} dv_tile_light;

// Weights along one axis, for a tile's first pixel.
typedef struct dv_taps {
    int first, count;
    DV_ARRAY(float) values;
} dv_taps;

typedef struct dv_run_cursor {
    const dv_run *next, *end;
} dv_run_cursor;

// One thread's. Starts zeroed.
typedef struct dv_shine {
    DV_ARRAY(dv_tile_light) tiles;
    DV_ARRAY(dv_tile) dense;
    int first_lit, end_lit; // no tile outside these has light

    dv_taps across, down;
    dv_bytes edges;
    DV_ARRAY(int64_t) gray_moments;
    DV_ARRAY(dv_run_cursor) cursors;
    DV_ARRAY(float) rows;
} dv_shine;

// Makes the band dark.
bool dv_shine_begin(dv_shine *shine, int tiles, dv_error *error);

// `column` and `row` are the image's pixel at the band's upper left corner.
bool dv_shine_add(dv_shine *shine, const dv_lighting *lighting, const dv_stamp *stamp, const dv_mask *mask,
                  int column, int row, dv_error *error);

void dv_shine_free(dv_shine *shine);

// The pixels that a stamp can light.
dv_window dv_stamp_landing(const dv_stamp *stamp);
