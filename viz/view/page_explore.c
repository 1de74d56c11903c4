// Changing settings, with the last result beside the new one.
#include "draw/summary.h"
#include "dryvat/scan.h"
#include "view/events.h"
#include "view/knob.h"
#include "view/pages.h"

#include <string.h>

static const char RATIO_KEY[] = "galvo.ratio_deg_mm";
static const vz_knob KNOBS[] = {{.key = "process.strategy", .label = "Strategy"},
                                {.key = "process.z_mode", .label = "Z mode"},
                                {"process.exposure_s", "Exposure", "s", 0.05, 60, 0},
                                {"process.marching_mm", "Marching distance", "mm", 0.1, 10, 0},
                                {RATIO_KEY, "Galvo ratio", "°/mm", 0, 0, 0.0001},
                                {"stage.xy_accel_mm_s2", "Acceleration", "mm/s²", 1, 1000, 0},
                                {"process.rise_speed_mm_s", "Rise speed", "mm/s", 0.005, 1, 0},
                                {"process.lift_mm", "Lift", "mm", 0, 12, 0.1},
                                {"process.leveling", "Levelling", "", 0, 1, 0.05},
                                {"resin.dp_um", "Penetration depth Dp", "µm", 20, 1000, 0}};

static double exact_ratio_deg_mm(const dv_result *result) {
    dv_tilt tilt;
    dv_error ignored;
    return dv_calc_tilt(dv_result_settings(result), NAN, &tilt, &ignored) ? tilt.exact_ratio_deg_mm : NAN;
}

static vz_words value_in(const vz_run *run, const char *key) {
    const dv_setting setting = dv_settings_get(dv_result_settings(run->result), key);
    return strcmp(key, RATIO_KEY) == 0 && !*setting.value ? vz_say("%.4f", exact_ratio_deg_mm(run->result))
                                                          : vz_say("%s", setting.value);
}

static const char *why_idle(const dv_result *result, const char *key) {
    if (strcmp(key, "process.leveling") == 0) {
        return vz_setting_is(result, "projector.light_map", "") &&
                       vz_setting_is(result, "projector.light_maps", "")
                   ? "needs a light map"
                   : NULL;
    }
    return dv_settings_get(dv_result_settings(result), key).used ? NULL : "not in use";
}

static void draw_knobs(vz_app *app, vz_rect *rest) {
    vz_document *document = app->document;
    vz_outlook *outlook = &app->outlook;
    const double gap = vz_clamp((rest->height - 430) / 10, 0, 14);
    vz_choose_knob(&app->ui, &outlook->knob, (int)DV_COUNT(KNOBS));
    for (int i = 0; i < (int)DV_COUNT(KNOBS); i++) {
        vz_knob knob = KNOBS[i];
        if (knob.key == RATIO_KEY) {
            const double exact = exact_ratio_deg_mm(app->result);
            knob.low = round(1e4 * (exact - 0.2 * fabs(exact))) / 1e4;
            knob.high = round(1e4 * (exact + 0.2 * fabs(exact))) / 1e4;
        }
        const char *wanted = vz_changes_get(&document->wanted, knob.key);
        vz_words value = wanted ? vz_say("%s", wanted) : value_in(&document->now, knob.key);
        const vz_turn turn =
            vz_knob_draw(&app->ui, rest, &knob, &value, i == outlook->knob, why_idle(app->result, knob.key));
        vz_changes changes = document->wanted;
        dv_error error;
        outlook->knob = turn == VZ_UNTURNED ? outlook->knob : i;
        if (turn == VZ_TURNED && vz_changes_set(&changes, knob.key, value.text, &error)) {
            vz_document_request(document, &changes);
        }
        vz_cut_top(rest, gap);
    }
}

static void draw_actions(vz_app *app, vz_rect rect) {
    vz_ui *ui = &app->ui;
    vz_document *document = app->document;
    vz_rect buttons = vz_cut_bottom(&rect, VZ_BUTTON_HEIGHT);
    if (vz_button(ui, "reset", vz_cut_left(&buttons, 80), "Reset", false) && document->wanted.count > 0) {
        vz_document_request(document, &(vz_changes){0});
    }
    vz_cut_left(&buttons, 4);
    if (vz_button(ui, "save", buttons, "Save as a scenario", false)) {
        vz_app_save(app);
    }
    vz_cut_bottom(&rect, 10);
    if (vz_document_is_busy(document)) {
        if (vz_button(ui, "cancel", vz_cut_right(&rect, 72), "Cancel", false)) {
            vz_document_cancel(document);
        }
        vz_cut_right(&rect, 8);
        const bool only_checks = !document->wants_run && !document->work.runs;
        vz_progress_bar(ui, vz_cut_bottom(&rect, 6), document->task.fraction);
        vz_text_in(&ui->canvas, rect, (vz_style){VZ_SMALL, ui->canvas.theme->text, VZ_LEFT},
                   only_checks ? "Checking the trace…" : "Simulating…");
    }
}

// What differs from the job as it was opened.
static void draw_changes(const vz_ui *ui, vz_rect rect, const vz_run *run, bool is_replay) {
    char text[600] = "";
    size_t length = 0;
    for (int i = 0; i < run->changes.count && length < sizeof text; i++) {
        const vz_change *change = &run->changes.items[i];
        length += (size_t)snprintf(text + length, sizeof text - length, "%s%s=%s", i ? ", " : "",
                                   strchr(dv_key_at(change->key)->name, '.') + 1, change->value);
    }
    vz_paragraph(&ui->canvas, &rect,
                 (vz_style){VZ_BODY, length ? ui->canvas.theme->accent : ui->canvas.theme->muted, VZ_LEFT},
                 length      ? text
                 : is_replay ? "Simulated again, with nothing changed"
                             : "As it was opened");
}

static void draw_outcome(const vz_ui *ui, vz_rect *rest, const vz_run *run, const vz_run *other,
                         bool is_new) {
    enum { LISTED = 3 };
    const vz_canvas *canvas = &ui->canvas;
    const dv_summary *summary = dv_result_summary(run->result);
    const double other_s = other->result ? dv_result_summary(other->result)->time.total_s : 0;
    const vz_rect total = vz_cut_top(rest, 32);
    vz_text_in(canvas, total, (vz_style){VZ_HUGE, canvas->theme->text, VZ_LEFT},
               dv_format_duration(summary->time.total_s).text);
    if (is_new && other_s > 0) {
        const double percent = 100 * (summary->time.total_s / other_s - 1);
        vz_text_in(canvas, total, (vz_style){VZ_STRONG, canvas->theme->accent, VZ_RIGHT},
                   fabs(percent) < 0.05
                       ? "same time"
                       : vz_say("%.1f %% %s", fabs(percent), percent < 0 ? "less" : "more").text);
    }
    vz_time_bar(canvas, vz_cut_top(rest, 12), &summary->time, fmax(summary->time.total_s, other_s));
    vz_time_keys(canvas, (vz_xy){rest->x, vz_middle(vz_cut_top(rest, 24)).y}, VZ_LEFT);
    vz_readout(ui, rest, "Cured resin",
               vz_say("%s ml of %s ml designed", vz_number(summary->cured_ml, 4).text,
                      vz_number(summary->designed_ml, 4).text)
                   .text);
    vz_cut_top(rest, 6);
    vz_text_in(canvas, vz_cut_top(rest, VZ_LINE + 2),
               (vz_style){VZ_STRONG, vz_verdict_colour(canvas->theme, summary), VZ_LEFT},
               vz_verdict(summary).text);
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(run->result, &count);
    for (size_t i = 0; i < LISTED; i++) {
        const vz_rect row = vz_cut_top(rest, VZ_LINE + 1);
        if (i < count) {
            vz_finding_title(ui, row, &findings[i]);
        }
    }
    vz_cut_top(rest, 8);
}

// Both pictures have one colour scale.
static double shared_top(const vz_app *app) {
    const dv_result *results[] = {app->result, app->document->before.result};
    double top = 0;
    for (size_t i = 0; i < DV_COUNT(results) && results[i]; i++) {
        const vz_slice slice = {.show = app->outlook.show,
                                .cut = VZ_CUT_XY,
                                .at_mm = vz_layer_middle_mm(results[i], app->outlook.playback.layer)};
        top = fmax(top, vz_slice_top(results[i], &slice));
    }
    return top;
}

static void draw_run(vz_app *app, vz_rect rest, bool is_new) {
    vz_ui *ui = &app->ui;
    const vz_document *document = app->document;
    const vz_run *run = is_new ? &document->now : &document->before;
    vz_text_in(&ui->canvas, vz_cut_top(&rest, 22), (vz_style){VZ_TITLE, ui->canvas.theme->text, VZ_LEFT},
               is_new ? "Now" : "Before");
    if (!run->result) {
        vz_remark(ui, &rest,
                  "Move a slider or press a switch. The job is simulated again, and the present result moves "
                  "here, to be compared with the new one.");
        return;
    }
    draw_changes(ui, vz_cut_top(&rest, 2 * VZ_LINE), run,
                 *document->caveat.message && document->before.result);
    draw_outcome(ui, &rest, run, is_new ? &document->before : &document->now, is_new);
    const vz_rect plot = vz_place_plot(&ui->canvas, rest);
    vz_app_frame_cameras(app, plot);
    const vz_camera camera = vz_navigate(
        ui, vz_touch_area(ui, is_new ? "view" : "view.before", plot), plot, &app->outlook.cameras[VZ_CUT_XY],
        vz_part_extent_mm(app->result, VZ_CUT_XY), dv_result_grid(app->result)->pixel_x_mm / 120);
    vz_slice slice = vz_place_slice(&ui->canvas, plot, camera, app->outlook.show, VZ_CUT_XY,
                                    vz_layer_middle_mm(run->result, app->outlook.playback.layer));
    slice.top = shared_top(app);
    const vz_chart frame =
        vz_place_frame(&ui->canvas, rest, camera, VZ_CUT_XY, vz_slice_title(run->result, &slice).text);
    vz_app_draw_pane(app, is_new ? VZ_PANE_NOW : VZ_PANE_BEFORE, &frame, run->result, slice);
    if (plot.height > 240) {
        vz_scale_bar(&ui->canvas, plot, camera.point_mm);
    }
}

static void draw_card(vz_app *app, vz_rect card, bool is_new) {
    vz_rect rest = vz_panel(&app->ui, card);
    const vz_rect legend = vz_cut_bottom(&rest, VZ_LEGEND_HEIGHT);
    const vz_picture *picture = &app->panes[is_new ? VZ_PANE_NOW : VZ_PANE_BEFORE].picture;
    draw_run(app, rest, is_new);
    if (picture->image) {
        vz_picture_legend(&app->ui.canvas, legend, is_new ? app->result : app->document->before.result,
                          picture);
    }
}

void vz_explore_page(vz_app *app, vz_rect rect) {
    vz_ui *ui = &app->ui;
    const char *caveat = app->document->caveat.message;
    vz_rect side = vz_panel(ui, vz_cut_left(&rect, VZ_SIDE_WIDTH));
    vz_cut_left(&rect, VZ_GAP);
    if (app->document->job) {
        draw_actions(app, vz_cut_bottom(&side, 2 * VZ_BUTTON_HEIGHT + 10));
        draw_knobs(app, &side);
    }
    if (*caveat) {
        vz_rect room = vz_panel(
            ui, vz_cut_top(&rect, vz_paragraph_height(&ui->canvas, rect.width - 28, VZ_BODY, caveat) + 21));
        vz_paragraph(&ui->canvas, &room, (vz_style){VZ_BODY, ui->canvas.theme->severity[DV_WARNING], VZ_LEFT},
                     caveat);
        vz_cut_top(&rect, VZ_GAP);
    }
    vz_rect bar = vz_cut_bottom(&rect, VZ_BUTTON_HEIGHT);
    vz_cut_bottom(&rect, VZ_GAP);
    vz_show_choices(app, &bar);
    vz_text_in(&ui->canvas, bar, (vz_style){VZ_BODY, ui->canvas.theme->muted, VZ_LEFT},
               "Both pictures pan and zoom together.");
    draw_card(app, vz_cell(rect, 2, 1, 0, VZ_GAP), false);
    draw_card(app, vz_cell(rect, 2, 1, 1, VZ_GAP), true);
}
