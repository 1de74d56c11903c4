// Carries the dose on a plane's places in X and Y down through the part, so that each level is added once.
#pragma once

#include "part/light_probe.h"

typedef struct dv_descent {
    dv_plane plane;
    float *carried_mj_cm2; // at the top of `level`
    int level;
} dv_descent;

// Ends with free(descent.carried_mj_cm2).
bool dv_descent_begin(dv_descent *descent, const dv_light_probe *probe, const dv_plane *plane,
                      dv_error *error);

// The dose at a height, which is never above the one before.
bool dv_descent_doses(dv_descent *descent, dv_light_probe *probe, double z_mm, float *doses_mj_cm2,
                      dv_error *error);
