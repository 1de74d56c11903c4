// A bracket 4 mm wide. Its underside leaves the post at X = 2, Z = 2.5 and rises 1 in 5 to X = 12.
#include "shapes.h"

SHAPE(overhang) {
    const outline_point outline[] = {{0, 0}, {2, 0}, {2, 2.5}, {12, 4.5}, {12, 7}, {0, 7}};
    add_prism(out, outline, DV_COUNT(outline), ALONG_Y, 0, 4);
}
