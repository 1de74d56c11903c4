// A chip of 6.5 x 3 x 1.1 mm. Six channels, 0.4 mm wide and 1 mm apart, run through it along Y.
#include "shapes.h"

SHAPE(chip) {
    const double floor_mm = 0.2;
    const double heights_mm[] = {0.05, 0.1, 0.15, 0.2, 0.3, 0.4};
    add_box(out, (dv_point){0.25, 0, 0}, (dv_point){6.75, 3, 1.1});
    out->hollow = true;
    for (size_t i = 0; i < DV_COUNT(heights_mm); i++) {
        const double middle_mm = 1 + (double)i;
        add_box(out, (dv_point){middle_mm - 0.2, 0, floor_mm},
                (dv_point){middle_mm + 0.2, 3, floor_mm + heights_mm[i]});
    }
}
