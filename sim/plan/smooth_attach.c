// Gray smoothing starts a thick overhang later than a thin one, so a thin tip may cure before its root. All
// that lies between such a tip and the plate is then due when the tip is.
#include "plan/smoother.h"

enum { AROUND = 9 };

// A tip is held if it gets this share of Ec: the grays are rounded, and the blur is estimated.
static const double NEARLY_CURED_SHARE = 0.95;

typedef struct walk {
    const dv_surface *surface;
    const dv_timing *timings;
    bool as_designed;      // or else as the timings have it
    int *distances;        // of each pillar from those on the plate, from 1; 0 if it is not reached
    DV_ARRAY(int) reached; // the nearest first
} walk;

// The first pillar of one of the pixels around a pillar, or -1.
static int topmost_around(const dv_surface *surface, int index, int which) {
    const dv_pillar *pillar = &surface->pillars.items[index];
    return dv_surface_topmost(surface, pillar->column + which % 3 - 1, pillar->row + which / 3 - 1);
}

static double blur_weight(int which, double kept) {
    return (which % 3 == 1 ? kept : (1 - kept) / 2) * (which / 3 == 1 ? kept : (1 - kept) / 2);
}

// The dose over Ec in a pillar's first layer. On a sharp rim it is often too little to cure.
static double blurred_excess(const dv_surface *surface, const dv_timing *timings, int index, double kept) {
    const int layer = timings[index].first_layer;
    double excess = 0;
    for (int which = 0; which < AROUND; which++) {
        for (int at = topmost_around(surface, index, which); at >= 0; at = surface->pillars.items[at].below) {
            if (timings[at].lit_layer <= layer && layer <= surface->pillars.items[at].last_layer) {
                excess += blur_weight(which, kept) * timings[at].excesses[layer > timings[at].lit_layer];
            }
        }
    }
    return excess;
}

// Whether a pillar is there when its neighbour starts.
static bool holds(const walk *work, int holder, int held) {
    const dv_pillar *pillars = work->surface->pillars.items;
    const dv_timing *timings = work->timings;
    const int start = work->as_designed ? pillars[held].first_layer : timings[held].first_layer;
    return timings[held].first_layer != DV_NEVER &&
           timings[holder].last_layer >= pillars[holder].first_layer &&
           start <= timings[holder].last_layer + 1 &&
           start >= (work->as_designed ? pillars[holder].first_layer : timings[holder].first_layer);
}

static bool spread_from_plate(walk *work, dv_error *error) {
    const dv_surface *surface = work->surface;
    const dv_pillar *pillars = surface->pillars.items;
    if (!(work->distances = dv_alloc(surface->pillars.count + 1, sizeof(int), error)) ||
        !dv_reserve(&work->reached, surface->pillars.count + 1, error)) {
        return false;
    }
    for (int i = 0; (size_t)i < surface->pillars.count && pillars[i].first_layer == 0; i++) {
        work->distances[i] = 1;
        work->reached.items[work->reached.count++] = i;
    }
    for (size_t i = 0; i < work->reached.count; i++) {
        const int holder = work->reached.items[i];
        for (int which = 0; which < AROUND; which++) {
            for (int at = topmost_around(surface, holder, which); at >= 0; at = pillars[at].below) {
                if (work->distances[at] == 0 && holds(work, holder, at)) {
                    work->distances[at] = work->distances[holder] + 1;
                    work->reached.items[work->reached.count++] = at;
                }
            }
        }
    }
    return true;
}

// Every nearer neighbour takes over the duty, so what holds a tip widens towards its root, and blur cannot
// starve it. The duty ends at pillars that are attached in time.
static void pass_on(const walk *designed, const walk *timed, int held, dv_timing *timings) {
    const dv_surface *surface = designed->surface;
    for (int which = 0; which < AROUND; which++) {
        for (int at = topmost_around(surface, held, which); at >= 0; at = surface->pillars.items[at].below) {
            if (designed->distances[at] == designed->distances[held] - 1 && holds(designed, at, held)) {
                int *due_layer = &timings[held].due_layer;
                *due_layer = dv_min_int(*due_layer, timings[at].last_layer + 1);
                if (timed->distances[at] == 0 || timings[at].first_layer > *due_layer) {
                    timings[at].due_layer =
                        dv_min_int(timings[at].due_layer, dv_min_int(*due_layer, timings[at].last_layer));
                }
            }
        }
    }
}

// What floats in the design too is left to be reported as an island.
bool dv_attach_overhangs(const dv_surface *surface, dv_timing *timings, double kept, dv_error *error) {
    walk designed = {.surface = surface, .timings = timings, .as_designed = true};
    walk timed = {.surface = surface, .timings = timings};
    const bool done = spread_from_plate(&designed, error) && spread_from_plate(&timed, error);
    for (size_t i = done ? designed.reached.count : 0; i-- > 0;) {
        const int at = designed.reached.items[i];
        dv_timing *timing = &timings[at];
        timing->floats =
            timed.distances[at] == 0 && blurred_excess(surface, timings, at, kept) >= NEARLY_CURED_SHARE;
        timing->due_layer = dv_min_int(timing->due_layer, timing->floats ? timing->first_layer : DV_NEVER);
        if (timing->due_layer != DV_NEVER) {
            pass_on(&designed, &timed, at, timings);
        }
    }
    free(designed.distances);
    free(designed.reached.items);
    free(timed.distances);
    free(timed.reached.items);
    return done;
}

double dv_share_after_blur(const dv_surface *surface, const dv_timing *timings, int index, int layer,
                           double kept) {
    double share = 0;
    for (int which = 0; which < AROUND; which++) {
        bool is_lit = false;
        for (int at = topmost_around(surface, index, which); at >= 0; at = surface->pillars.items[at].below) {
            is_lit = is_lit || at == index ||
                     (dv_min_int(timings[at].first_layer, timings[at].due_layer) <= layer &&
                      layer <= timings[at].last_layer);
        }
        share += is_lit * blur_weight(which, kept);
    }
    return share;
}
