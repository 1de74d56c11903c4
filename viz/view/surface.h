// The skin of the predicted part, and its picture from any side.
#pragma once

#include "draw/canvas.h"
#include "dryvat/export.h"

typedef struct vz_vertex {
    float at_mm[3], normal[3];
    bool starved;
} vz_vertex;

typedef struct vz_surface {
    vz_vertex *vertices;
    uint32_t (*quads)[4];
    size_t vertex_count, quad_count;
} vz_surface;

// A surface net: one vertex in each cell that the skin passes through. Free it whether or not this succeeds.
bool vz_surface_make(vz_surface *surface, const dv_volume *volume, dv_error *error);
void vz_surface_free(vz_surface *surface);

// A parallel projection. Z points up the picture.
typedef struct vz_eye {
    double right[3], up[3], back[3]; // unit vectors; `back` points at the viewer
    double target_mm[3];
    double pixel_mm;
} vz_eye;

vz_eye vz_eye_make(double turn_deg, double tip_deg, dv_point target, double pixel_mm);

// In pixels from the picture's middle, to the right and down.
vz_xy vz_eye_project(const vz_eye *eye, dv_point point);

typedef struct vz_shading {
    vz_colour solid, starved, band;
    double band_mm, band_height_mm; // a height to point out
    int samples;                    // along each edge of a pixel: 1 or 2
} vz_shading;

// Into an ARGB image, which stays clear where there is no part.
bool vz_surface_render(const vz_surface *surface, const vz_eye *eye, const vz_shading *shading,
                       cairo_surface_t *image);
