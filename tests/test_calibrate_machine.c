// dryvat calibrate galvo, timing, refill and meniscus, against the papers' measurements and closed forms.
#include "support/calibrations.h"

// Xu, Mao et al.
TEST(the_papers_shifts_give_its_ratio_and_pixel) {
    const json_t *fit =
        calibrate("galvo", "stage_mm,galvo_deg,mask_px,dx_px\n1,,,122.35\n,0.2,,-94.31\n,,50,61.49\n");
    assert_near(json_number_at(fit, "ratio_deg_mm"), -0.2595, 0.00005);
    assert_near(json_number_at(fit, "true_pixel_um"), 10.05, 0.005);
    // A mirror turns the beam by twice its own angle.
    const double distance_mm = json_number_at(fit, "distance_mm");
    assert_near(2 * distance_mm * 0.2 * M_PI / 180, 94.31 / 122.35, 1e-5);
    fit = dryvat("calc tilt --printer fitted.ini --set projector.columns=1080 --set projector.rows=1920 "
                 "--set process.marching_mm=1 --json")
              .json;
    assert_near(json_number_at(fit, "tilt_deg"), 0.2595, 0.00005);
}

TEST(a_turned_camera_and_mixed_moves_give_the_same) {
    const double moves[][3] = {{1, 0, 0}, {2, 0.5, 0}, {0, -0.3, 20}, {-1, 0, 100}, {0, 0.2, 0}};
    table_text table = {"dy_px,dx_px,stage_mm,galvo_deg,mask_px\n"};
    for (size_t i = 0; i < DV_COUNT(moves); i++) {
        const double shift_px = 80 * (moves[i][0] - moves[i][1] / 0.3 + moves[i][2] * 0.025);
        add_text(&table, "%.4f,%.4f,%g,%g,%g\n", shift_px * sin(2), shift_px * cos(2), moves[i][0],
                 moves[i][1], moves[i][2]);
    }
    const json_t *fit = calibrate("galvo", table.text);
    assert_near(json_number_at(fit, "ratio_deg_mm"), -0.3, 1e-5);
    assert_near(json_number_at(fit, "true_pixel_um"), 25, 1e-3);
    assert_near(json_number_at(fit, "residuals/shift_px/rms"), 0, 1e-3);
}

TEST(moves_that_fix_no_ratio_are_refused) {
    assert_calibration_refused("galvo", "stage_mm,mask_px,dx_px,dy_px\n1,0,120,0\n0,50,3,60\n",
                               "along the scan");
    assert_calibration_refused("galvo", "stage_mm,galvo_deg,dx_px\n1,0,120\n2,0,240\n", "only the stage");
    assert_calibration_refused("galvo", "stage_mm,galvo_deg,dx_px\n0,1,120\n0,2,240\n",
                               "no row moves the stage");
    assert_calibration_refused("galvo", "stage_mm,galvo_deg,dx_px\n1,0.1,70\n2,0.2,140\n", "told apart");
    assert_calibration_refused("galvo", "stage_mm,galvo_deg,dx_px\n1,0,120\n0,0.2,0\n", "galvo_deg");
}

// From rest to rest, where the speed is reached.
static double move_s(double distance_mm, double speed_mm_s, double accel_mm_s2) {
    return distance_mm / speed_mm_s + speed_mm_s / accel_mm_s2;
}

// Ten layers of 2 s, with a lift of 5 mm and the way back between them.
static table_text time_prints(const double speeds_mm_s[3], double overhead_s, double accel_mm_s2) {
    table_text table = {"job,time_s\n"};
    write_boxes("block", 10, 16, 16, (const box[]){{1, 10, 4, 4, 8, 8, 255}, {0}});
    for (int i = 0; i < 3; i++) {
        const double speed = speeds_mm_s[i];
        table_text name = {0};
        table_text scenario = {0};
        add_text(&name, "print%d.ini", i);
        add_text(
            &scenario,
            "[job]\npath = block\n[process]\nlayer_mm = 0.05\nexposure_s = 2\nbottom_layers = 0\nrest_s = 0\n"
            "lift_mm = 5\nlift_speed_mm_s = %g\nretract_speed_mm_s = %g\n",
            speed, speed);
        write_text(name.text, scenario.text);
        add_text(&table, "%s,%.4f\n", name.text,
                 10 * (2 + overhead_s) +
                     9 * (move_s(5, speed, accel_mm_s2) + move_s(4.95, speed, accel_mm_s2)));
    }
    return table;
}

TEST(timed_prints_give_the_overhead_and_the_acceleration) {
    const table_text table = time_prints((const double[]){1, 2.5, 5}, 1.3, 7);
    const json_t *fit = calibrate("timing --threads 1", table.text);
    assert_near(json_number_at(fit, "layer_overhead_s"), 1.3, 1e-3);
    assert_near(json_number_at(fit, "z_accel_mm_s2"), 7, 1e-2);
    const double measured_s = json_number_at(fit, "residuals/time_s/points/2/measured");
    assert_near(json_number_at(dryvat("run print2.ini --printer fitted.ini --json").json, "time_s/total"),
                measured_s, 0.01);
}

TEST(an_overhead_below_zero_is_held_there) {
    const json_t *fit =
        calibrate("timing --threads 1", time_prints((const double[]){1, 2.5, 5}, -0.02, 7).text);
    assert_near(json_number_at(fit, "layer_overhead_s"), 0, 0);
    assert_contains(json_string_value(json_at(fit, "notes/0")), "is -0.02 s");
}

TEST(prints_at_one_speed_give_only_one_unknown) {
    const table_text table = time_prints((const double[]){2, 2, 2}, 0.8, 20);
    assert_calibration_refused("timing --threads 1", table.text,
                               "cannot tell the overhead from the acceleration");
    const json_t *fit =
        calibrate("timing --threads 1 --only overhead --set stage.z_accel_mm_s2=20", table.text);
    assert_near(json_number_at(fit, "layer_overhead_s"), 0.8, 1e-3);
    fit = calibrate("timing --threads 1 --only accel --set stage.layer_overhead_s=0.8", table.text);
    assert_near(json_number_at(fit, "z_accel_mm_s2"), 20, 0.01);
    assert_calibration_refused("timing --only overhead", "job,time_s\nprint0.ini,30\n",
                               "faster than the model");
    assert_calibration_refused("timing", "job,time_s\nabsent.sl1,30\n", "line 2: absent.sl1");
}

// Li, Wu et al.
TEST(the_papers_prints_give_its_mfd_and_lift_table) {
    const json_t *fit = calibrate("refill --printer oil-interface",
                                  "size_mm,lift_mm,result\n5,,good\n6,,sunk\n10,,sunk\n10,2,good\n10,4,"
                                  "good\n15,2,sunk\n15,4,good\n15,6,good\n"
                                  "20,4,sunk\n20,6,sunk\n20,8,good\n20,10,good\n30,8,good\n60,8,good\n");
    assert_near(json_number_at(fit, "mfd_mm"), 2.5, 0);
    assert_near(json_number_at(fit, "first_sunk_mm"), 3, 0);
    assert_string_equal(json_string_value(json_at(fit, "lift_table")), "5: 2 | 7.5: 4 | 30: 8");
}

// The MFD goes as one over the root of the speed.
TEST(prints_at_other_speeds_narrow_the_mfd) {
    calibrate("refill", "fill_distance_mm,rise_speed_mm_s,result\n3,0.02,good\n5,0.02,sunk\n2,0.08,good\n");
    const outcome ran = dryvat("calc refill --printer fitted.ini --set process.rise_speed_mm_s=0.08 --json");
    assert_near(json_number_at(ran.json, "mfd_mm"), 2, 1e-5);
}

TEST(prints_that_bracket_nothing_are_refused) {
    assert_calibration_refused("refill", "size_mm,lift_mm,result\n5,,good\n4,2,sunk\n",
                               "lines 3 and 2 contradict");
    assert_calibration_refused("refill", "size_mm,result\n4,good\n5,good\n", "no print sank");
    assert_calibration_refused("refill", "size_mm,result\n4,sunk\n5,sunk\n", "no print is good");
    assert_calibration_refused("refill", "size_mm,result\n4,sunk\n5,good\n", "lines 2 and 3 contradict");
    assert_calibration_refused("refill", "size_mm,result\n4,good\n5,so-so\n", "line 3");
}

// Landau and Lifshitz's profile at an endless wall: x from y, but for a constant.
static double run_mm(double y_mm, double length_mm) {
    return length_mm * acosh(2 * length_mm / y_mm) - sqrt(4 * length_mm * length_mm - y_mm * y_mm);
}

TEST(a_noisy_profile_gives_the_angle_and_the_height) {
    const double cases[][2] = {{25, 1.4}, {8, 2.5}, {60, 0.7}};
    uint64_t seed = 2;
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        const double height_mm = cases[i][1];
        const double length_mm = height_mm / sqrt(2 * (1 - sin(cases[i][0] * M_PI / 180)));
        table_text table = {"x_mm,y_mm\n"};
        for (int step = 0; step < 20; step++) {
            const double y_mm = height_mm * (1 - step / 20.0);
            add_text(&table, "%.5f,%.5f\n", fabs(run_mm(y_mm, length_mm) - run_mm(height_mm, length_mm)),
                     y_mm + 0.002 * random_normal(&seed));
        }
        const json_t *fit = calibrate("meniscus", table.text);
        assert_near(json_number_at(fit, "contact_angle_deg"), cases[i][0], 0.5);
        assert_near(json_number_at(fit, "capillary_height_mm"), height_mm, 0.005);
        fit = dryvat("calc meniscus --resin fitted.ini --wall-mm 10 --floor-mm 50 --json").json;
        assert_near(json_number_at(fit, "wall_reach_mm"), height_mm, 0.005);
    }
}

// Integrated from the floor, which it leaves at the contact angle: the curvature is y / lc^2.
TEST(a_low_wall_gives_the_angle_at_the_floor) {
    const double length_mm = 1.4 / sqrt(2 * (1 - sin(25 * M_PI / 180)));
    enum { POINTS = 21, STEPS = 1000 };
    double run_of_mm[POINTS] = {0};
    double slope = 25 * M_PI / 180;
    for (int i = 0; i < (POINTS - 1) * STEPS; i++) {
        const double step_mm = 0.6 / (POINTS - 1) / STEPS;
        run_of_mm[i / STEPS + 1] =
            fmax(run_of_mm[i / STEPS + 1], run_of_mm[i / STEPS]) + step_mm / tan(slope);
        slope += (i + 0.5) * step_mm / (length_mm * length_mm) * step_mm / sin(slope);
    }
    table_text table = {"x_mm,y_mm\n"};
    for (int i = 0; i < POINTS; i++) {
        add_text(&table, "%.5f,%.5f\n", run_of_mm[POINTS - 1] - run_of_mm[i], 0.6 * i / (POINTS - 1));
    }
    const json_t *fit = calibrate("meniscus --wall-mm 0.6", table.text);
    assert_near(json_number_at(fit, "contact_angle_deg"), 25, 0.05);
    assert_near(json_number_at(fit, "capillary_height_mm"), 1.4, 0.005);
    assert_contains(json_string_value(json_at(fit, "notes/0")), "fits as well");
}

TEST(points_that_fix_no_meniscus_are_refused) {
    assert_calibration_refused("meniscus", "x_mm,y_mm\n0,1.4\n", "as many measurements");
    assert_calibration_refused("meniscus", "x_mm,y_mm\n1,0.5\n1,0.51\n1,0.49\n", "do not determine");
    assert_calibration_refused("meniscus", "x_mm,y_mm\n0,0.1\n1,0.5\n2,0.9\n3,1.4\n", "do not determine");
    assert_calibration_refused("meniscus", "x_mm,y_mm\n0,0\n1,0\n2,0\n", "above the floor");
}

RUN_TESTS(T(the_papers_shifts_give_its_ratio_and_pixel), T(a_turned_camera_and_mixed_moves_give_the_same),
          T(moves_that_fix_no_ratio_are_refused), T(timed_prints_give_the_overhead_and_the_acceleration),
          T(an_overhead_below_zero_is_held_there), T(prints_at_one_speed_give_only_one_unknown),
          T(the_papers_prints_give_its_mfd_and_lift_table), T(prints_at_other_speeds_narrow_the_mfd),
          T(prints_that_bracket_nothing_are_refused), T(a_noisy_profile_gives_the_angle_and_the_height),
          T(a_low_wall_gives_the_angle_at_the_floor), T(points_that_fix_no_meniscus_are_refused))
