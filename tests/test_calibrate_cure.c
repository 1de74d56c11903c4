// dryvat calibrate working-curve, against closed forms and a published curve.
#include "support/calibrations.h"

static double cure_depth_um(const char *setup) {
    return json_number_at(dryvat("calc cure %s --json", setup).json, "cure_depth_um");
}

// At ln(dose) = 1, 2, 3, 4, the misses +2, -2, -2, +2 leave the line alone. Then s^2 = 16 / 2 and Sxx = 5.
TEST(depths_give_the_line_and_the_textbook_errors) {
    table_text table = {"Cure depth (\xC2\xB5m),note,Dose (mJ/cm2)\n"};
    const double misses_um[] = {2, -2, -2, 2};
    for (int i = 0; i < 4; i++) {
        add_text(&table, "%g,x,%.9f\n", 120 * (i + 0.5) + misses_um[i], exp(i + 1));
    }
    const json_t *fit = calibrate("working-curve", table.text);
    assert_near(json_number_at(fit, "dp_um"), 120, 1e-3);
    assert_near(json_number_at(fit, "ec_mj_cm2"), exp(0.5), 1e-5);
    assert_near(json_number_at(fit, "standard_errors/dp_um"), sqrt(8.0 / 5), 1e-4);
    assert_near(json_number_at(fit, "standard_errors/ec_mj_cm2"),
                exp(0.5) * sqrt(8 * (1.0 / 4 + pow(2.5 - 0.5, 2) / 5)) / 120, 1e-6);
    assert_near(json_number_at(fit, "residuals/cure_depth_um/rms"), 2, 1e-4);
    assert_near(json_number_at(fit, "residuals/cure_depth_um/points/1/fitted"), 180, 1e-3);
    assert_near(
        cure_depth_um("--resin fitted.ini --set projector.irradiance_mw_cm2=5 --set process.exposure_s=2"),
        120 * (log(10) - 0.5), 0.01);
}

TEST(times_become_doses_and_an_assumed_irradiance_is_passed_on) {
    const char *table = "time_s,cure_depth_um\n0.5,0\n2,70\n4,140\n8,210\n";
    const json_t *fit = calibrate("working-curve --set projector.irradiance_mw_cm2=7", table);
    assert_near(json_number_at(fit, "dp_um"), 70 / M_LN2, 1e-3);
    assert_near(json_number_at(fit, "ec_mj_cm2"), 7, 1e-4);
    assert_int_equal(json_array_size(json_at(fit, "assumed")), 0);
    assert_string_equal(json_string_value(json_at(calibrate("working-curve", table), "assumed/0")),
                        "ec_mj_cm2");
}

// Pan, Chen and Zhou: the depth in mm is 0.521 ln(gray) - 2.252.
TEST(grays_give_the_published_ratio) {
    const char *table = "gray,cure_depth_mm\n102,0.1576\n153,0.3689\n204,0.5187\n255,0.6350\n";
    const json_t *fit = calibrate("working-curve --printer top-down", table);
    assert_near(json_number_at(fit, "dp_um"), 521, 0.2);
    assert_near(json_number_at(fit, "ec_over_full_dose"), exp(2.252 / 0.521) / 255, 1e-4);
    assert_near(cure_depth_um("--printer top-down --resin fitted.ini --gray 153"), 368.9, 0.1);
    fit = calibrate("working-curve --set projector.gamma=2", table);
    assert_near(json_number_at(fit, "dp_um"), 521.0 / 2, 0.1);
    assert_string_equal(json_string_value(json_at(calibrate("working-curve", table), "assumed/0")), "dp_um");
}

// A wide line cures k sigma past each edge where Ec is the normal distribution's tail beyond k of the dose.
static double dose_that_reaches(double sigmas, double ec_mj_cm2) {
    return ec_mj_cm2 / (erfc(sigmas / M_SQRT2) / 2);
}

TEST(widths_give_the_blur_with_which_the_simulator_cures_them) {
    table_text table = {"dose_mj_cm2,width_um,cure_depth_um\n"};
    for (int i = -1; i < 3; i++) {
        const double dose_mj_cm2 = dose_that_reaches(0.5 * i, 4);
        add_text(&table, "%.9f,%g,%.6f\n", dose_mj_cm2, 300 + 20.0 * i, 90 * log(dose_mj_cm2 / 4));
    }
    const json_t *fit = calibrate("working-curve --designed-um 300", table.text);
    assert_near(json_number_at(fit, "blur_sigma_um"), 20, 0.02);
    write_boxes("line", 1, 64, 64, (const box[]){{1, 1, 17, 0, 30, 64, 255}, {0}});
    const outcome ran =
        dryvat("run line --resin fitted.ini --set projector.pixel_um=10 --set process.bottom_layers=0 "
               "--set projector.irradiance_mw_cm2=1 --set process.exposure_s=%f -o line.h5",
               dose_that_reaches(1, 4));
    assert_int_equal(ran.status, 0);
    fit = dryvat("measure line.h5 --from 0,0.32,0.0499 --to 0.64,0.32,0.0499 --json").json;
    assert_near(json_number_at(fit, "solid_mm/0/1") - json_number_at(fit, "solid_mm/0/0"), 0.34, 0.002);
}

TEST(rows_and_columns_can_be_chosen) {
    const char *table = "resin,E,d\na,2,70\na,4,140\na,8,210\nb,2,10\nb,4,20\nb,8,30\n";
    const json_t *fit =
        calibrate("working-curve --where resin=b --column dose_mj_cm2=E --column cure_depth_um=d", table);
    assert_near(json_number_at(fit, "dp_um"), 10 / M_LN2, 1e-3);
    assert_calibration_refused("working-curve --column dose_mj_cm2=E --column cure_depth_um=d", table,
                               "--where resin=a");
    assert_calibration_refused("working-curve --where resin=c", table, "no row has resin=c");
}

TEST(data_that_fix_no_curve_are_refused) {
    const char *const cases[][2] = {{"10,100\n", "two doses"},
                                    {"10,100\n10,110\n10.01,120\n", "two doses"},
                                    {"10,0\n20,0\n", "no depth"},
                                    {"10,100\n20,90\n40,80\n", "does not grow"},
                                    {"10,100\n11,160\n12,90\n13,150\n", "scatter"},
                                    {"10,100\n-20,150\n", "line 3, column 1"},
                                    {"10,100\n20,nan\n", "line 3, column 2"}};
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        table_text table = {0};
        add_text(&table, "dose_mj_cm2,cure_depth_um\n%s", cases[i][0]);
        assert_calibration_refused("working-curve", table.text, cases[i][1]);
    }
    const char *narrow = "dose_mj_cm2,width_um\n20,290\n40,280\n80,270\n";
    assert_calibration_refused("working-curve", narrow, "--designed-um");
    assert_calibration_refused("working-curve --designed-um 300", narrow, "measured Ec");
    assert_calibration_refused("working-curve --designed-um 300 --set resin.ec_mj_cm2=4", narrow,
                               "no blur explains");
}

// Dp = 100 um and Ec = 1 mJ/cm2, under the 5.5636 mW/cm2 that the published LED law gives at 1 W.
TEST(rows_are_held_against_the_setup_and_the_fit) {
    write_text("led.csv", "time_s,led_power_w,cure_depth_um\n1,1,171.62\n2,1,240.94\n4,1,0\n");
    assert_contains(dryvat("calibrate working-curve led.csv --printer dlp-385").err, "LED power of 1 W");
    const outcome ran =
        dryvat("calibrate working-curve led.csv --printer dlp-385 --set projector.led_power_w=1 --json");
    assert_near(json_number_at(ran.json, "ec_mj_cm2"), 1, 0.001);
    assert_int_equal(json_array_size(json_at(ran.json, "assumed")), 0);
    assert_contains(ran.out, "this fit gives 310 um");
}

RUN_TESTS(T(rows_are_held_against_the_setup_and_the_fit), T(depths_give_the_line_and_the_textbook_errors),
          T(times_become_doses_and_an_assumed_irradiance_is_passed_on), T(grays_give_the_published_ratio),
          T(widths_give_the_blur_with_which_the_simulator_cures_them), T(rows_and_columns_can_be_chosen),
          T(data_that_fix_no_curve_are_refused))
