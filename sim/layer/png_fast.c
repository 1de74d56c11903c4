// The fast path for what slicers write: 8-bit gray, not interlaced. Nearly all of a layer is flat, so it is
// inflated into runs if it can be, and else by libdeflate, and the row filters are undone in stretches.
#include "layer/png.h"

#include <libdeflate.h>
#include <string.h>

enum { SIGNATURE_BYTES = 8, CHUNK_FRAME_BYTES = 12, HEADER_END = 33 };
enum { FILTER_NONE, FILTER_SUB, FILTER_UP, FILTER_AVERAGE, FILTER_PAETH };

// Deflate expands at most this much, so a small file cannot claim a large buffer.
enum { MOST_EXPANSION = 1032 };

static uint32_t big_endian(const uint8_t *bytes) {
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

bool dv_is_png(const uint8_t *bytes, size_t size) {
    return size >= SIGNATURE_BYTES && memcmp(bytes, "\x89PNG\r\n\x1A\n", SIGNATURE_BYTES) == 0;
}

bool dv_png_size(const uint8_t *bytes, size_t size, int *columns, int *rows, dv_error *error) {
    if (!dv_is_png(bytes, size)) {
        return dv_fail(error, size == 0 ? "the file is empty" : "not a PNG image");
    }
    if (size < HEADER_END || big_endian(bytes + 8) != 13 || memcmp(bytes + 12, "IHDR", 4) != 0) {
        return dv_fail(error, "the PNG header is cut off or damaged");
    }
    if (!dv_check_image_size(big_endian(bytes + 16), big_endian(bytes + 20), error)) {
        return false;
    }
    if (libdeflate_crc32(0, bytes + 12, 17) != big_endian(bytes + 29)) {
        return dv_fail(error, "the PNG is damaged: its header fails its checksum");
    }
    *columns = (int)big_endian(bytes + 16);
    *rows = (int)big_endian(bytes + 20);
    return true;
}

// Joins the image data, and tells whether a chunk calls for the general path.
static bool join_chunks(const uint8_t *bytes, size_t size, dv_bytes *joined, bool *plain, dv_error *error) {
    if (!dv_reserve(joined, size + DV_INFLATE_PADDING_BYTES, error)) {
        return false;
    }
    joined->count = 0;
    for (size_t at = SIGNATURE_BYTES; size - at >= CHUNK_FRAME_BYTES;) {
        const size_t length = big_endian(bytes + at);
        const uint8_t *type = bytes + at + 4;
        if (length > size - at - CHUNK_FRAME_BYTES) {
            break;
        }
        const bool critical = !(type[0] & 0x20);
        if (critical && libdeflate_crc32(0, type, length + 4) != big_endian(type + 4 + length)) {
            return dv_fail(error, "the PNG is damaged: the chunk at byte %zu fails its checksum", at);
        }
        if (memcmp(type, "IEND", 4) == 0) {
            memset(joined->items + joined->count, 0, DV_INFLATE_PADDING_BYTES);
            return true;
        }
        if (memcmp(type, "IDAT", 4) == 0) {
            memcpy(joined->items + joined->count, type + 4, length);
            joined->count += length;
        } else if (memcmp(type, "tRNS", 4) == 0 || (critical && at != SIGNATURE_BYTES)) {
            *plain = false;
        }
        at += length + CHUNK_FRAME_BYTES;
    }
    return dv_fail(error, "the PNG is cut off");
}

static int predict(int filter, int left, int up, int up_left) {
    if (filter != FILTER_PAETH) {
        return filter == FILTER_SUB ? left : filter == FILTER_UP ? up : (left + up) / 2;
    }
    const int to_left = abs(up - up_left);
    const int to_up = abs(left - up_left);
    const int to_up_left = abs(left + up - 2 * up_left);
    return to_left <= to_up && to_left <= to_up_left ? left : to_up <= to_up_left ? up : up_left;
}

// Restores a stretch of zero residuals, in which pixels repeat their left or their upper neighbour.
// Returns how many it restored. line[-1] and above[-1] are the pixels before the stretch.
static size_t restore_flat(int filter, uint8_t *line, const uint8_t *above, size_t count) {
    const uint8_t left = line[-1];
    if (filter == FILTER_UP || (filter == FILTER_PAETH && left == above[-1])) {
        memcpy(line, above, count);
        return count;
    }
    if (filter != FILTER_SUB) {
        count = dv_count_equal_bytes(above, count, filter == FILTER_PAETH ? above[-1] : left);
    }
    memset(line, left, count);
    return count;
}

static void unfilter(int filter, uint8_t *line, const uint8_t *above, size_t columns) {
    size_t zeros_end = 0;
    for (size_t x = 0; x < columns;) {
        if (x >= zeros_end && line[x] == 0) {
            zeros_end = x + dv_count_equal_bytes(line + x, columns - x, 0);
        }
        const size_t restored = x < zeros_end ? restore_flat(filter, line + x, above + x, zeros_end - x) : 0;
        if (restored == 0) {
            uint8_t *pixel = line + x;
            *pixel = (uint8_t)(*pixel + predict(filter, pixel[-1], above[x], (above + x)[-1]));
        }
        x += restored ? restored : 1;
    }
}

// A line is its filter's byte, and then its residuals. Both lines keep their pixels, after a dark one.
static bool put_line(dv_mask *mask, uint8_t *line, const uint8_t *above, dv_error *error) {
    const int filter = line[0];
    line[0] = 0;
    if (filter > FILTER_PAETH) {
        return dv_fail(error, "the PNG is damaged: row %d has the unknown filter %d", mask->next_row + 1,
                       filter);
    }
    if (filter != FILTER_NONE) {
        unfilter(filter, line + 1, above + 1, (size_t)mask->columns);
    }
    return dv_mask_put_row(mask, line + 1, error);
}

// Only a row that is filtered becomes pixels, and the one above it.
static bool decode_runs(dv_png_decoder *decoder, dv_mask *mask, dv_error *error) {
    const uint32_t stride = (uint32_t)mask->columns + 1;
    const uint32_t *ends = decoder->runs.ends.items;
    const uint8_t *values = decoder->runs.values.items;
    bool done = dv_resize(&decoder->pixels, 2 * stride, error);
    bool has_above = false;
    for (uint32_t row = 0, run = 1; done && row < (uint32_t)mask->rows; row++) {
        const uint32_t start = row * stride;
        uint8_t *line = decoder->pixels.items + (row % 2 ? stride : 0);
        uint8_t *above = decoder->pixels.items + (row % 2 ? 0 : stride);
        run += ends[run] == start;
        const bool is_filtered = values[run] != FILTER_NONE;
        for (uint32_t at = start + !is_filtered, end = 0; done && end < start + stride; at = end) {
            const uint8_t value = values[run];
            end = ends[run] < start + stride ? ends[run++] : start + stride;
            if (is_filtered) {
                memset(line + (at - start), value, end - at);
            } else {
                done = dv_mask_put(mask, value, end - at, error);
            }
        }
        if (is_filtered && !has_above) {
            dv_mask_paint(mask, (dv_window){-1, (int)row - 1, (int)stride, 1}, above);
        }
        done = done && (!is_filtered || put_line(mask, line, above, error));
        has_above = is_filtered;
    }
    return done;
}

static bool decode_plain(dv_png_decoder *decoder, dv_mask *mask, dv_error *error) {
    const size_t stride = (size_t)mask->columns + 1;
    const size_t size = stride * (size_t)mask->rows;
    // The chunks' checksums cover the stream, so the zlib wrapper and its slower one are passed over.
    const uint8_t *stream = decoder->joined.items + 2;
    const size_t stream_size = decoder->joined.count - 2;
    if (dv_inflate_runs(stream, stream_size, (uint32_t)size, &decoder->runs)) {
        return decode_runs(decoder, mask, error);
    }
    if (!decoder->inflater && !(decoder->inflater = libdeflate_alloc_decompressor())) {
        return dv_fail(error, "out of memory");
    }
    if (!dv_resize(&decoder->pixels, stride + size, error)) {
        return false;
    }
    uint8_t *line = decoder->pixels.items + stride;
    if (libdeflate_deflate_decompress(decoder->inflater, stream, stream_size, line, size, NULL) !=
        LIBDEFLATE_SUCCESS) {
        return dv_fail(error, "the PNG is damaged: its data does not inflate to %d x %d pixels",
                       mask->columns, mask->rows);
    }
    memset(decoder->pixels.items, 0, stride); // the dark row above the first
    bool done = true;
    for (int row = 0; done && row < mask->rows; row++, line += stride) {
        done = put_line(mask, line, line - stride, error);
    }
    return done;
}

bool dv_png_decode(dv_png_decoder *decoder, const uint8_t *bytes, size_t size, dv_mask *mask,
                   dv_error *error) {
    int columns = 0;
    int rows = 0;
    if (!dv_png_size(bytes, size, &columns, &rows, error)) {
        return false;
    }
    bool plain = memcmp(bytes + 24, "\x08\0\0\0\0", 5) == 0;
    if (!join_chunks(bytes, size, &decoder->joined, &plain, error)) {
        return false;
    }
    static const int CHANNELS[8] = {1, 1, 3, 1, 2, 1, 4, 1}; // by colour type
    const size_t data_bytes =
        (size_t)columns * (size_t)rows * bytes[24] * (size_t)CHANNELS[bytes[25] % 8] / 8;
    if (decoder->joined.count < 6 || data_bytes / MOST_EXPANSION > decoder->joined.count) {
        return dv_fail(error, "the PNG holds too little data for %d x %d pixels", columns, rows);
    }
    return plain ? dv_mask_begin(mask, columns, rows, error) && decode_plain(decoder, mask, error)
                 : dv_png_decode_general(decoder, bytes, size, mask, error);
}

void dv_png_decoder_free(dv_png_decoder *decoder) {
    libdeflate_free_decompressor(decoder->inflater);
    free(decoder->joined.items);
    free(decoder->pixels.items);
    dv_byte_runs_free(&decoder->runs);
    *decoder = (dv_png_decoder){0};
}
