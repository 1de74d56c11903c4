// Colour maps whose lightness rises evenly, and their legends.
#pragma once

#include "draw/chart.h"

typedef enum vz_map { VZ_GRAYS, VZ_VIRIDIS, VZ_INFERNO } vz_map;

// `share` runs from 0 to 1.
vz_colour vz_map_colour(vz_map map, double share);

enum { VZ_SHADES = 256 };
void vz_map_shades(vz_map map, vz_colour shades[VZ_SHADES]);

enum { VZ_LEGEND_HEIGHT = 38 };

// The axis's label, then a bar with ticks. `mark` is a value to point out, or NAN.
void vz_map_legend(const vz_canvas *canvas, vz_rect rect, vz_map map, vz_axis axis, double mark);
