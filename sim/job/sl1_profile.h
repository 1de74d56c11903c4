// The exposure_profile in the config.json of newer SL1 files, timed as Prusa's firmware of 2024 reckons it.
#pragma once

#include "job/job.h"
#include "job/json_values.h"

// Stores the tilt times, the rests and the tower's move that the profile comes to.
bool dv_sl1_profile_store(dv_job *job, const json_t *profile, double layer_mm, dv_error *error);
