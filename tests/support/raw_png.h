// PNG files put together from their chunks, so that a test chooses every byte of their rows.
#pragma once

#include "layer/mask.h"
#include "support/support.h"

typedef struct raw_png {
    uint32_t columns, rows;
    uint8_t depth, colour_type;
    const uint8_t *lines; // each row is a filter byte and its data
    size_t size;
} raw_png;

// Level 0 stores the rows, which leaves them to libdeflate.
dv_bytes make_raw_png(raw_png image, int level);

// A bare deflate stream.
dv_bytes deflated(const uint8_t *bytes, size_t size, int level);

// Whether dv_inflate_runs gives libdeflate's bytes, or true if either declines. `*both_read` tells which.
bool inflaters_agree(const uint8_t *stream, size_t size, bool *both_read);

// Puts the right checksum after each chunk.
void mend_png_checksums(uint8_t *bytes, size_t size);

bool same_runs(const dv_mask *a, const dv_mask *b);

// Whether the fast path and libpng give the same runs, or true if either refuses. `*both_read` tells which.
bool png_paths_agree(const uint8_t *bytes, size_t size, bool *both_read);
