// How the gap under each layer closed and opened, from the moves that the engine recorded.
#pragma once

#include "engine/engine.h"

// Files round their heights: a smaller step is none.
#define DV_LEAST_GAP_MM 1e-4

typedef struct dv_gap {
    double height_mm;               // the step up from the layer before
    double light_on_s, light_off_s; // NAN for a layer that is never lit
    // The plate's top speed while a continuous layer is lit. For another layer, that of the move that pulls
    // it off the window, or failing that the one before it. NAN where the plate never rises.
    double opening_mm_s;
    size_t first_move, end_move; // among the Z axis's events: those that began in the dark before the layer
} dv_gap;

// One for each layer, to be freed.
dv_gap *dv_gaps_trace(const dv_timeline *timeline, dv_error *error);

static inline const dv_event *dv_z_move(const dv_timeline *timeline, size_t index) {
    return &timeline->events.items[timeline->events_of[DV_ACTOR_Z].items[index]];
}
