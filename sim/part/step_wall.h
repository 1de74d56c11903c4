// The top edge of a step's wall as it was really cured, with the floor that lies before it.
#pragma once

#include "models/meniscus.h"
#include "part/light_probe.h"

// One level's own dose, at the centres of a window's pixels and at any exact place. Starts zeroed but for
// the probe.
typedef struct dv_level_dose {
    dv_light_probe *probe;
    int level; // -1 for the plate, which counts as cured everywhere
    dv_window window;
    DV_ARRAY(float) doses_mj_cm2;
} dv_level_dose;

bool dv_level_dose_load(dv_level_dose *dose, int level, dv_window window, dv_error *error);

// The pixel lies in the window.
static inline size_t dv_window_index(const dv_window *window, int column, int row) {
    return (size_t)(row - window->row) * (size_t)window->columns + (size_t)(column - window->column);
}

typedef struct dv_wall_point {
    double place_mm[2];
    double normal[2]; // out of the wall
    int next;         // in the same pixel, or -1
    bool is_surveyed; // the normal is smoothed, and the corner is known
    dv_corner corner;
} dv_wall_point;

// Starts zeroed but for the first four, and keeps its memory from one step to the next.
typedef struct dv_step_wall {
    const dv_level_dose *top, *floor; // of one window
    double wall_mm, lc_mm;
    DV_ARRAY(dv_wall_point) points;
    DV_ARRAY(int) first_in_pixel;
} dv_step_wall;

bool dv_step_wall_trace(dv_step_wall *wall, dv_error *error);
void dv_step_wall_free(dv_step_wall *wall);

// The corner at the wall's nearest point to a pixel, and how far out from it the pixel lies. That is infinite
// if no wall is within `reach_mm`, and negative within the wall.
bool dv_step_wall_locate(dv_step_wall *wall, int column, int row, double reach_mm, dv_corner *corner,
                         double *x_mm, dv_error *error);
