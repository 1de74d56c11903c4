// The layers that miss a limit for one cause, and the worst of them.
#pragma once

#include "base/remarks.h"

// Starts zeroed.
typedef struct dv_offenders {
    int count, first_layer, last_layer, worst_layer;
    double worst_miss;
} dv_offenders;

// In rising order of the layers. Of those that miss alike but for rounding, the first is the worst.
static inline void dv_offenders_add(dv_offenders *found, int layer, double miss) {
    if (found->count == 0 || miss > found->worst_miss * (1 + 1e-9)) {
        found->worst_layer = layer;
        found->worst_miss = miss;
    }
    found->first_layer = found->count++ == 0 ? layer : found->first_layer;
    found->last_layer = layer;
}

static inline dv_finding dv_offenders_finding(const dv_offenders *found, const char *kind,
                                              dv_severity severity, double x_mm, double y_mm) {
    dv_finding finding = dv_finding_make(kind, severity, found->first_layer, found->last_layer);
    finding.count = found->count;
    finding.place_layer = found->worst_layer;
    finding.x_mm = x_mm;
    finding.y_mm = y_mm;
    return finding;
}
