// From a result back to a job and a setup.
#include "dryvat/rerun.h"
#include "job/job.h"
#include "part/result.h"

#include <math.h>
#include <string.h>

static bool decode(const dv_job *job, const dv_raster *raster, int image, dv_decoder *decoder, dv_mask *mask,
                   dv_error *error) {
    (void)decoder;
    const dv_stack *stack = job->images.context;
    dv_packed packed = {0};
    const bool done = dv_store_get(stack->store, stack->shapes[image].store_id, &packed, error) &&
                      dv_unpack(mask, raster->grid.columns, raster->grid.rows, &packed, error);
    dv_packed_free(&packed);
    return done;
}

static void release(void *stack) {
    dv_stack_release(stack);
}

// The job measures the images anew, since a trace keeps no films, and resin would flow freely without them.
static void share_images(dv_job *job, dv_stack *stack) {
    job->raster = (dv_raster){.grid = stack->grid, .images = stack->count};
    job->images = (dv_images){.context = dv_stack_share(stack), .decode = decode, .close = release};
}

// A value that was left open is recorded as what it came to. Only its origin tells.
static bool put_back(dv_setup *home, const dv_assignment *value, dv_error *error) {
    const char *open = strcmp(value->origin, "auto") == 0 ? "auto"
                       : strncmp(value->origin, "derived:", 8) == 0
                           ? dv_key_at((int)value->key)->default_value
                           : NULL;
    return open ? dv_setup_assign(home, value->key, open,
                                  (dv_source_of_values){value->rank, value->origin, NULL}, error)
                : dv_reserve(&home->assignments, home->assignments.count + 1, error) &&
                      dv_assignment_copy(&home->assignments.items[home->assignments.count++], value, error);
}

// Each value goes back to its rank. Defaults, and all that was derived, are found anew.
static bool recover_settings(const dv_settings *settings, dv_setup *setup, dv_job *job, dv_error *error) {
    for (dv_key_id key = 0; key < DV_KEY_COUNT; key++) {
        const dv_assignment *value = &settings->of[key];
        if (value->rank != DV_RANK_DEFAULT &&
            !put_back(value->rank == DV_RANK_JOB ? job->stored : setup, value, error)) {
            return false;
        }
    }
    // Whatever the job was, it is a sliced one now.
    if (!dv_job_store(job, DV_KEY(process, layer_mm), settings->process_layer_mm, error)) {
        return false;
    }
    // An unknown resin's Ec rests on the job's own light, which the user's values hide.
    const dv_key_id exposure = DV_KEY(process, exposure_s);
    const dv_key_id level = DV_KEY(process, light_level);
    return (settings->of[exposure].rank != DV_RANK_COMMAND || isnan(settings->own_exposure_s) ||
            dv_job_store(job, exposure, settings->own_exposure_s, error)) &&
           (!dv_is_set_by_user(settings, level) ||
            dv_job_store(job, level, settings->own_light_level, error));
}

// A stroke up or down, in one or two stages.
typedef struct stroke {
    int stages;
    const dv_event *first, *last;
} stroke;

static double length_mm(const dv_event *move) {
    return dv_tidy(fabs(move->to - move->from));
}

static dv_peel peel_of(stroke up, stroke down) {
    dv_peel peel = dv_peel_unset();
    if (up.stages < 1 || up.stages > 2 || down.stages < 1 || down.stages > 2) {
        return peel;
    }
    peel.lift_mm = dv_tidy(up.last->to - up.first->from);
    peel.lift_speed_mm_s = up.first->speed_mm_s;
    peel.lift2_mm = up.stages == 2 ? length_mm(up.last) : 0;
    peel.lift2_speed_mm_s = up.last->speed_mm_s;
    peel.retract_speed_mm_s = down.first->speed_mm_s;
    peel.retract2_mm = down.stages == 2 ? length_mm(down.last) : 0;
    peel.retract2_speed_mm_s = down.last->speed_mm_s;
    peel.lift_accel_mm_s2 = up.first->accel_mm_s2;
    peel.retract_accel_mm_s2 = down.first->accel_mm_s2;
    return peel;
}

// A job may give single layers a light-off delay of their own. It shows as a wait beyond the set rests.
static double light_off_s(const dv_settings *settings, double moving_s, double waiting_s) {
    const double delay_s = waiting_s - settings->process_rest_s - settings->process_rest_before_lift_s -
                           settings->process_rest_after_lift_s - settings->stage_layer_overhead_s;
    if (!(settings->process_light_off_s > 0 && delay_s > 1e-6) ||
        settings->vat_separation == DV_SEPARATE_BY_TILT) {
        return NAN;
    }
    return settings->printer_delay_includes_motion ? delay_s + moving_s + settings->process_rest_after_lift_s
                                                   : delay_s;
}

// Reads on from `*next` through a layer's light, and what follows up to the next layer's.
static dv_peel read_layer(const dv_result *result, int layer, size_t *next, double *light) {
    stroke strokes[2] = {{0}};
    double moving_s = 0;
    double waiting_s = 0;
    for (; *next < result->timeline.events.count; ++*next) {
        const dv_event *event = &result->timeline.events.items[*next];
        if (event->kind == DV_EVENT_LIGHT && event->layer > layer) {
            break;
        }
        if (event->kind == DV_EVENT_LIGHT) {
            *light = event->to;
            strokes[0] = strokes[1] = (stroke){0};
            moving_s = waiting_s = 0;
        } else if (event->actor == DV_ACTOR_Z && event->duration_s > 0) {
            stroke *own = &strokes[event->to < event->from];
            *own = (stroke){own->stages + 1, own->first ? own->first : event, event};
            moving_s += event->duration_s;
        } else if (event->kind == DV_EVENT_WAIT) {
            waiting_s += event->duration_s;
        }
    }
    dv_peel peel = peel_of(strokes[0], strokes[1]);
    peel.light_off_s = light_off_s(result->settings, moving_s, waiting_s);
    return peel;
}

static bool recover_layers(const dv_result *result, dv_job *job, dv_error *error) {
    const dv_settings *settings = result->settings;
    const char *format = result->summary.job.format;
    const bool only_shapes = strcmp(format, "stl") == 0 || strcmp(format, "png") == 0;
    // Otherwise the planner chose these values, and must choose them again.
    const bool own_lifts =
        !only_shapes && settings->process_z_mode == DV_Z_LAYERWISE && !settings->process_meniscus_smoothing;
    const bool own_exposures = own_lifts && settings->process_strategy == DV_STATIC;
    size_t next = 0;
    for (size_t i = 0; i < result->timeline.layers.count; i++) {
        const dv_layer *layer = &result->timeline.layers.items[i];
        dv_shot shot = dv_shot_of(layer->image);
        const dv_peel peel = read_layer(result, layer->layer, &next, &shot.light);
        shot.exposure_s = own_exposures ? dv_tidy(layer->exposure_s / result->optics.exposure_factor) : NAN;
        job->peels_last_layer = !isnan(peel.lift_mm);
        if (!(layer->image >= 0 || dv_fail(error, "layer %d has no image to plan it from", layer->layer)) ||
            !dv_job_add_layer(job, layer->z_mm, own_lifts ? peel : dv_peel_unset(), &shot, 1, error)) {
            return false;
        }
    }
    return true;
}

bool dv_result_recover(const dv_result *result, dv_job **job, dv_setup **setup, dv_error *error) {
    const dv_job_info *info = &result->summary.job;
    *job = dv_job_create(info->name, error);
    *setup = *job ? dv_setup_create(error) : NULL;
    if (*setup) {
        (*job)->format = "trace";
        (*job)->stored_time_s = info->stored_time_s;
        (*job)->stored_volume_ml = info->stored_volume_ml;
        share_images(*job, result->stack);
        if (recover_settings(result->settings, *setup, *job, error) && recover_layers(result, *job, error)) {
            return true;
        }
    }
    dv_job_close(*job);
    dv_setup_free(*setup);
    *job = NULL;
    *setup = NULL;
    return false;
}
