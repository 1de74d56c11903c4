// What smoothing gains and costs.
#pragma once

#include "part/result.h"

// Measures the smoothed faces on the result's part and on that of the same job unsmoothed, and adds figures
// and what they show to the findings. The result holds its plan's smoothing.
bool dv_result_rate_finish(dv_result *result, dv_job *job, const dv_setup *setup, const dv_workers *workers,
                           dv_error *error);
