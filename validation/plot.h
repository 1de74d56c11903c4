// Plots as plain data, so that the figures need no drawing library.
#pragma once

#include "dryvat/base.h"

enum { MOST_SERIES = 8, MOST_POINTS = 1600, PANELS = 2 };

typedef enum plot_colour { BLUE, ORANGE, GREEN, PURPLE, YELLOW, INK } plot_colour;
typedef enum plot_style { LINE, THICK_LINE, DOTS } plot_style;

typedef struct plot_axis {
    double low, high;
    const char *label;
    bool logarithmic;
} plot_axis;

typedef struct series {
    char label[48]; // empty for none
    plot_colour colour;
    plot_style style;
    size_t count;
    double points[MOST_POINTS][2];
} series;

typedef struct panel {
    plot_axis x, y;
    size_t count;
    series lines[MOST_SERIES];
} panel;

// The images go into that folder.
void plots_open(const char *folder);

// A plot is two panels side by side: start each, fill it, and then finish the plot.
void plot_panel(plot_axis x, plot_axis y);
series *plot_series(const char *label, plot_colour colour, plot_style style);

// NAN breaks a line.
void plot_point(series *line, double x, double y);

// Draws it, if this build can, and puts it on the page.
void plot_finish(const char *name, const char *caption);

// Only where the drawing kit is built.
bool plot_draw(const panel panels[PANELS], const char *png_path, dv_error *error);
