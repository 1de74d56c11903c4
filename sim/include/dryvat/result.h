// Simulating, and what comes of it.
#pragma once

#include "dryvat/finding.h"
#include "dryvat/job.h"
#include "dryvat/table.h"
#include "dryvat/timeline.h"

typedef enum dv_z_mode { DV_Z_LAYERWISE, DV_Z_CONTINUOUS, DV_Z_HYBRID } dv_z_mode;

// The four parts add up to the total. Any time with the light on is exposure.
typedef struct dv_times {
    double total_s, exposure_s, xy_travel_s, z_travel_s, wait_s;
} dv_times;

typedef struct dv_summary {
    dv_job_info job;
    dv_times time;
    double designed_ml, cured_ml;
    int errors, warnings, notes;
} dv_summary;

typedef struct dv_layer {
    int layer; // from 1
    int image; // the design's
    double z_mm, thickness_mm;
    double start_s, duration_s;
    double exposure_s; // at one point of the layer
    double area_mm2, cured_area_mm2;
    double lit_pixels, gray_sum;
    int regions;
    double fill_distance_mm;
    dv_z_mode z_mode; // layer-wise or continuous
    double lift_mm;   // before the exposure
    double cure_depth_um;
    double peak_suction_kpa, force_n;
    double safe_rise_speed_mm_s, starved_area_mm2;
    double gap_um; // when the light comes on
} dv_layer;

// Constant once made, and independent of the job and the setup that it came from.
typedef struct dv_result dv_result;

// `options` may be NULL, here and below.
DV_API dv_result *dv_simulate(dv_job *job, const dv_setup *setup, const dv_run_options *options,
                              dv_error *error);
DV_API void dv_result_free(dv_result *result);

DV_API const dv_summary *dv_result_summary(const dv_result *result);
DV_API const dv_settings *dv_result_settings(const dv_result *result);

// Of the images that were shown: the job's own, unless they were resampled.
DV_API const dv_grid *dv_result_grid(const dv_result *result);

DV_API const dv_layer *dv_result_layers(const dv_result *result, size_t *count);
DV_API const dv_finding *dv_result_findings(const dv_result *result, size_t *count); // the gravest first
DV_API const dv_figure *dv_result_figures(const dv_result *result, size_t *count);
DV_API const dv_event *dv_result_events(const dv_result *result, size_t *count); // by their start
DV_API const dv_exposure *dv_result_exposures(const dv_result *result, size_t *count);

// The same arrays, with the names and units of their columns.
typedef enum dv_table_id {
    DV_TABLE_LAYERS,
    DV_TABLE_FINDINGS,
    DV_TABLE_FIGURES,
    DV_TABLE_EVENTS,
    DV_TABLE_EXPOSURES,
    DV_TABLE_COUNT
} dv_table_id;
DV_API dv_table dv_result_table(const dv_result *result, dv_table_id id);

DV_API const char *dv_severity_name(dv_severity severity);

// The machine at any instant, in closed form from the events.
DV_API dv_machine_state dv_result_state(const dv_result *result, double time_s);

// HDF5 is not for concurrent calls: use traces, and results read from them, on one thread at a time.
DV_API bool dv_trace_write(const dv_result *result, const char *path, const dv_run_options *options,
                           dv_error *error);
DV_API dv_result *dv_trace_read(const char *path, dv_error *error);

// By the file's first bytes.
DV_API bool dv_is_trace(const char *path);
