// Covering a layer that is larger than the projector's image.
#pragma once

#include "plan/plan.h"

// The commands that expose one shot of a layer, by any strategy but the static one. The plan's stack is final
// by the first call.
bool dv_emit_scan(dv_plan *plan, const dv_recipe *recipe, const dv_shot *shot, dv_error *error);

void dv_scan_free(struct dv_scan *scan);
