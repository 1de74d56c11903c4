// The firmware's overhead and the Z acceleration, from the times that real prints took.
//
// The unknowns are the overhead and the inverse of the acceleration, in which a print's time is nearly
// linear.
#include "base/file.h"
#include "dryvat/result.h"
#include "study/calibrate/fit.h"
#include "study/calibrate/readings.h"

#include <math.h>

enum { OVERHEAD, SLOWNESS, UNKNOWN_COUNT, MOST_PRINTS = 200 };
static const char *const KEYS[] = {"stage.layer_overhead_s", "stage.z_accel_mm_s2"};
static const dv_range BOUNDS[] = {{0, 1e5}, {1e-6, 1e3}};
static const double STEPS[] = {1e-3, 1e-5};
static const double START[] = {0.5, 0.01};

// Below this, an error of a second in a time of hours swings the fit widely.
static const double LEAST_INDEPENDENCE = 0.03;

typedef struct print {
    dv_setup *setup;
    dv_job *job;
    int line;
} print;

typedef struct logbook {
    dv_readings readings;
    DV_ARRAY(print) prints;
    dv_fit fit;
    const dv_run_options *options;
    int first; // the unknown that the fit's first parameter stands for
} logbook;

static bool set_unknown(const print *timed, int unknown, double value, dv_error *error) {
    return dv_setup_set_from(timed->setup, KEYS[unknown],
                             dv_format_number(unknown == SLOWNESS ? 1 / value : value).text, "calibrate",
                             error);
}

static bool is_fitted(const logbook *work, int unknown) {
    return unknown >= work->first && unknown < work->first + work->fit.count;
}

static bool simulate(const logbook *work, const print *timed, const double values[UNKNOWN_COUNT],
                     double *time_s, dv_error *error) {
    for (int i = 0; i < UNKNOWN_COUNT; i++) {
        if (is_fitted(work, i) && !set_unknown(timed, i, values[i], error)) {
            return false;
        }
    }
    dv_result *result = dv_simulate(timed->job, timed->setup, work->options, error);
    if (!result) {
        return dv_fail_in(error, "line %d", timed->line);
    }
    *time_s = dv_result_summary(result)->time.total_s;
    dv_result_free(result);
    return true;
}

// Below its bound an unknown goes on in a straight line, so that the fit can show that it wants to be there.
static bool predict_time(void *context, const double *parameters, size_t point, double *time_s,
                         dv_error *error) {
    const logbook *work = context;
    const print *timed = &work->prints.items[point];
    double values[UNKNOWN_COUNT] = {0};
    double below[UNKNOWN_COUNT] = {0};
    for (int i = 0; i < UNKNOWN_COUNT; i++) {
        if (is_fitted(work, i)) {
            values[i] = fmin(fmax(parameters[i - work->first], BOUNDS[i].least), BOUNDS[i].most);
            below[i] = values[i] - parameters[i - work->first];
        }
    }
    double bounded_s = 0;
    bool done = simulate(work, timed, values, &bounded_s, error);
    *time_s = bounded_s;
    for (int i = 0; done && i < UNKNOWN_COUNT; i++) {
        if (below[i] > 0) {
            double stepped[] = {values[0], values[1]};
            double stepped_s = 0;
            stepped[i] += STEPS[i];
            done = simulate(work, timed, stepped, &stepped_s, error);
            *time_s -= below[i] * (stepped_s - bounded_s) / STEPS[i];
        }
    }
    return done;
}

static bool open_print(logbook *work, int row, int column, const dv_setup *setup, dv_error *error) {
    const dv_readings *readings = &work->readings;
    const char *name = dv_readings_text(readings, row, column);
    char *path = dv_path_beside(readings->source->path, name, error);
    print *added = &work->prints.items[work->prints.count++];
    *added = (print){.setup = dv_setup_copy(setup, error), .line = dv_readings_line(readings, row)};
    const bool done = path && added->setup && (*name || dv_fail(error, "it names no job")) &&
                      (added->job = dv_job_open(path, added->setup, error)) &&
                      dv_setup_set(added->setup, "vat.flow_model", "off", error); // it has no say in the time
    free(path);
    return done || dv_fail_in(error, "line %d", added->line);
}

static bool collect(logbook *work, const dv_setup *setup, dv_error *error) {
    dv_readings *readings = &work->readings;
    const int minutes =
        dv_readings_column(readings, "time_s") < 0 ? dv_readings_column(readings, "time_min") : -1;
    int time = minutes;
    int job = -1;
    bool done = dv_readings_require(readings, "job", &job, error) &&
                (minutes >= 0 || dv_readings_require(readings, "time_s", &time, error)) &&
                (readings->count <= MOST_PRINTS ||
                 dv_fail(error, "it is past the limit of %d prints", MOST_PRINTS)) &&
                dv_reserve(&work->prints, readings->count, error);
    for (int row = 0; done && row < readings->count; row++) {
        dv_residual point = {.line = dv_readings_line(readings, row)};
        done = dv_readings_number(readings, row, time, (dv_range){1e-3, 1e8}, &point.measured, error) &&
               open_print(work, row, job, setup, error);
        point.measured *= minutes >= 0 ? 60 : 1;
        done = done && dv_push(&work->fit.points, error, point);
    }
    return done;
}

static bool solve(logbook *work, int first, int count, dv_error *error) {
    dv_fit *fit = &work->fit;
    work->first = first;
    fit->count = count;
    for (int i = 0; i < count; i++) {
        fit->parameters[i] = START[first + i];
        fit->steps[i] = STEPS[first + i];
    }
    if (fit->points.count >= (size_t)count && !dv_fit_solve(fit, error)) {
        return false;
    }
    return fit->independence > LEAST_INDEPENDENCE ||
           (count == 1
                ? dv_fail(error, "the times of these jobs do not depend on %s", KEYS[first])
                : dv_fail(error, "these prints cannot tell the overhead from the acceleration: that takes "
                                 "two or more, with different lift speeds. Or give --only overhead"));
}

static bool fit_unknowns(logbook *work, dv_timing_unknowns unknowns, dv_calibration *calibration,
                         dv_error *error) {
    const dv_fit *fit = &work->fit;
    if (!solve(work, unknowns == DV_FIT_ACCEL ? SLOWNESS : OVERHEAD, unknowns == DV_FIT_BOTH ? 2 : 1,
               error)) {
        return false;
    }
    if (work->first == SLOWNESS || fit->parameters[0] >= -STEPS[OVERHEAD]) {
        return true;
    }
    if (fit->count == 1) {
        return dv_fail(error,
                       "the prints were %.3g s a layer faster than the model with no overhead; check the "
                       "speeds, the rests and the acceleration",
                       -fit->parameters[0]);
    }
    dv_calibration_note(calibration, "The best overhead is %.3g s, which cannot be, so it is held at 0.",
                        fit->parameters[0]);
    bool done = dv_calibration_add(calibration, KEYS[OVERHEAD], 0, NAN, error);
    for (size_t i = 0; done && i < work->prints.count; i++) {
        done = set_unknown(&work->prints.items[i], OVERHEAD, 0, error);
    }
    return done && solve(work, SLOWNESS, 1, error);
}

static bool report(const logbook *work, dv_calibration *calibration, dv_error *error) {
    const dv_fit *fit = &work->fit;
    if (work->first == OVERHEAD && !dv_calibration_add(calibration, KEYS[OVERHEAD],
                                                       fmax(fit->parameters[0], 0), fit->errors[0], error)) {
        return false;
    }
    if (work->first + fit->count > SLOWNESS) {
        const double slowness = fit->parameters[fit->count - 1];
        const double share = fit->errors[fit->count - 1] / slowness;
        if (slowness <= BOUNDS[SLOWNESS].least || share > 0.5) {
            return dv_fail(error,
                           "the times show no clear cost of accelerating: time prints with faster lifts, "
                           "check the speeds, or give --only overhead");
        }
        if (!dv_calibration_add(calibration, KEYS[SLOWNESS], 1 / slowness, share / slowness, error)) {
            return false;
        }
    }
    return dv_fit_report(fit, "time_s", calibration, error);
}

bool dv_calibrate_timing(dv_calibration *calibration, const dv_measurements *measurements,
                         const dv_setup *setup, dv_timing_unknowns unknowns, const dv_run_options *options,
                         dv_error *error) {
    logbook work = {.fit = {.model = predict_time, .context = &work}, .options = options};
    const bool done = dv_readings_open(&work.readings, measurements, "job|time_s|time_min", error) &&
                      collect(&work, setup, error) && fit_unknowns(&work, unknowns, calibration, error) &&
                      report(&work, calibration, error);
    for (size_t i = 0; i < work.prints.count; i++) {
        dv_job_close(work.prints.items[i].job);
        dv_setup_free(work.prints.items[i].setup);
    }
    free(work.prints.items);
    free(work.fit.points.items);
    return dv_readings_close(&work.readings, done, error);
}
