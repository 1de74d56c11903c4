// A machine job's setup: what the presets, the job and the user said, in one file.
#include "base/file.h"
#include "base/limits.h"
#include "job/machine_job.h"
#include "machine_job/parts.h"
#include "plan/setting_file.h"

#include <math.h>
#include <string.h>

static bool outranks(const dv_settings *settings, dv_key_id key, dv_key_id other) {
    return settings->of[key].rank > settings->of[other].rank;
}

// Values in one file have one rank, so of two keys that compete, only the winner is written.
static void drop_losers(const dv_assignment *chosen[DV_KEY_COUNT], const dv_settings *stated,
                        const dv_settings *used) {
    const dv_key_id gamma = DV_KEY(projector, gamma);
    const dv_key_id law = DV_KEY(projector, led_slope_per_w_mw_cm2);
    const dv_key_id table = DV_KEY(projector, gray_table);
    const dv_key_id irradiance = DV_KEY(projector, irradiance_mw_cm2);
    const dv_key_id map = DV_KEY(projector, light_map);
    const dv_key_id maps = DV_KEY(projector, light_maps);
    if (chosen[law] && outranks(stated, gamma, law)) {
        chosen[law] = NULL;
        chosen[irradiance] = &used->of[irradiance];
    } else if (chosen[law] && !outranks(stated, irradiance, law)) {
        chosen[irradiance] = NULL;
    }
    chosen[table] = outranks(stated, gamma, table) ? NULL : chosen[table];
    chosen[gamma] = chosen[law] || chosen[table] ? NULL : chosen[gamma];
    if (chosen[map] && chosen[maps]) {
        chosen[outranks(stated, maps, map) ? map : maps] = NULL;
    }
}

// Adds the file under a name of our own, and that name to `names`.
static bool carry_file(dv_bundle *bundle, const dv_plan *plan, dv_key_id key, const char *path, int number,
                       dv_bytes *names, dv_error *error) {
    dv_bytes bytes = {0};
    char name[128];
    bool done = dv_setting_file_read(plan->settings, key, path, plan->job->archive, &bytes, error);
    snprintf(name, sizeof name, "setup/%s-%d.%s", strchr(dv_key_at((int)key)->name, '.') + 1, number,
             done && dv_is_png(bytes.items, bytes.count) ? "png" : "csv");
    done = done && dv_bundle_add(bundle, name, &bytes, error) && dv_append(names, name, strlen(name), error);
    free(bytes.items);
    return done;
}

static bool carry_files(dv_bundle *bundle, const dv_plan *plan, const dv_assignment *assignment,
                        dv_bytes *value, dv_error *error) {
    if (dv_key_at((int)assignment->key)->type == DV_KEY_PATH) {
        return carry_file(bundle, plan, assignment->key, assignment->value, 1, value, error) &&
               dv_push(value, error, 0);
    }
    char *list = dv_string_copy(assignment->value, error);
    char *rest = list;
    char *path = NULL;
    double number = 0;
    bool done = list != NULL;
    for (int i = 1; done && (done = dv_next_pair(&rest, &number, &path, error)) && path; i++) {
        char head[64];
        snprintf(head, sizeof head, "%s%s: ", i > 1 ? " | " : "", dv_format_number(number).text);
        done = dv_append(value, head, strlen(head), error) &&
               carry_file(bundle, plan, assignment->key, path, i, value, error);
    }
    free(list);
    return done && dv_push(value, error, 0);
}

bool dv_bundle_setup(dv_bundle *bundle, const dv_plan *plan, const dv_settings *stated, dv_error *error) {
    const dv_assignment *chosen[DV_KEY_COUNT];
    for (dv_key_id key = 0; key < DV_KEY_COUNT; key++) {
        const dv_assignment *said = &stated->of[key];
        const bool names_a_source = key == DV_KEY(job, path) || dv_key_at((int)key)->type == DV_KEY_PRESET;
        chosen[key] =
            (said->rank > DV_RANK_DEFAULT && *said->value && !names_a_source) || key == DV_KEY(job, version)
                ? said
                : NULL;
    }
    drop_losers(chosen, stated, plan->settings);
    dv_assignment carried[DV_KEY_COUNT] = {0};
    bool done = true;
    for (dv_key_id key = 0; done && key < DV_KEY_COUNT; key++) {
        const dv_key *row = dv_key_at((int)key);
        if (chosen[key] && (row->type == DV_KEY_PATH || row->type == DV_KEY_PATHS)) {
            dv_bytes value = {0};
            done =
                carry_files(bundle, plan, chosen[key], &value, error) || dv_fail_in(error, "%s", row->name);
            carried[key] =
                (dv_assignment){.key = key, .assumed = chosen[key]->assumed, .value = (char *)value.items};
            chosen[key] = &carried[key];
        }
    }
    fputs("# The setup that this job was planned for. Paths name files inside the job.\n\n",
          bundle->spool.stream);
    done = done && dv_assignments_write(chosen, NULL, bundle->spool.stream, error) &&
           dv_bundle_end_entry(bundle, DV_MACHINE_JOB_SETUP, error);
    for (dv_key_id key = 0; key < DV_KEY_COUNT; key++) {
        dv_assignment_free(&carried[key]);
    }
    return done;
}
