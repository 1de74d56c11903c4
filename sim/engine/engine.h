// The discrete-event simulator: it runs a program on a model of the machine, and records what happens.
#pragma once

#include "job/program.h"
#include "setup/settings.h"

// Starts zeroed. Of each layer, the engine fills in the number, image, Z, times, Z mode and lift.
typedef struct dv_timeline {
    DV_ARRAY(dv_event) events;
    DV_ARRAY(dv_exposure) exposures;
    DV_ARRAY(dv_layer) layers;
    dv_times time;
    DV_ARRAY(int) events_of[DV_ACTOR_COUNT]; // made by dv_timeline_index
} dv_timeline;

// X and Y start over the middle of the grid, and Z at 0. An error names the G-code line, if there is one.
bool dv_engine_run(const dv_program *program, const dv_settings *settings, const dv_grid *grid,
                   dv_timeline *timeline, dv_error *error);

bool dv_timeline_index(dv_timeline *timeline, dv_error *error);
dv_machine_state dv_timeline_state(const dv_timeline *timeline, double time_s);
void dv_timeline_free(dv_timeline *timeline);

// Where a move has got to, and how fast it is going.
double dv_event_position_mm(const dv_event *move, double time_s);
double dv_event_speed_mm_s(const dv_event *move, double time_s);

// Where a turn of the mirror has got to.
double dv_event_angle_deg(const dv_event *turn, double time_s);
