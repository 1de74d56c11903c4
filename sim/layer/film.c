#include "layer/film.h"

#include <math.h>

// Regions are not solved once all that are left provably add less than this to Q, and stay this low.
static const double NEGLIGIBLE_SHARE_OF_Q = 0.01;
static const double NEGLIGIBLE_SHARE_OF_PEAK = 1.0 / 8;

// Of a region that is too large for one lattice, tiles are sampled for about this many nodes.
static const double TILE_FILL_DISTANCES = 20;
enum { SAMPLED_NODES = 20000, FEWEST_TILES = 8, MOST_TILES = 64 };

static dv_window centred(dv_window tile, double column, double row) {
    return (dv_window){(int)column - tile.columns / 2, (int)row - tile.rows / 2, tile.columns, tile.rows};
}

// Around the pixel that has `before` lit pixels before it in reading order, or rather around one of its row
// that the golden ratio picks: evenly spaced counts would fall in step with a periodic pattern.
static dv_window sampled_tile(const dv_spans *set, dv_window tile, int index, int64_t before) {
    int row = set->top;
    int64_t in_row = 0;
    for (; row < set->bottom && before >= 0; row++) {
        in_row = 0;
        for (dv_span_row spans = dv_spans_row(set, row); spans.first < spans.end; spans.first++) {
            in_row += spans.first->end - spans.first->start;
        }
        before -= in_row;
    }
    const dv_span *span = dv_spans_row(set, row - 1).first;
    int64_t offset = (int64_t)(fmod((index + 1) * 0.6180339887, 1) * (double)in_row);
    for (; offset >= span->end - span->start; span++) {
        offset -= span->end - span->start;
    }
    return centred(tile, (double)(span->start + offset), row - 1);
}

// The peak comes from the tile around the deepest point, unless another has more. The totals come from tiles
// spread evenly over the lit area.
static bool solve_in_tiles(dv_patch *patch, dv_film *film, dv_error *error) {
    const dv_window tile = dv_patch_tile(patch, TILE_FILL_DISTANCES);
    const int64_t area = patch->outline->regions->list.items[patch->index].area;
    const double area_mm2 = (double)area * dv_grid_pixel_area_mm2(patch->outline->grid);
    dv_film part;
    if (!dv_patch_solve_tile(patch, centred(tile, patch->fill.column, patch->fill.row), &part, error)) {
        return false;
    }
    *film = (dv_film){0};
    dv_film_add(film, &part, 0);
    const int tiles =
        dv_clamp_int((int)(SAMPLED_NODES / (patch->lattice.nodes.count + 1)), FEWEST_TILES, MOST_TILES);
    for (int i = 0; i < tiles; i++) {
        if (!dv_patch_solve_tile(patch,
                                 sampled_tile(patch->region, tile, i, area * (2 * i + 1) / (2 * tiles)),
                                 &part, error)) {
            return false;
        }
        dv_film_add(film, &part, area_mm2 / tiles / part.area_above_mm2[0]);
    }
    return true;
}

typedef struct candidate {
    double most_q_mm4;
    int index;
} candidate;

static int compare_candidates(const void *a, const void *b) {
    const candidate *left = a;
    const candidate *right = b;
    return left->most_q_mm4 != right->most_q_mm4 ? (left->most_q_mm4 < right->most_q_mm4 ? 1 : -1)
                                                 : left->index - right->index;
}

// A negligible region counts with its bounds, as if it were a disc.
static void add_bounds(dv_film *film, const dv_pixel_region *region, const dv_grid *grid) {
    const double area_mm2 = (double)region->area * dv_grid_pixel_area_mm2(grid);
    const double levels = DV_FILM_LEVELS * dv_region_most_phi_mm2(region, grid) / film->peak_mm2;
    film->q_mm4 += dv_region_most_q_mm4(region, grid);
    for (int level = 0; level < levels; level++) {
        film->area_above_mm2[level] += (float)(area_mm2 * (1 - level / levels));
    }
}

static bool add_region(dv_patch *patch, int index, dv_film *film, dv_error *error) {
    dv_film part;
    bool needs_tiles = false;
    if (!dv_patch_take_region(patch, index, error) ||
        !dv_patch_solve_region(patch, &part, &needs_tiles, error) ||
        (needs_tiles && !solve_in_tiles(patch, &part, error))) {
        return false;
    }
    dv_film_add(film, &part, 1);
    return true;
}

bool dv_film_solve(dv_patch *patch, const dv_outline *outline, double refinement, dv_film *film,
                   dv_error *error) {
    const dv_pixel_region *regions = outline->regions->list.items;
    const size_t count = outline->regions->list.count;
    *film = (dv_film){0};
    if (count == 0) {
        return true;
    }
    candidate *candidates = dv_alloc(count, sizeof *candidates, error);
    if (!candidates) {
        return false;
    }
    double left_mm4 = 0;
    for (size_t i = 0; i < count; i++) {
        candidates[i] = (candidate){dv_region_most_q_mm4(&regions[i], outline->grid), (int)i};
        left_mm4 += candidates[i].most_q_mm4;
    }
    qsort(candidates, count, sizeof *candidates, compare_candidates);
    bool done = dv_patch_begin(patch, outline, refinement, error);
    for (size_t i = 0; done && i < count; i++) {
        const dv_pixel_region *region = &regions[candidates[i].index];
        if (left_mm4 * refinement * refinement < NEGLIGIBLE_SHARE_OF_Q * film->q_mm4 &&
            dv_region_most_phi_mm2(region, outline->grid) < NEGLIGIBLE_SHARE_OF_PEAK * film->peak_mm2) {
            add_bounds(film, region, outline->grid);
        } else {
            done = add_region(patch, candidates[i].index, film, error);
        }
        left_mm4 -= candidates[i].most_q_mm4;
    }
    free(candidates);
    return done && dv_patch_sharpen_peak(patch, film, error);
}
