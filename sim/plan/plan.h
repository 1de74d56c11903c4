// From a job and its settings to a program.
#pragma once

#include "job/job.h"
#include "plan/optics.h"

// One layer, with every value settled.
typedef struct dv_recipe {
    double z_mm;
    int design; // image
    int first_shot, shot_count;
    bool is_bottom;
    dv_z_mode z_mode; // layer-wise or continuous
    dv_peel approach; // how the plate gets here from the layer before; the first layer has none
    double tilt_s;    // of the vat after the exposure; 0 where it does not tilt
} dv_recipe;

// Starts zeroed.
typedef struct dv_plan {
    dv_job *job;
    const dv_workers *workers;
    dv_job_info info;
    dv_settings *settings;
    dv_optics optics;
    dv_stack *stack; // every image that the program shows, and the designs
    DV_ARRAY(dv_recipe) recipes;
    DV_ARRAY(dv_shot) shots;
    dv_peel last_peel; // of a job that peels its last layer
    dv_program program;
    bool replays; // the program is the job's own G-code
    dv_remarks remarks;
    double stage_mm[2];             // where the program so far leaves X and Y
    struct dv_scan *scan;           // NULL unless the image is moved over the layers
    struct dv_smoothing *smoothing; // NULL unless faces are smoothed
} dv_plan;

// Free the plan whether or not this succeeds.
bool dv_plan_make(dv_plan *plan, dv_job *job, const dv_setup *setup, const dv_workers *workers,
                  dv_error *error);
void dv_plan_free(dv_plan *plan);

// Its steps, in order.

// The job's per-layer values and the settings become recipes.
bool dv_plan_recipes(dv_plan *plan, dv_error *error);

// The recipes become the program.
bool dv_plan_emit(dv_plan *plan, dv_error *error);

// One shot with its rests, by the process's strategy.
bool dv_emit_shot(dv_plan *plan, const dv_recipe *recipe, const dv_shot *shot, dv_error *error);
