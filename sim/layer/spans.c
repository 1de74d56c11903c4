#include "layer/spans.h"

bool dv_spans_begin(dv_spans *set, int columns, int rows, dv_error *error) {
    set->columns = columns;
    set->rows = rows;
    set->top = 0;
    set->bottom = 0;
    set->list.count = 0;
    return dv_resize(&set->row_starts, rows + 1, error) && dv_reserve(&set->list, 1, error);
}

void dv_spans_free(dv_spans *set) {
    free(set->list.items);
    free(set->row_starts.items);
    *set = (dv_spans){0};
}

const dv_span *dv_spans_find(const dv_spans *set, int column, int row) {
    const dv_span_row spans = dv_spans_row(set, row);
    const dv_span *span = dv_span_row_seek(spans, column);
    return span < spans.end && span->start <= column ? span : NULL;
}

int64_t dv_spans_area(const dv_spans *set) {
    int64_t area = 0;
    for (size_t i = 0; i < set->list.count; i++) {
        area += set->list.items[i].end - set->list.items[i].start;
    }
    return area;
}

dv_window dv_spans_bounds(const dv_spans *set) {
    int left = set->columns;
    int right = 0;
    for (int row = set->top; row < set->bottom; row++) {
        const dv_span_row spans = dv_spans_row(set, row);
        if (spans.first < spans.end) {
            left = dv_min_int(left, spans.first->start);
            right = dv_max_int(right, spans.end[-1].end);
        }
    }
    return right > 0 ? (dv_window){left, set->top, right - left, set->bottom - set->top} : (dv_window){0};
}

bool dv_spans_add_rows(dv_spans *set, int row, int count, const dv_span *spans, const uint32_t *row_ends,
                       dv_error *error) {
    while (count > 0 && row_ends[count - 1] == (count > 1 ? row_ends[count - 2] : 0)) {
        count--;
    }
    if (count == 0) {
        return true;
    }
    const uint32_t before = (uint32_t)set->list.count;
    for (; before == 0 && *row_ends == 0; row_ends++, count--) {
        row++;
    }
    uint32_t *row_starts = set->row_starts.items;
    if (before == 0) {
        set->top = set->bottom = row;
    }
    while (set->bottom <= row) {
        row_starts[set->bottom++] = before;
    }
    for (int i = 0; i < count; i++) {
        row_starts[row + i + 1] = before + row_ends[i];
    }
    set->bottom = row + count;
    return dv_append(&set->list, spans, row_ends[count - 1], error);
}

// For the kernels that write every row from `top` up to `bottom` in place, into room that they reserved.
static void finish_rows(dv_spans *set, int top, int bottom, const dv_span *end) {
    uint32_t *row_starts = set->row_starts.items;
    set->list.count = (size_t)(end - set->list.items);
    if (set->list.count == 0) {
        return;
    }
    row_starts[bottom] = (uint32_t)set->list.count;
    while (row_starts[top + 1] == 0) {
        top++;
    }
    while (row_starts[bottom - 1] == set->list.count) {
        bottom--;
    }
    set->top = top;
    set->bottom = bottom;
}

bool dv_spans_from_window(dv_spans *out, const dv_mask *mask, dv_window window, int least_gray,
                          dv_error *error) {
    if (!dv_spans_begin(out, window.columns, window.rows, error) ||
        !dv_reserve(&out->list, mask->runs.count + 1, error)) {
        return false;
    }
    const int top = dv_max_int(-window.row, 0);
    const int bottom = dv_min_int(mask->rows - window.row, window.rows);
    dv_span *next = out->list.items;
    for (int row = top; row < bottom; row++) {
        out->row_starts.items[row] = (uint32_t)(next - out->list.items);
        const dv_run *end = dv_mask_row_end(mask, row + window.row);
        dv_span open = {-1, -1};
        // Without branches, since the grays of an edge follow no pattern.
        for (const dv_run *run = dv_mask_row(mask, row + window.row); run < end; run++) {
            const bool counts = run->gray >= least_gray;
            const bool begins = counts & (run->start != open.end);
            next += begins;
            open.start = begins ? run->start : open.start;
            open.end = counts ? run->end : open.end;
            next[open.end < 0 ? 0 : -1] = (dv_span){open.start - window.column, open.end - window.column};
        }
    }
    finish_rows(out, top, bottom, next);
    return true;
}

bool dv_spans_from_mask(dv_spans *out, const dv_mask *mask, int least_gray, dv_error *error) {
    return dv_spans_from_window(out, mask, (dv_window){0, 0, mask->columns, mask->rows}, least_gray, error);
}

bool dv_spans_copy(dv_spans *out, const dv_spans *set, dv_error *error) {
    return dv_spans_begin(out, set->columns, set->rows, error) &&
           (set->list.count == 0 || dv_spans_add_rows(out, set->top, set->bottom - set->top, set->list.items,
                                                      set->row_starts.items + set->top + 1, error));
}

bool dv_spans_complement(dv_spans *out, const dv_spans *set, dv_error *error) {
    if (!dv_spans_begin(out, set->columns, set->rows, error) ||
        !dv_reserve(&out->list, set->list.count + (size_t)set->rows, error)) {
        return false;
    }
    dv_span *next = out->list.items;
    for (int row = 0; row < set->rows; row++) {
        out->row_starts.items[row] = (uint32_t)(next - out->list.items);
        int start = 0;
        for (dv_span_row spans = dv_spans_row(set, row); spans.first < spans.end; spans.first++) {
            *next = (dv_span){start, spans.first->start};
            next += start < spans.first->start;
            start = spans.first->end;
        }
        *next = (dv_span){start, set->columns};
        next += start < set->columns;
    }
    finish_rows(out, 0, set->rows, next);
    return true;
}

bool dv_spans_intersect(dv_spans *out, const dv_spans *a, const dv_spans *b, dv_error *error) {
    bool done = dv_spans_begin(out, a->columns, a->rows, error);
    for (int row = dv_max_int(a->top, b->top); done && row < dv_min_int(a->bottom, b->bottom); row++) {
        dv_span_row left = dv_spans_row(a, row);
        dv_span_row right = dv_spans_row(b, row);
        while (done && left.first < left.end && right.first < right.end) {
            const int start = dv_max_int(left.first->start, right.first->start);
            const int end = dv_min_int(left.first->end, right.first->end);
            done = start >= end || dv_spans_add(out, row, start, end, error);
            left.first += left.first->end == end;
            right.first += right.first->end == end;
        }
    }
    return done;
}

// Writes what is left of a row's spans, narrowed by `shrink` at both ends, outside the cuts, widened by
// `grow`.
static inline dv_span *cut_row(dv_span *next, dv_span_row kept, int shrink, dv_span_row cuts, int grow) {
    for (; kept.first < kept.end; kept.first++) {
        int start = kept.first->start + shrink;
        const int end = kept.first->end - shrink;
        for (; start < end && cuts.first < cuts.end && cuts.first->start - grow < end; cuts.first++) {
            *next = (dv_span){start, cuts.first->start - grow};
            next += start < cuts.first->start - grow;
            start = dv_max_int(start, cuts.first->end + grow);
            if (kept.first + 1 < kept.end && start > kept.first[1].start + shrink) {
                break; // this cut may reach the next span too
            }
        }
        *next = (dv_span){start, end};
        next += start < end;
    }
    return next;
}

static bool cut_rows(dv_spans *out, const dv_spans *a, int shrink, const dv_spans *b, int grow,
                     int row_offset, dv_error *error) {
    if (!dv_spans_begin(out, a->columns, a->rows, error) ||
        !dv_reserve(&out->list, a->list.count + b->list.count + 1, error)) {
        return false;
    }
    dv_span *next = out->list.items;
    for (int row = a->top; row < a->bottom; row++) {
        out->row_starts.items[row] = (uint32_t)(next - out->list.items);
        next = cut_row(next, dv_spans_row(a, row), shrink, dv_spans_row(b, row + row_offset), grow);
    }
    finish_rows(out, a->top, a->bottom, next);
    return true;
}

bool dv_spans_beyond(dv_spans *out, const dv_spans *a, int shrink, const dv_spans *b, int grow,
                     dv_error *error) {
    return cut_rows(out, a, shrink, b, grow, 0, error);
}

bool dv_spans_far_from(dv_spans *out, const dv_spans *a, const dv_spans *b, int reach, dv_spans *scratch,
                       dv_error *error) {
    bool done = cut_rows(out, a, 0, b, reach, 0, error);
    for (int offset = 1; done && offset <= reach && out->list.count > 0; offset++) {
        done = cut_rows(scratch, out, 0, b, reach, offset, error) &&
               cut_rows(out, scratch, 0, b, reach, -offset, error);
    }
    return done;
}

bool dv_spans_unite(dv_spans *out, const dv_spans *a, const dv_spans *b, dv_error *error) {
    bool done = dv_spans_begin(out, a->columns, a->rows, error);
    const int top = a->list.count == 0 ? b->top : b->list.count == 0 ? a->top : dv_min_int(a->top, b->top);
    for (int row = top; done && row < dv_max_int(a->bottom, b->bottom); row++) {
        dv_span_row left = dv_spans_row(a, row);
        dv_span_row right = dv_spans_row(b, row);
        while (done && (left.first != left.end || right.first != right.end)) {
            const bool left_next = right.first == right.end ||
                                   (left.first != left.end && left.first->start < right.first->start);
            const dv_span *next = left_next ? left.first++ : right.first++;
            done = dv_spans_add(out, row, next->start, next->end, error);
        }
    }
    return done;
}

// Narrows a span to its first part that lies, with `reach` to spare on both sides, in one span of each of
// the three rows.
static dv_span first_deep_part(dv_span span, const dv_span_row rows[3], int reach) {
    for (int settled = 0, i = 0, end = span.end; span.start < span.end; i = (i + 1) % 3) {
        const dv_span *host = dv_span_row_seek(rows[i], span.start + reach);
        if (host == rows[i].end) {
            break;
        }
        if (host->start + reach > span.start) {
            span.start = host->start + reach;
            settled = 0;
            end = span.end;
            i += 2; // look at this row again, from the new start
            continue;
        }
        end = dv_min_int(end, host->end - reach);
        if (++settled == 3) {
            return (dv_span){span.start, end};
        }
    }
    return (dv_span){span.end, span.end};
}

bool dv_spans_deep_in(dv_spans *out, const dv_spans *set, const dv_spans *within, int reach,
                      dv_error *error) {
    bool done = dv_spans_begin(out, set->columns, set->rows, error);
    for (int row = set->top; done && row < set->bottom; row++) {
        const dv_span_row rows[3] = {dv_spans_row(within, row), dv_spans_row(within, row - reach),
                                     dv_spans_row(within, row + reach)};
        for (dv_span_row spans = dv_spans_row(set, row); done && spans.first < spans.end; spans.first++) {
            for (dv_span rest = *spans.first; done && rest.start < rest.end;) {
                const dv_span part = first_deep_part(rest, rows, reach);
                done = part.start == part.end || dv_spans_add(out, row, part.start, part.end, error);
                rest.start = part.end;
            }
        }
    }
    return done;
}
