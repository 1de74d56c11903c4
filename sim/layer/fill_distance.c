// No distance map is built. Each line of the half-pixel lattice is asked only whether it holds a point that
// beats the best so far, which a few rows of spans nearly always deny. Distance changes no faster than
// position, so a line that falls short by some margin rules out its neighbours within that margin too.
// Positions here count half pixels.
#include "layer/fill_distance.h"

#include <math.h>

typedef struct range {
    int first, last;
} range;
typedef DV_ARRAY(range) ranges;

typedef struct search {
    const dv_spans *set;
    double half_x_mm, half_y_mm;
    double best_mm2;
    double bar_mm2; // that the line in question must pass
    int best_x, best_y;
    ranges open, narrowed;
} search;

enum { FEW_ROWS = 12 };

// Rounding must not let a point beat its equals.
static const double BEAT_FACTOR = 1 + 1e-9;

static double row_gap_mm(const search *state, int y, int row) {
    return dv_max_int(dv_max_int(2 * row - y, y - 2 * row - 2), 0) * state->half_y_mm;
}

static double distance_mm2(const search *state, int x, int y) {
    double nearest_mm2 = INFINITY;
    for (int step = -1; step <= 1; step += 2) {
        for (int row = y / 2 - (step < 0);; row += step) {
            const double gap_mm = row_gap_mm(state, y, row);
            if (gap_mm * gap_mm >= nearest_mm2) {
                break;
            }
            const dv_span *span = dv_spans_find(state->set, x / 2, row);
            const double side_mm =
                span ? dv_min_int(x - 2 * span->start, 2 * span->end - x) * state->half_x_mm : 0;
            nearest_mm2 = fmin(nearest_mm2, gap_mm * gap_mm + side_mm * side_mm);
        }
    }
    return nearest_mm2;
}

// Keeps of the open ranges what lies farther than the bar from this row's dark pixels.
static bool narrow(search *state, int y, int row, dv_error *error) {
    const double gap_mm = row_gap_mm(state, y, row);
    const double side_mm2 = state->bar_mm2 - gap_mm * gap_mm;
    if (side_mm2 < 0) {
        return true;
    }
    const int margin = (int)(sqrt(side_mm2) / state->half_x_mm) + 1;
    dv_span_row spans = dv_spans_row(state->set, row);
    state->narrowed.count = 0;
    if (spans.end - spans.first > 8) {
        spans.first = dv_span_row_seek(spans, state->open.items[0].first / 2);
    }
    for (size_t i = 0; i < state->open.count && spans.first < spans.end;) {
        const range open = state->open.items[i];
        const int last = 2 * spans.first->end - margin;
        const range kept = {dv_max_int(open.first, 2 * spans.first->start + margin),
                            dv_min_int(open.last, last)};
        if (kept.first <= kept.last && !dv_push(&state->narrowed, error, kept)) {
            return false;
        }
        if (last < open.last) {
            spans.first++;
        } else {
            i++;
        }
    }
    const ranges swapped = state->open;
    state->open = state->narrowed;
    state->narrowed = swapped;
    return true;
}

// Leaves open the points of line y that lie deeper than the bar; with `few_rows`, perhaps others too.
static bool find_deeper(search *state, int y, double bar_mm2, bool few_rows, dv_error *error) {
    const int reach = (int)(sqrt(bar_mm2) / state->half_y_mm);
    state->bar_mm2 = bar_mm2;
    const int top = (y - reach + 1) / 2 - 1;
    const int bottom = (y + reach) / 2;
    state->open.count = 0;
    if (y - reach < 1 || top < state->set->top || bottom >= state->set->bottom) {
        return true;
    }
    bool done =
        dv_push(&state->open, error, (range){0, 2 * state->set->columns}) && narrow(state, y, y / 2, error);
    const int count = bottom - top + 1;
    done = done && (state->open.count == 0 || narrow(state, y, bottom, error));
    done = done && (state->open.count == 0 || narrow(state, y, top, error));
    // Rows far apart deny most.
    for (int stride = 1 << (31 - __builtin_clz((unsigned)count)); stride > (few_rows ? count / FEW_ROWS : 0);
         stride /= 2) {
        for (int offset = stride; done && offset < count && state->open.count > 0; offset += 2 * stride) {
            done = narrow(state, y, top + offset, error);
        }
    }
    return done;
}

static bool search_line(search *state, int y, dv_error *error) {
    while (find_deeper(state, y, state->best_mm2 * BEAT_FACTOR, false, error)) {
        if (state->open.count == 0) {
            return true;
        }
        range widest = state->open.items[0];
        for (size_t i = 1; i < state->open.count; i++) {
            const range open = state->open.items[i];
            widest = open.last - open.first > widest.last - widest.first ? open : widest;
        }
        const int x = (widest.first + widest.last) / 2;
        const double found_mm2 = distance_mm2(state, x, y);
        if (found_mm2 <= state->best_mm2) {
            return true;
        }
        state->best_mm2 = found_mm2;
        state->best_x = x;
        state->best_y = y;
    }
    return false;
}

// Searches the middle line of a stretch, and queues its halves, unless all of it can be ruled out.
static bool search_stretch(search *state, range lines, ranges *queue, dv_error *error) {
    const int middle = (lines.first + lines.last) / 2;
    const double bar_mm = sqrt(state->best_mm2) - (lines.last - middle) * state->half_y_mm;
    if (lines.last > lines.first && bar_mm > sqrt(state->best_mm2) / 2) {
        if (!find_deeper(state, middle, bar_mm * bar_mm * BEAT_FACTOR, true, error)) {
            return false;
        }
        if (state->open.count == 0) {
            return true;
        }
    }
    return search_line(state, middle, error) &&
           (middle == lines.first || dv_push(queue, error, (range){lines.first, middle - 1})) &&
           (middle == lines.last || dv_push(queue, error, (range){middle + 1, lines.last}));
}

bool dv_fill_distance(const dv_spans *set, double pixel_x_mm, double pixel_y_mm, dv_fill *fill,
                      dv_error *error) {
    search state = {.set = set, .half_x_mm = pixel_x_mm / 2, .half_y_mm = pixel_y_mm / 2};
    // Coarse to fine, so that the best is near its final value early.
    ranges queue = {0};
    bool done =
        set->list.count == 0 || dv_push(&queue, error, (range){2 * set->top + 1, 2 * set->bottom - 1});
    for (size_t i = 0; done && i < queue.count; i++) {
        done = search_stretch(&state, queue.items[i], &queue, error);
    }
    free(queue.items);
    free(state.open.items);
    free(state.narrowed.items);
    *fill = (dv_fill){sqrt(state.best_mm2), state.best_x / 2.0, state.best_y / 2.0};
    return done;
}
