// A terraced snowflake 52 mm across, with rows of 300 um pins. It encloses nothing, so it traps no resin.
#include "shapes.h"

#include <math.h>

enum { ARMS = 6, PINS = 12 };

static const outline_point CENTRE = {26, 26};

// `along_mm` from a point at that angle, and `aside_mm` to the left of there.
static outline_point from(outline_point start, double turns, double along_mm, double aside_mm) {
    const double cosine = cos(2 * M_PI * turns);
    const double sine = sin(2 * M_PI * turns);
    return (outline_point){start.x_mm + along_mm * cosine - aside_mm * sine,
                           start.y_mm + along_mm * sine + aside_mm * cosine};
}

// A bar with a pointed end.
static void add_blade(shape *out, outline_point root, double turns, double length_mm, double width_mm,
                      double height_mm) {
    const double half_mm = width_mm / 2;
    const outline_point outline[] = {
        from(root, turns, 0, -half_mm), from(root, turns, length_mm - width_mm, -half_mm),
        from(root, turns, length_mm, 0), from(root, turns, length_mm - width_mm, half_mm),
        from(root, turns, 0, half_mm)};
    add_prism(out, outline, DV_COUNT(outline), ALONG_Z, 0, height_mm);
}

static void add_arm(shape *out, double turns) {
    static const struct {
        double at_mm, length_mm;
    } twigs[] = {{8.5, 5.5}, {12.5, 8.5}, {16.5, 7}, {20.5, 4}};
    add_blade(out, CENTRE, turns, 26, 2, 1.2);
    for (size_t i = 0; i < DV_COUNT(twigs); i++) {
        const outline_point root = from(CENTRE, turns, twigs[i].at_mm, 0);
        add_blade(out, root, turns + 1.0 / ARMS, twigs[i].length_mm, 1.3, 1);
        add_blade(out, root, turns - 1.0 / ARMS, twigs[i].length_mm, 1.3, 1);
    }
    for (int i = 0; i < PINS; i++) {
        const outline_point foot = from(CENTRE, turns, 6.5 + 1.5 * i, 0);
        add_cone(out, (dv_point){foot.x_mm, foot.y_mm, 1.2}, 0.15, 0.15, 0.3, 32);
    }
    add_blade(out, CENTRE, turns, 5, 2, 1.8);
}

SHAPE(hopping_demo) {
    for (int arm = 0; arm < ARMS; arm++) {
        add_arm(out, (double)arm / ARMS);
    }
    add_cone(out, (dv_point){CENTRE.x_mm, CENTRE.y_mm, 0}, 4, 4, 1.5, ARMS);
}
