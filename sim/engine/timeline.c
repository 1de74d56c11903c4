// The machine at any instant, from the recorded events.
#include "engine/engine.h"

#include <math.h>

bool dv_timeline_index(dv_timeline *timeline, dv_error *error) {
    for (size_t i = 0; i < timeline->events.count; i++) {
        if (!dv_push(&timeline->events_of[timeline->events.items[i].actor], error, (int)i)) {
            return false;
        }
    }
    return true;
}

// The actor's last event to have started, or NULL.
static const dv_event *latest(const dv_timeline *timeline, dv_actor actor, double time_s) {
    const int *indices = timeline->events_of[actor].items;
    size_t low = 0;
    for (size_t high = timeline->events_of[actor].count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (timeline->events.items[indices[middle]].start_s <= time_s) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low > 0 ? &timeline->events.items[indices[low - 1]] : NULL;
}

static double share_done(const dv_event *event, double time_s) {
    return event && time_s < event->start_s + event->duration_s
               ? (time_s - event->start_s) / event->duration_s
               : 1;
}

double dv_event_angle_deg(const dv_event *turn, double time_s) {
    return turn->from + (turn->to - turn->from) * share_done(turn, time_s);
}

static int layer_at(const dv_timeline *timeline, double time_s) {
    size_t low = 1;
    for (size_t high = timeline->layers.count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (timeline->layers.items[middle].start_s <= time_s) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return (int)low;
}

dv_machine_state dv_timeline_state(const dv_timeline *timeline, double time_s) {
    time_s = fmax(time_s, 0);
    dv_machine_state state = {.layer = layer_at(timeline, time_s), .exposure = -1};
    for (dv_actor axis = 0; axis < (dv_actor)DV_AXIS_COUNT; axis++) {
        const dv_event *move = latest(timeline, axis, time_s);
        state.position_mm[axis] = move ? dv_event_position_mm(move, time_s) : 0;
        state.speed_mm_s[axis] = move ? dv_event_speed_mm_s(move, time_s) : 0;
    }
    const dv_event *vat = latest(timeline, DV_ACTOR_VAT, time_s);
    const double vat_share = share_done(vat, time_s);
    if (vat && vat_share < 1) {
        state.vat_tilt = vat->kind == DV_EVENT_TILT ? 1 - fabs(2 * vat_share - 1) : 0;
        state.sweep = vat->kind == DV_EVENT_SWEEP ? vat_share : 0;
    }
    const dv_event *galvo = latest(timeline, DV_ACTOR_GALVO, time_s);
    state.galvo_deg = galvo ? dv_event_angle_deg(galvo, time_s) : 0;
    const dv_event *light = latest(timeline, DV_ACTOR_PROJECTOR, time_s);
    if (light && share_done(light, time_s) < 1) {
        state.light = light->to;
        state.exposure = light->exposure;
    }
    return state;
}

void dv_timeline_free(dv_timeline *timeline) {
    free(timeline->events.items);
    free(timeline->exposures.items);
    free(timeline->layers.items);
    for (int actor = 0; actor < DV_ACTOR_COUNT; actor++) {
        free(timeline->events_of[actor].items);
    }
    *timeline = (dv_timeline){0};
}
