#include "layer/grid.h"

#include "base/limits.h"
#include "base/memory.h"

bool dv_check_image_size(long long columns, long long rows, dv_error *error) {
    if (columns < 1 || rows < 1) {
        return dv_fail(error, "an image of %lld x %lld pixels is empty", columns, rows);
    }
    if (columns > DV_MAX_SIDE_PIXELS || rows > DV_MAX_SIDE_PIXELS || columns * rows > DV_MAX_LAYER_PIXELS) {
        return dv_fail(error, "%lld x %lld pixels are past the limit of %d a side and %lld a layer", columns,
                       rows, DV_MAX_SIDE_PIXELS, DV_MAX_LAYER_PIXELS);
    }
    return true;
}

dv_window dv_window_overlap(dv_window a, dv_window b) {
    const int left = dv_max_int(a.column, b.column);
    const int top = dv_max_int(a.row, b.row);
    const int columns = dv_min_int(a.column + a.columns, b.column + b.columns) - left;
    const int rows = dv_min_int(a.row + a.rows, b.row + b.rows) - top;
    return columns > 0 && rows > 0 ? (dv_window){left, top, columns, rows} : (dv_window){0};
}

dv_window dv_window_around(dv_window a, dv_window b) {
    if (a.columns == 0 || b.columns == 0) {
        return a.columns ? a : b;
    }
    const int left = dv_min_int(a.column, b.column);
    const int top = dv_min_int(a.row, b.row);
    return (dv_window){left, top, dv_max_int(a.column + a.columns, b.column + b.columns) - left,
                       dv_max_int(a.row + a.rows, b.row + b.rows) - top};
}
