// The one way through: plan, engine, part, checks.
#include "part/finish.h"
#include "plan/plan.h"

static dv_check *const CHECKS[] = {
#define ENTRY(name) dv_check_##name,
#include "checks.inc"
#undef ENTRY
};

static void take_from_plan(dv_result *result, dv_plan *plan) {
    result->summary.job = plan->info;
    result->settings = plan->settings;
    result->optics = plan->optics;
    result->stack = plan->stack;
    result->remarks = plan->remarks;
    result->smoothing = plan->smoothing;
    plan->smoothing = NULL;
    plan->settings = NULL;
    plan->optics = (dv_optics){0};
    plan->stack = NULL;
    plan->remarks = (dv_remarks){0};
}

bool dv_result_run(dv_result *result, dv_job *job, const dv_setup *setup, const dv_workers *workers,
                   dv_error *error) {
    dv_plan plan;
    bool done = dv_plan_make(&plan, job, setup, workers, error);
    take_from_plan(result, &plan);
    if (done &&
        !dv_engine_run(&plan.program, result->settings, &result->stack->grid, &result->timeline, error)) {
        done = plan.replays ? dv_fail_in(error, "%s: %s", job->path, job->program_name)
                            : dv_fail_in(error, "%s", job->path);
    }
    dv_plan_free(&plan);
    result->summary.time = result->timeline.time;
    return done;
}

static bool judge(dv_result *result, dv_job *job, const dv_workers *workers, dv_error *error) {
    if (!dv_result_derive(result, error)) {
        return false;
    }
    dv_result_survey_layers(result);
    bool done = dv_result_cure(result, job->cured, workers, error);
    for (size_t i = 0; done && i < DV_COUNT(CHECKS); i++) {
        done = CHECKS[i](result, workers, error);
    }
    return done;
}

dv_result *dv_simulate(dv_job *job, const dv_setup *setup, const dv_run_options *options, dv_error *error) {
    const dv_workers workers = dv_workers_for(options);
    dv_result *result = dv_alloc(1, sizeof *result, error);
    if (result && !(dv_result_run(result, job, setup, &workers, error) &&
                    (judge(result, job, &workers, error) || dv_fail_in(error, "%s", job->path)) &&
                    (!result->smoothing || dv_result_rate_finish(result, job, setup, &workers, error)))) {
        dv_result_free(result);
        return NULL;
    }
    if (result) {
        dv_result_tally(result);
    }
    return result;
}
