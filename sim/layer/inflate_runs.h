// Inflates a deflate stream (RFC 1951) into runs of equal bytes, without ever writing the bytes. A library
// must write all of a layer, nearly all of it dark; here a copy within a flat stretch is one addition.
#pragma once

#include "base/memory.h"

enum { DV_INFLATE_PADDING_BYTES = 16 };

// Run i holds values[i] from ends[i - 1] up to ends[i], from i = 1 on. Starts zeroed, and keeps its memory.
typedef struct dv_byte_runs {
    DV_ARRAY(uint32_t) ends;
    dv_bytes values;
} dv_byte_runs;

// The padding after the stream must be readable. This is only a short cut: it returns false for a stream that
// has many runs, stored blocks, any fault or another size than expected, and those are left to libdeflate.
bool dv_inflate_runs(const uint8_t *stream, size_t size, uint32_t expected_bytes, dv_byte_runs *runs);

void dv_byte_runs_free(dv_byte_runs *runs);
