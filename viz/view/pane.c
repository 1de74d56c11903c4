#include "view/pane.h"

static bool make_picture(void *context, dv_error *error) {
    vz_pane *pane = context;
    return (pane->part || (pane->part = dv_part_open(pane->result, error))) &&
           vz_picture_make(&pane->made, pane->result, pane->part, pane->slice, pane->samples,
                           &pane->task.stop, error);
}

bool vz_pane_follow(vz_pane *pane, const dv_result *result, vz_slice slice, bool refine) {
    if (vz_task_collect(&pane->task)) {
        pane->failed = !pane->task.succeeded;
        vz_picture_free(&pane->picture);
        pane->picture = pane->made;
        pane->made = (vz_picture){0};
    }
    const bool asked = pane->result && vz_same_slice(&pane->slice, &slice);
    const bool shown = pane->picture.image && vz_same_slice(&pane->picture.slice, &slice);
    // A section reads every layer for each sample.
    const int fine = slice.cut == VZ_CUT_XY ? VZ_FINE_SAMPLES : 2;
    if (pane->task.busy) {
        pane->task.stop = !asked;
    } else if (!asked || (shown && refine && pane->picture.samples < fine)) {
        pane->result = result;
        pane->slice = slice;
        pane->samples = asked ? fine : 1;
        vz_task_start(&pane->task, make_picture, pane);
    }
    return shown;
}

bool vz_pane_draw(vz_pane *pane, const vz_chart *frame, const dv_result *result, vz_slice slice,
                  bool refine) {
    const vz_canvas *canvas = frame->canvas;
    const bool shown = vz_pane_follow(pane, result, slice, refine);
    vz_rect note = vz_inset(frame->plot, 20, frame->plot.height / 2 - 20);
    note.height += 2 * VZ_LINE;
    const vz_style style = {VZ_BODY, canvas->theme->muted, VZ_CENTRE};
    if (pane->picture.image && pane->picture.slice.cut == slice.cut) {
        vz_place_picture(frame, &pane->picture);
    } else {
        vz_paragraph(canvas, &note, style,
                     pane->failed && !pane->task.busy ? pane->task.error.message : "Computing…");
    }
    return shown;
}

void vz_pane_reset(vz_pane *pane) {
    vz_task_abandon(&pane->task);
    vz_picture_free(&pane->picture);
    vz_picture_free(&pane->made);
    dv_part_close(pane->part);
    pane->part = NULL;
    pane->result = NULL;
    pane->failed = false;
}

static bool take_reading(void *context, dv_error *error) {
    vz_gauge *gauge = context;
    const dv_plane plane = {gauge->made.point, {1, 0, 0}, {0, -1, 0}, 1, 1};
    gauge->part = gauge->part ? gauge->part : dv_part_open(gauge->result, error);
    for (int field = 0; field < VZ_FIELD_COUNT; field++) {
        float *value = &gauge->made.values[field];
        if (!gauge->part || (field >= DV_FIELD_PRESSURE && !gauge->made.with_flow) ||
            !dv_part_sample(gauge->part, (dv_field)field, &plane, value, error)) {
            *value = NAN;
        }
    }
    return true;
}

void vz_gauge_follow(vz_gauge *gauge, const dv_result *result, dv_point point, bool with_flow) {
    if (vz_task_collect(&gauge->task)) {
        gauge->reading = gauge->made;
        gauge->has_reading = true;
    }
    const vz_reading *last = &gauge->reading;
    if (!gauge->task.busy &&
        !(gauge->has_reading && last->with_flow == with_flow && last->point.x_mm == point.x_mm &&
          last->point.y_mm == point.y_mm && last->point.z_mm == point.z_mm)) {
        gauge->result = result;
        gauge->made = (vz_reading){.point = point, .with_flow = with_flow};
        vz_task_start(&gauge->task, take_reading, gauge);
    }
}

void vz_gauge_reset(vz_gauge *gauge) {
    vz_task_abandon(&gauge->task);
    dv_part_close(gauge->part);
    gauge->part = NULL;
    gauge->has_reading = false;
}
