// The exported files, read back.
#include "base/sheet.h"
#include "dryvat/export.h"
#include "layer/png.h"
#include "support/support.h"

#include <libdeflate.h>

// Sharp edges, and three times the critical dose: the roof's ten layers cure 152.5 um below their own face.
#define SHARP                                                                                                \
    "--set projector.pixel_um=50 --set projector.blur_sigma_um=0 --set process.exposure_s=1 "                \
    "--set projector.irradiance_mw_cm2=3 --set resin.ec_mj_cm2=1 --set resin.dp_um=100 "
static const box TABLE[] = {
    {1, 10, 4, 2, 6, 10, 255}, {11, 20, 4, 2, 20, 10, 255}, {3, 3, 30, 14, 1, 1, 7}, {0}};

static double print_through_mm(void) {
    return 0.1 * log(3 * (1 - exp(-5)) / (1 - exp(-0.5))) - 0.05;
}

static void trace_table(void) {
    write_boxes("table", 20, 32, 16, TABLE);
    assert_int_equal(dryvat("run table " SHARP "-o table.h5").status, 0);
}

static dv_mask read_png(const char *path) {
    dv_bytes bytes = read_bytes(path);
    dv_png_decoder decoder = {0};
    dv_mask mask = {0};
    assert_done(dv_png_decode(&decoder, bytes.items, bytes.count, &mask, &failure));
    dv_png_decoder_free(&decoder);
    free(bytes.items);
    return mask;
}

TEST(a_mask_is_its_layer_pixel_for_pixel) {
    trace_table();
    assert_int_equal(dryvat("export table.h5 --layer 3 --field mask -o mask.png").status, 0);
    dv_mask mask = read_png("mask.png");
    assert_true(mask.columns == 32 && mask.rows == 16);
    for (int i = 0; i < 32 * 16; i++) {
        assert_int_equal(dv_mask_gray(&mask, i % 32, i / 32), paint_boxes(3, i % 32, i / 32, TABLE));
    }
    dv_mask_free(&mask);
    assert_int_equal(
        dryvat("export table.h5 --layer 3 --field mask --region 1.5,0,1.6,0.1 --step-um 25 -o mask.png")
            .status,
        0);
    mask = read_png("mask.png");
    assert_true(mask.columns == 4 && mask.rows == 4);
    assert_true(dv_mask_gray(&mask, 1, 1) == 7 && dv_mask_gray(&mask, 2, 1) == 0 &&
                dv_mask_gray(&mask, 1, 2) == 0);
    dv_mask_free(&mask);
}

TEST(a_section_is_true_to_scale_and_shows_print_through) {
    trace_table();
    const json_t *json = dryvat("export table.h5 --y 0.4 --field compare -o cut.png --json").json;
    const double step_mm = json_number_at(json, "step_um/0") / 1000;
    assert_near(step_mm, 0.05 / 8, 1e-12);
    assert_near(json_number_at(json, "step_um/1"), 1000 * step_mm, 1e-9);
    dv_mask cut = read_png("cut.png");
    const int column = (int)((1 - json_number_at(json, "lower_left_mm/0")) / step_mm);
    double heights_mm[3] = {0}; // empty, as designed, and more
    for (int row = 0; row < cut.rows; row++) {
        const uint8_t gray = dv_mask_gray(&cut, column, row);
        heights_mm[gray == 0 ? 0 : gray == dv_mask_gray(&cut, column, 0) ? 1 : 2] += step_mm;
    }
    assert_near(heights_mm[1], 0.5, 1e-9);
    assert_near(heights_mm[2], print_through_mm(), step_mm / 2);
    dv_mask_free(&cut);
    json = dryvat("export table.h5 --z 1 --field dose -o dose.png --json").json;
    assert_near(json_number_at(json, "largest"), 3, 1e-5);
    assert_near(json_number_at(json, "legend/2/value"), 1, 0);
    assert_contains(dryvat("export table.h5 --x 1 --field dose -o dose.png").out,
                    "1 mJ/cm2, the critical dose");
}

typedef struct directed_edge {
    float ends_mm[2][3];
} directed_edge;

static int compare_edges(const void *a, const void *b) {
    return memcmp(a, b, sizeof(directed_edge));
}

// Fails unless each edge is run along once in each direction.
static double closed_volume_mm3(const char *path) {
    dv_bytes bytes = read_bytes(path);
    uint32_t triangles = 0;
    memcpy(&triangles, bytes.items + 80, sizeof triangles);
    assert_int_equal(bytes.count, 84 + 50 * triangles);
    const size_t count = 3 * (size_t)triangles;
    directed_edge *edges = dv_alloc(count, sizeof *edges, &failure);
    double volume_mm3 = 0;
    for (size_t i = 0; i < count; i++) {
        float p[3][3];
        for (size_t corner = 0; corner < 3; corner++) {
            memcpy(p[corner], bytes.items + 96 + 50 * (i / 3) + 12 * ((i + corner) % 3), sizeof *p);
        }
        memcpy(&edges[i], p, sizeof *edges);
        volume_mm3 += p[0][0] * ((double)p[1][1] * p[2][2] - (double)p[1][2] * p[2][1]) / 6;
    }
    qsort(edges, count, sizeof *edges, compare_edges);
    for (size_t i = 0; i < count; i++) {
        directed_edge back = {0};
        memcpy(back.ends_mm[0], edges[i].ends_mm[1], sizeof *back.ends_mm);
        memcpy(back.ends_mm[1], edges[i].ends_mm[0], sizeof *back.ends_mm);
        assert_true(compare_edges(&back, &edges[i]) != 0 &&
                    (i == 0 || compare_edges(&edges[i - 1], &edges[i]) != 0));
        assert_non_null(bsearch(&back, edges, count, sizeof *edges, compare_edges));
    }
    free(edges);
    free(bytes.items);
    return volume_mm3;
}

static double table_volume_mm3(void) {
    return 0.5 * (0.3 * 0.5 + 1 * 0.5 + 0.7 * print_through_mm());
}

TEST(the_stl_holds_the_cured_volume) {
    trace_table();
    const json_t *json = dryvat("export table.h5 --step-um 20 -o part.stl --json").json;
    assert_near(closed_volume_mm3("part.stl"), table_volume_mm3(), 0.01 * table_volume_mm3());
    assert_near(1000 * json_number_at(json, "volume_ml"), closed_volume_mm3("part.stl"), 1e-6);
    assert_int_equal(
        dryvat("export table.h5 --region 0.3,0.3,0.6,0.7,0.5,0.9 --step-um 10 -o part.stl").status, 0);
    assert_near(closed_volume_mm3("part.stl"), 0.4 * 0.2 * 0.3, 1e-4);
}

TEST(any_volume_gives_a_closed_surface) {
    uint8_t shares[12 * 12 * 12];
    const dv_volume volume = {{-3, 200, 0}, 0.01, 12, 12, 12, shares, NULL, NULL};
    for (uint64_t trial = 1; trial <= 6; trial++) {
        uint64_t seed = trial;
        for (size_t i = 0; i < sizeof shares; i++) {
            static const uint8_t AWKWARD[] = {0, 127, 128, 255};
            shares[i] = trial % 2 ? AWKWARD[random_below(&seed, 4)] : (uint8_t)random_below(&seed, 256);
        }
        dv_surface_summary summary;
        assert_done(dv_volume_write_stl(&volume, "noise.stl", &summary, &failure));
        assert_true(closed_volume_mm3("noise.stl") > 0);
    }
}

// Returns where the digits end.
static const char *decode_base64(const char *text, void *to, size_t size) {
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    uint8_t *bytes = memset(to, 0, size);
    for (size_t bit = 0; bit < 8 * size; bit++) {
        const long digit = strchr(DIGITS, text[bit / 6]) - DIGITS;
        bytes[bit / 8] |= (uint8_t)((digit >> (5 - bit % 6) & 1) << (7 - bit % 8));
    }
    return text + (size + 2) / 3 * 4;
}

TEST(the_vti_holds_the_same_solid) {
    enum { SLICES = 20, SLICE_VOXELS = 20 * 10 };
    trace_table();
    assert_int_equal(dryvat("export table.h5 --region 0.2,0.2,1.2,0.7 -o part.vti").status, 0);
    dv_bytes file = read_bytes("part.vti");
    assert_done(dv_push(&file, &failure, 0));
    const char *text = (const char *)file.items;
    assert_contains(text,
                    "WholeExtent=\"0 19 0 9 0 19\" Origin=\"0.225 0.225 0.025\" Spacing=\"0.05 0.05 0.05\"");
    assert_contains(text, "Name=\"dose_mj_cm2\"");
    text = strchr(strstr(text, "Name=\"solid\""), '>') + 1;
    uint64_t header[3 + SLICES];
    text = decode_base64(text + strspn(text, " \n"), header, sizeof header);
    assert_true(header[0] == SLICES && header[1] == SLICE_VOXELS * sizeof(float));
    uint8_t blocks[SLICES * SLICE_VOXELS];
    size_t size = 0;
    for (int slice = 0; slice < SLICES; slice++) {
        size += header[3 + slice];
    }
    assert_true(size <= sizeof blocks && *decode_base64(text, blocks, size) == '\n');
    struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
    double voxels = 0;
    for (size_t slice = 0, at = 0; slice < SLICES; at += header[3 + slice++]) {
        float shares[SLICE_VOXELS];
        assert_int_equal(
            libdeflate_zlib_decompress(inflater, blocks + at, header[3 + slice], shares, sizeof shares, NULL),
            0);
        for (size_t i = 0; i < SLICE_VOXELS; i++) {
            voxels += shares[i];
        }
    }
    assert_near(voxels * pow(0.05, 3), table_volume_mm3(), 0.01 * table_volume_mm3());
    libdeflate_free_decompressor(inflater);
    free(file.items);
}

static bool cancel_halfway(void *context, const char *stage, double fraction) {
    return context || !stage || fraction < 0.5;
}

TEST(a_volume_can_be_cancelled) {
    write_boxes("table", 20, 32, 16, TABLE);
    dv_result *result = simulate("table", "");
    assert_refused(dv_result_volume(result, NULL, &(dv_run_options){1, {cancel_halfway, NULL}}, &failure),
                   "cancelled");
    dv_result_free(result);
}

static double csv_number(const char *path, int row, const char *column) {
    dv_sheet sheet;
    double value = 0;
    assert_done(dv_sheet_read(&sheet, path, &failure));
    assert_true(row < sheet.rows && dv_sheet_column(&sheet, column) >= 0);
    assert_done(dv_sheet_number(&sheet, row, dv_sheet_column(&sheet, column), &value, &failure));
    dv_sheet_free(&sheet);
    return value;
}

TEST(tables_and_samples_come_as_csv) {
    trace_table();
    assert_int_equal(dryvat("export table.h5 -o layers.csv").status, 0);
    assert_near(csv_number("layers.csv", 19, "area_mm2"), 0.5, 1e-9);
    assert_int_equal(
        dryvat("export table.h5 --layer 20 --field dose --region 0.5,0.5,0.6,0.6 -o dose.csv").status, 0);
    assert_near(csv_number("dose.csv", 3, "dose_mj_cm2"), 3 * exp(-0.25), 1e-5);
    assert_near(csv_number("dose.csv", 3, "y_mm"), 0.525, 1e-9);
    assert_int_equal(dryvat("export table.h5 --table settings -o settings.csv").status, 0);
    dv_bytes file = read_bytes("settings.csv");
    assert_done(dv_push(&file, &failure, 0));
    assert_contains((const char *)file.items, "\nresin.dp_um,100,option --set,0\n");
    free(file.items);
}

TEST(the_levelling_mask_dims_the_bright_side) {
    write_boxes("table", 20, 32, 16, TABLE);
    write_text("map.csv", "10,8\n10,8\n");
    assert_int_equal(dryvat("export table --set projector.light_map=map.csv --set process.leveling=1 "
                            "--leveling-mask -o level.png")
                         .status,
                     0);
    dv_mask mask = read_png("level.png");
    assert_int_equal(dv_mask_gray(&mask, 0, 0), 255 * 8 / 10);
    assert_int_equal(dv_mask_gray(&mask, 31, 15), 255);
    dv_mask_free(&mask);
}

// A square of 10 mm, printed without a lift, is far wider than resin can flow.
TEST(starved_resin_is_marked) {
    static const box SQUARE[] = {{1, 3, 0, 0, 200, 200, 255}, {0}};
    write_boxes("square", 3, 200, 200, SQUARE);
    assert_int_equal(dryvat("run square --printer oil-interface --set process.z_mode=continuous --set "
                            "process.bottom_layers=0 -o square.h5")
                         .status,
                     0);
    assert_contains(dryvat("export square.h5 --layer 2 -o solid.png").out, "magenta");
    dv_mask mask = read_png("solid.png");
    assert_int_equal(dv_mask_gray(&mask, 2, 100), 255);
    assert_in_range(dv_mask_gray(&mask, 100, 100), 1, 200);
    dv_mask_free(&mask);
    assert_contains(dryvat("export square.h5 --layer 2 --field pressure -o pressure.png").out, "kPa");
    mask = read_png("pressure.png");
    assert_true(dv_mask_gray(&mask, 100, 100) > 250 && dv_mask_gray(&mask, 0, 0) < 5);
    dv_mask_free(&mask);
    dv_result *result = dv_trace_read("square.h5", &failure);
    dv_volume *volume = dv_result_volume(result, &(dv_volume_options){.step_mm = 0.1}, NULL, &failure);
    assert_done(volume && volume->starved);
    const unsigned char *middle_row = volume->starved + (volume->rows + volume->rows / 2) * volume->columns;
    assert_true(middle_row[volume->columns / 2] == 1 && middle_row[1] == 0);
    dv_volume_free(volume);
    dv_result_free(result);
}

TEST(what_cannot_be_exported_is_refused) {
    static const char *const CASES[][2] = {
        {"-o no.jpg", "must end in"},
        {"-o no.png", "exactly one of"},
        {"--layer 21 -o no.png", "from 1 to 20"},
        {"--layer 2 -o no.stl", "does not apply"},
        {"--layer 2 --step-um 0.01 -o no.png", "longer step"},
        {"--step-um 0.1 -o no.vti", "longer step"},
        {"--region 5,5,6,6 -o no.stl", "misses the part"},
        {"--region 0.8,0.3,0,1,0.5,0.2 -o no.stl", "nothing in the region is solid"},
        {"--leveling-mask -o no.png", "light_map"},
        {"--resin generic -o no.csv", "settings are fixed"}};
    trace_table();
    for (size_t i = 0; i < DV_COUNT(CASES); i++) {
        const outcome ended = dryvat("export table.h5 %s", CASES[i][0]);
        assert_int_equal(ended.status, 2);
        assert_contains(ended.err, CASES[i][1]);
        assert_null(fopen(strstr(CASES[i][0], "no."), "r"));
    }
}

RUN_TESTS(T(a_mask_is_its_layer_pixel_for_pixel), T(a_section_is_true_to_scale_and_shows_print_through),
          T(the_stl_holds_the_cured_volume), T(any_volume_gives_a_closed_surface),
          T(the_vti_holds_the_same_solid), T(a_volume_can_be_cancelled), T(tables_and_samples_come_as_csv),
          T(the_levelling_mask_dims_the_bright_side), T(starved_resin_is_marked),
          T(what_cannot_be_exported_is_refused))
