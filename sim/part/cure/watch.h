// The findings that need the cured part. Each kind has a watcher, which looks at every slice of the sweep
// and reports at the end.
#pragma once

#include "part/cure/bodies.h"
#include "part/cure/sweep.h"
#include "part/light_probe.h"

// The worst place of a level, for the watchers that need no more than that.
typedef struct dv_spot {
    bool found;
    double value;
    double column, row; // in the image's pixel edges
    int layer;          // of those at its level, the first that lights it
    double lit_s;
} dv_spot;

// What the watchers share. Each writes only its own entries of the level that it looks at.
typedef struct dv_watch {
    const dv_lighting *lighting;
    const dv_layer *layers;
    dv_spot *undercure;   // for each level; the value is its own dose there
    dv_spot *cusps;       // for each level, in um
    dv_light_probe probe; // for the reports
    dv_remarks remarks;
} dv_watch;

// One thread's.
typedef struct dv_watch_scratch {
    dv_spans sets[3];
    dv_regions regions;
} dv_watch_scratch;

typedef struct dv_view {
    const dv_slice *below, *slice, *above;
    dv_watch_scratch *scratch;
} dv_view;

typedef struct dv_watcher {
    // A watcher of bodies fills in and labels the patches, and gets its tracker back in `report`.
    bool tracks_bodies;
    dv_touch touch;
    bool (*look)(dv_watch *watch, dv_view view, dv_patches *patches, dv_error *error);
    bool (*report)(dv_watch *watch, const dv_tracker *tracker, dv_error *error);
} dv_watcher;

extern const dv_watcher dv_watch_undercure, dv_watch_islands, dv_watch_cups, dv_watch_traps,
    dv_watch_lost_features, dv_watch_closed_gaps, dv_watch_stair_steps;

// Like findings. A few are reported one by one; more become the worst of them, with a count.
enum { DV_MOST_LISTED = 4 };
typedef struct dv_crowd {
    dv_finding worst[DV_MOST_LISTED];
    double weights[DV_MOST_LISTED];
    int count, first_layer, last_layer;
} dv_crowd;

// The finding of the greater weight is the worse.
void dv_crowd_add(dv_crowd *crowd, const dv_finding *finding, double weight);
bool dv_crowd_report(const dv_crowd *crowd, dv_remarks *remarks, dv_error *error);

// Over the body's layers, at the place where it begins.
dv_finding dv_body_finding(const dv_watch *watch, const char *kind, dv_severity severity,
                           const dv_body *body);

// Says which of the values that set the dose are assumed, and softens an error that rests on them.
void dv_finding_rests_on_dose(dv_finding *finding, const dv_watch *watch, bool also_blur, double miss_factor);

static inline bool dv_watch_smooths(const dv_watch *watch) {
    return watch->lighting->settings->process_gray_smoothing ||
           watch->lighting->settings->process_meniscus_smoothing;
}
