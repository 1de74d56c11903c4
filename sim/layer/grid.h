// Where a job's pixels lie. Row 0 is the top of the image, so Y falls as the row rises.
#pragma once

#include "dryvat/grid.h"

// Refuses a size past the limits.
bool dv_check_image_size(long long columns, long long rows, dv_error *error);

static inline double dv_grid_pixel_area_mm2(const dv_grid *grid) {
    return grid->pixel_x_mm * grid->pixel_y_mm;
}
