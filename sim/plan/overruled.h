// Notes on where the job and the setup disagree, so that neither gives way in silence.
#pragma once

#include "plan/plan.h"

bool dv_note_overruled(dv_plan *plan, dv_error *error);
