// The keys that a study varies, and the runs at its points.
#pragma once

#include "base/memory.h"
#include "dryvat/sweep.h"

typedef enum dv_vary_form { DV_VARY_LIST, DV_VARY_RANGE, DV_VARY_NORMAL, DV_VARY_LOGNORMAL } dv_vary_form;

typedef struct dv_vary {
    int index; // in the parameter table
    const dv_key *key;
    dv_vary_form form;
    double low, high;     // of a range
    double centre, width; // the mean and deviation, or the median and factor
    dv_strings values;    // a list's, or the steps of a range with a count
} dv_vary;

typedef struct dv_varied {
    dv_vary keys[DV_MAX_VARIED];
    int count;
    char held_ec_mj_cm2[48], held_strategy[24]; // or empty
} dv_varied;

// Free them whether or not it succeeds.
bool dv_varied_parse(dv_varied *varied, const char *const *texts, int count, dv_error *error);
void dv_varied_free(dv_varied *varied);

bool dv_varied_has(const dv_varied *varied, const char *start_of_name);

// Notes what must stay the same from run to run, for the runs to be compared.
bool dv_varied_hold(dv_varied *varied, const dv_job *job, const dv_setup *setup, dv_error *error);

// The value below which a share of a range or distribution lies. Distributions end at the key's limits.
double dv_vary_quantile(const dv_vary *vary, double share);

// To the power of ten at or below `step`.
double dv_round_to_step(double value, double step);

// `count` rows of `dimensions` numbers between 0 and 1, to be freed: Sobol's sequence under a digital shift.
double *dv_sobol_sample(int count, int dimensions, int seed, dv_error *error);

// A copy of the setup, with what is held, and a value for each varied key unless `values` is NULL.
dv_setup *dv_varied_setup(const dv_varied *varied, const char *const *values, const dv_setup *setup,
                          dv_error *error);

// Settings that the simulator refuses are an outcome: the result is then NULL, and `refusal` has the cause,
// without the job's path. False only if the study cannot go on.
bool dv_varied_run(const dv_varied *varied, const char *const *values, dv_job *job, const dv_setup *setup,
                   const dv_run_options *options, dv_result **result, dv_error *refusal);
