// The caliper and the dose probe, against closed forms and a plain sum over all pixels.
#include "support/support.h"

// Three times the critical dose.
#define LIGHT                                                                                                \
    "projector.pixel_um=50 projector.irradiance_mw_cm2=3 process.exposure_s=1 process.layer_mm=0.05 "        \
    "resin.dp_um=100 resin.ec_mj_cm2=1 "
#define SCENARIOS SOURCE_DIR "/scenarios/"

static double roof_depth_um(const char *folder, int roof_layers) {
    const box table[] = {{1, 10, 0, 0, 6, 32, 255}, {11, 10 + roof_layers, 0, 0, 32, 32, 255}, {0}};
    write_boxes(folder, 10 + roof_layers, 32, 32, table);
    dv_result *result = simulate(folder, LIGHT);
    const dv_interval roof = measure_one(result, (dv_point){1, 0.8, 0}, (dv_point){1, 0.8, 2});
    assert_near(roof.end_mm, 0.5 + 0.05 * roof_layers, 1e-5);
    dv_result_free(result);
    return 1000 * (0.55 - roof.start_mm);
}

TEST(an_overhang_cures_as_deep_as_its_summed_dose) {
    assert_near(roof_depth_um("one", 1), 109.9, 0.1);
    assert_near(roof_depth_um("twenty", 20), 203.1, 0.1);
}

static double normal_below(double z) {
    return erfc(-z * M_SQRT1_2) / 2;
}

TEST(a_wall_is_as_wide_as_its_blurred_edges) {
    static const box WALL[] = {{1, 1, 20, 0, 6, 48, 255}, {0}};
    write_boxes("wall", 1, 48, 48, WALL);
    for (int sigma_um = 10; sigma_um <= 160; sigma_um *= 2) {
        char settings[256];
        snprintf(settings, sizeof settings, LIGHT "projector.blur_sigma_um=%d", sigma_um);
        double half_um = 0;
        while (3 * exp(-0.25) *
                   (normal_below((150 - half_um) / sigma_um) - normal_below((-150 - half_um) / sigma_um)) >
               1) {
            half_um += 0.01;
        }
        dv_result *result = simulate("wall", settings);
        const dv_interval wall = measure_one(result, (dv_point){0, 1.2, 0.025}, (dv_point){2.4, 1.2, 0.025});
        assert_near(1000 * wall.start_mm, 1150 - half_um, 0.1);
        assert_near(1000 * wall.end_mm, 1150 + half_um, 0.1);
        const dv_interval slanted =
            measure_one(result, (dv_point){1.55, 0.9, 0.025}, (dv_point){0.75, 1.5, 0.025});
        assert_near(1000 * (slanted.end_mm - slanted.start_mm), 2 * half_um / 0.8, 0.2);
        dv_result_free(result);
    }
}

enum { SIDE = 20, LAYERS = 6 };

// The light map below is linear between the middles of its two cells, and 1 on average.
static double plain_dose_mj_cm2(const box *boxes, dv_point at, bool mapped) {
    const double column = at.x_mm / 0.05;
    const double row = SIDE - at.y_mm / 0.05;
    double dose = 0;
    for (int layer = LAYERS; layer >= 1 && 0.05 * layer >= at.z_mm; layer--) {
        for (int y = 0; y < SIDE; y++) {
            const double down = normal_below((row - y) / 0.6) - normal_below((row - y - 1) / 0.6);
            for (int x = 0; down > 1e-7 && x < SIDE; x++) {
                dose += 3 * pow(paint_boxes(layer, x, y, boxes) / 255.0, 2) *
                        exp((at.z_mm - 0.05 * layer) / 0.1) * down *
                        (normal_below((column - x) / 0.6) - normal_below((column - x - 1) / 0.6));
            }
        }
    }
    return dose * (mapped ? 0.8 + 0.4 * fmin(fmax(2 * row / SIDE - 0.5, 0), 1) : 1);
}

TEST(the_probe_agrees_with_a_plain_sum) {
    enum { SAMPLES = 11 };
    static const dv_plane PLANES[] = {
        {{0.21, 0.77, 0.11}, {0.05, 0, 0}, {0, -0.05, 0}, SAMPLES, SAMPLES},

        {{-0.07, 1.04, 0.07}, {0.11, 0, 0}, {0, -0.1, 0}, SAMPLES, SAMPLES},
        {{0.41, 0.43, 0.01}, {0.013, 0, 0}, {0, 0.017, 0}, SAMPLES, SAMPLES},
        {{0.02, 0.52, 0.33}, {0.09, 0, 0}, {0, 0, -0.0317}, SAMPLES, SAMPLES},
        {{0.93, 0.05, 0.002}, {-0.07, 0.08, 0}, {0, 0, 0.031}, SAMPLES, SAMPLES}};
    write_text("map.csv", "8,8\n12,12\n");
    for (uint64_t trial = 1; trial <= 6; trial++) {
        uint64_t seed = trial;
        box boxes[13] = {0};
        for (size_t i = 0; i + 1 < DV_COUNT(boxes); i++) {
            int draws[6];
            for (size_t draw = 0; draw < DV_COUNT(draws); draw++) {
                draws[draw] = 1 + (int)random_below(&seed, 12);
            }
            boxes[i] = (box){1 + draws[0] / 3,
                             2 + draws[1] / 2,
                             draws[2],
                             draws[3],
                             draws[4],
                             draws[5],
                             (uint8_t)random_below(&seed, 256)};
        }
        write_boxes("random", LAYERS, SIDE, SIDE, boxes);
        dv_result *result =
            simulate("random", trial % 2 ? LIGHT
                                   "projector.blur_sigma_um=30 projector.gamma=2 projector.light_map=map.csv"
                                         : LIGHT "projector.blur_sigma_um=30 projector.gamma=2");
        dv_part *part = dv_part_open(result, &failure);
        for (const dv_plane *plane = PLANES; plane < PLANES + DV_COUNT(PLANES); plane++) {
            float doses[SAMPLES * SAMPLES];
            assert_done(dv_part_sample(part, DV_FIELD_DOSE, plane, doses, &failure));
            for (int i = 0; i < SAMPLES * SAMPLES; i++) {
                const dv_point at = dv_plane_point(plane, i % SAMPLES, i / SAMPLES);
                assert_near(doses[i], plain_dose_mj_cm2(boxes, at, trial % 2), 3e-3);
            }
        }
        dv_part_close(part);
        dv_result_free(result);
    }
}

TEST(low_channels_close_and_high_ones_stay_open) {
    const double heights_um[] = {50, 100, 150, 200, 300, 400};
    assert_int_equal(dryvat("run " SCENARIOS "microfluidic-chip.ini -o chip.h5").status, 0);
    const json_t *lines = json_at(
        dryvat("measure chip.h5 --from 1,1.5,0 --to 1,1.5,2 --lines 6 --shift 1,0,0 --json").json, "lines");
    for (size_t i = 0; i < DV_COUNT(heights_um); i++) {
        const double q = exp(-50 / 86.88);
        const double roof_layers = (900 - heights_um[i]) / 50;
        const double open_um =
            heights_um[i] + 50 - 86.88 * log(1.5 / q * (1 - pow(q, roof_layers)) / (1 - q));
        const json_t *solid = json_at(json_array_get(lines, i), "solid_mm");
        assert_int_equal(open_um > 0, i >= 2);
        assert_int_equal(json_array_size(solid), open_um > 0 ? 2 : 1);
        if (open_um > 0) {
            assert_near(json_number_at(solid, "0/1"), 0.2, 1e-5);
            assert_near(1000 * (json_number_at(solid, "1/0") - 0.2), open_um, 0.1);
        }
    }
}

static double pillar_spread_um(const char *scenario) {
    const json_t *json =
        dryvat("measure " SCENARIOS "%s --from 0,1.5,0.225 --to 28,1.5,0.225 --json", scenario).json;
    assert_near(json_number_at(json, "widths/count"), 55, 0);
    return json_number_at(json, "widths/sd_um");
}

// A width goes with the logarithm of the light, so half of the light's spread leaves about half of the
// widths'.
TEST(levelling_narrows_the_spread_of_pillars) {
    assert_near(pillar_spread_um("pillars-leveled.ini") / pillar_spread_um("pillars.ini"), 0.5, 0.1);
}

TEST(a_drain_opens_the_hollow_part) {
    dv_result *sealed = simulate(SCENARIOS "hollow.ini", "projector.pixel_um=100");
    dv_result *drained = simulate(SCENARIOS "hollow-drained.ini", "projector.pixel_um=100");
    const dv_point middle = {8, 8, 1.7};
    const dv_interval wall = measure_one(sealed, middle, (dv_point){15, 8, 1.7});
    assert_near(wall.start_mm, 5, 0.05);
    assert_near(wall.end_mm, 6, 0.05);
    // Through the drain, the first solid is the far wall.
    assert_near(measure_one(drained, (dv_point){15, 8, 1.7}, (dv_point){0, 8, 1.7}).start_mm, 12, 0.05);
    assert_true(count_findings(sealed, "trapped-resin") == 1 && count_findings(sealed, "suction-cup") == 1);
    assert_true(count_findings(drained, "trapped-resin") == 0 && count_findings(drained, "suction-cup") == 0);
    dv_result_free(sealed);
    dv_result_free(drained);
}

TEST(the_command_counts_only_whole_stretches) {
    static const box WALLS[] = {
        {1, 2, 0, 0, 8, 9, 255}, {1, 2, 12, 0, 4, 9, 255}, {1, 2, 20, 0, 6, 9, 255}, {0}};
    write_boxes("walls", 2, 30, 9, WALLS);
    const json_t *json =
        dryvat("measure walls --set projector.blur_sigma_um=0 --from 0.1,0.2,0.1 --to 1.5,0.2,0.1 --json")
            .json;
    assert_near(json_number_at(json, "solid_mm/0/0"), 0, 0);
    assert_near(json_number_at(json, "solid_mm/2/1"), 1.2, 1e-5);
    assert_near(json_number_at(json, "widths/mean_um"), 250, 0.01);
    assert_near(json_number_at(json, "widths/sd_um"), 50 * M_SQRT2, 0.01);
    assert_contains(dryvat("measure walls --from 0,0,5 --to 1,1,5").out, "nothing is solid");
    assert_contains(dryvat("measure walls --from 1,1,1 --to 1,1,1").err, "two different points");
    assert_int_equal(dryvat("measure walls --from 1,1 --to 1,1,1").status, 2);
}

RUN_TESTS(T(an_overhang_cures_as_deep_as_its_summed_dose), T(a_wall_is_as_wide_as_its_blurred_edges),
          T(the_probe_agrees_with_a_plain_sum), T(low_channels_close_and_high_ones_stay_open),
          T(levelling_narrows_the_spread_of_pillars), T(a_drain_opens_the_hollow_part),
          T(the_command_counts_only_whole_stretches))
