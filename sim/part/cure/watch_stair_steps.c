// stair-step: the cusp height of the design's sloping faces. A face slopes where its outline steps the same
// way, and about as far, to the level below and to the level above.
#include "part/cure/watch.h"

#include <math.h>

enum { SAMPLED_SPANS = 24 };

// A step of more layers than this leaves a cusp within 1 % of the layer.
static const double WIDEST_STEP_LAYERS = 8;

typedef struct gauge {
    const dv_grid *grid;
    double limit_mm;
} gauge;

// Within a row, from a place to the nearest pixel that is in the set, or to the nearest that is not.
static double row_distance_pixels(const dv_spans *set, int row, double column, bool to_inside) {
    const dv_span_row spans = dv_spans_row(set, row);
    const dv_span *next = dv_span_row_seek(spans, (int)floor(column));
    const bool is_inside = next < spans.end && next->start <= column;
    if (!to_inside) {
        return is_inside ? fmin(column - next->start, next->end - column) : 0;
    }
    return is_inside ? 0
                     : fmin(next < spans.end ? next->start - column : INFINITY,
                            next > spans.first ? column - next[-1].end : INFINITY);
}

// To the set's outline: positive inside it, negative outside.
static double signed_distance_mm(const gauge *scale, const dv_spans *set, double column, double row) {
    const bool is_inside = dv_spans_find(set, (int)floor(column), (int)floor(row)) != NULL;
    double nearest_mm = scale->limit_mm;
    for (int step = -1; step <= 1; step += 2) {
        for (int at = (int)floor(row) + (step > 0);; at += step) {
            const double gap_mm = fmax(fmax(at - row, row - at - 1), 0) * scale->grid->pixel_y_mm;
            if (gap_mm >= nearest_mm) {
                break;
            }
            const double side_mm = row_distance_pixels(set, at, column, !is_inside) * scale->grid->pixel_x_mm;
            nearest_mm = fmin(nearest_mm, sqrt(gap_mm * gap_mm + side_mm * side_mm));
        }
    }
    return is_inside ? nearest_mm : -nearest_mm;
}

static void consider(dv_watch *watch, dv_view view, double column, double row) {
    const dv_settings *settings = watch->lighting->settings;
    const dv_grid *grid = &watch->lighting->stack->grid;
    const double layer_mm = watch->lighting->levels.items[view.slice->level].thickness_mm;
    const gauge scale = {grid, fmin(WIDEST_STEP_LAYERS * layer_mm, 256 * grid->pixel_y_mm)};
    const double below_mm = signed_distance_mm(&scale, &view.below->design, column, row);
    const double above_mm = below_mm == 0 ? 0 : signed_distance_mm(&scale, &view.above->design, column, row);
    const bool is_smoothed =
        below_mm > 0 ? settings->process_meniscus_smoothing : settings->process_gray_smoothing;
    if (below_mm * above_mm >= 0 || is_smoothed ||
        fmax(fabs(below_mm), fabs(above_mm)) > 2 * fmin(fabs(below_mm), fabs(above_mm)) + 1e-9) {
        return;
    }
    const double step_mm = fabs(below_mm - above_mm) / 2;
    const double cusp_um = 1000 * layer_mm * step_mm / hypot(step_mm, layer_mm);
    dv_spot *worst = &watch->cusps[view.slice->level];
    if (cusp_um > worst->value) {
        *worst = (dv_spot){.found = true,
                           .value = cusp_um,
                           .column = column + view.slice->window.column,
                           .row = row + view.slice->window.row};
    }
}

static bool look(dv_watch *watch, dv_view view, dv_patches *patches, dv_error *error) {
    (void)patches, (void)error;
    const dv_spans *design = &view.slice->design;
    const size_t count = view.below && view.above ? design->list.count : 0;
    int row = design->top;
    for (size_t sample = 0; count > 0 && sample <= SAMPLED_SPANS; sample++) {
        const size_t at = sample * (count - 1) / SAMPLED_SPANS;
        while (design->row_starts.items[row + 1] <= at) {
            row++;
        }
        const dv_span span = design->list.items[at];
        const int middle = (span.start + span.end) / 2;
        consider(watch, view, span.start, row + 0.5);
        consider(watch, view, span.end, row + 0.5);
        for (int side = -1; side <= 1; side += 2) {
            if (!dv_spans_find(design, middle, row + side)) {
                consider(watch, view, middle + 0.5, row + (side > 0));
            }
        }
    }
    return true;
}

static bool report(dv_watch *watch, const dv_tracker *tracker, dv_error *error) {
    (void)tracker;
    const dv_lighting *lighting = watch->lighting;
    dv_finding finding = dv_finding_make("stair-step", DV_NOTE, 0, 0);
    const dv_spot *worst = NULL;
    double layer_um = 0;
    for (size_t i = 0; i < lighting->levels.count; i++) {
        const dv_spot *spot = &watch->cusps[i];
        const dv_level *level = &lighting->levels.items[i];
        finding.first_layer = spot->found && !worst ? level->layer : finding.first_layer;
        finding.last_layer = spot->found ? dv_max_int(level->layer, finding.first_layer) : finding.last_layer;
        if (spot->found && (!worst || spot->value > worst->value + 1e-6)) {
            worst = spot;
            finding.place_layer = level->layer;
            layer_um = 1000 * level->thickness_mm;
        }
    }
    if (!worst) {
        return true;
    }
    finding.x_mm = dv_grid_x_mm(&lighting->stack->grid, worst->column);
    finding.y_mm = dv_grid_y_mm(&lighting->stack->grid, worst->row);
    dv_finding_measure(&finding, worst->value, NAN, "um");
    dv_finding_say(&finding, "Sloping faces show steps, with cusps of up to %.0f um at layer %d.",
                   worst->value, finding.place_layer);
    dv_finding_advise(&finding, "Layers of %.3g um would halve them.", layer_um / 2);
    return dv_remarks_add(&watch->remarks, &finding, error);
}

const dv_watcher dv_watch_stair_steps = {.look = look, .report = report};
