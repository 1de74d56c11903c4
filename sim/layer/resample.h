// Masks from other masks. `out` is none of the inputs.
#pragma once

#include "layer/mask.h"

// Each new pixel takes the mean gray of the area that it covers. The grids share their lower left corner.
bool dv_mask_resample(dv_mask *out, const dv_grid *out_grid, const dv_mask *mask, const dv_grid *grid,
                      dv_error *error);

// Each pixel takes the brighter of its two grays. The masks are of one size.
bool dv_mask_brighter(dv_mask *out, const dv_mask *a, const dv_mask *b, dv_error *error);

static inline void dv_mask_swap(dv_mask *a, dv_mask *b) {
    const dv_mask held = *a;
    *a = *b;
    *b = held;
}
