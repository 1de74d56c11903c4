// The runs of a tuning, what they say, and the search among them.
#pragma once

#include "base/parallel.h"
#include "dryvat/tune.h"
#include "study/vary.h"

// For a range, a share of it from 0 to 1; for a list, an index.
typedef struct dv_place {
    double at[DV_MAX_VARIED];
} dv_place;

// The findings of one kind that count, in one run.
typedef struct dv_fault {
    int features;
    double value_sum, limit_sum;
    double miss; // by how much, as the logarithm of a factor
    dv_finding worst;
} dv_fault;

typedef struct dv_trial {
    dv_place place;
    dv_strings values; // none for the setup as given
    double total_s;    // infinite if refused
    char *refusal;
    DV_ARRAY(dv_fault) faults; // by kind; those past its end are empty
} dv_trial;

typedef struct dv_kind_rule {
    char kind[24];
    int allowed; // features; a run with more is not clean
} dv_kind_rule;

typedef struct dv_tuner {
    dv_job *job;
    const dv_setup *setup;
    dv_varied varied;
    bool strict;
    int most_runs;
    bool exhausted;
    dv_workers workers;
    DV_ARRAY(dv_trial *) trials; // the first is the setup as given
    dv_place own;                // the nearest to that
    dv_kind_rule rules[DV_MAX_KINDS];
    int rule_count;
    bool failed; // then `error` is set, and nothing more is run
    dv_error *error;
} dv_tuner;

// Runs the setup as given.
bool dv_tuner_start(dv_tuner *tuner);
void dv_tuner_free(dv_tuner *tuner);

// The run at a place, which is first brought into the ranges. No values are run twice. Once the tuner has
// failed or used up its runs, a new place gives a stand-in that is refused.
const dv_trial *dv_tuner_try(dv_tuner *tuner, dv_place place);

// The same run, but with one range's value rounded to three digits.
const dv_trial *dv_tuner_try_rounded(dv_tuner *tuner, const dv_trial *trial, int key);

// The smallest step along a range that is worth taking.
double dv_tuner_resolution(const dv_vary *vary);

// Whether a finding's severity is one that the tuning minds.
bool dv_tuner_minds(const dv_tuner *tuner, const dv_finding *finding);

bool dv_tuner_note_faults(dv_tuner *tuner, const dv_result *result, dv_trial *trial);

// Decides from all runs so far which kinds depend on the keys.
void dv_tuner_judge(dv_tuner *tuner);

// A bit for each rule that the run breaks, and the last bit for a refusal. 0 is clean.
uint64_t dv_trial_obstacles(const dv_tuner *tuner, const dv_trial *trial);

// 0 for a clean run, and more the farther it is from that.
double dv_trial_miss(const dv_tuner *tuner, const dv_trial *trial);

bool dv_trial_is_faster(const dv_trial *trial, const dv_trial *than);

// The fastest clean run, or else the one that misses least. Of those with the list values of `like`, if
// given.
const dv_trial *dv_tuner_best(const dv_tuner *tuner, const dv_place *like);

// Returns the best run.
const dv_trial *dv_tuner_search(dv_tuner *tuner);

static inline bool dv_is_range(const dv_tuner *tuner, int key) {
    return tuner->varied.keys[key].form == DV_VARY_RANGE;
}

static inline const dv_trial *dv_tuner_step(dv_tuner *tuner, const dv_trial *from, int key, double step) {
    dv_place place = from->place;
    place.at[key] += step;
    return dv_tuner_try(tuner, place);
}
