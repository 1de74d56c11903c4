// A job: what is to be printed.
#pragma once

#include "dryvat/grid.h"
#include "dryvat/setup.h"

// One job can serve many simulations at once. It keeps its decoded layers and what was cured from them, so
// a later run repeats only the stages that its settings change.
typedef struct dv_job dv_job;

typedef struct dv_job_info {
    char name[256];
    char format[32];
    int layers;
    dv_grid grid;
    double height_mm;
    double stored_time_s, stored_volume_ml; // NAN where the file has none
} dv_job_info;

// Opens a sliced file, a folder or zip of layer PNGs, or a mesh. A scenario is read into `setup`, and the
// job that it names is opened.
DV_API dv_job *dv_job_open(const char *path, dv_setup *setup, dv_error *error);
DV_API void dv_job_close(dv_job *job);

// Of the file that holds the layers: for a scenario, the one that it names.
DV_API const char *dv_job_path(const dv_job *job);

// What the setup and the values stored in the job come to. The job may be NULL.
DV_API dv_settings *dv_job_settings(const dv_job *job, const dv_setup *setup, dv_error *error);

// Without decoding the layers.
DV_API bool dv_job_describe(const dv_job *job, const dv_settings *settings, dv_job_info *info,
                            dv_error *error);
