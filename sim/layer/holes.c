#include "layer/holes.h"

#include <string.h>

static bool list_gaps(dv_spans *gaps, const dv_spans *set, dv_error *error) {
    bool done = dv_spans_begin(gaps, set->columns, set->rows, error);
    for (int row = set->top; done && row < set->bottom; row++) {
        for (dv_span_row spans = dv_spans_row(set, row); done && spans.end - spans.first > 1; spans.first++) {
            done = dv_spans_add(gaps, row, spans.first[0].end, spans.first[1].start, error);
        }
    }
    return done;
}

static bool reaches_past(dv_span_row row, const dv_span *gap) {
    return row.first == row.end || gap->start <= row.first->start || gap->end >= row.end[-1].end;
}

bool dv_holes_find(dv_holes *holes, const dv_spans *set, dv_error *error) {
    const dv_spans *gaps = &holes->gaps;
    if (!list_gaps(&holes->gaps, set, error) ||
        !dv_regions_label(&holes->regions, gaps, DV_TOUCH_CORNERS, error) ||
        !dv_resize(&holes->bounds, holes->regions.list.count, error)) {
        return false;
    }
    const dv_window open = {.rows = -1};
    memset(holes->bounds.items, 0, holes->bounds.count * sizeof *holes->bounds.items);
    for (int row = gaps->top; row < gaps->bottom; row++) {
        const dv_span_row above = dv_spans_row(set, row - 1);
        const dv_span_row below = dv_spans_row(set, row + 1);
        for (uint32_t i = gaps->row_starts.items[row]; i < gaps->row_starts.items[row + 1]; i++) {
            const dv_span *gap = &gaps->list.items[i];
            dv_window *bounds = &holes->bounds.items[holes->regions.of_span.items[i]];
            *bounds = bounds->rows < 0 || reaches_past(above, gap) || reaches_past(below, gap)
                          ? open
                          : dv_window_around(*bounds, (dv_window){gap->start, row, gap->end - gap->start, 1});
        }
    }
    return true;
}

void dv_holes_free(dv_holes *holes) {
    dv_spans_free(&holes->gaps);
    dv_regions_free(&holes->regions);
    free(holes->bounds.items);
    *holes = (dv_holes){0};
}
