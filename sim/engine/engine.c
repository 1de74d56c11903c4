// The event loop, and the controller: the actor that works through the program.
#include "base/limits.h"
#include "engine/machine.h"

#include <math.h>

typedef struct controller {
    const dv_program *program;
    size_t next;
    bool begun;    // the next command has done its first half, and awaits the second
    bool blocked;  // until an axis or the vat comes to rest
    bool sleeping; // until its own wakeup
    double mark_s;
} controller;

bool dv_machine_begin(dv_machine *machine, dv_event event, dv_error *error) {
    dv_timeline *timeline = machine->timeline;
    if (timeline->events.count >= DV_MAX_EVENTS) {
        return dv_fail(error, "the print is past the limit of %d events", DV_MAX_EVENTS);
    }
    if (!(event.duration_s < DV_MAX_EVENT_S)) {
        return dv_fail(error, "one step of %g s is past the limit of %g s", event.duration_s, DV_MAX_EVENT_S);
    }
    event.start_s = machine->now_s;
    event.layer = (int)timeline->layers.count;
    event.exposure = -1;
    machine->busy[event.actor] = event.duration_s > 0;
    return dv_push(&timeline->events, error, event) &&
           (event.duration_s == 0 ||
            dv_queue_push(&machine->queue, event.start_s + event.duration_s, event.actor, error));
}

dv_layer *dv_machine_layer(const dv_machine *machine) {
    const dv_timeline *timeline = machine->timeline;
    return timeline->layers.count ? &timeline->layers.items[timeline->layers.count - 1] : NULL;
}

static bool sleep_until(dv_machine *machine, controller *control, double time_s, dv_error *error) {
    control->sleeping = time_s > machine->now_s;
    return !control->sleeping || dv_queue_push(&machine->queue, time_s, DV_ACTOR_CONTROLLER, error);
}

// A wait in the light is the exposure, which is an event already.
static bool dwell(dv_machine *machine, controller *control, double duration_s, dv_error *error) {
    if (machine->busy[DV_ACTOR_PROJECTOR] || !(duration_s > 0)) {
        return sleep_until(machine, control, machine->now_s + duration_s, error);
    }
    control->sleeping = true;
    return dv_machine_begin(
        machine, (dv_event){.actor = DV_ACTOR_CONTROLLER, .kind = DV_EVENT_WAIT, .duration_s = duration_s},
        error);
}

static void end_layer(dv_machine *machine) {
    dv_layer *layer = dv_machine_layer(machine);
    if (layer) {
        layer->duration_s = machine->now_s - layer->start_s;
        layer->z_mm = dv_tidy(isnan(layer->z_mm) ? dv_axis_position_mm(machine, DV_ACTOR_Z) : layer->z_mm);
    }
}

static bool begin_layer(dv_machine *machine, controller *control, int design, dv_error *error) {
    dv_timeline *timeline = machine->timeline;
    end_layer(machine);
    const dv_layer *before = dv_machine_layer(machine);
    machine->layer_start_z_mm = before ? before->z_mm : dv_axis_position_mm(machine, DV_ACTOR_Z);
    // What comes before the first layer counts as part of it.
    const dv_layer layer = {.layer = (int)timeline->layers.count + 1,
                            .image = design,
                            .z_mm = NAN,
                            .start_s = before ? machine->now_s : 0};
    // A continuous print does not stop for the firmware.
    const double overhead_s = machine->busy[DV_ACTOR_Z] ? 0 : machine->settings->stage_layer_overhead_s;
    return (timeline->layers.count < DV_MAX_LAYERS ||
            dv_fail(error, "it is past the limit of %d layers", DV_MAX_LAYERS)) &&
           dv_push(&timeline->layers, error, layer) && dwell(machine, control, overhead_s, error);
}

static bool project(dv_machine *machine, controller *control, const dv_command *command, dv_error *error) {
    dv_projector *projector = &machine->projector;
    dv_projector_end_exposure(machine);
    if (command->op == DV_OP_SHOW) {
        projector->image = command->image;
        projector->window = command->window.columns > 0
                                ? command->window
                                : (dv_window){0, 0, machine->grid->columns, machine->grid->rows};
    } else if (command->op == DV_OP_LIGHT) {
        projector->light = command->value;
    } else if (command->op == DV_OP_MENISCUS) {
        projector->on_meniscus = command->value != 0;
    } else if (!(command->op == DV_OP_LAYER ? begin_layer(machine, control, command->image, error)
                                            : dv_galvo_turn(machine, command, error))) {
        return false;
    }
    return dv_projector_begin_exposure(machine, error);
}

// Waits for the actor, starts it, and for all but DV_OP_START waits for it again.
static bool drive(dv_machine *machine, controller *control, const dv_command *command, dv_error *error) {
    const bool is_vat = command->op == DV_OP_TILT || command->op == DV_OP_SWEEP;
    const dv_actor actor = is_vat ? DV_ACTOR_VAT : command->axis;
    if (!machine->busy[actor] && !control->begun) {
        const dv_event pass = {.actor = actor,
                               .kind = command->op == DV_OP_TILT ? DV_EVENT_TILT : DV_EVENT_SWEEP,
                               .duration_s = command->value};
        control->begun = true;
        if (!(is_vat                       ? dv_machine_begin(machine, pass, error)
              : command->op == DV_OP_PLACE ? dv_axis_place(machine, actor, command->value, error)
                                           : dv_axis_start(machine, command, error))) {
            return false;
        }
    }
    control->blocked = machine->busy[actor] && !(control->begun && command->op == DV_OP_START);
    return true;
}

// Is tried again at the end of each train of frames.
static bool scroll(dv_machine *machine, controller *control, const dv_command *command, dv_error *error) {
    if (!control->begun && !dv_scroll_begin(machine, command, error)) {
        return false;
    }
    double until_s = 0;
    while (until_s <= machine->now_s) {
        if (!dv_scroll_on(machine, command, &until_s, error)) {
            return false;
        }
    }
    control->begun = control->blocked = !isnan(until_s);
    return sleep_until(machine, control, until_s, error);
}

static bool execute(dv_machine *machine, controller *control, const dv_command *command, dv_error *error) {
    double time_s = 0;
    switch (command->op) {
    case DV_OP_LAYER:
    case DV_OP_SHOW:
    case DV_OP_LIGHT:
    case DV_OP_MENISCUS:
        return project(machine, control, command, error);
    case DV_OP_TRACK:
    case DV_OP_FLYBACK:
        control->blocked = machine->busy[DV_ACTOR_GALVO];
        return control->blocked || project(machine, control, command, error);
    case DV_OP_SCROLL:
        return scroll(machine, control, command, error);
    case DV_OP_WAIT:
        return dwell(machine, control, command->value, error);
    case DV_OP_DARK:
        return dwell(machine, control, control->mark_s + command->value - machine->now_s, error);
    case DV_OP_MARK:
        control->mark_s = machine->now_s;
        return true;
    case DV_OP_PLACE:
    case DV_OP_START:
    case DV_OP_MOVE:
    case DV_OP_TILT:
    case DV_OP_SWEEP:
        return drive(machine, control, command, error);
    case DV_OP_REACH:
        return dv_axis_passing_s(machine, command->axis, command->value, &time_s, error) &&
               sleep_until(machine, control, time_s, error);
    case DV_OP_SYNC:
        control->blocked =
            machine->busy[DV_ACTOR_X] || machine->busy[DV_ACTOR_Y] || machine->busy[DV_ACTOR_Z];
        return true;
    default:
        return dv_fail(error, "the command is not known");
    }
}

// A command that is blocked is tried again each time that an actor comes to rest.
static bool work(dv_machine *machine, controller *control, dv_error *error) {
    control->blocked = false;
    while (!control->blocked && !control->sleeping && control->next < control->program->count) {
        const dv_command *command = &control->program->items[control->next];
        if (!execute(machine, control, command, error)) {
            return command->line ? dv_fail_in(error, "line %d", command->line)
                                 : dv_fail_in(error, "layer %zu", machine->timeline->layers.count);
        }
        control->begun &= control->blocked;
        control->next += !control->blocked;
    }
    return true;
}

static void advance(dv_machine *machine, double time_s) {
    dv_times *time = &machine->timeline->time;
    const bool *busy = machine->busy;
    const bool tilting = busy[DV_ACTOR_VAT] && machine->settings->vat_separation == DV_SEPARATE_BY_TILT;
    double *account_s = busy[DV_ACTOR_PROJECTOR]               ? &time->exposure_s
                        : busy[DV_ACTOR_X] || busy[DV_ACTOR_Y] ? &time->xy_travel_s
                        : busy[DV_ACTOR_Z] || tilting          ? &time->z_travel_s
                                                               : &time->wait_s;
    *account_s += time_s - machine->now_s;
    machine->now_s = time->total_s = time_s;
}

bool dv_engine_run(const dv_program *program, const dv_settings *settings, const dv_grid *grid,
                   dv_timeline *timeline, dv_error *error) {
    dv_machine machine = {.settings = settings, .grid = grid, .timeline = timeline, .projector.image = -1};
    controller control = {.program = program};
    bool done = dv_axis_place(&machine, DV_ACTOR_X, dv_grid_x_mm(grid, grid->columns / 2.0), error) &&
                dv_axis_place(&machine, DV_ACTOR_Y, dv_grid_y_mm(grid, grid->rows / 2.0), error) &&
                work(&machine, &control, error);
    while (done && machine.queue.heap.count > 0) {
        const dv_wakeup wakeup = dv_queue_pop(&machine.queue);
        advance(&machine, wakeup.time_s);
        machine.busy[wakeup.actor] = false;
        control.sleeping &= wakeup.actor != DV_ACTOR_CONTROLLER;
        done = work(&machine, &control, error);
    }
    free(machine.queue.heap.items);
    if (done) {
        dv_projector_end_exposure(&machine);
        dv_galvo_end_tracking(&machine);
        end_layer(&machine);
    }
    return done && (timeline->layers.count > 0 || dv_fail(error, "the program has no layer"));
}
