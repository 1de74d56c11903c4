#include "part/gaps.h"

#include <math.h>

static void note_light(const dv_timeline *timeline, dv_gap *gaps) {
    for (size_t i = 0; i < timeline->exposures.count; i++) {
        const dv_exposure *exposure = &timeline->exposures.items[i];
        if (!exposure->on_meniscus) {
            dv_gap *gap = &gaps[exposure->layer - 1];
            gap->light_on_s = isnan(gap->light_on_s) ? exposure->start_s : gap->light_on_s;
            gap->light_off_s =
                exposure->start_s + (exposure->frames - 1) * exposure->period_s + exposure->duration_s;
        }
    }
}

// Negative for a descent. A move is fastest at its middle.
static double top_speed_mm_s(const dv_event *move, double from_s, double to_s) {
    return dv_event_speed_mm_s(move, fmin(fmax(move->start_s + move->duration_s / 2, from_s), to_s));
}

// `next` is the first move to begin once the light is on.
static double rise_in_light_mm_s(const dv_timeline *timeline, const dv_gap *gap, size_t next) {
    double speed_mm_s = 0;
    for (size_t i = next - (next > 0);
         i < timeline->events_of[DV_ACTOR_Z].count && dv_z_move(timeline, i)->start_s < gap->light_off_s;
         i++) {
        const dv_event *move = dv_z_move(timeline, i);
        if (move->duration_s > 0) {
            speed_mm_s = fmax(speed_mm_s, top_speed_mm_s(move, gap->light_on_s, gap->light_off_s));
        }
    }
    return speed_mm_s > 0 ? speed_mm_s : NAN;
}

dv_gap *dv_gaps_trace(const dv_timeline *timeline, dv_error *error) {
    const dv_layer *layers = timeline->layers.items;
    const size_t moves = timeline->events_of[DV_ACTOR_Z].count;
    dv_gap *gaps = dv_alloc(timeline->layers.count, sizeof *gaps, error);
    if (!gaps) {
        return NULL;
    }
    for (size_t i = 0; i < timeline->layers.count; i++) {
        gaps[i] = (dv_gap){layers[i].z_mm - (i > 0 ? layers[i - 1].z_mm : 0), NAN, NAN, NAN, 0, 0};
    }
    note_light(timeline, gaps);
    double peel_mm_s = NAN;
    for (size_t i = 0, next = 0, rise = 0; i < timeline->layers.count; i++) {
        dv_gap *gap = &gaps[i];
        gap->first_move = next;
        while (next < moves && dv_z_move(timeline, next)->start_s < gap->light_on_s) {
            next++;
        }
        gap->end_move = next;
        rise = rise > next ? rise : next;
        while (rise < moves && !(dv_z_move(timeline, rise)->duration_s > 0 &&
                                 dv_z_move(timeline, rise)->to > dv_z_move(timeline, rise)->from)) {
            rise++;
        }
        peel_mm_s = rise < moves ? top_speed_mm_s(dv_z_move(timeline, rise), 0, INFINITY) : peel_mm_s;
        gap->opening_mm_s =
            layers[i].z_mode == DV_Z_CONTINUOUS ? rise_in_light_mm_s(timeline, gap, next) : peel_mm_s;
    }
    return gaps;
}
