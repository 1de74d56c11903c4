// Simulating again from a result, where the job itself is gone.
#pragma once

#include "dryvat/result.h"

// A job of the result's layer images, heights, exposures and lifts, and the setup that it ran with. Both are
// independent of the result. G-code, per-layer rests and the mesh are not recovered, so compare a run with
// nothing changed to the result. If the result came from a trace, the job and its results read that file.
DV_API bool dv_result_recover(const dv_result *result, dv_job **job, dv_setup **setup, dv_error *error);
