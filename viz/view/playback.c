#include "view/playback.h"

#include "view/events.h"

static const double SPEEDS[] = {0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10, 30, 100, 300, 1000};
static const double HURRY = 10;
// The dark is not hurried this near to the light, in the viewer's seconds.
static const double HURRY_MARGIN_S = 0.6;

vz_playback vz_playback_start(const dv_result *result) {
    const bool hops = vz_event_near(result, DV_EVENT_TRACK, 0) != NULL;
    const bool is_scan = !vz_setting_is(result, "process.strategy", "static");
    vz_playback playback = {.speed = hops ? 0.25 : is_scan ? 1 : 2, .hurries = hops};
    int layer = (vz_layer_count(result) + 2) / 2;
    // A scan is best seen on a full layer.
    for (int lower = layer - 1; is_scan && lower > vz_setting(result, "process.bottom_layers"); lower--) {
        layer = vz_layer(result, lower)->area_mm2 > 1.5 * vz_layer(result, layer)->area_mm2 ? lower : layer;
    }
    vz_seek_layer(&playback, result, layer);
    return playback;
}

void vz_seek_time(vz_playback *playback, const dv_result *result, double time_s) {
    playback->time_s = vz_clamp(time_s, 0, dv_result_summary(result)->time.total_s);
    playback->layer = dv_result_state(result, playback->time_s).layer;
}

static const dv_exposure *most_central(const dv_result *result, const dv_exposure *exposures, size_t count) {
    const dv_window lit = dv_result_bounds(result);
    const dv_exposure *best = exposures;
    double least = INFINITY;
    for (const dv_exposure *next = exposures; next < exposures + count; next++) {
        const double across = 2.0 * (next->window.column - lit.column) + next->window.columns - lit.columns +
                              (next->frames - 1.0) * next->step_columns;
        const double distance =
            hypot(across, 2.0 * (next->window.row - lit.row) + next->window.rows - lit.rows);
        best = distance < least ? next : best;
        least = fmin(least, distance);
    }
    return best;
}

void vz_seek_layer(vz_playback *playback, const dv_result *result, int layer) {
    const dv_layer *own = vz_layer(result, layer);
    size_t count = 0;
    const dv_exposure *exposures = vz_layer_exposures(result, own->layer, &count);
    playback->layer = own->layer;
    playback->time_s = own->start_s;
    if (count > 0) {
        const dv_exposure *middle = most_central(result, exposures, count);
        playback->time_s =
            middle->start_s + floor(middle->frames / 2.0) * middle->period_s + 0.8 * middle->duration_s;
    }
}

void vz_step_event(vz_playback *playback, const dv_result *result, int direction) {
    size_t count = 0;
    const dv_event *events = dv_result_events(result, &count);
    const size_t next = vz_first_event_after(result, playback->time_s + direction * 1e-7);
    playback->playing = false;
    if (direction > 0) {
        vz_seek_time(playback, result, next < count ? events[next].start_s : INFINITY);
    } else {
        vz_seek_time(playback, result, next > 0 ? events[next - 1].start_s : 0);
    }
}

void vz_step_speed(vz_playback *playback, int direction) {
    int at = 0;
    while (at + 1 < (int)DV_COUNT(SPEEDS) && SPEEDS[at] < playback->speed) {
        at++;
    }
    playback->speed = SPEEDS[(int)vz_clamp(at + direction, 0, (int)DV_COUNT(SPEEDS) - 1)];
}

void vz_toggle_play(vz_playback *playback, const dv_result *result) {
    playback->playing = !playback->playing;
    if (playback->playing && playback->time_s >= dv_result_summary(result)->time.total_s) {
        vz_seek_time(playback, result, 0);
    }
}

double vz_hurry_factor(const vz_playback *playback, const dv_result *result) {
    if (!playback->hurries) {
        return 1;
    }
    const double margin_s = HURRY_MARGIN_S * playback->speed;
    const dv_event *light = vz_event_near(result, DV_EVENT_LIGHT, playback->time_s - margin_s);
    const bool is_near = light && light->start_s < playback->time_s + margin_s &&
                         light->start_s + light->duration_s > playback->time_s - margin_s;
    return is_near ? 1 : HURRY;
}

void vz_play_on(vz_playback *playback, const dv_result *result, double elapsed_s) {
    if (playback->playing) {
        const double factor = vz_hurry_factor(playback, result);
        const double step_s = factor > 1 ? fmin(factor * elapsed_s, HURRY_MARGIN_S) : elapsed_s;
        vz_seek_time(playback, result, playback->time_s + playback->speed * step_s);
        playback->playing = playback->time_s < dv_result_summary(result)->time.total_s;
    }
}
