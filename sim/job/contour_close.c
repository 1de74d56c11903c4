// Joins a cut's segments into loops: first where their ends coincide, then across ever wider cracks. Each
// loop then runs the way that most of its length does.
#include "job/contour.h"

#include <math.h>
#include <string.h>

// End e is end e % 2 of segment e / 2.
typedef struct loose_end {
    int64_t cell[2];
    uint32_t end;
} loose_end;

typedef struct joining {
    dv_contour *contour;
    uint32_t *partners;
    loose_end *loose;
    size_t loose_count;
} joining;

static const uint32_t NONE = UINT32_MAX;
static const double FINEST_CRACK_MM = 1e-7;

static const double *place_of(const joining *work, uint32_t end) {
    return work->contour->items[end / 2].ends_mm[end % 2];
}

static double distance_mm(const double *a, const double *b) {
    return hypot(a[0] - b[0], a[1] - b[1]);
}

// If so, the hashes of the starts and the ends have one sum.
bool dv_contour_is_closed(const dv_contour *contour) {
    uint64_t sums[2] = {0, 0};
    for (size_t i = 0; i < 2 * contour->count; i++) {
        uint64_t hash = 0;
        for (int axis = 0; axis < 2; axis++) {
            const double place_mm = contour->items[i / 2].ends_mm[i % 2][axis];
            uint64_t bits = 0;
            if (place_mm != 0) {
                memcpy(&bits, &place_mm, sizeof bits);
            }
            hash = (hash ^ bits ^ bits >> 32) * UINT64_C(0x9E3779B97F4A7C15);
            hash = (hash ^ hash >> 29) * UINT64_C(0xBF58476D1CE4E5B9);
            hash ^= hash >> 32;
        }
        sums[i % 2] += hash;
    }
    return sums[0] == sums[1];
}

static int compare_ends(const void *first, const void *second) {
    const loose_end *a = first;
    const loose_end *b = second;
    const int axis = a->cell[0] == b->cell[0];
    return a->cell[axis] != b->cell[axis] ? (a->cell[axis] < b->cell[axis] ? -1 : 1)
                                          : (a->end > b->end) - (a->end < b->end);
}

static size_t seek(const joining *work, loose_end wanted) {
    size_t low = 0;
    for (size_t high = work->loose_count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (compare_ends(&work->loose[middle], &wanted) < 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

// With `onward`, an end joins only a start.
static uint32_t nearest_end(const joining *work, loose_end own, double reach_mm, bool onward) {
    uint32_t nearest = NONE;
    for (int64_t column = own.cell[0] - 1; column <= own.cell[0] + 1; column++) {
        for (size_t i = seek(work, (loose_end){{column, own.cell[1] - 1}, 0});
             i < work->loose_count && work->loose[i].cell[0] == column &&
             work->loose[i].cell[1] <= own.cell[1] + 1 && reach_mm > 0;
             i++) {
            const uint32_t other = work->loose[i].end;
            if (other != own.end && work->partners[other] == NONE && !(onward && other % 2 == own.end % 2)) {
                const double gap_mm = distance_mm(place_of(work, own.end), place_of(work, other));
                nearest = gap_mm <= reach_mm ? other : nearest;
                reach_mm = fmin(reach_mm, gap_mm);
            }
        }
    }
    return nearest;
}

static void join_within(joining *work, double reach_mm) {
    for (loose_end *own = work->loose; own < work->loose + work->loose_count; own++) {
        for (int axis = 0; axis < 2; axis++) {
            own->cell[axis] = (int64_t)floor(place_of(work, own->end)[axis] / reach_mm);
        }
    }
    qsort(work->loose, work->loose_count, sizeof *work->loose, compare_ends);
    for (int pass = 0; pass < 2; pass++) {
        for (const loose_end *own = work->loose; own < work->loose + work->loose_count; own++) {
            const uint32_t other =
                work->partners[own->end] == NONE ? nearest_end(work, *own, reach_mm, pass == 0) : NONE;
            if (other != NONE) {
                work->partners[own->end] = other;
                work->partners[other] = own->end;
            }
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < work->loose_count; i++) {
        if (work->partners[work->loose[i].end] == NONE) {
            work->loose[kept++] = work->loose[i];
        }
    }
    work->loose_count = kept;
}

// Adds the loop through a segment, with its bridges, and clears the partners along it.
static bool add_loop(joining *work, uint32_t segment, dv_contour *loops, dv_error *error) {
    double onward_mm = 0;
    uint32_t entry = 2 * segment;
    do {
        onward_mm += (entry % 2 ? -1 : 1) * distance_mm(place_of(work, entry), place_of(work, entry ^ 1));
        entry = work->partners[entry ^ 1];
    } while (entry != 2 * segment);
    const bool of_cavity = work->contour->items[segment].of_cavity;
    for (entry += onward_mm < 0; work->partners[entry ^ 1] != NONE;) {
        const uint32_t next = work->partners[entry ^ 1];
        const double *a = place_of(work, entry);
        const double *b = place_of(work, entry ^ 1);
        const double *c = place_of(work, next);
        if (!dv_push(loops, error, (dv_segment){{{a[0], a[1]}, {b[0], b[1]}}, of_cavity}) ||
            !dv_push(loops, error, (dv_segment){{{b[0], b[1]}, {c[0], c[1]}}, of_cavity})) {
            return false;
        }
        work->partners[entry] = work->partners[entry ^ 1] = NONE;
        entry = next;
    }
    return true;
}

static bool join(joining *work, dv_contour *loops, dv_error *error) {
    for (uint32_t end = 0; end < work->loose_count; end++) {
        work->partners[end] = NONE;
        work->loose[end].end = end;
    }
    join_within(work, FINEST_CRACK_MM);
    for (int halvings = 12; halvings >= 0; halvings--) {
        join_within(work, ldexp(DV_MAX_CRACK_MM, -halvings));
    }
    if (work->loose_count > 0) {
        const double *place_mm = place_of(work, work->loose[0].end);
        return dv_fail(error, "its outline is open at X = %.3f, Y = %.3f mm, by more than %g mm", place_mm[0],
                       place_mm[1], DV_MAX_CRACK_MM);
    }
    bool done = true;
    for (uint32_t segment = 0; done && segment < work->contour->count; segment++) {
        done = work->partners[2 * segment] == NONE || add_loop(work, segment, loops, error);
    }
    return done;
}

bool dv_contour_close(dv_contour *contour, dv_error *error) {
    if (dv_contour_is_closed(contour)) {
        return true;
    }
    const size_t ends = 2 * contour->count;
    joining work = {contour, dv_alloc(ends, sizeof *work.partners, error),
                    dv_alloc(ends, sizeof *work.loose, error), ends};
    dv_contour loops = {0};
    const bool done = work.partners && work.loose && join(&work, &loops, error);
    free(work.partners);
    free(work.loose);
    free(contour->items);
    *contour = loops;
    return done;
}
