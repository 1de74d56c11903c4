// The tiled cure against a plain dense one, and the cure models against published values.
#include "part/cure/sweep.h"
#include "part/result.h"
#include "support/support.h"

enum {
    COLUMNS = 90,
    ROWS = 70,
    LAYERS = 30,
    MARGIN = 24,
    WIDE = COLUMNS + 2 * MARGIN,
    HIGH = ROWS + 2 * MARGIN
};

typedef struct scene {
    box boxes[25];
    double sigma_pixels, gamma, dp_um, dose_over_ec, size_factor;
    bool has_map;
    double own[LAYERS][HIGH][WIDE], total[LAYERS][HIGH][WIDE]; // in units of Ec
    double cured_mm3;
} scene;

static const double LAYER_UM = 50;

// The map "1, 2" over "3, 4": linear between the centres of its cells, with a mean of 1.
static double map_gain(double column, double row) {
    const double across = fmin(fmax(2 * column / COLUMNS - 0.5, 0), 1);
    const double down = fmin(fmax(2 * row / ROWS - 0.5, 0), 1);
    return (1 + across + 2 * down) / 2.5;
}

static double pixel_share(double from_centre, double sigma) {
    return (erf((from_centre + 0.5) / sigma / sqrt(2)) - erf((from_centre - 0.5) / sigma / sqrt(2))) / 2;
}

static void light_layer(scene *job, int layer) {
    static double across[ROWS][WIDE];
    memset(across, 0, sizeof across);
    for (int row = 0; row < ROWS; row++) {
        for (int column = 0; column < COLUMNS; column++) {
            const double light = pow(paint_boxes(layer + 1, column, row, job->boxes) / 255.0, job->gamma);
            for (int x = column + MARGIN - 12; light > 0 && x <= column + MARGIN + 12; x++) {
                const double source = COLUMNS / 2.0 + (x - MARGIN + 0.5 - COLUMNS / 2.0) / job->size_factor;
                across[row][x] += light * pixel_share(source - column - 0.5, job->sigma_pixels);
            }
        }
    }
    for (int y = 0; y < HIGH; y++) {
        const double source = ROWS / 2.0 + (y - MARGIN + 0.5 - ROWS / 2.0) / job->size_factor;
        memset(job->own[layer][y], 0, sizeof job->own[layer][y]);
        for (int row = dv_max_int(y - MARGIN - 12, 0); row <= y - MARGIN + 12 && row < ROWS; row++) {
            const double share = job->dose_over_ec * pixel_share(source - row - 0.5, job->sigma_pixels);
            for (int x = 0; x < WIDE; x++) {
                job->own[layer][y][x] +=
                    share * across[row][x] * (job->has_map ? map_gain(x - MARGIN + 0.5, source) : 1);
            }
        }
    }
}

static void cure_densely(scene *job) {
    job->cured_mm3 = 0;
    for (int layer = LAYERS - 1; layer >= 0; layer--) {
        light_layer(job, layer);
        for (int y = 0; y < HIGH; y++) {
            for (int x = 0; x < WIDE; x++) {
                const double dose =
                    job->own[layer][y][x] +
                    (layer + 1 < LAYERS ? job->total[layer + 1][y][x] * exp(-LAYER_UM / job->dp_um) : 0);
                job->total[layer][y][x] = dose;
                job->cured_mm3 += dose > 1 ? fmin(job->dp_um * log(dose), LAYER_UM) / 1000 * 0.05 * 0.05 : 0;
            }
        }
    }
}

static void make_scene(scene *job, uint64_t seed) {
    const uint64_t kind = seed;
    for (int i = 0; i < 24; i++) {
        const int first = 1 + (int)random_below(&seed, LAYERS);
        const uint32_t size = i < 6 ? 80 : 12;
        job->boxes[i] = (box){first,
                              first + (int)random_below(&seed, 12),
                              (int)random_below(&seed, COLUMNS) - 10,
                              (int)random_below(&seed, ROWS) - 10,
                              1 + (int)random_below(&seed, size),
                              1 + (int)random_below(&seed, size),
                              i % 2 ? 255 : (uint8_t)random_below(&seed, 256)};
    }
    job->sigma_pixels = (const double[]){0.4, 0.01, 0.9, 2.4}[kind % 4];
    job->gamma = kind % 3 ? 1 : 2.2;
    job->dp_um = 40 + random_below(&seed, 300);
    job->dose_over_ec = 1.3 + random_below(&seed, 40) / 10.0;
    job->has_map = kind % 5 == 1;
    job->size_factor = kind % 5 == 2 ? 1.002 : 1;
}

// A pixel may fall on the other side of a threshold only if its dose is that near to it.
static bool compare_slice(void *context, dv_slices slices, int part, int worker, dv_error *error) {
    (void)part, (void)worker;
    const dv_slice *slice = slices.slice;
    const scene *job = context;
    const double through = exp(LAYER_UM / job->dp_um);
    const double tolerance = job->has_map || job->size_factor != 1 ? 0.12 : 0.004;
    for (int set = 0; set < DV_SET_COUNT; set++) {
        for (int y = 0; y < HIGH; y++) {
            for (int x = 0; x < WIDE; x++) {
                const double dose = (set == DV_SET_OWN ? job->own : job->total)[slice->level][y][x] /
                                    (set == DV_SET_FULL ? through : 1);
                const bool inside = dv_spans_find(&slice->sets[set], x - MARGIN - slice->window.column,
                                                  y - MARGIN - slice->window.row);
                if (inside != (dose >= 1) && fabs(dose - 1) > tolerance) {
                    return dv_fail(error, "set %d of level %d at %d, %d: the dose is %g of the threshold",
                                   set, slice->level, x - MARGIN, y - MARGIN, dose);
                }
            }
        }
    }
    return true;
}

static void compare_probe(const scene *job, const dv_result *result, int layer) {
    static float doses[ROWS][COLUMNS];
    dv_part *part = dv_part_open(result, &failure);
    const dv_plane plane =
        dv_plane_of_window(dv_result_grid(result), (dv_window){0, 0, COLUMNS, ROWS}, (layer + 1) * 0.05);
    assert_done(dv_part_sample(part, DV_FIELD_DOSE, &plane, &doses[0][0], &failure));
    for (int row = 0; row < ROWS; row++) {
        for (int column = 0; column < COLUMNS; column++) {
            assert_near(doses[row][column], job->total[layer][row + MARGIN][column + MARGIN], 0.01);
        }
    }
    dv_part_close(part);
}

TEST(tiles_agree_with_a_dense_cure_on_random_jobs) {
    static scene job;
    write_text("map.csv", "1,2\n3,4\n");
    for (uint64_t seed = 0; seed < 12; seed++) {
        make_scene(&job, seed);
        cure_densely(&job);
        write_boxes("random", LAYERS, COLUMNS, ROWS, job.boxes);
        char settings[512];
        snprintf(settings, sizeof settings,
                 "projector.blur_sigma_um=%g projector.gamma=%g resin.dp_um=%g resin.ec_mj_cm2=1 "
                 "projector.irradiance_mw_cm2=1 "
                 "process.exposure_s=%g projector.true_pixel_um=%g projector.light_map=%s",
                 50 * job.sigma_pixels, job.gamma, job.dp_um, job.dose_over_ec, 50 * job.size_factor,
                 job.has_map ? "map.csv" : "");
        dv_result *result = simulate("random", settings);
        assert_near(1000 * dv_result_summary(result)->cured_ml, job.cured_mm3,
                    (job.has_map ? 3e-3 : 5e-4) * job.cured_mm3);
        assert_done(dv_sweep(&result->lighting, &(dv_workers){.threads = 2},
                             (dv_slice_steps){(dv_slice_step *const[]){compare_slice, NULL}, 1, &job},
                             &failure));
        compare_probe(&job, result, (int)(seed * 7 % LAYERS));
        dv_result_free(result);
    }
}

static double cure_figure(const char *options, const char *name) {
    return json_number_at(dryvat("calc cure --json %s", options).json, name);
}

// Pan, Chen and Zhou: the depth in mm is 0.521 ln(gray) - 2.252.
TEST(si500_follows_its_published_working_curve) {
    const int grays[] = {75, 76, 102, 153, 204, 255};
    for (size_t i = 0; i < DV_COUNT(grays); i++) {
        char options[80];
        snprintf(options, sizeof options, "--printer top-down --resin si500 --gray %d", grays[i]);
        assert_near(cure_figure(options, "cure_depth_um"), fmax(521 * log(grays[i]) - 2252, 0), 0.05);
    }
}

TEST(pegda700_has_its_published_dose_and_depth) {
    assert_near(cure_figure("--printer dlp-385 --resin pegda700", "irradiance_mw_cm2"), 11.676 - 0.5234,
                0.001);
    assert_near(cure_figure("--printer dlp-385 --resin pegda700", "dose_mj_cm2"), 2.627, 0.001);
    assert_near(cure_figure("--printer dlp-385 --resin pegda700", "cure_depth_um"), 85.2, 0.05);
    assert_near(
        cure_figure("--printer dlp-385 --set projector.led_power_w=0.5 --gray 100", "irradiance_mw_cm2"),
        (0.0219 * 0.5 - 0.0001) * 100 + 0.0046 * 0.5, 1e-6);
}

TEST(gray_goes_by_gamma_or_by_a_table) {
    assert_near(cure_figure("--set projector.gamma=2 --gray 51", "irradiance_mw_cm2"), 3 * 0.04, 1e-6);
    write_text("gray.csv", "gray,reading\n255,11\n0,1\n100,3\n");
    assert_near(cure_figure("--set projector.gray_table=gray.csv --gray 50", "irradiance_mw_cm2"), 3 * 0.1,
                1e-6);
    assert_near(cure_figure("--set projector.gray_table=gray.csv --gray 131", "irradiance_mw_cm2"),
                3 * (0.2 + 0.8 * 31 / 155), 1e-6);
}

static const box PLATE[] = {{1, 2, 0, 0, 64, 32, 255}, {0}};

// Subedi and Ware's spot readings. Half of the excess goes, to within half a gray level.
TEST(levelling_gives_the_maxima_of_the_paper) {
    const double readings[][2] = {{16.26, 14.52}, {8.44, 7.26}, {0.98, 0.78}};
    write_boxes("plate", 2, 64, 32, PLATE);
    for (size_t i = 0; i < DV_COUNT(readings); i++) {
        const double most = readings[i][0];
        const double least = readings[i][1];
        char text[200];
        snprintf(text, sizeof text, "%g,%g\n", most, least);
        write_text("map.csv", text);
        snprintf(text, sizeof text,
                 "projector.light_map=map.csv process.leveling=0.5 projector.irradiance_mw_cm2=%g",
                 (most + least) / 2);
        dv_result *result = simulate("plate", text);
        assert_near(find_figure(result, "light.max_mw_cm2"), (most + least) / 2, most / 510);
        assert_near(find_figure(result, "light.min_mw_cm2"), least, 1e-5);
        assert_near(layer_of(result, 1)->exposure_s, 3 * most / ((most + least) / 2), 3 * 0.0025);
        assert_near(find_figure(result, "light.longer_exposure_percent"),
                    100 * (layer_of(result, 1)->exposure_s / 3 - 1), 1e-6);
        dv_result_free(result);
    }
}

TEST(maps_at_several_powers_are_interpolated) {
    write_boxes("plate", 2, 64, 32, PLATE);
    write_text("low.csv", "1,0.5\n");
    write_text("mid.csv", "5,3.5\n");
    write_text("high.csv", "9,9\n");
    dv_result *result =
        simulate("plate", "projector.light_maps=2:high.csv|0.2:low.csv|1:mid.csv projector.led_power_w=0.6");
    // Halfway from (1, 0.5) to (5, 3.5) is (3, 2).
    assert_near(find_finding(result, "uneven-light")->value, 100.0 / 3, 1e-3);
    assert_contains(find_finding(result, "uneven-light")->fix, "process.leveling to 0.80");
    dv_result_free(result);
    result = simulate(
        "plate", "projector.light_maps=0.2:low.csv|1:mid.csv projector.led_power_w=0.6 process.leveling=0.8");
    assert_null(find_finding(result, "uneven-light"));
    dv_result_free(result);
}

TEST(uneven_light_counts_only_where_the_job_lights) {
    write_boxes("corner", 2, 64, 32, (const box[]){{1, 2, 2, 2, 10, 10, 255}, {0}});
    write_text("map.csv", "2,1\n");
    dv_result *result = simulate("corner", "projector.light_map=map.csv");
    assert_null(find_finding(result, "uneven-light"));
    dv_result_free(result);
}

RUN_TESTS(T(tiles_agree_with_a_dense_cure_on_random_jobs), T(si500_follows_its_published_working_curve),
          T(pegda700_has_its_published_dose_and_depth), T(gray_goes_by_gamma_or_by_a_table),
          T(levelling_gives_the_maxima_of_the_paper), T(maps_at_several_powers_are_interpolated),
          T(uneven_light_counts_only_where_the_job_lights))
