#include "plan/z_modes.h"

#include "models/move.h"
#include "plan/refill.h"

#include <math.h>

static double start_z_mm(const dv_plan *plan, size_t index) {
    return index > 0 ? plan->recipes.items[index - 1].z_mm : 0;
}

// Why the plate must stand still for every layer, or NULL.
static const char *reason_to_stand(const dv_settings *settings) {
    return settings->process_strategy != DV_STATIC ? "a layer is covered by moving the projector"
           : settings->process_meniscus_smoothing  ? "menisci are cured between the layers"
                                                   : NULL;
}

// The first stage of a lift peels the layer, so the second takes up the change.
static void set_lift(dv_peel *peel, double lift_mm) {
    if (peel->lift2_mm > 0) {
        peel->lift2_mm = fmax(peel->lift2_mm + lift_mm - peel->lift_mm, 0);
    }
    peel->lift_mm = lift_mm;
}

bool dv_plan_z_modes(dv_plan *plan, dv_error *error) {
    const dv_settings *settings = plan->settings;
    dv_lift_table table;
    if (settings->process_z_mode == DV_Z_LAYERWISE) {
        return true;
    }
    if (!dv_lift_table_read(&table, settings, error)) {
        return false;
    }
    const bool is_hybrid = settings->process_z_mode == DV_Z_HYBRID;
    const double mfd_mm = dv_settings_mfd_mm(settings, settings->process_rise_speed_mm_s);
    const char *reason = reason_to_stand(settings);
    int held_back = 0;
    for (size_t i = 0; i < plan->recipes.count; i++) {
        dv_recipe *recipe = &plan->recipes.items[i];
        const double fill_mm =
            dv_least_fill_mm(&plan->stack->grid, plan->stack->shapes[recipe->design].fill_distance_mm);
        const bool should_rise = !recipe->is_bottom && (!is_hybrid || dv_is_within(fill_mm, mfd_mm));
        const bool can_rise = !reason && recipe->shot_count == 1 && recipe->z_mm > start_z_mm(plan, i);
        held_back += should_rise && !can_rise;
        recipe->z_mode = should_rise && can_rise ? DV_Z_CONTINUOUS : DV_Z_LAYERWISE;
        if (is_hybrid && table.count > 0) {
            const dv_lift_row row = dv_lift_table_row(&table, fill_mm);
            // Past the table's end, the process's own lift may be the longer.
            set_lift(&recipe->approach, dv_is_within(fill_mm, row.fill_distance_mm)
                                            ? row.lift_mm
                                            : fmax(row.lift_mm, recipe->approach.lift_mm));
        }
    }
    return held_back == 0 ||
           dv_remarks_note(&plan->remarks, "kept-layerwise", plan->info.layers, error,
                           "The plate cannot rise steadily through %d of the layers, since %s.", held_back,
                           reason ? reason : "they take several exposures at one height");
}

bool dv_emit_continuous(dv_plan *plan, size_t first, size_t end, dv_error *error) {
    dv_program *program = &plan->program;
    const double speed_mm_s = plan->settings->process_rise_speed_mm_s;
    const double from_mm = dv_tidy(start_z_mm(plan, first));
    const double to_mm = dv_tidy(start_z_mm(plan, end));
    const dv_move rise = dv_move_make(to_mm - from_mm, speed_mm_s, plan->settings->stage_z_accel_mm_s2);
    bool done = true;
    for (size_t i = first; done && i < end; i++) {
        const dv_recipe *recipe = &plan->recipes.items[i];
        const dv_shot *shot = &plan->shots.items[recipe->first_shot];
        const double low_mm = dv_tidy(start_z_mm(plan, i));
        const double high_mm = dv_tidy(recipe->z_mm);
        // The plate is slower on its ramps. The time that it loses there passes in the dark, so that these
        // layers get the same dose as the others.
        const double lost_s = dv_move_time_s(&rise, high_mm - from_mm) -
                              dv_move_time_s(&rise, low_mm - from_mm) - (high_mm - low_mm) / speed_mm_s;
        done =
            dv_program_add(program, (dv_command){.op = DV_OP_LAYER, .image = recipe->design}, error) &&
            (i > 0 || dv_program_add(program, (dv_command){.op = DV_OP_PLACE, .axis = DV_ACTOR_Z}, error)) &&
            dv_program_add(program, (dv_command){.op = DV_OP_SHOW, .image = shot->image}, error) &&
            (i > first || dv_program_move(program, DV_OP_START, DV_ACTOR_Z, to_mm, speed_mm_s, error)) &&
            dv_program_do(program, DV_OP_WAIT, lost_s > 1e-7 ? round(1e12 * lost_s) / 1e12 : 0, error) &&
            dv_program_do(program, DV_OP_LIGHT, shot->light, error) &&
            dv_program_add(program,
                           i + 1 < end ? (dv_command){.op = DV_OP_REACH, .axis = DV_ACTOR_Z, .value = high_mm}
                                       : (dv_command){.op = DV_OP_SYNC},
                           error) &&
            dv_program_do(program, DV_OP_LIGHT, 0, error);
    }
    return done;
}
