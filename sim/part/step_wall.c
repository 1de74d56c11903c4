#include "part/step_wall.h"

#include <math.h>
#include <string.h>

enum { HALVINGS = 9, LEAST_FIT_PIXELS = 3, MOST_FIT_PIXELS = 24 };

// Surface tension evens out the pixels' ripple: normal and bend are fitted over this share of the capillary
// length to each side, to the points that face about the same way.
static const double FIT_SPAN_LC = 0.5, LEAST_FACING = 0.9;
static const double LONGEST_FLOOR_LC = 5;

// In pixels: how far before the wall there must be floor, how far beside a point its tangent holds, and how
// far beside a ray the two that stand in for it lie.
static const double LEAST_FLOOR_PIXELS = 0.2, TANGENT_PIXELS = 2.5, RAY_GAP_PIXELS = 1.5;

bool dv_level_dose_load(dv_level_dose *dose, int level, dv_window window, dv_error *error) {
    const dv_lighting *lighting = dose->probe->lighting;
    const dv_plane plane = dv_plane_of_window(&lighting->stack->grid, window, 0);
    dose->level = level;
    dose->window = window;
    if (!dv_resize(&dose->doses_mj_cm2, (size_t)window.columns * (size_t)window.rows, error)) {
        return false;
    }
    for (size_t i = 0; i < dose->doses_mj_cm2.count; i++) {
        dose->doses_mj_cm2.items[i] = level < 0 ? 2 * (float)lighting->resin.ec_mj_cm2 : 0;
    }
    return level < 0 ||
           dv_light_probe_add(dose->probe, level, level, &plane, dose->doses_mj_cm2.items, error);
}

// Takes exact doses. After a failure it gives zeros, and `done` tells.
typedef struct gauge {
    const dv_step_wall *wall;
    const dv_grid *grid;
    double pixel_mm, ec_mj_cm2;
    bool done;
    dv_error *error;
} gauge;

static gauge gauge_for(const dv_step_wall *wall, dv_error *error) {
    const dv_lighting *lighting = wall->top->probe->lighting;
    const dv_grid *grid = &lighting->stack->grid;
    return (gauge){wall, grid, fmax(grid->pixel_x_mm, grid->pixel_y_mm), lighting->resin.ec_mj_cm2,
                   true, error};
}

typedef struct ray {
    double from_mm[2], direction[2];
} ray;

static double dose_along(gauge *meter, const dv_level_dose *dose, ray line, double along_mm) {
    const dv_plane point = {.origin = {line.from_mm[0] + along_mm * line.direction[0],
                                       line.from_mm[1] + along_mm * line.direction[1], 0},
                            .columns = 1,
                            .rows = 1};
    float dose_mj_cm2 = 0;
    if (dose->level < 0) {
        return INFINITY;
    }
    meter->done = meter->done && dv_light_probe_add(dose->probe, dose->level, dose->level, &point,
                                                    &dose_mj_cm2, meter->error);
    return dose_mj_cm2;
}

// Where the ray leaves the solid, between a distance that is in it and one that is not.
static double edge_mm(gauge *meter, const dv_level_dose *dose, ray line, double solid_mm, double liquid_mm) {
    for (int i = 0; i < HALVINGS; i++) {
        const double middle_mm = (solid_mm + liquid_mm) / 2;
        *(dose_along(meter, dose, line, middle_mm) >= meter->ec_mj_cm2 ? &solid_mm : &liquid_mm) = middle_mm;
    }
    return (solid_mm + liquid_mm) / 2;
}

// `line` leads from a solid pixel's centre to its liquid neighbour's, one step away.
static bool add_point(dv_step_wall *wall, gauge *meter, ray line, size_t pixel) {
    const double along = edge_mm(meter, wall->top, line, 0, 1);
    dv_wall_point point = {.place_mm = {line.from_mm[0] + along * line.direction[0],
                                        line.from_mm[1] + along * line.direction[1]},
                           .next = wall->first_in_pixel.items[pixel]};
    for (int axis = 0; axis < 2; axis++) {
        const ray across = {{point.place_mm[0], point.place_mm[1]}, {axis == 0, axis == 1}};
        point.normal[axis] = dose_along(meter, wall->top, across, -0.75 * meter->pixel_mm) -
                             dose_along(meter, wall->top, across, 0.75 * meter->pixel_mm);
    }
    const double length = hypot(point.normal[0], point.normal[1]);
    if (length == 0) {
        return meter->done;
    }
    point.normal[0] /= length;
    point.normal[1] /= length;
    const ray out = {{point.place_mm[0], point.place_mm[1]}, {point.normal[0], point.normal[1]}};
    if (dose_along(meter, wall->floor, out, LEAST_FLOOR_PIXELS * meter->pixel_mm) < meter->ec_mj_cm2) {
        return meter->done;
    }
    wall->first_in_pixel.items[pixel] = (int)wall->points.count;
    return meter->done && dv_push(&wall->points, meter->error, point);
}

bool dv_step_wall_trace(dv_step_wall *wall, dv_error *error) {
    gauge meter = gauge_for(wall, error);
    const dv_window *window = &wall->top->window;
    const float *doses = wall->top->doses_mj_cm2.items;
    wall->points.count = 0;
    if (!dv_resize(&wall->first_in_pixel, wall->top->doses_mj_cm2.count, error)) {
        return false;
    }
    memset(wall->first_in_pixel.items, -1, wall->first_in_pixel.count * sizeof(int));
    for (int row = window->row; row + 1 < window->row + window->rows; row++) {
        for (int column = window->column; column + 1 < window->column + window->columns; column++) {
            const size_t pixel = dv_window_index(window, column, row);
            const bool is_solid = doses[pixel] >= meter.ec_mj_cm2;
            for (int down = 0; down < 2; down++) {
                if (is_solid == (doses[pixel + (down ? (size_t)window->columns : 1)] >= meter.ec_mj_cm2)) {
                    continue;
                }
                const int way = is_solid ? 1 : -1;
                const ray line = {
                    {dv_grid_x_mm(meter.grid, column + 0.5 + (!is_solid && !down)),
                     dv_grid_y_mm(meter.grid, row + 0.5 + (!is_solid && down))},
                    {down ? 0 : way * meter.grid->pixel_x_mm, down ? -way * meter.grid->pixel_y_mm : 0}};
                if (!add_point(wall, &meter, line, pixel)) {
                    return false;
                }
            }
        }
    }
    return true;
}

void dv_step_wall_free(dv_step_wall *wall) {
    free(wall->points.items);
    free(wall->first_in_pixel.items);
}

// The first wall point of a pixel, or NULL. Any pixel may be asked for.
static dv_wall_point *first_in(const dv_step_wall *wall, int column, int row) {
    const dv_window *window = &wall->top->window;
    const bool inside = column >= window->column && column < window->column + window->columns &&
                        row >= window->row && row < window->row + window->rows;
    const int index = inside ? wall->first_in_pixel.items[dv_window_index(window, column, row)] : -1;
    return index < 0 ? NULL : &wall->points.items[index];
}

static dv_wall_point *next_in(const dv_step_wall *wall, const dv_wall_point *point) {
    return point->next < 0 ? NULL : &wall->points.items[point->next];
}

// A place as seen from a wall point: along its normal, and along its tangent.
static void seen_from(const dv_wall_point *point, const double place_mm[2], double *out_mm,
                      double *aside_mm) {
    const double x_mm = place_mm[0] - point->place_mm[0];
    const double y_mm = place_mm[1] - point->place_mm[1];
    *out_mm = x_mm * point->normal[0] + y_mm * point->normal[1];
    *aside_mm = y_mm * point->normal[0] - x_mm * point->normal[1];
}

static double determinant(const double a[3], const double b[3], const double c[3]) {
    return a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) +
           a[2] * (b[0] * c[1] - b[1] * c[0]);
}

// A parabola through the points around, by least squares. Near a wall's end they lie to one side, and tell
// no bend: a line is fitted then.
static void fit_shape(const dv_step_wall *wall, const gauge *meter, dv_wall_point *point) {
    const int span = dv_clamp_int((int)ceil(FIT_SPAN_LC * wall->lc_mm / meter->pixel_mm), LEAST_FIT_PIXELS,
                                  MOST_FIT_PIXELS);
    const double span_mm = span * meter->pixel_mm;
    const int column = (int)floor(dv_grid_column(meter->grid, point->place_mm[0]));
    const int row = (int)floor(dv_grid_row(meter->grid, point->place_mm[1]));
    const int side = 2 * span + 3;
    double powers[5] = {0};
    double moments[3] = {0};
    for (int i = 0; i < side * side; i++) {
        for (const dv_wall_point *other =
                 first_in(wall, column - span - 1 + i % side, row - span - 1 + i / side);
             other; other = next_in(wall, other)) {
            double out_mm = 0;
            double aside_mm = 0;
            seen_from(point, other->place_mm, &out_mm, &aside_mm);
            const double aside = aside_mm / span_mm;
            double term =
                fmax(1 - aside * aside - pow(out_mm / span_mm, 2), 0) *
                (other->normal[0] * point->normal[0] + other->normal[1] * point->normal[1] > LEAST_FACING);
            for (int power = 0; power < 5; power++, term *= aside) {
                powers[power] += term;
                moments[power % 3] += power < 3 ? term * out_mm / span_mm : 0;
            }
        }
    }
    const double spread = powers[0] * powers[2] - powers[1] * powers[1];
    const double whole = determinant(powers, powers + 1, powers + 2);
    const bool tells_bend = fabs(powers[1]) < 0.1 * powers[0] && whole > 1e-4 * pow(powers[0], 3);
    const double tilt = tells_bend      ? determinant(powers, moments, powers + 2) / whole
                        : spread > 1e-3 ? (powers[0] * moments[1] - powers[1] * moments[0]) / spread
                                        : 0;
    const double length = hypot(1, tilt);
    const double normal_x = point->normal[0];
    point->corner.bend_per_mm =
        tells_bend ? -2 * determinant(powers, powers + 1, moments) / (whole * span_mm * pow(length, 3)) : 0;
    point->normal[0] = (normal_x + tilt * point->normal[1]) / length;
    point->normal[1] = (point->normal[1] - tilt * normal_x) / length;
}

// How far the floor goes. It counts as endless if another wall comes first.
static double floor_along_mm(gauge *meter, ray line) {
    const dv_step_wall *wall = meter->wall;
    const dv_window *window = &wall->floor->window;
    for (int strides = 1; strides * meter->pixel_mm < LONGEST_FLOOR_LC * wall->lc_mm; strides++) {
        const double along_mm = strides * meter->pixel_mm;
        const double column = dv_grid_column(meter->grid, line.from_mm[0] + along_mm * line.direction[0]);
        const double row = dv_grid_row(meter->grid, line.from_mm[1] + along_mm * line.direction[1]);
        if (column >= window->column && column < window->column + window->columns && row >= window->row &&
            row < window->row + window->rows && strides > 2 &&
            wall->top->doses_mj_cm2.items[dv_window_index(window, (int)floor(column), (int)floor(row))] >=
                meter->ec_mj_cm2) {
            break;
        }
        if (dose_along(meter, wall->floor, line, along_mm) < meter->ec_mj_cm2) {
            return edge_mm(meter, wall->floor, line, along_mm - meter->pixel_mm, along_mm);
        }
    }
    return INFINITY;
}

// At the side of a face a ray may slip off the floor early. A ray beside it then stands in for it.
static double floor_before_mm(gauge *meter, const dv_wall_point *point) {
    double lengths_mm[3];
    for (int side = -1; side <= 1; side++) {
        const double aside_mm = side * RAY_GAP_PIXELS * meter->pixel_mm;
        lengths_mm[side + 1] = floor_along_mm(meter, (ray){{point->place_mm[0] - aside_mm * point->normal[1],
                                                            point->place_mm[1] + aside_mm * point->normal[0]},
                                                           {point->normal[0], point->normal[1]}});
    }
    const double longest_mm = fmax(lengths_mm[0], lengths_mm[2]);
    const bool is_at_side = fmin(lengths_mm[0], lengths_mm[2]) < 0.1 * meter->pixel_mm;
    return is_at_side && longest_mm > lengths_mm[1] ? longest_mm : lengths_mm[1];
}

// Ring by ring around the pixel, until no nearer point can come.
static dv_wall_point *nearest_to(const dv_step_wall *wall, const gauge *meter, int column, int row,
                                 const double place_mm[2], double reach_mm) {
    const double ring_mm = fmin(meter->grid->pixel_x_mm, meter->grid->pixel_y_mm);
    dv_wall_point *nearest = NULL;
    for (int ring = 0; (ring - 1) * ring_mm < reach_mm; ring++) {
        for (int down = -ring; down <= ring; down++) {
            for (int across = -ring; across <= ring; across += abs(down) == ring ? 1 : 2 * ring) {
                for (dv_wall_point *point = first_in(wall, column + across, row + down); point;
                     point = next_in(wall, point)) {
                    const double x_mm = point->place_mm[0] - place_mm[0];
                    const double y_mm = point->place_mm[1] - place_mm[1];
                    if (x_mm * x_mm + y_mm * y_mm < reach_mm * reach_mm) {
                        reach_mm = sqrt(x_mm * x_mm + y_mm * y_mm);
                        nearest = point;
                    }
                }
            }
        }
    }
    return nearest;
}

bool dv_step_wall_locate(dv_step_wall *wall, int column, int row, double reach_mm, dv_corner *corner,
                         double *x_mm, dv_error *error) {
    gauge meter = gauge_for(wall, error);
    const double place_mm[2] = {dv_grid_x_mm(meter.grid, column + 0.5), dv_grid_y_mm(meter.grid, row + 0.5)};
    dv_wall_point *point = nearest_to(wall, &meter, column, row, place_mm, reach_mm);
    *x_mm = INFINITY;
    if (!point) {
        return true;
    }
    if (!point->is_surveyed) {
        fit_shape(wall, &meter, point);
        point->corner.wall_mm = wall->wall_mm;
        point->corner.floor_mm = floor_before_mm(&meter, point);
        point->is_surveyed = true;
    }
    double aside_mm = 0;
    seen_from(point, place_mm, x_mm, &aside_mm);
    *x_mm = copysign(hypot(*x_mm, fmax(fabs(aside_mm) - TANGENT_PIXELS * meter.pixel_mm, 0)), *x_mm);
    *corner = point->corner;
    return meter.done;
}
