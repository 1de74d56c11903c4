// The machine job: a zip of G-code, masks and the setup, which dv_job_open replays as it stands.
#pragma once

#include "dryvat/job.h"

typedef struct dv_machine_job_options {
    bool with_frames; // also each projected frame as a PNG, with the levelling mask applied
} dv_machine_job_options;

typedef struct dv_machine_job_info {
    dv_job_info job; // that it was planned from
    double total_s;
    int commands, masks, frames; // equal masks count once; `frames` counts those written
} dv_machine_job_info;

// Plans the job and writes it. Both kinds of options may be NULL.
DV_API bool dv_machine_job_write(dv_job *job, const dv_setup *setup, const char *path,
                                 const dv_machine_job_options *contents, const dv_run_options *options,
                                 dv_machine_job_info *info, dv_error *error);
