#include "report/places.h"

#include "draw/place.h"
#include "draw/summary.h"

#include <string.h>

enum { HEIGHT = 370, WIDE_HEIGHT = 280 };

static void put_sight(vz_page *page, const dv_result *result, dv_part *part, vz_sight sight, double width,
                      const char *caption) {
    vz_figure figure;
    const vz_rect rect = {0, 0, width, width < VZ_FULL_WIDTH ? HEIGHT : WIDE_HEIGHT};
    // A row of swatches leaves the foot of the legend empty, and a colour bar fills it.
    if (vz_figure_open(page, width, rect.height + (sight.show == VZ_CURED ? -14 : 4), &figure)) {
        page->failed = !vz_sight_draw(&figure.canvas, rect, result, part, sight, page->error);
        vz_figure_put(page, &figure, caption, caption);
    }
}

// Where a cut along X meets the most of a layer's design, or in a close-up the most of its edges. Of such
// places, the nearest to the middle.
static bool find_telling_row(const dv_result *result, dv_part *part, vz_sight *sight, dv_error *error) {
    enum { SAMPLES = 101 };
    const double side_mm = sight->width_mm;
    const vz_rect extent = side_mm > 0 ? (vz_rect){sight->place_mm.x - side_mm / 2,
                                                   sight->place_mm.y - side_mm / 2, side_mm, side_mm}
                                       : vz_part_extent_mm(result, VZ_CUT_XY);
    const vz_xy step_mm = {extent.width / SAMPLES, extent.height / SAMPLES};
    const dv_plane plane = {
        {extent.x + step_mm.x / 2, extent.y + step_mm.y / 2, vz_layer_middle_mm(result, sight->layer)},
        {step_mm.x, 0, 0},
        {0, step_mm.y, 0},
        SAMPLES,
        SAMPLES};
    float grays[SAMPLES * SAMPLES];
    if (!dv_part_sample(part, DV_FIELD_MASK, &plane, grays, error)) {
        return false;
    }
    double most = 0;
    for (int row = 0; row < SAMPLES; row++) {
        double sum = 0;
        for (int at = row * SAMPLES + 1; at < (row + 1) * SAMPLES; at++) {
            sum += side_mm > 0 ? fabsf(grays[at] - grays[at - 1]) : grays[at];
        }
        sum *= 1 - fabs((row + 0.5) / SAMPLES - 0.5);
        if (sum > most) {
            most = sum;
            sight->place_mm.y = dv_plane_point(&plane, 0, row).y_mm;
        }
    }
    return true;
}

// Large for a layer that is both wide and finely divided.
static double detail(const dv_layer *layer) {
    return layer->fill_distance_mm > 0 ? layer->area_mm2 / sqrt(layer->fill_distance_mm) : 0;
}

void vz_put_part(vz_page *page, const dv_result *result, dv_part *part) {
    const vz_rect extent = vz_part_extent_mm(result, VZ_CUT_XY);
    const int count = vz_layer_count(result);
    vz_sight sight = {.show = VZ_CURED, .layer = (count + 1) / 2, .place_mm = vz_middle(extent)};
    // The first tenth is mostly a raft, which says little of the part.
    for (int layer = count / 10 + 1; layer <= count; layer++) {
        if (detail(vz_layer(result, layer)) > detail(vz_layer(result, sight.layer))) {
            sight.layer = layer;
        }
    }
    // All of a very fine pattern would show only as moire.
    const double fill_mm = vz_layer(result, sight.layer)->fill_distance_mm;
    sight.width_mm = 1000 * fill_mm < extent.width ? 100 * fill_mm : 0;
    page->failed = page->failed || !find_telling_row(result, part, &sight, page->error);
    vz_html(page, "<div class=\"figures\">\n");
    put_sight(
        page, result, part, sight, VZ_HALF_WIDTH,
        vz_say("%s %d, seen from +Z.", sight.width_mm > 0 ? "The middle of layer" : "Layer", sight.layer)
            .text);
    const double height_mm = vz_part_extent_mm(result, VZ_CUT_XZ).height;
    const bool is_flat = extent.width > 30 * height_mm;
    sight.cut = VZ_CUT_XZ;
    sight.width_mm = is_flat ? 4 * height_mm : 0;
    put_sight(page, result, part, sight, VZ_HALF_WIDTH,
              is_flat ? "The middle of a vertical section; the plate is at Z = 0."
                      : "A vertical section; the plate is at Z = 0.");
    vz_html(page, "</div>\n");
}

static bool shows_in_both_cuts(const dv_finding *finding) {
    return strcmp(finding->kind, "island") == 0 || strcmp(finding->kind, "closed-gap") == 0 ||
           strcmp(finding->kind, "lost-feature") == 0;
}

// What decides whether resin gets in and out in time.
static void put_fill_distance(vz_page *page, const dv_result *result, const dv_finding *finding) {
    vz_figure figure;
    if (vz_figure_open(page, VZ_HALF_WIDTH, HEIGHT + 4, &figure)) {
        const vz_rect rect = {0, 0, VZ_HALF_WIDTH, HEIGHT - VZ_LEGEND_HEIGHT};
        const vz_chart chart = vz_layer_chart(&figure.canvas, rect, result, NULL, VZ_FILL_DISTANCE);
        const double from = vz_chart_point(&chart, finding->first_layer - 0.5, 0).x;
        const double to = vz_chart_point(&chart, finding->last_layer + 0.5, 0).x;
        vz_tint(&figure.canvas, (vz_rect){from, chart.plot.y, fmax(to - from, 2), chart.plot.height},
                VZ_LIGHT.severity[finding->severity], 0.15);
        vz_figure_put(page, &figure, "The fill distance over the layers", "The finding's layers are shaded.");
    }
}

// A cavity that is small beside the part would be lost in a section of all of it, and a shallow one needs its
// rim in view. 0 for all of the part.
static double cavity_view_mm(const dv_result *result, const dv_finding *finding) {
    const dv_layer *first = vz_layer(result, finding->first_layer);
    const double height_mm = vz_layer(result, finding->last_layer)->z_mm - first->z_mm + first->thickness_mm;
    const double across_mm = sqrt(1000 * finding->value / height_mm);
    const double width_mm = fmax(4 * fmax(height_mm, across_mm), 60 * dv_result_grid(result)->pixel_x_mm);
    return width_mm < vz_part_extent_mm(result, VZ_CUT_XZ).width ? width_mm : 0;
}

// Stairs show only in a cut that crosses the layer's edge.
static vz_cut cut_across_edge(vz_page *page, const dv_result *result, dv_part *part, vz_sight sight) {
    enum { SIDE = 9 };
    const double step_mm = dv_result_grid(result)->pixel_x_mm;
    const double reach_mm = step_mm * (SIDE - 1) / 2;
    const dv_plane plane = {
        {sight.place_mm.x - reach_mm, sight.place_mm.y - reach_mm, vz_layer_middle_mm(result, sight.layer)},
        {step_mm, 0, 0},
        {0, step_mm, 0},
        SIDE,
        SIDE};
    float grays[SIDE * SIDE] = {0};
    page->failed = page->failed || !dv_part_sample(part, DV_FIELD_MASK, &plane, grays, page->error);
    vz_xy change = {0, 0};
    for (int i = 0; i < SIDE; i++) {
        change.x += fabsf(grays[i * SIDE] - grays[i * SIDE + SIDE - 1]);
        change.y += fabsf(grays[i] - grays[(SIDE - 1) * SIDE + i]);
    }
    return change.y > change.x ? VZ_CUT_YZ : VZ_CUT_XZ;
}

void vz_put_place(vz_page *page, const dv_result *result, dv_part *part, const dv_finding *finding) {
    const vz_sight best = vz_finding_sight(result, finding);
    if (!best.has_place && finding->severity == DV_NOTE) {
        return; // on how the job was read or planned
    }
    const vz_rect extent = vz_part_extent_mm(result, VZ_CUT_XY);
    const bool has_close_up =
        best.cut == VZ_CUT_XY && best.width_mm > 0 && best.width_mm < 0.7 * fmax(extent.width, extent.height);
    const bool has_section = best.cut != VZ_CUT_XY || (best.has_place && shows_in_both_cuts(finding));
    const bool has_chart = best.show == VZ_PRESSURE && !has_close_up && !has_section;
    const bool is_wide = extent.width > 2 * extent.height && !has_close_up && !has_section && !has_chart;
    vz_sight whole = best;
    whole.cut = VZ_CUT_XY;
    whole.width_mm = 0;
    vz_html(page, "<div class=\"figures\">\n");
    put_sight(page, result, part, whole, is_wide ? VZ_FULL_WIDTH : VZ_HALF_WIDTH,
              vz_say("All of layer %d. %s", best.layer,
                     best.has_place ? "The ring marks the place." : "The finding has no one place.")
                  .text);
    if (has_chart) {
        put_fill_distance(page, result, finding);
    }
    if (has_close_up) {
        put_sight(page, result, part, best, VZ_HALF_WIDTH, "The place, close up.");
    }
    if (has_section) {
        vz_sight section = best;
        section.cut = best.cut == VZ_CUT_XY ? VZ_CUT_XZ : best.cut;
        if (strcmp(finding->kind, "stair-step") == 0) {
            section.cut = cut_across_edge(page, result, part, best);
        }
        section.width_mm *= has_close_up ? 2 : 1;
        if (strcmp(finding->unit, "ml") == 0 && cavity_view_mm(result, finding) > 0) {
            section.width_mm = cavity_view_mm(result, finding);
        }
        put_sight(
            page, result, part, section, has_close_up ? VZ_FULL_WIDTH : VZ_HALF_WIDTH,
            vz_say("A vertical section through the place, along %s.", section.cut == VZ_CUT_XZ ? "X" : "Y")
                .text);
    }
    vz_html(page, "</div>\n");
}
