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

bool dv_spans_from_mask(dv_spans *out, const dv_mask *mask, int least_gray, dv_error *error) {
    bool done = dv_spans_begin(out, mask->columns, mask->rows, error);
    for (int row = 0; done && row < mask->rows; row++) {
        const dv_run *end = dv_mask_row_end(mask, row);
        for (const dv_run *run = dv_mask_row(mask, row); done && run < end; run++) {
            done = run->gray < least_gray || dv_spans_add(out, row, run->start, run->end, error);
        }
    }
    return done;
}

bool dv_spans_copy(dv_spans *out, const dv_spans *set, dv_error *error) {
    return dv_spans_unite(out, set, &(dv_spans){0}, error);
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

bool dv_spans_subtract(dv_spans *out, const dv_spans *a, const dv_spans *b, dv_error *error) {
    bool done = dv_spans_begin(out, a->columns, a->rows, error);
    for (int row = a->top; done && row < a->bottom; row++) {
        dv_span_row cuts = dv_spans_row(b, row);
        for (dv_span_row kept = dv_spans_row(a, row); done && kept.first < kept.end; kept.first++) {
            int start = kept.first->start;
            const int end = kept.first->end;
            while (done && cuts.first < cuts.end && cuts.first->start < end) {
                done = cuts.first->start <= start || dv_spans_add(out, row, start, cuts.first->start, error);
                start = dv_max_int(start, cuts.first->end);
                if (start > end) {
                    break; // this cut may reach the next span too
                }
                cuts.first++;
            }
            done = done && (start >= end || dv_spans_add(out, row, start, end, error));
        }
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

bool dv_spans_gaps(dv_spans *out, const dv_spans *set, dv_error *error) {
    bool done = dv_spans_begin(out, set->columns, set->rows, error);
    for (int row = set->top; done && row < set->bottom; row++) {
        for (dv_span_row spans = dv_spans_row(set, row); done && spans.end - spans.first > 1; spans.first++) {
            done = dv_spans_add(out, row, spans.first[0].end, spans.first[1].start, error);
        }
    }
    return done;
}
