// A lantern 26 mm wide and 25 mm high: a foot of 3 mm, twelve bars and a rim.
#include "shapes.h"

#include <math.h>

SHAPE(lamp) {
    add_cone(out, (dv_point){14, 14, 0}, 13, 12, 3, 96);
    for (int i = 0; i < 12; i++) {
        add_cone(out, (dv_point){14 + 10.5 * cos(i * M_PI / 6), 14 + 10.5 * sin(i * M_PI / 6), 3}, 1, 1.4, 19,
                 24);
    }
    const profile_point rim[] = {{9, 22}, {12, 22}, {11.5, 25}, {9.5, 25}};
    add_revolved(out, (outline_point){14, 14}, rim, DV_COUNT(rim), 96);
}
