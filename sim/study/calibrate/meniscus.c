// The contact angle and the capillary height, from the profile of a meniscus.
#include "dryvat/meniscus.h"

#include "study/calibrate/fit.h"
#include "study/calibrate/readings.h"

#include <math.h>

static const dv_range ANGLES_DEG = {0, 89};
static const dv_range HEIGHTS_MM = {0.01, 100};
static const double WIDEST_ERROR_DEG = 10;
static const double GOOD_FIT_SHARE = 0.02; // of the highest point
static const double RADIANS_PER_DEG = M_PI / 180;

typedef struct contour {
    dv_readings readings;
    DV_ARRAY(double) x_mm;
    dv_fit fit;
    dv_meniscus_corner corner; // that the profile was last solved for
    dv_meniscus_profile profile;
    double highest_mm;
} contour;

static bool solve_profile(contour *work, const double *parameters, dv_error *error) {
    const double angle_deg = fmin(fmax(parameters[0], ANGLES_DEG.least), ANGLES_DEG.most);
    const double height_mm = fmin(fmax(exp(parameters[1]), HEIGHTS_MM.least), HEIGHTS_MM.most);
    if (angle_deg == work->corner.contact_angle_deg && height_mm == work->corner.capillary_height_mm) {
        return true;
    }
    work->corner.contact_angle_deg = angle_deg;
    work->corner.capillary_height_mm = height_mm;
    return dv_calc_meniscus(work->corner, &work->profile, error);
}

// The parameters are the angle and the logarithm of the height.
static bool predict_height(void *context, const double *parameters, size_t point, double *y_mm,
                           dv_error *error) {
    contour *work = context;
    const bool done = solve_profile(work, parameters, error);
    *y_mm = done ? dv_meniscus_profile_height_mm(&work->profile, work->x_mm.items[point]) : 0;
    return done;
}

static bool collect(contour *work, dv_error *error) {
    dv_readings *readings = &work->readings;
    int across = -1;
    int up = -1;
    bool done = dv_readings_require(readings, "x_mm", &across, error) &&
                dv_readings_require(readings, "y_mm", &up, error);
    for (int row = 0; done && row < readings->count; row++) {
        dv_residual point = {.line = dv_readings_line(readings, row)};
        double x_mm = 0;
        done =
            dv_readings_number(readings, row, across, (dv_range){0, work->corner.floor_mm}, &x_mm, error) &&
            dv_readings_number(readings, row, up, (dv_range){-1, 1000}, &point.measured, error) &&
            dv_push(&work->x_mm, error, x_mm) && dv_push(&work->fit.points, error, point);
        work->highest_mm = fmax(work->highest_mm, point.measured);
    }
    return done && (work->highest_mm > 0 || dv_fail(error, "no point lies above the floor"));
}

// A pinned end makes the profile blind to a parameter over wide ranges, so the start is sought on a grid.
static bool choose_start(contour *work, dv_error *error) {
    static const double ANGLES[] = {10, 25, 40, 55, 70};
    static const double HEIGHT_FACTORS[] = {1, 1.5, 2.5, 5};
    dv_fit *fit = &work->fit;
    double least = INFINITY;
    for (size_t i = 0; i < DV_COUNT(ANGLES) * DV_COUNT(HEIGHT_FACTORS); i++) {
        const double start[] = {ANGLES[i % DV_COUNT(ANGLES)],
                                log(work->highest_mm * HEIGHT_FACTORS[i / DV_COUNT(ANGLES)])};
        double squares = 0;
        for (size_t point = 0; point < fit->points.count; point++) {
            double y_mm = 0;
            if (!predict_height(work, start, point, &y_mm, error)) {
                return false;
            }
            squares += pow(y_mm - fit->points.items[point].measured, 2);
        }
        if (squares < least) {
            least = squares;
            fit->parameters[0] = start[0];
            fit->parameters[1] = start[1];
        }
    }
    return true;
}

static bool solve(contour *work, dv_error *error) {
    return dv_fit_solve(&work->fit, error) && solve_profile(work, work->fit.parameters, error);
}

// A curve that hangs from the top of a wall has an angle at each end, and the model draws it for either.
// They are tied by cos(floor angle) - sin(wall angle) = H^2 / 2 lc^2. The free end's is taken.
static bool take_the_floors_angle(contour *work, dv_calibration *calibration, dv_error *error) {
    if (work->profile.case_number != 2) {
        return true;
    }
    const double length_mm = work->profile.capillary_length_mm;
    const double bend = pow(work->corner.wall_mm / length_mm, 2) / 2;
    const double angle = work->corner.contact_angle_deg * RADIANS_PER_DEG;
    const bool is_walls = cos(angle) - sin(angle) < bend;
    const double other = is_walls ? acos(fmin(sin(angle) + bend, 1)) : asin(cos(angle) - bend);
    dv_calibration_note(
        calibration,
        "The angle is that at the floor. The one at the top of the wall, %.1f deg, fits as well; "
        "a taller wall decides.",
        (is_walls ? angle : other) / RADIANS_PER_DEG);
    if (!is_walls) {
        return true;
    }
    work->fit.parameters[0] = other / RADIANS_PER_DEG;
    work->fit.parameters[1] = log(length_mm * sqrt(2 * (1 - sin(other))));
    return solve(work, error);
}

static void note_a_poor_fit(const contour *work, dv_calibration *calibration) {
    const double share = calibration->residuals_count ? calibration->residuals[0].rms / work->highest_mm : 0;
    if (share > GOOD_FIT_SHARE) {
        dv_calibration_note(calibration,
                            "The curve misses the points by %.1f %% of their height. If the resin reaches an "
                            "edge, give --wall-mm or --floor-mm.",
                            100 * share);
    }
}

static bool report(const contour *work, dv_calibration *calibration, dv_error *error) {
    const dv_fit *fit = &work->fit;
    const double height_mm = work->corner.capillary_height_mm;
    if (work->profile.case_number == 4) {
        return dv_fail(error,
                       "the resin is pinned at the edges of both wall and floor, where its shape does not "
                       "show the contact angle. Use a taller wall or a longer floor");
    }
    if (!dv_fit_is_determined(fit) || fit->errors[0] > WIDEST_ERROR_DEG || fit->errors[1] > 0.5) {
        return dv_fail(error,
                       "the points do not determine a meniscus. They must fall from the wall, at x = 0, "
                       "toward the floor, at y = 0, and cover most of the curve");
    }
    return dv_calibration_add(calibration, "resin.contact_angle_deg", work->corner.contact_angle_deg,
                              fit->errors[0], error) &&
           dv_calibration_add(calibration, "resin.capillary_height_mm", height_mm, height_mm * fit->errors[1],
                              error) &&
           dv_calibration_add(calibration, "capillary_length_mm", work->profile.capillary_length_mm, NAN,
                              error) &&
           dv_calibration_add(calibration, "case", work->profile.case_number, NAN, error) &&
           dv_fit_report(fit, "y_mm", calibration, error);
}

bool dv_calibrate_meniscus(dv_calibration *calibration, const dv_measurements *measurements, double wall_mm,
                           double floor_mm, dv_error *error) {
    contour work = {.fit = {.model = predict_height, .context = &work, .count = 2, .steps = {1e-2, 1e-4}},
                    .corner = {.wall_mm = wall_mm, .floor_mm = floor_mm}};
    const bool done = dv_readings_open(&work.readings, measurements, "x_mm|y_mm", error) &&
                      collect(&work, error) && choose_start(&work, error) && solve(&work, error) &&
                      take_the_floors_angle(&work, calibration, error) && report(&work, calibration, error);
    if (done) {
        note_a_poor_fit(&work, calibration);
    }
    free(work.x_mm.items);
    free(work.fit.points.items);
    return dv_readings_close(&work.readings, done, error);
}
