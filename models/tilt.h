// What it costs to hold an image still with a turning mirror (Xu, Mao et al. 2022, section 2).
#pragma once

// The projector's image on the resin, and its distance from the mirror.
typedef struct dv_beam {
    double length_mm; // along the scan
    double width_mm;
    double distance_mm;
} dv_beam;

// The mirror angle for each mm of stage travel that holds the image still. It is negative.
double dv_tilt_exact_ratio_deg_mm(double distance_mm);

// How far a tilt of the beam moves the image's centre, and the inverse. The beam turns twice as far as the
// mirror.
double dv_tilt_shift_mm(double distance_mm, double tilt_deg);
double dv_tilt_for_shift_deg(double distance_mm, double shift_mm);

// How much longer the image gets: for a parallel beam, and for rays that fan out from the mirror.
double dv_tilt_size_error_um(dv_beam beam, double tilt_deg);
double dv_tilt_fan_size_error_um(dv_beam beam, double tilt_deg);

// How far a corner moves against the centre while the beam swings from -tilt to +tilt.
double dv_tilt_keystone_um(dv_beam beam, double tilt_deg);

// How much longer the light's path to the far corner gets.
double dv_tilt_focus_error_um(dv_beam beam, double tilt_deg);

// The march at whose ends the focus error is this large.
double dv_tilt_marching_for_mm(dv_beam beam, double focus_error_um);

double dv_tilt_depth_of_focus_um(double distance_mm, double lens_diameter_mm, double confusion_um);
