// The image coding of Photon, CBDDLP and .pws files. Each byte is a run of lit or dark pixels, and a pixel's
// gray follows from how many planes light it.
#pragma once

#include "layer/mask.h"

bool dv_check_plane_count(uint32_t planes, dv_error *error);

// Fills a mask that was begun from planes that follow each other. `*used` is how many bytes they took.
bool dv_bit_planes_decode(const dv_bytes *bytes, int planes, dv_mask *mask, size_t *used, dv_error *error);
