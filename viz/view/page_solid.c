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

static vz_xy on_plate(const stage *view, int axis, double along_mm, double across_mm) {
    return on_screen(view, axis ? (dv_point){across_mm, along_mm, 0} : (dv_point){along_mm, across_mm, 0});
}

// A grid on the build plate, with round numbers along the two edges that face the viewer.
static void draw_plate(const stage *view, const vz_volume *volume) {
    const vz_theme *theme = view->canvas->theme;
    const double point_mm = view->eye.pixel_mm * view->canvas->scale;
    const double margin_mm = 18 * point_mm;
    const vz_axis axes[2] = {{volume->origin.x_mm - margin_mm,
                              volume->origin.x_mm + volume->size_mm.x_mm + margin_mm, "X (mm)", VZ_LINEAR},
                             {volume->origin.y_mm - margin_mm,
                              volume->origin.y_mm + volume->size_mm.y_mm + margin_mm, "Y (mm)", VZ_LINEAR}};
    const vz_xy corners[] = {
        on_plate(view, 0, axes[0].low, axes[1].low), on_plate(view, 0, axes[0].high, axes[1].low),
        on_plate(view, 0, axes[0].high, axes[1].high), on_plate(view, 0, axes[0].low, axes[1].high)};
    vz_polygon(view->canvas, corners, DV_COUNT(corners), theme->raised, 0.6);
    for (int axis = 0; axis < 2; axis++) {
        const vz_axis own = axes[axis];
        const vz_axis other = axes[1 - axis];
        const bool high_is_near = view->eye.back[1 - axis] > 0;
        const double near_mm = high_is_near ? other.high : other.low;
        const double outward_mm = (high_is_near ? point_mm : -point_mm) /
                                  fmax(hypot(view->eye.right[1 - axis], view->eye.up[1 - axis]), 0.3);
        const vz_ticks ticks = vz_axis_ticks(own, (own.high - own.low) / point_mm / 40);
        const bool has_room = hypot(view->eye.right[axis], 2 * view->eye.up[axis]) > 0.7;
        for (int i = 0; i < ticks.count; i++) {
            const double at_mm = ticks.values[i];
            vz_line(view->canvas, on_plate(view, axis, at_mm, other.low),
                    on_plate(view, axis, at_mm, other.high), vz_mix(theme->raised, theme->rule, 0.5), 1);
            if (has_room) {
                vz_text(view->canvas, on_plate(view, axis, at_mm, near_mm + 20 * outward_mm),
                        (vz_style){VZ_SMALL, theme->muted, VZ_CENTRE}, vz_number(at_mm, 5).text);
            }
        }
        if (has_room) {
            vz_text(view->canvas, on_plate(view, axis, (own.low + own.high) / 2, near_mm + 64 * outward_mm),
                    (vz_style){VZ_SMALL, theme->text, VZ_CENTRE}, own.label);
        }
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
    const int samples = view->canvas->scale < 2 && vz_app_is_still(app) && (is_same || !solid->image) ? 2 : 1;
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

enum { MOST_MARKS = 24, MARK_RADIUS = 9, MARK_PITCH = 2 * MARK_RADIUS + 2 };

// Moves a mark to the right until it is clear of the earlier ones.
static vz_xy clear_of(const vz_xy *marks, int count, vz_xy at) {
    for (int i = 0; i < count; i++) {
        if (hypot(at.x - marks[i].x, at.y - marks[i].y) < MARK_PITCH) {
            at.x = marks[i].x + MARK_PITCH + 1;
            i = -1;
        }
    }
    return at;
}

// Lists the findings beside the view, and marks those that have a place. Both take a click.
static void draw_findings(vz_app *app, const stage *view, const vz_rect *side, bool view_tapped) {
    int chosen = -1;
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(app->result, &count);
    vz_xy marks[MOST_MARKS];
    for (int i = 0; i < (int)fmin(fmin((double)count, MOST_MARKS), side->height / VZ_BUTTON_HEIGHT); i++) {
        const dv_finding *finding = &findings[i];
        const vz_colour colour = view->canvas->theme->severity[finding->severity];
        vz_rect row = {side->x, side->y + i * VZ_BUTTON_HEIGHT, side->width, VZ_BUTTON_HEIGHT};
        const vz_touch touch = vz_touch_area(&app->ui, vz_say("finding.%d", i + 1).text, row);
        vz_fill_rounded(view->canvas, vz_inset(row, -4, 0), 4,
                        touch.over ? view->canvas->theme->raised : view->canvas->theme->panel);
        vz_text_in(view->canvas, vz_cut_left(&row, 20), (vz_style){VZ_SMALL, colour, VZ_LEFT},
                   vz_say("%d", i + 1).text);
        vz_finding_title(&app->ui, row, finding);
        chosen = touch.clicked ? i : chosen;
        const vz_xy place =
            on_screen(view, (dv_point){finding->x_mm, finding->y_mm,
                                       vz_layer_middle_mm(app->result, finding->place_layer)});
        const vz_xy at = marks[i] = clear_of(marks, i, place);
        if (vz_contains(vz_inset(view->plot, 26, 26), at)) {
            vz_dot(view->canvas, at, MARK_RADIUS + (touch.over ? 6 : 2), touch.over ? 0xFFFFFF : 0x000000);
            vz_dot(view->canvas, at, MARK_RADIUS, colour);
            vz_text(view->canvas, at, (vz_style){VZ_SMALL, 0x000000, VZ_CENTRE}, vz_say("%d", i + 1).text);
            const vz_xy pointer = app->ui.input.pointer;
            chosen = view_tapped && hypot(pointer.x - at.x, pointer.y - at.y) <= MARK_RADIUS + 3 ? i : chosen;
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
    vz_remark(&app->ui, side,
              "Drag to turn it, and turn the wheel to zoom. The numbers mark the findings, also those "
              "inside; a click goes there.");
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
    const double point_mm = fmax(across_mm / fmax(view.plot.width - 190, 1),
                                 (0.9 * size.z_mm + 0.45 * across_mm) / fmax(view.plot.height - 100, 1)) /
                            orbit->zoom;
    const dv_point target = {volume->origin.x_mm + size.x_mm / 2, volume->origin.y_mm + size.y_mm / 2,
                             volume->origin.z_mm + 0.4 * size.z_mm};
    view.eye = vz_eye_make(orbit->turn_deg, orbit->tip_deg, target, point_mm / ui->canvas.scale);
    vz_clip(&ui->canvas, view.plot);
    draw_plate(&view, volume);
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
