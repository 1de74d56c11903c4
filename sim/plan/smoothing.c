#include "plan/smoother.h"

static bool check_process(const dv_plan *plan, dv_error *error) {
    const dv_settings *settings = plan->settings;
    if (settings->process_meniscus_smoothing && settings->printer_orientation != DV_TOP_DOWN) {
        return dv_fail(error,
                       "process.meniscus_smoothing needs a top-down printer: a bottom-up one lights the part "
                       "through its window, and cannot reach the menisci on a part that is out of the resin");
    }
    for (size_t i = 0; i < plan->recipes.count; i++) {
        const dv_recipe *recipe = &plan->recipes.items[i];
        const dv_shot *shots = plan->shots.items + recipe->first_shot;
        for (int shot = 1; shot < recipe->shot_count; shot++) {
            if (shots[shot].image != shots[0].image) {
                return dv_fail(error, "layer %zu exposes several images, and smoothing needs one a layer",
                               i + 1);
            }
        }
    }
    return true;
}

static bool list_doses(dv_smoother *smoother, dv_error *error) {
    const dv_plan *plan = smoother->plan;
    const double *heights_mm = smoother->surface.heights_mm.items;
    for (size_t i = 0; i < plan->recipes.count; i++) {
        const dv_recipe *recipe = &plan->recipes.items[i];
        const dv_shot *shots = plan->shots.items + recipe->first_shot;
        const double glide_s = (heights_mm[i + 1] - heights_mm[i]) / plan->settings->process_rise_speed_mm_s;
        double lit_s = 0;
        for (int shot = 0; shot < recipe->shot_count; shot++) {
            lit_s += shots[shot].light * (recipe->z_mode == DV_Z_CONTINUOUS ? glide_s / recipe->shot_count
                                                                            : shots[shot].exposure_s);
        }
        if (!dv_push(&smoother->doses_mj_cm2, error, lit_s * plan->settings->projector_irradiance_mw_cm2)) {
            return false;
        }
    }
    return true;
}

bool dv_plan_smoothing(dv_plan *plan, dv_error *error) {
    const dv_settings *settings = plan->settings;
    if (!settings->process_gray_smoothing && !settings->process_meniscus_smoothing) {
        return true;
    }
    dv_smoother smoother = {.plan = plan};
    const bool done = check_process(plan, error) &&
                      (plan->smoothing = dv_alloc(1, sizeof *plan->smoothing, error)) &&
                      dv_surface_make(&smoother.surface, plan, error) && list_doses(&smoother, error) &&
                      (!settings->process_meniscus_smoothing || dv_smoother_cut_steps(&smoother, error)) &&
                      (!settings->process_gray_smoothing || dv_smoother_solve_undersides(&smoother, error)) &&
                      dv_smoother_lay_transects(&smoother, error) && dv_smoother_make_masks(&smoother, error);
    dv_surface_free(&smoother.surface);
    free(smoother.doses_mj_cm2.items);
    free(smoother.caps.items);
    free(smoother.second_pixels.items);
    return done;
}

// Z is the plate's depth under the resin's surface, so it falls as the part rises.
bool dv_emit_menisci(dv_plan *plan, size_t index, dv_error *error) {
    struct dv_smoothing *smoothing = plan->smoothing;
    if (!smoothing || smoothing->emitted_steps == smoothing->steps.count ||
        (size_t)smoothing->steps.items[smoothing->emitted_steps].end_layer != index + 1) {
        return true;
    }
    const dv_step *step = &smoothing->steps.items[smoothing->emitted_steps++];
    const dv_settings *settings = plan->settings;
    const dv_recipe *recipe = &plan->recipes.items[index];
    dv_program *program = &plan->program;
    return dv_program_move(program, DV_OP_MOVE, DV_ACTOR_Z,
                           dv_tidy(recipe->z_mm - settings->process_meniscus_rise_mm),
                           settings->process_meniscus_speed_mm_s, error) &&
           dv_program_do(program, DV_OP_WAIT, settings->process_meniscus_wait_s, error) &&
           dv_program_do(program, DV_OP_MENISCUS, 1, error) &&
           dv_emit_shot(plan, recipe, &step->shot, error) &&
           dv_program_do(program, DV_OP_MENISCUS, 0, error) &&
           dv_program_move(program, DV_OP_MOVE, DV_ACTOR_Z, dv_tidy(recipe->z_mm),
                           settings->process_meniscus_speed_mm_s, error);
}

void dv_smoothing_free(struct dv_smoothing *smoothing) {
    if (smoothing) {
        free(smoothing->steps.items);
        free(smoothing->transects.items);
        free(smoothing);
    }
}

// Only a static projector lights a place with one and the same pixel.
double dv_smoother_gain(const dv_smoother *smoother, const dv_pillar *pillar) {
    const dv_settings *settings = smoother->plan->settings;
    const dv_optics *optics = &smoother->plan->optics;
    const dv_grid *grid = &smoother->surface.grid;
    if (optics->map.cells.count == 0 || settings->process_strategy != DV_STATIC) {
        return optics->mean_gain;
    }
    const int column = (settings->projector_columns - grid->columns) / 2 + pillar->column;
    const int row = (settings->projector_rows - grid->rows) / 2 + pillar->row;
    return dv_light_map_at(&optics->map, (column + 0.5) / settings->projector_columns,
                           (row + 0.5) / settings->projector_rows);
}

bool dv_smoother_dim(dv_smoother *smoother, dv_pillar *pillar, dv_side side, int first_layer, int end_layer,
                     double share, dv_error *error) {
    const dv_optics *optics = &smoother->plan->optics;
    const int gray = dv_optics_gray_for(optics, share * optics->response[pillar->faces[side].gray]);
    if (share >= 1 || first_layer >= end_layer) {
        return true;
    }
    const dv_gray_cap cap = {pillar->column, pillar->row,   first_layer,
                             end_layer,      (uint8_t)gray, pillar->last_cap};
    pillar->last_cap = (int)smoother->caps.count + 1;
    return dv_push(&smoother->caps, error, cap);
}

void dv_patch_add(dv_patch *patch, const dv_pillar *pillar, int layer, double value) {
    patch->first_layer = patch->pixels ? dv_min_int(patch->first_layer, layer) : layer;
    patch->last_layer = dv_max_int(patch->last_layer, layer);
    if (patch->pixels++ == 0 || value > patch->worst_value) {
        patch->worst = pillar;
        patch->worst_value = value;
        patch->worst_layer = layer;
    }
}

double dv_patch_area_mm2(const dv_patch *patch, const dv_surface *surface) {
    return patch->pixels * dv_grid_pixel_area_mm2(&surface->grid);
}

dv_finding dv_patch_finding(const dv_patch *patch, const dv_surface *surface, const char *kind) {
    dv_finding finding = dv_finding_make(kind, DV_NOTE, patch->first_layer + 1, patch->last_layer + 1);
    finding.place_layer = patch->worst_layer + 1;
    finding.x_mm = dv_pillar_x_mm(surface, patch->worst);
    finding.y_mm = dv_pillar_y_mm(surface, patch->worst);
    return finding;
}
