// A layer from above, and a vertical section: the same view with another cut.
#include "view/pages.h"
#include "view/playback.h"

// From this many points to a pixel, the pixels' edges are drawn.
static const double GRID_FROM_POINTS = 9;

void vz_show_choices(vz_app *app, vz_rect *rest) {
    static const char *const labels[VZ_SHOW_COUNT] = {"Mask", "Dose", "Cured", "Pressure"};
    const int clicked = vz_choices(&app->ui, "show", rest, labels, VZ_SHOW_COUNT, (int)app->outlook.show);
    app->outlook.show = clicked >= 0 ? (vz_show)clicked : app->outlook.show;
}

static double cut_at_mm(const vz_app *app, vz_cut cut) {
    return cut == VZ_CUT_XY   ? vz_layer_middle_mm(app->result, app->outlook.playback.layer)
           : cut == VZ_CUT_XZ ? app->outlook.place_mm.y
                              : app->outlook.place_mm.x;
}

static void draw_pixel_grid(const vz_app *app, const vz_chart *frame, vz_cut cut, double point_mm) {
    const dv_grid *grid = dv_result_grid(app->result);
    const vz_rect plot = frame->plot;
    const double hair = 1 / frame->canvas->scale;
    const double pitch_mm = cut == VZ_CUT_YZ ? grid->pixel_y_mm : grid->pixel_x_mm;
    const double origin_mm = cut == VZ_CUT_YZ ? grid->bottom_mm : grid->left_mm;
    if (fmin(grid->pixel_x_mm, grid->pixel_y_mm) < (cut == VZ_CUT_XY ? 1 : 2) * GRID_FROM_POINTS * point_mm) {
        return;
    }
    const double first_x_mm = origin_mm + pitch_mm * ceil((frame->x.low - origin_mm) / pitch_mm);
    for (int i = 0; i * pitch_mm < plot.width * point_mm; i++) {
        vz_tint(frame->canvas,
                (vz_rect){vz_chart_point(frame, first_x_mm + i * pitch_mm, 0).x, plot.y, hair, plot.height},
                0x707070, 0.35);
    }
    const double first_y_mm = dv_grid_y_mm(grid, floor(dv_grid_row(grid, frame->y.low)));
    const int first_layer = vz_layer_at_height(app->result, frame->y.low);
    for (int i = 0; i < plot.height; i++) {
        const double y_mm = cut == VZ_CUT_XY ? first_y_mm + i * grid->pixel_y_mm
                                             : vz_layer(app->result, first_layer + i)->z_mm;
        if (y_mm > frame->y.high || (cut != VZ_CUT_XY && first_layer + i > vz_layer_count(app->result))) {
            break;
        }
        vz_tint(frame->canvas, (vz_rect){plot.x, vz_chart_point(frame, 0, y_mm).y, plot.width, hair},
                0x707070, 0.35);
    }
}

static void mark_findings(const vz_app *app, const vz_chart *frame, vz_cut cut) {
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(app->result, &count);
    const int layer = app->outlook.playback.layer;
    for (int i = 0; i < (int)count; i++) {
        const dv_finding *finding = &findings[i];
        const bool is_chosen = i == app->outlook.finding;
        const bool is_here =
            cut == VZ_CUT_XY
                ? layer == finding->place_layer ||
                      (is_chosen && layer >= finding->first_layer && layer <= finding->last_layer)
                : fabs((cut == VZ_CUT_XZ ? finding->y_mm : finding->x_mm) - cut_at_mm(app, cut)) < 0.25;
        if (is_here && isfinite(finding->x_mm + finding->y_mm) &&
            (is_chosen || finding->severity != DV_NOTE)) {
            const double up_mm =
                cut == VZ_CUT_XY ? finding->y_mm : vz_layer_middle_mm(app->result, finding->place_layer);
            const vz_xy at = vz_chart_point(frame, cut == VZ_CUT_YZ ? finding->y_mm : finding->x_mm, up_mm);
            const vz_colour colour = frame->canvas->theme->severity[finding->severity];
            vz_ring(frame->canvas, at, is_chosen ? 30 : 12, colour);
            if (is_chosen) {
                vz_tag(frame->canvas, (vz_xy){at.x, at.y - 45}, (vz_style){VZ_SMALL, colour, VZ_CENTRE},
                       finding->kind);
            }
        }
    }
}

// Short marks at the plot's edges, where the other view cuts this one.
static void mark_other_cut(const vz_app *app, const vz_chart *frame, vz_cut cut) {
    const vz_outlook *outlook = &app->outlook;
    const vz_rect plot = frame->plot;
    const vz_style style = {VZ_SMALL, frame->canvas->theme->accent, VZ_RIGHT};
    const vz_xy at = vz_chart_point(frame, outlook->place_mm.x,
                                    cut == VZ_CUT_XY ? outlook->place_mm.y : cut_at_mm(app, VZ_CUT_XY));
    if (cut == VZ_CUT_XY && outlook->cut == VZ_CUT_YZ) {
        vz_line(frame->canvas, (vz_xy){at.x, plot.y}, (vz_xy){at.x, plot.y + 18}, style.colour, 2);
        vz_line(frame->canvas, (vz_xy){at.x, vz_bottom(plot)}, (vz_xy){at.x, vz_bottom(plot) - 18},
                style.colour, 2);
        vz_tag(frame->canvas, (vz_xy){at.x - 10, plot.y + 12}, style, "section");
    } else {
        vz_line(frame->canvas, (vz_xy){plot.x, at.y}, (vz_xy){plot.x + 18, at.y}, style.colour, 2);
        vz_line(frame->canvas, (vz_xy){vz_right(plot), at.y}, (vz_xy){vz_right(plot) - 18, at.y},
                style.colour, 2);
        vz_tag(frame->canvas, (vz_xy){vz_right(plot) - 28, at.y}, style,
               cut == VZ_CUT_XY ? "section" : vz_say("layer %d", outlook->playback.layer).text);
    }
}

static void draw_reading(vz_app *app, vz_rect *side, const dv_point *point) {
    const vz_ui *ui = &app->ui;
    const bool with_flow = app->outlook.show == VZ_PRESSURE;
    vz_gauge_follow(&app->gauge, app->result, *point, with_flow);
    app->is_waiting |= app->gauge.task.busy;
    const vz_reading none = {*point, false, {NAN, NAN, NAN, NAN, NAN, NAN}};
    const vz_reading *reading = app->gauge.has_reading ? &app->gauge.reading : &none;
    const float *values = reading->values;
    const dv_point at = reading->point;
    const dv_grid *grid = dv_result_grid(app->result);
    vz_readout(ui, side, "X, Y",
               vz_say("%s, %s mm", vz_decimals(at.x_mm, 3).text, vz_decimals(at.y_mm, 3).text).text);
    vz_readout_number(ui, side, "Z", at.z_mm, 3, "mm");
    vz_readout(ui, side, "Column, row",
               vz_say("%s, %s", vz_decimals(floor(dv_grid_column(grid, at.x_mm)), 0).text,
                      vz_decimals(floor(dv_grid_row(grid, at.y_mm)), 0).text)
                   .text);
    vz_readout_number(ui, side, "Mask gray", values[DV_FIELD_MASK], 0, "");
    vz_readout_number(ui, side, "Own dose, at surface", values[DV_FIELD_EXPOSURE], 2, "mJ/cm²");
    vz_readout_number(ui, side,
                      app->page == VZ_PAGE_LAYER ? "Total dose, mid-layer" : "Total dose, at this Z",
                      values[DV_FIELD_DOSE], 2, "mJ/cm²");
    vz_readout(ui, side, "Resin",
               isnan(values[DV_FIELD_SOLID]) ? "–"
               : values[DV_FIELD_SOLID] > 0  ? "cured"
                                             : "liquid");
    if (with_flow) {
        vz_readout_number(ui, side, values[DV_FIELD_STARVED] > 0 ? "Suction (starved)" : "Suction",
                          values[DV_FIELD_PRESSURE], 2, "kPa");
    }
    vz_cut_top(side, 12);
}

static void draw_layer_facts(const vz_app *app, vz_rect *side) {
    const vz_ui *ui = &app->ui;
    const dv_layer *layer = vz_layer(app->result, app->outlook.playback.layer);
    vz_heading(
        ui, side,
        vz_say("Layer %d, %s", layer->layer, layer->z_mode == DV_Z_CONTINUOUS ? "continuous" : "layer-wise")
            .text);
    vz_readout_number(ui, side, "Exposure", layer->exposure_s, 2, "s");
    vz_readout_number(ui, side, "Thickness", 1000 * layer->thickness_mm, 0, "µm");
    vz_readout_number(ui, side, "Cure depth", layer->cure_depth_um, 0, "µm");
    vz_readout_number(ui, side, "Designed area", layer->area_mm2, 2, "mm²");
    vz_readout_number(ui, side, "Cured area", layer->cured_area_mm2, 2, "mm²");
    vz_readout_number(ui, side, "Fill distance", layer->fill_distance_mm, 2, "mm");
    vz_readout_number(ui, side, "Lift before it", layer->lift_mm, 2, "mm");
    vz_readout_number(ui, side, "Suction, at most", layer->force_n, layer->force_n < 10 ? 2 : 0, "N");
    vz_cut_top(side, 12);
}

static void draw_side(vz_app *app, vz_rect side, dv_point point, bool is_under_pointer, vz_cut cut) {
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(app->result, &count);
    const bool has_finding = app->outlook.finding >= 0;
    if (has_finding) {
        vz_finding_text(&app->ui, &side, &findings[app->outlook.finding]);
    }
    vz_heading(&app->ui, &side, is_under_pointer ? "Under the pointer" : "At the chosen place");
    draw_reading(app, &side, &point);
    if (side.height > 10 * VZ_LINE) {
        draw_layer_facts(app, &side);
    }
    if (!has_finding) {
        vz_remark(
            &app->ui, &side,
            cut == VZ_CUT_XY
                ? "Drag to pan, and turn the wheel to zoom down to single pixels. A click chooses the place "
                  "that the section passes through."
                : "Zoom in on a down-facing face for print-through, and on a slope for stair steps "
                  "or menisci. A click chooses the layer.");
    }
}

static void draw_toolbar(vz_app *app, vz_rect bar, vz_cut cut) {
    static const char *const cuts[] = {"Along X", "Along Y"};
    vz_ui *ui = &app->ui;
    vz_outlook *outlook = &app->outlook;
    vz_show_choices(app, &bar);
    ui->input.fit |=
        vz_button(ui, "fit", vz_cut_right(&bar, vz_button_width(ui, "Show all")), "Show all", false);
    vz_cut_right(&bar, 14);
    if (cut != VZ_CUT_XY) {
        const int clicked = vz_choices(ui, "cut", &bar, cuts, 2, cut == VZ_CUT_YZ);
        outlook->cut = clicked < 0 ? outlook->cut : clicked ? VZ_CUT_YZ : VZ_CUT_XZ;
        const vz_rect across = vz_part_extent_mm(app->result, cut == VZ_CUT_XZ ? VZ_CUT_YZ : VZ_CUT_XZ);
        double *at_mm = cut == VZ_CUT_XZ ? &outlook->place_mm.y : &outlook->place_mm.x;
        double share = (*at_mm - across.x) / across.width;
        vz_text_in(&ui->canvas, vz_cut_left(&bar, 34), (vz_style){VZ_BODY, ui->canvas.theme->muted, VZ_LEFT},
                   cut == VZ_CUT_XZ ? "At Y" : "At X");
        *at_mm = vz_slider(ui, "across", bar, &share).held ? across.x + share * across.width : *at_mm;
    }
}

static void choose_place(vz_app *app, vz_cut cut, dv_point point) {
    app->outlook.place_mm = (vz_xy){point.x_mm, point.y_mm};
    if (cut != VZ_CUT_XY) {
        vz_seek_layer(&app->outlook.playback, app->result, vz_layer_at_height(app->result, point.z_mm));
    }
}

static void draw_view(vz_app *app, vz_rect rect, vz_cut cut) {
    vz_ui *ui = &app->ui;
    vz_outlook *outlook = &app->outlook;
    const vz_rect side = vz_panel(ui, vz_cut_right(&rect, VZ_SIDE_WIDTH));
    vz_cut_right(&rect, VZ_GAP);
    rect = vz_panel(ui, rect);
    draw_toolbar(app, vz_cut_top(&rect, VZ_BUTTON_HEIGHT), cut);
    vz_cut_top(&rect, 10);
    const vz_rect legend = vz_cut_bottom(&rect, VZ_LEGEND_HEIGHT);
    const vz_rect plot = vz_place_plot(&ui->canvas, rect);
    vz_app_frame_cameras(app, plot);
    const vz_touch touch = vz_touch_area(ui, "view", plot);
    const vz_camera camera =
        vz_navigate(ui, touch, plot, &outlook->cameras[cut], vz_part_extent_mm(app->result, cut),
                    dv_result_grid(app->result)->pixel_x_mm / 120);
    const vz_slice slice = vz_place_slice(&ui->canvas, plot, camera, outlook->show, cut, cut_at_mm(app, cut));
    const vz_chart frame =
        vz_place_frame(&ui->canvas, rect, camera, cut, vz_slice_title(app->result, &slice).text);
    const int pane = cut == VZ_CUT_XY ? VZ_PANE_MAIN : VZ_PANE_SECTION;
    vz_app_draw_pane(app, pane, &frame, app->result, slice);
    vz_clip(&ui->canvas, plot);
    draw_pixel_grid(app, &frame, cut, camera.point_mm);
    mark_other_cut(app, &frame, cut);
    mark_findings(app, &frame, cut);
    vz_unclip(&ui->canvas);
    vz_scale_bar(&ui->canvas, plot, camera.point_mm);
    if (app->panes[pane].picture.image) {
        vz_picture_legend(&ui->canvas, legend, app->result, &app->panes[pane].picture);
    }
    const vz_xy pointer = ui->input.pointer;
    const dv_point under =
        vz_slice_point(&slice, (vz_xy){vz_axis_value(frame.x, (pointer.x - plot.x) / plot.width),
                                       vz_axis_value(frame.y, (vz_bottom(plot) - pointer.y) / plot.height)});
    if (touch.tapped) {
        choose_place(app, cut, under);
    }
    const dv_point chosen = {outlook->place_mm.x, outlook->place_mm.y, cut_at_mm(app, VZ_CUT_XY)};
    draw_side(app, side, touch.over ? under : chosen, touch.over, cut);
    app->shown_camera = camera;
}

void vz_layer_page(vz_app *app, vz_rect rect) {
    draw_view(app, rect, VZ_CUT_XY);
}

void vz_section_page(vz_app *app, vz_rect rect) {
    draw_view(app, rect, app->outlook.cut);
}
