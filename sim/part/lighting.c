#include "part/lighting.h"

#include <math.h>

// Files round their heights.
static const double SAME_HEIGHT_MM = 1e-4;
static const double NEGLIGIBLE_SHARE_OF_EC = 1e-5;

// A layer, or exposures that follow each other at one height.
typedef struct visit {
    double z_mm;
    int layer;
    size_t first_exposure, exposure_count;
} visit;
typedef DV_ARRAY(visit) visits;

static int compare_visits(const void *a, const void *b) {
    const visit *left = a;
    const visit *right = b;
    if (left->z_mm != right->z_mm) {
        return left->z_mm < right->z_mm ? -1 : 1;
    }
    return left->layer != right->layer ? left->layer - right->layer
                                       : (left->first_exposure > right->first_exposure) -
                                             (left->first_exposure < right->first_exposure);
}

static bool list_visits(const dv_timeline *timeline, visits *list, dv_error *error) {
    if (!dv_reserve(list, timeline->layers.count, error)) {
        return false;
    }
    for (size_t i = 0; i < timeline->layers.count; i++) {
        if (!dv_push(list, error, (visit){timeline->layers.items[i].z_mm, (int)i + 1, 0, 0})) {
            return false;
        }
    }
    for (size_t i = 0; i < timeline->exposures.count; i++) {
        const dv_exposure *exposure = &timeline->exposures.items[i];
        visit *last = &list->items[list->count - 1];
        if (exposure->on_meniscus) {
            continue;
        }
        if (last->exposure_count > 0 && last->first_exposure + last->exposure_count == i &&
            last->layer == exposure->layer && fabs(last->z_mm - exposure->z_mm) < SAME_HEIGHT_MM) {
            last->exposure_count++;
        } else if (!dv_push(list, error, (visit){dv_tidy(exposure->z_mm), exposure->layer, i, 1})) {
            return false;
        }
    }
    qsort(list->items, list->count, sizeof *list->items, compare_visits);
    return true;
}

static bool add_visit(dv_lighting *lighting, const dv_timeline *timeline, const visit *next,
                      dv_error *error) {
    const size_t count = lighting->levels.count;
    const double below_mm = count ? lighting->levels.items[count - 1].z_mm : 0;
    if ((count == 0 || next->z_mm - below_mm >= SAME_HEIGHT_MM) &&
        !dv_push(&lighting->levels, error,
                 (dv_level){.z_mm = next->z_mm,
                            .thickness_mm = dv_tidy(fmax(next->z_mm - fmax(below_mm, 0), 0)),
                            .first_stamp = (int)lighting->stamps.count,
                            .first_layer = (int)lighting->layers.count,
                            .layer = next->layer})) {
        return false;
    }
    const int index = (int)lighting->levels.count - 1;
    dv_level *level = &lighting->levels.items[index];
    const dv_layer *layer = &timeline->layers.items[next->layer - 1];
    const bool is_new =
        level->layer_count == 0 || lighting->layers.items[lighting->layers.count - 1].layer != next->layer;
    if ((is_new && !dv_push(&lighting->layers, error, (dv_level_layer){next->layer, layer->image})) ||
        (next->exposure_count > 0 &&
         !dv_stamps_add(lighting, index, timeline->exposures.items + next->first_exposure,
                        next->exposure_count, error))) {
        return false;
    }
    level->layer = dv_min_int(level->layer, next->layer);
    level->layer_count = (int)lighting->layers.count - level->first_layer;
    level->stamp_count = (int)lighting->stamps.count - level->first_stamp;
    level->separates |= (size_t)next->layer == timeline->layers.count ? layer->z_mode != DV_Z_CONTINUOUS
                                                                      : layer[1].z_mode != DV_Z_CONTINUOUS;
    return true;
}

static void bound_doses(dv_lighting *lighting) {
    double most_gain = lighting->least_gain = 1;
    for (size_t i = 0; i < lighting->optics->map.cells.count; i++) {
        lighting->least_gain = fmin(lighting->least_gain, lighting->optics->map.cells.items[i]);
        most_gain = fmax(most_gain, lighting->optics->map.cells.items[i]);
    }
    for (size_t i = 0; i < lighting->stamps.count; i++) {
        dv_level *level = &lighting->levels.items[lighting->stamps.items[i].level];
        level->most_dose_mj_cm2 += most_gain * lighting->stamps.items[i].dose_mj_cm2;
        lighting->most_dose_mj_cm2 = fmax(lighting->most_dose_mj_cm2, level->most_dose_mj_cm2);
    }
}

bool dv_lighting_make(dv_lighting *lighting, const dv_timeline *timeline, const dv_stack *stack,
                      const dv_optics *optics, const dv_settings *settings, dv_error *error) {
    *lighting = (dv_lighting){
        .stack = stack, .optics = optics, .settings = settings, .resin = dv_settings_resin(settings)};
    visits list = {0};
    bool done = list_visits(timeline, &list, error);
    for (size_t i = 0; done && i < list.count; i++) {
        done = add_visit(lighting, timeline, &list.items[i], error);
    }
    free(list.items);
    bound_doses(lighting);
    return done;
}

void dv_lighting_free(dv_lighting *lighting) {
    free(lighting->levels.items);
    free(lighting->stamps.items);
    free(lighting->layers.items);
    *lighting = (dv_lighting){0};
}

int dv_lighting_level_at(const dv_lighting *lighting, double z_mm) {
    size_t low = 0;
    for (size_t high = lighting->levels.count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (lighting->levels.items[middle].z_mm + 1e-9 < z_mm) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return z_mm >= -1e-9 && low < lighting->levels.count ? (int)low : -1;
}

int dv_lighting_last_reaching(const dv_lighting *lighting, int level) {
    const dv_resin faint = {lighting->resin.dp_um, NEGLIGIBLE_SHARE_OF_EC * lighting->resin.ec_mj_cm2};
    const double reach_mm = dv_cure_depth_um(faint, lighting->most_dose_mj_cm2) / 1000;
    const int last = dv_lighting_level_at(lighting, fmax(lighting->levels.items[level].z_mm + reach_mm, 0));
    return last < 0 ? (int)lighting->levels.count - 1 : dv_max_int(last, level);
}
