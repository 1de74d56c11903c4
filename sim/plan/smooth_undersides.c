// Gray smoothing. Over each pixel the first layers of an overhang stay dark, and the first lit one gets the
// gray at which the dose of all the layers above comes to Ec exactly on the design's underside.
#include "models/blur.h"
#include "plan/smoother.h"

// A face steeper than this is a wall that thins out, not a thin part.
static const double STEEPEST_THIN_FACE = 2;

// A layer cures on its own with this many times Ec, blur allowed for.
static const double BONDING_MARGIN = 1.15;

// A layer that holds a tip gets this many times the dose that cures it through, as grays are rounded.
static const double THROUGH_MARGIN = 1.03;
enum { LEAST_PATCH_PIXELS = 4, WALL_PIXELS = 2 };

// Light from farther above an underside than this many Dp is left out.
static const double FARTHEST_DP = 12;

// An underside that is lower by less than this share of a layer is not worth a note.
static const double LEAST_SAG_SHARE = 0.25;

// One layer of the pillar that is being solved.
typedef struct tier {
    double most, least; // shares of the layer's full light
    double dose_mj_cm2; // that its full light brings to the underside
} tier;

typedef struct solver {
    dv_smoother *smoother;
    const double *heights_mm, *doses_mj_cm2;
    double *transmissions; // of each layer
    tier *tiers;
    dv_timing *timings;
    double dp_mm, ec_mj_cm2, spread_mm2;
    double line_share; // of its light, that blur leaves to a line of one pixel
    dv_patch thin, sagging, floating;
} solver;

// Light that comes down one pixel: its dose at a height.
typedef struct beam {
    double dose_mj_cm2, z_mm;
} beam;

static double dose_at(const solver *work, beam light, double z_mm) {
    return light.dose_mj_cm2 > 0 ? light.dose_mj_cm2 * exp((z_mm - light.z_mm) / work->dp_mm) : 0;
}

// Blur mixes in the light of the deeper neighbours, which outweighs that of the shallower ones.
static double blur_sag_mm(const solver *work, const dv_face *face) {
    const double steepness = dv_face_steepness(face);
    return fmin(work->spread_mm2 * steepness * steepness / (2 * work->dp_mm),
                sqrt(work->spread_mm2) * steepness);
}

static bool is_too_far(const solver *work, const dv_pillar *pillar, int layer) {
    return work->heights_mm[dv_max_int(layer - 1, 0)] >
           pillar->faces[DV_UNDERSIDE].z_mm + FARTHEST_DP * work->dp_mm;
}

// The light that the design and the steps leave to the pillar. Returns the last lit layer that counts.
static int list_light(const solver *work, const dv_pillar *pillar) {
    const dv_smoother *smoother = work->smoother;
    const float *response = smoother->plan->optics.response;
    const double *heights_mm = work->heights_mm;
    const dv_face *top = &pillar->faces[DV_TOPSIDE];
    int last = pillar->first_layer - 1;
    do {
        last++;
        const double share = (top->stair_mm - heights_mm[last]) / (heights_mm[last + 1] - heights_mm[last]);
        work->tiers[last].most = share < 1e-3 ? 0 : share > 0.999 ? 1 : share;
    } while (last < pillar->last_layer && !is_too_far(work, pillar, last));
    for (int at = pillar->last_cap; at > 0; at = smoother->caps.items[at - 1].previous) {
        const dv_gray_cap *cap = &smoother->caps.items[at - 1];
        for (int layer = cap->first_layer; layer < cap->end_layer && layer <= last; layer++) {
            work->tiers[layer].most =
                fmin(work->tiers[layer].most, response[cap->gray] / response[top->gray]);
        }
    }
    while (last > pillar->first_layer && work->tiers[last].most == 0) {
        last--;
    }
    return last;
}

// Where a pillar's light starts: the layers below `layer` get their least, and those above it their most.
typedef struct foot {
    int layer, top_layer;
    double share;       // of that layer's full light
    double z_mm;        // at which the dose is to be Ec
    double dose_mj_cm2; // that it comes to there
    bool is_topped;     // the layers above `top_layer` are to be dark
} foot;

// Whether the layer's light in this pillar sets the edge of a step's wall.
static bool shapes_step(const solver *work, const dv_pillar *pillar, int layer) {
    const dv_face *top = &pillar->faces[DV_TOPSIDE];
    return pillar->last_step > 0 &&
           top->z_mm - work->heights_mm[layer + 1] <
               WALL_PIXELS * dv_surface_pixel_mm(&work->smoother->surface) * dv_face_steepness(top);
}

// The least light of a layer that holds a tip. With what the layer above lends it, it cures through.
static double holding_share(const solver *work, int layer, int top_layer, double ec_mj_cm2) {
    const int above = layer + 1;
    const double lent_mj_cm2 = layer < top_layer
                                   ? work->transmissions[above] *
                                         fmin(work->tiers[above].most * work->doses_mj_cm2[above], ec_mj_cm2)
                                   : 0;
    const double through_mj_cm2 = THROUGH_MARGIN * ec_mj_cm2 / work->transmissions[layer] - lent_mj_cm2;
    return fmin(fmax(BONDING_MARGIN * ec_mj_cm2, through_mj_cm2) / work->doses_mj_cm2[layer],
                work->tiers[layer].most);
}

static bool sags(const solver *work, foot start, double ec_mj_cm2) {
    return work->dp_mm * log(start.dose_mj_cm2 / ec_mj_cm2) >
           LEAST_SAG_SHARE * work->smoother->surface.layer_mm;
}

static foot solve_foot(const solver *work, const dv_pillar *pillar, int top_layer, beam above,
                       double ec_mj_cm2) {
    const dv_face *face = &pillar->faces[DV_UNDERSIDE];
    const dv_timing *timing = &work->timings[pillar - work->smoother->surface.pillars.items];
    // The last layer must cure through, however thin the part is.
    const double z_mm = fmin(face->z_mm + blur_sag_mm(work, face), work->heights_mm[top_layer]);
    int lowest = pillar->first_layer;
    while (lowest < dv_min_int(top_layer, timing->due_layer) && work->heights_mm[lowest + 1] < z_mm) {
        lowest++;
    }
    foot start = {top_layer + 1, top_layer, 0, z_mm, dose_at(work, above, z_mm), false};
    double kept = dose_at(work, (beam){1, work->heights_mm[lowest]}, z_mm);
    for (int layer = lowest; layer <= top_layer; layer++) {
        tier *own = &work->tiers[layer];
        kept *= work->transmissions[layer];
        own->dose_mj_cm2 = kept * work->doses_mj_cm2[layer];
        own->least = layer < timing->due_layer ? 0 : holding_share(work, layer, top_layer, ec_mj_cm2);
        start.dose_mj_cm2 += own->least * own->dose_mj_cm2;
    }
    // Where the underside is too low anyway, the menisci above it are not spoilt as well.
    for (int layer = top_layer; sags(work, start, ec_mj_cm2) && layer > timing->first_layer &&
                                layer >= timing->due_layer && shapes_step(work, pillar, layer);
         layer--) {
        tier *own = &work->tiers[layer];
        start.dose_mj_cm2 += (own->most - own->least) * own->dose_mj_cm2;
        own->least = own->most;
    }
    for (bool is_short = true; is_short && start.layer > lowest;) {
        const tier *own = &work->tiers[--start.layer];
        const double wanted = own->least + fmax(ec_mj_cm2 - start.dose_mj_cm2, 0) / own->dose_mj_cm2;
        is_short = !(wanted <= own->most);
        start.share = is_short ? own->most : wanted;
        start.dose_mj_cm2 += (start.share - own->least) * own->dose_mj_cm2;
    }
    return start;
}

// A thin part's light may be split between two layers, of which neither cures on its own.
static bool is_split(const solver *work, foot start, double ec_mj_cm2) {
    const int top = start.top_layer;
    return start.layer == top - 1 && work->tiers[top].most < 1 &&
           fmax(work->tiers[top].most * work->doses_mj_cm2[top],
                start.share * work->doses_mj_cm2[start.layer]) < BONDING_MARGIN * ec_mj_cm2;
}

// `above` is the light from higher pillars, where the light map is 1. It gains this pillar's.
static foot solve_pillar(const solver *work, const dv_pillar *pillar, beam *above, double ec_mj_cm2) {
    foot start = solve_foot(work, pillar, list_light(work, pillar), *above, ec_mj_cm2);
    if (is_split(work, start, ec_mj_cm2)) {
        start = solve_foot(work, pillar, start.top_layer - 1, *above, ec_mj_cm2);
        start.is_topped = true;
    }
    *above = (beam){start.dose_mj_cm2, start.z_mm};
    return start;
}

// A pillar on a silhouette has only a part of the light.
static void time_pillar(const solver *work, const dv_pillar *pillar, foot start, double ec_mj_cm2,
                        dv_timing *timing) {
    const float *response = work->smoother->plan->optics.response;
    const double needed_mj_cm2 = ec_mj_cm2 * response[255] / response[pillar->faces[DV_UNDERSIDE].gray];
    timing->first_layer = DV_NEVER;
    timing->lit_layer = start.layer;
    if (!is_too_far(work, pillar, start.top_layer)) {
        timing->last_layer = start.top_layer;
    }
    for (int layer = start.top_layer; layer >= pillar->first_layer; layer--) {
        const double full = work->doses_mj_cm2[layer] / needed_mj_cm2;
        const double excess = full * (layer == start.layer ? start.share : work->tiers[layer].most);
        if (layer == start.layer || layer == start.layer + 1) {
            timing->excesses[layer - start.layer] = (float)excess;
        }
        if (work->tiers[layer].most * full < 1) {
            timing->last_layer = layer - 1;
        } else if (layer >= start.layer && excess >= 1) {
            timing->first_layer = layer;
        }
    }
}

static bool dim_pillar(solver *work, dv_pillar *pillar, foot start, double ec_mj_cm2, const dv_timing *timing,
                       dv_error *error) {
    dv_smoother *smoother = work->smoother;
    const dv_plan *plan = smoother->plan;
    dv_face *face = &pillar->faces[DV_UNDERSIDE];
    const int top = start.top_layer;
    const int first_lit = dv_min_int(timing->due_layer, start.layer);
    face->smoothed = true;
    if (first_lit == top && work->tiers[top].dose_mj_cm2 > ec_mj_cm2 &&
        dv_face_steepness(face) < STEEPEST_THIN_FACE &&
        face->gray >= plan->stack->shapes[plan->recipes.items[top].design].peak_gray) {
        dv_patch_add(&work->thin, pillar, pillar->first_layer, face->z_mm - pillar->faces[DV_TOPSIDE].z_mm);
    }
    if (first_lit < start.layer && sags(work, start, ec_mj_cm2)) {
        dv_patch_add(&work->sagging, pillar, first_lit, work->dp_mm * log(start.dose_mj_cm2 / ec_mj_cm2));
    }
    if (timing->floats) {
        dv_patch_add(&work->floating, pillar, timing->first_layer, -timing->first_layer);
    }
    bool done = (!start.is_topped ||
                 dv_smoother_dim(smoother, pillar, DV_TOPSIDE, top + 1, pillar->last_layer + 1, 0, error)) &&
                dv_smoother_dim(smoother, pillar, DV_UNDERSIDE, pillar->first_layer, first_lit, 0, error);
    for (int layer = first_lit; done && layer <= start.layer; layer++) {
        // What holds a tip may be a single pixel wide.
        const double least =
            layer < timing->due_layer
                ? 0
                : work->tiers[layer].least / dv_share_after_blur(&smoother->surface, work->timings,
                                                                 (int)(timing - work->timings), layer,
                                                                 work->line_share);
        const double share = layer == start.layer ? fmax(start.share, least) : least;
        done = dv_smoother_dim(smoother, pillar, DV_UNDERSIDE, layer, layer + 1, share, error);
    }
    return done;
}

// A trial only times the pillars.
static bool solve_all(solver *work, bool is_trial, dv_error *error) {
    dv_surface *surface = &work->smoother->surface;
    bool done = true;
    for (size_t pixel = 0; pixel < (size_t)surface->bounds.columns * (size_t)surface->bounds.rows; pixel++) {
        beam above = {0};
        for (int at = surface->topmost[pixel]; done && at >= 0; at = surface->pillars.items[at].below) {
            dv_pillar *pillar = &surface->pillars.items[at];
            dv_timing *timing = &work->timings[at];
            if (is_trial) {
                *timing =
                    (dv_timing){.last_layer = pillar->last_layer, .due_layer = DV_NEVER, .excesses = {1, 1}};
            }
            if (pillar->first_layer > 0) {
                const double ec_mj_cm2 = work->ec_mj_cm2 / dv_smoother_gain(work->smoother, pillar);
                const foot start = solve_pillar(work, pillar, &above, ec_mj_cm2);
                if (is_trial) {
                    time_pillar(work, pillar, start, ec_mj_cm2, timing);
                } else {
                    done = dim_pillar(work, pillar, start, ec_mj_cm2, timing, error);
                }
            }
        }
    }
    return done;
}

static bool report_thin(const solver *work, dv_error *error) {
    static const dv_key_id KEYS[] = {DV_KEY(resin, dp_um), DV_KEY(resin, ec_mj_cm2)};
    const dv_surface *surface = &work->smoother->surface;
    const dv_pillar *pillar = work->thin.worst;
    const double dose_mj_cm2 =
        work->doses_mj_cm2[pillar->last_layer] * dv_smoother_gain(work->smoother, pillar);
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

static bool report_sagging(const solver *work, dv_error *error) {
    static const dv_key_id KEYS[] = {DV_KEY(resin, dp_um), DV_KEY(resin, ec_mj_cm2)};
    const dv_surface *surface = &work->smoother->surface;
    const dv_pillar *tip = work->floating.worst;
    dv_finding finding = dv_patch_finding(&work->sagging, surface, "low-underside");
    dv_finding_measure(&finding, 1000 * work->sagging.worst_value, 1000 * LEAST_SAG_SHARE * surface->layer_mm,
                       "um");
    dv_finding_say(
        &finding,
        "%.3g mm2 of underside comes out up to %.0f um too low. It is lit early, to hold a thinner part "
        "beyond it that would else cure first and float.",
        dv_patch_area_mm2(&work->sagging, surface), finding.value);
    dv_finding_advise(&finding, "Make the overhang as thick at X %.2f, Y %.2f mm as at its root.",
                      dv_pillar_x_mm(surface, tip), dv_pillar_y_mm(surface, tip));
    dv_finding_rests_on(&finding, work->smoother->plan->settings, KEYS, DV_COUNT(KEYS), 1);
    return dv_remarks_add(&work->smoother->plan->remarks, &finding, error);
}

bool dv_smoother_solve_undersides(dv_smoother *smoother, dv_error *error) {
    const dv_settings *settings = smoother->plan->settings;
    const dv_surface *surface = &smoother->surface;
    const size_t layers = smoother->doses_mj_cm2.count;
    const dv_blur blur = {settings->projector_blur_sigma_um / 1000 / dv_surface_pixel_mm(surface), 0};
    solver work = {.smoother = smoother,
                   .heights_mm = surface->heights_mm.items,
                   .doses_mj_cm2 = smoother->doses_mj_cm2.items,
                   .transmissions = dv_alloc(layers, sizeof(double), error),
                   .tiers = dv_alloc(layers, sizeof(tier), error),
                   .timings = dv_alloc(surface->pillars.count + 1, sizeof(dv_timing), error),
                   .line_share = 2 * dv_blur_edge(blur, 0.5) - 1,
                   .dp_mm = settings->resin_dp_um / 1000,
                   .ec_mj_cm2 = settings->resin_ec_mj_cm2,
                   .spread_mm2 = pow(settings->projector_blur_sigma_um / 1000, 2) +
                                 dv_grid_pixel_area_mm2(&surface->grid) / 12};
    bool done = work.transmissions && work.tiers && work.timings;
    for (size_t layer = 0; done && layer < layers; layer++) {
        work.transmissions[layer] =
            dose_at(&work, (beam){1, work.heights_mm[layer + 1]}, work.heights_mm[layer]);
    }
    done = done && solve_all(&work, true, error) &&
           dv_attach_overhangs(surface, work.timings, work.line_share, error) &&
           solve_all(&work, false, error) &&
           (work.thin.pixels < LEAST_PATCH_PIXELS || report_thin(&work, error)) &&
           (work.sagging.pixels < LEAST_PATCH_PIXELS || report_sagging(&work, error));
    free(work.transmissions);
    free(work.tiers);
    free(work.timings);
    return done;
}
