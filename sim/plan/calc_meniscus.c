// The meniscus model on its own.
#include "dryvat/meniscus.h"

#include "models/meniscus.h"
#include "setup/settings.h"

#include <math.h>
#include <string.h>

_Static_assert(sizeof((dv_meniscus_profile *)0)->points_mm == sizeof((dv_meniscus *)0)->points,
               "the profile's points are the model's");

dv_meniscus_corner dv_meniscus_corner_of(const dv_settings *settings, double wall_mm, double floor_mm) {
    return (dv_meniscus_corner){wall_mm, floor_mm, 0, settings->resin_contact_angle_deg,
                                settings->resin_capillary_height_mm};
}

static bool check_length(const char *name, double length_mm, dv_error *error) {
    return (length_mm >= 1e-4 && length_mm <= 1e6) ||
           dv_fail(error, "a %s of %g mm is not from 0.0001 to 1000000 mm", name, length_mm);
}

bool dv_calc_meniscus(dv_meniscus_corner corner, dv_meniscus_profile *profile, dv_error *error) {
    const dv_wetting wetting = {corner.contact_angle_deg, corner.capillary_height_mm};
    const double bend_per_mm = corner.radius_mm == 0 ? 0 : 1 / corner.radius_mm;
    dv_meniscus meniscus;
    if (!check_length("wall", corner.wall_mm, error) || !check_length("floor", corner.floor_mm, error) ||
        !check_length("capillary height", corner.capillary_height_mm, error) ||
        (corner.radius_mm != 0 && !check_length("radius", fabs(corner.radius_mm), error))) {
        return false;
    }
    if (!(corner.contact_angle_deg >= 0 && corner.contact_angle_deg <= 89)) {
        return dv_fail(error, "a contact angle of %g deg is not from 0 to 89", corner.contact_angle_deg);
    }
    if (!dv_meniscus_solve(wetting, (dv_corner){corner.wall_mm, corner.floor_mm, bend_per_mm}, &meniscus)) {
        return dv_fail(error, "out of memory");
    }
    *profile = (dv_meniscus_profile){.case_number = meniscus.case_number,
                                     .wall_reach_mm = meniscus.points[0].y_mm,
                                     .floor_reach_mm = meniscus.points[DV_MENISCUS_POINTS - 1].x_mm,
                                     .wall_slope_deg = meniscus.wall_slope_deg,
                                     .floor_slope_deg = meniscus.floor_slope_deg,
                                     .area_mm2 = dv_meniscus_area_mm2(&meniscus),
                                     .capillary_length_mm = dv_capillary_length_mm(wetting)};
    memcpy(profile->points_mm, meniscus.points, sizeof meniscus.points);
    return true;
}

double dv_meniscus_profile_height_mm(const dv_meniscus_profile *profile, double x_mm) {
    dv_meniscus meniscus;
    memcpy(meniscus.points, profile->points_mm, sizeof meniscus.points);
    return dv_meniscus_height_mm(&meniscus, x_mm);
}
