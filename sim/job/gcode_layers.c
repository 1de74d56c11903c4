// From a program back to layers, so that a job that holds G-code can be planned anew.
#include "job/gcode_job.h"

#include <math.h>

// The commands between one layer's last exposure and the next one's first.
typedef struct dark_span {
    dv_peel peel;
    int ups, downs;
    double from_mm, top_mm;
    bool has_delay, has_left;    // the plate has left the layer, or the vat has tilted
    double first_wait_s, wait_s; // since the last move
} dark_span;

typedef struct follower {
    dv_job *job;
    dv_gcode_reading reading;
    // The machine.
    int image;
    double light;
    bool is_windowed, on_meniscus, shot_is_open;
    double z_mm, z_target_mm; // NAN while Z is under way
    dark_span dark;
    // The present layer.
    const dv_command *layer;
    double layer_z_mm;
    DV_ARRAY(dv_shot) shots;
} follower;

static void begin_dark(follower *state) {
    state->dark = (dark_span){.peel = dv_peel_unset(), .from_mm = state->z_mm, .top_mm = state->z_mm};
    dv_peel *peel = &state->dark.peel;
    peel->rest_before_lift_s = peel->rest_after_lift_s = peel->lift2_mm = peel->retract2_mm =
        peel->light_off_s = 0;
}

static void follow_move(dark_span *dark, double from_mm, const dv_command *move) {
    dv_peel *peel = &dark->peel;
    const double distance_mm = dv_tidy(fabs(move->value - from_mm));
    const double accel_mm_s2 = move->accel_mm_s2 > 0 ? move->accel_mm_s2 : NAN;
    *(dark->ups + dark->downs == 0 ? &peel->rest_before_lift_s : &peel->rest_after_lift_s) += dark->wait_s;
    dark->first_wait_s = dark->wait_s = 0;
    dark->has_left = true;
    dark->top_mm = fmax(dark->top_mm, move->value);
    if (move->value > from_mm && dark->ups++ == 0) {
        peel->lift_speed_mm_s = move->speed_mm_s;
        peel->lift_accel_mm_s2 = accel_mm_s2;
    } else if (move->value > from_mm) {
        peel->lift2_mm += distance_mm;
        peel->lift2_speed_mm_s = move->speed_mm_s;
    } else if (dark->downs++ == 0) {
        peel->retract_speed_mm_s = move->speed_mm_s;
        peel->retract_accel_mm_s2 = accel_mm_s2;
    } else {
        peel->retract2_mm += distance_mm;
        peel->retract2_speed_mm_s = move->speed_mm_s;
    }
}

// Gives the layer before its peel. Returns the rest before the exposure.
static double end_dark(follower *state) {
    dark_span *dark = &state->dark;
    dv_job *job = state->job;
    if (state->shots.count > 0) {
        return dark->wait_s;
    }
    // A peel before the first layer is planned after the last one instead, and its delay with it.
    if (job->layers.count == 0) {
        return dark->wait_s - (dark->has_left && state->reading.dwell_is_light_off ? dark->first_wait_s : 0);
    }
    if (state->reading.dwell_is_light_off && !dark->has_delay) {
        dark->peel.light_off_s = dark->first_wait_s;
        dark->wait_s -= dark->first_wait_s;
    }
    dark->peel.lift_mm = dark->downs > 0 ? dv_tidy(dark->top_mm - dark->from_mm) : 0;
    if (dark->downs == 0) {
        dark->peel.lift2_mm = 0;
    }
    if (state->reading.keeps_peel) {
        job->layers.items[job->layers.count - 1].peel = dark->peel;
    }
    return dark->wait_s;
}

// `duration_s` is NAN where only the engine can tell it.
static bool expose(follower *state, double duration_s, dv_error *error) {
    const dv_shot *last = state->shots.count ? &state->shots.items[state->shots.count - 1] : NULL;
    if (!last || !(state->shot_is_open || (state->is_windowed && last->image == state->image))) {
        const double rest_s = end_dark(state);
        const dv_shot shot = {state->image, 0, state->light, state->reading.keeps_rest ? rest_s : NAN, NAN};
        if (!dv_push(&state->shots, error, shot)) {
            return false;
        }
    }
    state->shots.items[state->shots.count - 1].exposure_s +=
        state->reading.keeps_exposure && !state->is_windowed ? duration_s / state->reading.exposure_factor
                                                             : NAN;
    state->shot_is_open = true;
    state->layer_z_mm = state->z_mm;
    begin_dark(state);
    return true;
}

static void follow_dark(follower *state, const dv_command *command, double from_mm) {
    dark_span *dark = &state->dark;
    if (command->op == DV_OP_WAIT) {
        dark->first_wait_s = dark->wait_s == 0 ? command->value : dark->first_wait_s;
        dark->wait_s += command->value;
    } else if (command->op == DV_OP_DARK) {
        dark->peel.light_off_s = command->value;
        dark->has_delay = true;
    } else if (command->op == DV_OP_TILT && !dark->has_left) {
        dark->peel.rest_before_lift_s += dark->wait_s;
        dark->first_wait_s = dark->wait_s = 0;
        dark->has_left = true;
    } else if (command->op == DV_OP_MOVE && command->axis == DV_ACTOR_Z &&
               fabs(command->value - from_mm) > 0) {
        follow_move(dark, from_mm, command);
    }
}

static bool end_layer(follower *state, dv_error *error) {
    const int design = state->layer->image;
    if (state->shots.count == 0) {
        dv_shot unlit = dv_shot_of(design >= 0 ? design : state->image);
        unlit.exposure_s = state->reading.keeps_exposure ? 0 : NAN;
        end_dark(state);
        begin_dark(state);
        state->layer_z_mm = state->z_mm;
        if (!(unlit.image >= 0 || dv_fail(error, "the layer shows no image")) ||
            !dv_push(&state->shots, error, unlit)) {
            return false;
        }
    }
    // The mask of a layer that names its design was made from that, and is made again.
    if (design >= 0 && state->shots.count == 1) {
        state->shots.items[0].image = design;
    }
    const bool done = dv_job_add_layer(state->job, dv_tidy(state->layer_z_mm), dv_peel_unset(),
                                       state->shots.items, (int)state->shots.count, error);
    state->shots.count = 0;
    return done;
}

static void follow_z(follower *state, const dv_command *command) {
    const bool of_z = command->axis == DV_ACTOR_Z;
    if (of_z && (command->op == DV_OP_MOVE || command->op == DV_OP_PLACE || command->op == DV_OP_START)) {
        state->z_target_mm = command->value;
        state->z_mm = command->op == DV_OP_START ? NAN : command->value;
    } else if (of_z && command->op == DV_OP_REACH) {
        state->z_mm = command->value;
    } else if (command->op == DV_OP_SYNC) {
        state->z_mm = state->z_target_mm;
    }
}

static bool follow(follower *state, const dv_command *command, dv_error *error) {
    const double from_mm = state->z_mm;
    follow_z(state, command);
    switch (command->op) {
    case DV_OP_SHOW:
        state->image = command->image;
        state->is_windowed = command->window.columns > 0;
        break;
    case DV_OP_LIGHT:
        state->light = command->value;
        break;
    case DV_OP_MENISCUS:
        state->on_meniscus = command->value != 0;
        break;
    case DV_OP_LAYER:
        if (state->layer && !end_layer(state, error)) {
            return false;
        }
        state->layer = command;
        break;
    case DV_OP_MARK:
    case DV_OP_PLACE:
    case DV_OP_START:
    case DV_OP_TRACK:
    case DV_OP_FLYBACK:
        return true;
    default:
        if (state->layer && state->image >= 0 && state->light > 0 && !state->on_meniscus) {
            return expose(state, command->op == DV_OP_WAIT ? command->value : NAN, error);
        }
        follow_dark(state, command, from_mm);
    }
    state->shot_is_open = false;
    return true;
}

bool dv_job_layers_from_program(dv_job *job, dv_gcode_reading reading, dv_error *error) {
    follower state = {.job = job, .reading = reading, .image = -1};
    begin_dark(&state);
    bool done = true;
    for (size_t i = 0; done && i < job->program.count; i++) {
        done = follow(&state, &job->program.items[i], error);
    }
    done = done && (state.layer || dv_fail(error, "it has no layer")) && end_layer(&state, error);
    free(state.shots.items);
    if (!done) {
        return state.layer ? dv_fail_in(error, "%s: line %d", job->program_name, state.layer->line)
                           : dv_fail_in(error, "%s", job->program_name);
    }
    // What follows the last exposure parks the plate, so the last peel is taken to be like the one before.
    job->peels_last_layer = state.dark.has_left;
    dv_job_layer *last = &job->layers.items[job->layers.count - 1];
    last->peel = job->layers.count > 1 ? last[-1].peel : last->peel;
    return true;
}
