// Axes with round ticks, and what is plotted between them.
#pragma once

#include "draw/text.h"

typedef enum vz_axis_kind {
    VZ_LINEAR,
    VZ_WHOLE, // ticks at whole numbers only
    VZ_LOG,
} vz_axis_kind;

typedef struct vz_axis {
    double low, high;
    const char *label; // with its unit. An X axis with none has no numbers either
    vz_axis_kind kind;
} vz_axis;

// The least of 1, 2 and 5 times a power of ten that is no less than `least`.
double vz_round_step(double least);

enum { VZ_MOST_TICKS = 40 };
typedef struct vz_ticks {
    double values[VZ_MOST_TICKS];
    int count, decimals;
} vz_ticks;

// Round values within the axis, with no more than `most` steps over its length.
vz_ticks vz_axis_ticks(vz_axis axis, double most);

// A linear axis that holds zero and both values, and ends on round numbers.
vz_axis vz_axis_around(double least, double most, const char *label);

// From 0 at the low end to 1 at the high one, and back.
double vz_axis_share(vz_axis axis, double value);
double vz_axis_value(vz_axis axis, double share);

typedef struct vz_chart {
    const vz_canvas *canvas;
    vz_rect plot; // within the axes
    vz_axis x, y;
} vz_chart;

// What the axes leave of a rectangle. Charts of one width line up above each other.
vz_rect vz_chart_plot(vz_rect rect, bool with_x_label);

// Draws the grid and the axes. The label of Y stands above the plot, as its title.
vz_chart vz_chart_draw(const vz_canvas *canvas, vz_rect rect, vz_axis x, vz_axis y);

vz_xy vz_chart_point(const vz_chart *chart, double x, double y);

// NAN breaks the line.
void vz_chart_line(const vz_chart *chart, const vz_xy *values, size_t count, vz_colour colour);
void vz_chart_thick_line(const vz_chart *chart, const vz_xy *values, size_t count, vz_colour colour,
                         double width);

// Dashed, with a label that may be NULL.
void vz_chart_level(const vz_chart *chart, double y, vz_colour colour, const char *label);
void vz_chart_upright(const vz_chart *chart, double x, vz_colour colour, const char *label);

// A point of note. Its label, which may be NULL, goes above or below as far as there is room.
void vz_chart_mark(const vz_chart *chart, double x, double y, const char *label, bool above);

// An arrowhead at the top, where a line leaves the plot.
void vz_chart_overflow(const vz_chart *chart, double x, const char *label);

typedef struct vz_key {
    vz_colour colour;
    const char *label;
} vz_key;

// Swatches with their labels in one row, which starts, is centred or ends at `at`.
void vz_keys(const vz_canvas *canvas, vz_xy at, vz_align align, const vz_key *keys, size_t count);

// The same at the right end of a chart's title.
void vz_chart_keys(const vz_chart *chart, const vz_key *keys, size_t count);
