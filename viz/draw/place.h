// A picture in its frame: axes in mm, a scale bar and a legend.
#pragma once

#include "draw/picture.h"

// Cured against designed, and resin that does not arrive.
enum {
    VZ_EMPTY = 0x000000,
    VZ_AS_DESIGNED = 0xB9C2CE,
    VZ_EXTRA = 0xE69F00,
    VZ_MISSING = 0x2A8FE0,
    VZ_STARVED = 0xD5360A
};

typedef struct vz_camera {
    vz_xy centre_mm;
    double point_mm; // what one point of the canvas covers
} vz_camera;

// Shows all of an extent, with a margin.
vz_camera vz_camera_around(vz_rect extent_mm, vz_rect plot);

// What the frame leaves of a rectangle for the picture.
vz_rect vz_place_plot(const vz_canvas *canvas, vz_rect rect);

// The slice that fills a plot, with one pixel for each of the canvas's.
vz_slice vz_place_slice(const vz_canvas *canvas, vz_rect plot, vz_camera camera, vz_show show, vz_cut cut,
                        double at_mm);

// Draws the axes around a dark plot. The chart turns mm into points.
vz_chart vz_place_frame(const vz_canvas *canvas, vz_rect rect, vz_camera camera, vz_cut cut,
                        const char *title);

// Puts a picture where it belongs, even one that was made for another camera.
void vz_place_picture(const vz_chart *frame, const vz_picture *picture);

// In the lower left corner of the plot.
void vz_scale_bar(const vz_canvas *canvas, vz_rect plot, double point_mm);

vz_map vz_show_map(vz_show show);
vz_words vz_slice_title(const dv_result *result, const vz_slice *slice);

// Takes VZ_LEGEND_HEIGHT.
void vz_picture_legend(const vz_canvas *canvas, vz_rect rect, const dv_result *result,
                       const vz_picture *picture);

// Where and how a finding is best seen.
typedef struct vz_sight {
    vz_show show;
    vz_cut cut;
    int layer;
    vz_xy place_mm; // X and Y; the part's middle where the finding has no place
    bool has_place;
    double width_mm;
} vz_sight;
vz_sight vz_finding_sight(const dv_result *result, const dv_finding *finding);

// All of the above in one go, with a ring around the place. 420 by 360 points or more suit it.
bool vz_sight_draw(const vz_canvas *canvas, vz_rect rect, const dv_result *result, dv_part *part,
                   vz_sight sight, dv_error *error);
