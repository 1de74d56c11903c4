// out-of-range: a move that drives the plate, or what has been built on it, into the vat's window.
#include "part/excess.h"

#include <math.h>

// G-code rounds its heights. Exposure tests go back down a few layers on purpose, and the film gives way.
static const double SLACK_MM = 0.001;
static const double FILM_GIVES_MM = 0.5;

bool dv_check_collision(dv_result *result, const dv_workers *workers, dv_error *error) {
    (void)workers;
    const dv_timeline *timeline = &result->timeline;
    dv_excess excess = {.limit = SLACK_MM};
    double built_mm = 0;
    for (size_t i = 0; result->settings->printer_orientation == DV_BOTTOM_UP && i < timeline->events.count;
         i++) {
        const dv_event *event = &timeline->events.items[i];
        if (event->kind == DV_EVENT_LIGHT && timeline->layers.items[event->layer - 1].lit_pixels > 0) {
            built_mm = fmax(built_mm, timeline->exposures.items[event->exposure].z_mm);
        } else if (event->actor == DV_ACTOR_Z && event->to < event->from) {
            dv_excess_note(&excess, dv_tidy(built_mm - event->to), event->layer, i);
        }
    }
    if (excess.count == 0) {
        return true;
    }
    const dv_event *worst = &timeline->events.items[excess.most_at];
    dv_finding finding =
        dv_excess_finding(&excess, "out-of-range", excess.most > FILM_GIVES_MM ? DV_ERROR : DV_WARNING, "mm");
    finding.limit = FILM_GIVES_MM;
    finding.place_layer = dv_max_int(worst->layer, 1);
    dv_finding_say(
        &finding,
        "In layer %d the plate goes down to Z %g mm, which presses the print %.3g mm into the window.",
        finding.place_layer, worst->to, excess.most);
    dv_finding_advise(&finding, "Keep that move at Z %g mm or above, unless this is an exposure test.",
                      dv_tidy(worst->to + excess.most));
    return dv_remarks_add(&result->remarks, &finding, error);
}
