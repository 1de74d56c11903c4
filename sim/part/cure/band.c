#include "part/cure/band.h"

#include <math.h>
#include <string.h>

// A difference in dose below this share of Ec is forgotten.
static const float NEGLIGIBLE_SHARE = 1e-4F;

typedef enum fill { EMPTY, FILLED, MIXED } fill;

// Writes the changes of two sets, of which the second lies within the first.
typedef struct set_pair {
    dv_tile_change *next[2];
    fill last[2];
} set_pair;

static inline void note_even(set_pair *pair, int tile, float dose_mj_cm2, const dv_cure_step *step) {
    const fill fills[2] = {dose_mj_cm2 >= step->surface_mj_cm2 ? FILLED : EMPTY,
                           dose_mj_cm2 >= step->through_mj_cm2 ? FILLED : EMPTY};
    for (int i = 0; i < 2; i++) {
        if (fills[i] != pair->last[i]) {
            memset(&pair->next[i]->bits, fills[i] == FILLED ? 0xFF : 0, sizeof(dv_tile_bits));
            pair->next[i]++->column = tile * DV_TILE;
            pair->last[i] = fills[i];
        }
    }
}

static inline void note_dense(set_pair *pair, int tile, const dv_tile *doses, const dv_cure_step *step) {
    dv_tile_thresholds(doses, step->surface_mj_cm2, step->through_mj_cm2, &pair->next[0]->bits,
                       &pair->next[1]->bits);
    for (int i = 0; i < 2; i++) {
        pair->next[i]++->column = tile * DV_TILE;
        pair->last[i] = MIXED;
    }
}

static bool take_light(dv_tile_dose *dose, const dv_tile *light, dv_error *error) {
    if (dose->pixels) {
        dv_tile_accumulate(dose->pixels, dose->scale, dose->offset, light);
    } else if ((dose->pixels = aligned_alloc(64, sizeof(dv_tile)))) {
        dv_tile_scale(dose->pixels, light, 1, dose->offset);
    } else {
        return dv_fail(error, "out of memory");
    }
    dose->scale = 1;
    dose->offset = 0;
    dv_tile_range(dose->pixels, &dose->least, &dose->most);
    return true;
}

static void forget_pixels(dv_tile_dose *dose) {
    free(dose->pixels);
    *dose = (dv_tile_dose){.offset = dose->offset + dose->scale * (dose->least + dose->most) / 2};
}

// Notes what the tile's dose cures, and returns how much.
static inline int32_t cure_tile(dv_tile_dose *dose, int tile, const dv_cure_step *step, set_pair *pair) {
    if (dose->pixels && dose->scale * (dose->most - dose->least) < NEGLIGIBLE_SHARE * step->surface_mj_cm2) {
        forget_pixels(dose);
    }
    const float least_mj_cm2 = dose->scale * dose->least + dose->offset;
    const float most_mj_cm2 = dose->scale * dose->most + dose->offset;
    if (least_mj_cm2 >= step->through_mj_cm2 || most_mj_cm2 < step->surface_mj_cm2) {
        note_even(pair, tile, least_mj_cm2, step);
        return most_mj_cm2 < step->surface_mj_cm2 ? 0 : DV_TILE_PIXELS * DV_WHOLE_PIXEL;
    }
    if (!dose->pixels) {
        note_even(pair, tile, dose->offset, step);
        const double share = log((double)dose->offset / step->surface_mj_cm2) /
                             log((double)step->through_mj_cm2 / step->surface_mj_cm2);
        return (int32_t)(share * DV_TILE_PIXELS * DV_WHOLE_PIXEL);
    }
    dv_tile scaled;
    const dv_tile *doses = dose->pixels;
    if (dose->scale != 1 || dose->offset != 0) {
        dv_tile_scale(&scaled, dose->pixels, dose->scale, dose->offset);
        doses = &scaled;
    }
    note_dense(pair, tile, doses, step);
    return dv_tile_cured_share(doses, step->surface_mj_cm2, step->through_mj_cm2);
}

// The last change is to an empty tile, so every row ends its last span.
DV_VECTORIZED static bool make_spans(dv_band_spans *spans, const dv_tile_change *changes, size_t count,
                                     dv_error *error) {
    spans->ends.count = 0;
    for (int row = 0; row < DV_TILE; row++) {
        if (!dv_reserve(&spans->ends, spans->ends.count + count * DV_TILE + 2, error)) {
            return false;
        }
        int32_t *out = spans->ends.items + spans->ends.count;
        unsigned carry = 0;
        for (const dv_tile_change *change = changes; change < changes + count; change++) {
            const unsigned bits = change->bits.rows[row];
            const int32_t column = change->column;
            unsigned flips = (bits ^ (bits << 1 | carry)) & 0xFFFF;
            carry = bits >> (DV_TILE - 1);
            // Most rows of a tile flip once or never: written so, that takes no branch.
            do {
                *out = column + __builtin_ctz(flips | 1U << DV_TILE);
                out += flips != 0;
                flips &= flips - 1;
            } while (flips);
        }
        spans->ends.count = (size_t)(out - spans->ends.items);
        spans->row_ends[row] = (uint32_t)(spans->ends.count / 2);
    }
    return true;
}

static bool begin_step(dv_band *band, dv_band_scratch *scratch, dv_error *error) {
    const size_t tiles = scratch->shine.tiles.count;
    if (!band->tiles.items && !(band->tiles.items = dv_alloc(tiles, sizeof(dv_tile_dose), error))) {
        return false;
    }
    band->tiles.count = tiles;
    for (int set = 0; set < DV_SET_COUNT; set++) {
        if (!dv_reserve(&scratch->changes[set], tiles + 1, error)) {
            return false;
        }
    }
    return true;
}

bool dv_band_step(dv_band *band, dv_band_scratch *scratch, dv_cure_step step, dv_band_cure *cure,
                  dv_error *error) {
    if (!begin_step(band, scratch, error)) {
        return false;
    }
    const dv_shine *shine = &scratch->shine;
    const int first =
        band->end_dosed > 0 ? dv_min_int(band->first_dosed, shine->first_lit) : shine->first_lit;
    const int end = dv_max_int(band->end_dosed, shine->end_lit);
    set_pair own = {{scratch->changes[DV_SET_OWN].items, scratch->changes[DV_SET_BONDED].items},
                    {EMPTY, EMPTY}};
    set_pair all = {{scratch->changes[DV_SET_SOLID].items, scratch->changes[DV_SET_FULL].items},
                    {EMPTY, EMPTY}};
    const float forgotten_mj_cm2 = NEGLIGIBLE_SHARE * step.surface_mj_cm2;
    int64_t cured_share = 0;
    int first_dosed = end;
    int end_dosed = 0;
    for (int tile = first; tile < end; tile++) {
        const dv_tile_light light = shine->tiles.items[tile];
        dv_tile_dose *dose = &band->tiles.items[tile];
        dose->scale *= step.kept;
        dose->offset = (dose->offset < forgotten_mj_cm2 ? 0 : dose->offset * step.kept) +
                       (light.dense < 0 ? light.flat_mj_cm2 : 0);
        if (light.dense < 0) {
            note_even(&own, tile, light.flat_mj_cm2, &step);
        } else {
            dv_tile *pixels = &shine->dense.items[light.dense];
            if (light.flat_mj_cm2 > 0) {
                dv_tile_scale(pixels, pixels, 1, light.flat_mj_cm2);
            }
            note_dense(&own, tile, pixels, &step);
            if (!take_light(dose, pixels, error)) {
                return false;
            }
        }
        cured_share += cure_tile(dose, tile, &step, &all);
        if (dose->pixels || dose->offset > 0) {
            first_dosed = dv_min_int(first_dosed, tile);
            end_dosed = tile + 1;
        }
    }
    band->first_dosed = first_dosed;
    band->end_dosed = end_dosed;
    cure->cured_share = cured_share;
    note_even(&own, end, 0, &step);
    note_even(&all, end, 0, &step);
    const dv_tile_change *ends[DV_SET_COUNT] = {own.next[0], own.next[1], all.next[0], all.next[1]};
    for (int set = 0; set < DV_SET_COUNT; set++) {
        const dv_tile_change *changes = scratch->changes[set].items;
        if (!make_spans(&cure->sets[set], changes, (size_t)(ends[set] - changes), error)) {
            return false;
        }
    }
    return true;
}

void dv_band_free(dv_band *band) {
    for (size_t i = 0; i < band->tiles.count; i++) {
        free(band->tiles.items[i].pixels);
    }
    free(band->tiles.items);
}

void dv_band_cure_free(dv_band_cure *cure) {
    for (int set = 0; set < DV_SET_COUNT; set++) {
        free(cure->sets[set].ends.items);
    }
}

void dv_band_scratch_free(dv_band_scratch *scratch) {
    dv_shine_free(&scratch->shine);
    for (int set = 0; set < DV_SET_COUNT; set++) {
        free(scratch->changes[set].items);
    }
}
