// From the plate up, each 1 mm high: a square of 30 mm, a disc of 20, a square and a disc of 15, a square
// of 10.
#include "shapes.h"

SHAPE(lifts) {
    add_box(out, (dv_point){0, 0, 0}, (dv_point){30, 30, 1});
    add_cone(out, (dv_point){15, 15, 1}, 10, 10, 1, 180);
    add_box(out, (dv_point){7.5, 7.5, 2}, (dv_point){22.5, 22.5, 3});
    add_cone(out, (dv_point){15, 15, 3}, 7.5, 7.5, 1, 180);
    add_box(out, (dv_point){10, 10, 4}, (dv_point){20, 20, 5});
}
