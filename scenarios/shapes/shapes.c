#include "shapes.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

enum { MOST_OUTLINE_POINTS = 4096 };

void add_triangle(shape *out, dv_point a, dv_point b, dv_point c) {
    const dv_point second = out->hollow ? c : b;
    const dv_point third = out->hollow ? b : c;
    const dv_point u = {second.x_mm - a.x_mm, second.y_mm - a.y_mm, second.z_mm - a.z_mm};
    const dv_point v = {third.x_mm - a.x_mm, third.y_mm - a.y_mm, third.z_mm - a.z_mm};
    const dv_point normal = {u.y_mm * v.z_mm - u.z_mm * v.y_mm, u.z_mm * v.x_mm - u.x_mm * v.z_mm,
                             u.x_mm * v.y_mm - u.y_mm * v.x_mm};
    const double length = hypot(hypot(normal.x_mm, normal.y_mm), normal.z_mm);
    if (length == 0) {
        return;
    }
    const dv_point points[] = {
        {normal.x_mm / length, normal.y_mm / length, normal.z_mm / length}, a, second, third};
    uint8_t record[50] = {0};
    for (size_t i = 0; i < DV_COUNT(points); i++) {
        const float values[] = {(float)points[i].x_mm, (float)points[i].y_mm, (float)points[i].z_mm};
        uint32_t words[3];
        memcpy(words, values, sizeof words);
        for (size_t byte = 0; byte < sizeof words; byte++) {
            record[i * sizeof words + byte] = (uint8_t)(words[byte / 4] >> 8 * (byte % 4));
        }
    }
    fwrite(record, sizeof record, 1, out->stream);
    out->triangles++;
}

static void add_facing(shape *out, bool reversed, dv_point a, dv_point b, dv_point c) {
    add_triangle(out, a, reversed ? c : b, reversed ? b : c);
}

void add_box(shape *out, dv_point least, dv_point most) {
    const outline_point outline[] = {
        {least.x_mm, least.y_mm}, {most.x_mm, least.y_mm}, {most.x_mm, most.y_mm}, {least.x_mm, most.y_mm}};
    add_prism(out, outline, DV_COUNT(outline), ALONG_Z, least.z_mm, most.z_mm);
}

static dv_point turned(outline_point axis, profile_point point, int side, int sides) {
    const double angle = 2 * M_PI * (side % sides) / sides;
    return (dv_point){axis.x_mm + point.radius_mm * cos(angle), axis.y_mm + point.radius_mm * sin(angle),
                      point.z_mm};
}

void add_revolved(shape *out, outline_point axis, const profile_point *profile, size_t count, int sides) {
    double area = 0;
    for (size_t i = 0; i < count; i++) {
        const profile_point next = profile[(i + 1) % count];
        area += profile[i].radius_mm * next.z_mm - next.radius_mm * profile[i].z_mm;
    }
    for (size_t i = 0; i < count; i++) {
        const profile_point next = profile[(i + 1) % count];
        for (int side = 0; side < sides; side++) {
            const dv_point start = turned(axis, profile[i], side, sides);
            const dv_point across = turned(axis, next, side + 1, sides);
            add_facing(out, area < 0, start, turned(axis, profile[i], side + 1, sides), across);
            add_facing(out, area < 0, start, across, turned(axis, next, side, sides));
        }
    }
}

void add_cone(shape *out, dv_point base, double base_radius_mm, double top_radius_mm, double height_mm,
              int sides) {
    const double top_mm = base.z_mm + height_mm;
    const profile_point profile[] = {
        {0, base.z_mm}, {base_radius_mm, base.z_mm}, {top_radius_mm, top_mm}, {0, top_mm}};
    add_revolved(out, (outline_point){base.x_mm, base.y_mm}, profile, DV_COUNT(profile), sides);
}

static dv_point placed(outline_point point, prism_axis axis, double along_mm) {
    return axis == ALONG_X   ? (dv_point){along_mm, point.x_mm, point.y_mm}
           : axis == ALONG_Y ? (dv_point){point.x_mm, along_mm, point.y_mm}
                             : (dv_point){point.x_mm, point.y_mm, along_mm};
}

static double left_turn(outline_point a, outline_point b, outline_point c) {
    return (b.x_mm - a.x_mm) * (c.y_mm - a.y_mm) - (b.y_mm - a.y_mm) * (c.x_mm - a.x_mm);
}

// Whether corner `at` of a counter-clockwise outline can be cut off.
static bool is_ear(const outline_point *points, size_t count, size_t at) {
    const outline_point a = points[(at + count - 1) % count];
    const outline_point b = points[at];
    const outline_point c = points[(at + 1) % count];
    bool is_free = left_turn(a, b, c) > 0;
    for (size_t i = 2; is_free && i < count - 1; i++) {
        const outline_point other = points[(at + i) % count];
        is_free = left_turn(a, b, other) < 0 || left_turn(b, c, other) < 0 || left_turn(c, a, other) < 0;
    }
    return is_free;
}

void add_prism(shape *out, const outline_point *outline, size_t count, prism_axis axis, double from_mm,
               double to_mm) {
    static outline_point points[MOST_OUTLINE_POINTS];
    count = count < MOST_OUTLINE_POINTS ? count : MOST_OUTLINE_POINTS;
    double area = 0;
    for (size_t i = 0; i < count; i++) {
        area += left_turn(outline[0], outline[i], outline[(i + 1) % count]);
    }
    for (size_t i = 0; i < count; i++) {
        points[i] = outline[area < 0 ? count - 1 - i : i];
    }
    const bool mirrored = (axis == ALONG_Y) != (to_mm < from_mm);
    for (size_t i = 0; i < count; i++) {
        const dv_point start = placed(points[i], axis, from_mm);
        const dv_point across = placed(points[(i + 1) % count], axis, to_mm);
        add_facing(out, mirrored, start, placed(points[(i + 1) % count], axis, from_mm), across);
        add_facing(out, mirrored, start, across, placed(points[i], axis, to_mm));
    }
    for (; count >= 3; count--) {
        size_t ear = 0;
        while (ear + 1 < count && !is_ear(points, count, ear)) {
            ear++;
        }
        for (int cap = 0; cap < 2; cap++) {
            const double along_mm = cap ? to_mm : from_mm;
            add_facing(out, mirrored == cap, placed(points[(ear + count - 1) % count], axis, along_mm),
                       placed(points[ear], axis, along_mm),
                       placed(points[(ear + 1) % count], axis, along_mm));
        }
        memmove(points + ear, points + ear + 1, (count - ear - 1) * sizeof *points);
    }
}
