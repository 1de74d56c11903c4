// A six-sided tower 45 mm high: three solid storeys, each under an open one of six columns or a spire.
#include "shapes.h"

#include <math.h>

static void add_columns(shape *out, double circle_mm, double from_mm, double to_mm) {
    for (int i = 0; i < 6; i++) {
        const dv_point base = {13 + circle_mm * cos(i * M_PI / 3), 13 + circle_mm * sin(i * M_PI / 3),
                               from_mm};
        add_cone(out, base, 1, 1, to_mm - from_mm, 24);
    }
}

SHAPE(tower) {
    add_cone(out, (dv_point){13, 13, 0}, 12, 10, 6, 6);
    add_columns(out, 6.8, 6, 16);
    add_cone(out, (dv_point){13, 13, 16}, 8.5, 7, 5, 6);
    add_columns(out, 4, 21, 30);
    add_cone(out, (dv_point){13, 13, 30}, 5.5, 4.5, 4, 6);
    add_cone(out, (dv_point){13, 13, 34}, 2.4, 0.3, 11, 6);
}
