// Runs the sweep past the watchers, or recalls what that gave for the same light.
#include "part/cure/watch.h"
#include "part/result.h"

#include <string.h>

static const dv_watcher *const WATCHERS[] = {
    &dv_watch_undercure,     &dv_watch_islands,     &dv_watch_cups,       &dv_watch_traps,
    &dv_watch_lost_features, &dv_watch_closed_gaps, &dv_watch_stair_steps};
enum { WATCHER_COUNT = DV_COUNT(WATCHERS) };

typedef struct curing {
    dv_watch watch;
    dv_watch_scratch *scratch;
    dv_tracker *trackers[WATCHER_COUNT];
    dv_patches patches[DV_SWEEP_SLOTS][WATCHER_COUNT];
    double *cured_mm3; // of each level
} curing;

static bool look(void *context, dv_slices slices, int watcher, int worker, dv_error *error) {
    curing *work = context;
    if (watcher == 0) {
        work->cured_mm3[slices.slice->level] = slices.slice->cured_mm3;
    }
    const dv_view view = {slices.below, slices.slice, slices.above, &work->scratch[worker]};
    return WATCHERS[watcher]->look(&work->watch, view, &work->patches[slices.slice->slot][watcher], error);
}

static bool record(void *context, dv_slices slices, int watcher, int worker, dv_error *error) {
    (void)worker;
    const curing *work = context;
    const dv_slice *slice = slices.slice;
    return !work->trackers[watcher] ||
           dv_tracker_record(work->trackers[watcher], slice->level, slice->window,
                             &work->patches[slice->slot][watcher],
                             slices.above ? &work->patches[slices.above->slot][watcher] : NULL, error);
}

static void free_curing(curing *work, int threads) {
    for (size_t i = 0; i < WATCHER_COUNT; i++) {
        dv_tracker_free(work->trackers[i]);
        for (size_t slot = 0; slot < DV_SWEEP_SLOTS; slot++) {
            dv_patches_free(&work->patches[slot][i]);
        }
    }
    for (int i = 0; work->scratch && i < threads; i++) {
        for (size_t set = 0; set < DV_COUNT(work->scratch[i].sets); set++) {
            dv_spans_free(&work->scratch[i].sets[set]);
        }
        dv_regions_free(&work->scratch[i].regions);
    }
    dv_light_probe_free(&work->watch.probe);
    dv_remarks_free(&work->watch.remarks);
    free(work->watch.undercure);
    free(work->watch.cusps);
    free(work->scratch);
    free(work->cured_mm3);
}

#define APPEND_ITEMS(bytes, items, count, error)                                                             \
    dv_append(bytes, (const uint8_t *)(items), (count) * sizeof *(items), error)

// The outcome is each level's cured volume, then the findings.
static bool cure(const dv_result *result, const dv_workers *workers, dv_bytes *outcome, dv_error *error) {
    static dv_slice_step *const steps[] = {look, record, NULL};
    const dv_lighting *lighting = &result->lighting;
    const size_t levels = lighting->levels.count;
    curing work = {
        .watch = {.lighting = lighting, .layers = result->timeline.layers.items, .probe.lighting = lighting}};
    bool done = (work.watch.undercure = dv_alloc(levels, sizeof(dv_spot), error)) &&
                (work.watch.cusps = dv_alloc(levels, sizeof(dv_spot), error)) &&
                (work.cured_mm3 = dv_alloc(levels, sizeof(double), error)) &&
                (work.scratch = dv_alloc((size_t)workers->threads, sizeof *work.scratch, error));
    for (size_t i = 0; done && i < WATCHER_COUNT; i++) {
        done = !WATCHERS[i]->tracks_bodies ||
               (work.trackers[i] = dv_tracker_create(lighting, WATCHERS[i]->touch, error));
    }
    done = done && dv_sweep(lighting, workers, (dv_slice_steps){steps, WATCHER_COUNT, &work}, error);
    for (size_t i = 0; done && i < WATCHER_COUNT; i++) {
        done = WATCHERS[i]->report(&work.watch, work.trackers[i], error);
    }
    done = done && APPEND_ITEMS(outcome, work.cured_mm3, levels, error) &&
           APPEND_ITEMS(outcome, work.watch.remarks.findings.items, work.watch.remarks.findings.count, error);
    free_curing(&work, workers->threads);
    return done;
}

// All that the outcome depends on, within one job.
static bool make_key(const dv_result *result, dv_bytes *key, dv_error *error) {
    const dv_lighting *lighting = &result->lighting;
    bool done = APPEND_ITEMS(key, lighting->stamps.items, lighting->stamps.count, error) &&
                APPEND_ITEMS(key, lighting->levels.items, lighting->levels.count, error) &&
                APPEND_ITEMS(key, lighting->layers.items, lighting->layers.count, error) &&
                APPEND_ITEMS(key, result->optics.response, DV_COUNT(result->optics.response), error) &&
                APPEND_ITEMS(key, result->optics.map.cells.items, result->optics.map.cells.count, error);
    for (dv_key_id id = 0; done && id < DV_KEY_COUNT; id++) {
        const dv_assignment *setting = &result->settings->of[id];
        done = (dv_key_traits(id) & DV_MOTION) ||
               (APPEND_ITEMS(key, setting->value, strlen(setting->value) + 1, error) &&
                dv_push(key, error, setting->assumed));
    }
    return done;
}

static bool take_outcome(dv_result *result, const dv_bytes *outcome, dv_error *error) {
    const dv_lighting *lighting = &result->lighting;
    const double *cured_mm3 = (const void *)outcome->items;
    for (size_t i = 0; i < lighting->levels.count; i++) {
        const dv_level *level = &lighting->levels.items[i];
        result->summary.cured_ml += cured_mm3[i] / 1000;
        for (int j = 0; j < level->layer_count && level->thickness_mm > 0; j++) {
            result->timeline.layers.items[lighting->layers.items[level->first_layer + j].layer - 1]
                .cured_area_mm2 = cured_mm3[i] / level->thickness_mm;
        }
    }
    const size_t findings =
        (outcome->count - lighting->levels.count * sizeof *cured_mm3) / sizeof(dv_finding);
    return dv_append(&result->remarks.findings, cured_mm3 + lighting->levels.count, findings, error);
}

bool dv_result_cure(dv_result *result, dv_memo *memo, const dv_workers *workers, dv_error *error) {
    dv_bytes key = {0};
    dv_bytes outcome = {0};
    const bool done = make_key(result, &key, error) && dv_memo_get(memo, &key, &outcome, error) &&
                      (outcome.count > 0 || (cure(result, workers, &outcome, error) &&
                                             dv_memo_put(memo, &key, &outcome, error))) &&
                      take_outcome(result, &outcome, error);
    free(key.items);
    free(outcome.items);
    return done;
}
