// The closed forms of scanning, on the settings from dv_job_settings or dv_result_settings. Both need the
// projector's size, and fail without it.
#pragma once

#include "dryvat/setup.h"

// What one more image area costs, in the middle of a long strip.
typedef struct dv_speedup {
    double speedup;
    double step_repeat_s, scanning_s;
    double scan_speed_mm_s;
    double hopping_hz, moving_hz;             // the frame rates needed
    double step_repeat_mm3_s, scanning_mm3_s; // the curing rates
} dv_speedup;

DV_API bool dv_calc_speedup(const dv_settings *settings, dv_speedup *speedup, dv_error *error);

// The errors at the ends of one hop, with an exact galvo ratio.
typedef struct dv_tilt {
    double tilt_deg;          // of the beam
    double size_error_um;     // of a parallel beam
    double focus_error_um;    // at the image's corner
    double depth_of_focus_um; // half of it is the limit
    double max_marching_mm;   // at that limit
    double exact_ratio_deg_mm;
    double fan_size_error_um; // of rays that fan out from the mirror
    double keystone_um;       // how far a corner then moves within a frame
} dv_tilt;

// A `marching_mm` of NAN stands for process.marching_mm.
DV_API bool dv_calc_tilt(const dv_settings *settings, double marching_mm, dv_tilt *tilt, dv_error *error);
