#include "layer/resample.h"

#include <math.h>

// A row's gray changes by `change` from `column` on.
typedef struct step {
    int column;
    double change;
} step;
typedef DV_ARRAY(step) steps;

static int compare_steps(const void *a, const void *b) {
    return ((const step *)a)->column - ((const step *)b)->column;
}

// An edge inside a pixel changes that pixel by its share, and the next by the rest.
static bool add_edge(steps *row, double column, double change, dv_error *error) {
    const double whole = floor(column);
    return dv_push(row, error, (step){(int)whole, change * (1 - (column - whole))}) &&
           dv_push(row, error, (step){(int)whole + 1, change * (column - whole)});
}

static bool put_steps(dv_mask *out, const steps *row, dv_error *error) {
    if (row->count > 0) {
        qsort(row->items, row->count, sizeof *row->items, compare_steps);
    }
    double gray = 0;
    int written = 0;
    for (size_t i = 0; i < row->count; i++) {
        const int column = dv_min_int(row->items[i].column, out->columns);
        if (!dv_mask_put(out, (uint8_t)dv_clamp_int((int)(gray + 0.500001), 0, 255), column - written,
                         error)) {
            return false;
        }
        written = column;
        gray += row->items[i].change;
    }
    return dv_mask_put(out, 0, out->columns - written, error);
}

bool dv_mask_resample(dv_mask *out, const dv_grid *out_grid, const dv_mask *mask, const dv_grid *grid,
                      dv_error *error) {
    const double stretch = grid->pixel_x_mm / out_grid->pixel_x_mm;
    const double rows_each = out_grid->pixel_y_mm / grid->pixel_y_mm;
    steps row = {0};
    bool done = dv_mask_begin(out, out_grid->columns, out_grid->rows, error);
    for (int out_row = 0; done && out_row < out->rows; out_row++) {
        const double top = mask->rows - (out->rows - out_row) * rows_each;
        row.count = 0;
        for (int from = (int)fmax(floor(top), 0); done && from < mask->rows && from < top + rows_each;
             from++) {
            const double share = (fmin(from + 1, top + rows_each) - fmax(from, top)) / rows_each;
            for (const dv_run *run = dv_mask_row(mask, from); done && run < dv_mask_row_end(mask, from);
                 run++) {
                done = add_edge(&row, run->start * stretch, share * run->gray, error) &&
                       add_edge(&row, run->end * stretch, -share * run->gray, error);
            }
        }
        done = done && put_steps(out, &row, error);
    }
    free(row.items);
    return done;
}

// The gray at a column, and where it next changes if that is before `*end`.
static uint8_t gray_from(const dv_run **run, const dv_run *last, int column, int *end) {
    *run += *run < last && (*run)->end <= column;
    if (*run == last) {
        return 0;
    }
    const bool inside = (*run)->start <= column;
    *end = dv_min_int(*end, inside ? (*run)->end : (*run)->start);
    return inside ? (*run)->gray : 0;
}

bool dv_mask_brighter(dv_mask *out, const dv_mask *a, const dv_mask *b, dv_error *error) {
    bool done = dv_mask_begin(out, a->columns, a->rows, error);
    for (int row = 0; done && row < a->rows; row++) {
        const dv_run *in_a = dv_mask_row(a, row);
        const dv_run *in_b = dv_mask_row(b, row);
        for (int column = 0, end = 0; done && column < a->columns; column = end) {
            end = a->columns;
            const uint8_t gray_a = gray_from(&in_a, dv_mask_row_end(a, row), column, &end);
            const uint8_t gray_b = gray_from(&in_b, dv_mask_row_end(b, row), column, &end);
            done = dv_mask_put(out, gray_a > gray_b ? gray_a : gray_b, end - column, error);
        }
    }
    return done;
}
