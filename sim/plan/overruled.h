// Settings that only the planner reads, and that replayed G-code therefore overrules.
#pragma once

#include "plan/plan.h"

// A note that names those which the user has changed.
bool dv_note_overruled_settings(dv_plan *plan, dv_error *error);
