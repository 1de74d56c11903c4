#include "part/light_probe.h"

#include <math.h>
#include <string.h>

void dv_light_probe_free(dv_light_probe *probe) {
    for (size_t i = 0; i < DV_COUNT(probe->images); i++) {
        dv_image_free(&probe->images[i]);
    }
    free(probe->unmapped.items);
}

const dv_mask *dv_light_probe_mask(dv_light_probe *probe, int image, dv_error *error) {
    const dv_stack *stack = probe->lighting->stack;
    dv_image *held = &probe->images[(size_t)stack->shapes[image].store_id % DV_COUNT(probe->images)];
    return dv_stack_load(stack, image, held, error) ? &held->mask : NULL;
}

dv_line dv_plane_line(const dv_plane *plane, const dv_grid *grid, int row) {
    return (dv_line){dv_grid_column(grid, plane->origin.x_mm + row * plane->row_step.x_mm),
                     dv_grid_row(grid, plane->origin.y_mm + row * plane->row_step.y_mm),
                     plane->column_step.x_mm / grid->pixel_x_mm, -plane->column_step.y_mm / grid->pixel_y_mm,
                     plane->columns};
}

// How many of the line's places, which run to the right, lie left of a column.
static int count_before(const dv_line *line, double column) {
    return (int)fmin(fmax(ceil((column - line->column) / line->column_step), 0), line->count);
}

static void add_run(const dv_line *line, dv_blur blur, int start, int end, float dose, float *doses) {
    const double reach = dv_blur_reach(blur);
    const int last = count_before(line, end + reach);
    const int flat_start = count_before(line, start + reach);
    const int flat_end = count_before(line, end - reach);
    for (int i = count_before(line, start - reach); i < last; i++) {
        if (i >= flat_start && i < flat_end) {
            doses[i] += dose;
        } else {
            const double column = line->column + i * line->column_step;
            doses[i] += dose * (float)(dv_blur_edge(blur, column - start) - dv_blur_edge(blur, column - end));
        }
    }
}

// The line runs to the right, in the stamp's own pixels.
static void add_rows(const dv_lighting *lighting, const dv_stamp *stamp, const dv_mask *mask,
                     const dv_line *line, double dose, float *doses) {
    const dv_window *window = &stamp->window;
    const double reach_x = dv_blur_reach(stamp->x.blur);
    const double reach_y = dv_blur_reach(stamp->y.blur);
    const double left = fmax(floor(line->column - reach_x), window->column);
    const double right = fmin(floor(line->column + (line->count - 1) * line->column_step + reach_x) + 1,
                              window->column + window->columns);
    const double top = fmax(floor(line->row - reach_y), window->row);
    const double bottom = fmin(floor(line->row + reach_y) + 1, window->row + window->rows);
    if (!(left < right && top < bottom)) {
        return;
    }
    for (int row = (int)top; row < (int)bottom; row++) {
        const double share =
            dv_blur_edge(stamp->y.blur, line->row - row) - dv_blur_edge(stamp->y.blur, line->row - row - 1);
        const dv_run *end = dv_mask_row_end(mask, row);
        for (const dv_run *run = dv_mask_seek(mask, row, (int)left); run < end && run->start < right; run++) {
            add_run(line, stamp->x.blur, dv_max_int(run->start, window->column),
                    dv_min_int(run->end, window->column + window->columns),
                    (float)(dose * share * lighting->optics->response[run->gray]), doses);
        }
    }
}

static bool add_stamp(dv_light_probe *probe, const dv_stamp *stamp, const dv_mask *mask, double weight,
                      dv_line line, float *doses, dv_error *error) {
    const dv_line own = {dv_placement_source(&stamp->x, line.column),
                         dv_placement_source(&stamp->y, line.row), line.column_step / stamp->x.scale, 0,
                         line.count};
    const dv_lighting *lighting = probe->lighting;
    if (lighting->optics->map.cells.count == 0) {
        add_rows(lighting, stamp, mask, &own, weight * stamp->dose_mj_cm2, doses);
        return true;
    }
    if (!dv_resize(&probe->unmapped, line.count, error)) {
        return false;
    }
    float *unmapped = memset(probe->unmapped.items, 0, (size_t)line.count * sizeof(float));
    add_rows(lighting, stamp, mask, &own, weight * stamp->dose_mj_cm2, unmapped);
    for (int i = 0; i < line.count; i++) {
        doses[i] += unmapped[i] > 0 ? unmapped[i] * dv_stamp_gain(lighting, stamp,
                                                                  own.column + i * own.column_step, own.row)
                                    : 0;
    }
    return true;
}

bool dv_light_probe_add(dv_light_probe *probe, int level, double weight, dv_line line, float *doses_mj_cm2,
                        dv_error *error) {
    const dv_level *own = &probe->lighting->levels.items[level];
    const bool along_row = line.row_step == 0 && line.column_step > 0;
    for (int i = 0; i < own->stamp_count; i++) {
        const dv_stamp *stamp = &probe->lighting->stamps.items[own->first_stamp + i];
        const dv_mask *mask = dv_light_probe_mask(probe, stamp->image, error);
        bool done = mask && (!along_row || add_stamp(probe, stamp, mask, weight, line, doses_mj_cm2, error));
        for (int at = 0; done && !along_row && at < line.count; at++) {
            const dv_line point = {line.column + at * line.column_step, line.row + at * line.row_step, 1, 0,
                                   1};
            done = add_stamp(probe, stamp, mask, weight, point, doses_mj_cm2 + at, error);
        }
        if (!done) {
            return false;
        }
    }
    return true;
}

// Level by level, so that each image is loaded once.
bool dv_light_probe_doses(dv_light_probe *probe, const dv_point *points, size_t count, float *doses_mj_cm2,
                          dv_error *error) {
    const dv_lighting *lighting = probe->lighting;
    const dv_grid *grid = &lighting->stack->grid;
    const bool rises = count > 0 && points[0].z_mm <= points[count - 1].z_mm;
    memset(doses_mj_cm2, 0, count * sizeof *doses_mj_cm2);
    size_t lowest = 0; // of the points that this level still reaches, counted upward
    for (int level = 0; level < (int)lighting->levels.count; level++) {
        for (size_t upward = lowest; upward < count; upward++) {
            const size_t at = rises ? upward : count - 1 - upward;
            const double depth_mm = lighting->levels.items[level].z_mm - points[at].z_mm;
            if (depth_mm < -1e-9) {
                break;
            }
            const int own = dv_lighting_level_at(lighting, points[at].z_mm);
            const dv_line point = {dv_grid_column(grid, points[at].x_mm), dv_grid_row(grid, points[at].y_mm),
                                   1, 0, 1};
            if (own < 0 || dv_lighting_last_reaching(lighting, own) < level) {
                lowest = upward + 1;
            } else if (!dv_light_probe_add(probe, level,
                                           dv_cure_transmission(lighting->resin, 1000 * depth_mm), point,
                                           doses_mj_cm2 + at, error)) {
                return false;
            }
        }
    }
    return true;
}
