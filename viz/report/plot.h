// Charts of a sweep. Their axes hold numbers on a ruler, or named values side by side.
#pragma once

#include "report/page.h"
#include "report/space.h"

typedef struct vz_scale {
    vz_axis axis;              // with names, value n lies at n
    const vz_dimension *names; // NULL for a ruler
} vz_scale;

vz_scale vz_named_scale(const vz_dimension *names);
vz_scale vz_key_scale(const vz_dimension *dimension);

// A little more than the two values span.
vz_scale vz_ruler(double least, double most, const char *label);

// Of the points' times, in a unit that suits them.
vz_scale vz_time_scale(const vz_space *space, double *unit_s);

// Where a point lies along a key. In a sample, points that share a named value are spread around it.
double vz_key_position(const vz_space *space, int point, int key);

// From -0.3 to 0.3, evenly over the points, and unrelated between directions.
double vz_spread_offset(int point, int direction);

vz_chart vz_plot_draw(const vz_canvas *canvas, vz_rect rect, vz_scale x, vz_scale y);

// The area of two named values.
vz_rect vz_plot_cell(const vz_chart *chart, int column, int row);

// No more points than this are drawn as marks.
enum { VZ_MOST_MARKS = 4096 };
int vz_mark_count(const vz_space *space);
int vz_marked_point(const vz_space *space, int mark);

// A dot, a triangle, a square or a cross by the point's fate, in its outcome's colour.
void vz_plot_point(const vz_chart *chart, const vz_space *space, int point, double x, double y);
void vz_plot_ring(const vz_chart *chart, double x, double y);

void vz_put_legend(vz_page *page, const vz_space *space, bool for_marks);
