// The predicted part, and the light that made it.
#pragma once

#include "dryvat/result.h"

typedef struct dv_point {
    double x_mm, y_mm, z_mm;
} dv_point;

typedef enum dv_field {
    DV_FIELD_MASK,     // the design's gray, 0 to 255
    DV_FIELD_EXPOSURE, // mJ/cm2 that the layer's own exposures bring to its surface
    DV_FIELD_DOSE,     // mJ/cm2, from all layers
    DV_FIELD_SOLID,    // 1 or 0
    DV_FIELD_PRESSURE, // kPa of suction under the layer as the gap opens
    DV_FIELD_STARVED,  // 1 where resin does not arrive in time
} dv_field;

// Sample (column, row) lies at origin + column * column_step + row * row_step. The columns lie at one
// height, and the rows either at one height or straight above each other: a layer, or a vertical section.
typedef struct dv_plane {
    dv_point origin, column_step, row_step;
    int columns, rows;
} dv_plane;

static inline dv_point dv_plane_point(const dv_plane *plane, int column, int row) {
    const dv_point across = plane->column_step;
    const dv_point down = plane->row_step;
    return (dv_point){plane->origin.x_mm + column * across.x_mm + row * down.x_mm,
                      plane->origin.y_mm + column * across.y_mm + row * down.y_mm,
                      plane->origin.z_mm + column * across.z_mm + row * down.z_mm};
}

// A probe, for one thread. It keeps the images that it last used. The result must outlive it.
typedef struct dv_part dv_part;

DV_API dv_part *dv_part_open(const dv_result *result, dv_error *error);
DV_API void dv_part_close(dv_part *part);

// Each value is computed at its exact place, between pixels and within layers too. `values` takes them row
// by row. A layer holds its upper face.
DV_API bool dv_part_sample(dv_part *part, dv_field field, const dv_plane *plane, float *values,
                           dv_error *error);

// One sample at the centre of each pixel of a window.
DV_API dv_plane dv_plane_of_window(const dv_grid *grid, dv_window window, double z_mm);

// The pixels that any layer lights.
DV_API dv_window dv_result_bounds(const dv_result *result);

typedef struct dv_region {
    dv_point least, most;
} dv_region;

// Around the design and all the light that fell, from the plate to the last layer.
DV_API dv_region dv_result_extent(const dv_result *result);

typedef struct dv_interval {
    double start_mm, end_mm;
} dv_interval;

// The caliper: where a line is solid, as distances from its start. Free the intervals with free().
DV_API bool dv_part_measure(dv_part *part, dv_point from, dv_point to, dv_interval **solid, size_t *count,
                            dv_error *error);
