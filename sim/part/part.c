// Layers and sections of the predicted part.
#include "part/part.h"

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

static double row_z_mm(const dv_plane *plane, int row) {
    return plane->origin.z_mm + row * plane->row_step.z_mm;
}

static float *row_values(const dv_plane *plane, float *values, int row) {
    return values + (size_t)row * (size_t)plane->columns;
}

static bool add_designs(dv_part *part, int level, dv_line line, float *grays, dv_error *error) {
    const dv_lighting *lighting = part->light.lighting;
    const dv_level *own = &lighting->levels.items[level];
    for (int i = 0; i < own->layer_count; i++) {
        const int design = lighting->layers.items[own->first_layer + i].design;
        const dv_mask *mask = design < 0 ? NULL : dv_light_probe_mask(&part->light, design, error);
        if (design >= 0 && !mask) {
            return false;
        }
        for (int at = 0; mask && at < line.count; at++) {
            const double column = line.column + at * line.column_step;
            const double row = line.row + at * line.row_step;
            const bool inside = column >= 0 && column < mask->columns && row >= 0 && row < mask->rows;
            const float gray = inside ? dv_mask_gray(mask, (int)column, (int)row) : 0;
            grays[at] = gray > grays[at] ? gray : grays[at];
        }
    }
    return true;
}

// The fields that a level has on its own.
static bool sample_levels(dv_part *part, dv_field field, const dv_plane *plane, float *values,
                          dv_error *error) {
    const dv_lighting *lighting = part->light.lighting;
    for (int row = 0; row < plane->rows; row++) {
        const int level = dv_lighting_level_at(lighting, row_z_mm(plane, row));
        const dv_line line = dv_plane_line(plane, &lighting->stack->grid, row);
        float *out = row_values(plane, values, row);
        if (level >= 0 &&
            !(field == DV_FIELD_MASK ? add_designs(part, level, line, out, error)
                                     : dv_light_probe_add(&part->light, level, 1, line, out, error))) {
            return false;
        }
    }
    return true;
}

static bool sample_layer_dose(dv_part *part, const dv_plane *plane, float *values, dv_error *error) {
    const dv_lighting *lighting = part->light.lighting;
    const int own = dv_lighting_level_at(lighting, plane->origin.z_mm);
    for (int level = own < 0 ? -2 : dv_lighting_last_reaching(lighting, own); level >= own; level--) {
        const double weight = dv_cure_transmission(
            lighting->resin, 1000 * (lighting->levels.items[level].z_mm - plane->origin.z_mm));
        for (int row = 0; row < plane->rows; row++) {
            if (!dv_light_probe_add(&part->light, level, weight,
                                    dv_plane_line(plane, &lighting->stack->grid, row),
                                    row_values(plane, values, row), error)) {
                return false;
            }
        }
    }
    return true;
}

// From the top down, carrying the dose at the top of each level to the next.
static bool sample_section_dose(dv_part *part, const dv_plane *plane, float *values, dv_error *error) {
    const dv_lighting *lighting = part->light.lighting;
    const dv_level *levels = lighting->levels.items;
    const dv_line line = dv_plane_line(plane, &lighting->stack->grid, 0);
    float *carried = dv_alloc((size_t)plane->columns, sizeof *carried, error);
    bool done = carried != NULL;
    int level = (int)lighting->levels.count; // that `carried` is of
    for (int downward = 0; done && downward < plane->rows; downward++) {
        const int row = plane->row_step.z_mm < 0 ? downward : plane->rows - 1 - downward;
        const int own = dv_lighting_level_at(lighting, row_z_mm(plane, row));
        while (done && own >= 0 && level > own) {
            const int next = dv_min_int(level - 1, dv_lighting_last_reaching(lighting, own));
            const double step_um =
                level < (int)lighting->levels.count ? 1000 * (levels[level].z_mm - levels[next].z_mm) : 0;
            const float kept = (float)dv_cure_transmission(lighting->resin, step_um);
            for (int i = 0; i < plane->columns; i++) {
                carried[i] = carried[i] > 1e-20F ? carried[i] * kept : 0;
            }
            level = next;
            done = dv_light_probe_add(&part->light, level, 1, line, carried, error);
        }
        const float kept = own < 0 ? 0
                                   : (float)dv_cure_transmission(
                                         lighting->resin, 1000 * (levels[own].z_mm - row_z_mm(plane, row)));
        for (int i = 0; i < plane->columns; i++) {
            row_values(plane, values, row)[i] = kept * carried[i];
        }
    }
    free(carried);
    return done;
}

static void doses_to_solid(const dv_part *part, float *values, size_t count) {
    const float ec_mj_cm2 = (float)part->light.lighting->resin.ec_mj_cm2;
    for (size_t i = 0; i < count; i++) {
        values[i] = values[i] >= ec_mj_cm2;
    }
}

bool dv_part_solid_at(dv_part *part, const dv_point *points, size_t count, float *solid, dv_error *error) {
    if (!dv_light_probe_doses(&part->light, points, count, solid, error)) {
        return false;
    }
    doses_to_solid(part, solid, count);
    return !part->result->fillets || dv_fillets_fill_points(part, points, count, solid, error);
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
    if (!(is_layer ? sample_layer_dose(part, plane, values, error)
                   : sample_section_dose(part, plane, values, error))) {
        return false;
    }
    if (field == DV_FIELD_SOLID) {
        doses_to_solid(part, values, count);
    }
    return field != DV_FIELD_SOLID || !part->result->fillets ||
           dv_fillets_fill_plane(part, plane, values, error);
}
