// The design's surface, finer than its layers: over each pixel, the stretches that are solid.
#pragma once

#include "plan/plan.h"

#include <math.h>

typedef enum dv_side { DV_UNDERSIDE, DV_TOPSIDE, DV_SIDE_COUNT } dv_side;

// Where a pillar ends, at the pixel's centre.
typedef struct dv_face {
    float z_mm;
    float stair_mm; // as it is sliced, averaged over the pixel
    float slope[2]; // dZ/dX and dZ/dY
    uint8_t gray;   // of the pillar next to this end: less than full on a silhouette
    bool placed;    // z_mm is the mesh's, or comes from the stairs around it
    bool smoothed;
} dv_face;

// The lit layers of one pixel that follow each other. Layers count from 0 here.
typedef struct dv_pillar {
    int column, row, first_layer, last_layer;
    int below; // the next pillar down, or -1
    dv_face faces[DV_SIDE_COUNT];
    bool pooled;          // resin that stands on it has no way to drain
    int last_cap;         // of those that dim it, from 1
    float wall_slope_deg; // at the top of the meniscus that covers it
    int last_step;        // the last whose second mask holds it, from 1
} dv_pillar;

// Starts zeroed.
typedef struct dv_surface {
    dv_grid grid;
    dv_window bounds;
    int *topmost;                // for each pixel of the bounds, a pillar or -1
    DV_ARRAY(dv_pillar) pillars; // in the order of their first layers
    DV_ARRAY(double) heights_mm; // where each layer starts, and where the last one ends
    double layer_mm;             // the thickest
} dv_surface;

// From the plan's designs, and from the job's mesh if it has one.
bool dv_surface_make(dv_surface *surface, const dv_plan *plan, dv_error *error);
void dv_surface_free(dv_surface *surface);

// Its two ways to place the faces between the layers.
void dv_surface_place_on_mesh(dv_surface *surface, const struct dv_job *job);
bool dv_surface_place_by_stairs(dv_surface *surface, dv_side side, dv_error *error);

// The highest pillar of any pixel, or -1.
int dv_surface_topmost(const dv_surface *surface, int column, int row);

// The pixel's pillar whose face on that side is nearest to a height, if it is within `reach_mm`.
dv_pillar *dv_surface_find(const dv_surface *surface, dv_side side, int column, int row, double z_mm,
                           double reach_mm);

// The pillar at a place on which the face of `from` goes on, or NULL at an edge or a wall.
dv_pillar *dv_surface_follow(const dv_surface *surface, dv_side side, const dv_pillar *from, double x_mm,
                             double y_mm);

static inline double dv_pillar_x_mm(const dv_surface *surface, const dv_pillar *pillar) {
    return dv_grid_x_mm(&surface->grid, pillar->column + 0.5);
}

static inline double dv_pillar_y_mm(const dv_surface *surface, const dv_pillar *pillar) {
    return dv_grid_y_mm(&surface->grid, pillar->row + 0.5);
}

static inline double dv_surface_pixel_mm(const dv_surface *surface) {
    return fmax(surface->grid.pixel_x_mm, surface->grid.pixel_y_mm);
}

static inline double dv_face_steepness(const dv_face *face) {
    return sqrt((double)face->slope[0] * face->slope[0] + (double)face->slope[1] * face->slope[1]);
}

// On the face's tangent plane.
static inline double dv_face_z_mm(const dv_surface *surface, const dv_pillar *pillar, dv_side side,
                                  double x_mm, double y_mm) {
    const dv_face *face = &pillar->faces[side];
    return face->z_mm + face->slope[0] * (x_mm - dv_pillar_x_mm(surface, pillar)) +
           face->slope[1] * (y_mm - dv_pillar_y_mm(surface, pillar));
}
