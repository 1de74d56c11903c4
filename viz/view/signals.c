#include "view/signals.h"

#include "view/events.h"

double vz_signal_value(const dv_machine_state *state, vz_signal signal) {
    const double values[VZ_SIGNAL_COUNT] = {state->speed_mm_s[DV_ACTOR_X],
                                            state->speed_mm_s[DV_ACTOR_Y],
                                            state->galvo_deg,
                                            state->position_mm[DV_ACTOR_Z],
                                            100 * fmax(state->vat_tilt, state->sweep),
                                            100 * state->light};
    return values[signal];
}

static void widen(vz_range *range, double value) {
    range->least = value < range->least ? value : range->least;
    range->most = value > range->most ? value : range->most;
}

static void add(vz_signals *signals, vz_signal signal, double time_s, double value) {
    const double column = (time_s - signals->start_s) / signals->span_s * signals->columns;
    if (column >= 0 && column < signals->columns) {
        widen(&signals->ranges[(int)column][signal], value);
    }
}

// An event's extremes, which may fall between the columns' edges.
static void add_event(vz_signals *signals, const dv_result *result, const dv_event *event) {
    const double end_s = event->start_s + event->duration_s;
    const double middle_s = event->start_s + event->duration_s / 2;
    if (event->actor == DV_ACTOR_X || event->actor == DV_ACTOR_Y) {
        const vz_signal signal = event->actor == DV_ACTOR_X ? VZ_SPEED_X : VZ_SPEED_Y;
        add(signals, signal, event->start_s, 0);
        add(signals, signal, middle_s, dv_result_state(result, middle_s).speed_mm_s[event->actor]);
    } else if (event->actor == DV_ACTOR_Z || event->actor == DV_ACTOR_GALVO) {
        add(signals, event->actor == DV_ACTOR_Z ? VZ_Z : VZ_GALVO, end_s, event->to);
    } else if (event->actor == DV_ACTOR_VAT) {
        add(signals, VZ_VAT, event->start_s, 0);
        add(signals, VZ_VAT, event->kind == DV_EVENT_TILT ? middle_s : end_s, 100);
    } else if (event->kind == DV_EVENT_LIGHT) {
        add(signals, VZ_LIGHT_ON, event->start_s, 100 * event->to);
        add(signals, VZ_LIGHT_ON, end_s, 100 * dv_result_state(result, end_s + 1e-9).light);
    }
}

bool vz_signals_update(vz_signals *signals, const dv_result *result, double start_s, double span_s,
                       int columns) {
    if (signals->ranges && signals->start_s == start_s && signals->span_s == span_s &&
        signals->columns == columns) {
        return true;
    }
    vz_signals_reset(signals);
    *signals = (vz_signals){.start_s = start_s, .span_s = span_s, .columns = columns};
    signals->ranges = calloc((size_t)columns, sizeof *signals->ranges);
    if (!signals->ranges) {
        return false;
    }
    for (int edge = 0; edge <= columns; edge++) {
        const dv_machine_state state = dv_result_state(result, start_s + span_s * edge / columns);
        for (vz_signal signal = 0; signal < VZ_SIGNAL_COUNT; signal++) {
            const double value = vz_signal_value(&state, signal);
            if (edge < columns) {
                signals->ranges[edge][signal] = (vz_range){value, value};
            }
            widen(&signals->ranges[edge > 0 ? edge - 1 : 0][signal], value);
        }
    }
    size_t count = 0;
    const dv_event *events = dv_result_events(result, &count);
    const size_t first = vz_first_event_after(result, start_s);
    for (size_t i = first > 8 ? first - 8 : 0; i < count && events[i].start_s < start_s + span_s; i++) {
        add_event(signals, result, &events[i]);
    }
    for (vz_signal signal = 0; signal < VZ_SIGNAL_COUNT; signal++) {
        signals->overall[signal] = signals->ranges[0][signal];
        for (int column = 0; column < columns; column++) {
            widen(&signals->overall[signal], signals->ranges[column][signal].least);
            widen(&signals->overall[signal], signals->ranges[column][signal].most);
        }
    }
    return true;
}

void vz_signals_plot(const vz_signals *signals, const vz_chart *chart, vz_signal signal, vz_colour colour) {
    const double width = chart->plot.width / signals->columns;
    for (int column = 0; column < signals->columns; column++) {
        const vz_range range = signals->ranges[column][signal];
        const double top = vz_chart_point(chart, 0, range.most).y - 0.8;
        const double bottom = vz_chart_point(chart, 0, range.least).y + 0.8;
        cairo_rectangle(chart->canvas->cairo, chart->plot.x + column * width, top, width, bottom - top);
    }
    vz_use(chart->canvas, colour, 1);
    cairo_fill(chart->canvas->cairo);
}

void vz_signals_reset(vz_signals *signals) {
    free(signals->ranges);
    signals->ranges = NULL;
}
