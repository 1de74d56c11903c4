// Frames that the X stage triggers. Those that stand alike are shown as one train, at the cost of one event.
#include "base/limits.h"
#include "engine/machine.h"

#include <math.h>

// A train ends before its frames stray this far from where the first one stood against its window.
static const double MOST_STRAY_PIXELS = 0.005;

// Of a step. G-code rounds positions.
static const double STEP_SLACK = 1e-3;

static double direction(const dv_machine *machine) {
    const dv_event *move = &machine->moves[DV_ACTOR_X];
    return move->to < move->from ? -1 : 1;
}

bool dv_scroll_begin(dv_machine *machine, const dv_command *command, dv_error *error) {
    if (command->frames < 1 || command->frames > DV_MAX_EVENTS || !(command->value > 0) ||
        fabs((double)command->frames * command->step_columns + machine->projector.window.column) >
            4.0 * DV_MAX_SIDE_PIXELS) {
        return dv_fail(error, "%d frames that step by %d columns each %g mm are out of range",
                       command->frames, command->step_columns, command->value);
    }
    machine->scroll = (dv_scroll){.origin_mm = dv_axis_position_mm(machine, DV_ACTOR_X)};
    double end_s = 0;
    return dv_axis_passing_s(
        machine, DV_ACTOR_X,
        machine->scroll.origin_mm + direction(machine) * command->frames * command->value, &end_s, error);
}

// How many of the next frames stand alike.
static int train_length(const dv_machine *machine, const dv_command *command) {
    const int left = command->frames - machine->scroll.shown;
    const bool *busy = machine->busy;
    if (!busy[DV_ACTOR_PROJECTOR]) {
        return left;
    }
    if (machine->galvo.tracks || busy[DV_ACTOR_GALVO] || busy[DV_ACTOR_Y] || busy[DV_ACTOR_Z]) {
        return 1;
    }
    const double pixel_mm = machine->grid->pixel_x_mm;
    const double stray_mm = fabs(direction(machine) * command->value - command->step_columns * pixel_mm);
    const double steady =
        dv_axis_cruise_left_mm(machine, DV_ACTOR_X, STEP_SLACK * command->value) / command->value +
        STEP_SLACK;
    const double aligned = MOST_STRAY_PIXELS * pixel_mm / fmax(stray_mm, 1e-15);
    return (int)fmax(fmin(fmin(steady, aligned), left), 1);
}

bool dv_scroll_on(dv_machine *machine, const dv_command *command, double *until_s, dv_error *error) {
    dv_scroll *scroll = &machine->scroll;
    dv_projector *projector = &machine->projector;
    dv_projector_end_exposure(machine);
    const bool ended = scroll->shown == command->frames;
    projector->window.column += (scroll->train - ended) * command->step_columns;
    if (!dv_projector_begin_exposure(machine, error)) {
        return false;
    }
    if (ended) {
        *until_s = NAN;
        return true;
    }
    scroll->train = train_length(machine, command);
    scroll->shown += scroll->train;
    if (machine->busy[DV_ACTOR_PROJECTOR] && scroll->train > 1) {
        dv_exposure *exposure = &machine->timeline->exposures.items[machine->timeline->exposures.count - 1];
        exposure->frames = scroll->train;
        exposure->step_columns = command->step_columns;
    }
    return dv_axis_passing_s(machine, DV_ACTOR_X,
                             scroll->origin_mm + direction(machine) * scroll->shown * command->value, until_s,
                             error);
}
