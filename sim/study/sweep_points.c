// Which points a sweep has, and what tells it from any other sweep.
#include "dryvat/reuse.h"
#include "study/sweep.h"

#include <string.h>

bool dv_sweep_keep(dv_sweep *sweep, const char *text, const char **kept, dv_error *error) {
    const bool done = !*text || dv_strings_add(&sweep->texts, error, "%s", text);
    *kept = done && *text ? sweep->texts.items[sweep->texts.count - 1] : "";
    return done;
}

bool dv_sweep_take_outcome(dv_sweep *sweep, dv_sweep_point *point, const dv_sweep_point *other,
                           dv_error *error) {
    dv_sweep_point taken = *other;
    taken.number = point->number;
    memcpy(taken.values, point->values, sizeof taken.values);
    const bool done = dv_sweep_keep(sweep, other->error_kinds, &taken.error_kinds, error) &&
                      dv_sweep_keep(sweep, other->warning_kinds, &taken.warning_kinds, error) &&
                      dv_sweep_keep(sweep, other->softened_kinds, &taken.softened_kinds, error) &&
                      dv_sweep_keep(sweep, other->refused, &taken.refused, error);
    *point = done ? taken : *point;
    return done;
}

void dv_sweep_free(dv_sweep *sweep) {
    if (sweep) {
        dv_strings_free(&sweep->texts);
        free(sweep->points.items);
        free(sweep);
    }
}

const dv_sweep_info *dv_sweep_about(const dv_sweep *sweep) {
    return &sweep->info;
}

const dv_sweep_point *dv_sweep_points(const dv_sweep *sweep, size_t *count) {
    *count = sweep->points.count;
    return sweep->points.items;
}

static bool count_points(const dv_sweep_plan *plan, const dv_varied *varied, int *points, dv_error *error) {
    double count = plan->samples > 0 ? plan->samples : 1;
    for (int i = 0; plan->samples <= 0 && i < varied->count; i++) {
        if (varied->keys[i].values.count == 0) {
            return dv_fail(error,
                           "--vary %.120s: a grid needs LO:HI:COUNT or a list; or draw it with --samples N",
                           plan->vary[i]);
        }
        count *= (double)varied->keys[i].values.count;
    }
    if (count > DV_MAX_POINTS) {
        return dv_fail(error, "the sweep has %.6g points, past the limit of %d", count, DV_MAX_POINTS);
    }
    *points = (int)count;
    return (plan->shard >= 0 && plan->shard < dv_max_int(plan->shards, 1)) ||
           dv_fail(error, "there is no shard %d/%d: they count from 0", plan->shard, plan->shards);
}

static bool stir_setup(const dv_job *job, const dv_setup *setup, const char *key, const char *value,
                       uint64_t *hash, dv_error *error) {
    dv_setup *own = dv_setup_copy(setup, error);
    dv_settings *settings =
        own && (!key || dv_setup_set(own, key, value, error)) ? dv_job_settings(job, own, error) : NULL;
    const bool done = settings && dv_fingerprint_settings(settings, hash, error);
    dv_settings_free(settings);
    dv_setup_free(own);
    return done;
}

static bool identify(dv_sweep_info *info, const dv_job *job, const dv_setup *setup, const dv_sweep_plan *plan,
                     const dv_varied *varied, dv_error *error) {
    uint64_t hash = 0;
    dv_fingerprint_text(dv_version(), &hash);
    dv_fingerprint_text(dv_format_number(info->sampled ? plan->seed : 0).text, &hash);
    bool done = dv_fingerprint_job(job, &hash, error) && stir_setup(job, setup, NULL, NULL, &hash, error);
    for (const dv_vary *vary = varied->keys; done && vary < varied->keys + varied->count; vary++) {
        const double shape[] = {vary->form, vary->low, vary->high, vary->centre, vary->width};
        dv_fingerprint_text(vary->key->name, &hash);
        for (size_t i = 0; i < DV_COUNT(shape); i++) {
            dv_fingerprint_text(dv_format_number(shape[i]).text, &hash);
        }
        const dv_key_type type = vary->key->type;
        const bool names_files = type == DV_KEY_PATH || type == DV_KEY_PATHS || type == DV_KEY_PRESET;
        for (size_t i = 0; done && i < vary->values.count; i++) {
            dv_fingerprint_text(vary->values.items[i], &hash);
            done =
                !names_files || stir_setup(NULL, setup, vary->key->name, vary->values.items[i], &hash, error);
        }
    }
    dv_sweep_set_id(info, hash);
    return done;
}

// In a grid, the last key changes fastest.
static bool add_point(dv_sweep *sweep, const dv_varied *varied, int number, const double *shares,
                      dv_error *error) {
    dv_sweep_point point = {.number = number};
    size_t rest = (size_t)number;
    bool done = true;
    for (int i = varied->count - 1; done && i >= 0; i--) {
        const dv_vary *vary = &varied->keys[i];
        const size_t count = vary->values.count;
        if (shares && vary->form != DV_VARY_LIST) {
            done = dv_sweep_keep(sweep, dv_format_number(dv_vary_quantile(vary, shares[i])).text,
                                 &point.values[i], error);
        } else {
            const size_t chosen = shares ? (size_t)(shares[i] * (double)count) : rest % count;
            done = dv_sweep_keep(sweep, vary->values.items[chosen], &point.values[i], error);
            rest /= count;
        }
    }
    return done && dv_push(&sweep->points, error, point);
}

dv_sweep *dv_sweep_lay_out(const dv_job *job, const dv_setup *setup, const dv_sweep_plan *plan,
                           const dv_varied *varied, dv_error *error) {
    dv_sweep *sweep = dv_alloc(1, sizeof *sweep, error);
    if (!sweep) {
        return NULL;
    }
    dv_sweep_info *info = &sweep->info;
    info->sampled = plan->samples > 0;
    for (; info->key_count < varied->count; info->key_count++) {
        info->keys[info->key_count] = varied->keys[info->key_count].key->name;
    }
    double *shares = NULL;
    bool done =
        count_points(plan, varied, &info->points, error) && identify(info, job, setup, plan, varied, error) &&
        (!info->sampled || (shares = dv_sobol_sample(info->points, varied->count, plan->seed, error)));
    for (int64_t number = plan->shard; done && number < info->points; number += dv_max_int(plan->shards, 1)) {
        done = add_point(sweep, varied, (int)number, shares ? shares + number * varied->count : NULL, error);
    }
    free(shares);
    if (!done) {
        dv_sweep_free(sweep);
        return NULL;
    }
    return sweep;
}
