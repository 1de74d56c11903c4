#include "part/cure/sweep.h"

#include "base/limits.h"

#include <math.h>

// Light is followed this far past the image's border. A batch ends early once it holds this many runs.
enum { BORDER_PIXELS = 64, BATCH_RUNS = 250000, MOST_BLUR_PIXELS = 4096 };

// A dose that is meant to cure exactly through does so, despite rounding.
static const double THROUGH_SLACK = 1e-5;

typedef struct worker_scratch {
    dv_band_scratch band;
    dv_spans outline, united;
    dv_packed packed;
} worker_scratch;

typedef struct sweep {
    const dv_lighting *lighting;
    dv_window window;
    int band_count;
    dv_band *bands;
    dv_band_cure *cures; // for each band, those of the batch's levels
    worker_scratch *scratch;
    dv_slice slices[DV_SWEEP_SLOTS];
    int top, count;              // the batch, or the levels that a step runs for, from the highest down
    int slot_of[DV_SWEEP_SLOTS]; // by the level's remainder
    dv_slice_steps steps;
    dv_slice_step *step;
} sweep;

static dv_slice *slice_of(sweep *work, int level) {
    return level >= 0 && (size_t)level < work->lighting->levels.count
               ? &work->slices[work->slot_of[level % DV_SWEEP_SLOTS]]
               : NULL;
}

static size_t find_image(const dv_slice *slice, int image) {
    size_t at = 0;
    while (at < slice->image_ids.count && slice->image_ids.items[at] != image) {
        at++;
    }
    return at;
}

const dv_mask *dv_slice_mask(const dv_slice *slice, int image) {
    return &slice->masks.items[find_image(slice, image)];
}

static bool load_image(dv_slice *slice, const dv_stack *stack, int image, dv_packed *packed,
                       dv_error *error) {
    const size_t at = image < 0 ? 0 : find_image(slice, image);
    return image < 0 || at < slice->image_ids.count ||
           (dv_push(&slice->image_ids, error, image) &&
            (at < slice->masks.count || dv_push(&slice->masks, error, (dv_mask){0})) &&
            dv_store_get(stack->store, stack->shapes[image].store_id, packed, error) &&
            dv_unpack(&slice->masks.items[at], stack->grid.columns, stack->grid.rows, packed, error));
}

static double spill_pixels(const dv_placement *placement, int start, int count) {
    return dv_blur_reach(placement->blur) +
           fmax(fabs(dv_placement_landing(placement, start) - start),
                fabs(dv_placement_landing(placement, start + count) - start - count));
}

static bool load_level(void *context, int index, int worker, dv_error *error) {
    sweep *work = context;
    dv_packed *packed = &work->scratch[worker].packed;
    const dv_lighting *lighting = work->lighting;
    const dv_level *level = &lighting->levels.items[work->top - index];
    dv_slice *slice = slice_of(work, work->top - index);
    slice->level = work->top - index;
    slice->slot = (int)(slice - work->slices);
    slice->window = work->window;
    slice->image_ids.count = 0;
    double spill = 0;
    bool done = true;
    for (int i = 0; done && i < level->stamp_count; i++) {
        const dv_stamp *stamp = &lighting->stamps.items[level->first_stamp + i];
        spill = fmax(spill, fmax(spill_pixels(&stamp->x, stamp->window.column, stamp->window.columns),
                                 spill_pixels(&stamp->y, stamp->window.row, stamp->window.rows)));
        done = load_image(slice, lighting->stack, stamp->image, packed, error);
    }
    slice->spill_pixels = (int)ceil(fmin(fmax(spill - 0.5, 0), DV_MAX_SIDE_PIXELS));
    for (int i = 0; done && i < level->layer_count; i++) {
        done = load_image(slice, lighting->stack, lighting->layers.items[level->first_layer + i].design,
                          packed, error);
    }
    return done;
}

static dv_cure_step step_to(const dv_lighting *lighting, int index) {
    const dv_level *level = &lighting->levels.items[index];
    const double rise_um =
        (size_t)index + 1 < lighting->levels.count ? 1000 * (level[1].z_mm - level->z_mm) : 0;
    const double through_mj_cm2 =
        dv_cure_dose_mj_cm2(lighting->resin, 1000 * level->thickness_mm) * (1 - THROUGH_SLACK);
    return (dv_cure_step){(float)dv_cure_transmission(lighting->resin, rise_um),
                          (float)lighting->resin.ec_mj_cm2,
                          (float)fmin(fmax(through_mj_cm2, lighting->resin.ec_mj_cm2), 1e30)};
}

// All of the batch's levels in turn, while the band's dose is in the cache.
static bool cure_band(void *context, int band, int worker, dv_error *error) {
    sweep *work = context;
    const dv_lighting *lighting = work->lighting;
    dv_band_scratch *scratch = &work->scratch[worker].band;
    bool done = true;
    for (int index = 0; done && index < work->count; index++) {
        const dv_level *level = &lighting->levels.items[work->top - index];
        done = dv_shine_begin(&scratch->shine, work->window.columns / DV_TILE, error);
        for (int i = 0; done && i < level->stamp_count; i++) {
            const dv_stamp *stamp = &lighting->stamps.items[level->first_stamp + i];
            done = dv_shine_add(&scratch->shine, lighting, stamp,
                                dv_slice_mask(slice_of(work, stamp->level), stamp->image),
                                work->window.column, work->window.row + band * DV_TILE, error);
        }
        done = done && dv_band_step(&work->bands[band], scratch, step_to(lighting, work->top - index),
                                    &work->cures[band * DV_BATCH_LEVELS + index], error);
    }
    return done;
}

static bool join_bands(const sweep *work, int index, dv_cure_set which, dv_spans *set, dv_error *error) {
    bool done = dv_spans_begin(set, work->window.columns, work->window.rows, error);
    for (int band = 0; done && band < work->band_count; band++) {
        const dv_band_spans *spans = &work->cures[band * DV_BATCH_LEVELS + index].sets[which];
        done = dv_spans_add_rows(set, band * DV_TILE, DV_TILE,
                                 (const dv_span *)(spans->ends->items + spans->first_end), spans->row_ends,
                                 error);
    }
    return done;
}

static bool outline_designs(const sweep *work, dv_slice *slice, worker_scratch *own, dv_error *error) {
    const dv_lighting *lighting = work->lighting;
    const dv_level *level = &lighting->levels.items[slice->level];
    bool done = dv_spans_begin(&slice->design, work->window.columns, work->window.rows, error);
    for (int i = 0; done && i < level->layer_count; i++) {
        const int design = lighting->layers.items[level->first_layer + i].design;
        const bool is_first = slice->design.list.count == 0;
        if (design >= 0) {
            done = dv_spans_from_window(is_first ? &slice->design : &own->outline,
                                        dv_slice_mask(slice, design), work->window,
                                        dv_outline_gray(&lighting->stack->shapes[design]), error) &&
                   (is_first || (dv_spans_unite(&own->united, &slice->design, &own->outline, error) &&
                                 dv_spans_copy(&slice->design, &own->united, error)));
        }
    }
    return done;
}

// Each set is a task, and the design one more.
static bool assemble_slice(void *context, int task, int worker, dv_error *error) {
    sweep *work = context;
    const int index = task / (DV_SET_COUNT + 1);
    const dv_cure_set which = DV_SET_COUNT - (dv_cure_set)(task % (DV_SET_COUNT + 1));
    dv_slice *slice = slice_of(work, work->top - index);
    if (which < DV_SET_COUNT) {
        return join_bands(work, index, which, &slice->sets[which], error);
    }
    int64_t cured_share = 0;
    for (int band = 0; band < work->band_count; band++) {
        cured_share += work->cures[band * DV_BATCH_LEVELS + index].cured_share;
    }
    slice->cured_mm3 = (double)cured_share / DV_WHOLE_PIXEL *
                       dv_grid_pixel_area_mm2(&work->lighting->stack->grid) *
                       work->lighting->levels.items[slice->level].thickness_mm;
    return outline_designs(work, slice, &work->scratch[worker], error);
}

static bool run_step(void *context, int task, int worker, dv_error *error) {
    sweep *work = context;
    const int level = work->top - task / work->steps.parts;
    const dv_slices slices = {slice_of(work, level - 1), slice_of(work, level), slice_of(work, level + 1)};
    return work->step(work->steps.context, slices, task % work->steps.parts, worker, error);
}

// The batch takes the first slots that the two levels above it do not hold, so heavy levels reuse memory.
static void assign_slots(sweep *work) {
    for (int index = 0, slot = 0; index < work->count; slot++) {
        const dv_slice *slice = &work->slices[slot];
        if (slice != slice_of(work, work->top + 1) && slice != slice_of(work, work->top + 2)) {
            work->slot_of[(work->top - index++) % DV_SWEEP_SLOTS] = slot;
        }
    }
}

static int batch_size(const dv_lighting *lighting, int top) {
    int count = 0;
    for (int64_t runs = 0; count <= top && count < DV_BATCH_LEVELS && runs < BATCH_RUNS; count++) {
        const int design = lighting->layers.items[lighting->levels.items[top - count].first_layer].design;
        runs += design < 0 ? 0 : lighting->stack->shapes[design].runs;
    }
    return count;
}

// In whole tiles, with a dark pixel all round where the border allows.
static bool choose_window(const dv_lighting *lighting, dv_window *window, dv_error *error) {
    const dv_grid *grid = &lighting->stack->grid;
    const dv_window image = {-BORDER_PIXELS, -BORDER_PIXELS, grid->columns + 2 * BORDER_PIXELS,
                             grid->rows + 2 * BORDER_PIXELS};
    dv_window lit = {0};
    for (size_t i = 0; i < lighting->stamps.count; i++) {
        const dv_stamp *stamp = &lighting->stamps.items[i];
        if (fmax(dv_blur_reach(stamp->x.blur), dv_blur_reach(stamp->y.blur)) > MOST_BLUR_PIXELS ||
            fabs(log2(stamp->y.scale)) > 3) {
            return dv_fail(
                error,
                "layer %d: the image is blurred by more than %d pixels, or off in size by more than 8 times",
                lighting->levels.items[stamp->level].layer, MOST_BLUR_PIXELS);
        }
        lit = dv_window_around(lit, dv_window_overlap(dv_stamp_landing(stamp), image));
    }
    for (size_t i = 0; i < lighting->layers.count; i++) {
        const int design = lighting->layers.items[i].design;
        lit = design < 0 ? lit : dv_window_around(lit, lighting->stack->shapes[design].bounds);
    }
    *window = (dv_window){lit.column - 1, lit.row - 1, (lit.columns + 1) / DV_TILE * DV_TILE + DV_TILE,
                          (lit.rows + 1) / DV_TILE * DV_TILE + DV_TILE};
    return true;
}

static void free_slice(dv_slice *slice) {
    for (int set = 0; set < DV_SET_COUNT; set++) {
        dv_spans_free(&slice->sets[set]);
    }
    for (size_t i = 0; i < slice->masks.count; i++) {
        dv_mask_free(&slice->masks.items[i]);
    }
    dv_spans_free(&slice->design);
    free(slice->masks.items);
    free(slice->image_ids.items);
}

static void free_sweep(sweep *work, int threads) {
    for (int i = 0; work->bands && i < work->band_count; i++) {
        dv_band_free(&work->bands[i]);
    }

    for (int i = 0; work->scratch && i < threads; i++) {
        dv_band_scratch_free(&work->scratch[i].band);
        dv_spans_free(&work->scratch[i].outline);
        dv_spans_free(&work->scratch[i].united);
        dv_packed_free(&work->scratch[i].packed);
    }
    for (int i = 0; i < DV_SWEEP_SLOTS; i++) {
        free_slice(&work->slices[i]);
    }
    free(work->bands);
    free(work->cures);
    free(work->scratch);
}

bool dv_sweep(const dv_lighting *lighting, const dv_workers *workers, dv_slice_steps steps, dv_error *error) {
    sweep work = {.lighting = lighting, .steps = steps};
    bool done = choose_window(lighting, &work.window, error);
    work.band_count = work.window.rows / DV_TILE;
    done = done && (work.bands = dv_alloc((size_t)work.band_count, sizeof *work.bands, error)) &&
           (work.cures = dv_alloc((size_t)work.band_count * DV_BATCH_LEVELS, sizeof *work.cures, error)) &&
           (work.scratch = dv_alloc((size_t)workers->threads, sizeof *work.scratch, error));
    const int last = (int)lighting->levels.count - 1;
    for (int top = last, count = 0; done && top >= 0; top -= count) {
        work.top = top;
        work.count = count = batch_size(lighting, top);
        assign_slots(&work);
        for (int i = 0; i < workers->threads; i++) {
            work.scratch[i].band.ends.count = 0;
        }
        done = dv_workers_report(workers, "Curing", (double)(last - top) / (last + 1), error) &&
               dv_parallel_for(workers, NULL, count, load_level, &work, error) &&
               dv_parallel_for(workers, NULL, work.band_count, cure_band, &work, error) &&
               dv_parallel_for(workers, NULL, count * (DV_SET_COUNT + 1), assemble_slice, &work, error);
        // The batch's lowest level waits for the one below it.
        work.top = dv_min_int(top + 1, last);
        work.count = work.top - (top - count < 0 ? -1 : top - count + 1);
        for (size_t i = 0; done && steps.steps[i]; i++) {
            work.step = steps.steps[i];
            done = dv_parallel_for(workers, NULL, work.count * steps.parts, run_step, &work, error);
        }
    }
    free_sweep(&work, workers->threads);
    return done;
}
