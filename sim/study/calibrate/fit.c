// GSL's error handler aborts, and is the host program's to set. So GSL gets only what it cannot object to:
// finite numbers, and no fewer points than parameters.
#include "study/calibrate/fit.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_multifit_nlinear.h>
#include <math.h>
#include <string.h>

enum { MOST_ITERATIONS = 200 };
static const double TOLERANCE = 1e-10;
static const double LEAST_INDEPENDENCE = 1e-3;
static const double FAR_OFF = 1e100;

typedef struct solver {
    dv_fit *fit;
    dv_error *error;
    bool failed;
} solver;

static double predict(solver *state, const double *parameters, size_t point) {
    const dv_fit *fit = state->fit;
    double predicted = 0;
    for (int i = 0; i < fit->count; i++) {
        if (!isfinite(parameters[i])) {
            return FAR_OFF;
        }
    }
    state->failed = state->failed || !fit->model(fit->context, parameters, point, &predicted, state->error);
    return fabs(predicted) < FAR_OFF ? predicted : FAR_OFF;
}

static int misses(const gsl_vector *parameters, void *context, gsl_vector *out) {
    solver *state = context;
    for (size_t i = 0; i < out->size; i++) {
        gsl_vector_set(out, i, predict(state, parameters->data, i) - state->fit->points.items[i].measured);
    }
    return GSL_SUCCESS;
}

// GSL's own differences scale the step with the parameter, which fails for one near 0.
static int slopes(const gsl_vector *parameters, void *context, gsl_matrix *out) {
    solver *state = context;
    for (size_t column = 0; column < out->size2; column++) {
        const double step = state->fit->steps[column];
        for (int side = -1; side <= 1; side += 2) {
            double moved[DV_MOST_PARAMETERS] = {0};
            memcpy(moved, parameters->data, parameters->size * sizeof *moved);
            moved[column] += side * step;
            for (size_t i = 0; i < out->size1; i++) {
                const double here = predict(state, moved, i);
                double *slope = gsl_matrix_ptr(out, i, column);
                *slope = side < 0 ? here : (here - *slope) / (2 * step);
            }
        }
    }
    return GSL_SUCCESS;
}

// With columns of length 1, the covariance's diagonal is the variance inflation of each parameter.
static void find_errors(dv_fit *fit, gsl_matrix *jacobian, double miss_length) {
    const size_t count = (size_t)fit->count;
    const size_t spare = fit->points.count - count;
    double lengths[DV_MOST_PARAMETERS];
    double cells[DV_MOST_PARAMETERS * DV_MOST_PARAMETERS];
    gsl_matrix_view covariance = gsl_matrix_view_array(cells, count, count);
    for (size_t i = 0; i < count; i++) {
        gsl_vector_view column = gsl_matrix_column(jacobian, i);
        lengths[i] = gsl_blas_dnrm2(&column.vector);
        gsl_vector_scale(&column.vector, lengths[i] > 1 / FAR_OFF ? 1 / lengths[i] : 0);
    }
    gsl_multifit_nlinear_covar(jacobian, 1e-9, &covariance.matrix);
    fit->independence = 1;
    for (size_t i = 0; i < count; i++) {
        const double inflation = cells[i * count + i];
        fit->independence = fmin(fit->independence, inflation > 0 ? 1 / sqrt(inflation) : 0);
        fit->errors[i] = !(inflation > 0) ? INFINITY
                         : spare == 0     ? NAN
                                          : miss_length * sqrt(inflation / (double)spare) / lengths[i];
    }
}

bool dv_fit_solve(dv_fit *fit, dv_error *error) {
    const size_t count = (size_t)fit->count;
    if (fit->points.count < count) {
        return dv_fail(error, "%zu unknowns need as many measurements, and there are %zu", count,
                       fit->points.count);
    }
    const gsl_multifit_nlinear_parameters options = gsl_multifit_nlinear_default_parameters();
    gsl_multifit_nlinear_workspace *work =
        gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &options, fit->points.count, count);
    if (!work) {
        return dv_fail(error, "out of memory");
    }
    solver state = {fit, error, false};
    gsl_multifit_nlinear_fdf problem = {
        .f = misses, .df = slopes, .n = fit->points.count, .p = count, .params = &state};
    const gsl_vector_view start = gsl_vector_view_array(fit->parameters, count);
    gsl_multifit_nlinear_init(&start.vector, &problem, work);
    bool settled = false;
    for (int i = 0, reason = 0; i < MOST_ITERATIONS && !settled && !state.failed; i++) {
        settled = gsl_multifit_nlinear_iterate(work) != GSL_SUCCESS ||
                  gsl_multifit_nlinear_test(TOLERANCE, 0, 0, &reason, work) == GSL_SUCCESS;
    }
    memcpy(fit->parameters, gsl_multifit_nlinear_position(work)->data, count * sizeof *fit->parameters);
    const gsl_vector *left = gsl_multifit_nlinear_residual(work);
    for (size_t i = 0; i < fit->points.count; i++) {
        fit->points.items[i].fitted = fit->points.items[i].measured + gsl_vector_get(left, i);
    }
    find_errors(fit, gsl_multifit_nlinear_jac(work), gsl_blas_dnrm2(left));
    fit->independence = settled ? fit->independence : 0;
    gsl_multifit_nlinear_free(work);
    return !state.failed;
}

bool dv_fit_is_determined(const dv_fit *fit) {
    return fit->independence > LEAST_INDEPENDENCE;
}

bool dv_fit_report(const dv_fit *fit, const char *name, dv_calibration *calibration, dv_error *error) {
    if (fit->points.count == (size_t)fit->count) {
        dv_calibration_note(calibration,
                            "There are only as many values of %s as unknowns, so the fit is exact and has no "
                            "standard errors. Measure more.",
                            name);
        return true;
    }
    return dv_calibration_add_residuals(calibration, name, fit->points.items, fit->points.count, error);
}
