// Unweighted least squares, through GSL.
#pragma once

#include "base/memory.h"
#include "study/calibrate/calibration.h"

enum { DV_MOST_PARAMETERS = 4 };

// What the model says of one point. Returning false, with the error set, ends the fit.
typedef bool dv_fit_model(void *context, const double *parameters, size_t point, double *predicted,
                          dv_error *error);

typedef struct dv_fit {
    dv_fit_model *model;
    void *context;
    DV_ARRAY(dv_residual) points;          // to be freed
    int count;                             // of parameters
    double parameters[DV_MOST_PARAMETERS]; // where to start, and then the outcome
    double steps[DV_MOST_PARAMETERS];      // for the derivatives
    double errors[DV_MOST_PARAMETERS];     // standard errors; NAN if no point is to spare
    // How much of a parameter's effect on the points no other can mimic, from 0 to 1, for the worst of them.
    double independence;
} dv_fit;

// Refuses fewer points than parameters.
bool dv_fit_solve(dv_fit *fit, dv_error *error);

// Whether the parameters can be told apart at all.
bool dv_fit_is_determined(const dv_fit *fit);

// Adds the residuals under a name, and a note if there are no standard errors.
bool dv_fit_report(const dv_fit *fit, const char *name, dv_calibration *calibration, dv_error *error);
