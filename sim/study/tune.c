// A tuning: the search, what binds each key, and the run that confirms it.
#include "study/tune.h"

#include "job/job.h"

#include <math.h>
#include <string.h>

enum { USUAL_MOST_RUNS = 2000 };

// An edge is looked for this many of the search's finest steps away, and then farther, over a stair's tread.
static const double PROBE_STEPS[] = {2, 16};

// What callers see comes first, so that a pointer to it is one to this.
typedef struct tuning {
    dv_tuning shown;
    dv_tuner tuner;
    dv_result *result;
    dv_setup *setup;
    bool *in_the_way;
} tuning;

const char *dv_bound_name(dv_bound bound) {
    static const char *const names[] = {"finding", "refusal", "range", "optimum", "none", "unknown"};
    return names[bound];
}

// Sets the bound that a neighbour of the best run shows, if that says more than the one known.
static void weigh_neighbour(const dv_tuner *tuner, const dv_trial *best, const dv_trial *near, int key,
                            dv_tuned_key *tuned) {
    if (near->values.count == 0 || near == best) {
        return;
    }
    const uint64_t obstacles = dv_trial_obstacles(tuner, near);
    const bool is_slower = !near->refusal && dv_trial_is_faster(best, near);
    const dv_bound bound = is_slower       ? DV_BOUND_OPTIMUM
                           : near->refusal ? DV_BOUND_REFUSAL
                           : obstacles     ? DV_BOUND_FINDING
                                           : DV_BOUND_NONE;
    if (bound < tuned->bound) {
        tuned->bound = bound;
        tuned->beyond = is_slower ? "" : near->values.items[key];
        tuned->refusal = near->refusal ? near->refusal : "";
        if (bound == DV_BOUND_FINDING) {
            tuned->finding = near->faults.items[__builtin_ctzll(obstacles)].worst;
        }
    }
}

static void find_bound(dv_tuner *tuner, const dv_trial *best, int key, dv_tuned_key *tuned) {
    const dv_vary *vary = &tuner->varied.keys[key];
    const double at = best->place.at[key];
    if (!dv_is_range(tuner, key)) {
        for (size_t i = 0; i < vary->values.count; i++) {
            weigh_neighbour(tuner, best, dv_tuner_step(tuner, best, key, (double)i - at), key, tuned);
        }
        return;
    }
    const bool is_whole = vary->key->type == DV_KEY_WHOLE;
    for (size_t i = 0; i < (is_whole ? 1 : DV_COUNT(PROBE_STEPS)) && tuned->bound > DV_BOUND_REFUSAL; i++) {
        const double step = (is_whole ? 1 : PROBE_STEPS[i]) * dv_tuner_resolution(vary);
        weigh_neighbour(tuner, best, dv_tuner_step(tuner, best, key, -step), key, tuned);
        weigh_neighbour(tuner, best, dv_tuner_step(tuner, best, key, step), key, tuned);
    }
    // The time may be level only near the end of the range, as it is for a lift of less than a layer.
    if (tuned->bound == DV_BOUND_NONE && (at == 0 || at == 1)) {
        const dv_trial *far = dv_tuner_step(tuner, best, key, 1 - 2 * at);
        tuned->bound = !far->refusal && dv_trial_is_faster(best, far) ? DV_BOUND_RANGE : DV_BOUND_NONE;
    }
    tuned->bound = tuned->bound == DV_BOUND_OPTIMUM && (at == 0 || at == 1) ? DV_BOUND_RANGE : tuned->bound;
}

// Where the time goes up and down, a probe for a bound may come upon a better run.
static const dv_trial *bind_keys(dv_tuner *tuner, const dv_trial *found, dv_tuning *shown) {
    tuner->most_runs = DV_MAX_POINTS;
    for (const dv_trial *best = found;; best = found) {
        for (int key = 0; key < tuner->varied.count; key++) {
            shown->keys[key] = (dv_tuned_key){.key = tuner->varied.keys[key].key->name,
                                              .value = best->values.items[key],
                                              .bound = DV_BOUND_UNKNOWN,
                                              .beyond = "",
                                              .refusal = ""};
            if (shown->finished && dv_trial_obstacles(tuner, best) == 0) {
                shown->keys[key].bound = DV_BOUND_NONE;
                find_bound(tuner, best, key, &shown->keys[key]);
            }
        }
        found = dv_tuner_best(tuner, NULL);
        if (dv_trial_miss(tuner, found) == dv_trial_miss(tuner, best) && !dv_trial_is_faster(found, best)) {
            return best;
        }
    }
}

// On a job that is opened anew, and so remembers nothing.
static bool confirm(tuning *work, const dv_trial *best, const dv_run_options *options, dv_error *error) {
    dv_tuner *tuner = &work->tuner;
    work->setup =
        dv_varied_setup(&tuner->varied, (const char *const *)best->values.items, tuner->setup, error);
    dv_job *job = work->setup ? dv_job_open(dv_job_path(tuner->job), work->setup, error) : NULL;
    work->result = job ? dv_simulate(job, work->setup, options, error) : NULL;
    dv_trial again = {.total_s = work->result ? dv_result_summary(work->result)->time.total_s : 0};
    const bool done =
        work->result && dv_tuner_note_faults(tuner, work->result, &again) &&
        ((again.total_s == best->total_s &&
          dv_trial_obstacles(tuner, &again) == dv_trial_obstacles(tuner, best)) ||
         dv_fail(error, "%s: a full run does not confirm the search; did an input change meanwhile?",
                 dv_job_path(job)));
    free(again.faults.items);
    dv_job_close(job);
    return done;
}

static bool mark_findings(tuning *work, const dv_trial *best, dv_error *error) {
    const dv_tuner *tuner = &work->tuner;
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(work->result, &count);
    const uint64_t obstacles = dv_trial_obstacles(tuner, best);
    work->in_the_way = dv_alloc(count + 1, sizeof *work->in_the_way, error);
    for (size_t i = 0; work->in_the_way && i < count; i++) {
        for (int rule = 0; rule < tuner->rule_count; rule++) {
            work->in_the_way[i] |= (obstacles >> rule & 1) && dv_tuner_minds(tuner, &findings[i]) &&
                                   strcmp(tuner->rules[rule].kind, findings[i].kind) == 0;
        }
    }
    return work->in_the_way != NULL;
}

static bool describe(tuning *work, const dv_trial *best, const dv_run_options *options, dv_error *error) {
    dv_tuner *tuner = &work->tuner;
    dv_tuning *shown = &work->shown;
    if (best->refusal) {
        return dv_fail(error, "%s: no setting in the ranges can be run: %s", dv_job_path(tuner->job),
                       best->refusal);
    }
    shown->finished = !tuner->exhausted;
    shown->key_count = tuner->varied.count;
    best = bind_keys(tuner, best, shown);
    if (tuner->failed || !confirm(work, best, options, error) || !mark_findings(work, best, error)) {
        return false;
    }
    const dv_trial *given = tuner->trials.items[0];
    shown->found = dv_trial_obstacles(tuner, best) == 0;
    shown->runs = (int)tuner->trials.count;
    shown->untuned_s = given->refusal ? NAN : given->total_s;
    shown->untuned_is_clean = dv_trial_obstacles(tuner, given) == 0;
    shown->result = work->result;
    shown->in_the_way = work->in_the_way;
    shown->setup = work->setup;
    return true;
}

// A range with a count stands for its steps.
static bool check_forms(dv_varied *varied, const dv_tune_plan *plan, dv_error *error) {
    for (int i = 0; i < varied->count; i++) {
        dv_vary *vary = &varied->keys[i];
        vary->form = vary->values.count > 0 ? DV_VARY_LIST : vary->form;
        if (vary->form != DV_VARY_LIST && vary->form != DV_VARY_RANGE) {
            return dv_fail(error, "--vary %.120s: tune takes LO:HI or a list, and no distribution",
                           plan->vary[i]);
        }
    }
    return true;
}

static bool check_layer_height(const dv_tuner *tuner) {
    return tuner->job->images.fit || !dv_varied_has(&tuner->varied, "process.layer_mm") ||
           dv_fail(tuner->error,
                   "%s: its layers are sliced already, so process.layer_mm would only change the part's "
                   "height. Tune that key on the mesh",
                   tuner->job->path);
}

dv_tuning *dv_tune(dv_job *job, const dv_setup *setup, const dv_tune_plan *plan,
                   const dv_run_options *options, dv_error *error) {
    tuning *work = dv_alloc(1, sizeof *work, error);
    if (!work) {
        return NULL;
    }
    dv_tuner *tuner = &work->tuner;
    *tuner = (dv_tuner){.job = job,
                        .setup = setup,
                        .strict = plan->strict,
                        .most_runs = plan->most_runs > 0 ? plan->most_runs : USUAL_MOST_RUNS,
                        .workers = dv_workers_for(options),
                        .error = error};
    const bool started = dv_varied_parse(&tuner->varied, plan->vary, plan->vary_count, error) &&
                         check_forms(&tuner->varied, plan, error) && check_layer_height(tuner) &&
                         dv_varied_hold(&tuner->varied, job, setup, error) && dv_tuner_start(tuner);
    const dv_trial *best = started ? dv_tuner_search(tuner) : NULL;
    if (!best || tuner->failed || !describe(work, best, options, error)) {
        dv_tuning_free(&work->shown);
        return NULL;
    }
    return &work->shown;
}

void dv_tuning_free(dv_tuning *shown) {
    tuning *work = (tuning *)shown;
    if (work) {
        dv_tuner_free(&work->tuner);
        dv_result_free(work->result);
        dv_setup_free(work->setup);
        free(work->in_the_way);
        free(work);
    }
}
