// The printer at work, and what it is doing in words and numbers.
#include "draw/summary.h"
#include "view/events.h"
#include "view/pages.h"

static const vz_colour IMAGE_COLOUR = 0xB99CFF;

static void draw_image_outline(const vz_app *app, const vz_chart *frame, const vz_moment *moment) {
    const vz_canvas *canvas = frame->canvas;
    const vz_xy from = vz_chart_point(frame, moment->image_mm.x, vz_bottom(moment->image_mm));
    const vz_xy to = vz_chart_point(frame, vz_right(moment->image_mm), moment->image_mm.y);
    const vz_rect image = {from.x, from.y, to.x - from.x, to.y - from.y};
    const bool is_lit = moment->state.light > 0;
    vz_clip(canvas, frame->plot);
    if (is_lit && app->machine.scans) {
        vz_tint(canvas, image, IMAGE_COLOUR, 0.16);
    }
    vz_outline(canvas, image, is_lit ? IMAGE_COLOUR : canvas->theme->rule, is_lit ? 2 : 1);
    if (app->machine.scans) {
        const vz_xy stage = vz_chart_point(frame, moment->stage_mm.x, moment->stage_mm.y);
        vz_dot(canvas, stage, 6, 0x000000);
        vz_dot(canvas, stage, 4.5, canvas->theme->blue);
    }
    vz_unclip(canvas);
}

static void draw_top_view(vz_app *app, vz_rect rect, const vz_moment *moment) {
    vz_ui *ui = &app->ui;
    const vz_canvas *canvas = &ui->canvas;
    vz_rect legend = vz_cut_bottom(&rect, VZ_LEGEND_HEIGHT);
    const vz_rect plot = vz_place_plot(canvas, rect);
    const vz_rect extent_mm = app->machine.scans ? vz_inset(vz_part_extent_mm(app->result, VZ_CUT_XY),
                                                            -app->machine.image_mm.x / 2, 0)
                                                 : app->machine.reach_mm;
    const vz_camera camera =
        vz_navigate(ui, vz_touch_area(ui, "view", plot), plot, &app->outlook.machine_camera, extent_mm,
                    dv_result_grid(app->result)->pixel_x_mm / 8);
    const vz_chart frame =
        vz_place_frame(canvas, rect, camera, VZ_CUT_XY, vz_say("From above: layer %d", moment->layer).text);
    const vz_key keys[] = {
        {IMAGE_COLOUR, "Image"}, {0x3A4250, "Not yet lit"}, {canvas->theme->blue, "Stage"}};
    vz_chart_keys(&frame, keys, app->machine.scans ? 3 : 2);
    vz_pane *pane = &app->panes[VZ_PANE_MACHINE];
    const vz_slice slice = vz_place_slice(canvas, plot, camera, VZ_MASK, VZ_CUT_XY,
                                          vz_layer_middle_mm(app->result, moment->layer));
    app->is_coarse |= !vz_pane_follow(pane, app->result, slice, vz_app_is_still(app));
    app->is_waiting |= pane->task.busy;
    const double top_mj_cm2 = vz_draw_dose_so_far(&frame, &app->machine, app->result, moment, &pane->picture);
    draw_image_outline(app, &frame, moment);
    vz_scale_bar(canvas, plot, camera.point_mm);
    legend.width = fmin(legend.width, 560);
    vz_map_legend(canvas, legend, VZ_VIRIDIS, (vz_axis){0, top_mj_cm2, "Dose so far (mJ/cm²)", VZ_LINEAR},
                  NAN);
}

static void explain(const vz_app *app, vz_rect *side) {
    static const struct {
        const char *key, *value, *title, *text;
    } ways[] = {{"process.strategy", "hopping-light", "Hopping light",
                 "The stage glides and never stops. A mirror turns against that motion, so the image stands "
                 "still and stays "
                 "sharp. Then the mirror snaps back, and the image hops ahead. Frames overlap, so the dose "
                 "builds up in steps."},
                {"process.strategy", "moving-light", "Moving light",
                 "The stage glides, and the image glides with it while its content scrolls. That needs a new "
                 "frame for each "
                 "pixel of travel; with fewer, the edges smear."},
                {"process.strategy", "step-repeat", "Step and repeat",
                 "The stage stops for each image, exposes it, and moves on. The images are sharp, but most "
                 "of the time goes "
                 "into starting and stopping."},
                {"process.z_mode", "hybrid", "Hybrid printing",
                 "Narrow layers are lit while the plate moves steadily on. For wide ones it lifts, so that "
                 "resin can reach their middle."},
                {"process.z_mode", "continuous", "Continuous printing",
                 "The plate moves steadily on while the light stays on. Resin must flow in from the edges as "
                 "fast as it cures."},
                {"process.strategy", "static", "Layer by layer",
                 "One image exposes a whole layer. Then the part moves on by one layer, and fresh resin "
                 "flows in for the next."}};
    for (size_t i = 0; i < DV_COUNT(ways); i++) {
        if (vz_setting_is(app->result, ways[i].key, ways[i].value)) {
            vz_text_in(&app->ui.canvas, vz_cut_top(side, 24),
                       (vz_style){VZ_TITLE, app->ui.canvas.theme->text, VZ_LEFT}, ways[i].title);
            vz_remark(&app->ui, side, ways[i].text);
            return;
        }
    }
}

static void draw_readouts(const vz_app *app, vz_rect *side, const vz_moment *moment) {
    const vz_ui *ui = &app->ui;
    const dv_machine_state *state = &moment->state;
    const vz_rect banner = vz_cut_top(side, 28);
    vz_fill_rounded(&ui->canvas, banner, 4,
                    vz_mix(ui->canvas.theme->raised, IMAGE_COLOUR, state->light > 0 ? 0.3 : 0));
    vz_text_in(&ui->canvas, banner, (vz_style){VZ_BODY, ui->canvas.theme->text, VZ_CENTRE},
               vz_activity(app->result, moment->time_s).text);
    vz_cut_top(side, 6);
    if (app->machine.scans) {
        vz_readout_number(ui, side, "Stage speed", state->speed_mm_s[DV_ACTOR_X], 2, "mm/s");
        vz_readout_number(ui, side, "Stage at X", moment->stage_mm.x, 3, "mm");
        vz_readout_number(ui, side, "Image at X", vz_middle(moment->image_mm).x, 3, "mm");
    }
    if (app->machine.widest_galvo_deg > 0) {
        vz_readout_number(ui, side, "Mirror angle", state->galvo_deg, 3, "°");
    }
    vz_readout_number(ui, side, "Plate at Z", state->position_mm[DV_ACTOR_Z], 3, "mm");
    vz_cut_top(side, 12);
}

// The stage's place is a ramp, and that of a hopping image a flight of steps. Without a stage, Z is shown.
static void draw_recent_motion(const vz_app *app, vz_rect rect, const vz_moment *now) {
    enum { POINTS = 240 };
    const vz_canvas *canvas = &app->ui.canvas;
    const vz_machine *machine = &app->machine;
    const dv_event *hop =
        machine->widest_galvo_deg > 0 ? vz_event_near(app->result, DV_EVENT_TRACK, now->time_s) : NULL;
    const double layer_s = vz_layer(app->result, now->layer)->duration_s;
    const double span_s = vz_round_step(fmax(hop              ? 4 * hop->duration_s
                                             : machine->scans ? fmin(layer_s, 8)
                                                              : 1.5 * layer_s,
                                             1e-3));
    vz_xy stage[POINTS];
    vz_xy image[POINTS];
    int exposure = -1;
    vz_range range = {INFINITY, -INFINITY};
    for (int i = 0; i < POINTS; i++) {
        // The samples keep to fixed instants, or the steps would tremble.
        const double time_s =
            i + 1 < POINTS ? (floor(now->time_s / span_s * POINTS) - (POINTS - 2 - i)) * span_s / POINTS
                           : now->time_s;
        const vz_moment moment = vz_machine_moment(machine, app->result, time_s);
        stage[i] = (vz_xy){time_s - now->time_s,
                           machine->scans ? moment.stage_mm.x : moment.state.position_mm[DV_ACTOR_Z]};
        const bool has_hopped = hop && moment.state.exposure != exposure;
        exposure = moment.state.exposure;
        image[i] = (vz_xy){stage[i].x, moment.state.light <= 0 || has_hopped ? NAN
                                       : machine->scans                      ? vz_middle(moment.image_mm).x
                                                                             : stage[i].y};
        range = (vz_range){fmin(range.least, stage[i].y), fmax(range.most, stage[i].y)};
    }
    const double margin_mm = fmax(0.16 * (range.most - range.least),
                                  hop ? 0.6 * vz_setting(app->result, "process.marching_mm") : 0.02);
    const vz_chart chart = vz_chart_draw(canvas, rect, (vz_axis){-span_s, 0, "Time from now (s)", VZ_LINEAR},
                                         (vz_axis){range.least - margin_mm, range.most + margin_mm,
                                                   !machine->scans    ? "Z (mm)"
                                                   : rect.width > 330 ? "Position along X (mm)"
                                                                      : "X (mm)",
                                                   VZ_LINEAR});
    const vz_key keys[] = {{canvas->theme->blue, machine->scans ? "Stage" : "Plate"},
                           {IMAGE_COLOUR, machine->scans ? "Image" : "Lit"}};
    vz_chart_keys(&chart, keys, DV_COUNT(keys));
    vz_chart_line(&chart, stage, POINTS, canvas->theme->blue);
    vz_chart_thick_line(&chart, image, POINTS, IMAGE_COLOUR, 3.2);
}

static void draw_time_split(const vz_app *app, vz_rect rect) {
    const vz_ui *ui = &app->ui;
    const dv_times *time = &dv_result_summary(app->result)->time;
    vz_heading(ui, &rect, "Where the time goes");
    vz_time_bar(&ui->canvas, vz_cut_top(&rect, 10), time, time->total_s);
    vz_cut_top(&rect, 4);
    const double parts_s[VZ_TIME_PARTS] = {time->exposure_s, time->xy_travel_s, time->z_travel_s,
                                           time->wait_s};
    for (size_t part = 0; part < VZ_TIME_PARTS; part++) {
        const vz_key key = vz_time_key(ui->canvas.theme, part);
        const vz_rect cell = vz_cell(rect, 2, 2, (int)part, 0);
        const vz_words words =
            vz_say("%s %.0f %%", key.label, time->total_s > 0 ? 100 * parts_s[part] / time->total_s : 0);
        vz_keys(&ui->canvas, (vz_xy){cell.x, vz_middle(cell).y}, VZ_LEFT, &(vz_key){key.colour, words.text},
                1);
    }
}

static void draw_figures(const vz_app *app, vz_rect rest) {
    const dv_summary *summary = dv_result_summary(app->result);
    size_t count = 0;
    const dv_figure *figures = dv_result_figures(app->result, &count);
    if (rest.height < 4 * VZ_LINE) {
        return;
    }
    vz_heading(&app->ui, &rest, "This print");
    vz_readout(&app->ui, &rest, app->machine.scans ? "Image" : "Layer image",
               vz_say("%s × %s mm", vz_number(app->machine.image_mm.x, 4).text,
                      vz_number(app->machine.image_mm.y, 4).text)
                   .text);
    vz_readout(&app->ui, &rest, "Cured resin", vz_say("%s ml", vz_number(summary->cured_ml, 4).text).text);
    for (size_t i = 0; i < count; i++) {
        const vz_words value = vz_with_unit(vz_number(figures[i].value, 4), figures[i].unit);
        if (vz_text_width(&app->ui.canvas, VZ_BODY, vz_say("%s   %s", figures[i].label, value.text).text) <
            rest.width) {
            vz_readout(&app->ui, &rest, figures[i].label, value.text);
        }
    }
}

void vz_machine_page(vz_app *app, vz_rect rect) {
    vz_ui *ui = &app->ui;
    vz_moment moment = vz_machine_moment(&app->machine, app->result, app->outlook.playback.time_s);
    moment.layer = app->outlook.playback.layer;
    vz_rect side = vz_panel(ui, vz_cut_right(&rect, VZ_SIDE_WIDTH));
    vz_cut_right(&rect, VZ_GAP);
    explain(app, &side);
    draw_readouts(app, &side, &moment);
    draw_time_split(app, vz_cut_bottom(&side, 74));
    vz_cut_bottom(&side, 10);
    // A scan needs the whole width. Under it, a compact part leaves room for the chart.
    const bool scans = app->machine.scans;
    const vz_rect part_mm = vz_part_extent_mm(app->result, VZ_CUT_XY);
    const vz_rect side_view =
        scans ? vz_cut_top(&rect, 0.44 * rect.height) : vz_cut_left(&rect, (rect.width - VZ_GAP) / 2);
    (scans ? vz_cut_top : vz_cut_left)(&rect, VZ_GAP);
    if (scans && part_mm.width < 1.7 * part_mm.height) {
        draw_recent_motion(app, vz_panel(ui, vz_cut_right(&rect, 0.42 * rect.width)), &moment);
        vz_cut_right(&rect, VZ_GAP);
    } else {
        draw_recent_motion(app, vz_cut_top(&side, 320), &moment);
        vz_cut_top(&side, 10);
    }
    draw_figures(app, side);
    const vz_volume *volume = vz_solid_volume(&app->solid, app->result, app->document->threads);
    app->is_waiting |= app->solid.task.busy;
    vz_draw_side_view(&ui->canvas, vz_panel(ui, side_view), &app->machine, app->result, &moment, volume);
    draw_top_view(app, vz_panel(ui, rect), &moment);
}
