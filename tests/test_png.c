// The PNG decoders: the fast path against libpng and the painted pixels, and every kind of PNG.
#include "layer/png.h"
#include "support/raw_png.h"

#include <png.h>

// As the PNG specification words the filters.
static int predictor(int filter, int a, int b, int c) {
    const int p = a + b - c;
    const int paeth = abs(p - a) <= abs(p - b) && abs(p - a) <= abs(p - c) ? a
                      : abs(p - b) <= abs(p - c)                           ? b
                                                                           : c;
    return (int[]){0, a, b, (a + b) / 2, paeth}[filter];
}

TEST(the_fast_path_agrees_with_libpng_under_every_filter) {
    enum { SIDE = 150, ROWS = 20 };
    uint64_t seed = 1;
    for (int trial = 0; trial < 300; trial++) {
        const uint32_t columns = 1 + random_below(&seed, SIDE);
        const uint32_t flatness = 1 + random_below(&seed, 60);
        uint8_t pixels[ROWS + 1][SIDE + 1] = {{0}}; // with a dark row above and a dark column to the left
        uint8_t lines[ROWS * (SIDE + 1)];
        size_t size = 0;
        for (int row = 1; row <= ROWS; row++) {
            const int filter = trial % 6 < 5 ? trial % 6 : (int)random_below(&seed, 5);
            const bool follows_above = random_below(&seed, 2);
            lines[size++] = (uint8_t)filter;
            for (uint32_t x = 1; x <= columns; x++) {
                const uint8_t fresh =
                    (uint8_t[]){0, 255, 1, (uint8_t)random_below(&seed, 256)}[random_below(&seed, 4)];
                pixels[row][x] = random_below(&seed, flatness) == 0 ? fresh
                                 : follows_above                    ? pixels[row - 1][x]
                                                                    : pixels[row][x - 1];
                lines[size++] =
                    (uint8_t)(pixels[row][x] - predictor(filter, pixels[row][x - 1], pixels[row - 1][x],
                                                         pixels[row - 1][x - 1]));
            }
        }
        const dv_bytes png = make_raw_png((raw_png){columns, ROWS, 8, 0, lines, size}, trial / 6 % 2 * 6);
        bool both_read = false;
        assert_true(png_paths_agree(png.items, png.count, &both_read) && both_read);
        dv_png_decoder decoder = {0};
        dv_mask mask = {0};
        assert_done(dv_png_decode(&decoder, png.items, png.count, &mask, &failure));
        for (int row = 0; row < ROWS; row++) {
            dv_mask_paint(&mask, (dv_window){0, row, (int)columns, 1}, lines);
            assert_memory_equal(lines, &pixels[row + 1][1], columns);
        }
        dv_mask_free(&mask);
        dv_png_decoder_free(&decoder);
        free(png.items);
    }
}

// Runs of all lengths, and repeats from as far back as a copy reaches. Rare values get the longest codes.
TEST(inflating_into_runs_agrees_with_libdeflate) {
    static uint8_t bytes[400000];
    uint64_t seed = 5;
    for (int trial = 0; trial < 120; trial++) {
        const size_t size = 100 + random_below(&seed, trial % 3 ? sizeof bytes - 100 : 400);
        for (size_t at = 0; at < size;) {
            const size_t back =
                random_below(&seed, 3) == 0 ? random_below(&seed, 2U << random_below(&seed, 15)) : 0;
            const uint8_t value = (uint8_t)random_below(&seed, 2U << random_below(&seed, 8));
            const size_t length =
                1 + random_below(&seed, back < 500 && back > 0 ? 20 : 2U << random_below(&seed, 12));
            for (const size_t end = at + length; at < end && at < size; at++) {
                bytes[at] = back > 0 && back <= at ? bytes[at - back] : value;
            }
        }
        const dv_bytes stream = deflated(bytes, size, 1 + trial % 11);
        bool both_read = false;
        assert_true(inflaters_agree(stream.items, stream.count, &both_read) && both_read);
        free(stream.items);
    }
}

TEST(a_dithered_image_is_left_to_libdeflate) {
    enum { SIDE = 201 };
    static uint8_t lines[SIDE * (SIDE + 1)];
    for (size_t i = 0; i < sizeof lines; i++) {
        lines[i] = i % 2 * 255;
    }
    const dv_bytes stream = deflated(lines, sizeof lines, 6);
    const dv_bytes png = make_raw_png((raw_png){SIDE, SIDE, 8, 0, lines, sizeof lines}, 6);
    bool both_read = false;
    assert_true(inflaters_agree(stream.items, stream.count, &both_read) && !both_read);
    assert_true(png_paths_agree(png.items, png.count, &both_read) && both_read);
    free(stream.items);
    free(png.items);
}

enum { COLUMNS = 13, ROWS = 9 };

// Of `levels` evenly spaced ones.
static int level_at(int column, int row, int levels) {
    return (column * 5 + row * 3) % levels;
}

// The last column is transparent, where there is alpha. A palette runs from white to black.
static void write_kind(int colour_type, int depth, int interlace) {
    FILE *file = fopen("kind.png", "wb");
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_init_io(png, file);
    png_set_IHDR(png, info, COLUMNS, ROWS, depth, colour_type, interlace, 0, 0);
    const int levels = 1 << dv_min_int(depth, 8);
    const bool has_palette = colour_type == PNG_COLOR_TYPE_PALETTE;
    png_color palette[256];
    for (int i = 0; i < levels; i++) {
        memset(&palette[i], 255 - i * 255 / (levels - 1), sizeof *palette);
    }
    if (has_palette) {
        png_set_PLTE(png, info, palette, levels);
    }
    png_set_gAMA(png, info, 1);
    png_write_info(png, info);
    png_set_packing(png);
    const int sample_bytes = depth == 16 ? 2 : 1;
    const int pixel_bytes = png_get_channels(png, info) * sample_bytes;
    uint8_t pixels[ROWS][COLUMNS * 8];
    png_bytep rows[ROWS];
    for (int row = 0; row < ROWS; row++) {
        rows[row] = pixels[row];
        for (int i = 0; i < COLUMNS * pixel_bytes; i++) {
            const int column = i / pixel_bytes;
            const int level = level_at(column, row, levels);
            const bool is_alpha =
                colour_type & PNG_COLOR_MASK_ALPHA && i % pixel_bytes >= pixel_bytes - sample_bytes;
            pixels[row][i] = (uint8_t)(is_alpha      ? (column < COLUMNS - 1) * 255
                                       : has_palette ? levels - 1 - level
                                                     : level);
        }
    }
    png_write_image(png, rows);
    png_write_end(png, NULL);
    png_destroy_write_struct(&png, &info);
    fclose(file);
}

TEST(every_colour_type_and_depth_gives_the_same_grays) {
    static const int kinds[][2] = {{0, 1}, {0, 2}, {0, 4}, {0, 8}, {0, 16}, {2, 8}, {2, 16}, {3, 1},
                                   {3, 2}, {3, 4}, {3, 8}, {4, 8}, {4, 16}, {6, 8}, {6, 16}};
    dv_png_decoder decoder = {0};
    dv_mask mask = {0};
    for (size_t i = 0; i < 2 * DV_COUNT(kinds); i++) {
        const int *kind = kinds[i / 2];
        write_kind(kind[0], kind[1], (int)i % 2);
        const dv_bytes png = read_bytes("kind.png");
        assert_done(dv_png_decode(&decoder, png.items, png.count, &mask, &failure));
        const int levels = 1 << dv_min_int(kind[1], 8);
        for (int at = 0; at < COLUMNS * ROWS; at++) {
            const bool hidden = kind[0] & PNG_COLOR_MASK_ALPHA && at % COLUMNS == COLUMNS - 1;
            assert_int_equal(dv_mask_gray(&mask, at % COLUMNS, at / COLUMNS),
                             hidden ? 0 : level_at(at % COLUMNS, at / COLUMNS, levels) * 255 / (levels - 1));
        }
        free(png.items);
    }
    dv_mask_free(&mask);
    dv_png_decoder_free(&decoder);
}

static void assert_png_refused(raw_png image, size_t damaged_byte, const char *words) {
    const dv_bytes png = make_raw_png(image, 0);
    png.items[damaged_byte] ^= damaged_byte > 0;
    bool read = false;
    png_paths_agree(png.items, png.count, &read);
    assert_refused(read, words);
    free(png.items);
}

TEST(a_png_that_lies_is_refused_before_memory_is_taken) {
    const uint8_t lines[] = {0, 1, 2, 5, 3, 4};
    assert_png_refused((raw_png){2, 2, 8, 0, lines, 6}, 0, "row 2 has the unknown filter 5");
    assert_png_refused((raw_png){2, 3, 8, 0, lines, 6}, 0, "does not inflate to 2 x 3");
    assert_png_refused((raw_png){2, 1, 8, 0, lines, 3}, 44, "fails its checksum");
    assert_png_refused((raw_png){2, 1, 8, 0, lines, 3}, 18, "its header fails its checksum");
    assert_png_refused((raw_png){30000, 30000, 8, 0, lines, 6}, 0, "too little data");
    assert_png_refused((raw_png){30000, 30000, 16, 6, lines, 6}, 0, "too little data");
    assert_png_refused((raw_png){100000, 100000, 8, 0, lines, 6}, 0, "past the limit");
}

RUN_TESTS(T(inflating_into_runs_agrees_with_libdeflate), T(a_dithered_image_is_left_to_libdeflate),
          T(the_fast_path_agrees_with_libpng_under_every_filter),
          T(every_colour_type_and_depth_gives_the_same_grays),
          T(a_png_that_lies_is_refused_before_memory_is_taken))
