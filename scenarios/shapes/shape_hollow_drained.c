// The hollow capsule, with a drain 1.5 mm wide and high through the foot of its wall.
#include "shapes.h"

void shape_hollow(shape *out);

SHAPE(hollow_drained) {
    shape_hollow(out);
    out->hollow = true;
    add_box(out, (dv_point){12, 7.25, 1}, (dv_point){14, 8.75, 2.5});
}
