// The resin that stays in the corner of a wall and a floor.
#pragma once

#include "dryvat/setup.h"

typedef struct dv_meniscus_corner {
    double wall_mm, floor_mm;
    double radius_mm; // of the wall: positive with the resin outside it, negative inside, 0 if it is straight
    double contact_angle_deg, capillary_height_mm;
} dv_meniscus_corner;

enum { DV_PROFILE_POINTS = 257 };

typedef struct dv_meniscus_profile {
    int case_number; // 1 free at both ends, 2 pinned at the wall's edge, 3 at the floor's edge, 4 at both
    double wall_reach_mm, floor_reach_mm;
    double wall_slope_deg, floor_slope_deg; // of the surface at its two ends, from the horizontal
    double area_mm2;                        // of the section
    double capillary_length_mm;
    double points_mm[DV_PROFILE_POINTS][2]; // x from the wall and y above the floor, from the wall outward
} dv_meniscus_profile;

// A straight wall, with the resin of the settings.
DV_API dv_meniscus_corner dv_meniscus_corner_of(const dv_settings *settings, double wall_mm, double floor_mm);

// Takes about a millisecond. Refuses lengths that are not from 1e-4 to 1e6 mm, and angles not from 0 to 89.
DV_API bool dv_calc_meniscus(dv_meniscus_corner corner, dv_meniscus_profile *profile, dv_error *error);

// Between the points; 0 beyond the last.
DV_API double dv_meniscus_profile_height_mm(const dv_meniscus_profile *profile, double x_mm);
