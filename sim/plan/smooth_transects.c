// Picks the lines along which the finish of the smoothed faces is measured.
#include "plan/smoother.h"

enum { TRANSECTS_A_SIDE = 24, MOST_TRIES = 400, LONGEST_PIXELS = 200, SHORTEST_PIXELS = 6, EDGE_PIXELS = 3 };

// A line climbs this many layers if it can, to take in a whole step and many stairs.
static const double RISE_LAYERS = 14;
static const double STEEPEST_FACE = 2.2, FLAT_STEEPNESS = 1e-3;

// Blur rounds the edges of a face, which is no matter of its finish.
static bool is_inner(const dv_surface *surface, dv_side side, const dv_pillar *pillar) {
    static const int AROUND[][2] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    bool inner =
        pillar && pillar->faces[side].smoothed && dv_face_steepness(&pillar->faces[side]) < STEEPEST_FACE;
    for (size_t i = 0; inner && i < DV_COUNT(AROUND); i++) {
        const double apart_mm = EDGE_PIXELS * dv_surface_pixel_mm(surface);
        const dv_pillar *other = dv_surface_follow(surface, side, pillar,
                                                   dv_pillar_x_mm(surface, pillar) + AROUND[i][0] * apart_mm,
                                                   dv_pillar_y_mm(surface, pillar) + AROUND[i][1] * apart_mm);
        inner = other && other->faces[side].smoothed;
    }
    return inner;
}

// Moves `*on` along with it, and returns how many strides the face lasts.
static int strides_on(const dv_surface *surface, dv_side side, const dv_pillar **on, dv_point stride,
                      int most) {
    const double x_mm = dv_pillar_x_mm(surface, *on);
    const double y_mm = dv_pillar_y_mm(surface, *on);
    for (int i = 1; i <= most; i++) {
        const dv_pillar *next =
            dv_surface_follow(surface, side, *on, x_mm + i * stride.x_mm, y_mm + i * stride.y_mm);
        if (!is_inner(surface, side, next)) {
            return i - 1;
        }
        *on = next;
    }
    return most;
}

static bool lay(const dv_surface *surface, dv_side side, const dv_pillar *seed, dv_transect *line) {
    const dv_face *face = &seed->faces[side];
    const double pixel_mm = dv_surface_pixel_mm(surface);
    const double steepness = fmax(dv_face_steepness(face), FLAT_STEEPNESS);
    const dv_point stride = steepness > FLAT_STEEPNESS ? (dv_point){pixel_mm * face->slope[0] / steepness,
                                                                    pixel_mm * face->slope[1] / steepness, 0}
                                                       : (dv_point){pixel_mm, 0, 0};
    const int most = (int)fmax(fmin(RISE_LAYERS * surface->layer_mm / (steepness * pixel_mm), LONGEST_PIXELS),
                               SHORTEST_PIXELS) /
                     2;
    const dv_pillar *on = seed;
    const int ahead = strides_on(surface, side, &on, stride, most);
    on = seed;
    const int behind = strides_on(surface, side, &on, (dv_point){-stride.x_mm, -stride.y_mm, 0}, most);
    const double share = (ahead + behind) / (DV_TRANSECT_POINTS - 0.382);
    *line = (dv_transect){.faces_up = side == DV_TOPSIDE,
                          .start = {dv_pillar_x_mm(surface, seed) - behind * stride.x_mm,
                                    dv_pillar_y_mm(surface, seed) - behind * stride.y_mm, 0},
                          .step = {share * stride.x_mm, share * stride.y_mm, 0}};
    for (int i = 0; on && i < DV_TRANSECT_POINTS; i++) {
        const double x_mm = line->start.x_mm + i * line->step.x_mm;
        const double y_mm = line->start.y_mm + i * line->step.y_mm;
        on = dv_surface_follow(surface, side, on, x_mm, y_mm);
        line->design_mm[i] = on ? (float)dv_face_z_mm(surface, on, side, x_mm, y_mm) : 0;
    }
    return on && ahead + behind >= SHORTEST_PIXELS;
}

static bool lay_side(dv_smoother *smoother, dv_side side, dv_error *error) {
    const dv_surface *surface = &smoother->surface;
    DV_ARRAY(const dv_pillar *) seeds = {0};
    bool done = true;
    for (size_t i = 0; done && i < surface->pillars.count; i++) {
        done = !surface->pillars.items[i].faces[side].smoothed ||
               dv_push(&seeds, error, &surface->pillars.items[i]);
    }
    // The golden ratio spreads any number of tries evenly.
    for (int i = 1, laid = 0; done && seeds.count > 0 && i <= MOST_TRIES && laid < TRANSECTS_A_SIDE; i++) {
        const dv_pillar *seed = seeds.items[(size_t)(fmod(i * 0.6180339887, 1) * (double)seeds.count)];
        dv_transect line;
        if (is_inner(surface, side, seed) && lay(surface, side, seed, &line)) {
            done = dv_push(&smoother->plan->smoothing->transects, error, line);
            laid++;
        }
    }
    free(seeds.items);
    return done;
}

bool dv_smoother_lay_transects(dv_smoother *smoother, dv_error *error) {
    return lay_side(smoother, DV_TOPSIDE, error) && lay_side(smoother, DV_UNDERSIDE, error);
}
