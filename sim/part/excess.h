// Gathers the times that one quantity passes its limit, for one finding.
#pragma once

#include "part/result.h"

// Starts zeroed but for the limit. A limit of NAN is never passed.
typedef struct dv_excess {
    double limit;
    double most;    // whether or not it passes the limit
    size_t most_at; // the caller's index of that
    int count, first_layer, last_layer;
} dv_excess;

// Of like values the first counts, so that rounding in G-code does not move a finding.
void dv_excess_note(dv_excess *excess, double value, int layer, size_t index);

// With its layers, count, value and limit.
dv_finding dv_excess_finding(const dv_excess *excess, const char *kind, dv_severity severity,
                             const char *unit);

// Puts a finding in the middle of what an exposure lights.
void dv_finding_place_at(dv_finding *finding, const dv_result *result, const dv_exposure *exposure);
