// The dense arithmetic of the dose, on tiles of 16 x 16 pixels.
#pragma once

#include "base/memory.h"
#include "base/vector.h"

enum { DV_TILE = 16, DV_TILE_PIXELS = DV_TILE * DV_TILE };

typedef struct dv_tile {
    float pixels[DV_TILE_PIXELS];
} dv_tile;

// A bit for each pixel; bit 0 is the leftmost.
typedef struct dv_tile_bits {
    uint16_t rows[DV_TILE];
} dv_tile_bits;

// Blurs down the columns: `rows` has taps + 15 rows of 16. It adds to the tile if `adds`, else replaces it.
void dv_tile_blur_rows(dv_tile *tile, const float *rows, const float *weights, int taps, bool adds);

// out = scale * tile + offset. They may be the same tile.
void dv_tile_scale(dv_tile *out, const dv_tile *tile, float scale, float offset);

// tile += scale * added + offset
void dv_tile_accumulate(dv_tile *tile, const dv_tile *added, float scale, float offset);

// tile += a * b
void dv_tile_add_product(dv_tile *tile, const dv_tile *a, const dv_tile *b);

// No pixel is negative.
void dv_tile_range(const dv_tile *tile, float *least, float *most);

// The pixels of at least that value.
void dv_tile_threshold(const dv_tile *tile, float least, dv_tile_bits *bits);

// How much of each pixel's height is cured, summed, in units of 1 / DV_WHOLE_PIXEL. A dose of `surface`
// cures none of it and one of `through` all, with the logarithm between.
enum { DV_WHOLE_PIXEL = 1 << 16 };
int32_t dv_tile_cured_share(const dv_tile *tile, float surface, float through);
