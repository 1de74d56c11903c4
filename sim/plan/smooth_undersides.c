// Gray smoothing. Over each pixel the first layers of an overhang stay dark, and the first lit one gets the
// gray at which the dose of all the layers above comes to Ec exactly on the design's underside.
#include "plan/smoother.h"

// A face steeper than this is a wall that thins out, not a thin part.
static const double STEEPEST_THIN_FACE = 2;
enum { LEAST_PATCH_PIXELS = 4 };

typedef struct solver {
    dv_smoother *smoother;
    const double *heights_mm, *doses_mj_cm2;
    double *summed_mj_cm2; // at the top of each layer, were it and all above it fully lit
    int layers;
    double dp_mm, ec_mj_cm2, spread_mm2;
    dv_patch thin, shone_through;
} solver;

// Light that comes down one pixel: its dose at a height.
typedef struct beam {
    double dose_mj_cm2, z_mm;
} beam;

static double dose_at(const solver *work, beam light, double z_mm) {
    return light.dose_mj_cm2 > 0 ? light.dose_mj_cm2 * exp((z_mm - light.z_mm) / work->dp_mm) : 0;
}

static beam own_light(const solver *work, int layer) {
    return (beam){work->doses_mj_cm2[layer], work->heights_mm[layer + 1]};
}

static beam light_from(const solver *work, int layer) {
    return layer < work->layers ? (beam){work->summed_mj_cm2[layer], work->heights_mm[layer + 1]} : (beam){0};
}

// A pillar's last lit layer, and the share of it that is lit.
typedef struct crown {
    int layer;
    double share;
} crown;

static crown crown_of(const solver *work, const dv_pillar *pillar) {
    int layer = pillar->last_layer;
    while (layer > pillar->first_layer && work->heights_mm[layer] > pillar->lit_top_mm - 1e-5) {
        layer--;
    }
    const double share = (pillar->lit_top_mm - work->heights_mm[layer]) /
                         (work->heights_mm[layer + 1] - work->heights_mm[layer]);
    return (crown){layer, fmin(fmax(share, 1e-3), 1)};
}

// Of the pillar's layers from `first` up.
static double pillar_dose(const solver *work, crown top, int first, double z_mm) {
    return first > top.layer ? 0
                             : dose_at(work, light_from(work, first), z_mm) -
                                   dose_at(work, light_from(work, top.layer), z_mm) +
                                   top.share * dose_at(work, own_light(work, top.layer), z_mm);
}

// Blur mixes in the light of the deeper neighbours, which outweighs that of the shallower ones.
static double blur_sag_mm(const solver *work, const dv_face *face) {
    const double steepness = dv_face_steepness(face);
    return fmin(work->spread_mm2 * steepness * steepness / (2 * work->dp_mm),
                sqrt(work->spread_mm2) * steepness);
}

// `above` is the light from higher pillars, where the light map is 1. It gains this pillar's.
static bool solve_pillar(solver *work, dv_pillar *pillar, beam *above, dv_error *error) {
    dv_smoother *smoother = work->smoother;
    dv_face *face = &pillar->faces[DV_UNDERSIDE];
    const crown top = crown_of(work, pillar);
    const double gain = dv_smoother_gain(smoother, pillar);
    const double ec_mj_cm2 = work->ec_mj_cm2 / gain;
    // The last layer must cure through, however thin the part is.
    const double z_mm = fmin(face->z_mm + blur_sag_mm(work, face), work->heights_mm[top.layer]);
    const double stray_mj_cm2 = dose_at(work, *above, z_mm);
    const double wanted_mj_cm2 = ec_mj_cm2 - stray_mj_cm2;
    int first = pillar->first_layer;
    while (first < top.layer &&
           (work->heights_mm[first + 1] < z_mm || pillar_dose(work, top, first + 1, z_mm) >= wanted_mj_cm2)) {
        first++;
    }
    const double later_mj_cm2 = pillar_dose(work, top, first + 1, z_mm);
    const double full_mj_cm2 = dose_at(work, own_light(work, first), z_mm);
    const double share = full_mj_cm2 > 0 ? fmin(fmax((wanted_mj_cm2 - later_mj_cm2) / full_mj_cm2, 0), 1) : 1;
    *above = (beam){stray_mj_cm2 + later_mj_cm2 + share * full_mj_cm2, z_mm};
    face->smoothed = true;
    const bool counts =
        face->gray >=
            smoother->plan->stack->shapes[smoother->plan->recipes.items[top.layer].design].peak_gray &&
        dv_face_steepness(face) < STEEPEST_THIN_FACE;
    if (counts && wanted_mj_cm2 < 0) {
        dv_patch_add(&work->shone_through, pillar, pillar->first_layer,
                     work->dp_mm * log(stray_mj_cm2 / ec_mj_cm2));
    } else if (counts && first == top.layer && share < 1 && full_mj_cm2 > ec_mj_cm2) {
        dv_patch_add(&work->thin, pillar, pillar->first_layer, face->z_mm - work->heights_mm[top.layer + 1]);
    }
    return dv_smoother_dim(smoother, pillar, DV_UNDERSIDE, pillar->first_layer, first, 0, error) &&
           dv_smoother_dim(smoother, pillar, DV_UNDERSIDE, first, first + 1, share, error);
}

static bool report_thin(const solver *work, dv_error *error) {
    const dv_surface *surface = &work->smoother->surface;
    const dv_pillar *pillar = work->thin.worst;
    const double dose_mj_cm2 =
        work->doses_mj_cm2[crown_of(work, pillar).layer] * dv_smoother_gain(work->smoother, pillar);
    const double needed_um = 1000 * work->dp_mm * log(dose_mj_cm2 / work->ec_mj_cm2);
    const double thickness_um =
        1000 * fmax(pillar->faces[DV_TOPSIDE].z_mm - pillar->faces[DV_UNDERSIDE].z_mm, 0);
    dv_finding finding = dv_patch_finding(&work->thin, surface, "too-thin");
    dv_finding_measure(&finding, thickness_um, needed_um, "um");
    dv_finding_say(
        &finding,
        "%.3g mm2 of overhang is too thin for the offset of gray smoothing: down to %.0f um, where one "
        "full exposure cures %.0f um. It is cured by a dimmed last layer alone, so it is weak, its "
        "edges draw back, and it comes out at least one layer thick.",
        dv_patch_area_mm2(&work->thin, surface), thickness_um, needed_um);
    dv_finding_advise(&finding, "Make it %g um thick or more, or use a resin that cures less deep.",
                      dv_round_up(needed_um));
    return dv_remarks_add(&work->smoother->plan->remarks, &finding, error);
}

static bool report_shone_through(const solver *work, dv_error *error) {
    const dv_surface *surface = &work->smoother->surface;
    const double excess_um = 1000 * work->shone_through.worst_value;
    dv_finding finding = dv_patch_finding(&work->shone_through, surface, "shine-through");
    dv_finding_measure(&finding, excess_um, 0, "um");
    dv_finding_say(
        &finding,
        "Gray cannot place %.3g mm2 of underside: the light of the part above it cures up to %.0f um "
        "past it.",
        dv_patch_area_mm2(&work->shone_through, surface), excess_um);
    dv_finding_advise(&finding, "Leave %g um more room above it.", dv_round_up(excess_um));
    return dv_remarks_add(&work->smoother->plan->remarks, &finding, error);
}

bool dv_smoother_solve_undersides(dv_smoother *smoother, dv_error *error) {
    const dv_settings *settings = smoother->plan->settings;
    dv_surface *surface = &smoother->surface;
    solver work = {.smoother = smoother,
                   .heights_mm = surface->heights_mm.items,
                   .doses_mj_cm2 = smoother->doses_mj_cm2.items,
                   .summed_mj_cm2 = dv_alloc(smoother->doses_mj_cm2.count, sizeof(double), error),
                   .layers = (int)smoother->doses_mj_cm2.count,
                   .dp_mm = settings->resin_dp_um / 1000,
                   .ec_mj_cm2 = settings->resin_ec_mj_cm2,
                   .spread_mm2 = pow(settings->projector_blur_sigma_um / 1000, 2) +
                                 dv_grid_pixel_area_mm2(&surface->grid) / 12};
    bool done = work.summed_mj_cm2 != NULL;
    for (int layer = work.layers - 1; done && layer >= 0; layer--) {
        work.summed_mj_cm2[layer] = work.doses_mj_cm2[layer] +
                                    dose_at(&work, light_from(&work, layer + 1), work.heights_mm[layer + 1]);
    }
    for (size_t pixel = 0; pixel < (size_t)surface->bounds.columns * (size_t)surface->bounds.rows; pixel++) {
        beam above = {0};
        for (int at = surface->topmost[pixel]; done && at >= 0; at = surface->pillars.items[at].below) {
            dv_pillar *pillar = &surface->pillars.items[at];
            done = pillar->first_layer == 0 || solve_pillar(&work, pillar, &above, error);
        }
    }
    done = done && (work.thin.pixels < LEAST_PATCH_PIXELS || report_thin(&work, error)) &&
           (work.shone_through.pixels < LEAST_PATCH_PIXELS || report_shone_through(&work, error));
    free(work.summed_mj_cm2);
    return done;
}
