// The machine's signals over time, from the whole print down to one fly-back.
#include "view/events.h"
#include "view/pages.h"
#include "view/playback.h"

static const double LEAST_SPAN_S = 1e-4;
enum { LANE_HEIGHT = 22 };

static void show_around(vz_app *app, double start_s, double duration_s, double margin) {
    vz_outlook *outlook = &app->outlook;
    outlook->span_s = fmax(duration_s * (1 + 2 * margin), LEAST_SPAN_S);
    outlook->start_s = start_s + (duration_s - outlook->span_s) / 2;
    if (outlook->playback.time_s < outlook->start_s ||
        outlook->playback.time_s > outlook->start_s + outlook->span_s) {
        vz_seek_time(&outlook->playback, app->result, start_s + duration_s / 2);
    }
}

static void draw_toolbar(vz_app *app, vz_rect bar) {
    static const char *const labels[] = {"Whole print", "One layer", "One exposure", "One fly-back"};
    vz_ui *ui = &app->ui;
    vz_playback *playback = &app->outlook.playback;
    const int clicked = vz_choices(ui, "span", &bar, labels, app->machine.widest_galvo_deg > 0 ? 4 : 3, -1);
    const dv_event *event =
        clicked >= 2
            ? vz_event_near(app->result, clicked == 2 ? DV_EVENT_LIGHT : DV_EVENT_FLYBACK, playback->time_s)
            : NULL;
    const dv_layer *layer = vz_layer(app->result, playback->layer);
    ui->input.fit |= clicked == 0;
    if (clicked == 1) {
        show_around(app, layer->start_s, layer->duration_s, 0.05);
    } else if (event) {
        playback->playing = false;
        show_around(app, event->start_s, event->duration_s, clicked == 2 ? 1 : 2);
    }
    vz_cut_right(&bar, vz_text_in(&ui->canvas, bar, (vz_style){VZ_STRONG, ui->canvas.theme->text, VZ_RIGHT},
                                  vz_activity(app->result, playback->time_s).text));
    vz_text_in(&ui->canvas, bar, (vz_style){VZ_SMALL, ui->canvas.theme->muted, VZ_LEFT},
               "Wheel: zoom. Drag: pan. Click: go there.");
}

static void navigate(vz_app *app, vz_rect plots) {
    vz_outlook *outlook = &app->outlook;
    const vz_input *input = &app->ui.input;
    const double total_s = fmax(dv_result_summary(app->result)->time.total_s, LEAST_SPAN_S);
    const vz_touch touch = vz_touch_area(&app->ui, "view", plots);
    const double share = (input->pointer.x - plots.x) / plots.width;
    const double now_share = (outlook->playback.time_s - outlook->start_s) / outlook->span_s;
    const double wheel = touch.over ? input->wheel : 0;
    const bool fits = input->fit || (touch.pressed && input->double_click);
    const double span_s =
        fits ? total_s : vz_clamp(outlook->span_s * pow(1.6, -wheel - input->zoom), LEAST_SPAN_S, total_s);
    if (touch.tapped) {
        vz_seek_time(&outlook->playback, app->result, outlook->start_s + share * outlook->span_s);
    } else if (outlook->playback.time_s != outlook->followed_s && (now_share < 0 || now_share > 1)) {
        outlook->start_s = outlook->playback.time_s - (outlook->playback.playing ? 0.05 : 0.5) * span_s;
    }
    outlook->followed_s = outlook->playback.time_s;
    outlook->start_s += (outlook->span_s - span_s) * (wheel != 0 ? share : vz_clamp(now_share, 0, 1));
    outlook->start_s +=
        span_s * (input->pan.x / 5 - (touch.held && !touch.pressed ? input->moved.x / plots.width : 0));
    outlook->start_s = vz_clamp(outlook->start_s, 0, total_s - span_s);
    outlook->span_s = span_s;
}

// In the unit that gives short numbers. A very short stretch counts from a whole second.
typedef struct time_axis {
    double zero_s, unit_s;
    vz_words label;
} time_axis;

static time_axis choose_time_axis(const vz_outlook *outlook) {
    const double zero_s = floor(outlook->start_s);
    return outlook->span_s > 5 * 3600 ? (time_axis){0, 3600, vz_say("Time (h)")}
           : outlook->span_s > 600    ? (time_axis){0, 60, vz_say("Time (min)")}
           : outlook->span_s > 0.5    ? (time_axis){0, 1, vz_say("Time (s)")}
                                      : (time_axis){zero_s, 1e-3, vz_say("Time after %.0f s (ms)", zero_s)};
}

static void draw_layer_lane(const vz_app *app, vz_rect lane) {
    const vz_canvas *canvas = &app->ui.canvas;
    const vz_outlook *outlook = &app->outlook;
    const int first = dv_result_state(app->result, outlook->start_s).layer;
    const int last = dv_result_state(app->result, outlook->start_s + outlook->span_s).layer;
    const int stride = (int)fmax(vz_round_step((last - first + 1) * 42 / lane.width), 1);
    vz_text(canvas, (vz_xy){lane.x - 7, vz_middle(lane).y},
            (vz_style){VZ_SMALL, canvas->theme->muted, VZ_RIGHT}, "Layer");
    for (int from = (first - 1) / stride * stride + 1; from <= last; from += stride) {
        const dv_layer *end = vz_layer(app->result, from + stride - 1);
        const double left =
            vz_clamp((vz_layer(app->result, from)->start_s - outlook->start_s) / outlook->span_s, 0, 1);
        const double right =
            vz_clamp((end->start_s + end->duration_s - outlook->start_s) / outlook->span_s, 0, 1);
        const vz_rect box = {lane.x + left * lane.width, lane.y, fmax((right - left) * lane.width - 3, 0),
                             lane.height};
        const vz_words label = stride > 1 ? vz_say("%d–%d", from, end->layer) : vz_say("%d", from);
        const vz_words shorter =
            vz_text_width(canvas, VZ_SMALL, label.text) + 4 < box.width ? label : vz_say("%d…", from);
        vz_fill(canvas, box, canvas->theme->raised);
        if (vz_text_width(canvas, VZ_SMALL, shorter.text) + 4 < box.width) {
            vz_text_in(canvas, box, (vz_style){VZ_SMALL, canvas->theme->text, VZ_CENTRE}, shorter.text);
        }
    }
}

static vz_axis signal_axis(const vz_app *app, vz_signal signal, const char *label) {
    const vz_range range = app->signals.overall[signal];
    const vz_range across = app->signals.overall[VZ_SPEED_Y];
    const double widest_deg = app->machine.widest_galvo_deg;
    if (signal == VZ_Z) {
        const double margin_mm = fmax(0.08 * (range.most - range.least), 0.02);
        return (vz_axis){fmax(range.least - margin_mm, 0), range.most + margin_mm, label, VZ_LINEAR};
    }
    return signal == VZ_SPEED_X
               ? vz_axis_around(fmin(range.least, across.least), fmax(range.most, across.most), label)
           : signal == VZ_GALVO ? vz_axis_around(-widest_deg, widest_deg, label)
                                : (vz_axis){0, 108, label, VZ_LINEAR};
}

typedef struct track {
    vz_signal signal;
    const char *label, *unit;
    vz_colour colour;
    const char *idle; // what to say if the printer has no such part; otherwise NULL
} track;

static void draw_track(const vz_app *app, vz_rect rect, const track *own, vz_axis time) {
    const vz_canvas *canvas = &app->ui.canvas;
    const dv_machine_state state = dv_result_state(app->result, app->outlook.playback.time_s);
    if (own->idle) {
        rect.x +=
            vz_text_in(canvas, rect, (vz_style){VZ_STRONG, canvas->theme->muted, VZ_LEFT}, own->label) + 10;
        vz_text_in(canvas, rect, (vz_style){VZ_BODY, canvas->theme->muted, VZ_LEFT}, own->idle);
        return;
    }
    const vz_words label = vz_say("%s (%s)", own->label, own->unit);
    const vz_chart chart = vz_chart_draw(canvas, rect, time, signal_axis(app, own->signal, label.text));
    const vz_words now = vz_decimals(vz_signal_value(&state, own->signal), own->signal >= VZ_VAT ? 0 : 3);
    const vz_words values[] = {
        vz_say("%s%s", own->signal == VZ_SPEED_X ? "X " : "", vz_with_unit(now, own->unit).text),
        vz_say("Y %s mm/s", vz_decimals(state.speed_mm_s[DV_ACTOR_Y], 3).text)};
    const vz_key keys[] = {{own->colour, values[0].text}, {canvas->theme->purple, values[1].text}};
    vz_chart_keys(&chart, keys, own->signal == VZ_SPEED_X ? 2 : 1);
    if (own->signal == VZ_SPEED_X) {
        vz_signals_plot(&app->signals, &chart, VZ_SPEED_Y, canvas->theme->purple);
    }
    vz_signals_plot(&app->signals, &chart, own->signal, own->colour);
    const double share = (app->outlook.playback.time_s - app->outlook.start_s) / app->outlook.span_s;
    if (share >= 0 && share <= 1) {
        const double x = chart.plot.x + share * chart.plot.width;
        vz_line(canvas, (vz_xy){x, chart.plot.y - 3}, (vz_xy){x, vz_bottom(chart.plot)}, canvas->theme->text,
                1);
    }
}

static void draw_tracks(const vz_app *app, vz_rect rest) {
    enum { IDLE_HEIGHT = 28, NUMBERS_HEIGHT = 32 };
    const vz_theme *theme = app->ui.canvas.theme;
    const vz_machine *machine = &app->machine;
    const bool sweeps = vz_setting(app->result, "printer.recoat_s") > 0;
    const track tracks[] = {{VZ_SPEED_X, "Stage speed", "mm/s", theme->blue,
                             machine->scans ? NULL : "The stage stands still in this print."},
                            {VZ_GALVO, "Galvo angle", "°", theme->green,
                             machine->widest_galvo_deg > 0 ? NULL : "No mirror turns in this print."},
                            {VZ_Z, "Z", "mm", theme->blue, NULL},
                            {VZ_VAT, sweeps ? "Sweeper" : "Vat tilt", "%", theme->purple, NULL},
                            {VZ_LIGHT_ON, "Light", "%", theme->orange, NULL}};
    const int idle = !machine->scans + !(machine->widest_galvo_deg > 0);
    const double height =
        (rest.height - idle * IDLE_HEIGHT - NUMBERS_HEIGHT) / (4 + machine->moves_vat - idle);
    const time_axis axis = choose_time_axis(&app->outlook);
    const double low = (app->outlook.start_s - axis.zero_s) / axis.unit_s;
    for (size_t i = 0; i < DV_COUNT(tracks); i++) {
        const bool is_last = tracks[i].signal == VZ_LIGHT_ON;
        const vz_axis time = {low, low + app->outlook.span_s / axis.unit_s, is_last ? axis.label.text : NULL,
                              VZ_LINEAR};
        if (tracks[i].signal != VZ_VAT || machine->moves_vat) {
            vz_rect rect = vz_cut_top(&rest, tracks[i].idle ? IDLE_HEIGHT : is_last ? rest.height : height);
            vz_cut_top(&rect, 4);
            draw_track(app, rect, &tracks[i], time);
        }
    }
}

void vz_timeline_page(vz_app *app, vz_rect rect) {
    const vz_canvas *canvas = &app->ui.canvas;
    rect = vz_panel(&app->ui, rect);
    draw_toolbar(app, vz_cut_top(&rect, VZ_BUTTON_HEIGHT));
    vz_cut_top(&rect, 10);
    const vz_rect plots = vz_snap(canvas, vz_chart_plot(rect, true));
    const vz_rect lane = {plots.x, vz_cut_top(&rect, LANE_HEIGHT + 4).y, plots.width, LANE_HEIGHT};
    navigate(app, plots);
    draw_layer_lane(app, lane);
    if (vz_signals_update(&app->signals, app->result, app->outlook.start_s, app->outlook.span_s,
                          (int)fmax(round(plots.width * canvas->scale), 1))) {
        draw_tracks(app, rect);
    }
}
