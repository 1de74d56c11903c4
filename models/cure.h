// The working curve: light falls off by Beer-Lambert, and resin is solid where its dose reaches Ec.
#pragma once

typedef struct dv_resin {
    double dp_um;     // penetration depth
    double ec_mj_cm2; // critical dose
} dv_resin;

// 0 where the dose does not reach Ec.
double dv_cure_depth_um(dv_resin resin, double dose_mj_cm2);

// The dose at the surface that cures to a depth.
double dv_cure_dose_mj_cm2(dv_resin resin, double depth_um);

// The share of the light that is left at a depth.
double dv_cure_transmission(dv_resin resin, double depth_um);
