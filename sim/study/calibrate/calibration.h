// Filling in a calibration.
#pragma once

#include "dryvat/calibrate.h"

// Rounds to six digits. A setting is refused if dryvat would not read it back.
bool dv_calibration_add(dv_calibration *calibration, const char *key, double value, double standard_error,
                        dv_error *error);
bool dv_calibration_add_text(dv_calibration *calibration, const char *key, const char *text, dv_error *error);

// Of the value that was added last.
void dv_calibration_assume(dv_calibration *calibration, bool assumed);

// NULL if there is none.
const dv_fitted *dv_calibration_find(const dv_calibration *calibration, const char *key);

void dv_calibration_note(dv_calibration *calibration, const char *format, ...) DV_PRINTF(2, 3);

// Copies the points, of which there is at least one.
bool dv_calibration_add_residuals(dv_calibration *calibration, const char *name, const dv_residual *points,
                                  size_t count, dv_error *error);

// Six significant digits are more than any of these measurements holds.
dv_number_text dv_format_fitted(double value);
