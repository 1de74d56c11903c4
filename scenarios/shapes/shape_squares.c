// Squares of 10, 9, 8, 7, 6 and 5 mm on top of each other, each 1 mm high.
#include "shapes.h"

SHAPE(squares) {
    for (int step = 0; step < 6; step++) {
        const double half_mm = (10 - step) / 2.0;
        add_box(out, (dv_point){6 - half_mm, 6 - half_mm, step},
                (dv_point){6 + half_mm, 6 + half_mm, step + 1});
    }
}
