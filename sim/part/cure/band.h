// The dose of one band, carried from the last level down to the first: D(k) = E(k) + exp(-l / Dp) D(k + 1).
#pragma once

#include "layer/spans.h"
#include "part/cure/shine.h"

// The pixels of a level that ...
typedef enum dv_cure_set {
    DV_SET_OWN,  // its own light cures at the surface
    DV_SET_FULL, // end up solid throughout
    DV_SET_COUNT
} dv_cure_set;

// Tiles of a band that hold the same pixels share them, as those along a grid or a straight wall do.
typedef struct dv_shared_tile {
    dv_tile tile;
    int owners;
} dv_shared_tile;

// The dose is scale * pixels + offset. Even light changes only those two, so the pixels are left alone.
typedef struct dv_tile_dose {
    dv_shared_tile *pixels; // NULL where the dose is even
    float scale, offset;
    float least, most; // of the pixels
} dv_tile_dose;

// Starts zeroed.
typedef struct dv_band {
    DV_ARRAY(dv_tile_dose) tiles;
    int first_dosed, end_dosed;
} dv_band;

typedef DV_ARRAY(int32_t) dv_span_ends; // start, end, start, end ...

typedef struct dv_band_spans {
    const dv_span_ends *ends; // of the thread that made them
    size_t first_end;
    uint32_t row_ends[DV_TILE]; // in spans
} dv_band_spans;

// What a level leaves in a band.
typedef struct dv_band_cure {
    dv_band_spans sets[DV_SET_COUNT];
    int64_t cured_share; // in 1 / DV_WHOLE_PIXEL
} dv_band_cure;

// A tile in which a set starts, ends or varies.
typedef struct dv_tile_change {
    dv_tile_bits bits;
    int32_t column;
} dv_tile_change;

// One thread's. Starts zeroed.
typedef struct dv_band_scratch {
    dv_shine shine;
    DV_ARRAY(dv_tile_change) changes[DV_SET_COUNT];
    dv_shared_tile *recent[64]; // of this step, by a hash
    DV_ARRAY(dv_shared_tile *) spare;
    dv_span_ends ends; // of all steps since the caller last emptied it
} dv_band_scratch;

typedef struct dv_cure_step {
    float kept;           // of the dose at the level above
    float surface_mj_cm2; // Ec
    float through_mj_cm2; // cures the level's whole thickness
} dv_cure_step;

// Adds the light in the scratch's `shine`.
bool dv_band_step(dv_band *band, dv_band_scratch *scratch, dv_cure_step step, dv_band_cure *cure,
                  dv_error *error);

void dv_band_free(dv_band *band);

void dv_band_scratch_free(dv_band_scratch *scratch);
