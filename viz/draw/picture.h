// Pictures of the predicted part: a layer or a vertical section, sampled at the picture's own pixels.
#pragma once

#include "draw/colour_map.h"

#include <stdatomic.h>

typedef enum vz_show { VZ_MASK, VZ_DOSE, VZ_CURED, VZ_PRESSURE, VZ_SHOW_COUNT } vz_show;

// What runs to the right, and what runs up.
typedef enum vz_cut { VZ_CUT_XY, VZ_CUT_XZ, VZ_CUT_YZ } vz_cut;

// All that decides a picture.
typedef struct vz_slice {
    vz_show show;
    vz_cut cut;
    double at_mm; // along the third axis
    vz_xy centre_mm;
    double pixel_mm;
    int columns, rows;
    double top; // the value at the end of the colour map, or 0 to fit it to the picture
} vz_slice;

typedef struct vz_picture {
    vz_slice slice;
    cairo_surface_t *image;
    double top;  // the value at the end of the colour map
    int samples; // to a pixel
} vz_picture;

// Enough samples to a pixel to smooth edges and to keep fine patterns from beating with the pixels.
enum { VZ_FINE_SAMPLES = 8 };

// `stop` may be NULL. Another thread can set it to get the picture early, with fewer samples.
bool vz_picture_make(vz_picture *picture, const dv_result *result, dv_part *part, vz_slice slice, int samples,
                     const atomic_bool *stop, dv_error *error);
void vz_picture_free(vz_picture *picture);

// The end of the colour map that suits a slice, as far as it is known before sampling.
double vz_slice_top(const dv_result *result, const vz_slice *slice);

bool vz_same_slice(const vz_slice *a, const vz_slice *b);
dv_point vz_slice_point(const vz_slice *slice, vz_xy place_mm);

// Clamped to the layers that there are.
const dv_layer *vz_layer(const dv_result *result, int layer);
int vz_layer_count(const dv_result *result);

// The layer that holds a height.
int vz_layer_at_height(const dv_result *result, double z_mm);

// Layers are shown at half their height.
double vz_layer_middle_mm(const dv_result *result, int layer);

// What is lit, as seen in a cut. The rectangle starts at the least coordinates.
vz_rect vz_part_extent_mm(const dv_result *result, vz_cut cut);
