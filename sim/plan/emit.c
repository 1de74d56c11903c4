// Recipes to commands: the cycle of lifting, returning, resting and exposing.
#include "plan/plan.h"

#include "plan/scan.h"
#include "plan/smoothing.h"
#include "plan/z_modes.h"

#include <math.h>

static bool move_z(dv_plan *plan, double from_mm, double to_mm, double speed_mm_s, double accel_mm_s2,
                   dv_error *error) {
    const dv_command move = {.op = DV_OP_MOVE,
                             .axis = DV_ACTOR_Z,
                             .value = dv_tidy(to_mm),
                             .speed_mm_s = speed_mm_s,
                             .accel_mm_s2 = accel_mm_s2};
    return fabs(to_mm - from_mm) < 1e-9 || dv_program_add(&plan->program, move, error);
}

// Each stage is a move from rest to rest. A lift of less than the step is just the step.
static bool emit_lift(dv_plan *plan, const dv_peel *peel, double from_mm, double to_mm, dv_error *error) {
    const bool steps_only = plan->settings->vat_separation == DV_SEPARATE_BY_TILT && peel->lift_mm == 0;
    const double top_mm = fmax(from_mm + peel->lift_mm, to_mm);
    const double lift2_from_mm = fmax(top_mm - peel->lift2_mm, from_mm);
    const double retract2_from_mm = fmin(to_mm + peel->retract2_mm, top_mm);
    const double speed_mm_s = steps_only ? plan->settings->stage_z_step_speed_mm_s : peel->lift_speed_mm_s;
    return move_z(plan, from_mm, lift2_from_mm, speed_mm_s, peel->lift_accel_mm_s2, error) &&
           move_z(plan, lift2_from_mm, top_mm, peel->lift2_speed_mm_s, peel->lift_accel_mm_s2, error) &&
           dv_program_do(&plan->program, DV_OP_WAIT, peel->rest_after_lift_s, error) &&
           move_z(plan, top_mm, retract2_from_mm, peel->retract_speed_mm_s, peel->retract_accel_mm_s2,
                  error) &&
           move_z(plan, retract2_from_mm, to_mm, peel->retract2_speed_mm_s, peel->retract_accel_mm_s2, error);
}

static bool emit_peel(dv_plan *plan, const dv_peel *peel, double tilt_s, double from_mm, double to_mm,
                      dv_error *error) {
    dv_program *program = &plan->program;
    const bool delay_runs_meanwhile = plan->settings->printer_delay_includes_motion && peel->light_off_s > 0;
    return dv_program_do(program, DV_OP_WAIT, peel->rest_before_lift_s, error) &&
           (!delay_runs_meanwhile || dv_program_do(program, DV_OP_MARK, 0, error)) &&
           dv_program_do(program, DV_OP_TILT, tilt_s, error) &&
           emit_lift(plan, peel, from_mm, to_mm, error) &&
           dv_program_do(program, delay_runs_meanwhile ? DV_OP_DARK : DV_OP_WAIT, peel->light_off_s, error);
}

static bool emit_static(dv_program *program, const dv_shot *shot, dv_error *error) {
    return dv_program_add(program, (dv_command){.op = DV_OP_SHOW, .image = shot->image}, error) &&
           dv_program_do(program, DV_OP_LIGHT, shot->light, error) &&
           dv_program_do(program, DV_OP_WAIT, shot->exposure_s, error) &&
           dv_program_do(program, DV_OP_LIGHT, 0, error);
}

bool dv_emit_shot(dv_plan *plan, const dv_recipe *recipe, const dv_shot *shot, dv_error *error) {
    return dv_program_do(&plan->program, DV_OP_WAIT, shot->rest_s, error) &&
           (plan->settings->process_strategy == DV_STATIC ? emit_static(&plan->program, shot, error)
                                                          : dv_emit_scan(plan, recipe, shot, error)) &&
           dv_program_do(&plan->program, DV_OP_WAIT, shot->rest_after_s, error);
}

static bool emit_layer(dv_plan *plan, size_t index, dv_error *error) {
    dv_program *program = &plan->program;
    const dv_recipe *recipe = &plan->recipes.items[index];
    bool done = dv_program_add(program, (dv_command){.op = DV_OP_LAYER, .image = recipe->design}, error);
    if (index == 0) {
        done = done && dv_program_add(
                           program,
                           (dv_command){.op = DV_OP_PLACE, .axis = DV_ACTOR_Z, .value = recipe->z_mm}, error);
    } else {
        done = done &&
               emit_peel(plan, &recipe->approach, recipe[-1].tilt_s, recipe[-1].z_mm, recipe->z_mm, error) &&
               dv_program_do(program, DV_OP_SWEEP, plan->settings->printer_recoat_s, error);
    }
    for (int i = 0; done && i < recipe->shot_count; i++) {
        done = dv_emit_shot(plan, recipe, &plan->shots.items[recipe->first_shot + i], error);
    }
    return done && dv_emit_menisci(plan, index, error);
}

bool dv_plan_emit(dv_plan *plan, dv_error *error) {
    for (size_t first = 0; first < plan->recipes.count;) {
        size_t end = first;
        while (end < plan->recipes.count && plan->recipes.items[end].z_mode == DV_Z_CONTINUOUS) {
            end++;
        }
        if (!(end > first ? dv_emit_continuous(plan, first, end, error) : emit_layer(plan, first, error))) {
            return false;
        }
        first = end > first ? end : first + 1;
    }
    const dv_recipe *last = &plan->recipes.items[plan->recipes.count - 1];
    return !(plan->job->peels_last_layer || last->tilt_s > 0) ||
           emit_peel(plan, &plan->last_peel, last->tilt_s, last->z_mm,
                     last->z_mm + plan->settings->process_layer_mm, error);
}
