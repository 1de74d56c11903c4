// The lattice of projector images that covers a job, and which of its tiles each image lights.
#pragma once

#include "job/job.h"

typedef struct dv_tile {
    int image;
    int strip, across; // from the lowest Y and the lowest X
    int start, end;    // the columns that its lit pixels span
} dv_tile;

// Starts zeroed. The lattice is the same for every layer, so that seams stay in one place.
typedef struct dv_tiling {
    dv_window first;         // strip 0, tile 0
    DV_ARRAY(dv_tile) tiles; // by image, then strip, then X
    size_t *first_tiles;     // of each image, and one more
} dv_tiling;

// `memo` keeps the tiles from one run of a job to the next.
bool dv_tiling_make(dv_tiling *tiling, const dv_stack *stack, const dv_settings *settings, dv_memo *memo,
                    const dv_workers *workers, dv_error *error);
void dv_tiling_free(dv_tiling *tiling);

static inline dv_window dv_tile_window(const dv_tiling *tiling, const dv_tile *tile) {
    const dv_window first = tiling->first;
    return (dv_window){first.column + tile->across * first.columns, first.row - tile->strip * first.rows,
                       first.columns, first.rows};
}
