// The bar under the pages: play, step, speed, and the scrubber.
#include "view/pages.h"
#include "view/playback.h"

typedef enum icon { ICON_BACK = -1, ICON_PAUSE, ICON_FORWARD, ICON_PLAY } icon;

static bool icon_button(vz_ui *ui, const char *name, vz_rect *rest, icon shape) {
    const bool is_main = shape == ICON_PLAY || shape == ICON_PAUSE;
    const vz_rect rect = vz_cut_left(rest, is_main ? 44 : 28);
    const bool clicked = vz_button(ui, name, rect, "", is_main);
    const vz_colour colour = is_main ? ui->canvas.theme->page : ui->canvas.theme->text;
    const vz_xy at = vz_middle(rect);
    const double reach = shape == ICON_PLAY ? 6 : 4.0 * shape;
    const vz_xy corners[] = {{at.x + reach, at.y},
                             {at.x - 0.7 * reach, at.y - 1.2 * reach},
                             {at.x - 0.7 * reach, at.y + 1.2 * reach}};
    if (shape == ICON_PAUSE) {
        vz_fill(&ui->canvas, (vz_rect){at.x - 6, at.y - 6, 4, 12}, colour);
        vz_fill(&ui->canvas, (vz_rect){at.x + 2, at.y - 6, 4, 12}, colour);
    } else {
        vz_polygon(&ui->canvas, corners, DV_COUNT(corners), colour, 1);
    }
    vz_cut_left(rest, 3);
    return clicked;
}

// Two buttons under a caption. Returns -1, 0 or 1.
static int stepper(vz_ui *ui, const char *name, vz_rect *rest, const char *caption) {
    vz_rect group = vz_cut_left(rest, 59);
    vz_text(&ui->canvas, vz_middle(vz_cut_top(&group, VZ_LINE)),
            (vz_style){VZ_SMALL, ui->canvas.theme->muted, VZ_CENTRE}, caption);
    vz_cut_left(rest, 20);
    const bool back = icon_button(ui, vz_say("%s.back", name).text, &group, ICON_BACK);
    return icon_button(ui, vz_say("%s.forward", name).text, &group, ICON_FORWARD) - back;
}

static void draw_buttons(vz_app *app, vz_rect *rest) {
    vz_ui *ui = &app->ui;
    vz_playback *playback = &app->outlook.playback;
    vz_rect play = vz_inset(vz_cut_left(rest, 60), 0, 3);
    if (icon_button(ui, "play", &play, playback->playing ? ICON_PAUSE : ICON_PLAY)) {
        vz_toggle_play(playback, app->result);
    }
    const int events = stepper(ui, "event", rest, "Event");
    if (events) {
        vz_step_event(playback, app->result, events);
    }
    const int layers = stepper(ui, "layer", rest, "Layer");
    if (layers) {
        vz_seek_layer(playback, app->result, playback->layer + layers);
    }
    vz_step_speed(playback, stepper(ui, "speed", rest, vz_say("Speed ×%g", playback->speed).text));
    vz_rect hurry = vz_cut_left(rest, 86);
    const bool hurrying = playback->playing && vz_hurry_factor(playback, app->result) > 1;
    const vz_style style = {VZ_SMALL, hurrying ? ui->canvas.theme->yellow : ui->canvas.theme->muted,
                            VZ_CENTRE};
    vz_text_in(&ui->canvas, vz_cut_top(&hurry, VZ_LINE), style, "In the dark");
    playback->hurries ^= vz_button(ui, "hurry", hurry, playback->hurries ? "10× faster" : "normal", false);
    vz_cut_left(rest, 20);
}

static vz_words clock_text(double time_s, int decimals) {
    const double scale = pow(10, decimals);
    time_s = floor(time_s * scale + 1e-6) / scale;
    return vz_say("%.0f:%02.0f:%0*.*f", floor(time_s / 3600), floor(fmod(time_s, 3600) / 60), decimals + 3,
                  decimals, fmod(time_s, 60));
}

static void mark_findings(const vz_app *app, vz_rect track) {
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(app->result, &count);
    const double total_s = dv_result_summary(app->result)->time.total_s;
    for (size_t i = count < 200 ? count : 200; i-- > 0;) {
        if (findings[i].severity != DV_NOTE) {
            const double share =
                vz_clamp(vz_layer(app->result, findings[i].first_layer)->start_s / total_s, 0, 1);
            vz_fill(&app->ui.canvas,
                    (vz_rect){track.x + 6 + share * (track.width - 14), vz_bottom(track) - 6, 2, 6},
                    app->ui.canvas.theme->severity[findings[i].severity]);
        }
    }
}

void vz_transport_bar(vz_app *app, vz_rect rect) {
    vz_ui *ui = &app->ui;
    const vz_theme *theme = ui->canvas.theme;
    vz_playback *playback = &app->outlook.playback;
    const double total_s = dv_result_summary(app->result)->time.total_s;
    vz_fill(&ui->canvas, rect, theme->panel);
    rect = vz_inset(rect, 14, 7);
    draw_buttons(app, &rect);
    const vz_rect captions = vz_inset(vz_cut_top(&rect, VZ_LINE), 7, 0);
    double share = playback->time_s / total_s;
    mark_findings(app, rect);
    if (vz_slider(ui, "scrub", rect, &share).held) {
        vz_seek_time(playback, app->result, share * total_s);
    }
    vz_text_in(&ui->canvas, captions, (vz_style){VZ_BODY, theme->text, VZ_LEFT},
               vz_say("Layer %d of %d", playback->layer, vz_layer_count(app->result)).text);
    vz_text_in(&ui->canvas, captions, (vz_style){VZ_BODY, theme->text, VZ_RIGHT},
               vz_say("%s of %s", clock_text(playback->time_s, 3).text, clock_text(total_s, 1).text).text);
}
