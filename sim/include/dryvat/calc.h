// Single models, on the settings from dv_job_settings or dv_result_settings.
#pragma once

#include "dryvat/setup.h"

// Of the XY stage, from rest to rest.
DV_API double dv_calc_move_s(const dv_settings *settings, double distance_mm);

typedef struct dv_cure_point {
    double irradiance_mw_cm2, dose_mj_cm2, cure_depth_um;
    double exposure_s, ec_mj_cm2, dp_um;
} dv_cure_point;

// One exposure of a wide area at a gray level from 0 to 255.
DV_API bool dv_calc_cure(const dv_settings *settings, int gray, dv_cure_point *point, dv_error *error);
