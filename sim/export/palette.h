// From a picture's values to one of 256 colours, and what those stand for.
#pragma once

#include "dryvat/export.h"

#include <stdint.h>

// The colours of a solid.
typedef enum dv_shade { DV_EMPTY, DV_CURED, DV_MISSING, DV_EXTRA, DV_STARVED } dv_shade;

typedef struct dv_palette {
    uint8_t rgb[256][3];
    bool is_gray;
    dv_legend legend;
} dv_palette;

// `largest` is the picture's largest value.
dv_palette dv_palette_make(const dv_result *result, const dv_picture *picture, double largest);

// Of a value on the palette's scale.
uint8_t dv_palette_index(const dv_palette *palette, double value);
