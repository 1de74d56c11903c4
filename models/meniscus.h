// The liquid that stays in the corner of a wall and a floor, by the Young-Laplace equation. The pressure is
// ambient at the floor's height, so the surface's curvature is y / lc^2.
#pragma once

#include <stdbool.h>

typedef struct dv_wetting {
    double contact_angle_deg;   // from 0, and below 90
    double capillary_height_mm; // how high the liquid climbs a tall, straight wall
} dv_wetting;

typedef struct dv_corner {
    double wall_mm, floor_mm; // positive
    double bend_per_mm; // 1 / radius outside a round wall, -1 / radius inside one, 0 along a straight one
} dv_corner;

typedef struct dv_meniscus_point {
    double x_mm, y_mm; // from the wall, and above the floor
} dv_meniscus_point;

// Straight lines between this many points stay within a few ten-thousandths of lc of the curve.
enum { DV_MENISCUS_POINTS = 257 };

typedef struct dv_meniscus {
    int case_number; // 1 free at both ends, 2 pinned at the wall's edge, 3 at the floor's edge, 4 at both
    double wall_slope_deg, floor_slope_deg; // of the surface at its two ends, from the horizontal
    // From the wall outward. Inside a round wall the liquid may close over the middle, and end above the
    // floor.
    dv_meniscus_point points[DV_MENISCUS_POINTS];
} dv_meniscus;

double dv_capillary_length_mm(dv_wetting wetting);

// False if memory runs out.
bool dv_meniscus_solve(dv_wetting wetting, dv_corner corner, dv_meniscus *meniscus);

// 0 beyond the last point.
double dv_meniscus_height_mm(const dv_meniscus *meniscus, double x_mm);

// Of its section.
double dv_meniscus_area_mm2(const dv_meniscus *meniscus);
