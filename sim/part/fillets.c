// Which places lie in a fillet.
#include "part/part.h"

#include <math.h>

// The floor's edge is blurred over a pixel, and the nodes must not cut the fillet short of it.
static const double FLOOR_SHARE_OF_EC = 0.5;

void dv_fillets_free(dv_fillets *fillets) {
    if (fillets) {
        for (size_t i = 0; i < fillets->list.count; i++) {
            free(fillets->list.items[i].nodes.items);
        }
        free(fillets->list.items);
        free(fillets);
    }
}

dv_interval dv_fillet_cured(const dv_result *result, const dv_fillet *fillet, dv_fillet_node node) {
    const dv_resin resin = result->lighting.resin;
    const double height_mm = fmin(node.height_mm, fillet->wall_mm);
    if (height_mm <= 0 || node.floor_dose_mj_cm2 < FLOOR_SHARE_OF_EC * resin.ec_mj_cm2) {
        return (dv_interval){0};
    }
    const double depth_mm = dv_cure_depth_um(resin, node.dose_mj_cm2) / 1000;
    return (dv_interval){fillet->floor_mm + fmax(height_mm - depth_mm, 0), fillet->floor_mm + height_mm};
}

// The first node at or after a pixel.
static const dv_fillet_node *seek(const dv_fillet *fillet, int column, int row) {
    const dv_fillet_node *low = fillet->nodes.items;
    for (const dv_fillet_node *high = low + fillet->nodes.count; low < high;) {
        const dv_fillet_node *middle = low + (high - low) / 2;
        if (middle->row < row || (middle->row == row && middle->column < column)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

// Linear between the four nodes around the place. Where one is missing, no light fell.
static dv_interval cured_at(const dv_result *result, const dv_fillet *fillet, dv_point place) {
    const double column = dv_grid_column(&result->stack->grid, place.x_mm) - 0.5;
    const double row = dv_grid_row(&result->stack->grid, place.y_mm) - 0.5;
    const dv_window *window = &fillet->window;
    if (!(column > window->column - 1 && column < window->column + window->columns && row > window->row - 1 &&
          row < window->row + window->rows)) {
        return (dv_interval){0};
    }
    const int left = (int)floor(column);
    const dv_fillet_node *end = fillet->nodes.items + fillet->nodes.count;
    dv_fillet_node mixed = {0};
    float weights = 0;
    for (int own = (int)floor(row); own <= row + 1; own++) {
        for (const dv_fillet_node *node = seek(fillet, left, own);
             node < end && node->row == own && node->column <= left + 1; node++) {
            const float weight = (float)((1 - fabs(column - node->column)) * (1 - fabs(row - own)));
            weights += weight;
            mixed.height_mm += weight * node->height_mm;
            mixed.dose_mj_cm2 += weight * node->dose_mj_cm2;
            mixed.floor_dose_mj_cm2 += weight * node->floor_dose_mj_cm2;
        }
    }
    mixed.height_mm = weights > 0 ? mixed.height_mm / weights : 0;
    return dv_fillet_cured(result, fillet, mixed);
}

static bool holds(dv_interval cured, double z_mm) {
    return cured.end_mm > cured.start_mm && z_mm >= cured.start_mm && z_mm <= cured.end_mm;
}

static bool spans(const dv_fillet *fillet, double lowest_mm, double highest_mm) {
    return highest_mm >= fillet->floor_mm && lowest_mm <= fillet->floor_mm + fillet->wall_mm;
}

static void fill_plane(const dv_result *result, const dv_fillet *fillet, const dv_plane *plane,
                       float *solid) {
    const bool is_layer = plane->row_step.z_mm == 0;
    for (int column = 0; column < plane->columns; column++) {
        dv_interval cured = cured_at(result, fillet, dv_plane_point(plane, column, 0));
        for (int row = 0; row < plane->rows && (is_layer || cured.end_mm > cured.start_mm); row++) {
            const dv_point point = dv_plane_point(plane, column, row);
            float *sample = &solid[(size_t)row * (size_t)plane->columns + (size_t)column];
            if (*sample == 0) {
                cured = is_layer ? cured_at(result, fillet, point) : cured;
                *sample = holds(cured, point.z_mm);
            }
        }
    }
}

bool dv_fillets_fill_plane(dv_part *part, const dv_plane *plane, float *solid, dv_error *error) {
    (void)error;
    const dv_fillets *fillets = part->result->fillets;
    const double last_mm = dv_plane_point(plane, 0, plane->rows - 1).z_mm;
    for (size_t i = 0; i < fillets->list.count; i++) {
        if (spans(&fillets->list.items[i], fmin(plane->origin.z_mm, last_mm),
                  fmax(plane->origin.z_mm, last_mm))) {
            fill_plane(part->result, &fillets->list.items[i], plane, solid);
        }
    }
    return true;
}

bool dv_fillets_fill_points(dv_part *part, const dv_point *points, size_t count, float *solid,
                            dv_error *error) {
    (void)error;
    const dv_fillets *fillets = part->result->fillets;
    for (size_t i = 0; i < fillets->list.count; i++) {
        const dv_fillet *fillet = &fillets->list.items[i];
        for (size_t at = 0; at < count; at++) {
            if (solid[at] == 0 && spans(fillet, points[at].z_mm, points[at].z_mm)) {
                solid[at] = holds(cured_at(part->result, fillet, points[at]), points[at].z_mm);
            }
        }
    }
    return true;
}
