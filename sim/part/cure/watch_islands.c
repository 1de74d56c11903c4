// island: what a level's own light cures without touching anything cured before.
#include "part/cure/watch.h"

#include <math.h>
#include <string.h>

static const double LEAST_ERROR_MM3 = 0.01;

// A support that gets this share of Ec might cure on the real printer.
static const double NEARLY_CURED_SHARE = 0.25;

// A level that brings less than this share of Ec is too far above to count.
static const double FAINTEST_SHARE = 0.002;

enum { MOST_SAMPLES = 512, MOST_PROBED = 2000 };

static bool look(dv_watch *watch, dv_view view, dv_patches *patches, dv_error *error) {
    if (!dv_spans_copy(&patches->set, &view.slice->sets[DV_SET_OWN], error) ||
        !dv_patches_label(patches, DV_TOUCH_CORNERS, error)) {
        return false;
    }
    // Above a level that cures nothing for want of light, the cause is the undercure.
    const dv_level *level = &watch->lighting->levels.items[view.slice->level];
    const bool after_failure = view.below && view.below->sets[DV_SET_OWN].list.count == 0 &&
                               view.below->design.list.count > 0 &&
                               watch->layers[level[-1].layer - 1].cure_depth_um == 0;
    const bool on_plate = level->z_mm - level->thickness_mm < 1e-6;
    memset(patches->marks.items, on_plate || after_failure ? DV_ANCHORED : 0, patches->marks.count);
    return true;
}

typedef struct search {
    dv_watch *watch;
    dv_crowd errors, specks;
    int probed;
} search;

// The most that a lower level's own light brings to where the body's first level cures down to it.
static bool best_support_mj_cm2(dv_watch *watch, const dv_body *body, int lower, double *best_mj_cm2,
                                dv_error *error) {
    const dv_lighting *lighting = watch->lighting;
    const dv_level *levels = lighting->levels.items;
    const double gap_um =
        lower + 1 == body->first_level ? 0 : 1000 * (levels[body->first_level].z_mm - levels[lower].z_mm);
    const float needed_mj_cm2 = (float)dv_cure_dose_mj_cm2(lighting->resin, gap_um);
    const dv_window bounds = body->bounds;
    const int step = (dv_max_int(bounds.columns, bounds.rows) + MOST_SAMPLES - 1) / MOST_SAMPLES;
    *best_mj_cm2 = 0;
    for (int row = bounds.row; row < bounds.row + bounds.rows; row += step) {
        dv_plane line =
            dv_plane_of_window(&lighting->stack->grid,
                               (dv_window){bounds.column, row, (bounds.columns + step - 1) / step, 1}, 0);
        line.column_step.x_mm *= step;
        float own[MOST_SAMPLES] = {0};
        float support[MOST_SAMPLES] = {0};
        float under[MOST_SAMPLES] = {0};
        if (!dv_light_probe_add(&watch->probe, body->first_level, body->first_level, &line, own, error) ||
            (gap_um > 0 && !dv_light_probe_add(&watch->probe, body->first_level - 1, body->first_level - 1,
                                               &line, under, error)) ||
            !dv_light_probe_add(&watch->probe, lower, lower, &line, support, error)) {
            return false;
        }
        for (int i = 0; i < line.columns; i++) {
            // What stands on the level below is not the body, though a ring's bounds may hold it.
            *best_mj_cm2 = own[i] >= needed_mj_cm2 && under[i] < lighting->resin.ec_mj_cm2
                               ? fmax(*best_mj_cm2, support[i])
                               : *best_mj_cm2;
        }
    }
    return true;
}

// A deep cure can bridge the levels between.
static bool reaches_down(dv_watch *watch, const dv_body *body, bool *reaches, dv_error *error) {
    const dv_lighting *lighting = watch->lighting;
    const dv_level *own = &lighting->levels.items[body->first_level];
    const double lowest_mm = own->z_mm - dv_cure_depth_um(lighting->resin, own->most_dose_mj_cm2) / 1000;
    const dv_plane place =
        dv_plane_of_window(&lighting->stack->grid, (dv_window){body->column, body->row, 1, 1}, 0);
    float dose_mj_cm2 = 0;
    if (lowest_mm <= 0 && !dv_light_probe_add(&watch->probe, body->first_level, body->first_level, &place,
                                              &dose_mj_cm2, error)) {
        return false;
    }
    *reaches = dv_cure_depth_um(lighting->resin, dose_mj_cm2) >= 1000 * own->z_mm;
    for (int lower = body->first_level - 2;
         !*reaches && lower >= 0 && lighting->levels.items[lower].z_mm >= lowest_mm; lower--) {
        double support_mj_cm2 = 0;
        if (!best_support_mj_cm2(watch, body, lower, &support_mj_cm2, error)) {
            return false;
        }
        *reaches = support_mj_cm2 >= lighting->resin.ec_mj_cm2;
    }
    return true;
}

typedef DV_ARRAY(int) places;

// The cured samples that hang together with the first of the list, and the samples around them. It marks
// their doses with a minus sign.
static bool flood(float *doses_mj_cm2, const dv_plane *plane, double ec_mj_cm2, places *list,
                  dv_error *error) {
    bool done = true;
    doses_mj_cm2[list->items[0]] *= -1;
    for (size_t i = 0; done && i < list->count; i++) {
        const int at = list->items[i];
        for (int around = 0; done && around < 9 && fabsf(doses_mj_cm2[at]) >= ec_mj_cm2; around++) {
            const int next =
                dv_clamp_int(at / plane->columns + around / 3 - 1, 0, plane->rows - 1) * plane->columns +
                dv_clamp_int(at % plane->columns + around % 3 - 1, 0, plane->columns - 1);
            if (!signbit(doses_mj_cm2[next])) {
                doses_mj_cm2[next] = -doses_mj_cm2[next];
                done = dv_push(list, error, next);
            }
        }
    }
    return done;
}

// A body on which no layer is built is still caught if later light cures down to its top. `level` takes the
// first that does, and else stays.
static bool find_catch(dv_watch *watch, const dv_body *body, int *level, dv_error *error) {
    const dv_lighting *lighting = watch->lighting;
    const dv_level *levels = lighting->levels.items;
    const double ec_mj_cm2 = lighting->resin.ec_mj_cm2;
    const dv_body_end *top = &body->top;
    const int step = (dv_max_int(top->bounds.columns, top->bounds.rows) + MOST_SAMPLES - 1) / MOST_SAMPLES;
    const int column = (top->column - top->bounds.column) / step + 1;
    const int row = (top->row - top->bounds.row) / step + 1;
    dv_plane plane =
        dv_plane_of_window(&lighting->stack->grid,
                           (dv_window){top->column - column * step, top->row - row * step,
                                       top->bounds.columns / step + 3, top->bounds.rows / step + 3},
                           0);
    plane.column_step.x_mm *= step;
    plane.row_step.y_mm *= step;
    const size_t count = (size_t)plane.columns * (size_t)plane.rows;
    float *doses = dv_alloc(2 * count, sizeof *doses, error);
    places near = {0};
    bool done = doses &&
                dv_light_probe_add(&watch->probe, body->last_level, body->last_level, &plane, doses, error) &&
                dv_push(&near, error, row * plane.columns + column) &&
                flood(doses, &plane, ec_mj_cm2, &near, error);
    for (int above = body->last_level + 1; done && *level < 0 && (size_t)above < lighting->levels.count;
         above++) {
        const double kept = dv_cure_transmission(lighting->resin,
                                                 1000 * (levels[above].z_mm - levels[body->last_level].z_mm));
        if (kept * lighting->most_dose_mj_cm2 < FAINTEST_SHARE * ec_mj_cm2) {
            break;
        }
        memset(doses, 0, count * sizeof *doses);
        done = dv_light_probe_add(&watch->probe, above, above, &plane, doses, error);
        for (size_t i = 0; i < near.count; i++) {
            float *summed_mj_cm2 = doses + count + near.items[i];
            *summed_mj_cm2 += (float)kept * doses[near.items[i]];
            *level = *summed_mj_cm2 >= ec_mj_cm2 ? above : *level;
        }
    }
    free(doses);
    free(near.items);
    return done;
}

static bool on_body(void *context, const dv_body *body, bool joins, dv_error *error) {
    search *found = context;
    const dv_lighting *lighting = found->watch->lighting;
    const bool is_error = body->volume_mm3 >= LEAST_ERROR_MM3;
    bool reaches = false;
    double support_mj_cm2 = 0;
    int joining_level = joins ? body->last_level + 1 : -1;
    if (found->probed++ < MOST_PROBED &&
        (!reaches_down(found->watch, body, &reaches, error) ||
         (!joins && !reaches && !find_catch(found->watch, body, &joining_level, error)) ||
         (is_error && !reaches &&
          !best_support_mj_cm2(found->watch, body, body->first_level - 1, &support_mj_cm2, error)))) {
        return false;
    }
    if (reaches) {
        return true;
    }
    dv_finding finding = dv_body_finding(found->watch, "island", is_error ? DV_ERROR : DV_NOTE, body);
    dv_finding_measure(&finding, body->volume_mm3, LEAST_ERROR_MM3, "mm3");
    dv_finding_say(&finding, "%.3g mm3 cures without touching anything cured before it, ", body->volume_mm3);
    if (joining_level >= 0) {
        dv_finding_say(&finding, "and floats until layer %d.", lighting->levels.items[joining_level].layer);
    } else {
        dv_finding_say(&finding, "and never joins the part.");
    }
    finding.last_layer = finding.first_layer;
    const double ec_mj_cm2 = lighting->resin.ec_mj_cm2;
    // Gray smoothing dims a support on purpose, and would dim it more under a longer exposure.
    if (!lighting->settings->process_gray_smoothing && support_mj_cm2 > NEARLY_CURED_SHARE * ec_mj_cm2 &&
        support_mj_cm2 < ec_mj_cm2) {
        dv_finding_say(&finding, " What should hold it gets too little light.");
        dv_finding_rests_on_dose(&finding, found->watch, true, ec_mj_cm2 / support_mj_cm2);
        dv_finding_advise(&finding, "Thicken the support, or expose it %g times as long.",
                          dv_round_up(ec_mj_cm2 / support_mj_cm2));
    } else if (is_error) {
        const dv_level *level = &lighting->levels.items[body->first_level];
        dv_finding_advise(&finding, "Add a support at X %.2f, Y %.2f mm, up to Z %.3g mm.", finding.x_mm,
                          finding.y_mm, level->z_mm - level->thickness_mm);
    } else {
        dv_finding_advise(&finding, "None is needed under %g mm3; strain the resin after the print.",
                          LEAST_ERROR_MM3);
    }
    dv_crowd_add(is_error ? &found->errors : &found->specks, &finding,
                 body->volume_mm3 + (finding.severity == DV_ERROR ? 1e9 : 0));
    return true;
}

static bool report(dv_watch *watch, const dv_tracker *tracker, dv_error *error) {
    search found = {.watch = watch};
    return dv_tracker_replay(tracker, on_body, &found, error) &&
           dv_crowd_report(&found.errors, &watch->remarks, error) &&
           dv_crowd_report(&found.specks, &watch->remarks, error);
}

const dv_watcher dv_watch_islands = {true, DV_TOUCH_CORNERS, look, report};
