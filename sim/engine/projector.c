// The projector: it records where each image really stood while it was lit.
#include "engine/machine.h"
#include "plan/beam.h"

#include <math.h>

// Where the stages and the mirror put the image's centre. Returns the beam's tilt.
static double locate_image(const dv_machine *machine, double centre_mm[DV_AXIS_COUNT]) {
    for (dv_actor axis = 0; axis < (dv_actor)DV_AXIS_COUNT; axis++) {
        centre_mm[axis] = dv_axis_position_mm(machine, axis);
    }
    const double tilt_deg = 2 * dv_galvo_angle_deg(machine);
    centre_mm[DV_ACTOR_X] += dv_tilt_shift_mm(machine->settings->galvo_distance_mm, tilt_deg);
    return tilt_deg;
}

bool dv_projector_begin_exposure(dv_machine *machine, dv_error *error) {
    dv_projector *projector = &machine->projector;
    dv_timeline *timeline = machine->timeline;
    if (projector->image < 0 || projector->light <= 0 || !dv_machine_layer(machine)) {
        return true;
    }
    projector->start_tilt_deg = locate_image(machine, projector->start_mm);
    projector->event = (int)timeline->events.count;
    const dv_exposure exposure = {.layer = (int)timeline->layers.count,
                                  .image = projector->image,
                                  .window = projector->window,
                                  .frames = 1,
                                  .on_meniscus = projector->on_meniscus,
                                  .start_s = machine->now_s,
                                  .light = projector->light};
    if (!dv_machine_begin(
            machine, (dv_event){.actor = DV_ACTOR_PROJECTOR, .kind = DV_EVENT_LIGHT, .to = projector->light},
            error)) {
        return false;
    }
    timeline->events.items[projector->event].exposure = (int)timeline->exposures.count;
    machine->busy[DV_ACTOR_PROJECTOR] = true;
    return dv_push(&timeline->exposures, error, exposure);
}

// The frames of a train share the way that the image has come.
static void place_image(const dv_machine *machine, dv_exposure *exposure) {
    const dv_projector *projector = &machine->projector;
    const double *start_mm = projector->start_mm;
    double end_mm[DV_AXIS_COUNT];
    const double tilt_deg = locate_image(machine, end_mm);
    const dv_window *window = &exposure->window;
    exposure->drift_x_um = 1000 * (end_mm[DV_ACTOR_X] - start_mm[DV_ACTOR_X]) / exposure->frames;
    exposure->drift_y_um = 1000 * (end_mm[DV_ACTOR_Y] - start_mm[DV_ACTOR_Y]) / exposure->frames;
    exposure->offset_x_um =
        1000 * (start_mm[DV_ACTOR_X] - dv_grid_x_mm(machine->grid, window->column + window->columns / 2.0)) +
        exposure->drift_x_um / 2;
    exposure->offset_y_um =
        1000 * (start_mm[DV_ACTOR_Y] - dv_grid_y_mm(machine->grid, window->row + window->rows / 2.0)) +
        exposure->drift_y_um / 2;
    exposure->tilt_deg = fmax(fabs(projector->start_tilt_deg), fabs(tilt_deg));
    exposure->focus_error_um =
        dv_tilt_focus_error_um(dv_settings_beam(machine->settings), exposure->tilt_deg);
}

void dv_projector_end_exposure(dv_machine *machine) {
    dv_projector *projector = &machine->projector;
    dv_timeline *timeline = machine->timeline;
    if (!machine->busy[DV_ACTOR_PROJECTOR]) {
        return;
    }
    machine->busy[DV_ACTOR_PROJECTOR] = false;
    dv_event *event = &timeline->events.items[projector->event];
    dv_exposure *exposure = &timeline->exposures.items[event->exposure];
    event->duration_s = machine->now_s - event->start_s;
    exposure->duration_s = exposure->period_s = event->duration_s / exposure->frames;
    exposure->z_mm = dv_axis_position_mm(machine, DV_ACTOR_Z);
    if (event->duration_s == 0 && (size_t)projector->event + 1 == timeline->events.count) {
        timeline->events.count--;
        timeline->exposures.count--;
        return;
    }
    place_image(machine, exposure);
    dv_layer *layer = dv_machine_layer(machine);
    if (!exposure->on_meniscus) {
        layer->z_mm = exposure->z_mm;
        layer->image = layer->image < 0 ? exposure->image : layer->image;
        layer->z_mode = exposure->z_mm > projector->start_mm[DV_ACTOR_Z] ? DV_Z_CONTINUOUS : layer->z_mode;
    }
}
