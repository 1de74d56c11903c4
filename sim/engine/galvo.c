// The mirror: it follows the X stage while a frame is lit, and snaps back between frames.
#include "engine/machine.h"

double dv_galvo_angle_deg(const dv_machine *machine) {
    const dv_galvo *galvo = &machine->galvo;
    if (galvo->tracks) {
        return galvo->ratio_deg_mm * (dv_axis_position_mm(machine, DV_ACTOR_X) - galvo->centre_mm);
    }
    return galvo->used ? dv_event_angle_deg(&machine->timeline->events.items[galvo->event], machine->now_s)
                       : 0;
}

void dv_galvo_end_tracking(dv_machine *machine) {
    if (machine->galvo.tracks) {
        dv_event *event = &machine->timeline->events.items[machine->galvo.event];
        event->to = dv_galvo_angle_deg(machine);
        event->duration_s = machine->now_s - event->start_s;
        machine->galvo.tracks = false;
    }
}

bool dv_galvo_turn(dv_machine *machine, const dv_command *command, dv_error *error) {
    dv_event event = {.actor = DV_ACTOR_GALVO,
                      .kind = DV_EVENT_FLYBACK,
                      .from = dv_galvo_angle_deg(machine),
                      .to = command->value,
                      .duration_s = machine->settings->galvo_flyback_s};
    dv_galvo_end_tracking(machine);
    machine->galvo = (dv_galvo){.used = true, .event = (int)machine->timeline->events.count};
    if (command->op == DV_OP_TRACK) {
        machine->galvo.tracks = true;
        machine->galvo.ratio_deg_mm = command->value;
        machine->galvo.centre_mm = command->centre_mm;
        event.kind = DV_EVENT_TRACK;
        event.from = event.to = dv_galvo_angle_deg(machine);
        event.duration_s = 0;
    }
    return dv_machine_begin(machine, event, error);
}
