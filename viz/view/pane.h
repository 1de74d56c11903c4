// A picture that follows what is asked of it in the background: first quickly, then finely.
#pragma once

#include "draw/place.h"
#include "view/task.h"

// Starts zeroed, and serves one result until it is reset.
typedef struct vz_pane {
    vz_picture picture; // the latest that is done
    vz_task task;
    const dv_result *result;
    dv_part *part;
    vz_slice slice; // last asked of the task
    int samples;
    vz_picture made;
    bool failed;
} vz_pane;

// Call it for each frame. Returns whether the picture is of this slice.
bool vz_pane_follow(vz_pane *pane, const dv_result *result, vz_slice slice, bool refine);

// Follows a slice and draws the latest picture, or why there is none.
bool vz_pane_draw(vz_pane *pane, const vz_chart *frame, const dv_result *result, vz_slice slice, bool refine);
void vz_pane_reset(vz_pane *pane);

// The values at one point, found in the background too.
enum { VZ_FIELD_COUNT = DV_FIELD_STARVED + 1 };
typedef struct vz_reading {
    dv_point point;
    bool with_flow;
    float values[VZ_FIELD_COUNT]; // by dv_field; NAN where there is none
} vz_reading;

typedef struct vz_gauge {
    vz_reading reading, made;
    bool has_reading;
    vz_task task;
    const dv_result *result;
    dv_part *part;
} vz_gauge;

void vz_gauge_follow(vz_gauge *gauge, const dv_result *result, dv_point point, bool with_flow);
void vz_gauge_reset(vz_gauge *gauge);
