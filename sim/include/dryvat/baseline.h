// Regression baselines: what a scenario came to, and what has changed since.
#pragma once

#include "dryvat/result.h"

typedef struct dv_difference {
    char what[96];           // such as "time_s.total", "layers.area_mm2" or "findings.island"
    double expected, actual; // at the first layer that differs; NAN where there is no number
    int first_layer;         // 0 where it is of the whole print
    char message[960];
} dv_difference;

// NAME.expected.json, beside the scenario. To be freed.
DV_API char *dv_baseline_path(const char *scenario_path, dv_error *error);

DV_API bool dv_baseline_write(const dv_result *result, const char *path, dv_error *error);

// Under the tolerances in the result's settings. Free the differences with free().
DV_API bool dv_baseline_compare(const dv_result *result, const char *path, dv_difference **differences,
                                size_t *count, dv_error *error);
