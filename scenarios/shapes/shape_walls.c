// A test coupon two strips wide: walls 100 um thick and 300 um high, on a plate of 12 x 24 mm. Six run along
// Y through the seam, and six along X.
#include "shapes.h"

SHAPE(walls) {
    add_box(out, (dv_point){0, 0, 0}, (dv_point){12, 24, 0.2});
    for (int i = 1; i <= 6; i++) {
        add_box(out, (dv_point){i, 1, 0.2}, (dv_point){i + 0.1, 23, 0.5});
        add_box(out, (dv_point){7, 3 * i, 0.2}, (dv_point){11, 3 * i + 0.1, 0.5});
    }
}
