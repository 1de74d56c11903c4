#include "support/raw_png.h"

#include "layer/png.h"

#include <arpa/inet.h>
#include <libdeflate.h>

static void add_chunk(dv_bytes *png, const char *type, const void *data, size_t size) {
    const uint32_t length = htonl((uint32_t)size);
    assert_done(dv_append(png, &length, 4, &failure) && dv_append(png, type, 4, &failure) &&
                dv_append(png, data, size, &failure) && dv_append(png, "sum.", 4, &failure));
}

dv_bytes make_raw_png(raw_png image, int level) {
    const uint32_t sides[] = {htonl(image.columns), htonl(image.rows)};
    uint8_t header[13] = {[8] = image.depth, [9] = image.colour_type};
    memcpy(header, sides, sizeof sides);
    struct libdeflate_compressor *deflater = libdeflate_alloc_compressor(level);
    dv_bytes data = {0};
    dv_bytes png = {0};
    assert_done(dv_resize(&data, libdeflate_zlib_compress_bound(deflater, image.size), &failure) &&
                dv_append(&png, "\x89PNG\r\n\x1A\n", 8, &failure));
    data.count = libdeflate_zlib_compress(deflater, image.lines, image.size, data.items, data.count);
    add_chunk(&png, "IHDR", header, sizeof header);
    add_chunk(&png, "IDAT", data.items, data.count / 2);
    add_chunk(&png, "IDAT", data.items + data.count / 2, data.count - data.count / 2);
    add_chunk(&png, "IEND", "", 0);
    mend_png_checksums(png.items, png.count);
    libdeflate_free_compressor(deflater);
    free(data.items);
    return png;
}

void mend_png_checksums(uint8_t *bytes, size_t size) {
    for (size_t at = 8, length = 0; at + 12 <= size; at += length + 12) {
        uint32_t word = 0;
        memcpy(&word, bytes + at, 4);
        if ((length = ntohl(word)) > size - at - 12) {
            return;
        }
        word = htonl(libdeflate_crc32(0, bytes + at + 4, length + 4));
        memcpy(bytes + at + 8 + length, &word, 4);
    }
}

bool same_runs(const dv_mask *a, const dv_mask *b) {
    bool same = a->columns == b->columns && a->rows == b->rows &&
                memcmp(a->row_starts.items, b->row_starts.items, 4 * a->row_starts.count) == 0;
    for (size_t i = 0; same && i < a->runs.count; i++) {
        const dv_run *left = &a->runs.items[i];
        const dv_run *right = &b->runs.items[i];
        same = left->start == right->start && left->end == right->end && left->gray == right->gray;
    }
    return same;
}

bool png_paths_agree(const uint8_t *bytes, size_t size, bool *both_read) {
    dv_png_decoder decoder = {0};
    dv_mask fast = {0};
    dv_mask general = {0};
    *both_read = dv_png_decode(&decoder, bytes, size, &fast, &failure) &&
                 dv_png_decode_general(&decoder, bytes, size, &general, &failure);
    const bool same = !*both_read || same_runs(&fast, &general);
    dv_png_decoder_free(&decoder);
    dv_mask_free(&fast);
    dv_mask_free(&general);
    return same;
}

dv_bytes deflated(const uint8_t *bytes, size_t size, int level) {
    struct libdeflate_compressor *deflater = libdeflate_alloc_compressor(level);
    dv_bytes stream = {0};
    assert_done(dv_resize(&stream, libdeflate_deflate_compress_bound(deflater, size), &failure));
    stream.count = libdeflate_deflate_compress(deflater, bytes, size, stream.items, stream.count);
    libdeflate_free_compressor(deflater);
    return stream;
}

bool inflaters_agree(const uint8_t *stream, size_t size, bool *both_read) {
    static uint8_t expected[1 << 19];
    struct libdeflate_decompressor *library = libdeflate_alloc_decompressor();
    size_t count = 0;
    const bool is_sound = libdeflate_deflate_decompress(library, stream, size, expected, sizeof expected,
                                                        &count) == LIBDEFLATE_SUCCESS;
    libdeflate_free_decompressor(library);
    uint8_t *padded = dv_alloc(size + DV_INFLATE_PADDING_BYTES, 1, &failure);
    assert_done(padded);
    dv_copy_bytes(padded, stream, size);
    dv_byte_runs runs = {0};
    *both_read =
        dv_inflate_runs(padded, size, (uint32_t)(is_sound ? count : sizeof expected), &runs) && is_sound;
    bool same = true;
    for (size_t run = 1; *both_read && run < runs.ends.count; run++) {
        for (uint32_t at = runs.ends.items[run - 1]; at < runs.ends.items[run]; at++) {
            same &= expected[at] == runs.values.items[run];
        }
    }
    dv_byte_runs_free(&runs);
    free(padded);
    return same;
}
