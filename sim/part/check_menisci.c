// Adds the cured menisci to the part's volume, and checks that each is cured through.
#include "part/result.h"
#include "part/step_wall.h"

#include <math.h>

// Blur starves a mask's rim, so only light of this share of the exposure's brightest is judged.
static const double FULL_SHARE = 0.9;

typedef struct tally {
    dv_result *result;
    dv_level_dose own;
    DV_ARRAY(float) summed_mj_cm2; // at each node, from the step's layers so far
    dv_finding skin;               // its count is 0 until a meniscus is not cured through
    double worst_factor;           // of the dose that is needed over the one that was given
} tally;

// From the top of the step down, less what the layers have cured already.
static bool add_volume(tally *work, const dv_fillet *fillet, dv_error *error) {
    dv_result *result = work->result;
    const dv_lighting *lighting = &result->lighting;
    if (!dv_resize(&work->summed_mj_cm2, fillet->nodes.count, error)) {
        return false;
    }
    for (int index = fillet->top_level; index > fillet->floor_level; index--) {
        const dv_level *level = &lighting->levels.items[index];
        const double kept = index == fillet->top_level
                                ? 0
                                : dv_cure_transmission(lighting->resin, 1000 * level[1].thickness_mm);
        if (!dv_level_dose_load(&work->own, index, fillet->window, error)) {
            return false;
        }
        double added_mm = 0;
        for (size_t i = 0; i < fillet->nodes.count; i++) {
            const dv_fillet_node *node = &fillet->nodes.items[i];
            float *summed = &work->summed_mj_cm2.items[i];
            *summed = (kept > 0 ? (float)kept * *summed : 0) +
                      work->own.doses_mj_cm2.items[dv_window_index(&fillet->window, node->column, node->row)];
            const dv_interval cured = dv_fillet_cured(result, fillet, *node);
            const double liquid_top_mm = level->z_mm - dv_cure_depth_um(lighting->resin, *summed) / 1000;
            added_mm += fmax(fmin(cured.end_mm, liquid_top_mm) -
                                 fmax(cured.start_mm, level->z_mm - level->thickness_mm),
                             0);
        }
        const double added_mm3 = added_mm * dv_grid_pixel_area_mm2(&result->stack->grid);
        result->summary.cured_ml += added_mm3 / 1000;
        for (int i = 0; added_mm3 > 0 && i < level->layer_count; i++) {
            result->timeline.layers.items[lighting->layers.items[level->first_layer + i].layer - 1]
                .cured_area_mm2 += added_mm3 / level->thickness_mm;
        }
    }
    return true;
}

// Called after add_volume: a node whose wall has cured down to the floor holds no liquid.
static void check_depth(tally *work, const dv_fillet *fillet) {
    const dv_result *result = work->result;
    const dv_resin resin = result->lighting.resin;
    const int layer = result->lighting.levels.items[fillet->top_level].layer;
    float brightest_mj_cm2 = 0;
    for (size_t i = 0; i < fillet->nodes.count; i++) {
        brightest_mj_cm2 = fmaxf(brightest_mj_cm2, fillet->nodes.items[i].dose_mj_cm2);
    }
    bool fails = false;
    for (size_t i = 0; i < fillet->nodes.count; i++) {
        const dv_fillet_node *node = &fillet->nodes.items[i];
        const double thickness_um = 1000 * fmin(node->height_mm, fillet->wall_mm);
        const double factor = dv_cure_dose_mj_cm2(resin, thickness_um) / node->dose_mj_cm2;
        if (thickness_um > 0 && factor > 1 && node->dose_mj_cm2 >= FULL_SHARE * brightest_mj_cm2 &&
            work->summed_mj_cm2.items[i] < resin.ec_mj_cm2) {
            fails = true;
            if (factor > work->worst_factor) {
                work->worst_factor = factor;
                work->skin.place_layer = layer;
                work->skin.x_mm = dv_grid_x_mm(&result->stack->grid, node->column + 0.5);
                work->skin.y_mm = dv_grid_y_mm(&result->stack->grid, node->row + 0.5);
                dv_finding_measure(&work->skin, dv_cure_depth_um(resin, node->dose_mj_cm2), thickness_um,
                                   "um");
            }
        }
    }
    if (fails) {
        work->skin.first_layer = work->skin.count++ == 0 ? layer : work->skin.first_layer;
        work->skin.last_layer = layer;
    }
}

static bool report_skin(tally *work, dv_error *error) {
    static const dv_key_id KEYS[] = {DV_KEY(resin, dp_um), DV_KEY(resin, ec_mj_cm2),
                                     DV_KEY(projector, irradiance_mw_cm2)};
    const dv_settings *settings = work->result->settings;
    const dv_fillets *fillets = work->result->fillets;
    double tallest_mm = 0;
    for (size_t i = 0; i < fillets->list.count; i++) {
        tallest_mm = fmax(tallest_mm, fillets->list.items[i].wall_mm);
    }
    dv_finding *skin = &work->skin;
    dv_finding_say(
        skin,
        "The second exposure cures %.0f um deep, where the meniscus is %.0f um thick. It leaves a skin "
        "over liquid resin, on %d step%s.",
        skin->value, skin->limit, skin->count, skin->count == 1 ? "" : "s");
    dv_finding_advise(
        skin, "Set process.meniscus_exposure_s to %g s or more, or leave it unset.",
        dv_round_up(dv_cure_dose_mj_cm2(work->result->lighting.resin, 1000 * tallest_mm) /
                    (FULL_SHARE * settings->projector_irradiance_mw_cm2 * work->result->optics.mean_gain)));
    dv_finding_rests_on(skin, settings, KEYS, DV_COUNT(KEYS), work->worst_factor);
    return dv_remarks_add(&work->result->remarks, skin, error);
}

bool dv_check_menisci(dv_result *result, const dv_workers *workers, dv_error *error) {
    (void)workers;
    if (!result->fillets) {
        return true;
    }
    dv_light_probe probe = {.lighting = &result->lighting};
    tally work = {
        .result = result, .own.probe = &probe, .skin = dv_finding_make("soft-meniscus", DV_ERROR, 0, 0)};
    work.skin.count = 0;
    bool done = true;
    for (size_t i = 0; done && i < result->fillets->list.count; i++) {
        if ((done = add_volume(&work, &result->fillets->list.items[i], error))) {
            check_depth(&work, &result->fillets->list.items[i]);
        }
    }
    dv_light_probe_free(&probe);
    free(work.own.doses_mj_cm2.items);
    free(work.summed_mj_cm2.items);
    return done && (work.skin.count == 0 || report_skin(&work, error));
}
