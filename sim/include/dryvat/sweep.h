// Many runs of one job, over a grid or a sample of settings.
#pragma once

#include "dryvat/result.h"

enum { DV_MAX_VARIED = 16, DV_MAX_POINTS = 500000 };

typedef struct dv_sweep_plan {
    // Each is KEY=LO:HI:COUNT or KEY=A,B,C; for a sample also KEY=LO:HI, KEY=normal:MEAN:SD or
    // KEY=lognormal:MEDIAN:FACTOR.
    const char *const *vary;
    int vary_count;
    int samples; // 0 for a grid
    int seed;
    int shard, shards; // only the points whose number is `shard` modulo `shards`; 0, 0 for all
} dv_sweep_plan;

// One run. The strings live as long as the sweep.
typedef struct dv_sweep_point {
    int number;                        // from 0
    const char *values[DV_MAX_VARIED]; // of the varied keys
    dv_times time;                     // NAN if the run was refused, like the next three
    double cured_ml;
    double least_cure_depth_um; // of the layers that light something
    double peak_force_n;        // NAN where there is no window
    int errors, warnings;       // a refusal counts as one error
    // Kinds of finding, sorted, with spaces between. A softened error is among the warnings too.
    const char *error_kinds, *warning_kinds, *softened_kinds;
    const char *refused; // why these settings cannot be run; otherwise empty
} dv_sweep_point;

typedef struct dv_sweep_info {
    const char *keys[DV_MAX_VARIED];
    int key_count;
    bool sampled; // not a grid
    int points;   // of the whole sweep; a shard holds fewer
    int resumed;  // points that were taken over from an interrupted run
    char id[64];  // the same for the same release, job, setup and points
} dv_sweep_info;

typedef struct dv_sweep dv_sweep;

// Runs the points and writes them as CSV. Until then they collect in a file beside `csv_path`, from which
// the same call resumes after an interruption. With a NULL path nothing is written.
DV_API dv_sweep *dv_sweep_run(dv_job *job, const dv_setup *setup, const dv_sweep_plan *plan,
                              const char *csv_path, const dv_run_options *options, dv_error *error);

// A whole sweep, or a shard of one.
DV_API dv_sweep *dv_sweep_read(const char *csv_path, dv_error *error);

// Refuses shards that are missing, repeated or of another sweep.
DV_API dv_sweep *dv_sweep_merge(const char *const *csv_paths, int count, dv_error *error);

DV_API bool dv_sweep_write(const dv_sweep *sweep, const char *csv_path, dv_error *error);
DV_API void dv_sweep_free(dv_sweep *sweep);

DV_API const dv_sweep_info *dv_sweep_about(const dv_sweep *sweep);
DV_API const dv_sweep_point *dv_sweep_points(const dv_sweep *sweep, size_t *count); // by their number

// Whether a point's list of kinds holds this one.
DV_API bool dv_kinds_include(const char *kinds, const char *kind);

// It ran, and has no error, softened or not.
DV_API bool dv_sweep_point_prints(const dv_sweep_point *point);

// For each varied key, the share of an outcome's variance that the key explains alone: the first-order
// Sobol index. NAN where the outcome does not vary.
typedef struct dv_sensitivity {
    double of[DV_MAX_VARIED];
} dv_sensitivity;

typedef struct dv_spread {
    const char *name; // the CSV's column
    double mean, deviation, least, p5, median, p95, most;
    dv_sensitivity sensitivity;
} dv_spread;

typedef struct dv_chance {
    char kind[24];
    double chance;       // the share of the runs that have it as a warning or an error
    double low, high;    // Wilson's 95 % interval for that
    double error_chance; // as an error, softened or not
    dv_sensitivity sensitivity;
} dv_chance;

enum { DV_MAX_SPREADS = 4, DV_MAX_KINDS = 64 };

// Over the points that ran.
typedef struct dv_sweep_statistics {
    int runs, refused;
    dv_chance failure;               // of any error, softened or not
    dv_chance defects[DV_MAX_KINDS]; // the likeliest first
    int defect_count;
    dv_spread spreads[DV_MAX_SPREADS];
    int spread_count;
    const dv_sweep_point *fastest; // of those that print; NULL if none does
} dv_sweep_statistics;

DV_API bool dv_sweep_analyze(const dv_sweep *sweep, dv_sweep_statistics *statistics, dv_error *error);
