// dryvat calibrate gray and light-map: readings made from known laws, and the fits loaded as printers.
#include "layer/png.h"
#include "support/calibrations.h"

static double irradiance_mw_cm2(const char *options) {
    return json_number_at(dryvat("calc cure --printer fitted.ini %s --json", options).json,
                          "irradiance_mw_cm2");
}

TEST(gamma_is_found_under_room_light_and_noise) {
    table_text table = {"irradiance_mw_cm2,gray\n"};
    uint64_t seed = 1;
    for (int gray = 0; gray < 256; gray += 15) {
        add_text(&table, "%.4f,%d\n", 0.3 + 8 * pow(gray / 255.0, 2.2) + 0.01 * random_normal(&seed), gray);
    }
    const json_t *fit = calibrate("gray", table.text);
    const double error = json_number_at(fit, "standard_errors/gamma");
    assert_true(error < 0.01);
    assert_near(json_number_at(fit, "gamma"), 2.2, 3 * error);
    assert_near(json_number_at(fit, "dark_reading"), 0.3, 0.02);
    assert_near(json_number_at(fit, "residuals/irradiance_mw_cm2/rms"), 0.01, 0.005);
    assert_near(irradiance_mw_cm2("--gray 102"), 8 * pow(0.4, 2.2), 0.02);
}

// The law of Subedi and Ware.
TEST(several_powers_give_the_led_law_without_its_room_light) {
    table_text table = {"led_power_w,gray,irradiance_mw_cm2\n"};
    for (int i = 0; i < 12; i++) {
        const double power_w = 0.5 * (1 + i % 4);
        const int gray = 255 - i / 4 * 100;
        add_text(&table, "%g,%d,%.6f\n", power_w, gray,
                 (0.0219 * power_w - 0.0001) * gray + 0.0046 * power_w + 0.5234);
    }
    const json_t *fit = calibrate("gray", table.text);
    assert_near(json_number_at(fit, "led_slope_per_w_mw_cm2"), 0.0219, 1e-7);
    assert_near(json_number_at(fit, "dark_reading"), 0.5234, 1e-5);
    assert_near(irradiance_mw_cm2("--gray 255"), 11.676 - 0.5234, 0.001);
    assert_near(irradiance_mw_cm2("--gray 100 --set projector.led_power_w=1"), 2.1846, 1e-4);
}

TEST(a_response_that_is_no_power_law_is_kept_as_a_table) {
    const char *table = "gray,irradiance_mw_cm2\n0,1\n50,1.2\n100,2\n150,8\n200,9.8\n255,10\n";
    assert_contains(json_string_value(json_at(calibrate("gray", table), "notes/0")), "-o TABLE.csv");
    calibrate("gray -o response.csv", table);
    assert_near(irradiance_mw_cm2("--gray 125"), 4, 1e-4);
}

TEST(readings_that_fix_no_response_are_refused) {
    assert_calibration_refused("gray", "gray,reading\n0,0\n255,9\n255,9.1\n", "two grays");
    assert_calibration_refused("gray", "gray,reading\n0,5\n80,5\n160,5\n255,5\n", "do not rise");
    assert_calibration_refused("gray", "gray,reading\n0,9\n80,6\n160,3\n255,1\n", "do not rise");
    assert_calibration_refused("gray", "gray,reading\n0,0\n300,9\n", "line 3, column 1");
    assert_calibration_refused(
        "gray", "gray,led_power_w,irradiance_mw_cm2\n255,1,5\n255,2,10\n255,3,15\n255,4,20\n", "two grays");
}

TEST(the_squares_lie_in_the_middles_of_the_cells) {
    const char *command = "calibrate light-map --squares squares --grid 3,2 --side-px 4 --set "
                          "projector.columns=30 --set projector.rows=20";
    assert_int_equal(dryvat("%s", command).status, 0);
    dv_bytes png = read_bytes("squares/square_0003.png");
    float levels[20][30];
    assert_done(dv_png_decode_levels(png.items, png.count, (float *)levels, &failure));
    for (int i = 0; i < 20 * 30; i++) {
        const int row = i / 30;
        const int column = i % 30;
        assert_near(levels[row][column], column >= 23 && column < 27 && row >= 3 && row < 7 ? 255 : 0, 0);
    }
    free(png.items);
    dv_bytes list = read_bytes("squares/readings.csv");
    assert_done(dv_push(&list, &failure, 0));
    assert_contains((const char *)list.items, "square_0003.png,3,1,1.25,0.75,\n");
    free(list.items);
    assert_contains(dryvat("%s", command).err, "may hold readings");
}

// Of a job that lights the whole image, as the finding has it.
static double unevenness_percent(const char *options) {
    write_boxes("field", 1, 40, 40, (const box[]){{1, 1, 0, 0, 40, 40, 255}, {0}});
    const json_t *findings =
        json_at(dryvat("run field --printer fitted.ini %s --json", options).json, "findings");
    for (size_t i = 0; i < json_array_size(findings); i++) {
        if (strcmp(json_string_value(json_at(json_array_get(findings, i), "kind")), "uneven-light") == 0) {
            return json_number_at(json_array_get(findings, i), "value");
        }
    }
    return 0;
}

TEST(readings_in_any_order_become_a_map) {
    const json_t *fit = calibrate("light-map -o map.csv --dark 1",
                                  "row,column,reading\n2,2,9\n1,2,10\n1,1,10.9\n2,1,8\n1,1,11.1\n");
    assert_near(json_number_at(fit, "unevenness_percent"), 30, 1e-4);
    assert_near(json_number_at(fit, "error_of_one_reading"), 0.1 * M_SQRT2, 1e-5);
    assert_near(unevenness_percent(""), 30, 0.1);
    dv_bytes listed = read_bytes("map.csv");
    calibrate("light-map -o map.csv", "10,9\n7,8\n");
    dv_bytes bare = read_bytes("map.csv");
    assert_int_equal(listed.count, bare.count);
    assert_memory_equal(listed.items, bare.items, bare.count);
    free(listed.items);
    free(bare.items);
}

// The cells read 10 W and 9 W - 1.
TEST(maps_at_several_powers_give_those_between) {
    calibrate("light-map -o maps.csv",
              "column,row,led_power_w,reading\n1,1,0.5,5\n2,1,0.5,3.5\n1,1,2,20\n2,1,2,17\n");
    assert_near(unevenness_percent(""), 15, 0.1);
    assert_near(unevenness_percent("--set projector.led_power_w=1"), 20, 0.1);
}

TEST(readings_that_fix_no_map_are_refused) {
    const char *command = "light-map -o map.csv";
    assert_calibration_refused(command, "column,row,reading\n1,1,5\n2,1,5\n2,2,5\n",
                               "column 1, row 2 has no reading");
    assert_calibration_refused(command, "column,row,reading\n1,1,5\n1,1,6\n", "two places");
    assert_calibration_refused(command, "column,row,reading\n1,1,5\n2,1,0\n", "line 3");
    assert_calibration_refused(command, "column,row,led_power_w,reading\n1,1,1,5\n1,1,2,9\n2,1,1,5\n",
                               "two powers");
    assert_calibration_refused("light-map -o table.csv", "5,6\n7,8\n", "replace");
}

RUN_TESTS(T(gamma_is_found_under_room_light_and_noise),
          T(several_powers_give_the_led_law_without_its_room_light),
          T(a_response_that_is_no_power_law_is_kept_as_a_table), T(readings_that_fix_no_response_are_refused),
          T(the_squares_lie_in_the_middles_of_the_cells), T(readings_in_any_order_become_a_map),
          T(maps_at_several_powers_give_those_between), T(readings_that_fix_no_map_are_refused))
