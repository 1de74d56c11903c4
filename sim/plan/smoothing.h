// Smooth faces: menisci above, gray exposure below.
#pragma once

#include "plan/plan.h"

// Gives the plan a stack with the smoothed masks too, and points the shots at them.
bool dv_plan_smoothing(dv_plan *plan, dv_error *error);

// The commands that follow a layer's own exposures. They leave Z where they found it.
bool dv_emit_menisci(dv_plan *plan, size_t index, dv_error *error);

void dv_smoothing_free(struct dv_smoothing *smoothing);
