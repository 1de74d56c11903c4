// Follows connected bodies through the levels, in the order of printing. The sweep runs the other way, so
// each level's regions and their contacts are first put aside, and then replayed.
#pragma once

#include "base/spool.h"
#include "layer/regions.h"
#include "part/lighting.h"

// A body that is anchored, and any that joins it, is of no further interest: solid that hangs on the plate,
// or a void that is open to the vat.
enum dv_body_mark { DV_ANCHORED = 1, DV_ON_PLATE = 2 };

// The regions of one level. Starts zeroed, and keeps its memory.
typedef struct dv_patches {
    dv_spans set;
    dv_regions regions;
    dv_bytes marks; // of each region
} dv_patches;

// Labels `set`, with no marks.
bool dv_patches_label(dv_patches *patches, dv_touch touch, dv_error *error);
void dv_patches_free(dv_patches *patches);

// A region, and a pixel inside it.
typedef struct dv_body_end {
    int column, row;
    dv_window bounds;
} dv_body_end;

typedef struct dv_body {
    int first_level, last_level;
    int column, row;  // inside it at its first level, in the image's pixels
    dv_window bounds; // of that region
    dv_body_end top;  // at its last level
    int marks;
    int64_t pixels, most_pixels; // over all its levels, and of its largest region
    double volume_mm3;
    double separated_mm3; // its volume when it was last pulled off the window
    int separated_level;
} dv_body;

typedef struct dv_tracker dv_tracker;

// With DV_TOUCH_CORNERS, a region that rests on nothing also joins what it touches only by an edge or a
// corner.
dv_tracker *dv_tracker_create(const dv_lighting *lighting, dv_touch touch, dv_error *error);
void dv_tracker_free(dv_tracker *tracker);

// Safe from several threads, in any order of levels. `above` is NULL at the last level.
bool dv_tracker_record(dv_tracker *tracker, int level, dv_window window, const dv_patches *patches,
                       const dv_patches *above, dv_error *error);

// Told of each body that is not anchored, when it ends or as it was just before it `joins` an anchored one.
typedef bool dv_body_listener(void *context, const dv_body *body, bool joins, dv_error *error);
bool dv_tracker_replay(const dv_tracker *tracker, dv_body_listener *listen, void *context, dv_error *error);
