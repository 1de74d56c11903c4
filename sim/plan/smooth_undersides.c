// Gray smoothing. Over each pixel the first layers of an overhang stay dark, and the first lit one gets the
// gray at which the dose of all the layers above comes to Ec exactly on the design's underside.
#include "plan/smoother.h"

// A face steeper than this is a wall that thins out, not a thin part.
static const double STEEPEST_THIN_FACE = 2;

// A layer cures on its own with this many times Ec, blur allowed for.
static const double BONDING_MARGIN = 1.15;
enum { LEAST_PATCH_PIXELS = 4 };

typedef struct solver {
    dv_smoother *smoother;
    const double *heights_mm, *doses_mj_cm2;
    double *summed_mj_cm2; // at the top of each layer, were it and all above it fully lit
    int layers;
    double dp_mm, ec_mj_cm2, spread_mm2;
    dv_patch thin;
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

// Where a pillar's light starts: the layers below `layer` stay dark.
typedef struct foot {
    int layer;
    double share; // of that layer's light
    double z_mm;  // at which the dose comes to Ec
} foot;

static foot solve_foot(const solver *work, const dv_pillar *pillar, crown top, beam above, double ec_mj_cm2) {
    const dv_face *face = &pillar->faces[DV_UNDERSIDE];
    // The last layer must cure through, however thin the part is.
    const double z_mm = fmin(face->z_mm + blur_sag_mm(work, face), work->heights_mm[top.layer]);
    const double wanted_mj_cm2 = ec_mj_cm2 - dose_at(work, above, z_mm);
    int first = pillar->first_layer;
    while (first < top.layer &&
           (work->heights_mm[first + 1] < z_mm || pillar_dose(work, top, first + 1, z_mm) >= wanted_mj_cm2)) {
        first++;
    }
    const double left_mj_cm2 = wanted_mj_cm2 - pillar_dose(work, top, first + 1, z_mm);
    const double full_mj_cm2 = dose_at(work, own_light(work, first), z_mm);
    return (foot){first, full_mj_cm2 > 0 ? fmin(fmax(left_mj_cm2 / full_mj_cm2, 0), 1) : 1, z_mm};
}

// A thin part's light may be split between two layers, of which neither cures on its own.
static bool is_split(const solver *work, crown top, foot start, double ec_mj_cm2) {
    return start.layer == top.layer - 1 && top.share < 1 &&
           fmax(top.share * work->doses_mj_cm2[top.layer], start.share * work->doses_mj_cm2[start.layer]) <
               BONDING_MARGIN * ec_mj_cm2;
}

// `above` is the light from higher pillars, where the light map is 1. It gains this pillar's.
static bool solve_pillar(solver *work, dv_pillar *pillar, beam *above, dv_error *error) {
    dv_smoother *smoother = work->smoother;
    const dv_plan *plan = smoother->plan;
    dv_face *face = &pillar->faces[DV_UNDERSIDE];
    const double ec_mj_cm2 = work->ec_mj_cm2 / dv_smoother_gain(smoother, pillar);
    crown top = crown_of(work, pillar);
    foot start = solve_foot(work, pillar, top, *above, ec_mj_cm2);
    if (is_split(work, top, start, ec_mj_cm2)) {
        if (!dv_smoother_dim(smoother, pillar, DV_TOPSIDE, top.layer, pillar->last_layer + 1, 0, error)) {
            return false;
        }
        top = (crown){top.layer - 1, 1};
        start = solve_foot(work, pillar, top, *above, ec_mj_cm2);
    }
    const double full_mj_cm2 = dose_at(work, own_light(work, start.layer), start.z_mm);
    *above = (beam){dose_at(work, *above, start.z_mm) + pillar_dose(work, top, start.layer + 1, start.z_mm) +
                        start.share * full_mj_cm2,
                    start.z_mm};
    face->smoothed = true;
    if (start.layer == top.layer && full_mj_cm2 > ec_mj_cm2 && dv_face_steepness(face) < STEEPEST_THIN_FACE &&
        face->gray >= plan->stack->shapes[plan->recipes.items[top.layer].design].peak_gray) {
        dv_patch_add(&work->thin, pillar, pillar->first_layer, face->z_mm - pillar->faces[DV_TOPSIDE].z_mm);
    }
    return dv_smoother_dim(smoother, pillar, DV_UNDERSIDE, pillar->first_layer, start.layer, 0, error) &&
           dv_smoother_dim(smoother, pillar, DV_UNDERSIDE, start.layer, start.layer + 1, start.share, error);
}

static bool report_thin(const solver *work, dv_error *error) {
    static const dv_key_id KEYS[] = {DV_KEY(resin, dp_um), DV_KEY(resin, ec_mj_cm2)};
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
    dv_finding_rests_on(&finding, work->smoother->plan->settings, KEYS, DV_COUNT(KEYS), 1);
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
    done = done && (work.thin.pixels < LEAST_PATCH_PIXELS || report_thin(&work, error));
    free(work.summed_mj_cm2);
    return done;
}
