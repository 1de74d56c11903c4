// A gear 48 mm across with five spokes, a stepped hub, and a ring of small cones on its rim.
#include "shapes.h"

#include <math.h>

enum { TEETH = 24, SPOKES = 5, CONES = 48 };

static const outline_point AXIS = {24, 24};

// `along_mm` from the axis at that angle, and `aside_mm` to the left of there.
static outline_point at(double turns, double along_mm, double aside_mm) {
    const double cosine = cos(2 * M_PI * turns);
    const double sine = sin(2 * M_PI * turns);
    return (outline_point){AXIS.x_mm + along_mm * cosine - aside_mm * sine,
                           AXIS.y_mm + along_mm * sine + aside_mm * cosine};
}

static void add_ray(shape *out, double turns, const double along_mm[2], const double width_mm[2],
                    double height_mm) {
    const outline_point outline[] = {
        at(turns, along_mm[0], -width_mm[0] / 2), at(turns, along_mm[1], -width_mm[1] / 2),
        at(turns, along_mm[1], width_mm[1] / 2), at(turns, along_mm[0], width_mm[0] / 2)};
    add_prism(out, outline, DV_COUNT(outline), ALONG_Z, 0, height_mm);
}

SHAPE(hopping_demo) {
    const profile_point rim[] = {{17, 0}, {20.5, 0}, {20.5, 1}, {17, 1}};
    const profile_point hub[] = {{2.5, 0}, {6.5, 0}, {6.5, 1}, {4.5, 1}, {4.5, 2}, {2.5, 2}};
    add_revolved(out, AXIS, rim, DV_COUNT(rim), 192);
    add_revolved(out, AXIS, hub, DV_COUNT(hub), 96);
    for (int i = 0; i < TEETH; i++) {
        add_ray(out, (double)i / TEETH, (double[]){20, 24}, (double[]){3.4, 1.4}, 1);
    }
    for (int i = 0; i < SPOKES; i++) {
        add_ray(out, 0.25 + (double)i / SPOKES, (double[]){6, 17.5}, (double[]){3.2, 2}, 1);
    }
    for (int i = 0; i < CONES; i++) {
        const outline_point foot = at((double)i / CONES, 18.75, 0);
        add_cone(out, (dv_point){foot.x_mm, foot.y_mm, 1}, 0.5, 0.15, 0.6, 32);
    }
}
