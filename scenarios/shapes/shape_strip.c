// One layer, 19 images of the hopping-light printer long and one wide.
#include "shapes.h"

SHAPE(strip) {
    add_box(out, (dv_point){0, 0, 0}, (dv_point){205.2, 19.2, 0.1});
}
