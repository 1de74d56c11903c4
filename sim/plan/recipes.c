// Settles each layer's values: the user's, else the job's own for that layer, else the settings'.
#include "plan/plan.h"

#include <math.h>

static double pick(const dv_settings *settings, dv_key_id key, double stored) {
    return isnan(stored) || dv_is_set_by_user(settings, key) ? settings->of[key].number : stored;
}

// A bottom layer's own key counts unless the user has set only the normal one.
static double pick_for(const dv_settings *settings, bool is_bottom, dv_key_id key, dv_key_id bottom_key,
                       double stored) {
    const bool has_own = is_bottom && !isnan(settings->of[bottom_key].number) &&
                         (dv_is_set_by_user(settings, bottom_key) || !dv_is_set_by_user(settings, key));
    return pick(settings, has_own ? bottom_key : key, stored);
}

// A second stage that the user did not ask for goes when the user sets the stroke or its speed.
static double second_stage_mm(const dv_settings *settings, dv_key_id key, dv_key_id speed_key,
                              double stored_mm) {
    const bool replaced =
        dv_is_set_by_user(settings, DV_KEY(process, lift_mm)) || dv_is_set_by_user(settings, speed_key);
    return replaced && !dv_is_set_by_user(settings, key) ? 0 : pick(settings, key, stored_mm);
}

static dv_peel settle_peel(const dv_settings *settings, dv_peel stored, bool is_bottom) {
    const bool only_tilts = settings->vat_separation == DV_SEPARATE_BY_TILT && isnan(stored.lift_mm) &&
                            settings->of[DV_KEY(process, lift_mm)].rank == DV_RANK_DEFAULT;
    const bool own_accel = !dv_is_set_by_user(settings, DV_KEY(stage, z_accel_mm_s2));
    return (dv_peel){
        .rest_before_lift_s = pick(settings, DV_KEY(process, rest_before_lift_s), stored.rest_before_lift_s),
        .lift_mm = only_tilts ? 0
                              : pick_for(settings, is_bottom, DV_KEY(process, lift_mm),
                                         DV_KEY(process, bottom_lift_mm), stored.lift_mm),
        .lift_speed_mm_s = pick_for(settings, is_bottom, DV_KEY(process, lift_speed_mm_s),
                                    DV_KEY(process, bottom_lift_speed_mm_s), stored.lift_speed_mm_s),
        .lift2_mm = second_stage_mm(settings, DV_KEY(process, lift2_mm), DV_KEY(process, lift_speed_mm_s),
                                    stored.lift2_mm),
        .lift2_speed_mm_s = pick(settings, DV_KEY(process, lift2_speed_mm_s), stored.lift2_speed_mm_s),
        .rest_after_lift_s = pick(settings, DV_KEY(process, rest_after_lift_s), stored.rest_after_lift_s),
        .retract_speed_mm_s = pick(settings, DV_KEY(process, retract_speed_mm_s), stored.retract_speed_mm_s),
        .retract2_mm = second_stage_mm(settings, DV_KEY(process, retract2_mm),
                                       DV_KEY(process, retract_speed_mm_s), stored.retract2_mm),
        .retract2_speed_mm_s =
            pick(settings, DV_KEY(process, retract2_speed_mm_s), stored.retract2_speed_mm_s),
        .lift_accel_mm_s2 = own_accel ? fmax(stored.lift_accel_mm_s2, 0) : 0,
        .retract_accel_mm_s2 = own_accel ? fmax(stored.retract_accel_mm_s2, 0) : 0,
        .light_off_s = pick(settings, DV_KEY(process, light_off_s), stored.light_off_s)};
}

static double settle_exposure_s(const dv_settings *settings, int index, double stored_s) {
    const int past_bottom = index + 1 - settings->process_bottom_layers;
    const bool fades = past_bottom <= settings->process_fade_layers;
    const bool replaced = dv_is_set_by_user(settings, DV_KEY(process, bottom_layers)) ||
                          dv_is_set_by_user(settings, DV_KEY(process, fade_layers)) ||
                          (past_bottom > 0 && dv_is_set_by_user(settings, DV_KEY(process, exposure_s))) ||
                          (fades && dv_is_set_by_user(settings, DV_KEY(process, bottom_exposure_s)));
    if (!replaced && !isnan(stored_s)) {
        return stored_s;
    }
    const double normal_s = settings->process_exposure_s;
    const double bottom_s = settings->process_bottom_exposure_s;
    if (!fades || isnan(bottom_s)) {
        return normal_s;
    }
    return bottom_s -
           dv_max_int(past_bottom, 0) * (bottom_s - normal_s) / (settings->process_fade_layers + 1);
}

static bool add_shots(dv_plan *plan, int index, double extra_rest_s, dv_error *error) {
    const dv_settings *settings = plan->settings;
    const dv_job_layer *layer = plan->job->layers.count ? &plan->job->layers.items[index] : NULL;
    for (int i = 0; i < (layer ? layer->shot_count : 1); i++) {
        const dv_shot stored = layer ? plan->job->shots.items[layer->first_shot + i] : dv_shot_of(index);
        const dv_shot shot = {
            .image = stored.image,
            .exposure_s =
                settle_exposure_s(settings, index, stored.exposure_s) * plan->optics.exposure_factor,
            .light = pick(settings, DV_KEY(process, light_level), stored.light),
            .rest_s = i == 0 ? pick(settings, DV_KEY(process, rest_s), stored.rest_s) + extra_rest_s
                             : fmax(stored.rest_s, 0),
            .rest_after_s = fmax(stored.rest_after_s, 0)};
        if (!dv_push(&plan->shots, error, shot)) {
            return false;
        }
    }
    return true;
}

static bool tilts_slowly(const dv_plan *plan, int design) {
    const dv_settings *settings = plan->settings;
    const double display_mm2 =
        dv_grid_pixel_area_mm2(&plan->stack->grid) * settings->projector_columns * settings->projector_rows;
    return 100 * plan->stack->shapes[design].area_mm2 > settings->vat_slow_area_percent * display_mm2;
}

bool dv_plan_recipes(dv_plan *plan, dv_error *error) {
    const dv_job *job = plan->job;
    const dv_settings *settings = plan->settings;
    const bool tilts = settings->vat_separation == DV_SEPARATE_BY_TILT;
    dv_raster raster;
    int *designs =
        dv_job_own_raster(job, settings, &raster, error) ? dv_job_designs(job, &raster, error) : NULL;
    bool done = designs != NULL;
    double z_mm = 0;
    for (int i = 0; done && i < plan->info.layers; i++) {
        const bool slowly = tilts && tilts_slowly(plan, designs[i]);
        z_mm = dv_job_layer_z_mm(job, settings, i, z_mm);
        dv_recipe recipe = {.z_mm = z_mm,
                            .design = designs[i],
                            .first_shot = (int)plan->shots.count,
                            .is_bottom = i < settings->process_bottom_layers,
                            .approach = plan->last_peel,
                            .tilt_s = !tilts   ? 0
                                      : slowly ? settings->vat_slow_tilt_s
                                               : settings->vat_tilt_s};
        plan->last_peel = settle_peel(
            settings, job->layers.count ? job->layers.items[i].peel : dv_peel_unset(), recipe.is_bottom);
        done = add_shots(plan, i, slowly ? settings->vat_slow_rest_s : 0, error);
        recipe.shot_count = (int)plan->shots.count - recipe.first_shot;
        done = done && dv_push(&plan->recipes, error, recipe);
    }
    free(designs);
    return done;
}
