// One job under every strategy and Z mode that its printer lists.
#pragma once

#include "dryvat/result.h"

// Three Z modes of the static strategy, and the three scanning strategies, which are always layer-wise.
enum { DV_MOST_COMPARED = 6 };

typedef struct dv_compared {
    char strategy[24], z_mode[24];
    double speedup; // over the slowest
    dv_result *result;
} dv_compared;

typedef struct dv_comparison {
    dv_compared runs[DV_MOST_COMPARED];
    int count;
} dv_comparison;

// Free the comparison whether or not this succeeds.
DV_API bool dv_compare(dv_job *job, const dv_setup *setup, const dv_run_options *options,
                       dv_comparison *comparison, dv_error *error);
DV_API void dv_comparison_free(dv_comparison *comparison);
