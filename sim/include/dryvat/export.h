// The predicted part, in files that other programs open.
#pragma once

#include "dryvat/part.h"

// All zeros asks for the whole part, at a step that gives some millions of voxels.
typedef struct dv_volume_options {
    dv_region region; // cut down to the part's extent
    double step_mm;
    double voxels; // about how many are wanted, if no step is given
    int samples;   // along each edge of a voxel; up to 4 by default
    bool with_dose;
} dv_volume_options;

// Cubic voxels. Voxel (x, y, z) is at index (z * rows + y) * columns + x, with Y and Z rising.
typedef struct dv_volume {
    dv_point corner; // the least of the first voxel
    double step_mm;
    int columns, rows, slices;
    unsigned char *solid;   // the share of the voxel, 0 to 255
    unsigned char *starved; // 1 where resin does not reach its centre in time; NULL if no layer is starved
    float *dose_mj_cm2;     // the mean; NULL unless it is asked for
} dv_volume;

// On the calling thread, with progress and cancelling from `run`. Either set of options may be NULL.
DV_API dv_volume *dv_result_volume(const dv_result *result, const dv_volume_options *options,
                                   const dv_run_options *run, dv_error *error);
DV_API void dv_volume_free(dv_volume *volume);

typedef struct dv_surface_summary {
    size_t triangles;
    double volume_ml;
} dv_surface_summary;

// Binary STL of where half of a voxel is solid: closed, manifold and facing outward. A volume with nothing
// solid in it is refused.
DV_API bool dv_volume_write_stl(const dv_volume *volume, const char *path, dv_surface_summary *summary,
                                dv_error *error);

// VTK image data, with a point at the centre of each voxel.
DV_API bool dv_volume_write_vti(const dv_volume *volume, const char *path, dv_error *error);

// A layer or a vertical section, and what to show of it.
typedef struct dv_picture {
    dv_plane plane;
    dv_field field;
    bool against_design; // of the solid: marks where it differs from the design
    int layer;           // of a mask: that layer's own, where several share a height; otherwise 0
    double most;         // the top of a dose or pressure scale; 0 for the largest value
} dv_picture;

// Samples at the centres of square cells, as a picture shows them: X to the right and Y up. With a step of 0,
// they are the pixels that the region covers. A NULL region is the whole image.
DV_API bool dv_plane_of_layer(const dv_result *result, double z_mm, const dv_region *region, double step_mm,
                              dv_plane *plane, dv_error *error);

// The upright rectangle that has these two as its lower left and upper right corners, true to scale. A step
// of 0 is an eighth of a layer or half a pixel, as far as the picture then stays handy.
DV_API bool dv_plane_of_section(const dv_result *result, dv_point from, dv_point to, double step_mm,
                                dv_plane *plane, dv_error *error);

// What a picture's colours stand for.
typedef struct dv_legend {
    const char *unit; // empty where the colours are not a scale
    double largest;   // of the values in the picture
    size_t count;
    struct dv_legend_entry {
        const char *name; // of the colour
        unsigned rgb;
        double value;        // NAN where the colours are not a scale
        const char *meaning; // may be empty
    } entries[8];
    bool logarithmic; // between the entries
} dv_legend;

// One pixel a sample. A mask is 8-bit gray.
DV_API bool dv_picture_write_png(const dv_result *result, const dv_picture *picture, const char *path,
                                 const dv_run_options *run, dv_legend *legend, dv_error *error);

// One row a sample: its place and its value.
DV_API bool dv_picture_write_csv(const dv_result *result, const dv_picture *picture, const char *path,
                                 const dv_run_options *run, dv_error *error);

// The gray that levelling gives each of the projector's pixels.
DV_API bool dv_leveling_write_png(const dv_result *result, const char *path, dv_error *error);

// One header line, then key, value, origin and whether it is assumed, for each key that is set.
DV_API void dv_settings_write_csv(const dv_settings *settings, FILE *stream);
