// What the formats with a header and a table of layers share: the header gives one cycle for bottom layers
// and one for the rest, and each layer's record may replace any value.
#pragma once

#include "job/job.h"

// NAN where the file has no value.
typedef struct dv_cycle {
    double exposure_s, light, rest_s;
    dv_peel peel;
} dv_cycle;

typedef struct dv_header {
    double layer_mm, bottom_layers, fade_layers;
    dv_cycle normal, bottom;
    bool delay_follows_motion; // the light-off delay is added to the lift, and does not include it
    bool mirror_x, mirror_y;
    bool tilts; // set by dv_cycles_add
} dv_header;

// No rests, no second stages, and all else NAN.
dv_cycle dv_cycle_plain(void);
dv_cycle dv_cycle_unset(void);

// Slicers write 0 for a value that they leave to the header or the printer.
double dv_unless_zero(double value);

// A speed in mm/min, and a light level from 1 to 255. Both are NAN for 0.
double dv_speed_mm_s(double speed_mm_min);
double dv_light_share(double level);

// Adds the next layer, which shows the next image.
bool dv_cycles_add(dv_job *job, dv_header *header, double z_mm, dv_cycle own, dv_error *error);

// After the last layer: stores the header's values, and makes the first layer end above the plate.
bool dv_cycles_finish(dv_job *job, const dv_header *header, dv_error *error);

bool dv_job_store_mirror(dv_job *job, bool along_x, bool along_y, dv_error *error);

// Keeps those of the file's own estimates that are positive numbers.
void dv_job_store_estimates(dv_job *job, double time_s, double volume_ml);
