// A result at a glance: its verdict, its time and its layers.
#pragma once

#include "draw/chart.h"

// "2 errors, 1 warning", or that there are none.
vz_words vz_verdict(const dv_summary *summary);
vz_colour vz_verdict_colour(const vz_theme *theme, const dv_summary *summary);

enum { VZ_TIME_PARTS = 4 };
vz_key vz_time_key(const vz_theme *theme, size_t part);

// The four parts of the time, side by side. The rectangle's width stands for `full_s`.
void vz_time_bar(const vz_canvas *canvas, vz_rect rect, const dv_times *time, double full_s);
void vz_time_keys(const vz_canvas *canvas, vz_xy at, vz_align align);

typedef enum vz_quantity {
    VZ_AREA,
    VZ_FILL_DISTANCE,
    VZ_FORCE,
    VZ_LAYER_TIME,
    VZ_QUANTITY_COUNT
} vz_quantity;

double vz_layer_value(const dv_layer *layer, vz_quantity quantity);

// A quantity over the layers. `earlier` is a second result to show behind it, or NULL.
vz_chart vz_layer_chart(const vz_canvas *canvas, vz_rect rect, const dv_result *result,
                        const dv_result *earlier, vz_quantity quantity);
