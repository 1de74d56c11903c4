#include "layer/regions.h"

// The lower index becomes the root, so a root always comes first in reading order.
static void join_rows(int32_t *parents, const dv_spans *set, int row, int slack) {
    dv_span_row above = dv_spans_row(set, row - 1);
    dv_span_row below = dv_spans_row(set, row);
    while (above.first < above.end && below.first < below.end) {
        if (above.first->start < below.first->end + slack && below.first->start < above.first->end + slack) {
            const int32_t a = dv_find_root(parents, (int32_t)(above.first - set->list.items));
            const int32_t b = dv_find_root(parents, (int32_t)(below.first - set->list.items));
            parents[dv_max_int(a, b)] = dv_min_int(a, b);
        }
        if (above.first->end < below.first->end) {
            above.first++;
        } else {
            below.first++;
        }
    }
}

bool dv_regions_label(dv_regions *regions, const dv_spans *set, dv_touch touch, dv_error *error) {
    regions->list.count = 0;
    if (!dv_resize(&regions->of_span, set->list.count, error)) {
        return false;
    }
    int32_t *labels = regions->of_span.items;
    for (size_t i = 0; i < set->list.count; i++) {
        labels[i] = (int32_t)i;
    }
    for (int row = set->top + 1; row < set->bottom; row++) {
        join_rows(labels, set, row, (int)touch);
    }
    // Parents turn into region numbers in place: every parent comes before its children.
    for (int row = set->top; row < set->bottom; row++) {
        for (uint32_t i = set->row_starts.items[row]; i < set->row_starts.items[row + 1]; i++) {
            if (labels[i] != (int32_t)i) {
                labels[i] = labels[labels[i]];
            } else if (dv_push(&regions->list, error,
                               (dv_pixel_region){.bounds = {set->list.items[i].start, row, 0, 0}})) {
                labels[i] = (int32_t)regions->list.count - 1;
            } else {
                return false;
            }
            const dv_span span = set->list.items[i];
            dv_pixel_region *region = &regions->list.items[labels[i]];
            const int length = span.end - span.start;
            region->area += length;
            if (length > region->longest_span) {
                *region =
                    (dv_pixel_region){region->area, span.start + length / 2, row, length, 1, region->bounds};
            } else if (length == region->longest_span && span.start + length / 2 == region->column &&
                       row == region->row + region->stack_rows / 2 + 1) {
                region->row += region->stack_rows++ % 2 == 0;
            }
            dv_window *bounds = &region->bounds;
            const int right = dv_max_int(bounds->column + bounds->columns, span.end);
            bounds->column = dv_min_int(bounds->column, span.start);
            bounds->columns = right - bounds->column;
            bounds->rows = row + 1 - bounds->row;
        }
    }
    return true;
}

void dv_regions_free(dv_regions *regions) {
    free(regions->list.items);
    free(regions->of_span.items);
    *regions = (dv_regions){0};
}
