// The resin film under a layer, as far as the layer's shape decides it: phi solves laplace(phi) = -1 in
// the outline, and is 0 on it.
#pragma once

enum { DV_FILM_LEVELS = 16 };
typedef struct dv_film {
    double peak_mm2, peak_column, peak_row; // the place in pixel edges
    double peak_pitch_mm;                   // of the lattice that found it
    double q_mm4;                           // the integral of phi
    float area_above_mm2[DV_FILM_LEVELS];   // where phi passes 0, 1/16 ... 15/16 of the peak
} dv_film;

// Where phi passes a value.
double dv_film_area_above_mm2(const dv_film *film, double phi_mm2);

// Adds `weight` copies of a film that lies elsewhere. The higher peak stands, whatever the weight.
void dv_film_add(dv_film *total, const dv_film *part, double weight);
