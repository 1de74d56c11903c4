#include "plan/step_fit.h"

// A contour's bend is taken over this share of the capillary length to each side.
static const double BEND_SPAN_LC = 0.5;
static const double LONGEST_WALK_LC = 5, SAME_HEIGHT_MM = 1e-4, SHARPEST_BEND = 0.1;

// The pixels cannot draw a step whose floor is narrower than this.
static const double LEAST_FLOOR_PIXELS = 0.4;

typedef enum arrival { AT_HEIGHT, AT_EDGE, AT_FLAT, LOST } arrival;

typedef struct walker {
    double x_mm, y_mm;
    const dv_pillar *on;
    const dv_pillar *ahead; // a pixel farther on, or NULL
} walker;

static bool is_flat(const dv_pillar *pillar) {
    return dv_face_steepness(&pillar->faces[DV_TOPSIDE]) < DV_LEAST_STEEPNESS;
}

static int gray_under(const walker *at) {
    return at->on ? at->on->faces[DV_TOPSIDE].gray : 0;
}

// Along the side of a face, a stride may slip onto the silhouette or off the face. It then sidles back.
static walker stride(const dv_surface *surface, walker from, double x_mm, double y_mm) {
    static const int SIDLES[] = {0, 1, -1};
    walker best = {0};
    for (size_t i = 0; i < DV_COUNT(SIDLES) && gray_under(&best) < gray_under(&from); i++) {
        walker to = {from.x_mm + x_mm - SIDLES[i] * y_mm, from.y_mm + y_mm + SIDLES[i] * x_mm, NULL, NULL};
        to.on = dv_surface_follow(surface, DV_TOPSIDE, from.on, to.x_mm, to.y_mm);
        best = gray_under(&to) > gray_under(&best) ? to : best;
    }
    return best;
}

// `direction` is 1 uphill and -1 downhill.
static arrival walk(const dv_surface *surface, double to_mm, int direction, double longest_mm, walker *at) {
    const double stride_mm = dv_surface_pixel_mm(surface);
    for (int strides = 0; strides * stride_mm < longest_mm && !at->on->pooled; strides++) {
        const dv_face *face = &at->on->faces[DV_TOPSIDE];
        const double steepness = dv_face_steepness(face);
        const double x = face->slope[0] / steepness * direction;
        const double y = face->slope[1] / steepness * direction;
        const double left_mm =
            direction * (to_mm - dv_face_z_mm(surface, at->on, DV_TOPSIDE, at->x_mm, at->y_mm)) / steepness;
        if (left_mm <= stride_mm) {
            at->x_mm += fmax(left_mm, -stride_mm) * x;
            at->y_mm += fmax(left_mm, -stride_mm) * y;
            at->ahead = stride(surface, *at, stride_mm * x, stride_mm * y).on;
            return AT_HEIGHT;
        }
        const walker next = stride(surface, *at, stride_mm * x, stride_mm * y);
        at->ahead = next.on;
        if (!next.on || is_flat(next.on)) {
            at->x_mm += stride_mm / 2 * x;
            at->y_mm += stride_mm / 2 * y;
            return next.on ? AT_FLAT : AT_EDGE;
        }
        *at = next;
    }
    return LOST;
}

// From how far the face falls away to both sides, along its contour's tangent.
static double bend_per_mm(const dv_surface *surface, const dv_pillar *pillar, double span_mm) {
    const dv_face *face = &pillar->faces[DV_TOPSIDE];
    const double steepness = dv_face_steepness(face);
    double drop_mm = 2 * face->z_mm;
    for (int side = -1; side <= 1; side += 2) {
        const double x_mm = dv_pillar_x_mm(surface, pillar) - side * span_mm * face->slope[1] / steepness;
        const double y_mm = dv_pillar_y_mm(surface, pillar) + side * span_mm * face->slope[0] / steepness;
        const dv_pillar *other = dv_surface_follow(surface, DV_TOPSIDE, pillar, x_mm, y_mm);
        if (!other || is_flat(other)) {
            return 0;
        }
        drop_mm -= dv_face_z_mm(surface, other, DV_TOPSIDE, x_mm, y_mm);
    }
    return drop_mm / (steepness * span_mm * span_mm);
}

static bool is_ledge_at(dv_step_span span, const dv_pillar *pillar, double z_mm) {
    if (!pillar || !is_flat(pillar)) {
        return false;
    }
    const dv_face *face = &pillar->faces[DV_TOPSIDE];
    return span.is_resliced ? fabs(face->z_mm - z_mm) < (span.top_mm - span.floor_mm) / 2
                            : fabs(face->stair_mm - z_mm) < SAME_HEIGHT_MM;
}

// Another pillar of the pixel that starts within the step would shade the meniscus.
static bool is_roofed(const dv_surface *surface, dv_step_span span, const dv_pillar *pillar) {
    const double z_mm = pillar->faces[DV_TOPSIDE].z_mm;
    const dv_pillar *roof = dv_surface_find(surface, DV_UNDERSIDE, pillar->column, pillar->row,
                                            (z_mm + span.top_mm) / 2, (span.top_mm - z_mm) / 2);
    return roof && roof != pillar;
}

double dv_step_wall_contour_mm(const dv_surface *surface, dv_step_span span, const dv_face *face) {
    const double unspanned_mm = span.top_mm - span.floor_mm - span.reach_mm * dv_face_steepness(face);
    return span.top_mm - fmin(fmax(unspanned_mm, 0), surface->layer_mm) / 2;
}

// A knife's edge is too thin to cure into a wall.
static bool has_wall(const dv_surface *surface, dv_step_span span, const dv_pillar *pillar, walker *wall,
                     double longest_mm) {
    const arrival up = walk(surface, span.top_mm, 1, longest_mm, wall);
    return up == AT_HEIGHT
               ? wall->ahead && 4 * wall->ahead->faces[DV_TOPSIDE].gray >= 3 * pillar->faces[DV_TOPSIDE].gray
               : up == AT_FLAT && is_ledge_at(span, wall->ahead, span.top_mm);
}

bool dv_step_fit_at(const dv_surface *surface, dv_meniscus_table *table, dv_step_span span,
                    const dv_pillar *pillar, dv_step_fit *fit, dv_error *error) {
    const double lc_mm = dv_capillary_length_mm(table->wetting);
    const dv_face *face = &pillar->faces[DV_TOPSIDE];
    const walker start = {dv_pillar_x_mm(surface, pillar), dv_pillar_y_mm(surface, pillar), pillar, NULL};
    walker wall = start;
    walker toe = start;
    *fit = (dv_step_fit){0};
    if (span.top_mm - span.floor_mm <
            LEAST_FLOOR_PIXELS * dv_surface_pixel_mm(surface) * dv_face_steepness(face) ||
        !has_wall(surface, span, pillar, &wall, LONGEST_WALK_LC * lc_mm)) {
        return true;
    }
    const arrival down = walk(surface, span.floor_mm, -1, LONGEST_WALK_LC * lc_mm, &toe);
    const bool on_ledge = span.floor_mm == 0 || is_ledge_at(span, toe.ahead, span.floor_mm);
    if (down == LOST || (toe.ahead && toe.ahead->pooled) ||
        (down == AT_FLAT && !is_ledge_at(span, toe.ahead, span.floor_mm)) ||
        (span.floor_mm > 0 &&
         surface->heights_mm.items[pillar->first_layer] > span.floor_mm - SAME_HEIGHT_MM) ||
        is_roofed(surface, span, pillar)) {
        return true;
    }
    const double up_mm = hypot(wall.x_mm - start.x_mm, wall.y_mm - start.y_mm);
    const double down_mm = hypot(toe.x_mm - start.x_mm, toe.y_mm - start.y_mm);
    const double own_bend_per_mm =
        bend_per_mm(surface, pillar, fmax(BEND_SPAN_LC * lc_mm, 2 * dv_surface_pixel_mm(surface)));
    const dv_corner corner = {span.top_mm - span.floor_mm, on_ledge ? INFINITY : up_mm + down_mm,
                              own_bend_per_mm / fmax(1 - own_bend_per_mm * up_mm, SHARPEST_BEND)};
    dv_meniscus_curve curve;
    if (!dv_meniscus_table_get(table, corner, &curve, error)) {
        return false;
    }
    const double x_mm =
        up_mm - (span.top_mm - dv_step_wall_contour_mm(surface, span, face)) / dv_face_steepness(face);
    const double height_mm = x_mm < 0 ? corner.wall_mm : fmax(dv_meniscus_curve_mm(&curve, x_mm), 0);
    // The step above is not known yet: it is taken to be like this one.
    const double below_deg = toe.ahead && toe.ahead->faces[DV_TOPSIDE].smoothed ? toe.ahead->wall_slope_deg
                                                                                : curve.floor_slope_deg;
    *fit = (dv_step_fit){
        true, span.floor_mm + height_mm - face->z_mm,
        fmax(fabs(below_deg - curve.floor_slope_deg), fabsf(curve.wall_slope_deg - curve.floor_slope_deg)),
        curve.wall_slope_deg};
    return true;
}
