#include "models/refill.h"

#include <math.h>

// The peak of phi under a square of side 1, from its Fourier series.
static const double UNIT_SQUARE_PEAK = 0.0736713533;

double dv_mfd_mm(dv_mfd measured, double speed_mm_s, double viscosity_pa_s) {
    return measured.distance_mm *
           sqrt(measured.speed_mm_s / speed_mm_s * (measured.viscosity_pa_s / viscosity_pa_s));
}

double dv_mfd_speed_mm_s(dv_mfd measured, double distance_mm, double viscosity_pa_s) {
    const double ratio = measured.distance_mm / distance_mm;
    return measured.speed_mm_s * ratio * ratio * (measured.viscosity_pa_s / viscosity_pa_s);
}

double dv_starving_phi_mm2(double mfd_mm) {
    return UNIT_SQUARE_PEAK * 4 * mfd_mm * mfd_mm;
}

double dv_square_fill_mm(double peak_phi_mm2) {
    return sqrt(peak_phi_mm2 / UNIT_SQUARE_PEAK) / 2;
}

static double pascals_per_mm2(double viscosity_pa_s, double speed_mm_s, double gap_mm) {
    return 12 * viscosity_pa_s * speed_mm_s / (gap_mm * gap_mm * gap_mm);
}

double dv_film_suction_kpa(double phi_mm2, double viscosity_pa_s, double speed_mm_s, double gap_mm) {
    return 1e-3 * phi_mm2 * pascals_per_mm2(viscosity_pa_s, speed_mm_s, gap_mm);
}

double dv_film_force_n(double q_mm4, double viscosity_pa_s, double speed_mm_s, double gap_mm) {
    return 1e-6 * q_mm4 * pascals_per_mm2(viscosity_pa_s, speed_mm_s, gap_mm);
}
