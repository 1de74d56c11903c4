// PNG images to and from runs.
#pragma once

#include "layer/inflate_runs.h"
#include "layer/mask.h"

// One thread's scratch memory. Starts zeroed.
typedef struct dv_png_decoder {
    struct libdeflate_decompressor *inflater;
    dv_bytes joined, pixels;
    dv_byte_runs runs;
} dv_png_decoder;

bool dv_is_png(const uint8_t *bytes, size_t size);

// From the header alone. Refuses a size past the limits.
bool dv_png_size(const uint8_t *bytes, size_t size, int *columns, int *rows, dv_error *error);

// Any PNG. Colour counts by its luminance, and transparent pixels are dark.
bool dv_png_decode(dv_png_decoder *decoder, const uint8_t *bytes, size_t size, dv_mask *mask,
                   dv_error *error);

// The same through libpng alone: the path for all but plain 8-bit gray, and the fast path's oracle.
bool dv_png_decode_general(dv_png_decoder *decoder, const uint8_t *bytes, size_t size, dv_mask *mask,
                           dv_error *error);

// For photos: a gray from 0 to 255 for each of the pixels that dv_png_size gives, keeping all of 16 bits.
bool dv_png_decode_levels(const uint8_t *bytes, size_t size, float *levels, dv_error *error);

void dv_png_decoder_free(dv_png_decoder *decoder);

// Encodes 8-bit gray (1 channel) or RGB (3), asking for one row at a time.
typedef void dv_png_row_painter(const void *context, int row, uint8_t *pixels);
bool dv_png_encode(dv_bytes *png, int columns, int rows, int channels, dv_png_row_painter *paint,
                   const void *context, dv_error *error);

// A window of a mask, which may reach outside it.
bool dv_png_encode_mask(dv_bytes *png, const dv_mask *mask, dv_window window, dv_error *error);
