// A plate of 200 x 60 x 4 mm under a grid of walls that are 100 um thick, 300 um apart and 300 um high.
#include "shapes.h"

SHAPE(microgrid) {
    add_box(out, (dv_point){0, 0, 0}, (dv_point){200, 60, 4});
    for (int i = 0; i < 500; i++) {
        add_box(out, (dv_point){0.4 * i, 0, 4}, (dv_point){0.4 * i + 0.1, 60, 4.3});
    }
    for (int i = 0; i < 150; i++) {
        add_box(out, (dv_point){0, 0.4 * i, 4}, (dv_point){200, 0.4 * i + 0.1, 4.3});
    }
}
