// Rectangles, colours and plain shapes on any Cairo surface: a window, a PNG or an SVG.
#pragma once

#include "dryvat/dryvat.h"

#include <cairo.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

typedef uint32_t vz_colour; // 0xRRGGBB

// The series are Okabe and Ito's colours, which people with a colour deficiency can tell apart too.
typedef struct vz_theme {
    vz_colour page, panel, raised, grid, rule;
    vz_colour text, muted, accent, good;
    vz_colour severity[3]; // by dv_severity
    vz_colour blue, orange, green, purple, yellow;
} vz_theme;
extern const vz_theme VZ_DARK, VZ_LIGHT;

// Drawing is in points, of which a line of text is 18 high.
typedef struct vz_canvas {
    cairo_t *cairo;
    const vz_theme *theme;
    double scale; // pixels to a point
} vz_canvas;

typedef struct vz_rect {
    double x, y, width, height;
} vz_rect;

typedef struct vz_xy {
    double x, y;
} vz_xy;

vz_canvas vz_canvas_open(cairo_surface_t *surface, const vz_theme *theme, double scale);
void vz_canvas_close(vz_canvas *canvas);

// NULL with the error set, where Cairo would give a surface in an error state.
cairo_surface_t *vz_image_create(cairo_format_t format, int columns, int rows, dv_error *error);
uint32_t *vz_image_row(cairo_surface_t *image, int row);
bool vz_image_write(cairo_surface_t *image, const char *png_path, dv_error *error);

// NAN gives the least.
static inline double vz_clamp(double value, double least, double most) {
    return fmin(fmax(value, least), most);
}

static inline double vz_right(vz_rect rect) {
    return rect.x + rect.width;
}

static inline double vz_bottom(vz_rect rect) {
    return rect.y + rect.height;
}

static inline vz_xy vz_middle(vz_rect rect) {
    return (vz_xy){rect.x + rect.width / 2, rect.y + rect.height / 2};
}

bool vz_contains(vz_rect rect, vz_xy point);
vz_rect vz_inset(vz_rect rect, double by_x, double by_y);

// Layout: each takes a strip off one side of `rest`, and returns it.
vz_rect vz_cut_left(vz_rect *rest, double width);
vz_rect vz_cut_right(vz_rect *rest, double width);
vz_rect vz_cut_top(vz_rect *rest, double height);
vz_rect vz_cut_bottom(vz_rect *rest, double height);

// One of columns by rows equal cells, counted in reading order.
vz_rect vz_cell(vz_rect whole, int columns, int rows, int index, double gap);

// To whole pixels, so that edges are sharp at any scale.
vz_rect vz_snap(const vz_canvas *canvas, vz_rect rect);

vz_colour vz_mix(vz_colour from, vz_colour to, double share);
void vz_use(const vz_canvas *canvas, vz_colour colour, double opacity);
void vz_fill(const vz_canvas *canvas, vz_rect rect, vz_colour colour);
void vz_tint(const vz_canvas *canvas, vz_rect rect, vz_colour colour, double opacity);
void vz_outline(const vz_canvas *canvas, vz_rect rect, vz_colour colour, double width);
void vz_fill_rounded(const vz_canvas *canvas, vz_rect rect, double radius, vz_colour colour);
void vz_line(const vz_canvas *canvas, vz_xy from, vz_xy to, vz_colour colour, double width);
void vz_dashed_line(const vz_canvas *canvas, vz_xy from, vz_xy to, vz_colour colour);
void vz_arrow(const vz_canvas *canvas, vz_xy from, vz_xy to, vz_colour colour);
void vz_polygon(const vz_canvas *canvas, const vz_xy *corners, size_t count, vz_colour colour,
                double opacity);
void vz_dot(const vz_canvas *canvas, vz_xy centre, double radius, vz_colour colour);

// A ring that shows on any background.
void vz_ring(const vz_canvas *canvas, vz_xy centre, double radius, vz_colour colour);

// A square, a triangle or a dot, so that severity does not rest on colour alone.
void vz_severity_mark(const vz_canvas *canvas, vz_xy centre, dv_severity severity);

// Stretches an image over a rectangle.
void vz_paint(const vz_canvas *canvas, cairo_surface_t *image, vz_rect rect);

void vz_clip(const vz_canvas *canvas, vz_rect rect);
void vz_unclip(const vz_canvas *canvas);
