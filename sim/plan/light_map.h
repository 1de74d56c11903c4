// Relative irradiance over the projector's image.
#pragma once

#include "plan/setting_file.h"

// Cells laid evenly over the image, top row first. An even light has none.
typedef struct dv_light_map {
    int columns, rows;
    DV_ARRAY(float) cells;
} dv_light_map;

// From projector.light_map, or from projector.light_maps at the LED's power. Its mean is 1.
bool dv_light_map_load(dv_light_map *map, const dv_settings *settings, dv_archive *job_files,
                       dv_error *error);

// Linear between the cells' centres, and level beyond the outermost. `across` and `down` go from 0 to 1.
float dv_light_map_at(const dv_light_map *map, double across, double down);
