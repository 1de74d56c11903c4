// Resin flowing into the thin gap between a part and the window.
#pragma once

// A measured maximum fillable distance (MFD), and the conditions that it was measured under.
typedef struct dv_mfd {
    double distance_mm, speed_mm_s, viscosity_pa_s;
} dv_mfd;

// The MFD at another rise speed and viscosity: the suction is the same where mu * V * MFD^2 is.
double dv_mfd_mm(dv_mfd measured, double speed_mm_s, double viscosity_pa_s);

// The rise speed at which the MFD is `distance_mm`.
double dv_mfd_speed_mm_s(dv_mfd measured, double distance_mm, double viscosity_pa_s);

// The film's potential phi solves laplace(phi) = -1 under the part, and is 0 on its outline. Resin starves
// where phi passes its peak under the largest square that fills.
double dv_starving_phi_mm2(double mfd_mm);

// The inverse: half the side of the square whose phi peaks at that value.
double dv_square_fill_mm(double peak_phi_mm2);

// In a gap that opens at a speed, between rigid faces. Q is the integral of phi.
double dv_film_suction_kpa(double phi_mm2, double viscosity_pa_s, double speed_mm_s, double gap_mm);
double dv_film_force_n(double q_mm4, double viscosity_pa_s, double speed_mm_s, double gap_mm);
