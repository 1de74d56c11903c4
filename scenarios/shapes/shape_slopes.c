// Three up-facing faces side by side, each 4 mm wide on a base of 0.5 mm: a straight one of 30 degrees from
// Y = 0, a concave one from Y = 6 and a convex one from Y = 12. They rise 3 mm along X, to a flat top.
#include "shapes.h"

#include <math.h>

enum { ARC_POINTS = 49 };
static const double BASE_MM = 0.5, RISE_MM = 3, BACK_MM = 6.5;

// An arc whose slope turns from one angle to another.
static void add_face(shape *out, double y_mm, double from_deg, double to_deg) {
    const double from_rad = from_deg * M_PI / 180;
    const double to_rad = to_deg * M_PI / 180;
    const double radius_mm = RISE_MM / (cos(from_rad) - cos(to_rad));
    outline_point outline[ARC_POINTS + 3] = {{BACK_MM, BASE_MM + RISE_MM}, {BACK_MM, 0}, {0, 0}};
    for (int i = 0; i < ARC_POINTS; i++) {
        const double slope_rad = from_rad + (to_rad - from_rad) * i / (ARC_POINTS - 1);
        outline[3 + i] = (outline_point){radius_mm * (sin(slope_rad) - sin(from_rad)),
                                         BASE_MM + radius_mm * (cos(from_rad) - cos(slope_rad))};
    }
    add_prism(out, outline, DV_COUNT(outline), ALONG_Y, y_mm, y_mm + 4);
}

SHAPE(slopes) {
    const outline_point straight[] = {{0, 0},
                                      {BACK_MM, 0},
                                      {BACK_MM, BASE_MM + RISE_MM},
                                      {RISE_MM * sqrt(3), BASE_MM + RISE_MM},
                                      {0, BASE_MM}};
    add_prism(out, straight, DV_COUNT(straight), ALONG_Y, 0, 4);
    add_face(out, 6, 25, 50);
    add_face(out, 12, 50, 25);
}
