// How far resin flows under a rising part, on the settings from dv_job_settings or dv_result_settings.
#pragma once

#include "dryvat/setup.h"

typedef struct dv_refill_point {
    double rise_speed_mm_s, viscosity_pa_s;
    double mfd_mm;             // the largest fill distance that prints continuously
    double wall_half_width_mm; // from which a long wall starves, by the flow model
    double disc_radius_mm;     // and a disc
    double suction_kpa;        // at which resin starves, in a gap of one layer
    double exposure_s;         // of a continuous layer
} dv_refill_point;

// At a rise speed above 0; at the process's own for NAN.
DV_API dv_refill_point dv_calc_refill(const dv_settings *settings, double rise_speed_mm_s);

// The rise speed at which the MFD is that fill distance.
DV_API double dv_calc_rise_speed_mm_s(const dv_settings *settings, double fill_distance_mm);

// The least lift that refills a layer, by the printer's lift table: 0 where it needs none, and NAN where
// the printer has no table or the table ends short of that distance. Fails on a table that is malformed.
DV_API bool dv_calc_lift_mm(const dv_settings *settings, double fill_distance_mm, double *lift_mm,
                            dv_error *error);
