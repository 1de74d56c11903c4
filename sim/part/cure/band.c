#include "part/cure/band.h"

#include <math.h>
#include <string.h>

// A difference in dose below this share of Ec is forgotten.
static const float NEGLIGIBLE_SHARE = 1e-4F;

enum { SPARE_TILES = 256 };

typedef enum fill { EMPTY, FILLED, MIXED } fill;

// Writes the changes of the pixels that have at least a threshold's dose.
typedef struct set_writer {
    dv_tile_change *next;
    fill last;
    float threshold_mj_cm2;
} set_writer;

static inline void note_even(set_writer *set, int tile, float dose_mj_cm2) {
    const fill filled = dose_mj_cm2 >= set->threshold_mj_cm2 ? FILLED : EMPTY;
    if (filled != set->last) {
        memset(&set->next->bits, filled == FILLED ? 0xFF : 0, sizeof(dv_tile_bits));
        set->next++->column = tile * DV_TILE;
        set->last = filled;
    }
}

static inline void note_dense(set_writer *set, int tile, const dv_tile *doses) {
    dv_tile_threshold(doses, set->threshold_mj_cm2, &set->next->bits);
    uint64_t words[sizeof(dv_tile_bits) / sizeof(uint64_t)];
    memcpy(words, &set->next->bits, sizeof words);
    const fill filled = !(words[0] | words[1] | words[2] | words[3])   ? EMPTY
                        : ~(words[0] & words[1] & words[2] & words[3]) ? MIXED
                                                                       : FILLED;
    set->next->column = tile * DV_TILE;
    set->next += filled == MIXED || filled != set->last;
    set->last = filled;
}

static void let_go(dv_shared_tile *pixels, dv_band_scratch *scratch) {
    if (pixels && --pixels->owners == 0) {
        if (scratch && scratch->spare.count < scratch->spare.capacity) {
            scratch->spare.items[scratch->spare.count++] = pixels;
        } else {
            free(pixels);
        }
    }
}

static size_t hash_of(const dv_tile *tile) {
    uint32_t hash = 0;
    for (size_t i = 0; i < DV_TILE; i++) {
        uint32_t bits = 0;
        memcpy(&bits, &tile->pixels[i * (DV_TILE + 1)], sizeof bits);
        hash += bits * (0x9E3779B1U * (uint32_t)(2 * i + 1));
    }
    return hash >> 26;
}

// The light's own tile is used up.
static bool take_light(dv_tile_dose *dose, dv_tile *light, float forgotten_mj_cm2, dv_band_scratch *scratch,
                       dv_error *error) {
    if (dose->pixels) {
        dv_tile_accumulate(light, &dose->pixels->tile, dose->scale, dose->offset);
    } else if (dose->offset > 0) {
        dv_tile_scale(light, light, 1, dose->offset);
    }
    let_go(dose->pixels, scratch);
    *dose = (dv_tile_dose){.scale = 1};
    dv_tile_range(light, &dose->least, &dose->most);
    if (dose->most - dose->least < forgotten_mj_cm2) {
        *dose = (dv_tile_dose){.offset = (dose->least + dose->most) / 2};
        return true;
    }
    dv_shared_tile **recent = &scratch->recent[hash_of(light)];
    if (!*recent || memcmp((const uint8_t *)&(*recent)->tile, (const uint8_t *)light, sizeof *light) != 0) {
        if (!(*recent = scratch->spare.count ? scratch->spare.items[--scratch->spare.count]
                                             : malloc(sizeof **recent))) {
            return dv_fail(error, "out of memory");
        }
        (*recent)->owners = 0;
        (*recent)->tile = *light;
    }
    dose->pixels = *recent;
    dose->pixels->owners++;
    return true;
}

// Notes what the tile's dose cures, and returns how much.
static inline int32_t cure_tile(dv_tile_dose *dose, int tile, const dv_cure_step *step, set_writer *full) {

    const float least_mj_cm2 = dose->scale * dose->least + dose->offset;
    const float most_mj_cm2 = dose->scale * dose->most + dose->offset;
    if (least_mj_cm2 >= step->through_mj_cm2 || most_mj_cm2 < step->surface_mj_cm2) {
        note_even(full, tile, least_mj_cm2);
        return most_mj_cm2 < step->surface_mj_cm2 ? 0 : DV_TILE_PIXELS * DV_WHOLE_PIXEL;
    }
    if (!dose->pixels) {
        note_even(full, tile, dose->offset);
        const double share = log((double)dose->offset / step->surface_mj_cm2) /
                             log((double)step->through_mj_cm2 / step->surface_mj_cm2);
        return (int32_t)(share * DV_TILE_PIXELS * DV_WHOLE_PIXEL);
    }
    dv_tile scaled;
    const dv_tile *doses = &dose->pixels->tile;
    if (dose->scale != 1 || dose->offset != 0) {
        dv_tile_scale(&scaled, doses, dose->scale, dose->offset);
        doses = &scaled;
    }
    note_dense(full, tile, doses);
    return dv_tile_cured_share(doses, step->surface_mj_cm2, step->through_mj_cm2);
}

// The last change is to an empty tile, so every row ends its last span.
DV_VECTORIZED static bool make_spans(dv_band_spans *spans, dv_span_ends *ends, const dv_tile_change *changes,
                                     size_t count, dv_error *error) {
    spans->ends = ends;
    spans->first_end = ends->count;
    for (int row = 0; row < DV_TILE; row++) {
        if (!dv_reserve(ends, ends->count + count * DV_TILE + 2, error)) {
            return false;
        }
        int32_t *out = ends->items + ends->count;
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
        ends->count = (size_t)(out - ends->items);
        spans->row_ends[row] = (uint32_t)((ends->count - spans->first_end) / 2);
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
    memset(scratch->recent, 0, sizeof scratch->recent);
    return dv_reserve(&scratch->spare, SPARE_TILES, error);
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
    set_writer own = {scratch->changes[DV_SET_OWN].items, EMPTY, step.surface_mj_cm2};
    set_writer full = {scratch->changes[DV_SET_FULL].items, EMPTY, step.through_mj_cm2};
    const float forgotten_mj_cm2 = NEGLIGIBLE_SHARE * step.surface_mj_cm2;
    int64_t cured_share = 0;
    int first_dosed = end;
    int end_dosed = 0;
    for (int tile = first; tile < end; tile++) {
        const dv_tile_light light = shine->tiles.items[tile];
        dv_tile_dose *dose = &band->tiles.items[tile];
        if (light.dense < 0 && light.flat_mj_cm2 == 0 && !dose->pixels && dose->offset == 0 &&
            own.last == EMPTY && full.last == EMPTY) {
            continue;
        }
        dose->scale *= step.kept;
        dose->offset = (dose->offset < forgotten_mj_cm2 ? 0 : dose->offset * step.kept) +
                       (light.dense < 0 ? light.flat_mj_cm2 : 0);
        if (light.dense < 0) {
            note_even(&own, tile, light.flat_mj_cm2);
            if (dose->pixels && dose->scale * (dose->most - dose->least) < forgotten_mj_cm2) {
                let_go(dose->pixels, scratch);
                *dose = (dv_tile_dose){.offset = dose->offset + dose->scale * (dose->least + dose->most) / 2};
            }
        } else {
            dv_tile *pixels = &shine->dense.items[light.dense];
            if (light.flat_mj_cm2 > 0) {
                dv_tile_scale(pixels, pixels, 1, light.flat_mj_cm2);
            }
            note_dense(&own, tile, pixels);
            if (!take_light(dose, pixels, forgotten_mj_cm2, scratch, error)) {
                return false;
            }
        }
        cured_share += cure_tile(dose, tile, &step, &full);
        if (dose->pixels || dose->offset > 0) {
            first_dosed = dv_min_int(first_dosed, tile);
            end_dosed = tile + 1;
        }
    }
    band->first_dosed = first_dosed;
    band->end_dosed = end_dosed;
    cure->cured_share = cured_share;
    note_even(&own, end, 0);
    note_even(&full, end, 0);
    const dv_tile_change *ends[DV_SET_COUNT] = {own.next, full.next};
    for (int set = 0; set < DV_SET_COUNT; set++) {
        const dv_tile_change *changes = scratch->changes[set].items;
        if (!make_spans(&cure->sets[set], &scratch->ends, changes, (size_t)(ends[set] - changes), error)) {
            return false;
        }
    }
    return true;
}

void dv_band_free(dv_band *band) {
    for (size_t i = 0; i < band->tiles.count; i++) {
        let_go(band->tiles.items[i].pixels, NULL);
    }
    free(band->tiles.items);
}

void dv_band_scratch_free(dv_band_scratch *scratch) {
    dv_shine_free(&scratch->shine);
    for (size_t i = 0; i < scratch->spare.count; i++) {
        free(scratch->spare.items[i]);
    }
    free(scratch->spare.items);
    free(scratch->ends.items);
    for (int set = 0; set < DV_SET_COUNT; set++) {
        free(scratch->changes[set].items);
    }
}
