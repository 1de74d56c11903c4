// Shoots from the wall along the arc, which a vertical tangent does not trouble. Lengths are in units of lc.
//
// The shots form one family: the contact line climbs the wall at the contact angle, then stays at the wall's
// edge while the surface there flattens. The reach grows all along it, and the meniscus is the first member
// that meets the floor's condition. That is why the cases join without a jump.
#include "models/meniscus.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <gsl/gsl_roots.h>
#include <math.h>

// Farther out, the liquid is thinner than a millionth of lc.
static const double LONGEST_FLOOR = 14;
static const double AXIS_GAP_SHARE = 1e-3; // of the radius: the equation is singular on the axis
static const double STEP_TOLERANCE = 1e-11;
static const double CASE_1_SHARE = 0.999;
enum { MOST_STEPS = 10000, MOST_ITERATIONS = 200, BISECTIONS = 50, INSIDE_BRACKETS = 12 };

enum { X, Y, SLOPE, DIMENSIONS };

typedef struct arc_point {
    double at[DIMENSIONS];
    double length;
} arc_point;

typedef enum ending { ON_FLOOR, AT_EDGE, LEVEL, PLUMB, ENDING_COUNT } ending;

typedef struct shooter {
    double wall, floor, bend, contact_rad;
    bool covers; // the liquid has closed over the axis
    bool pinned; // at the wall's edge
    gsl_odeiv2_system system;
    gsl_odeiv2_driver *driver;
    gsl_root_fsolver *roots;
} shooter;

static int young_laplace(double length, const double at[], double rates[], void *context) {
    (void)length;
    const double bend = ((const shooter *)context)->bend;
    rates[X] = cos(at[SLOPE]);
    rates[Y] = -sin(at[SLOPE]);
    rates[SLOPE] = -at[Y] + rates[Y] * bend / fmax(1 + bend * at[X], AXIS_GAP_SHARE / 2);
    return GSL_SUCCESS;
}

// Negative once the ending is passed.
static double room_before(const shooter *gun, const arc_point *point, ending end) {
    const double rooms[] = {point->at[Y], gun->floor - point->at[X], point->at[SLOPE],
                            M_PI_2 + 1e-9 - point->at[SLOPE]};
    return rooms[end];
}

static arc_point step_from(const shooter *gun, arc_point point, double step) {
    double errors[DIMENSIONS];
    gsl_odeiv2_step_apply(gun->driver->s, point.length, step, point.at, errors, NULL, NULL, &gun->system);
    point.length += step;
    return point;
}

// By false position, with the Illinois rule.
static arc_point locate(const shooter *gun, arc_point before, arc_point after, ending end) {
    double steps[2] = {0, after.length - before.length};
    double rooms[2] = {room_before(gun, &before, end), room_before(gun, &after, end)};
    for (int i = 0, last_side = -1; i < BISECTIONS && fabs(room_before(gun, &after, end)) > 1e-15; i++) {
        const double step = (steps[0] * rooms[1] - steps[1] * rooms[0]) / (rooms[1] - rooms[0]);
        after = step_from(gun, before, step);
        const int side = room_before(gun, &after, end) < 0;
        steps[side] = step;
        rooms[side] = room_before(gun, &after, end);
        rooms[!side] /= side == last_side ? 2 : 1;
        last_side = side;
    }
    return after;
}

// `aim` is the slope at the wall if the surface is pinned there, and otherwise its height.
static arc_point muzzle(const shooter *gun, double aim) {
    return (arc_point){{0, gun->pinned ? gun->wall : aim, gun->pinned ? aim : M_PI_2 - gun->contact_rad}, 0};
}

static ending shoot(const shooter *gun, double aim, arc_point *point) {
    gsl_odeiv2_driver *driver = gun->driver;
    gsl_odeiv2_driver_reset(driver);
    *point = muzzle(gun, aim);
    double step = 0.1 * fmin(gun->floor, 1 / (1 + fabs(gun->bend) + point->at[Y]));
    ending found = ENDING_COUNT;
    for (int i = 0; i < MOST_STEPS && found == ENDING_COUNT; i++) {
        const arc_point before = *point;
        gsl_odeiv2_evolve_apply(driver->e, driver->c, driver->s, &gun->system, &point->length,
                                point->length + 1, &step, point->at);
        // Twice, since a step may pass an ending and come back while it passes another.
        for (int test = 0; test < 2 * ENDING_COUNT; test++) {
            const ending end = (ending)(test % ENDING_COUNT);
            if (end != found && room_before(gun, point, end) < 0) {
                *point = locate(gun, before, *point, end);
                found = end;
            }
        }
    }
    return found == ENDING_COUNT ? LEVEL : found;
}

// Negative where the shot falls short. Near a root it is about the height at the floor's edge.
static double overshoot(double aim, void *context) {
    const shooter *gun = context;
    arc_point last;
    const ending end = shoot(gun, aim, &last);
    const double left = gun->floor - last.at[X];
    if (gun->covers) {
        return end == LEVEL ? left : -left - last.at[SLOPE];
    }
    if (end == ON_FLOOR) {
        const double past_edge = -left * sin(last.at[SLOPE]);
        return gun->pinned ? fmax(past_edge, gun->contact_rad - last.at[SLOPE]) : past_edge;
    }
    return end == PLUMB ? -left - last.at[Y] : last.at[Y] * (1 + left);
}

// `short_aim` falls short. Returns `long_aim` if that does too.
static double find_aim(shooter *gun, double short_aim, double long_aim) {
    gsl_function function = {overshoot, gun};
    if (overshoot(short_aim, gun) >= 0) {
        return short_aim;
    }
    if (overshoot(long_aim, gun) <= 0) {
        return long_aim;
    }
    gsl_root_fsolver_set(gun->roots, &function, fmin(short_aim, long_aim), fmax(short_aim, long_aim));
    for (int i = 0; i < MOST_ITERATIONS &&
                    gsl_root_test_interval(gsl_root_fsolver_x_lower(gun->roots),
                                           gsl_root_fsolver_x_upper(gun->roots), 0, 1e-14) == GSL_CONTINUE;
         i++) {
        gsl_root_fsolver_iterate(gun->roots);
    }
    return gsl_root_fsolver_root(gun->roots);
}

static double aim_at_floor(shooter *gun) {
    // No liquid climbs higher, even inside a narrow tube.
    const double top = fmin(gun->wall, 2 + 3 * fmax(-gun->bend, 0));
    gun->pinned = false;
    if (overshoot(top, gun) > 0) {
        return find_aim(gun, 0, top);
    }
    gun->pinned = true;
    // Inside a round wall the floor's slope steepens again toward the axis, so the first root is sought.
    const int brackets = gun->bend < 0 ? INSIDE_BRACKETS : 1;
    const double step_rad = (M_PI_2 - gun->contact_rad) / brackets;
    int bracket = brackets;
    while (bracket > 1 && overshoot((bracket - 1) * step_rad, gun) < 0) {
        bracket--;
    }
    return find_aim(gun, bracket * step_rad, (bracket - 1) * step_rad);
}

// The points lie closer together near the wall, where the curve bends most.
static void draw(const shooter *gun, double aim, const arc_point *last, double lc_mm, dv_meniscus *meniscus) {
    arc_point point = muzzle(gun, aim);
    meniscus->wall_slope_deg = point.at[SLOPE] * 180 / M_PI;
    meniscus->floor_slope_deg = gun->covers ? 0 : fmax(last->at[SLOPE], 0) * 180 / M_PI;
    gsl_odeiv2_driver_reset(gun->driver);
    for (int i = 0; i < DV_MENISCUS_POINTS; i++) {
        const double share = (double)i / (DV_MENISCUS_POINTS - 1);
        gsl_odeiv2_driver_apply(gun->driver, &point.length, last->length * share * (0.25 + 0.75 * share),
                                point.at);
        meniscus->points[i] = (dv_meniscus_point){lc_mm * point.at[X], lc_mm * fmax(point.at[Y], 0)};
    }
}

// Whether the wall and the floor are both as good as endless.
static bool is_case_1(shooter gun, double height) {
    const double wall = gun.wall;
    if (gun.covers || gun.bend * LONGEST_FLOOR <= -1) {
        return gun.covers;
    }
    gun.wall = INFINITY;
    gun.floor = LONGEST_FLOOR;
    const double free_height = aim_at_floor(&gun);
    return wall >= free_height * (1 - 1e-9) && height > CASE_1_SHARE * free_height;
}

static void solve(shooter *gun, dv_corner corner, double lc_mm, dv_meniscus *meniscus) {
    const double to_axis = gun->bend < 0 ? (AXIS_GAP_SHARE - 1) / gun->bend : INFINITY;
    gun->floor = fmin(fmin(corner.floor_mm / lc_mm, LONGEST_FLOOR), to_axis);
    double aim = aim_at_floor(gun);
    arc_point last;
    shoot(gun, aim, &last);
    const bool at_edge = last.at[X] > gun->floor * (1 - 1e-6);
    // A rim that would overhang its hole closes it.
    gun->covers = gun->bend < 0 && (last.at[Y] > 1e-5 || (at_edge && gun->floor == to_axis));
    if (gun->covers) {
        gun->floor = fmin(to_axis, LONGEST_FLOOR);
        aim = aim_at_floor(gun);
        shoot(gun, aim, &last);
    }
    draw(gun, aim, &last, lc_mm, meniscus);
    meniscus->case_number = gun->pinned ? (at_edge || gun->covers ? 4 : 2) : is_case_1(*gun, aim) ? 1 : 3;
    dv_meniscus_point *end = &meniscus->points[DV_MENISCUS_POINTS - 1];
    end->y_mm = gun->covers ? end->y_mm : 0;
    end->x_mm = gun->covers                  ? -1 / corner.bend_per_mm
                : meniscus->case_number == 2 ? end->x_mm
                                             : fmin(corner.floor_mm, to_axis * lc_mm);
    meniscus->points[0].y_mm = gun->pinned ? corner.wall_mm : meniscus->points[0].y_mm;
}

double dv_capillary_length_mm(dv_wetting wetting) {
    return wetting.capillary_height_mm / sqrt(2 * (1 - sin(wetting.contact_angle_deg * M_PI / 180)));
}

bool dv_meniscus_solve(dv_wetting wetting, dv_corner corner, dv_meniscus *meniscus) {
    const double lc_mm = dv_capillary_length_mm(wetting);
    shooter gun = {.wall = corner.wall_mm / lc_mm,
                   .bend = corner.bend_per_mm * lc_mm,
                   .contact_rad = wetting.contact_angle_deg * M_PI / 180,
                   .system = {young_laplace, NULL, DIMENSIONS, &gun},
                   .roots = gsl_root_fsolver_alloc(gsl_root_fsolver_brent)};
    gun.driver = gsl_odeiv2_driver_alloc_y_new(&gun.system, gsl_odeiv2_step_rk8pd, 1e-2, STEP_TOLERANCE, 0);
    const bool done = gun.driver && gun.roots;
    if (done) {
        solve(&gun, corner, lc_mm, meniscus);
    }
    if (gun.driver) {
        gsl_odeiv2_driver_free(gun.driver);
    }
    gsl_root_fsolver_free(gun.roots);
    return done;
}

double dv_meniscus_height_mm(const dv_meniscus *meniscus, double x_mm) {
    const dv_meniscus_point *before = meniscus->points;
    const dv_meniscus_point *after = before + DV_MENISCUS_POINTS - 1;
    if (x_mm <= 0 || x_mm > after->x_mm) {
        return x_mm <= 0 ? before->y_mm : 0;
    }
    while (after - before > 1) {
        const dv_meniscus_point *middle = before + (after - before) / 2;
        *(middle->x_mm < x_mm ? &before : &after) = middle;
    }
    return before->y_mm + (after->y_mm - before->y_mm) * (x_mm - before->x_mm) / (after->x_mm - before->x_mm);
}

double dv_meniscus_area_mm2(const dv_meniscus *meniscus) {
    double area_mm2 = 0;
    for (const dv_meniscus_point *point = meniscus->points + 1; point < meniscus->points + DV_MENISCUS_POINTS;
         point++) {
        area_mm2 += (point->x_mm - point[-1].x_mm) * (point->y_mm + point[-1].y_mm) / 2;
    }
    return area_mm2;
}
