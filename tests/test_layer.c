// The run-length kernels against plain dense ones, on seeded random layers.
#include "layer/fill_distance.h"
#include "layer/regions.h"
#include "layer/store.h"
#include "support/support.h"

enum { COLUMNS = 211, ROWS = 23, ROUNDS = 30 };

typedef struct picture {
    uint8_t grays[ROWS][COLUMNS];
    dv_mask mask;
    dv_spans set; // gray 128 and up
} picture;

static bool is_set(const picture *image, int column, int row) {
    return column >= 0 && column < COLUMNS && row >= 0 && row < ROWS && image->grays[row][column] >= 128;
}

static void draw(picture *image, uint64_t *seed) {
    memset(image->grays, 0, sizeof image->grays);
    for (uint32_t blobs = random_below(seed, 40); blobs > 0; blobs--) {
        const int x = (int)random_below(seed, COLUMNS);
        const int y = (int)random_below(seed, ROWS);
        const int radius = (int)random_below(seed, blobs % 5 ? 3 : 18);
        const uint8_t gray = (const uint8_t[]){0, 60, 200, 255, 255}[random_below(seed, 5)];
        for (int i = 0; i < ROWS * COLUMNS; i++) {
            uint8_t *pixel = &image->grays[i / COLUMNS][i % COLUMNS];
            *pixel = hypot(i % COLUMNS - x, floor((double)i / COLUMNS) - y) <= radius ? gray : *pixel;
        }
    }
    assert_done(dv_mask_begin(&image->mask, COLUMNS, ROWS, &failure));
    for (int row = 0; row < ROWS; row++) {
        assert_done(dv_mask_put_row(&image->mask, image->grays[row], &failure));
    }
    assert_done(dv_spans_from_mask(&image->set, &image->mask, 128, &failure));
}

static void erase(picture *image) {
    dv_mask_free(&image->mask);
    dv_spans_free(&image->set);
}

// Of the pixels at most that many columns and rows away.
static int count_around(const picture *image, int column, int row, int columns, int rows) {
    int count = 0;
    for (int y = row - rows; y <= row + rows; y++) {
        for (int x = column - columns; x <= column + columns; x++) {
            count += is_set(image, x, y);
        }
    }
    return count;
}

static bool expected_pixel(int operation, const picture *a, const picture *b, int x, int y) {
    switch (operation) {
    case 0:
        return is_set(a, x, y);
    case 1:
        return !is_set(a, x, y);
    case 2:
        return is_set(a, x, y) && is_set(b, x, y);
    case 3:
        return is_set(a, x, y) || is_set(b, x, y);
    case 4:
        return is_set(a, x, y) && !is_set(b, x, y);
    case 5:
        return count_around(a, x, y, 1, 0) == 3 && count_around(b, x, y, 2, 0) == 0;
    case 6:
        return is_set(a, x, y) && count_around(b, x, y, 2, 2) == 0;
    default:
        return is_set(a, x, y) && count_around(b, x, y, 1, 1) == 9;
    }
}

TEST(the_algebra_of_spans_agrees_with_that_of_pixels) {
    picture a = {0};
    picture b = {0};
    dv_spans out[9] = {0};
    uint64_t seed = 1;
    for (int round = 0; round < ROUNDS; round++) {
        draw(&a, &seed);
        draw(&b, &seed);
        assert_done(dv_spans_copy(&out[0], &a.set, &failure) &&
                    dv_spans_complement(&out[1], &a.set, &failure) &&
                    dv_spans_intersect(&out[2], &a.set, &b.set, &failure) &&
                    dv_spans_unite(&out[3], &a.set, &b.set, &failure) &&
                    dv_spans_beyond(&out[4], &a.set, 0, &b.set, 0, &failure) &&
                    dv_spans_beyond(&out[5], &a.set, 1, &b.set, 2, &failure) &&
                    dv_spans_far_from(&out[6], &a.set, &b.set, 2, &out[8], &failure) &&
                    dv_spans_deep_in(&out[7], &a.set, &b.set, 1, &failure));
        for (int operation = 0; operation < 8; operation++) {
            size_t spans = 0;
            for (int i = 0; i < ROWS * COLUMNS; i++) {
                const bool expected = expected_pixel(operation, &a, &b, i % COLUMNS, i / COLUMNS);
                assert_int_equal(dv_spans_find(&out[operation], i % COLUMNS, i / COLUMNS) != NULL, expected);
                spans += expected && (i % COLUMNS == 0 ||
                                      !expected_pixel(operation, &a, &b, i % COLUMNS - 1, i / COLUMNS));
            }
            assert_int_equal(out[operation].list.count, spans);
        }
    }
    for (size_t i = 0; i < DV_COUNT(out); i++) {
        dv_spans_free(&out[i]);
    }
    erase(&a);
    erase(&b);
}

static int flood(picture *image, int column, int row, dv_touch touch) {
    if (!is_set(image, column, row)) {
        return 0;
    }
    image->grays[row][column] = 0;
    int area = 1;
    for (int i = 0; i < 9; i++) {
        area +=
            touch == DV_TOUCH_CORNERS || i % 2 ? flood(image, column + i % 3 - 1, row + i / 3 - 1, touch) : 0;
    }
    return area;
}

TEST(regions_are_those_of_a_flood_fill) {
    picture image = {0};
    dv_regions regions = {0};
    uint64_t seed = 2;
    for (int round = 0; round < ROUNDS; round++) {
        const dv_touch touch = round % 2 ? DV_TOUCH_CORNERS : DV_TOUCH_EDGES;
        draw(&image, &seed);
        assert_done(dv_regions_label(&regions, &image.set, touch, &failure));
        size_t found = 0;
        for (int i = 0; i < ROWS * COLUMNS; i++) {
            const int area = flood(&image, i % COLUMNS, i / COLUMNS, touch);
            if (area > 0) {
                assert_true(found < regions.list.count);
                assert_int_equal(regions.list.items[found].bounds.row, i / COLUMNS);
                assert_non_null(dv_spans_find(&image.set, regions.list.items[found].column,
                                              regions.list.items[found].row));
                assert_int_equal(regions.list.items[found++].area, area);
            }
        }
        assert_int_equal(regions.list.count, found);
    }
    dv_regions_free(&regions);
    erase(&image);
}

static double distance_to_dark_mm(const picture *image, double x, double y, double pixel_y_mm,
                                  double enough_mm) {
    double nearest_mm = INFINITY;
    for (int row = -1; row <= ROWS && nearest_mm > enough_mm; row++) {
        for (int column = -1; column <= COLUMNS; column++) {
            if (!is_set(image, column, row)) {
                nearest_mm = fmin(nearest_mm, hypot(fmax(fabs(x - column - 0.5) - 0.5, 0),
                                                    fmax(fabs(y - row - 0.5) - 0.5, 0) * pixel_y_mm));
            }
        }
    }
    return nearest_mm;
}

TEST(the_fill_distance_is_the_greatest_by_brute_force) {
    picture image = {0};
    uint64_t seed = 3;
    for (int round = 0; round < 8; round++) {
        const double pixel_y_mm = round % 2 ? 1 : 1.3;
        draw(&image, &seed);
        dv_fill fill;
        assert_done(dv_fill_distance(&image.set, 1, pixel_y_mm, &fill, &failure));
        double most_mm = 0;
        for (int y = 0; y < 2 * ROWS; y++) {
            for (int x = 0; x < 2 * COLUMNS; x++) {
                most_mm =
                    is_set(&image, x / 2, y / 2)
                        ? fmax(most_mm, distance_to_dark_mm(&image, x / 2.0, y / 2.0, pixel_y_mm, most_mm))
                        : most_mm;
            }
        }
        assert_near(fill.distance_mm, most_mm, 1e-6);
    }
    erase(&image);
}

TEST(a_5_mm_square_has_a_fill_distance_of_2_5_mm) {
    write_boxes("square", 1, 130, 120, (const box[]){{1, 1, 7, 9, 100, 100, 255}, {0}});
    dv_result *result = simulate("square", "");
    assert_near(layer_of(result, 1)->fill_distance_mm, 2.5, 1e-12);
    assert_near(layer_of(result, 1)->area_mm2, 25, 1e-9);
    dv_result_free(result);
}

// Enough images to pass the store's memory, and so to use its file.
TEST(the_store_returns_what_it_was_given_and_keeps_equals_once) {
    enum { RUNS = 300000, IMAGES = 8 };
    dv_store *store = dv_store_create(&failure);
    dv_packed packed = {0};
    assert_done(store && dv_resize(&packed.lengths, RUNS, &failure) &&
                dv_resize(&packed.grays, RUNS, &failure));
    for (int round = 0; round < 2 * IMAGES; round++) {
        memset(packed.lengths.items, round % IMAGES, (size_t)2 * RUNS);
        memset(packed.grays.items, 100 + round % IMAGES, RUNS);
        int id = -1;
        assert_done(dv_store_put(store, &packed, &id, &failure));
        assert_int_equal(id, round % IMAGES);
    }
    for (int id = 0; id < IMAGES; id++) {
        assert_done(dv_store_get(store, id, &packed, &failure));
        assert_int_equal(packed.lengths.items[RUNS - 1], 0x101 * id);
        assert_int_equal(packed.grays.items[0], 100 + id);
    }
    dv_packed_free(&packed);
    dv_store_free(store);
}

RUN_TESTS(T(the_algebra_of_spans_agrees_with_that_of_pixels), T(regions_are_those_of_a_flood_fill),
          T(the_fill_distance_is_the_greatest_by_brute_force), T(a_5_mm_square_has_a_fill_distance_of_2_5_mm),
          T(the_store_returns_what_it_was_given_and_keeps_equals_once))
