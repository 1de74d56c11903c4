// A part that comes down on a resin film, on an elastic axis: 12 mu Q / b^3 * db/dt = -k (b - c), where b is
// the gap and c the gap that is commanded. In the end c is one layer, l.
#pragma once

#include "models/move.h"

#include <stdbool.h>

// 12 mu Q / (k l^3): the time constant of the last approach to the layer. All else depends on mu, Q and k
// only through it.
double dv_settling_time_s(double viscosity_pa_s, double q_mm4, double stiffness_n_mm, double layer_mm);

typedef struct dv_retract_stage {
    dv_move move;   // down
    double pause_s; // before the next stage
} dv_retract_stage;

enum { DV_MOST_RETRACT_STAGES = 4 };

typedef struct dv_retract {
    double layer_mm;
    int count;
    dv_retract_stage stages[DV_MOST_RETRACT_STAGES];
} dv_retract;

// The excess is the gap over the layer, less 1. This gives it `early_s` before the last stage ends, from a
// gap that is as commanded when the first begins. False if the integration fails.
bool dv_retract_excess(const dv_retract *retract, double settling_s, double early_s, double *excess);

// With the axis at rest, in closed form: the time from one excess to a smaller one, and its inverse.
double dv_rest_needed_s(double from_excess, double to_excess, double settling_s);
double dv_excess_after_rest(double from_excess, double rest_s, double settling_s);
