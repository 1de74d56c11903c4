// A stage: it moves from rest to rest, in closed form.
#include "engine/machine.h"
#include "models/move.h"

#include <math.h>

// G-code rounds positions.
static const double POSITION_SLACK_MM = 1e-5;

static dv_move profile_of(const dv_event *move) {
    return dv_move_make(fabs(move->to - move->from), move->speed_mm_s, move->accel_mm_s2);
}

double dv_event_position_mm(const dv_event *move, double time_s) {
    if (time_s >= move->start_s + move->duration_s) {
        return move->to;
    }
    const dv_move profile = profile_of(move);
    return move->from + copysign(dv_move_travel_mm(&profile, time_s - move->start_s), move->to - move->from);
}

double dv_event_speed_mm_s(const dv_event *move, double time_s) {
    const dv_move profile = profile_of(move);
    const double speed_mm_s = dv_move_speed_mm_s(&profile, time_s - move->start_s);
    return move->to < move->from && speed_mm_s > 0 ? -speed_mm_s : speed_mm_s;
}

double dv_axis_position_mm(const dv_machine *machine, dv_actor axis) {
    return dv_event_position_mm(&machine->moves[axis], machine->now_s);
}

double dv_axis_cruise_left_mm(const dv_machine *machine, dv_actor axis, double slack_mm) {
    const dv_event *move = &machine->moves[axis];
    const dv_move profile = profile_of(move);
    const double ramp_mm = profile.peak_speed_mm_s * profile.ramp_s / 2;
    const double travel_mm = dv_move_travel_mm(&profile, machine->now_s - move->start_s);
    return travel_mm + slack_mm < ramp_mm ? 0 : fmax(profile.distance_mm - ramp_mm - travel_mm, 0);
}

static bool begin(dv_machine *machine, dv_event move, dv_error *error) {
    move.start_s = machine->now_s;
    machine->moves[move.actor] = move;
    return dv_machine_begin(machine, move, error);
}

bool dv_axis_place(dv_machine *machine, dv_actor axis, double position_mm, dv_error *error) {
    machine->layer_start_z_mm = axis == DV_ACTOR_Z ? position_mm : machine->layer_start_z_mm;
    return begin(machine,
                 (dv_event){.actor = axis, .kind = DV_EVENT_MOVE, .from = position_mm, .to = position_mm},
                 error);
}

bool dv_axis_start(dv_machine *machine, const dv_command *command, dv_error *error) {
    const dv_settings *settings = machine->settings;
    const bool is_z = command->axis == DV_ACTOR_Z;
    const double own_accel_mm_s2 = is_z ? settings->stage_z_accel_mm_s2 : settings->stage_xy_accel_mm_s2;
    dv_event move = {.actor = command->axis,
                     .kind = DV_EVENT_MOVE,
                     .from = machine->moves[command->axis].to,
                     .to = command->value,
                     .speed_mm_s = command->speed_mm_s,
                     .accel_mm_s2 = command->accel_mm_s2 > 0 ? command->accel_mm_s2 : own_accel_mm_s2};
    if (move.to == move.from) {
        return true;
    }
    if (!(move.speed_mm_s > 0)) {
        return dv_fail(error, "the move has no speed");
    }
    move.duration_s = profile_of(&move).duration_s;
    dv_layer *layer = dv_machine_layer(machine);
    if (is_z && layer && isnan(layer->z_mm) && move.to < move.from) {
        layer->lift_mm = fmax(layer->lift_mm, dv_tidy(move.from - machine->layer_start_z_mm));
    }
    return begin(machine, move, error);
}

bool dv_axis_passing_s(const dv_machine *machine, dv_actor axis, double position_mm, double *time_s,
                       dv_error *error) {
    const dv_event *move = &machine->moves[axis];
    const dv_move profile = profile_of(move);
    const double travel_mm = move->to < move->from ? move->from - position_mm : position_mm - move->from;
    if (travel_mm > profile.distance_mm + POSITION_SLACK_MM) {
        return dv_fail(error, "%c never reaches %g mm: its move ends at %g mm", "XYZ"[axis], position_mm,
                       move -> to);
    }
    *time_s = fmax(machine->now_s,
                   move->start_s + (profile.distance_mm > 0 ? dv_move_time_s(&profile, travel_mm) : 0));
    return true;
}
