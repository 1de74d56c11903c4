#include "plan/overruled.h"

#include <string.h>

static const dv_key_id WRITTEN_IN[] = {
    DV_KEY(printer, recoat_s),   DV_KEY(stage, z_step_speed_mm_s), DV_KEY(stage, xy_speed_mm_s),
    DV_KEY(galvo, ratio_deg_mm), DV_KEY(vat, separation),          DV_KEY(vat, tilt_s),
    DV_KEY(vat, slow_tilt_s),    DV_KEY(vat, slow_area_percent),   DV_KEY(vat, slow_rest_s)};

static bool note_as_written(dv_plan *plan, dv_error *error) {
    dv_finding note = dv_finding_make("as-written", DV_NOTE, 1, plan->info.layers);
    int count = 0;
    for (size_t i = 0; i < DV_COUNT(WRITTEN_IN); i++) {
        const dv_key_id key = WRITTEN_IN[i];
        const dv_assignment *stored = dv_setup_find(plan->job->stored, key, DV_RANK_JOB);
        if (dv_is_set_by_user(plan->settings, key) &&
            !(stored && strcmp(stored->value, plan->settings->of[key].value) == 0)) {
            dv_finding_say(&note, "%s%s",
                           count++ ? ", "
                                   : "The G-code is replayed as written, and its commands do not follow ",
                           dv_key_at((int)key)->name);
        }
    }
    dv_finding_say(&note, ".");
    dv_finding_advise(&note, "To plan the job anew, also set a process key, such as process.strategy = %s.",
                      plan->settings->of[DV_KEY(process, strategy)].value);
    return count == 0 || dv_remarks_add(&plan->remarks, &note, error);
}

// A job's tilt times can be a choice of its print profile, although they are values of the machine.
static bool note_vat_replaced(dv_plan *plan, dv_error *error) {
    dv_finding note = dv_finding_make("replaced", DV_NOTE, 1, plan->info.layers);
    int count = 0;
    for (dv_key_id key = 0; key < DV_KEY_COUNT; key++) {
        const dv_assignment *stored = dv_setup_find(plan->job->stored, key, DV_RANK_JOB);
        const dv_assignment *used = &plan->settings->of[key];
        if (dv_key_is_in(key, "vat") && stored && !stored->assumed && used->rank < DV_RANK_JOB &&
            strcmp(stored->value, used->value) != 0) {
            dv_finding_say(&note, "%s%s = %s", count++ ? ", " : "The printer's values replace the job's own ",
                           dv_key_at((int)key)->name, stored->value);
        }
    }
    dv_finding_say(&note, ".");
    dv_finding_advise(&note, "To keep them, set them, or name no printer.");
    return count == 0 || dv_remarks_add(&plan->remarks, &note, error);
}

static bool note_stretched(dv_plan *plan, dv_error *error) {
    const dv_assignment *sliced = dv_setup_find(plan->job->stored, DV_KEY(process, layer_mm), DV_RANK_JOB);
    const double layer_mm = plan->settings->process_layer_mm;
    return !sliced || sliced->assumed || sliced->number == layer_mm ||
           dv_remarks_note(
               &plan->remarks, "stretched", plan->info.layers, error,
               "The job was sliced for layers of %g mm. At %g mm the part comes out %.3g times as "
               "tall, unless it is sliced again.",
               sliced->number, layer_mm, layer_mm / sliced->number);
}

bool dv_note_overruled(dv_plan *plan, dv_error *error) {
    return plan->replays ? note_as_written(plan, error)
                         : note_vat_replaced(plan, error) && note_stretched(plan, error);
}
