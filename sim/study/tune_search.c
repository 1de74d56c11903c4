// The search. Findings come and go in steps and times have kinks, so it uses no derivatives: it surveys the
// ranges, finds a clean run, slides along each key to its edge, and trades one key against another along it.
#include "study/tune.h"

#include <math.h>

enum { SURVEY_POINTS = 8, WIDER_SURVEY = 4, MOST_CORNER_KEYS = 4, MOST_CROSSINGS = 6, MOST_PATTERNS = 8 };
static const double FIRST_STEP = 0.25;
static const double FINEST_TRADE = 1.0 / 256;
static const double SLOPE_STEP = 1.0 / 64;

// A trade must save this share of the time.
static const double LEAST_GAIN = 2e-4;

// The ranges, at one value of each list.
typedef struct box {
    dv_tuner *tuner;
    dv_place own;
    int keys[DV_MAX_VARIED], count;
    size_t first_trial;
} box;

static bool is_clean(const box *in, const dv_trial *trial) {
    return dv_trial_obstacles(in->tuner, trial) == 0;
}

static bool is_over(const dv_tuner *tuner) {
    return tuner->failed || tuner->exhausted;
}

static bool has_clean(const box *in) {
    const dv_trial *best = dv_tuner_best(in->tuner, &in->own);
    return best && is_clean(in, best);
}

static bool is_better(const box *in, const dv_trial *trial, const dv_trial *than) {
    return is_clean(in, than) ? is_clean(in, trial) && dv_trial_is_faster(trial, than)
                              : dv_trial_miss(in->tuner, trial) < dv_trial_miss(in->tuner, than);
}

static void try_corners(const box *in) {
    const unsigned all = (1U << in->count) - 1;
    for (unsigned corner = 0; corner <= all; corner += in->count > MOST_CORNER_KEYS ? all : 1) {
        dv_place place = in->own;
        for (int i = 0; i < in->count; i++) {
            place.at[in->keys[i]] = corner >> i & 1;
        }
        dv_tuner_try(in->tuner, place);
    }
}

static void survey(const box *in, int points) {
    dv_tuner *tuner = in->tuner;
    double *shares = is_over(tuner) ? NULL : dv_sobol_sample(points, in->count, 0, tuner->error);
    tuner->failed |= !shares && !tuner->exhausted;
    for (int point = 0; shares && point < points; point++) {
        dv_place place = in->own;
        for (int i = 0; i < in->count; i++) {
            place.at[in->keys[i]] = shares[point * in->count + i];
        }
        dv_tuner_try(tuner, place);
    }
    free(shares);
}

// Between two runs that fail for different reasons there may be a window, however narrow.
static void cross(const box *in, const dv_trial *a, const dv_trial *b) {
    while (!is_over(in->tuner)) {
        dv_place place = a->place;
        for (int i = 0; i < in->count; i++) {
            place.at[in->keys[i]] = (a->place.at[in->keys[i]] + b->place.at[in->keys[i]]) / 2;
        }
        const dv_trial *middle = dv_tuner_try(in->tuner, place);
        const uint64_t obstacles = dv_trial_obstacles(in->tuner, middle);
        const bool like_a = obstacles & dv_trial_obstacles(in->tuner, a);
        const bool like_b = obstacles & dv_trial_obstacles(in->tuner, b);
        if (middle == a || middle == b || like_a == like_b) {
            return;
        }
        *(like_a ? &a : &b) = middle;
    }
}

static double distance_between(const box *in, const dv_trial *a, const dv_trial *b) {
    double sum = 0;
    for (int i = 0; i < in->count; i++) {
        sum += pow(a->place.at[in->keys[i]] - b->place.at[in->keys[i]], 2);
    }
    return sqrt(sum);
}

// The nearest pairs first.
static void cross_borders(const box *in) {
    const dv_tuner *tuner = in->tuner;
    const size_t end = tuner->trials.count;
    double last = 0;
    for (int crossing = 0; crossing < MOST_CROSSINGS && !has_clean(in); crossing++) {
        const dv_trial *pair[2] = {NULL, NULL};
        double nearest = INFINITY;
        for (size_t i = in->first_trial; i < end; i++) {
            for (size_t j = i + 1; j < end; j++) {
                const dv_trial *a = tuner->trials.items[i];
                const dv_trial *b = tuner->trials.items[j];
                const double distance = distance_between(in, a, b);
                if (distance > last && distance < nearest &&
                    !(dv_trial_obstacles(tuner, a) & dv_trial_obstacles(tuner, b))) {
                    nearest = distance;
                    pair[0] = a;
                    pair[1] = b;
                }
            }
        }
        if (!pair[0]) {
            return;
        }
        cross(in, pair[0], pair[1]);
        last = nearest;
    }
}

// Along one key, in halving steps: to an edge, to the range's end, or to the least time between them.
static const dv_trial *slide(const box *in, const dv_trial *from, int key, double step) {
    dv_tuner *tuner = in->tuner;
    const double finest = dv_tuner_resolution(&tuner->varied.keys[key]);
    double way = -1;
    for (step = fmax(step, finest); !is_over(tuner);) {
        const dv_trial *ahead = dv_tuner_step(tuner, from, key, way * step);
        const bool at_edge = is_clean(in, from) && dv_trial_is_faster(ahead, from);
        const dv_trial *behind =
            at_edge || is_better(in, ahead, from) ? from : dv_tuner_step(tuner, from, key, -way * step);
        if (is_better(in, ahead, from) || is_better(in, behind, from)) {
            way = is_better(in, ahead, from) ? way : -way;
            from = is_better(in, ahead, from) ? ahead : behind;
            continue;
        }
        const bool is_flat = is_clean(in, ahead) && is_clean(in, behind) &&
                             !dv_trial_is_faster(from, ahead) && !dv_trial_is_faster(from, behind);
        if (step <= finest || is_flat) {
            break;
        }
        way = !at_edge && dv_trial_is_faster(behind, from) ? -way : way;
        step = fmax(step / 2, finest);
    }
    return from;
}

static const dv_trial *slide_all(const box *in, const dv_trial *from, double step) {
    for (int i = 0, still = 0; still < in->count && !is_over(in->tuner); i = (i + 1) % in->count) {
        const dv_trial *moved = slide(in, from, in->keys[i], step);
        still = moved == from ? still + 1 : 1;
        from = moved;
    }
    return from;
}

// Moves the other keys, and then the bound one by enough to make up for what that costs.
static const dv_trial *trade(const box *in, const dv_trial *from, int key, double s_per_share,
                             dv_place place) {
    dv_tuner *tuner = in->tuner;
    const dv_trial *moved = dv_tuner_try(tuner, place);
    if (moved == from || isinf(moved->total_s)) {
        return from;
    }
    const double goal_s = from->total_s * (1 - LEAST_GAIN);
    const double finest = dv_tuner_resolution(&tuner->varied.keys[key]);
    for (int attempt = 0; attempt < 3 && moved->total_s > goal_s; attempt++) {
        const double step = (goal_s - moved->total_s) / s_per_share;
        moved = dv_tuner_step(tuner, moved, key, step + copysign(finest, step));
        if (!is_clean(in, moved)) {
            return from;
        }
    }
    return is_clean(in, moved) && moved->total_s <= goal_s ? moved : from;
}

// How the time changes along a key whose faster side is barred; 0 for any other key.
static double barred_slope(const box *in, const dv_trial *at, int key) {
    const double finest = dv_tuner_resolution(&in->tuner->varied.keys[key]);
    for (int way = -1; way <= 1; way += 2) {
        const dv_trial *near = dv_tuner_step(in->tuner, at, key, way * fmax(SLOPE_STEP, finest));
        if (!is_clean(in, near) && dv_trial_is_faster(near, at)) {
            return (near->total_s - at->total_s) / (near->place.at[key] - at->place.at[key]);
        }
    }
    return 0;
}

// Each other key alone, both ways; then all of them together, for an edge where two limits meet.
static const dv_trial *trade_for(const box *in, const dv_trial *from, int bound, double step) {
    const int key = in->keys[bound];
    const double slope = barred_slope(in, from, key);
    const int others = in->count - 1;
    const int patterns = others < 2 ? 0 : dv_min_int(1 << others, MOST_PATTERNS);
    const dv_trial *traded = from;
    for (int move = 0; slope != 0 && traded == from && move < 2 * others + patterns; move++) {
        dv_place place = from->place;
        for (int i = 0; i < others; i++) {
            const int other = in->keys[i + (i >= bound)];
            const double size = fmax(step, dv_tuner_resolution(&in->tuner->varied.keys[other]));
            const bool alone = move < 2 * others;
            const int upward = alone ? move % 2 : (move - 2 * others) >> i % 3 & 1;
            place.at[other] += alone && move / 2 != i ? 0 : upward ? size : -size;
        }
        traded = trade(in, from, key, slope, place);
    }
    return traded == from ? from : slide(in, traded, key, step);
}

static void descend(const box *in) {
    const dv_trial *best = slide_all(in, dv_tuner_best(in->tuner, &in->own), FIRST_STEP);
    for (double step = 2 * FIRST_STEP; in->count > 1 && step >= FINEST_TRADE && !is_over(in->tuner);) {
        const dv_trial *traded = best;
        for (int i = 0; i < in->count && traded == best; i++) {
            traded = trade_for(in, best, i, step);
        }
        step /= traded == best ? 2 : 1;
        best = traded == best ? best : slide_all(in, traded, step);
    }
}

static void search_box(const box *in) {
    dv_tuner_try(in->tuner, in->own);
    if (in->count == 0) {
        return;
    }
    try_corners(in);
    survey(in, SURVEY_POINTS * in->count / (in->count == 1 ? 2 : 1));
    cross_borders(in);
    if (!has_clean(in) && !is_over(in->tuner)) {
        slide_all(in, dv_tuner_best(in->tuner, &in->own), FIRST_STEP);
    }
    if (!has_clean(in)) {
        survey(in, WIDER_SURVEY * SURVEY_POINTS * in->count);
        cross_borders(in);
    }
    // A run may show that a kind depends on the keys after all, and so unseat the best.
    for (const dv_trial *start = NULL;
         !is_over(in->tuner) && has_clean(in) && start != dv_tuner_best(in->tuner, &in->own);) {
        start = dv_tuner_best(in->tuner, &in->own);
        descend(in);
    }
}

static const dv_trial *if_as_good(const dv_tuner *tuner, const dv_trial *trial, const dv_trial *best) {
    return dv_trial_obstacles(tuner, trial) == 0 && !dv_trial_is_faster(best, trial) ? trial : best;
}

// An edge often lies at a round number. A key that makes no difference stays where the user has it.
static const dv_trial *prefer_plain_values(dv_tuner *tuner, const dv_trial *best) {
    for (int key = 0; best && dv_trial_obstacles(tuner, best) == 0 && key < tuner->varied.count; key++) {
        best =
            dv_is_range(tuner, key) ? if_as_good(tuner, dv_tuner_try_rounded(tuner, best, key), best) : best;
        dv_place place = best->place;
        place.at[key] = tuner->own.at[key];
        best = if_as_good(tuner, dv_tuner_try(tuner, place), best);
    }
    return best;
}

// Counts through the lists' values, from the user's own. False once it is back at those.
static bool next_choice(box *in) {
    for (int key = 0; key < in->tuner->varied.count; key++) {
        if (!dv_is_range(in->tuner, key)) {
            in->own.at[key] = fmod(in->own.at[key] + 1, (double)in->tuner->varied.keys[key].values.count);
            if (in->own.at[key] != in->tuner->own.at[key]) {
                return true;
            }
        }
    }
    return false;
}

const dv_trial *dv_tuner_search(dv_tuner *tuner) {
    box in = {.tuner = tuner, .own = tuner->own};
    for (int key = 0; key < tuner->varied.count; key++) {
        in.keys[in.count] = key;
        in.count += dv_is_range(tuner, key);
    }
    do {
        in.first_trial = tuner->trials.count;
        search_box(&in);
    } while (!is_over(tuner) && next_choice(&in));
    return prefer_plain_values(tuner, dv_tuner_best(tuner, NULL));
}
