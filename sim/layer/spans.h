// A set of pixels as sorted spans, and the algebra of such sets.
#pragma once

#include "layer/mask.h"

typedef struct dv_span {
    int32_t start, end; // the end is not included; spans of one row never touch
} dv_span;

// Starts zeroed, and keeps its memory from one set to the next.
typedef struct dv_spans {
    int columns, rows;
    DV_ARRAY(dv_span) list;
    DV_ARRAY(uint32_t) row_starts;
    int top, bottom; // only rows from top up to bottom hold spans, and only they have row_starts
} dv_spans;

// A set is written from the top down and from left to right; it can be read at any time.
bool dv_spans_begin(dv_spans *set, int columns, int rows, dv_error *error);
void dv_spans_free(dv_spans *set);

static inline bool dv_spans_add(dv_spans *set, int row, int start, int end, dv_error *error) {
    uint32_t *row_starts = set->row_starts.items;
    if (row >= set->bottom) {
        if (set->list.count == 0) {
            set->top = set->bottom = row;
        }
        while (set->bottom <= row) {
            row_starts[set->bottom++] = (uint32_t)set->list.count;
        }
    } else if (set->list.items[set->list.count - 1].end >= start) {
        dv_span *last = &set->list.items[set->list.count - 1];
        last->end = dv_max_int(last->end, end);
        return true;
    }
    row_starts[row + 1] = (uint32_t)set->list.count + 1;
    return dv_push(&set->list, error, (dv_span){start, end});
}

// Adds whole rows below those that the set has. Row i's spans end at spans[row_ends[i]].
bool dv_spans_add_rows(dv_spans *set, int row, int count, const dv_span *spans, const uint32_t *row_ends,
                       dv_error *error);

typedef struct dv_span_row {
    const dv_span *first, *end;
} dv_span_row;

// Any row may be asked for: those outside the image are empty.
static inline dv_span_row dv_spans_row(const dv_spans *set, int row) {
    if (row < set->top || row >= set->bottom) {
        return (dv_span_row){set->list.items, set->list.items};
    }
    const uint32_t *starts = set->row_starts.items + row;
    return (dv_span_row){set->list.items + starts[0], set->list.items + starts[1]};
}

// The row's first span that ends after `column`, or the row's end.
static inline const dv_span *dv_span_row_seek(dv_span_row row, int column) {
    while (row.first < row.end) {
        const dv_span *middle = row.first + (row.end - row.first) / 2;
        if (middle->end <= column) {
            row.first = middle + 1;
        } else {
            row.end = middle;
        }
    }
    return row.first;
}

// The span that holds a pixel, or NULL.
const dv_span *dv_spans_find(const dv_spans *set, int column, int row);
int64_t dv_spans_area(const dv_spans *set);
dv_window dv_spans_bounds(const dv_spans *set);

// In all of these, `out` is none of the inputs.
bool dv_spans_from_mask(dv_spans *out, const dv_mask *mask, int least_gray, dv_error *error);
bool dv_spans_copy(dv_spans *out, const dv_spans *set, dv_error *error);
bool dv_spans_intersect(dv_spans *out, const dv_spans *a, const dv_spans *b, dv_error *error);
bool dv_spans_unite(dv_spans *out, const dv_spans *a, const dv_spans *b, dv_error *error);

// The pixels of `set` around which `within` reaches at least `reach` pixels in all eight directions.
bool dv_spans_deep_in(dv_spans *out, const dv_spans *set, const dv_spans *within, int reach, dv_error *error);

// The pixels of a window that holds all of the mask's lit ones, in the window's own columns and rows.
bool dv_spans_from_window(dv_spans *out, const dv_mask *mask, dv_window window, int least_gray,
                          dv_error *error);

bool dv_spans_complement(dv_spans *out, const dv_spans *set, dv_error *error);

// Subtracts along each row, with a's spans narrowed and b's widened at both ends.
bool dv_spans_beyond(dv_spans *out, const dv_spans *a, int shrink, const dv_spans *b, int grow,
                     dv_error *error);

// The pixels of `a` with no pixel of `b` within `reach` columns and rows.
bool dv_spans_far_from(dv_spans *out, const dv_spans *a, const dv_spans *b, int reach, dv_spans *scratch,
                       dv_error *error);
