#include "dryvat/compare.h"

#include <math.h>
#include <string.h>

typedef struct way {
    const char *strategy, *z_mode;
} way;

static const way WAYS[DV_MOST_COMPARED] = {{"static", "layerwise"},       {"static", "continuous"},
                                           {"static", "hybrid"},          {"step-repeat", "layerwise"},
                                           {"moving-light", "layerwise"}, {"hopping-light", "layerwise"}};

// No choice's name is part of another's.
static bool is_listed(const dv_settings *settings, way tried) {
    return strstr(dv_settings_get(settings, "printer.strategies").value, tried.strategy) &&
           (strcmp(tried.strategy, "static") != 0 ||
            strstr(dv_settings_get(settings, "printer.z_modes").value, tried.z_mode));
}

// A value that holds already is left alone, since setting it would have a job's G-code planned anew.
static bool choose(dv_setup *setup, const dv_settings *settings, const char *key, const char *value,
                   dv_error *error) {
    return strcmp(dv_settings_get(settings, key).value, value) == 0 ||
           dv_setup_set_from(setup, key, value, "compare", error);
}

static bool run_way(dv_job *job, const dv_setup *setup, const dv_settings *settings, way tried,
                    const dv_run_options *options, dv_compared *run, dv_error *error) {
    dv_text_put(run->strategy, sizeof run->strategy, tried.strategy);
    dv_text_put(run->z_mode, sizeof run->z_mode, tried.z_mode);
    dv_setup *own = dv_setup_copy(setup, error);
    if (own && choose(own, settings, "process.strategy", tried.strategy, error) &&
        choose(own, settings, "process.z_mode", tried.z_mode, error)) {
        run->result = dv_simulate(job, own, options, error);
    }
    dv_setup_free(own);
    return run->result || dv_fail_in(error, "%s, %s", tried.strategy, tried.z_mode);
}

static double total_s(const dv_compared *run) {
    return dv_result_summary(run->result)->time.total_s;
}

bool dv_compare(dv_job *job, const dv_setup *setup, const dv_run_options *options, dv_comparison *comparison,
                dv_error *error) {
    *comparison = (dv_comparison){0};
    dv_settings *settings = dv_job_settings(job, setup, error);
    bool done = settings != NULL;
    double slowest_s = 0;
    for (size_t i = 0; done && i < DV_COUNT(WAYS); i++) {
        if (is_listed(settings, WAYS[i])) {
            dv_compared *run = &comparison->runs[comparison->count];
            done = run_way(job, setup, settings, WAYS[i], options, run, error);
            slowest_s = done ? fmax(slowest_s, total_s(run)) : slowest_s;
            comparison->count += done;
        }
    }
    dv_settings_free(settings);
    for (int i = 0; i < comparison->count; i++) {
        dv_compared *run = &comparison->runs[i];
        run->speedup = total_s(run) < slowest_s ? slowest_s / total_s(run) : 1;
    }
    return done &&
           (comparison->count > 0 ||
            dv_fail(error, "there is nothing to compare: printer.strategies or printer.z_modes is empty"));
}

void dv_comparison_free(dv_comparison *comparison) {
    for (int i = 0; i < comparison->count; i++) {
        dv_result_free(comparison->runs[i].result);
    }
    *comparison = (dv_comparison){0};
}
