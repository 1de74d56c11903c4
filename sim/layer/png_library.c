// Everything that goes through libpng: reading PNGs of any kind, and writing.
#include "layer/png.h"

#include <png.h>
#include <string.h>

static void on_error(png_structp png, png_const_charp cause) {
    dv_error_set(png_get_error_ptr(png), "the PNG is damaged: %s", cause);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, png_const_charp cause) {
    (void)png;
    (void)cause;
}

typedef struct input {
    const uint8_t *next;
    size_t left;
} input;

static void on_read(png_structp png, png_bytep bytes, size_t size) {
    input *source = png_get_io_ptr(png);
    if (size > source->left) {
        png_error(png, "it is cut off");
    }
    memcpy(bytes, source->next, size);
    source->next += size;
    source->left -= size;
}

// One of `mask` and `levels` takes the rows.
typedef struct destination {
    dv_mask *mask;
    float *levels;
} destination;

// A gray level is a command to the projector, so no gamma is applied.
static unsigned to_gray(const unsigned pixel[4], int channels, unsigned white) {
    const unsigned gray =
        channels < 3 ? pixel[0] : (54 * pixel[0] + 183 * pixel[1] + 19 * pixel[2] + 128) / 256;
    return channels % 2 ? gray : (gray * pixel[channels - 1] + white / 2) / white;
}

static bool put_runs(dv_mask *mask, uint8_t *line, int channels, dv_error *error) {
    const uint8_t *next = line;
    for (int x = 0; channels > 1 && x < mask->columns; x++) {
        unsigned pixel[4] = {0};
        for (int i = 0; i < channels; i++) {
            pixel[i] = *next++;
        }
        line[x] = (uint8_t)to_gray(pixel, channels, UINT8_MAX);
    }
    return dv_mask_put_row(mask, line, error);
}

static void put_levels(float *levels, size_t columns, const uint8_t *line, int channels) {
    for (size_t x = 0; x < columns; x++) {
        unsigned pixel[4] = {0};
        for (int i = 0; i < channels; i++, line += 2) {
            pixel[i] = png_get_uint_16(line);
        }
        levels[x] = (float)to_gray(pixel, channels, UINT16_MAX) / 257;
    }
}

static bool read_rows(png_structp png, png_infop info, dv_bytes *pixels, destination to, dv_error *error) {
    png_read_info(png, info);
    png_set_expand(png);
    (to.mask ? png_set_scale_16 : png_set_expand_16)(png);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    const size_t columns = png_get_image_width(png, info);
    const size_t rows = png_get_image_height(png, info);
    const int channels = png_get_channels(png, info);
    // Only an interlaced image needs all its rows at once.
    const size_t row_bytes = png_get_rowbytes(png, info);
    const size_t stride = passes > 1 ? row_bytes : 0;
    if (!dv_resize(pixels, row_bytes + stride * rows, error)) {
        return false;
    }
    for (int pass = 1; pass <= passes; pass++) {
        for (size_t row = 0; row < rows; row++) {
            uint8_t *line = pixels->items + stride * row;
            png_read_row(png, line, NULL);
            if (pass == passes && !to.mask) {
                put_levels(to.levels + row * columns, columns, line, channels);
            } else if (pass == passes && !put_runs(to.mask, line, channels, error)) {
                return false;
            }
        }
    }
    return true;
}

static bool read_guarded(png_structp png, png_infop info, dv_bytes *pixels, destination to, dv_error *error) {
    if (setjmp(png_jmpbuf(png))) {
        return false;
    }
    return read_rows(png, info, pixels, to, error);
}

static bool decode(input source, dv_bytes *pixels, destination to, dv_error *error) {
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, error, on_error, on_warning);
    png_infop info = png_create_info_struct(png);
    png_set_read_fn(png, &source, on_read);
    const bool done = info ? read_guarded(png, info, pixels, to, error) : dv_fail(error, "out of memory");
    png_destroy_read_struct(&png, &info, NULL);
    return done;
}

bool dv_png_decode_general(dv_png_decoder *decoder, const uint8_t *bytes, size_t size, dv_mask *mask,
                           dv_error *error) {
    int columns = 0;
    int rows = 0;
    return dv_png_size(bytes, size, &columns, &rows, error) && dv_mask_begin(mask, columns, rows, error) &&
           decode((input){bytes, size}, &decoder->pixels, (destination){.mask = mask}, error);
}

bool dv_png_decode_levels(const uint8_t *bytes, size_t size, float *levels, dv_error *error) {
    dv_bytes pixels = {0};
    const bool done = decode((input){bytes, size}, &pixels, (destination){.levels = levels}, error);
    free(pixels.items);
    return done;
}

static void on_write(png_structp png, png_bytep bytes, size_t size) {
    dv_bytes *out = png_get_io_ptr(png);
    if (!dv_reserve(out, out->count + size, png_get_error_ptr(png))) {
        png_longjmp(png, 1);
    }
    memcpy(out->items + out->count, bytes, size);
    out->count += size;
}

static void on_flush(png_structp png) {
    (void)png;
}

typedef struct picture {
    int columns, rows, channels;
    dv_png_row_painter *paint;
    const void *context;
    uint8_t *line;
} picture;

static bool write_guarded(png_structp png, png_infop info, const picture *image) {
    if (setjmp(png_jmpbuf(png))) {
        return false;
    }
    png_set_IHDR(png, info, (png_uint_32)image->columns, (png_uint_32)image->rows, 8,
                 image->channels == 1 ? PNG_COLOR_TYPE_GRAY : PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_filter(png, 0, PNG_FILTER_NONE);
    png_set_compression_level(png, 3);
    png_write_info(png, info);
    for (int row = 0; row < image->rows; row++) {
        image->paint(image->context, row, image->line);
        png_write_row(png, image->line);
    }
    png_write_end(png, info);
    return true;
}

bool dv_png_encode(dv_bytes *png, int columns, int rows, int channels, dv_png_row_painter *paint,
                   const void *context, dv_error *error) {
    if (!dv_check_image_size(columns, rows, error)) {
        return false;
    }
    png->count = 0;
    const picture image = {columns, rows,    channels,
                           paint,   context, dv_alloc((size_t)columns, (size_t)channels, error)};
    png_structp writer = png_create_write_struct(PNG_LIBPNG_VER_STRING, error, on_error, on_warning);
    png_infop info = png_create_info_struct(writer);
    png_set_write_fn(writer, png, on_write, on_flush);
    const bool done =
        image.line && info ? write_guarded(writer, info, &image) : dv_fail(error, "out of memory");
    png_destroy_write_struct(&writer, &info);
    free(image.line);
    return done;
}

typedef struct mask_view {
    const dv_mask *mask;
    dv_window window;
} mask_view;

static void paint_mask_row(const void *context, int row, uint8_t *pixels) {
    const mask_view *view = context;
    dv_mask_paint(view->mask,
                  (dv_window){view->window.column, view->window.row + row, view->window.columns, 1}, pixels);
}

bool dv_png_encode_mask(dv_bytes *png, const dv_mask *mask, dv_window window, dv_error *error) {
    return dv_png_encode(png, window.columns, window.rows, 1, paint_mask_row, &(mask_view){mask, window},
                         error);
}
