// What is open, and where the user goes in it.
#include "view/app.h"

#include "view/playback.h"

const char *const VZ_PAGE_NAMES[] = {"machine",  "timeline", "layer",  "section", "3d",
                                     "findings", "explore",  "models", NULL};
const char *const VZ_MODEL_NAMES[] = {"speedup", "tilt", "cure", "refill", "meniscus", NULL};
const char *const VZ_SHOW_NAMES[] = {"mask", "dose", "cured", "pressure", NULL};

// Ends every thread that reads a result.
static void drop_pictures(vz_app *app) {
    for (int i = 0; i < VZ_PANE_COUNT; i++) {
        vz_pane_reset(&app->panes[i]);
    }
    vz_gauge_reset(&app->gauge);
    vz_solid_reset(&app->solid);
    vz_machine_reset(&app->machine);
    vz_signals_reset(&app->signals);
}

static void show_result(vz_app *app) {
    vz_outlook *outlook = &app->outlook;
    app->result = app->document->now.result;
    app->machine = vz_machine_survey(app->result);
    outlook->finding = -1;
    outlook->first_listed = 0;
    vz_seek_layer(&outlook->playback, app->result, outlook->playback.layer);
    const dv_layer *layer = vz_layer(app->result, outlook->playback.layer);
    outlook->span_s = fmax(2.2 * layer->duration_s, 1e-3);
    outlook->start_s = layer->start_s - 0.1 * layer->duration_s;
}

void vz_app_adopt(vz_app *app, vz_document *document) {
    drop_pictures(app);
    vz_document_close(app->document);
    app->document = document;
    const dv_result *result = document->now.result;
    const vz_rect extent = vz_part_extent_mm(result, VZ_CUT_XY);
    app->outlook = (vz_outlook){.playback = vz_playback_start(result),
                                .show = VZ_CURED,
                                .cut = VZ_CUT_XZ,
                                .place_mm = vz_middle(extent),
                                .orbit = vz_orbit_start(),
                                .knob = -1,
                                .wall_mm = 1,
                                .floor_mm = 3};
    show_result(app);
}

void vz_app_end(vz_app *app) {
    drop_pictures(app);
    vz_document_close(app->opening);
    vz_document_close(app->document);
}

static void notify(vz_app *app, bool is_error, const char *text) {
    dv_error_set(&app->notice, "%s", text);
    app->notice_is_error = is_error;
    app->notice_until_s = vz_now_s() + (is_error ? 12 : 6);
}

void vz_app_open(vz_app *app, const char *path) {
    vz_document_close(app->opening);
    if (dv_is_trace(path)) {
        // HDF5 serves one thread at a time.
        vz_document_cancel(app->document);
        vz_task_abandon(&app->document->task);
        dv_result_free(app->document->work.run.result);
        app->document->work.run.result = NULL;
        drop_pictures(app);
    }
    dv_error error;
    dv_setup *setup = dv_setup_create(&error);
    app->opening = setup ? vz_document_open(path, setup, app->document->threads, &error) : NULL;
    app->notice_until_s = 0;
    if (!app->opening) {
        notify(app, true, error.message);
    } else if (app->opening->is_trace) {
        vz_app_adopt(app, app->opening);
        app->opening = NULL;
    } else {
        vz_document_request(app->opening, &(vz_changes){0});
    }
}

static vz_news poll_opening(vz_app *app, dv_error *error) {
    const vz_news news = vz_document_poll(app->opening, error);
    if (news == VZ_NEW_RESULT) {
        vz_document_advance(app->opening);
        vz_app_adopt(app, app->opening);
        app->opening = NULL;
    } else if (!vz_document_is_busy(app->opening)) {
        vz_document_close(app->opening);
        app->opening = NULL;
    }
    return news;
}

bool vz_app_poll(vz_app *app) {
    dv_error error;
    const vz_news news = vz_document_poll(app->document, &error);
    if (news == VZ_NEW_RESULT) {
        drop_pictures(app);
        vz_document_advance(app->document);
        show_result(app);
    }
    if (news == VZ_FAILED || (app->opening && poll_opening(app, &error) == VZ_FAILED)) {
        notify(app, true, error.message);
        return false;
    }
    return true;
}

bool vz_app_is_lively(const vz_app *app) {
    return app->is_waiting || app->opening || vz_document_is_busy(app->document);
}

bool vz_app_has_news(const vz_app *app) {
    bool any =
        (app->gauge.task.busy && app->gauge.task.ended) || (app->solid.task.busy && app->solid.task.ended);
    for (int i = 0; i < VZ_PANE_COUNT; i++) {
        any |= app->panes[i].task.busy && app->panes[i].task.ended;
    }
    return any;
}

bool vz_app_failed_to_draw(const vz_app *app, dv_error *error) {
    const vz_task *failed = app->solid.failed ? &app->solid.task : NULL;
    for (int i = 0; i < VZ_PANE_COUNT; i++) {
        failed = app->panes[i].failed ? &app->panes[i].task : failed;
    }
    if (failed) {
        *error = failed->error;
    }
    return failed != NULL;
}

bool vz_app_is_still(const vz_app *app) {
    const vz_playback *playback = &app->outlook.playback;
    return !*app->ui.held &&
           !(playback->playing && playback->speed >= vz_layer(app->result, playback->layer)->duration_s);
}

void vz_app_turn_to(vz_app *app, vz_page page) {
    app->page = page;
    app->outlook.knob = -1;
    if (page == VZ_PAGE_EXPLORE) {
        vz_document_request_check(app->document);
    }
}

void vz_app_look_at(vz_app *app, vz_xy place_mm) {
    vz_outlook *outlook = &app->outlook;
    const double z_mm = vz_layer_middle_mm(app->result, outlook->playback.layer);
    outlook->place_mm = outlook->cameras[VZ_CUT_XY].centre_mm = place_mm;
    outlook->cameras[VZ_CUT_XZ].centre_mm = (vz_xy){place_mm.x, z_mm};
    outlook->cameras[VZ_CUT_YZ].centre_mm = (vz_xy){place_mm.y, z_mm};
}

void vz_app_go_to_finding(vz_app *app, int index) {
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(app->result, &count);
    if (count == 0) {
        return;
    }
    vz_outlook *outlook = &app->outlook;
    outlook->finding = (index % (int)count + (int)count) % (int)count;
    const vz_sight sight = vz_finding_sight(app->result, &findings[outlook->finding]);
    outlook->playback.playing = false;
    outlook->show = sight.show;
    outlook->cut = sight.cut == VZ_CUT_XY ? outlook->cut : sight.cut;
    vz_seek_layer(&outlook->playback, app->result, sight.layer);
    for (size_t cut = 0; cut < DV_COUNT(outlook->cameras); cut++) {
        outlook->cameras[cut] = (vz_camera){0};
    }
    vz_app_look_at(app, sight.place_mm);
    app->asked_width_mm = sight.width_mm;
    vz_app_turn_to(app, sight.cut == VZ_CUT_XY ? VZ_PAGE_LAYER : VZ_PAGE_SECTION);
}

void vz_app_frame_cameras(vz_app *app, vz_rect plot) {
    for (size_t cut = 0; app->asked_width_mm > 0 && cut < DV_COUNT(app->outlook.cameras); cut++) {
        app->outlook.cameras[cut].point_mm = app->asked_width_mm / plot.width;
    }
    app->asked_width_mm = 0;
}

void vz_app_save(vz_app *app) {
    dv_error error;
    vz_words name;
    const bool saved = vz_document_save(app->document, &name, &error);
    if (saved && app->document->is_trace) {
        dv_error_set(&error, "Saved %s in the working folder. It expects the job %s beside it.", name.text,
                     dv_job_path(app->document->job));
    } else if (saved) {
        dv_error_set(&error, "Saved %s in the working folder.", name.text);
    }
    notify(app, !saved, error.message);
}

void vz_app_draw_pane(vz_app *app, int pane, const vz_chart *frame, const dv_result *result, vz_slice slice) {
    app->is_coarse |= !vz_pane_draw(&app->panes[pane], frame, result, slice, vz_app_is_still(app));
    app->is_waiting |= app->panes[pane].task.busy;
}
