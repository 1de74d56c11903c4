// What the machine did, as the engine recorded it.
#pragma once

#include "dryvat/grid.h"

// The three axes come first. X and Y are where the projector's axis meets the layer; Z is the distance from
// the build plate to the surface that is lit.
typedef enum dv_actor {
    DV_ACTOR_X,
    DV_ACTOR_Y,
    DV_ACTOR_Z,
    DV_ACTOR_VAT,
    DV_ACTOR_GALVO,
    DV_ACTOR_PROJECTOR,
    DV_ACTOR_CONTROLLER,
    DV_ACTOR_COUNT
} dv_actor;
enum { DV_AXIS_COUNT = 3 };

typedef enum dv_event_kind {
    DV_EVENT_MOVE,    // an axis, from rest to rest; of no duration where its position is declared
    DV_EVENT_TILT,    // the vat, down and up again
    DV_EVENT_SWEEP,   // the sweeper's pass
    DV_EVENT_LIGHT,   // one exposure; `to` is the light level
    DV_EVENT_WAIT,    // the controller
    DV_EVENT_TRACK,   // the mirror follows the X stage, from one angle to another in degrees
    DV_EVENT_FLYBACK, // the mirror snaps back
} dv_event_kind;

typedef struct dv_event {
    double start_s, duration_s;
    dv_actor actor;
    dv_event_kind kind;
    int layer;    // from 1; 0 before the first
    int exposure; // of a light event: its index among the exposures; otherwise -1
    double from, to;
    double speed_mm_s, accel_mm_s2; // of a move, as commanded
} dv_event;

// Light that fell on the resin: one frame, or a train of like frames that step across the layer.
typedef struct dv_exposure {
    int layer;
    int image;
    dv_window window; // of the image, in the first frame; it may reach outside
    int frames;
    int step_columns;      // from one frame's window to the next
    int on_meniscus;       // 1 where the light falls on menisci, with the part raised out of the resin
    double start_s;        // of the first frame
    double duration_s;     // for which each frame is lit
    double period_s;       // from one frame's start to the next one's
    double light;          // 0 to 1
    double z_mm;           // when the light goes off
    double offset_x_um;    // where the image's centre stood in mid-frame, less where the window belongs
    double offset_y_um;    //
    double drift_x_um;     // how far it moved within a frame
    double drift_y_um;     //
    double tilt_deg;       // the beam's largest
    double focus_error_um; // at the image's corner, at that tilt
} dv_exposure;

typedef struct dv_machine_state {
    double position_mm[DV_AXIS_COUNT];
    double speed_mm_s[DV_AXIS_COUNT]; // signed
    double galvo_deg;                 // of the mirror; the beam turns twice as far
    double vat_tilt;                  // 0 level, 1 fully down
    double sweep;                     // 0 to 1 across the vat; 0 at rest
    double light;                     // 0 to 1
    int layer;
    int exposure; // the one that is lit, or -1
} dv_machine_state;
