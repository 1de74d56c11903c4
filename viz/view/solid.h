// The predicted part in coarse voxels, made in the background, for the 3D page and the side view.
#pragma once

#include "view/surface.h"
#include "view/task.h"

typedef struct vz_volume {
    dv_point origin, size_mm;
    double step_mm;
    bool has_starved;
    vz_surface surface;
    cairo_surface_t *outline; // its shadow along Y, with Z running down
} vz_volume;

typedef struct vz_orbit {
    double turn_deg, tip_deg, zoom;
} vz_orbit;

static inline vz_orbit vz_orbit_start(void) {
    return (vz_orbit){30, 26, 1};
}

// Starts zeroed, and serves one result until it is reset.
typedef struct vz_solid {
    vz_task task;
    const dv_result *result;
    int threads;
    vz_volume volume;
    bool failed;
    // The 3D page's last picture, and what it was made from.
    cairo_surface_t *image;
    vz_orbit orbit;
    int layer, samples;
} vz_solid;

// Starts the work at the first call. NULL until it is done, and if it failed.
const vz_volume *vz_solid_volume(vz_solid *solid, const dv_result *result, int threads);
void vz_solid_reset(vz_solid *solid);

void vz_volume_paint_outline(const vz_volume *volume, const vz_canvas *canvas, vz_rect rect, bool z_is_up,
                             vz_colour colour);
