#include "plan/as_written.h"

#include <string.h>

static const dv_key_id WRITTEN_IN[] = {
    DV_KEY(printer, recoat_s),   DV_KEY(stage, z_step_speed_mm_s), DV_KEY(stage, xy_speed_mm_s),
    DV_KEY(galvo, ratio_deg_mm), DV_KEY(vat, separation),          DV_KEY(vat, tilt_s),
    DV_KEY(vat, slow_tilt_s),    DV_KEY(vat, slow_area_percent),   DV_KEY(vat, slow_rest_s)};

bool dv_note_overruled_settings(dv_plan *plan, dv_error *error) {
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
