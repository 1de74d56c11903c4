// From a place in the ranges to a run. A range above zero is searched by its logarithm, so that an edge is
// found to the same share of its value anywhere in it.
#include "study/tune.h"

#include <math.h>
#include <string.h>

static const double FINEST_SHARE = 0.001;
static const double COARSEST_STEP = 1.0 / 512;
static const double LINEAR_STEP = 1.0 / 8192;

static bool is_logarithmic(const dv_vary *vary) {
    return vary->key->type == DV_KEY_NUMBER && vary->low > 0;
}

double dv_tuner_resolution(const dv_vary *vary) {
    return vary->key->type == DV_KEY_WHOLE ? 1 / (vary->high - vary->low)
           : is_logarithmic(vary)          ? fmin(FINEST_SHARE / log(vary->high / vary->low), COARSEST_STEP)
                                           : LINEAR_STEP;
}

static double exact_value(const dv_vary *vary, double share) {
    return is_logarithmic(vary) ? vary->low * pow(vary->high / vary->low, share)
                                : vary->low + share * (vary->high - vary->low);
}

// With no more digits than the search resolves.
static double value_at(const dv_vary *vary, double share) {
    if (share <= 0 || share >= 1) {
        return share <= 0 ? vary->low : vary->high;
    }
    const double value = exact_value(vary, share);
    const double rounded =
        vary->key->type == DV_KEY_WHOLE
            ? round(value) + 0.0
            : dv_round_to_step(value, exact_value(vary, share + dv_tuner_resolution(vary)) - value);
    return fmin(fmax(rounded, vary->low), vary->high);
}

static double share_of(const dv_vary *vary, double value) {
    const double inside = fmin(fmax(value, vary->low), vary->high);
    return is_logarithmic(vary) ? log(inside / vary->low) / log(vary->high / vary->low)
                                : (inside - vary->low) / (vary->high - vary->low);
}

static void free_trial(dv_trial *trial) {
    dv_strings_free(&trial->values);
    free(trial->refusal);
    free(trial->faults.items);
    free(trial);
}

void dv_tuner_free(dv_tuner *tuner) {
    for (size_t i = 0; i < tuner->trials.count; i++) {
        free_trial(tuner->trials.items[i]);
    }
    free(tuner->trials.items);
    dv_varied_free(&tuner->varied);
}

// The number of runs is not known beforehand, so the bar only slows down.
static bool report(void *context, const char *stage, double fraction) {
    (void)stage;
    (void)fraction;
    const dv_tuner *tuner = context;
    const double runs = (double)tuner->trials.count;
    dv_error ignored;
    return dv_workers_report(&tuner->workers, "Tuning", runs / (runs + 15 * tuner->varied.count), &ignored);
}

static void find_own_place(dv_tuner *tuner, const dv_settings *settings) {
    for (int key = 0; key < tuner->varied.count; key++) {
        const dv_vary *vary = &tuner->varied.keys[key];
        const dv_setting own = dv_settings_at(settings, vary->index);
        tuner->own.at[key] = !dv_is_range(tuner, key) ? 0
                             : isnan(own.number)      ? 0.5
                                                      : share_of(vary, own.number);
        for (size_t i = 0; !dv_is_range(tuner, key) && i < vary->values.count; i++) {
            tuner->own.at[key] =
                strcmp(vary->values.items[i], own.value) == 0 ? (double)i : tuner->own.at[key];
        }
    }
}

// Takes over the trial.
static bool run(dv_tuner *tuner, dv_trial *trial) {
    const dv_run_options options = {tuner->workers.threads, {report, tuner}};
    dv_result *result = NULL;
    dv_error *error = tuner->error;
    bool done = (report(tuner, "", 0) || dv_fail(error, "cancelled")) &&
                dv_varied_run(&tuner->varied, (const char *const *)trial->values.items, tuner->job,
                              tuner->setup, &options, &result, error);
    trial->total_s = result ? dv_result_summary(result)->time.total_s : INFINITY;
    if (result && tuner->trials.count == 0) {
        find_own_place(tuner, dv_result_settings(result));
    }
    done = done &&
           (result ? dv_tuner_note_faults(tuner, result, trial)
                   : (trial->refusal = dv_string_copy(error->message, error)) != NULL) &&
           dv_push(&tuner->trials, error, trial);
    dv_result_free(result);
    if (!done) {
        free_trial(trial);
        return false;
    }
    dv_tuner_judge(tuner);
    return true;
}

bool dv_tuner_start(dv_tuner *tuner) {
    dv_trial *trial = dv_alloc(1, sizeof *trial, tuner->error);
    return trial && run(tuner, trial);
}

static dv_trial *make_trial(const dv_tuner *tuner, dv_place place) {
    dv_trial *trial = dv_alloc(1, sizeof *trial, tuner->error);
    for (int key = 0; trial && key < tuner->varied.count; key++) {
        const dv_vary *vary = &tuner->varied.keys[key];
        const bool is_range = dv_is_range(tuner, key);
        const double value = is_range ? value_at(vary, place.at[key]) : 0;
        const dv_number_text number = dv_format_number(value);
        trial->place.at[key] = is_range ? share_of(vary, value) : place.at[key];
        if (!dv_strings_add(&trial->values, tuner->error, "%s",
                            is_range ? number.text : vary->values.items[(size_t)place.at[key]])) {
            free_trial(trial);
            return NULL;
        }
    }
    return trial;
}

static bool is_same_place(const dv_tuner *tuner, const dv_trial *a, const dv_trial *b) {
    for (int key = 0; key < tuner->varied.count; key++) {
        if (a->place.at[key] != b->place.at[key]) {
            return false;
        }
    }
    return true;
}

const dv_trial *dv_tuner_try(dv_tuner *tuner, dv_place place) {
    static const dv_trial stand_in = {.total_s = INFINITY};
    dv_trial *trial = tuner->failed ? NULL : make_trial(tuner, place);
    if (!trial) {
        tuner->failed = true;
        return &stand_in;
    }
    for (size_t i = 1; i < tuner->trials.count; i++) {
        if (is_same_place(tuner, trial, tuner->trials.items[i])) {
            free_trial(trial);
            return tuner->trials.items[i];
        }
    }
    if (tuner->trials.count > (size_t)tuner->most_runs) {
        tuner->exhausted = true;
        free_trial(trial);
        return &stand_in;
    }
    tuner->failed = !run(tuner, trial);
    return tuner->failed ? &stand_in : trial;
}

const dv_trial *dv_tuner_try_rounded(dv_tuner *tuner, const dv_trial *trial, int key) {
    const dv_vary *vary = &tuner->varied.keys[key];
    dv_place place = trial->place;
    const double value = value_at(vary, place.at[key]);
    place.at[key] = share_of(vary, dv_round_to_step(value, fabs(value) / 100));
    return dv_tuner_try(tuner, place);
}
