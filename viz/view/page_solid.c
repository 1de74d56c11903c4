// The predicted part from any side, with its defects marked.
#include "view/pages.h"

static const vz_colour PART = 0xD9DFE8;

static void turn(vz_ui *ui, vz_touch touch, vz_orbit *orbit) {
    const vz_input *input = &ui->input;
    const vz_xy drag = touch.held && !touch.pressed ? input->moved : (vz_xy){0};
    orbit->turn_deg = remainder(orbit->turn_deg - 0.4 * drag.x - 15 * input->pan.x, 360);
    orbit->tip_deg = vz_clamp(orbit->tip_deg + 0.4 * drag.y - 15 * input->pan.y, -90, 90);
    orbit->zoom = vz_clamp(orbit->zoom * pow(1.2, (touch.over ? input->wheel : 0) + input->zoom), 0.5, 8);
    *orbit = input->fit || (touch.pressed && input->double_click) ? vz_orbit_start() : *orbit;
}

typedef struct stage {
    const vz_canvas *canvas;
    vz_rect plot;
    vz_eye eye;
} stage;

static vz_xy on_screen(const stage *view, dv_point point) {
    const vz_xy pixels = vz_eye_project(&view->eye, point);
    return (vz_xy){vz_middle(view->plot).x + pixels.x / view->canvas->scale,
                   vz_middle(view->plot).y + pixels.y / view->canvas->scale};
}

// A grid on the build plate, with round numbers along the two edges that face the viewer.
static void draw_plate(const stage *view, const vz_volume *volume, double step_mm) {
    const vz_theme *theme = view->canvas->theme;
    const double low[2] = {step_mm * floor(volume->origin.x_mm / step_mm),
                           step_mm * floor(volume->origin.y_mm / step_mm)};
    const int steps[2] = {(int)ceil((volume->origin.x_mm + volume->size_mm.x_mm - low[0]) / step_mm),
                          (int)ceil((volume->origin.y_mm + volume->size_mm.y_mm - low[1]) / step_mm)};
    for (int axis = 0; axis < 2; axis++) {
        const int other = 1 - axis;
        const double outward = view->eye.back[other] > 0 ? 1 : -1;
        const double near_mm = low[other] + (outward > 0) * steps[other] * step_mm;
        const double point_mm = view->eye.pixel_mm * view->canvas->scale;
        const bool has_room = hypot(view->eye.right[axis], 2 * view->eye.up[axis]) * step_mm > 30 * point_mm;
        const double slant = fmax(hypot(view->eye.right[other], view->eye.up[other]), 0.3);
#define ON_PLATE(along, across)                                                                              \
    on_screen(view, axis ? (dv_point){across, along, 0} : (dv_point){along, across, 0})
        for (int i = 0; i <= steps[axis]; i++) {
            const double at_mm = low[axis] + i * step_mm;
            vz_line(view->canvas, ON_PLATE(at_mm, low[other]),
                    ON_PLATE(at_mm, low[other] + steps[other] * step_mm),
                    vz_mix(theme->raised, theme->rule, 0.4), 1);
            if (has_room) {
                vz_text(view->canvas, ON_PLATE(at_mm, near_mm + outward * 20 * point_mm / slant),
                        (vz_style){VZ_SMALL, theme->muted, VZ_CENTRE}, vz_number(at_mm, 5).text);
            }
        }
        if (has_room) {
            vz_text(
                view->canvas,
                ON_PLATE(low[axis] + steps[axis] * step_mm / 2, near_mm + outward * 58 * point_mm / slant),
                (vz_style){VZ_SMALL, theme->text, VZ_CENTRE}, axis ? "Y (mm)" : "X (mm)");
        }
#undef ON_PLATE
    }
}

// Coarsely while it turns, and finely once it rests.
static void draw_part(vz_app *app, const stage *view, const vz_volume *volume) {
    vz_solid *solid = &app->solid;
    const vz_orbit *orbit = &app->outlook.orbit;
    const int layer = app->outlook.playback.layer;
    const int columns = (int)fmax(round(view->plot.width * view->canvas->scale), 1);
    const int rows = (int)fmax(round(view->plot.height * view->canvas->scale), 1);
    const bool is_same = solid->image && cairo_image_surface_get_width(solid->image) == columns &&
                         cairo_image_surface_get_height(solid->image) == rows && solid->layer == layer &&
                         solid->orbit.turn_deg == orbit->turn_deg && solid->orbit.tip_deg == orbit->tip_deg &&
                         solid->orbit.zoom == orbit->zoom;
    const int samples = vz_app_is_still(app) && (is_same || !solid->image) ? 2 : 1;
    if (!is_same || samples > solid->samples) {
        const vz_shading shading = {PART,
                                    VZ_STARVED,
                                    view->canvas->theme->accent,
                                    vz_layer_middle_mm(app->result, layer),
                                    2.5 * view->eye.pixel_mm * view->canvas->scale,
                                    samples};
        dv_error ignored;
        cairo_surface_destroy(solid->image);
        solid->image = vz_image_create(CAIRO_FORMAT_ARGB32, columns, rows, &ignored);
        solid->orbit = *orbit;
        solid->layer = layer;
        solid->samples =
            solid->image && vz_surface_render(&volume->surface, &view->eye, &shading, solid->image) ? samples
                                                                                                    : 2;
    }
    if (solid->image) {
        vz_paint(view->canvas, solid->image, view->plot);
    }
}

enum { MOST_MARKS = 24, MARK_RADIUS = 11 };

// Lists the findings beside the view, and rings those that have a place. Both take a click.
static void draw_findings(vz_app *app, const stage *view, vz_rect *side, bool view_tapped) {
    int chosen = -1;
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(app->result, &count);
    for (int i = 0; i < (int)count && i < MOST_MARKS && side->height > VZ_BUTTON_HEIGHT; i++) {
        const dv_finding *finding = &findings[i];
        const vz_colour colour = view->canvas->theme->severity[finding->severity];
        vz_rect row = vz_cut_top(side, VZ_BUTTON_HEIGHT);
        const vz_touch touch = vz_touch_area(&app->ui, vz_say("finding.%d", i + 1).text, row);
        vz_fill_rounded(view->canvas, vz_inset(row, -4, 0), 4,
                        touch.over ? view->canvas->theme->raised : view->canvas->theme->panel);
        vz_text_in(view->canvas, vz_cut_left(&row, 20), (vz_style){VZ_SMALL, colour, VZ_LEFT},
                   vz_say("%d", i + 1).text);
        vz_finding_title(&app->ui, row, finding);
        chosen = touch.clicked ? i : chosen;
        const vz_xy at = on_screen(view, (dv_point){finding->x_mm, finding->y_mm,
                                                    vz_layer_middle_mm(app->result, finding->place_layer)});
        if (vz_contains(vz_inset(view->plot, 26, 26), at)) {
            vz_ring(view->canvas, at, touch.over ? 1.6 * MARK_RADIUS : MARK_RADIUS, colour);
            // Each number has its own side of the ring, since findings often share a place.
            vz_tag(view->canvas, (vz_xy){at.x + 25 * cos(0.9 * i - 0.8), at.y + 25 * sin(0.9 * i - 0.8)},
                   (vz_style){VZ_SMALL, colour, VZ_CENTRE}, vz_say("%d", i + 1).text);
            const vz_xy pointer = app->ui.input.pointer;
            chosen = chosen < 0 && view_tapped && hypot(pointer.x - at.x, pointer.y - at.y) <= MARK_RADIUS + 3
                         ? i
                         : chosen;
        }
    }
    if (chosen >= 0) {
        vz_app_go_to_finding(app, chosen);
    }
}

static void draw_facts(const vz_app *app, vz_rect *side, const vz_volume *volume) {
    const dv_summary *summary = dv_result_summary(app->result);
    const vz_rect plan = vz_part_extent_mm(app->result, VZ_CUT_XY);
    vz_heading(&app->ui, side, "The predicted part");
    vz_readout(&app->ui, side, "Size",
               vz_say("%.1f × %.1f × %.1f mm", plan.width, plan.height, summary->job.height_mm).text);
    vz_readout(&app->ui, side, "Cured", vz_say("%s ml", vz_number(summary->cured_ml, 4).text).text);
    vz_readout(&app->ui, side, "Designed", vz_say("%s ml", vz_number(summary->designed_ml, 4).text).text);
    vz_readout_number(&app->ui, side, "Shown in voxels of", volume ? 1000 * volume->step_mm : NAN, 0, "µm");
    vz_cut_top(side, 10);
    vz_remark(
        &app->ui, side,
        "Drag to turn it, and turn the wheel to zoom. A click on a ring or on a finding goes to its layer.");
}

void vz_solid_page(vz_app *app, vz_rect rect) {
    vz_ui *ui = &app->ui;
    vz_orbit *orbit = &app->outlook.orbit;
    vz_rect side = vz_panel(ui, vz_cut_right(&rect, VZ_SIDE_WIDTH));
    vz_cut_right(&rect, VZ_GAP);
    stage view = {.canvas = &ui->canvas, .plot = vz_snap(&ui->canvas, vz_panel(ui, rect))};
    const vz_volume *volume = vz_solid_volume(&app->solid, app->result, app->document->threads);
    app->is_waiting |= app->solid.task.busy;
    draw_facts(app, &side, volume);
    if (!volume) {
        vz_rect middle = vz_inset(view.plot, view.plot.width / 2 - 200, view.plot.height / 2 - 40);
        vz_paragraph(&ui->canvas, &middle, (vz_style){VZ_BODY, ui->canvas.theme->muted, VZ_CENTRE},
                     app->solid.failed ? app->solid.task.error.message : "Building the part…");
        if (!app->solid.failed) {
            vz_progress_bar(ui, (vz_rect){middle.x, middle.y + 8, middle.width, 6}, app->solid.task.fraction);
        }
        return;
    }
    const vz_touch touch = vz_touch_area(ui, "view", view.plot);
    turn(ui, touch, orbit);
    const dv_point size = volume->size_mm;
    const double across_mm = hypot(size.x_mm, size.y_mm);
    const double point_mm =
        1.15 * fmax(across_mm / view.plot.width, (0.9 * size.z_mm + 0.5 * across_mm) / view.plot.height) /
        orbit->zoom;
    const dv_point target = {volume->origin.x_mm + size.x_mm / 2, volume->origin.y_mm + size.y_mm / 2,
                             volume->origin.z_mm + 0.4 * size.z_mm};
    view.eye = vz_eye_make(orbit->turn_deg, orbit->tip_deg, target, point_mm / ui->canvas.scale);
    vz_clip(&ui->canvas, view.plot);
    draw_plate(&view, volume, vz_round_step(fmax(fmax(size.x_mm, size.y_mm) / 14, 38 * point_mm)));
    draw_part(app, &view, volume);
    vz_unclip(&ui->canvas);
    const vz_words layer = vz_say("Layer %d", app->outlook.playback.layer);
    const vz_key keys[] = {
        {PART, "Cured"}, {ui->canvas.theme->accent, layer.text}, {VZ_STARVED, "Starved of resin"}};
    vz_keys(&ui->canvas, (vz_xy){vz_right(view.plot), vz_bottom(view.plot) - 16}, VZ_RIGHT, keys,
            volume->has_starved ? 3 : 2);
    vz_scale_bar(&ui->canvas, view.plot, point_mm);
    draw_findings(app, &view, &side, touch.tapped);
}
