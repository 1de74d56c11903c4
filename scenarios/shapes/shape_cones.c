// A field of 40 x 10 cones on a plate: 300 um wide at the foot, 50 um at the tip, 1 mm high, 600 um apart.
#include "shapes.h"

SHAPE(cones) {
    add_box(out, (dv_point){0, 0, 0}, (dv_point){24, 6, 0.2});
    for (int across = 0; across < 40; across++) {
        for (int up = 0; up < 10; up++) {
            add_cone(out, (dv_point){0.3 + 0.6 * across, 0.3 + 0.6 * up, 0.2}, 0.15, 0.025, 1, 48);
        }
    }
}
