// Meniscus smoothing, by the greedy method of Pan, Chen and Zhou: from the plate up, each step is the tallest
// whose menisci keep the tolerances.
#include "models/blur.h"
#include "plan/smoother.h"
#include "plan/step_fit.h"

// A step is tried on about this many of its pixels. Those that miss by much are left as they are sliced.
enum { TRIED_PIXELS = 600, LEAST_PIXELS = 4 };

// The second exposure's margin over the dose that just cures the meniscus through.
static const double DOSE_MARGIN = 1.5;

// A step is not made so tall that its second exposure outlasts both the wait and this many normal ones.
static const double MOST_NORMAL_EXPOSURES = 10;

// Each layer height that is tried for a fix is this share of the one before.
static const double THINNER_SHARE = 0.95;

// On a steeper face a step's floor is too narrow for the pixels.
static const double STEEPEST_DEG = 70;

typedef struct slope_pixel {
    dv_pillar *pillar;
    float z_mm;
} slope_pixel;

typedef struct cutter {
    dv_smoother *smoother;
    const dv_settings *settings;
    dv_meniscus_table table;
    DV_ARRAY(slope_pixel) slopes;  // from the lowest up
    DV_ARRAY(dv_pillar *) covered; // by the step that is being made
    DV_ARRAY(const dv_pillar *) on_least_steps;
    double least_gain;
    dv_patch pooled, rough;
} cutter;

typedef struct candidate {
    int first_layer, end_layer;
    size_t first_slope, end_slope;
    dv_step_span span;
} candidate;

static int compare_slopes(const void *first, const void *second) {
    const slope_pixel *a = first;
    const slope_pixel *b = second;
    return a->z_mm != b->z_mm ? (a->z_mm > b->z_mm) - (a->z_mm < b->z_mm)
                              : (a->pillar > b->pillar) - (a->pillar < b->pillar);
}

// No meniscus is steeper than the one that leaves its wall at the contact angle.
static double steepest_deg(const dv_settings *settings) {
    return fmin(90 - settings->resin_contact_angle_deg, STEEPEST_DEG);
}

static bool list_slopes(cutter *work, dv_error *error) {
    dv_surface *surface = &work->smoother->surface;
    const double steepest = tan(steepest_deg(work->settings) * M_PI / 180);
    bool done = dv_reserve(&work->slopes, 1, error);
    for (size_t i = 0; done && i < surface->pillars.count; i++) {
        dv_pillar *pillar = &surface->pillars.items[i];
        const dv_face *face = &pillar->faces[DV_TOPSIDE];
        const double steepness = dv_face_steepness(face);
        if (steepness < DV_LEAST_STEEPNESS || steepness > steepest || face->z_mm < 0) {
            continue;
        }
        if (pillar->pooled) {
            dv_patch_add(&work->pooled, pillar, pillar->last_layer, -face->z_mm);
        } else {
            work->least_gain = fmin(work->least_gain, dv_smoother_gain(work->smoother, pillar));
            done = dv_push(&work->slopes, error, (slope_pixel){pillar, face->z_mm});
        }
    }
    if (done) {
        qsort(work->slopes.items, work->slopes.count, sizeof *work->slopes.items, compare_slopes);
    }
    return done;
}

static double second_exposure_s(const cutter *work, double wall_mm) {
    const dv_settings *settings = work->settings;
    return DOSE_MARGIN * dv_cure_dose_mj_cm2(dv_settings_resin(settings), 1000 * wall_mm) /
           (settings->projector_irradiance_mw_cm2 * work->least_gain);
}

static int tallest_end(const cutter *work, int first_layer) {
    const dv_settings *settings = work->settings;
    const dv_surface *surface = &work->smoother->surface;
    const double longest_s =
        fmax(settings->process_meniscus_wait_s, MOST_NORMAL_EXPOSURES * settings->process_exposure_s);
    int end = first_layer;
    for (; end + 1 < (int)surface->heights_mm.count; end++) {
        const double wall_mm = surface->heights_mm.items[end + 1] - surface->heights_mm.items[first_layer];
        if (wall_mm > settings->resin_capillary_height_mm - 1e-6 ||
            wall_mm > settings->process_meniscus_rise_mm + 1e-6 ||
            (end > first_layer && second_exposure_s(work, wall_mm) > longest_s)) {
            break;
        }
    }
    return end;
}

static bool find_reach(cutter *work, dv_step_span *span, dv_error *error) {
    dv_meniscus_curve curve;
    if (!dv_meniscus_table_get(&work->table, (dv_corner){span->top_mm - span->floor_mm, INFINITY, 0}, &curve,
                               error)) {
        return false;
    }
    span->reach_mm = curve.reach_mm;
    return true;
}

static bool frame(cutter *work, candidate *step, int end_layer, dv_error *error) {
    const double *heights_mm = work->smoother->surface.heights_mm.items;
    step->end_layer = end_layer;
    step->span = (dv_step_span){heights_mm[step->first_layer], heights_mm[end_layer], 0, false};
    step->end_slope = step->first_slope;
    while (step->end_slope < work->slopes.count &&
           work->slopes.items[step->end_slope].z_mm < step->span.top_mm) {
        step->end_slope++;
    }
    return find_reach(work, &step->span, error);
}

// A meniscus that sags by a layer is as rough as the stairs. Only the user may ask for that.
static double aimed_tolerance_um(const cutter *work) {
    const double tolerance_um = work->settings->process_shape_tolerance_um;
    return dv_is_set_by_user(work->settings, DV_KEY(process, shape_tolerance_um))
               ? tolerance_um
               : fmin(tolerance_um, 1000 * work->smoother->surface.layer_mm / 2);
}

// The golden ratio spreads the first tries over the whole step, so that a bad one is soon given up.
static bool try_step(cutter *work, const candidate *step, bool *keeps_tolerances, dv_error *error) {
    const size_t count = step->end_slope - step->first_slope;
    const int tries = count < TRIED_PIXELS ? (int)count : TRIED_PIXELS;
    int misses = 0;
    for (int i = 0; i < tries && misses <= DV_FORGIVEN_SHARE * tries; i++) {
        const size_t at =
            count <= TRIED_PIXELS ? (size_t)i : (size_t)(fmod(i * 0.6180339887, 1) * (double)count);
        dv_step_fit fit;
        if (!dv_step_fit_at(&work->smoother->surface, &work->table, step->span,
                            work->slopes.items[step->first_slope + at].pillar, &fit, error)) {
            return false;
        }
        misses += !fit.stands || 1000 * fabs(fit.error_mm) > aimed_tolerance_um(work) ||
                  fit.kink_deg > work->settings->process_kink_tolerance_deg;
    }
    *keeps_tolerances = tries > 0 && misses <= DV_FORGIVEN_SHARE * tries;
    return true;
}

// The share of light in a pixel by the wall, such that the blurred edge of a layer brings a share of Ec to
// the contour.
static double wall_share(const cutter *work, const candidate *step, const dv_pillar *pillar,
                         double share_of_ec) {
    const dv_surface *surface = &work->smoother->surface;
    const dv_face *face = &pillar->faces[DV_TOPSIDE];
    const double pixel_mm = dv_surface_pixel_mm(surface);
    const dv_blur blur = {work->settings->projector_blur_sigma_um / 1000 / pixel_mm, 0};
    const double threshold =
        share_of_ec * work->settings->resin_ec_mj_cm2 /
        (work->smoother->doses_mj_cm2.items[step->end_layer - 1] * dv_smoother_gain(work->smoother, pillar));
    // The pixel reaches from 0 to 1, and the wall lies below 0.
    const double edge = 0.5 + (face->z_mm - dv_step_wall_contour_mm(surface, step->span, face)) /
                                  (dv_face_steepness(face) * pixel_mm);
    const double own = dv_blur_edge(blur, edge) - dv_blur_edge(blur, edge - 1);
    return own > 1e-6 && blur.sigma > 0.1 ? fmin(fmax((threshold - dv_blur_edge(blur, -edge)) / own, 0), 1)
                                          : edge > 0.5;
}

// The last layer cures up to the contour. Those below only make up for what its light loses on the way down:
// with more, the wall would bulge through a steep meniscus.
static bool shape_wall(cutter *work, const candidate *step, dv_pillar *pillar, dv_error *error) {
    const double lost =
        1 - dv_cure_transmission(dv_settings_resin(work->settings), 1000 * work->smoother->surface.layer_mm);
    const int last = step->end_layer - 1;
    return dv_smoother_dim(work->smoother, pillar, DV_TOPSIDE, step->first_layer, last,
                           wall_share(work, step, pillar, lost), error) &&
           dv_smoother_dim(work->smoother, pillar, DV_TOPSIDE, last, step->end_layer,
                           wall_share(work, step, pillar, 1), error);
}

// The second mask reaches a pixel past the meniscus, so that blur does not starve its ends.
static bool light_around(cutter *work, const candidate *step, const dv_pillar *pillar, dv_error *error) {
    dv_smoother *smoother = work->smoother;
    const dv_grid *grid = &smoother->surface.grid;
    const dv_face *face = &pillar->faces[DV_TOPSIDE];
    const int number = (int)smoother->plan->smoothing->steps.count + 1;
    bool done = true;
    for (int i = 0; done && i < 9; i++) {
        const int across = i % 3 - 1;
        const int down = i / 3 - 1;
        dv_mask_pixel pixel = {pillar->column + across, pillar->row + down, face->gray};
        dv_pillar *other =
            dv_surface_follow(&smoother->surface, DV_TOPSIDE, pillar, dv_grid_x_mm(grid, pixel.column + 0.5),
                              dv_grid_y_mm(grid, pixel.row + 0.5));
        if (!other) {
            const bool on_plate = step->first_layer == 0 && pixel.column >= 0 &&
                                  pixel.column < grid->columns && pixel.row >= 0 && pixel.row < grid->rows &&
                                  (double)down * face->slope[1] - (double)across * face->slope[0] >
                                      0.75 * hypot(across, down) * dv_face_steepness(face);
            done = !on_plate || dv_push(&smoother->second_pixels, error, pixel);
        } else if (other->last_step != number) {
            const dv_face *its = &other->faces[DV_TOPSIDE];
            const bool is_beside =
                its->z_mm >= step->span.top_mm || (its->z_mm < step->span.floor_mm && !its->smoothed);
            other->last_step = number;
            pixel.gray = its->gray;
            done = dv_push(&smoother->second_pixels, error, pixel) &&
                   (!is_beside || dv_face_steepness(its) < DV_LEAST_STEEPNESS ||
                    shape_wall(work, step, other, error));
        }
    }
    return done;
}

// A step of one layer is the best that can be done, so it takes every pixel on which it stands.
static bool choose_pixels(cutter *work, const candidate *step, dv_error *error) {
    const dv_surface *surface = &work->smoother->surface;
    const double tolerance_mm = work->settings->process_shape_tolerance_um / 1000;
    const bool is_least = step->end_layer == step->first_layer + 1;
    work->covered.count = 0;
    for (size_t i = step->first_slope; i < step->end_slope; i++) {
        dv_pillar *pillar = work->slopes.items[i].pillar;
        dv_step_fit fit;
        if (!dv_step_fit_at(surface, &work->table, step->span, pillar, &fit, error)) {
            return false;
        }
        if (fit.stands && (is_least || fabs(fit.error_mm) <= tolerance_mm + surface->layer_mm / 2)) {
            pillar->wall_slope_deg = (float)fit.wall_slope_deg;
            if (!dv_push(&work->covered, error, pillar) ||
                (is_least && !dv_push(&work->on_least_steps, error, pillar))) {
                return false;
            }
            if (is_least && fabs(fit.error_mm) > tolerance_mm) {
                dv_patch_add(&work->rough, pillar, step->first_layer, fabs(fit.error_mm));
            }
        }
    }
    return true;
}

static bool make_step(cutter *work, const candidate *step, dv_error *error) {
    dv_smoother *smoother = work->smoother;
    const double exposure_s =
        isnan(work->settings->process_meniscus_exposure_s)
            ? dv_round_up(second_exposure_s(work, step->span.top_mm - step->span.floor_mm))
            : work->settings->process_meniscus_exposure_s;
    const size_t first_pixel = smoother->second_pixels.count;
    bool done = choose_pixels(work, step, error);
    if (!done || work->covered.count < LEAST_PIXELS) {
        return done;
    }
    for (size_t i = 0; done && i < work->covered.count; i++) {
        dv_pillar *pillar = work->covered.items[i];
        pillar->faces[DV_TOPSIDE].smoothed = true;
        done = shape_wall(work, step, pillar, error) &&
               dv_smoother_dim(smoother, pillar, DV_TOPSIDE, step->end_layer, pillar->last_layer + 1, 0,
                               error) &&
               light_around(work, step, pillar, error);
    }
    return done && dv_push(&smoother->plan->smoothing->steps, error,
                           (dv_step){step->first_layer,
                                     step->end_layer,
                                     first_pixel,
                                     smoother->second_pixels.count,
                                     {.exposure_s = exposure_s, .light = 1}});
}

// Whether a slope crosses the middle of the step's first layer. On a steep one that layer may hold no pixel's
// centre: the face is taken down to the step below, or else as far as it covers the pixel.
static bool meets_slope(const cutter *work, const candidate *step) {
    const dv_surface *surface = &work->smoother->surface;
    const struct dv_smoothing *made = work->smoother->plan->smoothing;
    const bool follows =
        made->steps.count > 0 && made->steps.items[made->steps.count - 1].end_layer == step->first_layer;
    const double middle_mm = (step->span.floor_mm + step->span.top_mm) / 2;
    const double pixel_mm = dv_surface_pixel_mm(surface);
    const double highest_mm = middle_mm + pixel_mm * tan(STEEPEST_DEG * M_PI / 180);
    for (size_t i = step->first_slope; i < work->slopes.count && work->slopes.items[i].z_mm < highest_mm;
         i++) {
        const dv_face *face = &work->slopes.items[i].pillar->faces[DV_TOPSIDE];
        const double downhill_pixels = follows ? 1 : face->gray / 255.0 - 0.5;
        if (face->z_mm - downhill_pixels * pixel_mm * dv_face_steepness(face) < middle_mm) {
            return true;
        }
    }
    return false;
}

static bool cut(cutter *work, dv_error *error) {
    const dv_plan *plan = work->smoother->plan;
    const int layers = (int)plan->recipes.count;
    candidate step = {0};
    for (; step.first_layer < layers; step.first_layer = step.end_layer, step.first_slope = step.end_slope) {
        if (!dv_workers_report(plan->workers, "Cutting steps", (double)step.first_layer / layers, error) ||
            !frame(work, &step, step.first_layer + 1, error)) {
            return false;
        }
        bool found = false;
        for (int end = meets_slope(work, &step) ? tallest_end(work, step.first_layer) : 0;
             !found && end > step.first_layer; end--) {
            found = end == step.first_layer + 1;
            if (!frame(work, &step, end, error) || (!found && !try_step(work, &step, &found, error))) {
                return false;
            }
        }
        if (found && !make_step(work, &step, error)) {
            return false;
        }
    }
    return true;
}

static bool report_pooled(const cutter *work, dv_error *error) {
    const dv_surface *surface = &work->smoother->surface;
    const double area_mm2 = dv_patch_area_mm2(&work->pooled, surface);
    dv_finding finding = dv_patch_finding(&work->pooled, surface, "undrained-pocket");
    dv_finding_measure(&finding, area_mm2, 0, "mm2");
    dv_finding_say(
        &finding,
        "%.3g mm2 of slope lies in a pocket that cannot drain. No meniscus forms there, so it is left "
        "stepped.",
        area_mm2);
    dv_finding_advise(&finding, "Give the pocket an outlet to the side, at Z = %.3g mm or below.",
                      -work->pooled.worst_value);
    return dv_remarks_add(&work->smoother->plan->remarks, &finding, error);
}

// The error goes only roughly as the layers, so each height is tried on the steps of one layer. A step that
// is no taller than the tolerance cannot miss it.
static bool find_thinner_layer(cutter *work, double *layer_mm, dv_error *error) {
    const dv_surface *surface = &work->smoother->surface;
    const double tolerance_mm = work->settings->process_shape_tolerance_um / 1000;
    *layer_mm = surface->layer_mm * tolerance_mm / work->rough.worst_value;
    for (int misses = LEAST_PIXELS; misses >= LEAST_PIXELS && *layer_mm > tolerance_mm;) {
        *layer_mm = dv_round_down(THINNER_SHARE * *layer_mm);
        misses = 0;
        for (size_t i = 0; i < work->on_least_steps.count && misses < LEAST_PIXELS; i++) {
            const dv_pillar *pillar = work->on_least_steps.items[i];
            const double floor_mm = *layer_mm * floor(pillar->faces[DV_TOPSIDE].z_mm / *layer_mm);
            dv_step_span span = {floor_mm, floor_mm + *layer_mm, 0, true};
            dv_step_fit fit;
            if (!find_reach(work, &span, error) ||
                !dv_step_fit_at(surface, &work->table, span, pillar, &fit, error)) {
                return false;
            }
            misses += fit.stands && fabs(fit.error_mm) > tolerance_mm;
        }
    }
    return true;
}

static bool report_rough(cutter *work, dv_error *error) {
    static const dv_key_id KEYS[] = {DV_KEY(resin, contact_angle_deg), DV_KEY(resin, capillary_height_mm)};
    const dv_settings *settings = work->settings;
    const dv_surface *surface = &work->smoother->surface;
    const double error_um = 1000 * work->rough.worst_value;
    const double slope_deg = atan(dv_face_steepness(&work->rough.worst->faces[DV_TOPSIDE])) * 180 / M_PI;
    double thinner_mm = 0;
    if (!find_thinner_layer(work, &thinner_mm, error)) {
        return false;
    }
    dv_finding finding = dv_patch_finding(&work->rough, surface, "partly-smoothed");
    dv_finding_measure(&finding, error_um, settings->process_shape_tolerance_um, "um");
    dv_finding_say(
        &finding,
        "%.3g mm2 of slope is only partly smoothed: even on steps of one layer the meniscus strays up "
        "to %.0f um, on a face of %.0f deg. %s",
        dv_patch_area_mm2(&work->rough, surface), error_um, slope_deg,
        slope_deg < settings->resin_contact_angle_deg
            ? "That is shallower than the contact angle, so the meniscus cannot span the step."
            : "It spreads where a floor runs on, and sags at a crease.");
    dv_finding_advise(&finding, "Use layers of %g mm, or accept process.shape_tolerance_um = %g.",
                      dv_round_down(thinner_mm), dv_round_up(error_um));
    dv_finding_rests_on(&finding, settings, KEYS, DV_COUNT(KEYS), 1);
    return dv_remarks_add(&work->smoother->plan->remarks, &finding, error);
}

static bool report_nothing(const cutter *work, dv_error *error) {
    dv_plan *plan = work->smoother->plan;
    return dv_remarks_note(
        &plan->remarks, "nothing-to-smooth", plan->info.layers, error,
        "No meniscus is cured: the part has no up-facing slope from %.0f to %.0f deg that could hold one.",
        atan(DV_LEAST_STEEPNESS) * 180 / M_PI, steepest_deg(work->settings));
}

bool dv_smoother_cut_steps(dv_smoother *smoother, dv_error *error) {
    const dv_settings *settings = smoother->plan->settings;
    if (smoother->surface.layer_mm >
        fmin(settings->process_meniscus_rise_mm, settings->resin_capillary_height_mm)) {
        return dv_fail(
            error,
            "process.meniscus_smoothing needs layers thinner than both process.meniscus_rise_mm (%g) "
            "and resin.capillary_height_mm (%g), but they are %g mm",
            settings->process_meniscus_rise_mm, settings->resin_capillary_height_mm,
            smoother->surface.layer_mm);
    }
    cutter work = {.smoother = smoother,
                   .settings = settings,
                   .table.wetting = dv_settings_wetting(settings),
                   .least_gain = smoother->plan->optics.mean_gain};
    const bool done = list_slopes(&work, error) && cut(&work, error) &&
                      (work.pooled.pixels < LEAST_PIXELS || report_pooled(&work, error)) &&
                      (work.rough.pixels < LEAST_PIXELS || report_rough(&work, error)) &&
                      (smoother->plan->smoothing->steps.count > 0 || work.pooled.pixels >= LEAST_PIXELS ||
                       report_nothing(&work, error));
    dv_meniscus_table_free(&work.table);
    free(work.slopes.items);
    free(work.covered.items);
    free(work.on_least_steps.items);
    return done;
}
