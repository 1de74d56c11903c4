// Continuous, layer-wise and hybrid printing.
#pragma once

#include "plan/plan.h"

// Chooses each recipe's Z mode and lift.
bool dv_plan_z_modes(dv_plan *plan, dv_error *error);

// The commands of the continuous layers from `first` up to `end`, their DV_OP_LAYER included.
bool dv_emit_continuous(dv_plan *plan, size_t first, size_t end, dv_error *error);
