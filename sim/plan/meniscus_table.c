#include "plan/meniscus_table.h"

#include <math.h>

// Floors shrink by 6 % from one slot to the next; slot 0 is the endless one. A curve is stretched to the
// floor that was asked for, so only its sag is rounded. Bends are 1/40 of 1/lc apart near 0, and wider
// beyond.
enum { FLOOR_SLOTS = 128, BEND_SLOTS_A_SIDE = 30 };
static const double FLOOR_STEP = 0.06, BEND_STEP = 0.1, BEND_UNIT = 0.25, LONGEST_FLOOR_LC = 5;

// Inside a round wall, a floor is taken to end this share of the way to the axis at most.
static const double MOST_OF_RADIUS = 0.7;

struct dv_meniscus_page {
    double wall_mm;
    int curves[2 * BEND_SLOTS_A_SIDE + 1][FLOOR_SLOTS]; // each an index plus one, or 0
};

static struct dv_meniscus_page *page_of(dv_meniscus_table *table, double wall_mm, dv_error *error) {
    for (size_t i = 0; i < table->pages.count; i++) {
        if (fabs(table->pages.items[i].wall_mm - wall_mm) < 1e-5) {
            return &table->pages.items[i];
        }
    }
    return dv_push(&table->pages, error, (struct dv_meniscus_page){.wall_mm = wall_mm})
               ? &table->pages.items[table->pages.count - 1]
               : NULL;
}

static bool fetch(dv_meniscus_table *table, int *slot, dv_corner corner, dv_meniscus_curve *curve,
                  dv_error *error) {
    if (*slot > 0) {
        *curve = table->curves.items[*slot - 1];
        return true;
    }
    dv_meniscus meniscus;
    corner.bend_per_mm = fmax(corner.bend_per_mm, -MOST_OF_RADIUS / corner.floor_mm);
    if (!dv_meniscus_solve(table->wetting, corner, &meniscus)) {
        return dv_fail(error, "out of memory");
    }
    const double reach_mm = fmin(meniscus.points[DV_MENISCUS_POINTS - 1].x_mm, corner.floor_mm);
    *curve = (dv_meniscus_curve){.reach_mm = (float)reach_mm,
                                 .wall_slope_deg = (float)meniscus.wall_slope_deg,
                                 .floor_slope_deg = (float)meniscus.floor_slope_deg};
    for (int i = 0; i < DV_CURVE_SEGMENTS; i++) {
        curve->heights_mm[i] = (float)dv_meniscus_height_mm(&meniscus, reach_mm * i / DV_CURVE_SEGMENTS);
    }
    *slot = (int)table->curves.count + 1;
    return dv_push(&table->curves, error, *curve);
}

bool dv_meniscus_table_get(dv_meniscus_table *table, dv_corner corner, dv_meniscus_curve *curve,
                           dv_error *error) {
    struct dv_meniscus_page *page = page_of(table, corner.wall_mm, error);
    if (!page) {
        return false;
    }
    const double lc_mm = dv_capillary_length_mm(table->wetting);
    const int bend = dv_clamp_int((int)lround(asinh(corner.bend_per_mm * lc_mm / BEND_UNIT) / BEND_STEP),
                                  -BEND_SLOTS_A_SIDE, BEND_SLOTS_A_SIDE);
    const double bend_per_mm = BEND_UNIT * sinh(bend * BEND_STEP) / lc_mm;
    const double longest_mm =
        fmin(LONGEST_FLOOR_LC * lc_mm, bend < 0 ? -MOST_OF_RADIUS / bend_per_mm : INFINITY);
    int *slots = page->curves[BEND_SLOTS_A_SIDE + bend];
    if (!fetch(table, slots, (dv_corner){page->wall_mm, longest_mm, bend_per_mm}, curve, error)) {
        return false;
    }
    if (corner.floor_mm >= curve->reach_mm) {
        return true;
    }
    const double floor_mm = fmax(corner.floor_mm, 1e-6);
    const int slot = dv_min_int((int)lround(log(curve->reach_mm / floor_mm) / FLOOR_STEP), FLOOR_SLOTS - 1);
    const double rounded_mm = curve->reach_mm * exp(-slot * FLOOR_STEP);
    const bool done =
        fetch(table, slots + slot, (dv_corner){page->wall_mm, rounded_mm, bend_per_mm}, curve, error);
    curve->reach_mm = (float)floor_mm;
    return done;
}

void dv_meniscus_table_free(dv_meniscus_table *table) {
    free(table->pages.items);
    free(table->curves.items);
}

double dv_meniscus_curve_mm(const dv_meniscus_curve *curve, double x_mm) {
    const double along = x_mm / curve->reach_mm * DV_CURVE_SEGMENTS;
    const int segment = (int)fmin(fmax(along, 0), DV_CURVE_SEGMENTS - 1);
    const float *heights_mm = curve->heights_mm + segment;
    return heights_mm[0] + (along - segment) * (heights_mm[1] - heights_mm[0]);
}
