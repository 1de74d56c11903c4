#include "view/ui.h"

#include <string.h>

vz_touch vz_touch_area(vz_ui *ui, const char *name, vz_rect rect) {
    if (ui->blocked) {
        return (vz_touch){0};
    }
    if (ui->control_count < VZ_MOST_CONTROLS) {
        vz_control *control = &ui->controls[ui->control_count++];
        snprintf(control->name, sizeof control->name, "%s", name);
        control->rect = rect;
    }
    const bool inside = vz_contains(rect, ui->input.pointer);
    const bool pressed = inside && ui->input.pressed && !*ui->held;
    if (pressed) {
        snprintf(ui->held, sizeof ui->held, "%s", name);
        ui->held_from = ui->input.pointer;
    }
    const bool is_still =
        hypot(ui->input.pointer.x - ui->held_from.x, ui->input.pointer.y - ui->held_from.y) < 4;
    const bool held = strcmp(ui->held, name) == 0;
    const bool released = held && ui->input.released;
    return (vz_touch){
        inside && (held || !*ui->held), pressed, held, released, released && inside, released && is_still};
}

void vz_ui_end_frame(vz_ui *ui) {
    if (ui->input.released) {
        *ui->held = '\0';
    }
    ui->input = (vz_input){.pointer = ui->input.pointer};
}

bool vz_button(vz_ui *ui, const char *name, vz_rect rect, const char *label, bool is_on) {
    const vz_theme *theme = ui->canvas.theme;
    const vz_touch touch = vz_touch_area(ui, name, rect);
    const vz_colour face = is_on ? theme->accent : theme->raised;
    vz_fill_rounded(&ui->canvas, rect, 4, vz_mix(face, 0xFFFFFF, touch.over ? 0.12 : 0));
    vz_text_in(&ui->canvas, vz_inset(rect, 3, 0),
               (vz_style){VZ_BODY, is_on ? theme->page : theme->text, VZ_CENTRE}, label);
    return touch.clicked;
}

double vz_button_width(const vz_ui *ui, const char *label) {
    return ceil(vz_text_width(&ui->canvas, VZ_BODY, label)) + 22;
}

int vz_choices(vz_ui *ui, const char *name, vz_rect *rest, const char *const *labels, int count, int chosen) {
    int clicked = -1;
    for (int i = 0; i < count; i++) {
        const vz_rect rect = vz_cut_left(rest, vz_button_width(ui, labels[i]));
        clicked = vz_button(ui, vz_say("%s.%d", name, i).text, rect, labels[i], i == chosen) ? i : clicked;
        vz_cut_left(rest, 3);
    }
    vz_cut_left(rest, 14);
    return clicked;
}

vz_touch vz_slider(vz_ui *ui, const char *name, vz_rect rect, double *share) {
    const vz_theme *theme = ui->canvas.theme;
    const vz_touch touch = vz_touch_area(ui, name, rect);
    const vz_rect track = vz_inset(rect, 7, rect.height / 2 - 2);
    *share = vz_clamp(touch.held ? (ui->input.pointer.x - track.x) / track.width : *share, 0, 1);
    vz_fill_rounded(&ui->canvas, track, 2, theme->raised);
    vz_fill_rounded(&ui->canvas, (vz_rect){track.x, track.y, track.width * *share, track.height}, 2,
                    theme->accent);
    vz_dot(&ui->canvas, (vz_xy){track.x + track.width * *share, vz_middle(track).y},
           touch.over || touch.held ? 7 : 6, theme->text);
    return touch;
}

vz_camera vz_navigate(vz_ui *ui, vz_touch touch, vz_rect plot, vz_camera *camera, vz_rect extent_mm,
                      double finest_mm) {
    const vz_camera whole = vz_camera_around(extent_mm, plot);
    const vz_input *input = &ui->input;
    if (input->fit || (touch.pressed && input->double_click)) {
        *camera = (vz_camera){0};
    }
    vz_camera next = camera->point_mm > 0 ? *camera : whole;
    const bool drags = touch.held && !touch.pressed;
    const vz_xy shift = {input->pan.x * plot.width / 5 - (drags ? input->moved.x : 0),
                         input->pan.y * plot.height / 5 + (drags ? input->moved.y : 0)};
    const double wheel = touch.over ? input->wheel : 0;
    if (shift.x == 0 && shift.y == 0 && wheel == 0 && input->zoom == 0) {
        return next;
    }
    const double point_mm = vz_clamp(next.point_mm * pow(1.4, -wheel - input->zoom),
                                     fmin(finest_mm, whole.point_mm), 4 * whole.point_mm);
    const double closer_mm = wheel != 0 ? next.point_mm - point_mm : 0;
    const vz_rect range =
        vz_inset(extent_mm, -whole.point_mm * plot.width / 2, -whole.point_mm * plot.height / 2);
    next.centre_mm.x += shift.x * next.point_mm + (input->pointer.x - vz_middle(plot).x) * closer_mm;
    next.centre_mm.y += shift.y * next.point_mm - (input->pointer.y - vz_middle(plot).y) * closer_mm;
    *camera = (vz_camera){{vz_clamp(next.centre_mm.x, range.x, vz_right(range)),
                           vz_clamp(next.centre_mm.y, range.y, vz_bottom(range))},
                          point_mm};
    // A second view of the same camera must not move it again.
    ui->input.zoom = 0;
    ui->input.pan = (vz_xy){0};
    return *camera;
}

vz_rect vz_panel(const vz_ui *ui, vz_rect rect) {
    vz_fill_rounded(&ui->canvas, rect, 6, ui->canvas.theme->panel);
    return vz_inset(rect, 14, 10);
}

void vz_heading(const vz_ui *ui, vz_rect *rest, const char *text) {
    if (rest->height >= 2 * VZ_LINE) {
        vz_text_in(&ui->canvas, vz_cut_top(rest, VZ_LINE),
                   (vz_style){VZ_STRONG, ui->canvas.theme->text, VZ_LEFT}, text);
    }
    vz_cut_top(rest, 4);
}

void vz_readout(const vz_ui *ui, vz_rect *rest, const char *label, const char *value) {
    vz_rect row = vz_cut_top(rest, VZ_LINE + 1);
    if (row.height >= VZ_LINE) {
        const vz_theme *theme = ui->canvas.theme;
        vz_cut_right(&row,
                     vz_text_in(&ui->canvas, row, (vz_style){VZ_BODY, theme->text, VZ_RIGHT}, value) + 8);
        vz_text_in(&ui->canvas, row, (vz_style){VZ_BODY, theme->muted, VZ_LEFT}, label);
    }
}

void vz_readout_number(const vz_ui *ui, vz_rect *rest, const char *label, double value, int decimals,
                       const char *unit) {
    vz_readout(ui, rest, label, vz_with_unit(vz_decimals(value, decimals), isfinite(value) ? unit : "").text);
}

void vz_remark(const vz_ui *ui, vz_rect *rest, const char *text) {
    vz_paragraph(&ui->canvas, rest, (vz_style){VZ_BODY, ui->canvas.theme->muted, VZ_LEFT}, text);
    vz_cut_top(rest, 10);
}

void vz_progress_bar(const vz_ui *ui, vz_rect rect, double fraction) {
    vz_fill_rounded(&ui->canvas, rect, 3, ui->canvas.theme->raised);
    rect.width *= vz_clamp(fraction, 0.02, 1);
    vz_fill_rounded(&ui->canvas, rect, 3, ui->canvas.theme->accent);
}
