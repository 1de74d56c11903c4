// CTB versions 2 to 5: the ChiTu container, with images as runs of 7-bit gray under an XOR stream.
#include "job/chitu.h"

#include <math.h>
#include <string.h>

static bool recognizes(const dv_job *job) {
    return memcmp(job->head, "\x86\x00\xFD\x12", 4) == 0 || memcmp(job->head, "\x06\x01\xFD\x12", 4) == 0 ||
           memcmp(job->head, "\x10\x08\x22\xFF", 4) == 0;
}

static void undo_xor(dv_bytes *bytes, uint32_t seed, uint32_t image) {
    const uint32_t step = seed * 0x2D83CDACU + 0xD8A83423U;
    uint32_t word = (image * 0x1E1530CDU + 0xEC3D47CDU) * step;
    for (size_t i = 0; i < bytes->count; i++) {
        bytes->items[i] ^= (uint8_t)(word >> (8 * (i % 4)));
        word += i % 4 == 3 ? step : 0;
    }
}

// The leading ones of a length's first byte count the bytes that follow it.
static bool read_length(const dv_bytes *bytes, size_t *at, int64_t *length, dv_error *error) {
    const uint8_t first = *at < bytes->count ? bytes->items[*at] : 0;
    const size_t more = (size_t)(first >= 0x80) + (first >= 0xC0) + (first >= 0xE0);
    if (first >= 0xF0 || more >= bytes->count - *at) {
        return dv_fail(error, "the image data is damaged: byte %zu of it starts no run length", *at);
    }
    *length = first & 0x7F >> more;
    for (size_t i = 1; i <= more; i++) {
        *length = *length << 8 | bytes->items[*at + i];
    }
    *at += more + 1;
    return true;
}

// The mask may be left short of pixels.
static bool put_runs(const dv_job *job, int image, dv_bytes *bytes, dv_mask *mask, dv_error *error) {
    const uint32_t seed = ((const dv_coded_images *)job->images.context)->seed;
    if (!dv_coded_load(job, (size_t)image, 1, bytes, error) ||
        !dv_mask_begin(mask, job->raster.grid.columns, job->raster.grid.rows, error)) {
        return false;
    }
    if (seed != 0) {
        undo_xor(bytes, seed, (uint32_t)image);
    }
    for (size_t at = 0; at < bytes->count;) {
        const uint8_t code = bytes->items[at++];
        const int level = code & 0x7F;
        int64_t length = 1;
        if ((code & 0x80 && !read_length(bytes, &at, &length, error)) ||
            !dv_mask_put(mask, (uint8_t)(level ? 2 * level + 1 : 0), length, error)) {
            return false;
        }
    }
    return true;
}

static bool decode(const dv_job *job, const dv_raster *raster, int image, dv_decoder *decoder, dv_mask *mask,
                   dv_error *error) {
    (void)raster;
    const dv_coded_images *images = job->images.context;
    return put_runs(job, image, &decoder->bytes, mask, error) &&
           (images->may_end_early ? dv_mask_put(mask, 0, dv_mask_missing_pixels(mask), error)
                                  : dv_mask_end(mask, error));
}

// 0 for an image that does not decode: the run will name its fault.
static int64_t missing_pixels(const dv_job *job, int image) {
    dv_bytes bytes = {0};
    dv_mask mask = {0};
    dv_error ignored;
    const int64_t missing = put_runs(job, image, &bytes, &mask, &ignored) ? dv_mask_missing_pixels(&mask) : 0;
    free(bytes.items);
    dv_mask_free(&mask);
    return missing;
}

// Whether pixels of that shape are square, and more nearly so than the header's.
static bool is_squarer(double aspect, double stated_aspect) {
    return fabs(aspect - 1) < fmin(1e-3, fabs(stated_aspect - 1));
}

// For images that are all short by the same count. The header's size is wrong if they fill less than half of
// it, or if they lack whole columns or rows without which the display's pixels come out square.
static bool check_size(const dv_job *job, int64_t missing, dv_error *error) {
    const dv_grid *grid = &job->raster.grid;
    const int64_t held = (int64_t)grid->columns * grid->rows - missing;
    const double share = (double)held / (double)(held + missing);
    dv_record head = {0};
    if (!dv_record_read(&head, job, 0, 16, "the header", error)) {
        return false;
    }
    const double aspect = dv_record_f32(&head, 8) / grid->columns / (dv_record_f32(&head, 12) / grid->rows);
    const bool is_wrong = share < 0.5 || (missing % grid->rows == 0 && is_squarer(aspect / share, aspect)) ||
                          (missing % grid->columns == 0 && is_squarer(aspect * share, aspect));
    return !is_wrong || dv_fail(error,
                                "the header is damaged: it gives %d x %d pixels, and the first and the last "
                                "image each hold %lld fewer",
                                grid->columns, grid->rows, (long long)missing);
}

static bool read_ctb(dv_job *job, dv_error *error) {
    if (!dv_chitu_read(job, true, error)) {
        return false;
    }
    job->images.decode = decode;
    // One short image is damage. If the first and the last are short, it may be the writer's way.
    dv_coded_images *images = job->images.context;
    const dv_grid *grid = &job->raster.grid;
    const int count = job->raster.images;
    const int64_t missing = count > 1 ? missing_pixels(job, 0) : 0;
    const int64_t last_missing = missing > 0 ? missing_pixels(job, count - 1) : 0;
    images->may_end_early = last_missing > 0;
    return !images->may_end_early ||
           ((missing != last_missing || check_size(job, missing, error)) &&
            dv_remarks_note(
                &job->notes, "header-mismatch", count, error,
                "The images end short of the header's %d x %d pixels, the first by %lld. The rest is "
                "taken as dark.%s",
                grid->columns, grid->rows, (long long)missing,
                missing % grid->rows == 0 ? " If a layer looks sheared, the header's width is wrong." : ""));
}

const dv_reader dv_reader_ctb = {"ctb", 5, recognizes, read_ctb};
