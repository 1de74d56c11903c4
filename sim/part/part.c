// Layers and sections of the predicted part.
#include "part/part.h"

#include "part/descent.h"

#include <math.h>
#include <string.h>

dv_part *dv_part_open(const dv_result *result, dv_error *error) {
    dv_part *part = dv_alloc(1, sizeof *part, error);
    if (part) {
        part->result = result;
        part->light.lighting = &result->lighting;
    }
    return part;
}

void dv_part_close(dv_part *part) {
    if (part) {
        dv_light_probe_free(&part->light);
        dv_flow_probe_free(part->flow);
        free(part);
    }
}

dv_plane dv_plane_of_window(const dv_grid *grid, dv_window window, double z_mm) {
    return (dv_plane){{dv_grid_x_mm(grid, window.column + 0.5), dv_grid_y_mm(grid, window.row + 0.5), z_mm},
                      {grid->pixel_x_mm, 0, 0},
                      {0, -grid->pixel_y_mm, 0},
                      window.columns,
                      window.rows};
}

dv_window dv_result_bounds(const dv_result *result) {
    dv_window bounds = {0};
    for (int i = 0; i < result->stack->count; i++) {
        bounds = dv_window_around(bounds, result->stack->shapes[i].bounds);
    }
    return bounds;
}

bool dv_result_is_starved(const dv_result *result) {
    bool starved = false;
    for (size_t i = 0; i < result->timeline.layers.count; i++) {
        starved = starved || result->timeline.layers.items[i].starved_area_mm2 > 0;
    }
    return starved;
}

static void widen(dv_region *region, const dv_grid *grid, double column, double row) {
    region->least.x_mm = fmin(region->least.x_mm, dv_grid_x_mm(grid, column));
    region->least.y_mm = fmin(region->least.y_mm, dv_grid_y_mm(grid, row));
    region->most.x_mm = fmax(region->most.x_mm, dv_grid_x_mm(grid, column));
    region->most.y_mm = fmax(region->most.y_mm, dv_grid_y_mm(grid, row));
}

dv_region dv_result_extent(const dv_result *result) {
    const dv_lighting *lighting = &result->lighting;
    const dv_grid *grid = &result->stack->grid;
    const dv_window lit = dv_result_bounds(result);
    const dv_window designed = lit.columns > 0 ? lit : (dv_window){0, 0, grid->columns, grid->rows};
    const size_t levels = lighting->levels.count;
    dv_region region = {{INFINITY, INFINITY, 0},
                        {-INFINITY, -INFINITY, levels > 0 ? lighting->levels.items[levels - 1].z_mm : 0}};
    widen(&region, grid, designed.column, designed.row);
    widen(&region, grid, designed.column + designed.columns, designed.row + designed.rows);
    for (size_t i = 0; i < lighting->stamps.count; i++) {
        const dv_stamp *stamp = &lighting->stamps.items[i];
        const dv_window window = stamp->window;
        const double reach_x = dv_blur_reach(stamp->x.blur);
        const double reach_y = dv_blur_reach(stamp->y.blur);
        widen(&region, grid, dv_placement_landing(&stamp->x, window.column - reach_x),
              dv_placement_landing(&stamp->y, window.row - reach_y));
        widen(&region, grid, dv_placement_landing(&stamp->x, window.column + window.columns + reach_x),
              dv_placement_landing(&stamp->y, window.row + window.rows + reach_y));
    }
    return region;
}

static float *row_values(const dv_plane *plane, float *values, int row) {
    return values + (size_t)row * (size_t)plane->columns;
}

bool dv_part_add_image(dv_part *part, int image, const dv_plane *plane, float *grays, dv_error *error) {
    const dv_grid *grid = &part->result->stack->grid;
    const dv_mask *mask = dv_light_probe_mask(&part->light, image, error);
    const double column_step = plane->column_step.x_mm / grid->pixel_x_mm;
    const double row_step = -plane->column_step.y_mm / grid->pixel_y_mm;
    for (int line = 0; mask && line < plane->rows; line++) {
        const dv_point start = dv_plane_point(plane, 0, line);
        const double first_column = dv_grid_column(grid, start.x_mm);
        const double first_row = dv_grid_row(grid, start.y_mm);
        const dv_run *run = NULL;
        for (int at = 0; at < plane->columns; at++, grays++) {
            const double column = first_column + at * column_step;
            const double row = first_row + at * row_step;
            if (!(column >= 0 && column < mask->columns && row >= 0 && row < mask->rows)) {
                continue;
            }
            const dv_run *end = dv_mask_row_end(mask, (int)row);
            if (!run || row_step != 0 || column_step < 0 || (run < end && run->end <= column)) {
                run = dv_mask_seek(mask, (int)row, (int)column);
            }
            if (run < end && run->start <= column && run->gray > *grays) {
                *grays = run->gray;
            }
        }
    }
    return mask != NULL;
}

static bool add_designs(dv_part *part, int level, const dv_plane *plane, float *grays, dv_error *error) {
    const dv_lighting *lighting = part->light.lighting;
    const dv_level *own = &lighting->levels.items[level];
    bool done = true;
    for (int i = 0; done && i < own->layer_count; i++) {
        const int design = lighting->layers.items[own->first_layer + i].design;
        done = design < 0 || dv_part_add_image(part, design, plane, grays, error);
    }
    return done;
}

// The places of a layer, or of one row of a section.
static dv_plane at_one_height(const dv_plane *plane) {
    dv_plane flat = *plane;
    flat.rows = plane->row_step.z_mm == 0 ? plane->rows : 1;
    return flat;
}

// The fields that a level has on its own.
static bool sample_levels(dv_part *part, dv_field field, const dv_plane *plane, float *values,
                          dv_error *error) {
    const dv_plane flat = at_one_height(plane);
    bool done = true;
    for (int row = 0, before = -1; done && row < plane->rows; row += flat.rows) {
        const int level = dv_lighting_level_at(part->light.lighting, dv_plane_point(plane, 0, row).z_mm);
        float *out = row_values(plane, values, row);
        if (level >= 0 && level == before) {
            memcpy(out, out - plane->columns, (size_t)plane->columns * sizeof *out);
        } else if (level >= 0) {
            done = field == DV_FIELD_MASK ? add_designs(part, level, &flat, out, error)
                                          : dv_light_probe_add(&part->light, level, level, &flat, out, error);
        }
        before = level;
    }
    return done;
}

static bool sample_dose(dv_part *part, const dv_plane *plane, float *values, dv_error *error) {
    const dv_plane flat = at_one_height(plane);
    dv_descent descent = {flat, values, (int)part->light.lighting->levels.count};
    if (flat.rows == plane->rows) {
        return dv_descent_doses(&descent, &part->light, plane->origin.z_mm, values, error);
    }
    bool done = dv_descent_begin(&descent, &part->light, &flat, error);
    for (int downward = 0; done && downward < plane->rows; downward++) {
        const int row = plane->row_step.z_mm <= 0 ? downward : plane->rows - 1 - downward;
        done = dv_descent_doses(&descent, &part->light, dv_plane_point(plane, 0, row).z_mm,
                                row_values(plane, values, row), error);
    }
    free(descent.carried_mj_cm2);
    return done;
}

static void doses_to_solid(const dv_part *part, float *values, size_t count) {
    const float ec_mj_cm2 = (float)part->light.lighting->resin.ec_mj_cm2;
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        values[i] = values[i] >= ec_mj_cm2 ? 1.0F : 0.0F;
    }
}

bool dv_part_solid_at(dv_part *part, const dv_point *points, size_t count, float *solid, dv_error *error) {
    if (!dv_light_probe_doses(&part->light, points, count, solid, error)) {
        return false;
    }
    doses_to_solid(part, solid, count);
    return !part->result->fillets || dv_fillets_fill_points(part, points, count, solid, error);
}

bool dv_part_solidify(dv_part *part, const dv_plane *plane, float *values, dv_error *error) {
    doses_to_solid(part, values, (size_t)plane->columns * (size_t)plane->rows);
    return !part->result->fillets || dv_fillets_fill_plane(part, plane, values, error);
}

static bool is_finite(dv_point point) {
    return isfinite(point.x_mm + point.y_mm + point.z_mm);
}

bool dv_part_sample(dv_part *part, dv_field field, const dv_plane *plane, float *values, dv_error *error) {
    const bool is_layer = plane->row_step.z_mm == 0;
    if (plane->columns < 1 || plane->rows < 1 || plane->column_step.z_mm != 0 || !is_finite(plane->origin) ||
        !is_finite(plane->column_step) || !is_finite(plane->row_step) ||
        !(is_layer || (plane->row_step.x_mm == 0 && plane->row_step.y_mm == 0))) {
        return dv_fail(error, "the plane is neither a layer nor a vertical section");
    }
    const size_t count = (size_t)plane->columns * (size_t)plane->rows;
    memset(values, 0, count * sizeof *values);
    if (field == DV_FIELD_MASK || field == DV_FIELD_EXPOSURE) {
        return sample_levels(part, field, plane, values, error);
    }
    if (field == DV_FIELD_PRESSURE || field == DV_FIELD_STARVED) {
        return dv_flow_sample(part, field, plane, values, error);
    }
    return sample_dose(part, plane, values, error) &&
           (field != DV_FIELD_SOLID || dv_part_solidify(part, plane, values, error));
}
