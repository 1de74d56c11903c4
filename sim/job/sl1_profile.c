#include "job/sl1_profile.h"

#include "models/move.h"

#include <math.h>
#include <string.h>

static const double TILT_STEPS = 4928;
static const double TOWER_STEPS_PER_MM = 800;
static const double POLL_S = 0.121; // the firmware learns of a move's end only this often
static const double PROFILE_CHANGE_S = 0.020;
static const double SLEEP_S = 0.002;
static const double LAYER_OVERHEAD_S = 0.124;

// One of the two blocks: for layers below area_fill, or above it.
typedef struct block {
    double rest_before_s, rest_after_s, peel_s, hop_mm, tower_mm_s;
} block;

// A missing value is 0.
static bool read_amount(const json_t *object, const char *prefix, const char *name, double *value,
                        dv_error *error) {
    char key[64];
    snprintf(key, sizeof key, "%s%s", prefix, name);
    *value = 0;
    return dv_json_number(object, key, value, error) &&
           (*value >= 0 || dv_fail(error, "%s is negative", key));
}

// The number in a profile's name is its speed: layer1750, move8000.
static bool read_speed(const json_t *object, const char *prefix, const char *name, double *speed,
                       dv_error *error) {
    char key[64];
    snprintf(key, sizeof key, "%s%s", prefix, name);
    const char *text = json_string_value(json_object_get(object, key));
    *speed = text ? (double)strtol(text + strcspn(text, "0123456789"), NULL, 10) : 0;
    return *speed > 0 || dv_fail(error, "%s names no speed", key);
}

static double tilt_move_s(double steps, double steps_per_s) {
    return steps > 0 ? POLL_S * (floor(steps / (POLL_S * steps_per_s) + 0.1) + 1) : 0;
}

static double tower_move_s(double distance_mm, double speed_mm_s) {
    const double steps = round(distance_mm * TOWER_STEPS_PER_MM);
    const double steps_per_s = speed_mm_s * TOWER_STEPS_PER_MM;
    return POLL_S * (floor(steps / (POLL_S * steps_per_s) + (steps_per_s + steps) / 20000) + 1);
}

// The offset is the part of the stroke next to the level position: first on the way down, last on the way up.
static bool add_stroke(const json_t *object, bool down, double *time_s, dv_error *error) {
    const char *prefix = down ? "tilt_down_" : "tilt_up_";
    double offset = 0;
    double offset_delay_ms = 0;
    double cycles = 0;
    double delay_ms = 0;
    double initial = 0;
    double finish = 0;
    if (!read_amount(object, prefix, "offset_steps", &offset, error) ||
        !read_amount(object, prefix, "offset_delay_ms", &offset_delay_ms, error) ||
        !read_amount(object, prefix, "cycles", &cycles, error) ||
        !read_amount(object, prefix, "delay_ms", &delay_ms, error) ||
        !read_speed(object, prefix, "initial_profile", &initial, error) ||
        !read_speed(object, prefix, "finish_profile", &finish, error)) {
        return false;
    }
    cycles = fmax(cycles, 1);
    const double first_steps = down ? offset : TILT_STEPS - offset;
    *time_s += 2 * PROFILE_CHANGE_S + tilt_move_s(first_steps, initial) + offset_delay_ms / 1000 + SLEEP_S +
               cycles * (tilt_move_s(floor((TILT_STEPS - first_steps) / cycles), finish) + delay_ms / 1000 +
                         SLEEP_S);
    return true;
}

static bool read_block(const json_t *profile, const char *name, double layer_mm, block *made,
                       dv_error *error) {
    const json_t *object = json_object_get(profile, name);
    double tilts = 1;
    *made = (block){0};
    if (!(json_is_object(object) || dv_fail(error, "it is missing")) ||
        !dv_json_number(object, "use_tilt", &tilts, error) ||
        !read_amount(object, "", "delay_before_exposure_ms", &made->rest_before_s, error) ||
        !read_amount(object, "", "delay_after_exposure_ms", &made->rest_after_s, error) ||
        !read_amount(object, "", "tower_hop_height_nm", &made->hop_mm, error) ||
        !read_speed(object, "", "tower_profile", &made->tower_mm_s, error) ||
        (tilts != 0 && !(add_stroke(object, true, &made->peel_s, error) &&
                         add_stroke(object, false, &made->peel_s, error)))) {
        return dv_fail_in(error, "%s", name);
    }
    made->rest_before_s /= 1000;
    made->rest_after_s /= 1000;
    made->hop_mm /= 1e6;
    made->peel_s += PROFILE_CHANGE_S + tower_move_s(made->hop_mm + layer_mm, made->tower_mm_s) +
                    (made->hop_mm > 0 ? tower_move_s(made->hop_mm, made->tower_mm_s) : 0);
    return true;
}

// The engine moves the tower as the small layers' block says. What is left of a peel's time is its tilt.
bool dv_sl1_profile_store(dv_job *job, const json_t *profile, double layer_mm, dv_error *error) {
    block small;
    block large;
    double area_percent = 35;
    if (!read_block(profile, "below_area_fill", layer_mm, &small, error) ||
        !read_block(profile, "above_area_fill", layer_mm, &large, error) ||
        !dv_json_number(profile, "area_fill", &area_percent, error)) {
        return false;
    }
    const double accel_mm_s2 = strtod(dv_key_at(DV_KEY(stage, z_accel_mm_s2))->default_value, NULL);
    const double tower_s = dv_move_make(small.hop_mm + layer_mm, small.tower_mm_s, accel_mm_s2).duration_s +
                           dv_move_make(small.hop_mm, small.tower_mm_s, accel_mm_s2).duration_s;
    const double slow_rest_s = fmax(large.rest_before_s - small.rest_before_s, 0);
    const double large_s = large.rest_before_s + large.peel_s + large.rest_after_s;
    const double shared_s = small.rest_before_s + slow_rest_s + tower_s + small.rest_after_s;
    return dv_job_store_text(job, DV_KEY(vat, separation), "tilt", error) &&
           dv_job_store(job, DV_KEY(vat, tilt_s), fmax(small.peel_s - tower_s, PROFILE_CHANGE_S), error) &&
           dv_job_store(job, DV_KEY(vat, slow_tilt_s), fmax(large_s - shared_s, PROFILE_CHANGE_S), error) &&
           dv_job_store(job, DV_KEY(vat, slow_area_percent), area_percent, error) &&
           dv_job_store(job, DV_KEY(vat, slow_rest_s), slow_rest_s, error) &&
           dv_job_store(job, DV_KEY(process, rest_s), small.rest_before_s, error) &&
           dv_job_store(job, DV_KEY(process, rest_before_lift_s), small.rest_after_s, error) &&
           dv_job_store(job, DV_KEY(stage, z_step_speed_mm_s), small.tower_mm_s, error) &&
           dv_job_store(job, DV_KEY(stage, layer_overhead_s), LAYER_OVERHEAD_S, error) &&
           (small.hop_mm == 0 ||
            (dv_job_store(job, DV_KEY(process, lift_mm), small.hop_mm + layer_mm, error) &&
             dv_job_store(job, DV_KEY(process, lift_speed_mm_s), small.tower_mm_s, error) &&
             dv_job_store(job, DV_KEY(process, retract_speed_mm_s), small.tower_mm_s, error)));
}
