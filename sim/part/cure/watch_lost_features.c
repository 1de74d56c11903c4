// lost-feature: designed solid near which nothing cures by its own light, or cures through by later light.
#include "part/cure/watch.h"

#include <math.h>

// Fewer voxels are a speck: the tip of a cone, or the last of a dome.
enum { LEAST_PIXELS = 8, LEAST_LEVELS = 4, LEAST_FLAT_PIXELS = 16 };

// An edge that shrinks or moves by this much has not gone. A smear explains no more than the upper bound.
enum { LEAST_NEAR_PIXELS = 2, MOST_NEAR_PIXELS = 8 };

static bool look(dv_watch *watch, dv_view view, dv_patches *patches, dv_error *error) {
    const dv_slice *slice = view.slice;
    const int near_pixels = dv_clamp_int(slice->spill_pixels, LEAST_NEAR_PIXELS, MOST_NEAR_PIXELS);
    dv_spans *sets = view.scratch->sets;
    return (dv_watch_smooths(watch)
                ? dv_spans_begin(&sets[0], slice->window.columns, slice->window.rows, error)
                : dv_spans_far_from(&sets[0], &slice->design, &slice->sets[DV_SET_OWN], near_pixels, &sets[1],
                                    error)) &&
           dv_spans_far_from(&patches->set, &sets[0], &slice->sets[DV_SET_FULL], near_pixels, &sets[1],
                             error) &&
           dv_patches_label(patches, DV_TOUCH_CORNERS, error);
}

typedef struct search {
    dv_watch *watch;
    dv_crowd lost;
} search;

static dv_finding describe(const dv_watch *watch, const dv_body *body) {
    dv_finding finding = dv_body_finding(watch, "lost-feature", DV_WARNING, body);
    dv_finding_measure(&finding, body->volume_mm3, 0, "mm3");
    dv_finding_say(&finding, "A designed feature of %.3g mm3 gets too little light to cure.",
                   body->volume_mm3);
    dv_finding_rests_on_dose(&finding, watch, true, 1);
    return finding;
}

static bool on_body(void *context, const dv_body *body, bool joins, dv_error *error) {
    (void)joins, (void)error;
    search *found = context;
    const bool is_tall = body->last_level - body->first_level + 1 >= LEAST_LEVELS;
    const dv_spot *undercure = &found->watch->undercure[body->first_level];
    const bool has_other_cause =
        undercure->found && undercure->value < found->watch->lighting->resin.ec_mj_cm2;
    if (!has_other_cause && body->pixels >= (is_tall ? LEAST_PIXELS : LEAST_FLAT_PIXELS)) {
        const dv_finding finding = describe(found->watch, body);
        dv_crowd_add(&found->lost, &finding, body->volume_mm3);
    }
    return true;
}

static bool advise(dv_watch *watch, dv_finding *finding, dv_error *error) {
    const dv_plane place = {.origin = {finding->x_mm, finding->y_mm, 0}, .columns = 1, .rows = 1};
    const int level =
        dv_max_int(dv_lighting_level_at(watch->lighting, watch->layers[finding->first_layer - 1].z_mm), 0);
    float dose_mj_cm2 = 0;
    if (!dv_light_probe_add(&watch->probe, level, level, &place, &dose_mj_cm2, error)) {
        return false;
    }
    const double needed_mj_cm2 = dv_cure_dose_mj_cm2(
        watch->lighting->resin, 1000 * watch->layers[finding->first_layer - 1].thickness_mm);
    if (dose_mj_cm2 > needed_mj_cm2 / 100) {
        dv_finding_advise(finding, "Expose %g times as long, or make the feature wider.",
                          dv_round_up(needed_mj_cm2 / dose_mj_cm2));
    } else {
        dv_finding_advise(finding,
                          "It needs %.3g mJ/cm2 and gets next to none: see that the image covers it.",
                          needed_mj_cm2);
    }
    return true;
}

static bool report(dv_watch *watch, const dv_tracker *tracker, dv_error *error) {
    search found = {.watch = watch};
    bool done = dv_tracker_replay(tracker, on_body, &found, error);
    for (int i = 0; done && i < dv_min_int(found.lost.count, DV_MOST_LISTED); i++) {
        done = advise(watch, &found.lost.worst[i], error);
    }
    return done && dv_crowd_report(&found.lost, &watch->remarks, error);
}

const dv_watcher dv_watch_lost_features = {true, DV_TOUCH_CORNERS, look, report};
