// undercure: a level whose own light does not cure through it, as a whole or over an area of even gray.
#include "part/cure/watch.h"

#include <math.h>

// An area counts from 5 x 5 pixels on: what is narrower is an anti-aliased or blurred edge.
enum { AREA_REACH_PIXELS = 2 };
static const double DOSE_SLACK = 1e-5;

// Of the pixel's stamps, without their blur.
static double nominal_dose_mj_cm2(const dv_watch *watch, const dv_slice *slice, int column, int row,
                                  bool at_full_gray) {
    const dv_lighting *lighting = watch->lighting;
    const dv_level *level = &lighting->levels.items[slice->level];
    double dose_mj_cm2 = 0;
    for (int i = 0; i < level->stamp_count; i++) {
        const dv_stamp *stamp = &lighting->stamps.items[level->first_stamp + i];
        if (dv_window_overlap(stamp->window, (dv_window){column, row, 1, 1}).columns > 0) {
            const uint8_t gray = dv_mask_gray(dv_slice_mask(slice, stamp->image), column, row);
            dose_mj_cm2 += stamp->dose_mj_cm2 *
                           lighting->optics->response[at_full_gray && gray ? 255 : gray] *
                           dv_stamp_gain(lighting, stamp, column + 0.5, row + 0.5);
        }
    }
    return dose_mj_cm2;
}

static void consider(dv_watch *watch, const dv_slice *slice, int column, int row, bool at_full_gray) {
    const dv_lighting *lighting = watch->lighting;
    const double needed_mj_cm2 =
        dv_cure_dose_mj_cm2(lighting->resin, 1000 * lighting->levels.items[slice->level].thickness_mm);
    const double dose_mj_cm2 = nominal_dose_mj_cm2(watch, slice, column, row, at_full_gray);
    dv_spot *worst = &watch->undercure[slice->level];
    if (dose_mj_cm2 < needed_mj_cm2 * (1 - DOSE_SLACK) && (!worst->found || dose_mj_cm2 < worst->value)) {
        *worst = (dv_spot){true, dose_mj_cm2, column + 0.5, row + 0.5};
    }
}

static bool find_even_runs(dv_spans *even, const dv_mask *mask, dv_window window, int least_gray,
                           dv_error *error) {
    bool done = dv_spans_begin(even, window.columns, window.rows, error);
    for (int row = dv_max_int(window.row, 0); done && row < dv_min_int(window.row + window.rows, mask->rows);
         row++) {
        for (const dv_run *run = dv_mask_row(mask, row); done && run < dv_mask_row_end(mask, row); run++) {
            done = run->end - run->start <= 2 * AREA_REACH_PIXELS || run->gray < least_gray ||
                   dv_spans_add(even, row - window.row, run->start - window.column, run->end - window.column,
                                error);
        }
    }
    return done;
}

static bool look_at_image(dv_watch *watch, dv_view view, int image, dv_error *error) {
    const dv_slice *slice = view.slice;
    const dv_grid *grid = &watch->lighting->stack->grid;
    const dv_shape *shape = &watch->lighting->stack->shapes[image];
    const dv_mask *mask = dv_slice_mask(slice, image);
    const int column = (int)dv_grid_column(grid, shape->fill_x_mm);
    const int row = (int)dv_grid_row(grid, shape->fill_y_mm);
    if (dv_mask_gray(mask, column, row) > 0) {
        consider(watch, slice, column, row, true);
    }
    // Gray smoothing means its grays not to cure through.
    dv_spans *sets = view.scratch->sets;
    if (!find_even_runs(&sets[0], mask, slice->window,
                        watch->lighting->settings->process_gray_smoothing ? 255 : 1, error) ||
        !dv_spans_beyond(&sets[1], &sets[0], 0, &slice->sets[DV_SET_BONDED], slice->spill_pixels, error) ||
        !dv_spans_deep_in(&sets[2], &sets[1], &sets[1], AREA_REACH_PIXELS, error)) {
        return false;
    }
    const dv_spans *weak = &sets[2];
    for (int weak_row = weak->top; weak_row < weak->bottom; weak_row++) {
        for (dv_span_row spans = dv_spans_row(weak, weak_row); spans.first < spans.end; spans.first++) {
            const int places[] = {(spans.first->start + spans.first->end) / 2, spans.first->start,
                                  spans.first->end - 1};
            for (size_t i = 0; i < DV_COUNT(places); i++) {
                consider(watch, slice, places[i] + slice->window.column, weak_row + slice->window.row, false);
            }
        }
    }
    return true;
}

static bool look(dv_watch *watch, dv_view view, dv_patches *patches, dv_error *error) {
    (void)patches;
    const dv_lighting *lighting = watch->lighting;
    const dv_level *level = &lighting->levels.items[view.slice->level];
    // Smoothing changes the masks, so the designs do not say what was meant to cure.
    if (dv_watch_smooths(watch) && watch->layers[level->layer - 1].exposure_s > 0) {
        return level->stamp_count == 0 ||
               look_at_image(watch, view, lighting->stamps.items[level->first_stamp].image, error);
    }
    for (int i = 0; i < level->layer_count; i++) {
        const int design = lighting->layers.items[level->first_layer + i].design;
        if (design >= 0 && !look_at_image(watch, view, design, error)) {
            return false;
        }
    }
    return true;
}

static double depth_share(const dv_watch *watch, int level) {
    const dv_lighting *lighting = watch->lighting;
    return dv_cure_depth_um(lighting->resin, watch->undercure[level].value) /
           (1000 * lighting->levels.items[level].thickness_mm);
}

static void advise(dv_finding *finding, const dv_watch *watch, const dv_level *level, double dose_mj_cm2) {
    const dv_lighting *lighting = watch->lighting;
    const dv_layer *layer = &watch->layers[level->layer - 1];
    const double needed_mj_cm2 = dv_cure_dose_mj_cm2(lighting->resin, 1000 * level->thickness_mm);
    const double irradiance_mw_cm2 =
        dose_mj_cm2 > 0 && layer->exposure_s > 0
            ? dose_mj_cm2 / layer->exposure_s
            : lighting->settings->projector_irradiance_mw_cm2 * lighting->optics->mean_gain;
    const double needed_s = needed_mj_cm2 / irradiance_mw_cm2;
    if (layer->z_mode == DV_Z_CONTINUOUS) {
        dv_finding_advise(finding, "Rise at %g mm/s or less, or use more light.",
                          dv_round_down(level->thickness_mm / needed_s));
    } else {
        dv_finding_advise(finding, "Expose %g s or more%s.",
                          dv_round_up(needed_s / lighting->optics->exposure_factor),
                          lighting->optics->exposure_factor > 1 ? ", before levelling" : "");
    }
}

static void add_stretch(const dv_watch *watch, int first, int end, dv_crowd *crowd) {
    const dv_lighting *lighting = watch->lighting;
    int worst = first;
    for (int level = first; level < end; level++) {
        const bool both_dark = depth_share(watch, level) == 0 && depth_share(watch, worst) == 0;
        worst = (both_dark ? watch->undercure[level].value < watch->undercure[worst].value
                           : depth_share(watch, level) < depth_share(watch, worst) - 1e-6)
                    ? level
                    : worst;
    }
    const dv_level *level = &lighting->levels.items[worst];
    const dv_spot *spot = &watch->undercure[worst];
    const int first_layer = lighting->levels.items[first].layer;
    dv_finding finding = dv_finding_make("undercure", DV_ERROR, first_layer,
                                         dv_max_int(lighting->levels.items[end - 1].layer, first_layer));
    finding.place_layer = level->layer;
    finding.x_mm = dv_grid_x_mm(&lighting->stack->grid, spot->column);
    finding.y_mm = dv_grid_y_mm(&lighting->stack->grid, spot->row);
    dv_finding_measure(&finding, dv_cure_depth_um(lighting->resin, spot->value), 1000 * level->thickness_mm,
                       "um");
    if (spot->value == 0) {
        dv_finding_say(&finding, "Layer %d gets no light here, so nothing cures.", level->layer);
    } else {
        dv_finding_say(&finding, "Layer %d cures %.1f um deep and is %.4g um thick, so it will not bond.",
                       level->layer, finding.value, finding.limit);
        dv_finding_rests_on_dose(&finding, lighting->settings, false,
                                 finding.value > 0 ? finding.limit / finding.value : INFINITY);
    }
    advise(&finding, watch, level, spot->value);
    dv_crowd_add(crowd, &finding, -depth_share(watch, worst));
}

static bool report(dv_watch *watch, const dv_tracker *tracker, dv_error *error) {
    (void)tracker;
    const int count = (int)watch->lighting->levels.count;
    dv_crowd crowd = {0};
    for (int first = 0, end = 0; first < count; first = ++end) {
        while (end < count && watch->undercure[end].found &&
               watch->lighting->levels.items[end].thickness_mm > 0) {
            end++;
        }
        if (end > first) {
            add_stretch(watch, first, end, &crowd);
        }
    }
    return dv_crowd_report(&crowd, &watch->remarks, error);
}

const dv_watcher dv_watch_undercure = {.look = look, .report = report};
