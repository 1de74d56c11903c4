#include "report/places.h"

#include "draw/place.h"

#include <string.h>

enum { HEIGHT = 370, WIDE_HEIGHT = 280 };

static void put_sight(vz_page *page, const dv_result *result, dv_part *part, vz_sight sight, double width,
                      const char *caption) {
    vz_figure figure;
    if (vz_figure_open(page, width, width < VZ_FULL_WIDTH ? HEIGHT : WIDE_HEIGHT, &figure)) {
        page->failed = !vz_sight_draw(&figure.canvas, figure.rect, result, part, sight, page->error);
        vz_figure_put(page, &figure, caption, caption);
    }
}

// Where a cut along X meets the most of a layer's design, and of such places the nearest to the middle.
static bool find_fullest_row(const dv_result *result, dv_part *part, vz_sight *sight, dv_error *error) {
    enum { SAMPLES = 101 };
    const vz_rect extent = vz_part_extent_mm(result, VZ_CUT_XY);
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
        for (int column = 0; column < SAMPLES; column++) {
            sum += grays[row * SAMPLES + column];
        }
        sum *= 1 - fabs((row + 0.5) / SAMPLES - 0.5);
        if (sum > most) {
            most = sum;
            sight->place_mm.y = dv_plane_point(&plane, 0, row).y_mm;
        }
    }
    return true;
}

void vz_put_part(vz_page *page, const dv_result *result, dv_part *part) {
    const vz_rect extent = vz_part_extent_mm(result, VZ_CUT_XY);
    const int count = vz_layer_count(result);
    vz_sight sight = {.show = VZ_CURED, .layer = (count + 1) / 2, .place_mm = vz_middle(extent)};
    // The first tenth is mostly a raft, which says little of the part.
    for (int layer = count / 10 + 1; layer <= count; layer++) {
        if (vz_layer(result, layer)->area_mm2 > vz_layer(result, sight.layer)->area_mm2) {
            sight.layer = layer;
        }
    }
    page->failed = page->failed || !find_fullest_row(result, part, &sight, page->error);
    vz_html(page, "<div class=\"figures\">\n");
    put_sight(page, result, part, sight, VZ_HALF_WIDTH, vz_say("Layer %d, seen from +Z.", sight.layer).text);
    const double height_mm = vz_part_extent_mm(result, VZ_CUT_XZ).height;
    const bool is_flat = extent.width > 30 * height_mm;
    sight.cut = VZ_CUT_XZ;
    sight.width_mm = is_flat ? 10 * height_mm : 0;
    put_sight(page, result, part, sight, VZ_HALF_WIDTH,
              is_flat ? "The middle of a vertical section; the plate is at Z = 0."
                      : "A vertical section; the plate is at Z = 0.");
    vz_html(page, "</div>\n");
}

static bool shows_in_both_cuts(const dv_finding *finding) {
    return strcmp(finding->kind, "island") == 0 || strcmp(finding->kind, "closed-gap") == 0 ||
           strcmp(finding->kind, "lost-feature") == 0;
}

// A cavity that is small beside the part would be lost in a section of all of it. 0 for all of the part.
static double cavity_view_mm(const dv_result *result, const dv_finding *finding) {
    const double height_mm =
        vz_layer(result, finding->last_layer)->z_mm - vz_layer(result, finding->first_layer)->z_mm;
    const double width_mm =
        fmax(4 * fmax(height_mm, cbrt(1000 * finding->value)), 60 * dv_result_grid(result)->pixel_x_mm);
    return width_mm < vz_part_extent_mm(result, VZ_CUT_XZ).width ? width_mm : 0;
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
    vz_sight whole = best;
    whole.cut = VZ_CUT_XY;
    whole.width_mm = 0;
    vz_html(page, "<div class=\"figures\">\n");
    put_sight(page, result, part, whole, has_close_up || has_section ? VZ_HALF_WIDTH : VZ_FULL_WIDTH,
              vz_say("All of layer %d. %s", best.layer,
                     best.has_place ? "The ring marks the place." : "The finding has no one place.")
                  .text);
    if (has_close_up) {
        put_sight(page, result, part, best, VZ_HALF_WIDTH, "The place, close up.");
    }
    if (has_section) {
        vz_sight section = best;
        section.cut = best.cut == VZ_CUT_XY ? VZ_CUT_XZ : best.cut;
        section.width_mm *= has_close_up ? 2 : 1;
        if (strcmp(finding->unit, "ml") == 0 && cavity_view_mm(result, finding) > 0) {
            section.width_mm = cavity_view_mm(result, finding);
        }
        put_sight(page, result, part, section, has_close_up ? VZ_FULL_WIDTH : VZ_HALF_WIDTH,
                  "A vertical section through the place.");
    }
    vz_html(page, "</div>\n");
}
