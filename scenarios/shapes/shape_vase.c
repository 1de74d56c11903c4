// A vase 40 mm high and 22 mm wide, with a floor of 2 mm and a wall of 1.5 mm.
#include "shapes.h"

#include <math.h>

enum { STEPS = 20 };

static double outer_radius_mm(double z_mm) {
    return 8 + 3 * sin(z_mm / 6.5);
}

SHAPE(vase) {
    profile_point profile[2 * STEPS + 3] = {{0, 0}};
    size_t count = 1;
    for (int step = 0; step <= STEPS; step++) {
        profile[count++] = (profile_point){outer_radius_mm(2 * step), 2 * step};
    }
    for (int step = STEPS; step >= 1; step--) {
        profile[count++] = (profile_point){outer_radius_mm(2 * step) - 1.5, 2 * step};
    }
    profile[count++] = (profile_point){0, 2};
    add_revolved(out, (outline_point){12, 12}, profile, count, 96);
}
