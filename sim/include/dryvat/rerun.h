// Simulating again from a result, where the job itself is gone.
#pragma once

#include "dryvat/result.h"

// A job of the result's layer images, heights, exposures and lifts, and the setup that it ran with. Both are
// independent of the result. G-code and per-layer rests are not recovered, so compare the time of a run with
// nothing changed to the result's. If the result came from a trace, the job and its results read that file.
DV_API bool dv_result_recover(const dv_result *result, dv_job **job, dv_setup **setup, dv_error *error);
