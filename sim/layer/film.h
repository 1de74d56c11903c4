// The film under a whole layer: region by region, as totals or at given places.
#pragma once

#include "layer/patch.h"

// A refinement of 1 is the usual one. `patch` is only memory to work in.
bool dv_film_solve(dv_patch *patch, const dv_outline *outline, double refinement, dv_film *film,
                   dv_error *error);

// In pixel edges, place (i, j) is origin + i * along + j * across; each is a column and a row.
typedef struct dv_places {
    double origin[2], along[2], across[2];
    int count, lines;
} dv_places;

// Writes phi in mm2, line by line, at the places inside the outline. It leaves the others alone.
bool dv_film_sample(dv_patch *patch, const dv_outline *outline, const dv_places *places, float *phi_mm2,
                    dv_error *error);
