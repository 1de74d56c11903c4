// undercure: a level whose own light does not cure through it, as a whole or over an area.
#include "part/cure/watch.h"

#include <math.h>

// An area has 5 x 5 pixels or more, across which the gray changes little. Anything else is an anti-aliased or
// blurred edge.
enum { AREA_REACH_PIXELS = 2, MOST_GRAY_CHANGE = 32, SAMPLE_PIXELS = 16 };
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

static void name_layer(const dv_watch *watch, const dv_slice *slice, dv_spot *spot) {
    const dv_level *level = &watch->lighting->levels.items[slice->level];
    spot->layer = level->layer;
    for (int i = level->layer_count - 1; i >= 0; i--) {
        const dv_level_layer own = watch->lighting->layers.items[level->first_layer + i];
        if (level->layer_count == 1 ||
            (own.design >= 0 &&
             dv_mask_gray(dv_slice_mask(slice, own.design), (int)spot->column, (int)spot->row) > 0)) {
            spot->layer = own.layer;
            spot->lit_s += watch->layers[own.layer - 1].exposure_s;
        }
    }
}

static void consider(dv_watch *watch, const dv_slice *slice, int column, int row, bool at_full_gray) {
    const dv_lighting *lighting = watch->lighting;
    const double needed_mj_cm2 =
        dv_cure_dose_mj_cm2(lighting->resin, 1000 * lighting->levels.items[slice->level].thickness_mm);
    const double dose_mj_cm2 = nominal_dose_mj_cm2(watch, slice, column, row, at_full_gray);
    dv_spot *worst = &watch->undercure[slice->level];
    if (dose_mj_cm2 < needed_mj_cm2 * (1 - DOSE_SLACK) && (!worst->found || dose_mj_cm2 < worst->value)) {
        *worst = (dv_spot){true, dose_mj_cm2, column + 0.5, row + 0.5, 0, 0};
        name_layer(watch, slice, worst);
    }
}

// The stamp's stretches of gray that its own dose may not cure through.
static bool find_weak_runs(dv_spans *weak, const dv_watch *watch, const dv_slice *slice,
                           const dv_stamp *stamp, dv_error *error) {
    const dv_lighting *lighting = watch->lighting;
    const dv_mask *mask = dv_slice_mask(slice, stamp->image);
    const dv_window window = stamp->window;
    const double needed_mj_cm2 =
        dv_cure_dose_mj_cm2(lighting->resin, 1000 * lighting->levels.items[slice->level].thickness_mm);
    const float enough =
        (float)(needed_mj_cm2 * (1 - DOSE_SLACK) / (stamp->dose_mj_cm2 * lighting->least_gain));
    const float *response = lighting->optics->response;
    // Gray smoothing means its grays not to cure through.
    const int least_gray = lighting->settings->process_gray_smoothing ? 255 : 1;
    const int right = window.column + window.columns;
    bool done = dv_spans_begin(weak, mask->columns, mask->rows, error);
    for (int row = window.row; done && row < window.row + window.rows; row++) {
        const dv_run *end = dv_mask_row_end(mask, row);
        const dv_run *run = dv_mask_row(mask, row);
        run = run < end && run->end <= window.column ? dv_mask_seek(mask, row, window.column) : run;
        dv_span stretch = {0, -1};
        for (; done && run < end && run->start < right; run++) {
            const bool is_weak = (response[run->gray] < enough) & (run->gray >= least_gray);
            stretch.start = run->start == stretch.end ? stretch.start : run->start;
            stretch.end = is_weak ? run->end : -1;
            if (stretch.end - stretch.start > 2 * AREA_REACH_PIXELS) {
                done = dv_spans_add(weak, row, dv_max_int(stretch.start, window.column),
                                    dv_min_int(stretch.end, right), error);
            }
        }
    }
    return done;
}

// An area is as weak as its brightest pixel, so an anti-aliased rim within it does not count.
static void consider_area(dv_watch *watch, const dv_slice *slice, const dv_mask *mask, int column, int row) {
    const dv_spot *worst = &watch->undercure[slice->level];
    if (worst->found && nominal_dose_mj_cm2(watch, slice, column, row, false) >= worst->value) {
        return;
    }
    const int side = 2 * AREA_REACH_PIXELS + 1;
    dv_window brightest = {column, row, 1, 1};
    int most = dv_mask_gray(mask, column, row);
    int least = most;
    for (int i = 0; i < side * side; i++) {
        const dv_window pixel = {column + i % side - AREA_REACH_PIXELS, row + i / side - AREA_REACH_PIXELS, 1,
                                 1};
        const int gray = dv_mask_gray(mask, pixel.column, pixel.row);
        brightest = gray > most ? pixel : brightest;
        most = dv_max_int(most, gray);
        least = dv_min_int(least, gray);
    }
    if (most - least <= MOST_GRAY_CHANGE) {
        consider(watch, slice, brightest.column, brightest.row, false);
    }
}

static bool look_at_stamp(dv_watch *watch, dv_view view, const dv_stamp *stamp, dv_error *error) {
    dv_spans *weak = &view.scratch->sets[0];
    const dv_mask *mask = dv_slice_mask(view.slice, stamp->image);
    dv_spans *areas = &view.scratch->sets[1];
    if (!find_weak_runs(weak, watch, view.slice, stamp, error) ||
        !dv_spans_deep_in(areas, weak, weak, AREA_REACH_PIXELS, error)) {
        return false;
    }
    for (int row = areas->top; row < areas->bottom; row++) {
        const bool is_sampled = row % SAMPLE_PIXELS == 0 || row + 1 == areas->bottom;
        for (dv_span_row spans = dv_spans_row(areas, row); spans.first < spans.end; spans.first++) {
            if (is_sampled || !dv_spans_find(areas, spans.first->start, row - 1)) {
                for (int column = spans.first->start; column < spans.first->end; column += SAMPLE_PIXELS) {
                    consider_area(watch, view.slice, mask, column, row);
                }
                consider_area(watch, view.slice, mask, spans.first->end - 1, row);
            }
        }
    }
    return true;
}

// A layer of thin features has no area, but full gray must still cure through at its thickest.
static void look_at_design(dv_watch *watch, const dv_slice *slice, int design) {
    const dv_grid *grid = &watch->lighting->stack->grid;
    const dv_shape *shape = &watch->lighting->stack->shapes[design];
    const int column = (int)dv_grid_column(grid, shape->fill_x_mm);
    const int row = (int)dv_grid_row(grid, shape->fill_y_mm);
    if (dv_mask_gray(dv_slice_mask(slice, design), column, row) > 0) {
        consider(watch, slice, column, row, true);
    }
}

static bool look(dv_watch *watch, dv_view view, dv_patches *patches, dv_error *error) {
    (void)patches;
    const dv_lighting *lighting = watch->lighting;
    const dv_level *level = &lighting->levels.items[view.slice->level];
    // Smoothing leaves parts of the design dark on purpose.
    const bool shows_design = !dv_watch_smooths(watch) || watch->layers[level->layer - 1].exposure_s == 0;
    for (int i = 0; shows_design && i < level->layer_count; i++) {
        const int design = lighting->layers.items[level->first_layer + i].design;
        if (design >= 0) {
            look_at_design(watch, view.slice, design);
        }
    }
    for (int i = 0; i < level->stamp_count; i++) {
        if (!look_at_stamp(watch, view, &lighting->stamps.items[level->first_stamp + i], error)) {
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

static void advise(dv_finding *finding, const dv_watch *watch, const dv_level *level, const dv_spot *spot) {
    const dv_lighting *lighting = watch->lighting;
    const dv_layer *layer = &watch->layers[spot->layer - 1];
    const double needed_mj_cm2 = dv_cure_dose_mj_cm2(lighting->resin, 1000 * level->thickness_mm);
    const double irradiance_mw_cm2 =
        spot->value > 0 && spot->lit_s > 0
            ? spot->value / spot->lit_s
            : lighting->settings->projector_irradiance_mw_cm2 * lighting->optics->mean_gain;
    // The mirror's fly-backs come out of a hopping exposure.
    const dv_settings *settings = lighting->settings;
    const bool hops = settings->process_strategy == DV_HOPPING_LIGHT;
    const double frames = floor(settings->projector_columns * settings->projector_pixel_um / 1000 /
                                    settings->process_marching_mm +
                                1e-9);
    const double needed_s =
        needed_mj_cm2 / irradiance_mw_cm2 + (hops ? frames * settings->galvo_flyback_s : 0);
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
    const int first_layer = watch->undercure[first].layer;
    dv_finding finding = dv_finding_make("undercure", DV_ERROR, first_layer,
                                         dv_max_int(watch->undercure[end - 1].layer, first_layer));
    finding.place_layer = spot->layer;
    finding.x_mm = dv_grid_x_mm(&lighting->stack->grid, spot->column);
    finding.y_mm = dv_grid_y_mm(&lighting->stack->grid, spot->row);
    dv_finding_measure(&finding, dv_cure_depth_um(lighting->resin, spot->value), 1000 * level->thickness_mm,
                       "um");
    if (spot->value == 0) {
        dv_finding_say(&finding, "Layer %d gets no light here, so nothing cures.", spot->layer);
    } else {
        dv_finding_say(&finding, "Layer %d cures %.1f um deep and is %.4g um thick, so it will not bond.",
                       spot->layer, finding.value, finding.limit);
        dv_finding_rests_on_dose(&finding, watch, false,
                                 finding.value > 0 ? finding.limit / finding.value : INFINITY);
    }
    advise(&finding, watch, level, spot);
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
