// closed-gap: designed void that cures shut. Every surface grows a little and every corner fills, and neither
// is a closed gap. So a filled region counts only if it is filled down to its floor, or by the level's own
// light, and if it is walled in, spans from wall to wall, or is wide.
#include "part/cure/watch.h"

#include <math.h>
#include <string.h>

// Walled in: its outline lies this many times as much on the design as on the void.
static const double WALLED_RATIO = 3;
// Wide: its area over its open outline is this many layers, and pixels.
static const double WIDE_LAYERS = 8;
static const double WIDE_PIXELS = 4;

// Less is the tip of a crease between two surfaces that meet.
enum { LEAST_PIXELS = 12, LEAST_OPEN_PIXELS = 16 };

enum { MOST_GROWTH_PIXELS = 4 };

typedef struct outline {
    int64_t walled, open;
    bool is_gap;
} outline;

static int overlap_pixels(const dv_spans *set, int row, int start, int end) {
    const dv_span_row spans = dv_spans_row(set, row);
    int pixels = 0;
    for (const dv_span *span = dv_span_row_seek(spans, start); span < spans.end && span->start < end;
         span++) {
        pixels += dv_min_int(span->end, end) - dv_max_int(span->start, start);
    }
    return pixels;
}

static void measure_outlines(const dv_spans *filled, const dv_regions *regions, const dv_spans *design,
                             outline *outlines) {
    for (int row = filled->top; row < filled->bottom; row++) {
        for (dv_span_row spans = dv_spans_row(filled, row); spans.first < spans.end; spans.first++) {
            const int start = spans.first->start;
            const int end = spans.first->end;
            const int walled = overlap_pixels(design, row, start - 1, end + 1) +
                               overlap_pixels(design, row - 1, start, end) +
                               overlap_pixels(design, row + 1, start, end);
            const int inner =
                overlap_pixels(filled, row - 1, start, end) + overlap_pixels(filled, row + 1, start, end);
            outline *own = &outlines[regions->of_span.items[spans.first - filled->list.items]];
            own->walled += walled;
            own->open += 2 * (end - start) + 2 - inner - walled;
        }
    }
}

static bool ends_in_wall(const dv_spans *filled, const dv_spans *design, int column, int row, int right,
                         int down) {
    while (dv_spans_find(filled, column, row)) {
        column += right;
        row += down;
    }
    return dv_spans_find(design, column, row) != NULL;
}

// Like a port through a thin wall: walls on two opposite sides, and open on the other two. A rim that has
// grown along a wall has that wall on one of them.
static bool spans_walls(const dv_spans *filled, const dv_spans *design, const dv_pixel_region *region) {
    const int column = region->column;
    const int row = region->row;
    const int walls_in_row =
        ends_in_wall(filled, design, column, row, -1, 0) + ends_in_wall(filled, design, column, row, 1, 0);
    const int walls_in_column =
        ends_in_wall(filled, design, column, row, 0, -1) + ends_in_wall(filled, design, column, row, 0, 1);
    return abs(walls_in_row - walls_in_column) == 2;
}

// Too dim for the outline, but no void: a dim solid.
static bool is_lit(const dv_watch *watch, const dv_slice *slice, const dv_pixel_region *region) {
    const dv_lighting *lighting = watch->lighting;
    const int design = lighting->layers.items[lighting->levels.items[slice->level].first_layer].design;
    bool lit = design >= 0 && region->bounds.columns > 2 && region->bounds.rows > 2;
    for (int i = 0; lit && i < 9; i++) {
        const int column = slice->window.column + region->column + i % 3 - 1;
        const int row = slice->window.row + region->row + i / 3 - 1;
        const dv_mask *mask = dv_slice_mask(slice, design);
        lit = dv_mask_gray(mask, column, row) > 0 &&
              dv_mask_gray(mask, column, row) < dv_outline_gray(&lighting->stack->shapes[design]);
    }
    return lit;
}

static bool is_gap(const dv_watch *watch, const dv_slice *slice, const dv_spans *filled,
                   const dv_pixel_region *region, outline around) {
    const double layer_pixels =
        watch->lighting->levels.items[slice->level].thickness_mm / watch->lighting->stack->grid.pixel_x_mm;
    const double open = (double)around.open;
    const bool is_shut =
        around.open == 0 || (region->area >= LEAST_OPEN_PIXELS &&
                             ((double)around.walled >= WALLED_RATIO * open ||
                              (double)region->area >= fmax(WIDE_LAYERS * layer_pixels, WIDE_PIXELS) * open ||
                              spans_walls(filled, &slice->design, region)));
    return is_shut && !is_lit(watch, slice, region);
}

static bool keep_gaps(const dv_watch *watch, dv_view view, const dv_spans *filled, dv_spans *gaps,
                      dv_error *error) {
    dv_regions *regions = &view.scratch->regions;
    outline *outlines = dv_regions_label(regions, filled, DV_TOUCH_EDGES, error)
                            ? dv_alloc(regions->list.count, sizeof *outlines, error)
                            : NULL;
    bool done = outlines && dv_spans_begin(gaps, filled->columns, filled->rows, error);
    if (done) {
        measure_outlines(filled, regions, &view.slice->design, outlines);
    }
    for (size_t i = 0; done && i < regions->list.count; i++) {
        outlines[i].is_gap = is_gap(watch, view.slice, filled, &regions->list.items[i], outlines[i]);
    }
    for (int row = filled->top; done && row < filled->bottom; row++) {
        for (dv_span_row spans = dv_spans_row(filled, row); done && spans.first < spans.end; spans.first++) {
            const int32_t region = regions->of_span.items[spans.first - filled->list.items];
            done = !outlines[region].is_gap ||
                   dv_spans_add(gaps, row, spans.first->start, spans.first->end, error);
        }
    }
    free(outlines);
    return done;
}

static bool look(dv_watch *watch, dv_view view, dv_patches *patches, dv_error *error) {
    const dv_slice *slice = view.slice;
    const dv_spans *full = &slice->sets[DV_SET_FULL];
    const int growth_pixels = dv_clamp_int(slice->spill_pixels, 1, MOST_GROWTH_PIXELS);
    dv_spans *sets = view.scratch->sets;
    // What is left in sets[0] is filled, and is not just a surface's growth.
    bool done = dv_spans_beyond(&sets[1], full, growth_pixels, &slice->design, 0, error) &&
                dv_spans_deep_in(&sets[0], &sets[1], full, growth_pixels, error);
    if (done && view.below) {
        done = dv_spans_intersect(&sets[1], &sets[0], &view.below->design, error) &&
               dv_spans_intersect(&sets[2], &sets[0], &slice->sets[DV_SET_OWN], error) &&
               dv_spans_unite(&sets[0], &sets[1], &sets[2], error);
    }
    return done && keep_gaps(watch, view, &sets[0], &patches->set, error) &&
           dv_patches_label(patches, DV_TOUCH_CORNERS, error);
}

typedef struct search {
    dv_watch *watch;
    dv_crowd closed;
} search;

static bool on_body(void *context, const dv_body *body, bool joins, dv_error *error) {
    (void)joins, (void)error;
    search *found = context;
    if (body->pixels >= LEAST_PIXELS) {
        dv_finding finding = dv_body_finding(found->watch, "closed-gap", DV_WARNING, body);
        dv_finding_measure(&finding,
                           (double)body->most_pixels *
                               dv_grid_pixel_area_mm2(&found->watch->lighting->stack->grid),
                           0, "mm2");
        dv_crowd_add(&found->closed, &finding, (double)body->pixels);
    }
    return true;
}

static bool explain(dv_watch *watch, dv_finding *finding, dv_error *error) {
    const dv_lighting *lighting = watch->lighting;
    const dv_layer *layer = &watch->layers[finding->first_layer - 1];
    const dv_point place = {finding->x_mm, finding->y_mm, layer->z_mm};
    const dv_plane pixel = {.origin = place, .columns = 1, .rows = 1};
    const int level = dv_max_int(dv_lighting_level_at(lighting, layer->z_mm), 0);
    float dose_mj_cm2 = 0;
    float own_mj_cm2 = 0;
    if (!dv_light_probe_doses(&watch->probe, &place, 1, &dose_mj_cm2, error) ||
        !dv_light_probe_add(&watch->probe, level, level, &pixel, &own_mj_cm2, error)) {
        return false;
    }
    const bool from_above = own_mj_cm2 < 0.05 * dose_mj_cm2;
    dv_finding_say(finding, "A designed %s cures shut over %.3g mm2, by light %s.",
                   from_above ? "channel or gap" : "hole or gap", finding->value,
                   from_above ? "from the layers above it" : "from its sides");
    dv_finding_rests_on_dose(finding, watch, !from_above, 1);
    const double share = lighting->resin.ec_mj_cm2 / fmax(dose_mj_cm2, lighting->resin.ec_mj_cm2);
    if (from_above) {
        dv_finding_advise(finding, "Make it at least %g um higher, or use a resin of a smaller Dp.",
                          dv_round_up(dv_cure_depth_um(lighting->resin, dose_mj_cm2)));
    } else if (1000 * layer->thickness_mm > layer->cure_depth_um + lighting->resin.dp_um * log(share)) {
        dv_finding_advise(finding,
                          "Make it wider, by %g um to begin with: an exposure short enough to leave it open "
                          "would not bond.",
                          dv_round_up(2 * fmax(lighting->settings->projector_blur_sigma_um,
                                               1000 * lighting->stack->grid.pixel_x_mm)));
    } else {
        dv_finding_advise(finding, "Make it wider, or cut the exposure to %g %% of what it is.",
                          dv_round_down(100 * share));
    }
    return true;
}

static bool report(dv_watch *watch, const dv_tracker *tracker, dv_error *error) {
    search found = {.watch = watch};
    bool done = dv_tracker_replay(tracker, on_body, &found, error);
    for (int i = 0; done && i < dv_min_int(found.closed.count, DV_MOST_LISTED); i++) {
        done = explain(watch, &found.closed.worst[i], error);
    }
    return done && dv_crowd_report(&found.closed, &watch->remarks, error);
}

const dv_watcher dv_watch_closed_gaps = {true, DV_TOUCH_CORNERS, look, report};
