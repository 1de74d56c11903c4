// The frame of the model pages: the choice of model, its sliders and its words.
#include "view/model.h"
#include "view/pages.h"

#include <string.h>

const char VZ_WALL_KNOB[] = "wall_mm", VZ_FLOOR_KNOB[] = "floor_mm";

static const vz_model *const MODELS[VZ_MODEL_COUNT] = {&VZ_SPEEDUP_MODEL, &VZ_TILT_MODEL, &VZ_CURE_MODEL,
                                                       &VZ_REFILL_MODEL, &VZ_MENISCUS_MODEL};

dv_settings *vz_settings_with(dv_setup *setup, const char *key, double value, dv_error *error) {
    dv_error ignored;
    const dv_key *range = dv_key_at(dv_key_find(key, &ignored));
    return dv_setup_set(setup, key, dv_format_number(vz_clamp(value, range->least, range->most)).text, error)
               ? dv_job_settings(NULL, setup, error)
               : NULL;
}

// The result's numbers, with what was derived now taken as given. Its files are left out, and the LED law
// and the levelling, which would derive the light again.
static bool take_numbers(dv_setup *setup, const dv_settings *settings, dv_error *error) {
    for (int i = 0; i < dv_key_count(); i++) {
        const dv_setting setting = dv_settings_at(settings, i);
        const bool is_light = strstr(setting.key, ".led_") || strcmp(setting.key, "process.leveling") == 0;
        const bool is_taken =
            (isfinite(setting.number) && !is_light) || strcmp(setting.key, "vat.lift_table") == 0;
        if (is_taken && !dv_setup_set(setup, setting.key, setting.value, error)) {
            return false;
        }
    }
    return true;
}

static bool prepare(vz_bench *bench, const vz_app *app, bool from_preset, dv_error *error) {
    dv_setup *base = dv_setup_create(error);
    const bool done = base && (from_preset ? dv_setup_set(base, "job.printer", "hopping-light", error)
                                           : take_numbers(base, dv_result_settings(app->result), error));
    bench->setup = done ? vz_changes_apply(&app->outlook.model_changes, base, error) : NULL;
    bench->settings = bench->setup ? dv_job_settings(NULL, bench->setup, error) : NULL;
    dv_setup_free(base);
    return bench->settings != NULL;
}

static void draw_knobs(vz_app *app, const vz_bench *bench, const vz_knob *knobs, vz_rect *side) {
    vz_outlook *outlook = &app->outlook;
    int count = 0;
    while (knobs[count].key) {
        count++;
    }
    vz_choose_knob(&app->ui, &outlook->knob, count);
    for (int i = 0; i < count; i++) {
        const char *key = knobs[i].key;
        double *own = key == VZ_WALL_KNOB    ? &outlook->wall_mm
                      : key == VZ_FLOOR_KNOB ? &outlook->floor_mm
                                             : NULL;
        double number = own ? *own : vz_bench_value(bench, key);
        number = strcmp(key, "resin.viscosity_pa_s") == 0 && isnan(number)
                     ? vz_bench_value(bench, "vat.mfd_viscosity_pa_s")
                     : number;
        vz_words value = vz_say("%s", dv_format_number(number).text);
        dv_error ignored;
        if (vz_knob_draw(&app->ui, side, &knobs[i], &value, i == outlook->knob, NULL) != VZ_UNTURNED) {
            outlook->knob = i;
            if (own) {
                *own = vz_parse(value.text);
            } else {
                vz_changes_set(&outlook->model_changes, key, value.text, &ignored);
            }
        }
        vz_cut_top(side, 6);
    }
    vz_cut_top(side, 8);
}

static void draw_toolbar(vz_app *app, vz_rect bar) {
    static const char *const labels[VZ_MODEL_COUNT] = {"Speedup", "Galvo tilt", "Working curve", "Refill",
                                                       "Meniscus"};
    const int clicked = vz_choices(&app->ui, "model", &bar, labels, VZ_MODEL_COUNT, (int)app->model);
    if (clicked >= 0) {
        app->model = (vz_model_id)clicked;
        app->outlook.knob = -1;
    }
    if (vz_button(&app->ui, "reset", vz_cut_right(&bar, 80), "Reset", false)) {
        app->outlook.model_changes.count = 0;
    }
    vz_cut_right(&bar, 12);
    const bool from_preset = MODELS[app->model]->needs_stage && !app->machine.scans;
    vz_text_in(&app->ui.canvas, bar, (vz_style){VZ_BODY, app->ui.canvas.theme->muted, VZ_RIGHT},
               from_preset ? "This job does not scan, so the values start from the hopping-light printer."
                           : "The values start from this job's. Changing them here simulates nothing.");
}

void vz_models_page(vz_app *app, vz_rect rect) {
    vz_ui *ui = &app->ui;
    draw_toolbar(app, vz_cut_top(&rect, VZ_BUTTON_HEIGHT));
    vz_cut_top(&rect, VZ_GAP);
    const vz_model *model = MODELS[app->model];
    vz_rect side = vz_panel(ui, vz_cut_left(&rect, VZ_SIDE_WIDTH));
    vz_cut_left(&rect, VZ_GAP);
    vz_text_in(&ui->canvas, vz_cut_top(&side, 24), (vz_style){VZ_TITLE, ui->canvas.theme->text, VZ_LEFT},
               model->title);
    vz_remark(ui, &side, model->text);
    vz_bench bench = {.ui = ui, .wall_mm = app->outlook.wall_mm, .floor_mm = app->outlook.floor_mm};
    dv_error error;
    bool done = prepare(&bench, app, model->needs_stage && !app->machine.scans, &error);
    vz_rect charts = vz_panel(ui, rect);
    if (done) {
        draw_knobs(app, &bench, model->knobs, &side);
        done = model->draw(&bench, charts, &side, &error);
    }
    if (!done) {
        vz_paragraph(&ui->canvas, &side, (vz_style){VZ_BODY, ui->canvas.theme->severity[DV_ERROR], VZ_LEFT},
                     error.message);
    }
    dv_settings_free(bench.settings);
    dv_setup_free(bench.setup);
}
