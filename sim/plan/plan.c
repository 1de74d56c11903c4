#include "plan/plan.h"

#include "plan/overruled.h"
#include "plan/scan.h"
#include "plan/smoothing.h"
#include "plan/z_modes.h"

static bool user_changed_process(const dv_job *job, const dv_settings *settings) {
    const dv_key_id delay_rule = DV_KEY(printer, delay_includes_motion);
    const dv_assignment *written_for = dv_setup_find(job->stored, delay_rule, DV_RANK_JOB);
    if (written_for && dv_is_set_by_user(settings, delay_rule) &&
        written_for->number != settings->of[delay_rule].number) {
        return true;
    }
    for (dv_key_id key = 0; key < DV_KEY_COUNT; key++) {
        if (dv_key_is_in(key, "process") && dv_is_set_by_user(settings, key)) {
            return true;
        }
    }
    return false;
}

// The G-code stands as written, but its layers may not have named their designs.
static bool replay(dv_plan *plan, dv_error *error) {
    const dv_program *own = &plan->job->program;
    if (!dv_append(&plan->program, own->items, own->count, error)) {
        return false;
    }
    for (size_t i = 0, layer = 0; i < own->count && layer < plan->recipes.count; i++) {
        dv_command *command = &plan->program.items[i];
        if (command->op == DV_OP_LAYER) {
            command->image = command->image < 0 ? plan->recipes.items[layer].design : command->image;
            layer++;
        }
    }
    return true;
}

static bool take_notes(dv_plan *plan, bool resampled, dv_error *error) {
    const int layers = plan->info.layers;
    return dv_remarks_append(&plan->remarks, &plan->job->notes, error) &&
           (!plan->replays || dv_remarks_append(&plan->remarks, &plan->job->program_remarks, error)) &&
           dv_note_overruled(plan, error) &&
           dv_optics_report(&plan->optics, plan->settings, &plan->remarks, error) &&
           (!resampled ||
            dv_remarks_note(&plan->remarks, "resampled", layers, error,
                            "The job's pixels of %g um were resampled to the projector's %g um.",
                            1000 * plan->info.grid.pixel_x_mm, plan->settings->projector_pixel_um)) &&
           (plan->replays || plan->job->program.count == 0 ||
            dv_remarks_note(&plan->remarks, "replanned", layers, error,
                            "The job was planned anew from its masks, since its G-code is for another "
                            "process or pixel size. Its opening and closing moves are left out."));
}

bool dv_plan_make(dv_plan *plan, dv_job *job, const dv_setup *setup, const dv_workers *workers,
                  dv_error *error) {
    *plan = (dv_plan){.job = job, .workers = workers, .settings = dv_job_settings(job, setup, error)};
    dv_raster raster;
    bool resampled = false;
    if (!plan->settings || !dv_job_describe(job, plan->settings, &plan->info, error) ||
        !dv_optics_make_for_job(&plan->optics, plan->settings, job->archive, error) ||
        !dv_job_raster(job, plan->settings, &raster, &resampled, error) ||
        !(plan->stack = dv_job_stack(job, plan->settings, workers, error))) {
        return false;
    }
    plan->replays = job->program.count > 0 && !user_changed_process(job, plan->settings) &&
                    !(resampled && plan->settings->process_strategy != DV_STATIC);
    return (take_notes(plan, resampled, error) && dv_plan_recipes(plan, error) &&
            (plan->replays ? replay(plan, error)
                           : dv_plan_z_modes(plan, error) && dv_plan_smoothing(plan, error) &&
                                 dv_plan_emit(plan, error))) ||
           dv_fail_in(error, "%s", job->path);
}

void dv_plan_free(dv_plan *plan) {
    dv_settings_free(plan->settings);
    dv_optics_free(&plan->optics);
    dv_stack_release(plan->stack);
    dv_remarks_free(&plan->remarks);
    dv_scan_free(plan->scan);
    dv_smoothing_free(plan->smoothing);
    free(plan->recipes.items);
    free(plan->shots.items);
    free(plan->program.items);
    *plan = (dv_plan){0};
}
