#include "models/settling.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <math.h>

// The lag forgets its past at the rate (b/l)^3 / tau, which is huge while the gap is wide. Starting this many
// time constants before the end loses nothing, and leaves an equation that is no longer stiff.
static const double MEMORY = 14;
static const double TOLERANCE = 1e-6;
enum { MOST_STEPS = 100000 };

double dv_settling_time_s(double viscosity_pa_s, double q_mm4, double stiffness_n_mm, double layer_mm) {
    return 12e-6 * viscosity_pa_s * q_mm4 / (stiffness_n_mm * layer_mm * layer_mm * layer_mm);
}

// The time left, in time constants, is this of s = ln(1 + 1/excess), less a constant. In a wide gap its terms
// cancel, so the series takes over.
static double time_constants(double s) {
    const double w = -expm1(-s);
    return w < 0.01 ? w * w * w * (1.0 / 3 + w * (1.0 / 4 + w * (1.0 / 5 + w / 6))) : s - w - w * w / 2;
}

double dv_rest_needed_s(double from_excess, double to_excess, double settling_s) {
    return settling_s * (time_constants(log1p(1 / to_excess)) - time_constants(log1p(1 / from_excess)));
}

double dv_excess_after_rest(double from_excess, double rest_s, double settling_s) {
    if (!(from_excess > 0 && rest_s > 0)) {
        return from_excess;
    }
    const double wanted = time_constants(log1p(1 / from_excess)) + rest_s / settling_s;
    // The function is convex, so Newton's method cannot miss.
    double s = wanted + fmin(cbrt(3 * wanted), 1.5);
    for (int i = 0; i < 50; i++) {
        const double w = -expm1(-s);
        const double step = (time_constants(s) - wanted) / (w * w);
        s -= step;
        if (fabs(step) < 1e-6 * s) {
            break;
        }
    }
    return 1 / expm1(s);
}

// One stage. Its time runs from -duration to 0, which keeps the last instants exact.
typedef struct descent {
    const dv_move *move;
    double layer_mm, end_gap; // gaps count layers
    double settling_s;
} descent;

// A move is symmetric in time.
static double commanded_gap(const descent *stage, double time_s) {
    return stage->end_gap + dv_move_travel_mm(stage->move, -time_s) / stage->layer_mm;
}

static int lag_rate(double time_s, const double lag[], double rate[], void *context) {
    const descent *stage = context;
    const double gap = fmin(commanded_gap(stage, time_s) + fabs(lag[0]), 1e30);
    rate[0] = dv_move_speed_mm_s(stage->move, -time_s) / stage->layer_mm -
              gap * gap * gap * lag[0] / stage->settling_s;
    return GSL_SUCCESS;
}

static bool follow_stage(descent stage, double early_s, double *lag) {
    double window_s =
        fmin(stage.move->duration_s - early_s, MEMORY * stage.settling_s / pow(stage.end_gap, 3));
    // Over the first half of a window the rate is at least that at its middle.
    while (pow(commanded_gap(&stage, -early_s - 0.4 * window_s), 3) * 0.4 * window_s >
           MEMORY * stage.settling_s) {
        window_s *= 0.8;
    }
    if (!(window_s > 0)) {
        return true;
    }
    *lag = window_s < stage.move->duration_s - early_s ? 0 : *lag;
    double time_s = -early_s - window_s;
    const gsl_odeiv2_system system = {lag_rate, NULL, 1, &stage};
    gsl_odeiv2_driver *driver = gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_rkck, window_s / 200,
                                                              1e-3 * TOLERANCE, TOLERANCE);
    const bool done = driver && gsl_odeiv2_driver_set_nmax(driver, MOST_STEPS) == GSL_SUCCESS &&
                      gsl_odeiv2_driver_apply(driver, &time_s, -early_s, lag) == GSL_SUCCESS &&
                      isfinite(*lag);
    if (driver) {
        gsl_odeiv2_driver_free(driver);
    }
    return done;
}

bool dv_retract_excess(const dv_retract *retract, double settling_s, double early_s, double *excess) {
    double lag = 0;
    *excess = 0;
    for (int i = 0; i < retract->count; i++) {
        descent stage = {&retract->stages[i].move, retract->layer_mm, 1, settling_s};
        for (int later = i + 1; later < retract->count; later++) {
            stage.end_gap += retract->stages[later].move.distance_mm / retract->layer_mm;
        }
        const bool is_last = i + 1 == retract->count;
        if (!follow_stage(stage, is_last ? early_s : 0, &lag)) {
            return false;
        }
        if (is_last) {
            *excess = commanded_gap(&stage, -early_s) - 1 + fmax(lag, 0);
        } else {
            lag = stage.end_gap * dv_excess_after_rest(lag / stage.end_gap, retract->stages[i].pause_s,
                                                       settling_s / pow(stage.end_gap, 3));
        }
    }
    return true;
}
