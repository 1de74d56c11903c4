// 55 x 5 round pillars, 250 um wide, 250 um apart and 0.5 mm high. The first stands at X = Y = 0.5 mm.
#include "shapes.h"

SHAPE(pillars) {
    for (int row = 1; row <= 5; row++) {
        for (int column = 1; column <= 55; column++) {
            add_cone(out, (dv_point){0.5 * column, 0.5 * row, 0}, 0.125, 0.125, 0.5, 32);
        }
    }
}
