// The state that the engine's actors share, and what each of them can be told to do.
#pragma once

#include "engine/engine.h"
#include "engine/queue.h"

typedef struct dv_projector {
    int image; // -1 for none
    dv_window window;
    double light;
    bool on_meniscus;
    int event;                      // of the exposure that is under way, or -1
    double start_mm[DV_AXIS_COUNT]; // of the image's centre
    double start_tilt_deg;
} dv_projector;

typedef struct dv_galvo {
    bool used, tracks;
    int event; // its latest, once it is used
    double ratio_deg_mm, centre_mm;
} dv_galvo;

// A DV_OP_SCROLL that is under way.
typedef struct dv_scroll {
    double origin_mm;
    int shown; // frames, up to the end of the present train
    int train; // frames in that
} dv_scroll;

typedef struct dv_machine {
    const dv_settings *settings;
    const dv_grid *grid;
    dv_timeline *timeline;
    dv_queue queue;
    double now_s;
    bool busy[DV_ACTOR_COUNT];
    dv_event moves[DV_AXIS_COUNT]; // each axis's latest
    dv_projector projector;
    dv_galvo galvo;
    dv_scroll scroll;
    double layer_start_z_mm;
} dv_machine;

// Records an event that starts now. One with a duration keeps its actor busy, and wakes it at its end.
bool dv_machine_begin(dv_machine *machine, dv_event event, dv_error *error);

// NULL before the first.
dv_layer *dv_machine_layer(const dv_machine *machine);

// The stages.
double dv_axis_position_mm(const dv_machine *machine, dv_actor axis);
bool dv_axis_place(dv_machine *machine, dv_actor axis, double position_mm, dv_error *error);
bool dv_axis_start(dv_machine *machine, const dv_command *move, dv_error *error);
bool dv_axis_passing_s(const dv_machine *machine, dv_actor axis, double position_mm, double *time_s,
                       dv_error *error);

// How much further the axis goes at its peak speed: 0 if it is more than `slack_mm` short of that speed.
double dv_axis_cruise_left_mm(const dv_machine *machine, dv_actor axis, double slack_mm);

// The mirror. It turns by DV_OP_TRACK and DV_OP_FLYBACK.
double dv_galvo_angle_deg(const dv_machine *machine);
bool dv_galvo_turn(dv_machine *machine, const dv_command *command, dv_error *error);
void dv_galvo_end_tracking(dv_machine *machine);

// Begin a scroll, then call dv_scroll_on now and at each `until_s` that it gives, until that is NAN.
bool dv_scroll_begin(dv_machine *machine, const dv_command *command, dv_error *error);
bool dv_scroll_on(dv_machine *machine, const dv_command *command, double *until_s, dv_error *error);

// The projector. An exposure lasts while nothing changes: end it, change the state, and begin the next.
void dv_projector_end_exposure(dv_machine *machine);
bool dv_projector_begin_exposure(dv_machine *machine, dv_error *error);
