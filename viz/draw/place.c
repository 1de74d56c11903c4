#include "draw/place.h"

#include <string.h>

enum { Y_LABEL_WIDTH = 12 };

vz_camera vz_camera_around(vz_rect extent_mm, vz_rect plot) {
    return (vz_camera){vz_middle(extent_mm), 1.12 * fmax(extent_mm.width / fmax(plot.width, 1),
                                                         extent_mm.height / fmax(plot.height, 1))};
}

vz_rect vz_place_plot(const vz_canvas *canvas, vz_rect rect) {
    vz_cut_left(&rect, Y_LABEL_WIDTH);
    return vz_snap(canvas, vz_chart_plot(rect, true));
}

vz_slice vz_place_slice(const vz_canvas *canvas, vz_rect plot, vz_camera camera, vz_show show, vz_cut cut,
                        double at_mm) {
    return (vz_slice){show,
                      cut,
                      at_mm,
                      camera.centre_mm,
                      camera.point_mm / canvas->scale,
                      (int)fmax(round(plot.width * canvas->scale), 1),
                      (int)fmax(round(plot.height * canvas->scale), 1),
                      0};
}

vz_chart vz_place_frame(const vz_canvas *canvas, vz_rect rect, vz_camera camera, vz_cut cut,
                        const char *title) {
    const vz_rect plot = vz_place_plot(canvas, rect);
    const vz_xy half = {plot.width * camera.point_mm / 2, plot.height * camera.point_mm / 2};
    const vz_xy centre = camera.centre_mm;
    const vz_axis x = {centre.x - half.x, centre.x + half.x, cut == VZ_CUT_YZ ? "Y (mm)" : "X (mm)",
                       VZ_LINEAR};
    const vz_axis y = {centre.y - half.y, centre.y + half.y, "", VZ_LINEAR};
    vz_text_in(canvas, (vz_rect){rect.x, rect.y, rect.width, VZ_LINE},
               (vz_style){VZ_STRONG, canvas->theme->text, VZ_LEFT}, title);
    const vz_rect margin = vz_cut_left(&rect, Y_LABEL_WIDTH);
    const vz_chart frame = vz_chart_draw(canvas, rect, x, y);
    vz_text_upward(canvas, (vz_xy){vz_middle(margin).x, vz_middle(plot).y},
                   (vz_style){VZ_SMALL, canvas->theme->muted, VZ_CENTRE},
                   cut == VZ_CUT_XY ? "Y (mm)" : "Z (mm)");
    vz_fill(canvas, plot, VZ_EMPTY);
    return frame;
}

void vz_place_picture(const vz_chart *frame, const vz_picture *picture) {
    const vz_slice *slice = &picture->slice;
    const vz_xy half = {slice->columns * slice->pixel_mm / 2, slice->rows * slice->pixel_mm / 2};
    const vz_xy from = vz_chart_point(frame, slice->centre_mm.x - half.x, slice->centre_mm.y + half.y);
    const vz_xy to = vz_chart_point(frame, slice->centre_mm.x + half.x, slice->centre_mm.y - half.y);
    const double zoom = (to.x - from.x) / frame->plot.width;
    if (picture->image && zoom > 0.05 && zoom < 12) {
        vz_clip(frame->canvas, frame->plot);
        vz_paint(frame->canvas, picture->image, (vz_rect){from.x, from.y, to.x - from.x, to.y - from.y});
        vz_unclip(frame->canvas);
    }
}

void vz_scale_bar(const vz_canvas *canvas, vz_rect plot, double point_mm) {
    const double length_mm = vz_round_step(44 * point_mm);
    const vz_words label = length_mm < 1 ? vz_say("%g µm", 1000 * length_mm) : vz_say("%g mm", length_mm);
    const vz_rect bar = {plot.x + 14, vz_bottom(plot) - 18, length_mm / point_mm, 3};
    vz_tint(canvas,
            (vz_rect){bar.x - 7, bar.y - 9, bar.width + vz_text_width(canvas, VZ_SMALL, label.text) + 22, 21},
            0x000000, 0.75);
    vz_fill(canvas, bar, 0xFFFFFF);
    vz_text(canvas, (vz_xy){vz_right(bar) + 8, bar.y + 1.5}, (vz_style){VZ_SMALL, 0xFFFFFF, VZ_LEFT},
            label.text);
}

vz_map vz_show_map(vz_show show) {
    return show == VZ_DOSE ? VZ_INFERNO : show == VZ_PRESSURE ? VZ_VIRIDIS : VZ_GRAYS;
}

vz_words vz_slice_title(const dv_result *result, const vz_slice *slice) {
    static const char *const titles[VZ_SHOW_COUNT] = {"Mask", "Dose", "Cured against designed",
                                                      "Suction on a rigid window"};
    return slice->cut == VZ_CUT_XY
               ? vz_say("%s, layer %d", titles[slice->show], vz_layer_at_height(result, slice->at_mm))
               : vz_say("%s, at %s = %s mm", titles[slice->show], slice->cut == VZ_CUT_XZ ? "Y" : "X",
                        vz_decimals(slice->at_mm, 3).text);
}

void vz_picture_legend(const vz_canvas *canvas, vz_rect rect, const dv_result *result,
                       const vz_picture *picture) {
    const vz_show show = picture->slice.show;
    const vz_xy start = {rect.x, rect.y + 13};
    if (show == VZ_CURED) {
        const bool is_wide = rect.width > 400;
        const vz_key keys[] = {{VZ_AS_DESIGNED, "As designed"},
                               {VZ_EXTRA, is_wide ? "Cured, not designed" : "Extra cure"},
                               {VZ_MISSING, is_wide ? "Designed, not cured" : "Not cured"}};
        vz_keys(canvas, start, VZ_LEFT, keys, DV_COUNT(keys));
        return;
    }
    if (!(picture->top > 0)) {
        vz_text(canvas, start, (vz_style){VZ_SMALL, canvas->theme->muted, VZ_LEFT}, "No suction here");
        return;
    }
    const double ec_mj_cm2 = dv_settings_get(dv_result_settings(result), "resin.ec_mj_cm2").number;
    const vz_words label = show == VZ_DOSE ? vz_say("mJ/cm², cures from %s", vz_number(ec_mj_cm2, 3).text)
                                           : vz_say(show == VZ_MASK ? "Gray" : "kPa");
    rect.width = fmin(rect.width, show == VZ_PRESSURE ? 560 : 480);
    if (show == VZ_PRESSURE) {
        vz_keys(canvas, (vz_xy){vz_cut_right(&rect, 130).x + 14, start.y}, VZ_LEFT,
                &(vz_key){VZ_STARVED, "Hatched: starved"}, 1);
    }
    vz_map_legend(canvas, rect, vz_show_map(show), (vz_axis){0, picture->top, label.text, VZ_LINEAR},
                  show == VZ_DOSE ? ec_mj_cm2 : NAN);
}

vz_sight vz_finding_sight(const dv_result *result, const dv_finding *finding) {
    static const struct {
        const char *kind;
        vz_show show;
        vz_cut cut;
        double width_px; // 0 for the whole part
    } ways[] = {{"island", VZ_CURED, VZ_CUT_XY, 160},      {"lost-feature", VZ_CURED, VZ_CUT_XY, 120},
                {"closed-gap", VZ_CURED, VZ_CUT_XY, 160},  {"undercure", VZ_CURED, VZ_CUT_XZ, 60},
                {"stair-step", VZ_CURED, VZ_CUT_XZ, 80},   {"suction-cup", VZ_CURED, VZ_CUT_XZ, 0},
                {"trapped-resin", VZ_CURED, VZ_CUT_XZ, 0}, {"refill", VZ_PRESSURE, VZ_CUT_XY, 0},
                {"unsettled", VZ_PRESSURE, VZ_CUT_XY, 0},  {"motion-blur", VZ_DOSE, VZ_CUT_XY, 400},
                {"defocus", VZ_DOSE, VZ_CUT_XY, 200},      {"seam", VZ_DOSE, VZ_CUT_XY, 200},
                {"uneven-light", VZ_DOSE, VZ_CUT_XY, 0}};
    const vz_rect extent = vz_part_extent_mm(result, VZ_CUT_XY);
    const bool has_place = isfinite(finding->x_mm + finding->y_mm);
    vz_sight sight = {.show = VZ_CURED,
                      .layer = vz_layer(result, finding->place_layer)->layer,
                      .place_mm = has_place ? (vz_xy){finding->x_mm, finding->y_mm} : vz_middle(extent),
                      .has_place = has_place};
    for (size_t i = 0; i < DV_COUNT(ways); i++) {
        if (strcmp(ways[i].kind, finding->kind) == 0) {
            sight.show = ways[i].show;
            sight.cut = has_place ? ways[i].cut : VZ_CUT_XY;
            sight.width_mm = has_place ? ways[i].width_px * dv_result_grid(result)->pixel_x_mm : 0;
        }
    }
    if (sight.cut != VZ_CUT_XY && sight.width_mm == 0 &&
        extent.width > 8 * dv_result_summary(result)->job.height_mm) {
        sight.width_mm = 8 * dv_result_summary(result)->job.height_mm; // all of a flat part would be a sliver
    }
    return sight;
}

// All of an extent, clear of the scale bar below it, and with room for a ring above.
static vz_camera camera_over_bar(vz_rect extent_mm, vz_rect plot) {
    enum { FOOT = 20, HEAD = 8 };
    plot.height -= FOOT + HEAD;
    vz_camera camera = vz_camera_around(extent_mm, plot);
    camera.centre_mm.y -= camera.point_mm * (FOOT - HEAD) / 2;
    return camera;
}

bool vz_sight_draw(const vz_canvas *canvas, vz_rect rect, const dv_result *result, dv_part *part,
                   vz_sight sight, dv_error *error) {
    vz_rect legend = vz_cut_bottom(&rect, VZ_LEGEND_HEIGHT);
    const vz_rect plot = vz_place_plot(canvas, rect);
    const double z_mm = vz_layer_middle_mm(result, sight.layer);
    const bool is_layer = sight.cut == VZ_CUT_XY;
    const vz_xy place = is_layer
                            ? sight.place_mm
                            : (vz_xy){sight.cut == VZ_CUT_XZ ? sight.place_mm.x : sight.place_mm.y, z_mm};
    const double at_mm = is_layer ? z_mm : sight.cut == VZ_CUT_XZ ? sight.place_mm.y : sight.place_mm.x;
    const vz_camera camera = sight.width_mm > 0 ? (vz_camera){place, sight.width_mm / plot.width}
                                                : camera_over_bar(vz_part_extent_mm(result, sight.cut), plot);
    vz_picture picture;
    if (!vz_picture_make(&picture, result, part,
                         vz_place_slice(canvas, plot, camera, sight.show, sight.cut, at_mm),
                         is_layer ? VZ_FINE_SAMPLES / 2 : 1, NULL, error)) {
        return false;
    }
    const vz_words title = vz_slice_title(result, &picture.slice);
    const vz_chart frame = vz_place_frame(canvas, rect, camera, sight.cut, title.text);
    vz_place_picture(&frame, &picture);
    if (sight.has_place) {
        vz_ring(canvas, vz_chart_point(&frame, place.x, place.y), 18, 0xFFFFFF);
    }
    vz_scale_bar(canvas, plot, camera.point_mm);

    vz_picture_legend(canvas, legend, result, &picture);
    vz_picture_free(&picture);
    return true;
}
