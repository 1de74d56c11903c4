// A hollow capsule 12 mm wide and 11 mm high, with walls of 1 mm and a conical roof.
#include "shapes.h"

SHAPE(hollow) {
    const outline_point axis = {8, 8};
    const profile_point outside[] = {{0, 0}, {6, 0}, {6, 6}, {1, 11}, {0, 11}};
    const profile_point inside[] = {{0, 1}, {5, 1}, {5, 5.6}, {0.6, 10}, {0, 10}};
    add_revolved(out, axis, outside, DV_COUNT(outside), 96);
    out->hollow = true;
    add_revolved(out, axis, inside, DV_COUNT(inside), 96);
}
