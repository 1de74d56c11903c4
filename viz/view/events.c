#include "view/events.h"

#include <string.h>

// So many events may have begun since one that is still under way; the stage's glide is not looked for.
enum { MOST_OVERLAPPING = 16 };

size_t vz_first_event_after(const dv_result *result, double time_s) {
    size_t after = 0;
    const dv_event *events = dv_result_events(result, &after);
    for (size_t before = 0; before < after;) {
        const size_t middle = before + (after - before) / 2;
        if (events[middle].start_s > time_s) {
            after = middle;
        } else {
            before = middle + 1;
        }
    }
    return after;
}

// The event of a kind that is under way, or NULL.
static const dv_event *event_during(const dv_result *result, dv_event_kind kind, double time_s) {
    size_t count = 0;
    const dv_event *events = dv_result_events(result, &count);
    const size_t next = vz_first_event_after(result, time_s);
    for (size_t back = 1; back <= next && back <= MOST_OVERLAPPING; back++) {
        const dv_event *event = &events[next - back];
        if (event->kind == kind && time_s < event->start_s + event->duration_s) {
            return event;
        }
    }
    return NULL;
}

const dv_event *vz_event_near(const dv_result *result, dv_event_kind kind, double time_s) {
    size_t count = 0;
    const dv_event *events = dv_result_events(result, &count);
    const dv_event *found = event_during(result, kind, time_s);
    const size_t next = vz_first_event_after(result, time_s);
    for (size_t i = next; !found && i < count; i++) {
        found = events[i].kind == kind ? &events[i] : NULL;
    }
    for (size_t i = next; !found && i > 0; i--) {
        found = events[i - 1].kind == kind ? &events[i - 1] : NULL;
    }
    return found;
}

const dv_exposure *vz_layer_exposures(const dv_result *result, int layer, size_t *count) {
    size_t total = 0;
    const dv_exposure *exposures = dv_result_exposures(result, &total);
    size_t first = 0;
    for (size_t end = total; first < end;) {
        const size_t middle = first + (end - first) / 2;
        if (exposures[middle].layer < layer) {
            first = middle + 1;
        } else {
            end = middle;
        }
    }
    for (*count = 0; first + *count < total && exposures[first + *count].layer == layer;) {
        ++*count;
    }
    return *count > 0 ? exposures + first : NULL;
}

vz_words vz_activity(const dv_result *result, double time_s) {
    const dv_machine_state state = dv_result_state(result, time_s);
    size_t count = 0;
    const dv_exposure *exposures = dv_result_exposures(result, &count);
    const bool on_meniscus = state.exposure >= 0 && exposures[state.exposure].on_meniscus;
    const bool glides = state.speed_mm_s[DV_ACTOR_X] != 0;
    const double rise_mm_s = state.speed_mm_s[DV_ACTOR_Z];
    const bool is_top_down = vz_setting_is(result, "printer.orientation", "top-down");
    const struct {
        bool holds;
        const char *words;
    } cases[] = {{time_s >= dv_result_summary(result)->time.total_s, "The print is done"},
                 {state.light > 0 && event_during(result, DV_EVENT_TRACK, time_s),
                  "Exposing: the mirror holds the image"},
                 {on_meniscus, "Curing the menisci"},
                 {state.light > 0 && glides, "Exposing while the stage glides"},
                 {state.light > 0 && rise_mm_s != 0, "Exposing while the plate moves on"},
                 {state.light > 0, "Exposing"},
                 {event_during(result, DV_EVENT_FLYBACK, time_s) != NULL, "Dark: the mirror flies back"},
                 {glides, "The stage travels in the dark"},
                 {state.speed_mm_s[DV_ACTOR_Y] != 0, "The stage steps to the next strip"},
                 {state.vat_tilt > 0, "The vat tilts to peel the layer"},
                 {state.sweep > 0, "The sweeper spreads fresh resin"},
                 {rise_mm_s > 0, is_top_down ? "The plate dips" : "The plate lifts"},
                 {rise_mm_s < 0, is_top_down ? "The plate comes up" : "The plate returns"}};
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        if (cases[i].holds) {
            return vz_say("%s", cases[i].words);
        }
    }
    return vz_say("Waiting");
}

bool vz_setting_is(const dv_result *result, const char *key, const char *value) {
    return strcmp(dv_settings_get(dv_result_settings(result), key).value, value) == 0;
}

double vz_setting(const dv_result *result, const char *key) {
    return dv_settings_get(dv_result_settings(result), key).number;
}
