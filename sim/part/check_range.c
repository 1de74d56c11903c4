// out-of-range: what the program asks of the stages, the mirror and the projector, against their limits.
#include "models/move.h"
#include "part/excess.h"

#include <math.h>

typedef enum quantity { TRAVEL, SPEED, ACCELERATION, ANGLE } quantity;

typedef struct machine_limit {
    dv_key_id key;
    unsigned actors; // a bit for each
    quantity of;
    const char *what, *unit;
    const char *remedy; // goes on with the limit
} machine_limit;

enum { X = 1 << DV_ACTOR_X, Y = 1 << DV_ACTOR_Y, Z = 1 << DV_ACTOR_Z, GALVO = 1 << DV_ACTOR_GALVO };

static const machine_limit LIMITS[] = {
    {DV_KEY(stage, x_travel_mm), X, TRAVEL, "The X stage travels over", "mm",
     "Shorten the part, or scan more slowly for a shorter run-up, to stay within"},
    {DV_KEY(stage, y_travel_mm), Y, TRAVEL, "The Y stage travels over", "mm",
     "Narrow the part, or turn it, to stay within"},
    {DV_KEY(stage, z_travel_mm), Z, TRAVEL, "The build plate rises to", "mm",
     "Lower the part or the lift, to stay within"},
    {DV_KEY(stage, xy_speed_mm_s), X | Y, SPEED, "An XY move reaches", "mm/s", "Slow those moves to"},
    {DV_KEY(stage, z_max_speed_mm_s), Z, SPEED, "A Z move reaches", "mm/s",
     "Slow the lift and the return to"},
    {DV_KEY(stage, xy_accel_mm_s2), X | Y, ACCELERATION, "An XY move accelerates at", "mm/s2",
     "Lower the acceleration to"},
    {DV_KEY(stage, z_max_accel_mm_s2), Z, ACCELERATION, "A Z move accelerates at", "mm/s2",
     "Lower the acceleration to"},
    {DV_KEY(galvo, max_angle_deg), GALVO, ANGLE, "The mirror turns to", "deg",
     "Shorten process.marching_mm in proportion, to stay within"}};

// The places that an axis has been to. The job has no origin on the machine, so only their span counts.
typedef struct span {
    double least_mm, most_mm;
    bool has_moved;
} span;

static double measure(const dv_event *event, quantity of, span *visited) {
    if (of == ANGLE) {
        return fmax(fabs(event->from), fabs(event->to));
    }
    if (of == TRAVEL && event->actor == DV_ACTOR_Z) {
        return event->to;
    }
    if (of == TRAVEL) {
        // The machine starts over the job's middle, unless the program then declares another place.
        visited->has_moved |= event->duration_s > 0;
        const bool starts = !visited->has_moved;
        visited->least_mm = starts ? event->to : fmin(visited->least_mm, event->to);
        visited->most_mm = starts ? event->to : fmax(visited->most_mm, event->to);
        return visited->most_mm - visited->least_mm;
    }
    const dv_move move = dv_move_make(fabs(event->to - event->from), event->speed_mm_s, event->accel_mm_s2);
    return of == SPEED ? move.peak_speed_mm_s : move.accel_mm_s2;
}

static bool check_limit(dv_result *result, const machine_limit *limit, dv_error *error) {
    const dv_timeline *timeline = &result->timeline;
    dv_excess excess = {.limit = result->settings->of[limit->key].number};
    span visited = {0};
    for (size_t i = 0; !isnan(excess.limit) && i < timeline->events.count; i++) {
        const dv_event *event = &timeline->events.items[i];
        if (limit->actors & 1U << event->actor) {
            dv_excess_note(&excess, measure(event, limit->of, &visited), event->layer, i);
        }
    }
    if (excess.count == 0) {
        return true;
    }
    dv_finding finding = dv_excess_finding(&excess, "out-of-range", DV_ERROR, limit->unit);
    const dv_event *worst = &timeline->events.items[excess.most_at];
    finding.count = 1;
    if (worst->actor != DV_ACTOR_Z) {
        const dv_machine_state state = dv_timeline_state(timeline, worst->start_s + worst->duration_s);
        finding.place_layer = dv_max_int(worst->layer, 1);
        finding.x_mm = state.position_mm[DV_ACTOR_X];
        finding.y_mm = state.position_mm[DV_ACTOR_Y];
    }
    dv_finding_say(&finding, "%s %.5g %s, and %s is %g.", limit->what, excess.most, limit->unit,
                   dv_key_at((int)limit->key)->name, excess.limit);
    dv_finding_rests_on(&finding, result->settings, &limit->key, 1, excess.most / excess.limit);
    dv_finding_advise(&finding, "%s %g %s.", limit->remedy, excess.limit, limit->unit);
    return dv_remarks_add(&result->remarks, &finding, error);
}

// Frames wider than the projector's image are sound while what they light would fit into it.
static bool check_image(dv_result *result, dv_error *error) {
    const dv_settings *settings = result->settings;
    const dv_grid *grid = &result->stack->grid;
    const int columns = settings->projector_columns;
    const int rows = settings->projector_rows;
    dv_window lit = {0};
    dv_excess excess = {.limit = 1};
    for (size_t i = 0; i < result->timeline.exposures.count; i++) {
        const dv_exposure *frame = &result->timeline.exposures.items[i];
        // Resampling can add a pixel.
        if (frame->window.columns > columns + 1 || frame->window.rows > rows + 1) {
            lit = dv_window_around(
                lit, dv_window_overlap(frame->window, result->stack->shapes[frame->image].bounds));
            dv_excess_note(&excess, fmax(lit.columns / (columns + 1.0), lit.rows / (rows + 1.0)),
                           frame->layer, i);
        }
    }
    if (excess.count == 0) {
        return true;
    }
    const double needed_mm[] = {lit.columns * grid->pixel_x_mm, lit.rows * grid->pixel_y_mm};
    const double image_mm[] = {columns * grid->pixel_x_mm, rows * grid->pixel_y_mm};
    const int worse = needed_mm[1] / image_mm[1] > needed_mm[0] / image_mm[0];
    dv_finding finding = dv_finding_make("out-of-range", DV_ERROR, excess.first_layer, excess.last_layer);
    finding.x_mm = dv_grid_x_mm(grid, lit.column + lit.columns / 2.0);
    finding.y_mm = dv_grid_y_mm(grid, lit.row + lit.rows / 2.0);
    dv_finding_measure(&finding, dv_tidy(needed_mm[worse]), dv_tidy(image_mm[worse]), "mm");
    dv_finding_say(&finding,
                   "The job lights %.4g x %.4g mm at once, and the projector's image is %.4g x %.4g mm. The "
                   "other results take it all as lit.",
                   needed_mm[0], needed_mm[1], image_mm[0], image_mm[1]);
    dv_finding_rests_on(
        &finding, settings,
        (dv_key_id[]){DV_KEY(projector, columns), DV_KEY(projector, rows), DV_KEY(projector, pixel_um)}, 3,
        excess.most);
    if (needed_mm[0] <= image_mm[1] && needed_mm[1] <= image_mm[0]) {
        dv_finding_advise(&finding, "Turn the part by 90 degrees.");
    } else {
        dv_finding_advise(
            &finding,
            "Scale the part to %g %% or less, or on a printer with XY stages set process.strategy "
            "to step-repeat or hopping-light.",
            dv_round_down(100 * image_mm[worse] / needed_mm[worse]));
    }
    return dv_remarks_add(&result->remarks, &finding, error);
}

bool dv_check_range(dv_result *result, const dv_workers *workers, dv_error *error) {
    (void)workers;
    for (size_t i = 0; i < DV_COUNT(LIMITS); i++) {
        if (!check_limit(result, &LIMITS[i], error)) {
            return false;
        }
    }
    return check_image(result, error);
}
