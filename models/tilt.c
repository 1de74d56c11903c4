#include "models/tilt.h"

#include <math.h>

static const double RADIANS_A_DEGREE = M_PI / 180;

// A steeper beam would miss the vat. The bound keeps the results finite.
static const double STEEPEST_DEG = 89;

static double radians(double tilt_deg) {
    return fmin(fmax(tilt_deg, -STEEPEST_DEG), STEEPEST_DEG) * RADIANS_A_DEGREE;
}

double dv_tilt_exact_ratio_deg_mm(double distance_mm) {
    return -1 / (2 * distance_mm * RADIANS_A_DEGREE);
}

double dv_tilt_shift_mm(double distance_mm, double tilt_deg) {
    return distance_mm * tan(radians(tilt_deg));
}

double dv_tilt_for_shift_deg(double distance_mm, double shift_mm) {
    return atan(shift_mm / distance_mm) / RADIANS_A_DEGREE;
}

double dv_tilt_size_error_um(dv_beam beam, double tilt_deg) {
    return 1000 * beam.length_mm * (1 / cos(radians(tilt_deg)) - 1);
}

typedef struct corner {
    double along_mm, across_mm;
} corner;

// Where the ray to a leading corner lands, from the image's centre.
static corner corner_at(dv_beam beam, double tilt_deg) {
    const double cosine = cos(radians(tilt_deg));
    const double sine = sin(radians(tilt_deg));
    const double stretch = beam.distance_mm / (beam.distance_mm * cosine - beam.length_mm / 2 * sine);
    return (corner){stretch * (beam.length_mm / 2 * cosine + beam.distance_mm * sine) -
                        dv_tilt_shift_mm(beam.distance_mm, tilt_deg),
                    stretch * beam.width_mm / 2};
}

double dv_tilt_fan_size_error_um(dv_beam beam, double tilt_deg) {
    return 1000 * (corner_at(beam, tilt_deg).along_mm + corner_at(beam, -tilt_deg).along_mm - beam.length_mm);
}

double dv_tilt_keystone_um(dv_beam beam, double tilt_deg) {
    const corner first = corner_at(beam, -tilt_deg);
    const corner last = corner_at(beam, tilt_deg);
    return 1000 * hypot(last.along_mm - first.along_mm, last.across_mm - first.across_mm);
}

static double path_mm(dv_beam beam, double shift_mm) {
    const double along_mm = beam.length_mm / 2 + shift_mm;
    return sqrt(beam.width_mm * beam.width_mm / 4 + along_mm * along_mm +
                beam.distance_mm * beam.distance_mm);
}

double dv_tilt_focus_error_um(dv_beam beam, double tilt_deg) {
    return 1000 * (path_mm(beam, dv_tilt_shift_mm(beam.distance_mm, fabs(tilt_deg))) - path_mm(beam, 0));
}

double dv_tilt_marching_for_mm(dv_beam beam, double focus_error_um) {
    const double error_mm = focus_error_um / 1000;
    const double growth_mm2 = error_mm * (2 * path_mm(beam, 0) + error_mm);
    return sqrt(beam.length_mm * beam.length_mm + 4 * growth_mm2) - beam.length_mm;
}

double dv_tilt_depth_of_focus_um(double distance_mm, double lens_diameter_mm, double confusion_um) {
    return 2 * confusion_um * distance_mm / lens_diameter_mm;
}
