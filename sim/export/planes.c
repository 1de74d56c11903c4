// Where the samples of a picture lie.
#include "dryvat/export.h"
#include "layer/grid.h"

#include <math.h>

// A section's default step keeps within these.
static const double HANDY_SIDE_PIXELS = 12000, HANDY_PIXELS = 1.6e7;
enum { STEPS_A_LAYER = 8, STEPS_A_PIXEL = 2 };

static bool count_steps(dv_plane *plane, double across, double down, dv_error *error) {
    if (!(across > 0 && down > 0)) {
        return dv_fail(error, "the picture would be empty: its region has no width or no height");
    }
    const long long columns = (long long)fmin(fmax(ceil(across - 1e-6), 1), 1e15);
    const long long rows = (long long)fmin(fmax(ceil(down - 1e-6), 1), 1e15);
    if (!dv_check_image_size(columns, rows, error)) {
        return dv_fail_in(error, "choose a smaller region or a longer step");
    }
    plane->columns = (int)columns;
    plane->rows = (int)rows;
    return true;
}

bool dv_plane_of_layer(const dv_result *result, double z_mm, const dv_region *region, double step_mm,
                       dv_plane *plane, dv_error *error) {
    const dv_grid *grid = dv_result_grid(result);
    double left = region ? dv_grid_column(grid, region->least.x_mm) : 0;
    double top = region ? dv_grid_row(grid, region->most.y_mm) : 0;
    const double right = region ? dv_grid_column(grid, region->most.x_mm) : grid->columns;
    const double bottom = region ? dv_grid_row(grid, region->least.y_mm) : grid->rows;
    if (!(step_mm > 0)) {
        left = floor(left + 1e-6);
        top = floor(top + 1e-6);
    }
    const double step_x_mm = step_mm > 0 ? step_mm : grid->pixel_x_mm;
    const double step_y_mm = step_mm > 0 ? step_mm : grid->pixel_y_mm;
    *plane = (dv_plane){
        .origin = {dv_grid_x_mm(grid, left) + step_x_mm / 2, dv_grid_y_mm(grid, top) - step_y_mm / 2, z_mm},
        .column_step = {step_x_mm, 0, 0},
        .row_step = {0, -step_y_mm, 0}};
    return count_steps(plane, (right - left) * grid->pixel_x_mm / step_x_mm,
                       (bottom - top) * grid->pixel_y_mm / step_y_mm, error);
}

// A whole share or multiple of the layer, so that all stair steps look alike.
static double usual_step_mm(const dv_result *result, double width_mm, double height_mm) {
    const dv_job_info *job = &dv_result_summary(result)->job;
    const dv_grid *grid = dv_result_grid(result);
    const double pixel_mm = fmin(grid->pixel_x_mm, grid->pixel_y_mm);
    const double layer_mm = job->height_mm > 0 ? job->height_mm / job->layers : pixel_mm;
    const double handy_mm =
        fmax(fmax(width_mm, height_mm) / HANDY_SIDE_PIXELS, sqrt(width_mm * height_mm / HANDY_PIXELS));
    const double steps = fmin(fmax(STEPS_A_LAYER, ceil(STEPS_A_PIXEL * layer_mm / pixel_mm - 1e-6)),
                              floor(layer_mm / handy_mm));
    return dv_tidy(steps >= 1 ? layer_mm / steps : layer_mm * ceil(handy_mm / layer_mm));
}

bool dv_plane_of_section(const dv_result *result, dv_point from, dv_point to, double step_mm, dv_plane *plane,
                         dv_error *error) {
    const double width_mm = hypot(to.x_mm - from.x_mm, to.y_mm - from.y_mm);
    const double height_mm = to.z_mm - from.z_mm;
    step_mm = step_mm > 0 ? step_mm : usual_step_mm(result, width_mm, height_mm);
    if (!count_steps(plane, width_mm / step_mm, height_mm / step_mm, error)) {
        return false;
    }
    const dv_point across = {(to.x_mm - from.x_mm) / width_mm * step_mm,
                             (to.y_mm - from.y_mm) / width_mm * step_mm, 0};
    plane->origin = (dv_point){from.x_mm + across.x_mm / 2, from.y_mm + across.y_mm / 2,
                               from.z_mm + (plane->rows - 0.5) * step_mm};
    plane->column_step = across;
    plane->row_step = (dv_point){0, 0, -step_mm};
    return true;
}
