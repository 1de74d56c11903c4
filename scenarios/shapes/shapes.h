// A kit for the scenarios' meshes. The file shape_NAME.c defines SHAPE(NAME), and the build writes
// scenarios/generated/NAME.stl from it. Each call adds one closed shell, and shells that overlap unite.
#pragma once

#include "dryvat/part.h"

typedef struct shape {
    FILE *stream;
    unsigned triangles;
    // While this is set, shells face inward and make cavities. Each takes away one solid shell, and
    // three quarters of its surface must lie in solid shells or on them.
    bool hollow;
} shape;

#define SHAPE(name)                                                                                          \
    void shape_##name(shape *out);                                                                           \
    void shape_##name(shape *out)

typedef struct outline_point {
    double x_mm, y_mm;
} outline_point;

typedef struct profile_point {
    double radius_mm, z_mm;
} profile_point;

// Counter-clockwise, seen from outside.
void add_triangle(shape *out, dv_point a, dv_point b, dv_point c);

void add_box(shape *out, dv_point least, dv_point most);

// Turns a closed profile about an upright axis. Both ends at radius 0 make a solid, and a profile that stays
// off the axis a tube. The profile may run either way round.
void add_revolved(shape *out, outline_point axis, const profile_point *profile, size_t count, int sides);

// Upright, on the centre of its base. Equal radii make a cylinder.
void add_cone(shape *out, dv_point base, double base_radius_mm, double top_radius_mm, double height_mm,
              int sides);

// Extrudes an outline that does not cross itself, and may run either way round, along an axis. Along Z the
// outline is in X and Y; along Y it is in X and Z; along X it is in Y and Z.
typedef enum prism_axis { ALONG_X, ALONG_Y, ALONG_Z } prism_axis;
void add_prism(shape *out, const outline_point *outline, size_t count, prism_axis axis, double from_mm,
               double to_mm);
