#include "plan/tiles.h"

#include "base/limits.h"

#include <string.h>

typedef DV_ARRAY(dv_tile) tile_list;

typedef struct survey {
    const dv_stack *stack;
    dv_window first;
    dv_image *images; // of each worker
    tile_list *found; // of each image
    atomic_size_t count;
} survey;

// The lattice starts at the lower left corner of all that the job lights. Where one image is enough, the job
// lies in its middle.
static dv_window first_window(const dv_stack *stack, int columns, int rows) {
    dv_window lit = {0};
    for (int i = 0; i < stack->count; i++) {
        lit = dv_window_around(lit, stack->shapes[i].bounds);
    }
    return (dv_window){lit.column - dv_max_int(columns - lit.columns, 0) / 2,
                       lit.row + lit.rows - rows + dv_max_int(rows - lit.rows, 0) / 2, columns, rows};
}

// Widens the tiles of a strip, which start empty, to one row's lit pixels.
static void span_row(const dv_mask *mask, int row, dv_window first, dv_tile *tiles) {
    const dv_run *end = dv_mask_row_end(mask, row);
    int left = first.column;
    for (const dv_run *run = dv_mask_row(mask, row); run < end;) {
        const int start = dv_max_int(run->start, left);
        const int across = (start - first.column) / first.columns;
        const int right = first.column + (across + 1) * first.columns;
        run = dv_mask_seek(mask, row, right);
        const int stop = run < end && run->start < right ? right : run[-1].end;
        dv_tile *tile = &tiles[across];
        tile->start = tile->end ? dv_min_int(tile->start, start) : start;
        tile->end = dv_max_int(tile->end, stop);
        left = right;
    }
}

static bool repeats(const dv_stack *stack, int image) {
    return image > 0 && stack->shapes[image].store_id == stack->shapes[image - 1].store_id;
}

static bool check_count(size_t count, dv_error *error) {
    return count <= DV_MAX_SHOTS ||
           dv_fail(error, "the layers are past the limit of %d projector images", DV_MAX_SHOTS);
}

static bool survey_image(void *context, int index, int worker, dv_error *error) {
    survey *work = context;
    const dv_window lit = work->stack->shapes[index].bounds;
    const dv_window first = work->first;
    if (lit.columns == 0 || repeats(work->stack, index)) {
        return true;
    }
    tile_list *found = &work->found[index];
    const int count = (lit.column + lit.columns - 1 - first.column) / first.columns + 1;
    dv_tile *tiles = dv_alloc((size_t)count, sizeof *tiles, error);
    bool done = tiles && dv_stack_load(work->stack, index, &work->images[worker], error);
    for (int row = lit.row + lit.rows - 1; done && row >= lit.row;) {
        const int strip = (first.row + first.rows - 1 - row) / first.rows;
        for (; row >= dv_max_int(first.row - strip * first.rows, lit.row); row--) {
            span_row(&work->images[worker].mask, row, first, tiles);
        }
        for (int i = 0; done && i < count; i++) {
            done = !tiles[i].end ||
                   (check_count(++work->count, error) &&
                    dv_push(found, error, (dv_tile){index, strip, i, tiles[i].start, tiles[i].end}));
        }
        memset(tiles, 0, (size_t)count * sizeof *tiles);
    }
    free(tiles);
    return done;
}

static bool find_tiles(dv_tiling *tiling, const dv_stack *stack, const dv_workers *workers, dv_error *error) {
    survey work = {.stack = stack,
                   .first = tiling->first,
                   .images = dv_alloc((size_t)workers->threads, sizeof *work.images, error),
                   .found = dv_alloc((size_t)stack->count, sizeof *work.found, error)};
    bool done = work.images && work.found &&
                dv_parallel_for(workers, "Planning strips", stack->count, survey_image, &work, error);
    for (int i = 0, own = 0; done && i < stack->count; i++) {
        own = repeats(stack, i) ? own : i;
        done = check_count(tiling->tiles.count + work.found[own].count, error);
        for (size_t j = 0; done && j < work.found[own].count; j++) {
            dv_tile tile = work.found[own].items[j];
            tile.image = i;
            done = dv_push(&tiling->tiles, error, tile);
        }
    }
    for (int i = 0; work.images && i < workers->threads; i++) {
        dv_image_free(&work.images[i]);
    }
    for (int i = 0; work.found && i < stack->count; i++) {
        free(work.found[i].items);
    }
    free(work.images);
    free(work.found);
    return done;
}

static bool add_bytes(dv_bytes *bytes, const void *source, size_t size, dv_error *error) {
    return dv_append(bytes, source, size, error);
}

// Within one job, the measures of the images tell its stacks apart.
static bool make_key(dv_bytes *key, const dv_stack *stack, dv_window first, dv_error *error) {
    static const char NAME[] = "tiles";
    bool done = add_bytes(key, NAME, sizeof NAME, error) && add_bytes(key, &first, sizeof first, error) &&
                add_bytes(key, &stack->grid, sizeof stack->grid, error);
    for (int i = 0; done && i < stack->count; i++) {
        const dv_shape *shape = &stack->shapes[i];
        const double measures[] = {(double)shape->gray_sum, (double)shape->runs, shape->fill_x_mm,
                                   shape->fill_y_mm};
        done = add_bytes(key, measures, sizeof measures, error) &&
               add_bytes(key, &shape->bounds, sizeof shape->bounds, error);
    }
    return done;
}

static bool recall_or_find(dv_tiling *tiling, const dv_stack *stack, dv_memo *memo, const dv_workers *workers,
                           dv_error *error) {
    dv_bytes key = {0};
    dv_bytes kept = {0};
    bool done = make_key(&key, stack, tiling->first, error) && dv_memo_get(memo, &key, &kept, error);
    const size_t known = kept.count / sizeof(dv_tile);
    if (done && known > 0) {
        done = dv_append(&tiling->tiles, kept.items, known, error);
    } else {
        done = done && find_tiles(tiling, stack, workers, error) &&
               add_bytes(&kept, tiling->tiles.items, tiling->tiles.count * sizeof(dv_tile), error) &&
               dv_memo_put(memo, &key, &kept, error);
    }
    free(key.items);
    free(kept.items);
    return done;
}

bool dv_tiling_make(dv_tiling *tiling, const dv_stack *stack, const dv_settings *settings, dv_memo *memo,
                    const dv_workers *workers, dv_error *error) {
    tiling->first = first_window(stack, settings->projector_columns, settings->projector_rows);
    if (!recall_or_find(tiling, stack, memo, workers, error) ||
        !(tiling->first_tiles = dv_alloc((size_t)stack->count + 1, sizeof *tiling->first_tiles, error))) {
        return false;
    }
    size_t next = 0;
    for (int image = 0; image < stack->count; image++) {
        while (next < tiling->tiles.count && tiling->tiles.items[next].image == image) {
            next++;
        }
        tiling->first_tiles[image + 1] = next;
    }
    return true;
}

void dv_tiling_free(dv_tiling *tiling) {
    free(tiling->tiles.items);
    free(tiling->first_tiles);
    *tiling = (dv_tiling){0};
}
