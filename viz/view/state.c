#include "view/state.h"

#include "print.h"

static json_t *describe_changes(const vz_changes *changes) {
    json_t *object = json_object();
    for (int i = 0; i < changes->count; i++) {
        json_object_set_new(object, dv_key_at(changes->items[i].key)->name,
                            cli_json_text(changes->items[i].value));
    }
    return object;
}

static json_t *describe_run(const vz_run *run, const vz_pane *pane) {
    if (!run->result) {
        return json_null();
    }
    const dv_summary *summary = dv_result_summary(run->result);
    return json_pack("{s:o, s:i, s:i, s:o, s:o}", "total_s", cli_json_number(summary->time.total_s), "errors",
                     summary->errors, "warnings", summary->warnings, "changes",
                     describe_changes(&run->changes), "colour_top",
                     cli_json_number(pane->picture.image ? pane->picture.top : NAN));
}

static json_t *describe_controls(const vz_ui *ui, double scale) {
    json_t *controls = json_object();
    for (int i = 0; i < ui->control_count; i++) {
        const vz_rect rect = ui->controls[i].rect;
        json_object_set_new(controls, ui->controls[i].name,
                            json_pack("[i, i, i, i]", (int)lround(rect.x * scale),
                                      (int)lround(rect.y * scale), (int)lround(rect.width * scale),
                                      (int)lround(rect.height * scale)));
    }
    return controls;
}

static json_t *describe_reading(const vz_gauge *gauge) {
    const vz_reading *reading = &gauge->reading;
    const cli_value values[] = {{.name = "x_mm", .value = reading->point.x_mm},
                                {.name = "y_mm", .value = reading->point.y_mm},
                                {.name = "z_mm", .value = reading->point.z_mm},
                                {.name = "gray", .value = reading->values[DV_FIELD_MASK]},
                                {.name = "dose_mj_cm2", .value = reading->values[DV_FIELD_DOSE]},
                                {.name = "solid", .value = reading->values[DV_FIELD_SOLID]}};
    return gauge->has_reading ? cli_json_values(values, DV_COUNT(values)) : json_null();
}

json_t *vz_app_state(const vz_app *app, double scale) {
    const vz_outlook *outlook = &app->outlook;
    const cli_value numbers[] = {{.name = "time_s", .value = outlook->playback.time_s},
                                 {.name = "speed", .value = outlook->playback.speed},
                                 {.name = "timeline_start_s", .value = outlook->start_s},
                                 {.name = "timeline_span_s", .value = outlook->span_s},
                                 {.name = "place_x_mm", .value = outlook->place_mm.x},
                                 {.name = "place_y_mm", .value = outlook->place_mm.y},
                                 {.name = "centre_right_mm", .value = app->shown_camera.centre_mm.x},
                                 {.name = "centre_up_mm", .value = app->shown_camera.centre_mm.y},
                                 {.name = "screen_pixel_mm", .value = app->shown_camera.point_mm / scale},
                                 {.name = "turn_deg", .value = outlook->orbit.turn_deg},
                                 {.name = "tip_deg", .value = outlook->orbit.tip_deg},
                                 {.name = "scale", .value = scale}};
    json_t *state = json_pack(
        "{s:i, s:o, s:s, s:s, s:s, s:i, s:i, s:b, s:b, s:b, s:o, s:o, s:o, s:o, s:o, s:o, s:o}", "schema", 1,
        "job", cli_json_text(dv_result_summary(app->result)->job.name), "page", VZ_PAGE_NAMES[app->page],
        "model", VZ_MODEL_NAMES[app->model], "show", VZ_SHOW_NAMES[outlook->show], "layer",
        outlook->playback.layer, "finding", outlook->finding + 1, "playing", outlook->playback.playing,
        "help", app->shows_help, "busy", vz_app_is_lively(app), "notice",
        cli_json_text(vz_now_s() < app->notice_until_s ? app->notice.message : ""), "caveat",
        cli_json_text(app->document->caveat.message), "now",
        describe_run(&app->document->now, &app->panes[VZ_PANE_NOW]), "before",
        describe_run(&app->document->before, &app->panes[VZ_PANE_BEFORE]), "reading",
        describe_reading(&app->gauge), "model_changes", describe_changes(&outlook->model_changes), "controls",
        describe_controls(&app->ui, scale));
    json_object_update_new(state, cli_json_values(numbers, DV_COUNT(numbers)));
    return state;
}

bool vz_state_write(const json_t *state, const char *path, dv_error *error) {
    dv_output output;
    return dv_output_open(&output, path, error) &&
           dv_output_finish(&output,
                            json_dumpf(state, output.stream, JSON_INDENT(1)) == 0 ||
                                dv_fail(error, "%s: cannot write it", path),
                            error);
}
