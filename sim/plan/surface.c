// One sweep up the designs finds the pillars, and the pockets that cannot drain.
#include "plan/surface.h"

#include "job/mesh.h"
#include "layer/regions.h"

#include <string.h>

enum { MOST_PIXELS = 64000000, MOST_PILLARS = 16000000, OUTSIDE = 0 };

// The empty regions of one layer. Region r is node first_node + r of the sweep's forest.
typedef struct voids {
    dv_spans spans;
    dv_regions regions;
    int32_t first_node;
} voids;

// An anti-aliased end changes its gray over several layers in a row.
typedef struct fade {
    int layer, direction; // of the last change
    bool is_first;        // the pillar has only brightened so far
} fade;

typedef struct sweep {
    dv_surface *surface;
    dv_image images[2];
    voids empty[2];
    dv_spans solid;
    DV_ARRAY(int32_t) parents;
    DV_ARRAY(fade) fades; // of each pillar
    dv_bytes rows[2];
} sweep;

static int *topmost_at(const dv_surface *surface, int column, int row) {
    const dv_window *bounds = &surface->bounds;
    return &surface->topmost[(size_t)(row - bounds->row) * (size_t)bounds->columns +
                             (size_t)(column - bounds->column)];
}

static void join(int32_t *parents, int32_t a, int32_t b) {
    a = dv_find_root(parents, a);
    b = dv_find_root(parents, b);
    parents[dv_max_int(a, b)] = dv_min_int(a, b);
}

static int32_t node_of(const voids *empty, const dv_span *span) {
    return empty->first_node + empty->regions.of_span.items[span - empty->spans.list.items];
}

static bool find_voids(sweep *work, const dv_mask *mask, int least_gray, voids *empty, dv_error *error) {
    const dv_window *bounds = &work->surface->bounds;
    bool done = dv_spans_from_mask(&work->solid, mask, least_gray, error) &&
                dv_spans_begin(&empty->spans, mask->columns, mask->rows, error);
    for (int row = bounds->row; done && row < bounds->row + bounds->rows; row++) {
        const dv_span_row solid = dv_spans_row(&work->solid, row);
        int start = bounds->column;
        for (const dv_span *span = solid.first; done && span <= solid.end; span++) {
            const int end = span < solid.end ? span->start : bounds->column + bounds->columns;
            done = start >= end || dv_spans_add(&empty->spans, row, start, end, error);
            start = span < solid.end ? span->end : end;
        }
    }
    done = done && dv_regions_label(&empty->regions, &empty->spans, DV_TOUCH_EDGES, error);
    empty->first_node = (int32_t)work->parents.count;
    for (size_t i = 0; done && i < empty->regions.list.count; i++) {
        done = dv_push(&work->parents, error, empty->first_node + (int32_t)i);
    }
    return done;
}

// Resin runs out at the sides of the bounds, and down into the voids below. The plate seals.
static void join_voids(sweep *work, const voids *empty, const voids *below) {
    const dv_window *bounds = &work->surface->bounds;
    for (int row = empty->spans.top; row < empty->spans.bottom; row++) {
        const dv_span_row own = dv_spans_row(&empty->spans, row);
        const dv_span_row under = dv_spans_row(&below->spans, row);
        for (const dv_span *span = own.first; span < own.end; span++) {
            if (row == bounds->row || row == bounds->row + bounds->rows - 1 ||
                span->start == bounds->column || span->end == bounds->column + bounds->columns) {
                join(work->parents.items, node_of(empty, span), OUTSIDE);
            }
            for (const dv_span *other = dv_span_row_seek(under, span->start);
                 other < under.end && other->start < span->end; other++) {
                join(work->parents.items, node_of(empty, span), node_of(below, other));
            }
        }
    }
}

static bool start_pillar(sweep *work, int layer, int column, int row, dv_error *error) {
    dv_surface *surface = work->surface;
    int *topmost = topmost_at(surface, column, row);
    const dv_pillar pillar = {.column = column, .row = row, .first_layer = layer, .below = *topmost};
    *topmost = (int)surface->pillars.count;
    return (surface->pillars.count < MOST_PILLARS ||
            dv_fail(error, "smoothing is past its limit of %d pixels of up-facing surface", MOST_PILLARS)) &&
           dv_push(&surface->pillars, error, pillar) &&
           dv_push(&work->fades, error, (fade){layer - 1, 1, true});
}

// Each end's stair is the mean height at which its gray comes or goes.
static void change_gray(sweep *work, int layer, int index, int before, int after) {
    dv_pillar *pillar = &work->surface->pillars.items[index];
    fade *last = &work->fades.items[index];
    const float z_mm = (float)work->surface->heights_mm.items[layer];
    const int direction = after > before ? 1 : -1;
    const bool goes_on = last->layer == layer - 1 && last->direction == direction;
    *last = (fade){layer, direction, last->is_first && goes_on};
    dv_face *face = &pillar->faces[direction > 0 ? DV_UNDERSIDE : DV_TOPSIDE];
    if (last->is_first) {
        face->gray = (uint8_t)after;
        face->stair_mm += (z_mm - face->stair_mm) * (float)(after - before) / (float)after;
    } else if (direction < 0) {
        face->gray = goes_on ? face->gray : (uint8_t)before;
        face->stair_mm += (z_mm - face->stair_mm) * (float)(before - after) / (float)(face->gray - after);
    }
    face->z_mm = face->stair_mm;
    if (after == 0) {
        const voids *empty = &work->empty[layer % 2];
        const dv_span *span = dv_spans_find(&empty->spans, pillar->column, pillar->row);
        pillar->last_layer = layer - 1;
        pillar->pooled = span && dv_find_root(work->parents.items, node_of(empty, span)) != OUTSIDE;
    }
}

// A mask is NULL below the first layer and above the last.
static bool compare_layers(sweep *work, int layer, const dv_mask *const masks[2], dv_error *error) {
    const dv_window *bounds = &work->surface->bounds;
    const size_t columns = (size_t)bounds->columns;
    for (int row = bounds->row; row < bounds->row + bounds->rows; row++) {
        for (int i = 0; i < 2; i++) {
            if (masks[i]) {
                dv_mask_paint(masks[i], (dv_window){bounds->column, row, bounds->columns, 1},
                              work->rows[i].items);
            } else {
                memset(work->rows[i].items, 0, columns);
            }
        }
        const uint8_t *before = work->rows[0].items;
        const uint8_t *after = work->rows[1].items;
        for (size_t at = memcmp(before, after, columns) ? 0 : columns; at < columns; at++) {
            if (before[at] != after[at]) {
                const int column = bounds->column + (int)at;
                if (before[at] == 0 && !start_pillar(work, layer, column, row, error)) {
                    return false;
                }
                change_gray(work, layer, *topmost_at(work->surface, column, row), before[at], after[at]);
            }
        }
    }
    return true;
}

static bool sweep_layer(sweep *work, const dv_plan *plan, int layer, dv_error *error) {
    const int layers = (int)plan->recipes.count;
    dv_image *image = &work->images[layer % 2];
    voids *empty = &work->empty[layer % 2];
    const dv_mask *const masks[2] = {layer > 0 ? &work->images[(layer + 1) % 2].mask : NULL,
                                     layer < layers ? &image->mask : NULL};
    const int design = plan->recipes.items[dv_min_int(layer, layers - 1)].design;
    if (!dv_workers_report(plan->workers, "Finding faces", (double)layer / layers, error) ||
        !dv_stack_load(plan->stack, design, image, error)) {
        return false;
    }
    if (!plan->settings->process_meniscus_smoothing || layer == layers) {
        empty->spans.top = empty->spans.bottom = 0;
    } else if (find_voids(work, &image->mask, dv_outline_gray(&plan->stack->shapes[design]), empty, error)) {
        join_voids(work, empty, &work->empty[(layer + 1) % 2]);
    } else {
        return false;
    }
    return compare_layers(work, layer, masks, error);
}

static bool find_pillars(dv_surface *surface, const dv_plan *plan, dv_error *error) {
    sweep work = {.surface = surface};
    bool done = dv_push(&work.parents, error, OUTSIDE);
    for (int i = 0; i < 2; i++) {
        done = done && dv_resize(&work.rows[i], surface->bounds.columns, error) &&
               dv_spans_begin(&work.empty[i].spans, surface->grid.columns, surface->grid.rows, error);
    }
    for (int layer = 0; done && layer <= (int)plan->recipes.count; layer++) {
        done = sweep_layer(&work, plan, layer, error);
    }
    for (int i = 0; i < 2; i++) {
        dv_image_free(&work.images[i]);
        dv_spans_free(&work.empty[i].spans);
        dv_regions_free(&work.empty[i].regions);
        free(work.rows[i].items);
    }
    dv_spans_free(&work.solid);
    free(work.parents.items);
    free(work.fades.items);
    return done;
}

bool dv_surface_make(dv_surface *surface, const dv_plan *plan, dv_error *error) {
    surface->grid = plan->stack->grid;
    bool done = dv_push(&surface->heights_mm, error, 0);
    for (size_t i = 0; done && i < plan->recipes.count; i++) {
        const dv_recipe *recipe = &plan->recipes.items[i];
        surface->bounds = dv_window_around(surface->bounds, plan->stack->shapes[recipe->design].bounds);
        surface->layer_mm = fmax(surface->layer_mm, recipe->z_mm - surface->heights_mm.items[i]);
        done = (recipe->z_mm > surface->heights_mm.items[i] ||
                dv_fail(error, "layer %zu is not above the one before, so its faces cannot be smoothed",
                        i + 1)) &&
               dv_push(&surface->heights_mm, error, recipe->z_mm);
    }
    const size_t pixels = (size_t)surface->bounds.columns * (size_t)surface->bounds.rows;
    if (!done ||
        (pixels > MOST_PIXELS &&
         !dv_fail(error, "smoothing is past its limit of %d pixels around the part", MOST_PIXELS)) ||
        !(surface->topmost = dv_alloc(pixels + 1, sizeof *surface->topmost, error))) {
        return false;
    }
    memset(surface->topmost, -1, pixels * sizeof *surface->topmost);
    if (pixels > 0 && !find_pillars(surface, plan, error)) {
        return false;
    }
    if (dv_job_mesh(plan->job)) {
        dv_surface_place_on_mesh(surface, plan->job);
        return true;
    }
    return (!plan->settings->process_gray_smoothing ||
            dv_surface_place_by_stairs(surface, DV_UNDERSIDE, error)) &&
           (!plan->settings->process_meniscus_smoothing ||
            dv_surface_place_by_stairs(surface, DV_TOPSIDE, error));
}

void dv_surface_free(dv_surface *surface) {
    free(surface->topmost);
    free(surface->pillars.items);
    free(surface->heights_mm.items);
    *surface = (dv_surface){0};
}

int dv_surface_topmost(const dv_surface *surface, int column, int row) {
    const dv_window *bounds = &surface->bounds;
    const bool inside = column >= bounds->column && column < bounds->column + bounds->columns &&
                        row >= bounds->row && row < bounds->row + bounds->rows;
    return inside ? *topmost_at(surface, column, row) : -1;
}

dv_pillar *dv_surface_find(const dv_surface *surface, dv_side side, int column, int row, double z_mm,
                           double reach_mm) {
    dv_pillar *nearest = NULL;
    for (int at = dv_surface_topmost(surface, column, row); at >= 0; at = surface->pillars.items[at].below) {
        const double apart_mm = fabs(surface->pillars.items[at].faces[side].z_mm - z_mm);
        if (apart_mm <= reach_mm) {
            reach_mm = apart_mm;
            nearest = &surface->pillars.items[at];
        }
    }
    return nearest;
}

dv_pillar *dv_surface_follow(const dv_surface *surface, dv_side side, const dv_pillar *from, double x_mm,
                             double y_mm) {
    const double apart_mm =
        fabs(x_mm - dv_pillar_x_mm(surface, from)) + fabs(y_mm - dv_pillar_y_mm(surface, from));
    return dv_surface_find(surface, side, (int)floor(dv_grid_column(&surface->grid, x_mm)),
                           (int)floor(dv_grid_row(&surface->grid, y_mm)),
                           dv_face_z_mm(surface, from, side, x_mm, y_mm),
                           surface->layer_mm + apart_mm * (0.5 + dv_face_steepness(&from->faces[side])));
}
