// The fastest settings that print clean.
#pragma once

#include "dryvat/sweep.h"

typedef struct dv_tune_plan {
    const char *const *vary; // each is KEY=LO:HI or KEY=A,B,C
    int vary_count;
    bool strict;   // warnings count too
    int most_runs; // 0 for 2000
} dv_tune_plan;

// What keeps a key from making the print faster.
typedef enum dv_bound {
    DV_BOUND_FINDING,
    DV_BOUND_REFUSAL, // the next value cannot be run
    DV_BOUND_RANGE,
    DV_BOUND_OPTIMUM, // no other value is faster
    DV_BOUND_NONE,    // it does not change the time
    DV_BOUND_UNKNOWN, // the search was cut short, or found nothing clean
} dv_bound;

typedef struct dv_tuned_key {
    const char *key, *value;
    dv_bound bound;
    const char *beyond;  // the value that the finding or the refusal was met at; otherwise empty
    const char *refusal; // otherwise empty
    dv_finding finding;
} dv_tuned_key;

typedef struct dv_tuning {
    bool found;    // if not, the keys and the result are those that came nearest
    bool finished; // the search did not use up its runs
    int runs;
    dv_tuned_key keys[DV_MAX_VARIED];
    int key_count;
    double untuned_s; // NAN if the setup as given cannot be run
    bool untuned_is_clean;
    const dv_result *result; // of a run at these values that reused nothing
    const bool *in_the_way;  // for each of its findings
    const dv_setup *setup;   // gives that result, also when it is written as a scenario
} dv_tuning;

DV_API dv_tuning *dv_tune(dv_job *job, const dv_setup *setup, const dv_tune_plan *plan,
                          const dv_run_options *options, dv_error *error);
DV_API void dv_tuning_free(dv_tuning *shown);

DV_API const char *dv_bound_name(dv_bound bound);
