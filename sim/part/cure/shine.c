#include "part/cure/shine.h"

#include <math.h>
#include <string.h>

// Places on the band are fixed-point numbers of tiles, with this many bits after the point.
enum { TILE_BITS = 24, SQUARE_SHIFT = 24 };

typedef struct pass {
    dv_shine *shine;
    const dv_lighting *lighting;
    const dv_stamp *stamp;
    int column, row;
    int left, right;          // the stamp's columns
    int first_tile, end_tile; // that it can reach
    int rows;                 // of the image, that reach the band
} pass;

bool dv_shine_begin(dv_shine *shine, int tiles, dv_error *error) {
    if (shine->tiles.count != (size_t)tiles) {
        shine->first_lit = 0;
        shine->end_lit = tiles;
        if (!dv_resize(&shine->tiles, tiles, error) || !dv_resize(&shine->edges, tiles + 1, error) ||
            !dv_resize(&shine->gray_moments, tiles + 1, error)) {
            shine->tiles.count = 0;
            return false;
        }
    }
    for (int i = shine->first_lit; i < shine->end_lit; i++) {
        shine->tiles.items[i] = (dv_tile_light){0, -1};
    }
    shine->first_lit = tiles;
    shine->end_lit = 0;
    shine->dense.count = 0;
    return true;
}

void dv_shine_free(dv_shine *shine) {
    free(shine->tiles.items);
    free(shine->dense.items);
    free(shine->across.values.items);
    free(shine->down.values.items);
    free(shine->edges.items);
    free(shine->gray_moments.items);
    free(shine->cursors.items);
    free(shine->rows.items);
}

static void landing_range(const dv_placement *placement, int start, int count, int *first, int *length) {
    const double reach = dv_blur_reach(placement->blur) + 1;
    const double far = 1 << 28;
    *first = (int)fmin(fmax(floor(dv_placement_landing(placement, start) - reach), -far), far);
    *length =
        (int)fmin(fmax(ceil(dv_placement_landing(placement, start + count) + reach), -far), far) - *first;
}

dv_window dv_stamp_landing(const dv_stamp *stamp) {
    dv_window landing;
    landing_range(&stamp->x, stamp->window.column, stamp->window.columns, &landing.column, &landing.columns);
    landing_range(&stamp->y, stamp->window.row, stamp->window.rows, &landing.row, &landing.rows);
    return landing;
}

// Within a tile, a wrong pixel size is taken as a shift. Returns where the tile's first pixel looks.
static double place_taps(dv_taps *taps, const dv_placement *placement, int tile_start) {
    const double source = dv_placement_source(placement, tile_start + DV_TILE / 2.0) - (DV_TILE - 1) / 2.0;
    const double reach = dv_blur_reach(placement->blur);
    taps->first = (int)floor(source - reach);
    taps->count = (int)floor(source + reach) - taps->first + 1;
    return source - taps->first;
}

static bool weigh_rows(dv_taps *taps, const dv_stamp *stamp, int row, dv_error *error) {
    const double source = place_taps(taps, &stamp->y, row);
    if (!dv_resize(&taps->values, taps->count, error)) {
        return false;
    }
    double above = 1;
    for (int i = 0; i < taps->count; i++) {
        const double below = dv_blur_edge(stamp->y.blur, source - i - 1);
        taps->values.items[i] = (float)((above - below) * stamp->dose_mj_cm2);
        above = below;
    }
    return true;
}

// The light of an edge, from dark to full, with a tile's width of each to spare. An edge at column c lights
// the tile's pixels as the 16 values from edge_index(c) on.
static bool profile_edge(dv_taps *taps, const dv_stamp *stamp, int column, dv_error *error) {
    const double source = place_taps(taps, &stamp->x, column);
    const int length = taps->count + 2 * DV_TILE - 1;
    if (!dv_resize(&taps->values, length, error)) {
        return false;
    }
    for (int i = 0; i < length; i++) {
        const bool is_spare = i < DV_TILE || i >= length - DV_TILE;
        taps->values.items[i] =
            is_spare ? (float)(i >= DV_TILE)
                     : (float)dv_blur_edge(stamp->x.blur, source + i - (taps->count + DV_TILE - 1));
    }
    return true;
}

static bool find_rows(pass *work, const dv_mask *mask, bool *any, dv_error *error) {
    dv_shine *shine = work->shine;
    const dv_window *window = &work->stamp->window;
    place_taps(&shine->down, &work->stamp->y, work->row);
    work->rows = shine->down.count + DV_TILE - 1;
    if (!dv_resize(&shine->cursors, work->rows, error) ||
        !dv_resize(&shine->rows, work->rows * DV_TILE, error)) {
        return false;
    }
    for (int i = 0; i < work->rows; i++) {
        const int row = shine->down.first + i;
        dv_run_cursor cursor = {NULL, NULL};
        if (row >= window->row && row < window->row + window->rows) {
            cursor = (dv_run_cursor){dv_mask_row(mask, row), dv_mask_row_end(mask, row)};
            cursor.next = cursor.next < cursor.end && cursor.next->end <= work->left
                              ? dv_mask_seek(mask, row, work->left)
                              : cursor.next;
            if (cursor.next < cursor.end && cursor.end[-1].start >= work->right) {
                cursor.end = dv_mask_seek(mask, row, work->right);
                cursor.end += cursor.end->start < work->right;
            }
        }
        *any |= cursor.next != cursor.end;
        shine->cursors.items[i] = cursor;
    }
    return true;
}

// Marks the tiles that an edge reaches. For the others it sums the rows' grays and their squares, as
// differences from tile to tile: the rows agree where the variance is zero.
static void classify(const pass *work) {
    const dv_placement *x = &work->stamp->x;
    const double unit = (double)(1 << TILE_BITS) / DV_TILE;
    const int64_t slope = llround(x->scale * unit);
    const int64_t origin =
        llround((dv_placement_landing(x, work->left) - work->column) * unit) - slope * work->left;
    const double slack =
        x->scale == 1 ? 0 : 0.25 + DV_TILE * fabs(x->scale - 1) + dv_blur_reach(x->blur) * fabs(x->scale - 1);
    const int64_t margin = llround((fmax(dv_blur_reach(x->blur) - 0.5, 0) + slack) * unit);
    const int first = work->first_tile;
    const int end = work->end_tile;
    uint8_t *edges = work->shine->edges.items;
    int64_t *moments = work->shine->gray_moments.items;
    memset(edges + first, 0, (size_t)(end - first) + 1);
    memset(moments + first, 0, ((size_t)(end - first) + 1) * sizeof *moments);
    for (int i = 0; i < work->rows; i++) {
        const dv_run_cursor cursor = work->shine->cursors.items[i];
        for (const dv_run *run = cursor.next; run != cursor.end; run++) {
            const int64_t from = origin + slope * dv_max_int(run->start, work->left);
            const int64_t to = origin + slope * dv_min_int(run->end, work->right);
            const int tiles[4] = {dv_clamp_int((int)((from - margin) >> TILE_BITS), first, end),
                                  dv_clamp_int((int)((from + margin) >> TILE_BITS), first, end),
                                  dv_clamp_int((int)((to - margin) >> TILE_BITS), first, end),
                                  dv_clamp_int((int)((to + margin) >> TILE_BITS), first, end)};
            edges[tiles[0]] = edges[tiles[1]] = edges[tiles[2]] = edges[tiles[3]] = 1;
            for (int tile = 1; margin >= 1 << (TILE_BITS - 1) && tile <= (int)((2 * margin) >> TILE_BITS);
                 tile++) {
                edges[dv_min_int(tiles[0] + tile, tiles[1])] = edges[dv_min_int(tiles[2] + tile, tiles[3])] =
                    1;
            }
            const int64_t moment = run->gray + ((int64_t)(run->gray * run->gray) << SQUARE_SHIFT);
            moments[tiles[1]] += moment;
            moments[tiles[3]] -= moment;
        }
    }
}

// Each row's light across the tile, straight from its runs.
DV_VECTORIZED static void blur_across(const pass *work, int first_column) {
    const dv_taps *taps = &work->shine->across;
    const int width = taps->count + DV_TILE - 1;
    const int left = dv_max_int(first_column, work->left);
    const int right = dv_min_int(first_column + width, work->right);
    const float *profile = taps->values.items + width;
    const float *response = work->lighting->optics->response;
    dv_run_cursor *cursors = work->shine->cursors.items;
    float *rows = work->shine->rows.items;
    const int count = work->rows;
    for (int i = 0; i < count; i++) {
        typedef float half_row
            __attribute__((vector_size(DV_TILE / 2 * sizeof(float)), aligned(4), may_alias));
        const dv_run *run = cursors[i].next;
        const dv_run *end = cursors[i].end;
        while (run != end && run->end <= left) {
            run++;
        }
        cursors[i].next = run;
        half_row low = {0};
        half_row high = {0};
        for (; left < right && run != end && run->start < right; run++) {
            const half_row *on = (const half_row *)(profile - (dv_max_int(run->start, left) - first_column));
            const half_row *off = (const half_row *)(profile - (dv_min_int(run->end, right) - first_column));
            low += response[run->gray] * (on[0] - off[0]);
            high += response[run->gray] * (on[1] - off[1]);
        }
        ((half_row *)rows)[2 * i] = low;
        ((half_row *)rows)[2 * i + 1] = high;
    }
}

// The map is evaluated on a lattice that is fine against its cells, and is linear between.
static void map_gains(const pass *work, int tile, dv_tile *gains) {
    const dv_settings *settings = work->lighting->settings;
    const dv_light_map *map = &work->lighting->optics->map;
    const int cell_pixels =
        dv_min_int(settings->projector_columns / map->columns, settings->projector_rows / map->rows);
    const int step = cell_pixels >= 64 ? 15 : cell_pixels >= 24 ? 5 : 1;
    for (int row = 0; row < DV_TILE; row += step) {
        float *line = gains->pixels + (size_t)row * DV_TILE;
        for (int column = 0; column < DV_TILE; column += step) {
            line[column] = dv_stamp_gain(
                work->lighting, work->stamp,
                dv_placement_source(&work->stamp->x, work->column + tile * DV_TILE + column + 0.5),
                dv_placement_source(&work->stamp->y, work->row + row + 0.5));
            for (int back = 1; column > 0 && back < step; back++) {
                line[column - back] =
                    line[column] + (line[column - step] - line[column]) * (float)back / (float)step;
            }
        }
        for (int back = 1; row > 0 && back < step; back++) {
            const float share = (float)back / (float)step;
            for (int column = 0; column < DV_TILE; column++) {
                line[column - back * DV_TILE] =
                    line[column] + (line[column - step * DV_TILE] - line[column]) * share;
            }
        }
    }
}

// `flat_mj_cm2` is NAN for a tile that needs its runs.
static bool add_dense(const pass *work, int tile, float flat_mj_cm2, dv_error *error) {
    dv_shine *shine = work->shine;
    dv_tile_light *light = &shine->tiles.items[tile];
    const bool adds = light->dense >= 0;
    if (!adds) {
        if (!dv_reserve(&shine->dense, shine->dense.count + 1, error)) {
            return false;
        }
        light->dense = (int32_t)shine->dense.count++;
    }
    dv_tile *pixels = &shine->dense.items[light->dense];
    if (isnan(flat_mj_cm2)) {
        const bool is_scaled = work->stamp->x.scale != 1;
        if (is_scaled && !profile_edge(&shine->across, work->stamp, work->column + tile * DV_TILE, error)) {
            return false;
        }
        blur_across(work, shine->across.first + (is_scaled ? 0 : tile * DV_TILE));
    }
    if (work->lighting->optics->map.cells.count == 0) {
        dv_tile_blur_rows(pixels, shine->rows.items, shine->down.values.items, shine->down.count, adds);
        return true;
    }
    dv_tile gains;
    dv_tile unmapped = {0};
    map_gains(work, tile, &gains);
    if (isnan(flat_mj_cm2)) {
        dv_tile_blur_rows(&unmapped, shine->rows.items, shine->down.values.items, shine->down.count, false);
    } else {
        dv_tile_scale(&unmapped, &gains, 0, flat_mj_cm2);
    }
    if (!adds) {
        memset(pixels, 0, sizeof *pixels);
    }
    dv_tile_add_product(pixels, &unmapped, &gains);
    return true;
}

static bool add_tiles(const pass *work, dv_error *error) {
    dv_shine *shine = work->shine;
    const bool has_map = work->lighting->optics->map.cells.count > 0;
    int64_t moments = 0;
    for (int tile = work->first_tile; tile < work->end_tile; tile++) {
        moments += shine->gray_moments.items[tile];
        if (moments == 0 && !shine->edges.items[tile]) {
            continue;
        }
        const int64_t sum = moments & ((1 << SQUARE_SHIFT) - 1);
        const bool is_flat = !shine->edges.items[tile] && (moments >> SQUARE_SHIFT) * work->rows == sum * sum;
        const float flat_mj_cm2 = is_flat ? (float)work->stamp->dose_mj_cm2 *
                                                work->lighting->optics->response[(int)sum / work->rows]
                                          : NAN;
        shine->first_lit = dv_min_int(shine->first_lit, tile);
        shine->end_lit = dv_max_int(shine->end_lit, tile + 1);
        if (is_flat && !has_map) {
            shine->tiles.items[tile].flat_mj_cm2 += flat_mj_cm2;
        } else if (!add_dense(work, tile, flat_mj_cm2, error)) {
            return false;
        }
    }
    return true;
}

bool dv_shine_add(dv_shine *shine, const dv_lighting *lighting, const dv_stamp *stamp, const dv_mask *mask,
                  int column, int row, dv_error *error) {
    const dv_window band = {column, row, (int)shine->tiles.count * DV_TILE, DV_TILE};
    const dv_window reached = dv_window_overlap(band, dv_stamp_landing(stamp));
    if (reached.columns == 0) {
        return true;
    }
    pass work = {shine,
                 lighting,
                 stamp,
                 column,
                 row,
                 stamp->window.column,
                 stamp->window.column + stamp->window.columns,
                 (reached.column - column) / DV_TILE,
                 (reached.column + reached.columns - column - 1) / DV_TILE + 1,
                 0};
    bool any = false;
    if (!find_rows(&work, mask, &any, error)) {
        return false;
    }
    if (any) {
        classify(&work);
    }
    return !any || (weigh_rows(&shine->down, stamp, row, error) &&
                    profile_edge(&shine->across, stamp, column, error) && add_tiles(&work, error));
}
