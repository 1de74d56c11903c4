// Menisci for the many corners of a real part: each is solved once, for a floor and a bend that are rounded.
#pragma once

#include "models/meniscus.h"
#include "setup/settings.h"

enum { DV_CURVE_SEGMENTS = 48 };

typedef struct dv_meniscus_curve {
    float reach_mm;
    float wall_slope_deg, floor_slope_deg;
    float heights_mm[DV_CURVE_SEGMENTS + 1]; // evenly from the wall to the reach
} dv_meniscus_curve;

// For one thread. Starts zeroed but for the wetting.
typedef struct dv_meniscus_table {
    dv_wetting wetting;
    DV_ARRAY(struct dv_meniscus_page) pages; // one for each wall
    DV_ARRAY(dv_meniscus_curve) curves;
} dv_meniscus_table;

static inline dv_wetting dv_settings_wetting(const dv_settings *settings) {
    return (dv_wetting){settings->resin_contact_angle_deg, settings->resin_capillary_height_mm};
}

// The floor may be infinite.
bool dv_meniscus_table_get(dv_meniscus_table *table, dv_corner corner, dv_meniscus_curve *curve,
                           dv_error *error);
void dv_meniscus_table_free(dv_meniscus_table *table);

// It goes on straight past both ends, so it is negative beyond the reach.
double dv_meniscus_curve_mm(const dv_meniscus_curve *curve, double x_mm);
