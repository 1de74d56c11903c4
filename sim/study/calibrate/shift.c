// The similarity transform between two camera images: searched on small copies, refined on ever larger ones.
#include "study/calibrate/calibration.h"
#include "study/calibrate/match.h"

#include <math.h>

enum { MOST_LEVELS = 12, LEAST_SIDE = 16, SEARCHED_PIXELS = 240 * 240 };

// Every level is blurred by one of its own pixels.
static const double HALVING_SIGMA_PX = 1.7320508;

// A level that keeps less of the contrast may have lost the pattern, and a finer one is searched too.
static const double KEPT_CONTRAST_SHARE = 0.05;

// Unrelated images reach about 30 by chance.
static const double LEAST_EVIDENCE = 50;
static const double LEAST_CORRELATION = 0.6;
static const double WIDEST_ERROR_PX = 1;
static const double RIVAL_OVERLAP_SHARE = 0.6; // a match on a much smaller overlap leaves no doubt

// A scale or an angle that is known less well than this, and that may be none at all, is taken as none.
// Else its error, times the distance from the detail to the centre, would spoil the shift.
static const double WELL_KNOWN = 2e-4;
static const double SIGNIFICANT_ERRORS = 3;
static const double UNKNOWN_ERROR = 0.03;

typedef struct pyramid {
    dv_photo a[MOST_LEVELS], b[MOST_LEVELS];
    int top;
} pyramid;

typedef struct candidate {
    dv_match match;
    int level;
    int rivals; // other transforms that fit as well
} candidate;

typedef DV_ARRAY(candidate) candidates;

static bool read_level(dv_photo *level, const char *path, dv_error *error) {
    dv_photo photo = {0};
    const bool done = dv_photo_read(&photo, path, error) &&
                      (dv_min_int(photo.columns, photo.rows) >= LEAST_SIDE ||
                       dv_fail(error, "%s: an image needs %d pixels or more each way", path, LEAST_SIDE)) &&
                      (dv_photo_variance(&photo) > 0 || dv_fail(error, "%s: the image is blank", path)) &&
                      dv_photo_reduce(level, &photo, 1, 1, error);
    free(photo.pixels.items);
    return done;
}

static bool build(pyramid *levels, dv_error *error) {
    const dv_photo *a = levels->a;
    const dv_photo *b = levels->b;
    if (a->columns != b->columns || a->rows != b->rows) {
        return dv_fail(error, "they differ in size: %d x %d and %d x %d", a->columns, a->rows, b->columns,
                       b->rows);
    }
    for (; a->pixels.count > SEARCHED_PIXELS && dv_min_int(a->columns, a->rows) >= 2 * LEAST_SIDE; a++, b++) {
        levels->top++;
        if (!dv_photo_reduce(&levels->a[levels->top], a, HALVING_SIGMA_PX, 2, error) ||
            !dv_photo_reduce(&levels->b[levels->top], b, HALVING_SIGMA_PX, 2, error)) {
            return false;
        }
    }
    return true;
}

static bool refine(const pyramid *levels, candidate *found, int level, dv_error *error) {
    found->match.transform.shift *= ldexp(1, found->level - level);
    found->level = level;
    return dv_match_refine(&found->match, &levels->a[level], &levels->b[level], error);
}

static double information(const dv_match *match) {
    return match->correlation > 0 ? -log(1.001 - match->correlation * match->correlation) : 0;
}

// How far apart two transforms put the places of an image, roughly.
static double distance_px(dv_similarity a, dv_similarity b, const dv_photo *photo) {
    return hypot(cabs(a.shift - b.shift), cabs((a.turn - b.turn) * dv_photo_place(photo, 0, 0)));
}

// Of those that explain much of the picture, the true one leaves only noise. Where several do, the pattern
// repeats, and the smallest move is taken. NULL if none is better than chance.
static const candidate *choose(candidates *all, const dv_photo *photo) {
    const candidate *end = all->items + all->count;
    double most = 0;
    for (candidate *at = all->items; at < end; at++) {
        if (at->match.samples * information(&at->match) < LEAST_EVIDENCE) {
            at->match.correlation = 0;
        }
        most = fmax(most, at->match.pixels * information(&at->match));
    }
    double limit = INFINITY;
    for (candidate *at = all->items; at < end; at++) {
        dv_match *match = &at->match;
        if (match->pixels * information(match) <= 0.25 * most) {
            match->miss_variance = INFINITY;
        } else {
            limit =
                fmin(limit, match->miss_variance * (1 + 5 / sqrt(match->samples)) + 0.005 * match->variance);
        }
    }
    const dv_similarity none = {1, 0};
    candidate *best = NULL;
    for (candidate *at = all->items; at < end; at++) {
        if (at->match.miss_variance < limit &&
            (!best || distance_px(at->match.transform, none, photo) <
                          distance_px(best->match.transform, none, photo))) {
            best = at;
        }
    }
    for (const candidate *at = all->items; best && at < end; at++) {
        const dv_similarity other = at->match.transform;
        const dv_similarity chosen = best->match.transform;
        best->rivals +=
            at->match.miss_variance < limit && at->match.pixels > RIVAL_OVERLAP_SHARE * best->match.pixels &&
            cabs(other.turn - chosen.turn) < 0.01 &&
            cabs((other.turn - chosen.turn) * best->match.middle + other.shift - chosen.shift) > 2;
    }
    return best;
}

// Adds the best of one level, if there is any.
static bool search(const pyramid *levels, int level, candidates *winners, dv_error *error) {
    dv_guesses guesses = {0};
    candidates all = {0};
    bool done = dv_match_search(&levels->a[level], &levels->b[level], &guesses, error);
    for (size_t i = 0; done && i < guesses.count; i++) {
        candidate next = {.match = {.transform = guesses.items[i].transform}, .level = level};
        done = refine(levels, &next, level, error) && dv_push(&all, error, next);
    }
    const candidate *best = done && all.count ? choose(&all, &levels->a[level]) : NULL;
    done = done && (!best || dv_push(winners, error, *best));
    free(guesses.items);
    free(all.items);
    return done;
}

static bool find_roughly(const pyramid *levels, candidate *found, dv_error *error) {
    const double least_variance = KEPT_CONTRAST_SHARE * dv_photo_variance(&levels->a[0]);
    int finer = levels->top;
    while (finer > 0 && dv_photo_variance(&levels->a[finer]) < least_variance) {
        finer--;
    }
    candidates winners = {0};
    bool done = search(levels, levels->top, &winners, error) &&
                (finer == levels->top || search(levels, finer, &winners, error));
    for (size_t i = 0; i < winners.count; i++) {
        while (done && winners.items[i].level > finer) {
            done = refine(levels, &winners.items[i], winners.items[i].level - 1, error);
        }
    }
    const candidate *best = !done || winners.count == 0 ? NULL
                            : winners.count == 1        ? winners.items
                                                        : choose(&winners, &levels->a[finer]);
    if (best) {
        *found = *best;
    }
    free(winners.items);
    return done && (best || dv_fail(error, "they do not show the same pattern, or overlap too little"));
}

static double error_px(const candidate *found) {
    return found->match.correlation >= LEAST_CORRELATION ? ldexp(found->match.middle_error_px, found->level)
                                                         : INFINITY;
}

// A soft picture in strong noise is placed best on a coarse level.
static bool descend(const pyramid *levels, candidate *found, dv_error *error) {
    candidate best = *found;
    best.match.correlation = 0;
    found->match.skips_blanks = true;
    for (int level = found->level; level >= 0; level--) {
        candidate next = best.match.correlation > 0 ? best : *found;
        if (!refine(levels, &next, level, error)) {
            return false;
        }
        best = error_px(&next) <= 1.2 * error_px(&best) ? next : best;
    }
    *found = best;
    return found->match.correlation >= LEAST_CORRELATION ||
           dv_fail(error, "they do not show the same pattern, or it is lost in noise");
}

// Leaves in `errors` those that the scale and the angle had while they were free.
static bool hold_the_unknown(const pyramid *levels, candidate *found, double errors[DV_MATCH_UNKNOWNS],
                             dv_error *error) {
    dv_match *match = &found->match;
    for (int unknown = DV_MATCH_ANGLE; unknown >= DV_MATCH_SCALE; unknown--) {
        const double complex twist = clog(match->transform.turn);
        const double complex part = unknown == DV_MATCH_ANGLE ? I * cimag(twist) : creal(twist);
        const bool is_unknown = match->held[unknown] || !(match->errors[unknown] < UNKNOWN_ERROR);
        errors[unknown] = is_unknown ? NAN : match->errors[unknown];
        if (is_unknown ||
            (errors[unknown] > WELL_KNOWN && cabs(part) < SIGNIFICANT_ERRORS * errors[unknown])) {
            const double complex turn = cexp(twist - part);
            match->transform.shift += (match->transform.turn - turn) * match->middle;
            match->transform.turn = turn;
            match->held[unknown] = true;
            if (!refine(levels, found, found->level, error)) {
                return false;
            }
        }
    }
    return error_px(found) < WIDEST_ERROR_PX ||
           dv_fail(error,
                   "the pattern does not fix the shift in every direction: it is striped, or too faint");
}

// Far below any error, and spares the reader numbers such as 3e-17.
static double tidy(double value) {
    return round(value * 1e7) / 1e7;
}

static bool report(const candidate *found, const double errors[DV_MATCH_UNKNOWNS],
                   dv_calibration *calibration, dv_error *error) {
    const dv_match *match = &found->match;
    const double size = ldexp(1, found->level);
    const double scale = cabs(match->transform.turn);
    if (match->held[DV_MATCH_SCALE]) {
        dv_calibration_note(calibration, "The images cannot tell the scale from 1, so it is held there.");
    }
    if (match->held[DV_MATCH_ANGLE]) {
        dv_calibration_note(calibration, "The images cannot tell the angle from 0, so it is held there.");
    }
    if (found->rivals) {
        dv_calibration_note(calibration,
                            "The pattern repeats, and other shifts fit as well. This is the smallest.");
    }
    return dv_calibration_add(calibration, "dx_px", tidy(size * creal(match->transform.shift)),
                              size * match->errors[DV_MATCH_X], error) &&
           dv_calibration_add(calibration, "dy_px", tidy(size * cimag(match->transform.shift)),
                              size * match->errors[DV_MATCH_Y], error) &&
           dv_calibration_add(calibration, "scale", scale, scale * errors[DV_MATCH_SCALE], error) &&
           dv_calibration_add(calibration, "angle_deg", tidy(carg(match->transform.turn) * 180 / M_PI),
                              errors[DV_MATCH_ANGLE] * 180 / M_PI, error) &&
           dv_calibration_add(calibration, "correlation", match->correlation, NAN, error) &&
           dv_calibration_add(calibration, "residual_gray", sqrt(match->miss_variance), NAN, error) &&
           (!found->rivals || dv_calibration_add(calibration, "matches", found->rivals + 1, NAN, error));
}

bool dv_calibrate_shift(dv_calibration *calibration, const char *path_a, const char *path_b,
                        dv_error *error) {
    pyramid levels = {0};
    candidate found = {0};
    double errors[DV_MATCH_UNKNOWNS] = {0};
    const bool done =
        read_level(levels.a, path_a, error) && read_level(levels.b, path_b, error) &&
        ((build(&levels, error) && find_roughly(&levels, &found, error) && descend(&levels, &found, error) &&
          hold_the_unknown(&levels, &found, errors, error)) ||
         dv_fail_in(error, "%s and %s", path_a, path_b)) &&
        report(&found, errors, calibration, error);
    for (int i = 0; i < MOST_LEVELS; i++) {
        free(levels.a[i].pixels.items);
        free(levels.b[i].pixels.items);
    }
    return done;
}
