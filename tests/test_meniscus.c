// The Young-Laplace solver against closed forms, quadrature of its first integral and balances of force.
#include "dryvat/meniscus.h"
#include "support/support.h"

static const double DEGREE = M_PI / 180;

static dv_meniscus_profile solve_for(double contact_deg, double wall_mm, double floor_mm, double radius_mm) {
    dv_meniscus_profile profile;
    assert_done(dv_calc_meniscus((dv_meniscus_corner){wall_mm, floor_mm, radius_mm, contact_deg, 1.4},
                                 &profile, &failure));
    return profile;
}

static double worst_gap_mm(const dv_meniscus_profile *a, const dv_meniscus_profile *b) {
    double worst_mm = 0;
    for (int i = 0; i < DV_PROFILE_POINTS; i++) {
        worst_mm =
            fmax(worst_mm, fabs(a->points_mm[i][1] - dv_meniscus_profile_height_mm(b, a->points_mm[i][0])));
    }
    return worst_mm;
}

// The values were derived apart from this solver, for SI500.
TEST(the_four_cases_meet_their_reference_values) {
    static const struct {
        double wall_mm, floor_mm;
        int case_number;
        double x_mm, y_mm; // a height of 0 marks the reach
    } ROWS[] = {{5, 50, 1, 0, 1.4},       {5, 50, 1, 0.5, 0.8155}, {5, 50, 1, 1, 0.5319},
                {5, 50, 1, 2, 0.2408},    {0.1, 10, 2, 0.2132, 0}, {1, 10, 2, 1.5049, 0},
                {1.35, 10, 2, 2.2775, 0}, {5, 0.5, 3, 0, 0.7732},  {5, 1, 3, 0, 1.0932},
                {1, 1, 4, 0.5, 0.4072},   {1.4, 1000, 1, 0, 1.4}};
    for (size_t i = 0; i < DV_COUNT(ROWS); i++) {
        const dv_meniscus_profile profile = solve_for(25, ROWS[i].wall_mm, ROWS[i].floor_mm, 0);
        assert_int_equal(profile.case_number, ROWS[i].case_number);
        assert_near(profile.capillary_length_mm, 1.30281, 1e-5);
        if (ROWS[i].y_mm == 0) {
            assert_near(profile.floor_reach_mm, ROWS[i].x_mm, 1e-4);
        } else {
            assert_near(dv_meniscus_profile_height_mm(&profile, ROWS[i].x_mm), ROWS[i].y_mm, 1e-4);
        }
    }
}

// Landau and Lifshitz's x(y), but for its constant.
static double closed_form_mm(double lc_mm, double y_mm) {
    return lc_mm * acosh(2 * lc_mm / y_mm) - sqrt(4 * lc_mm * lc_mm - y_mm * y_mm);
}

TEST(case_1_is_the_closed_form_up_to_a_vertical_tangent) {
    for (int contact_deg = 0; contact_deg < 89; contact_deg += 5) {
        const dv_meniscus_profile profile = solve_for(contact_deg, 10, 1000, 0);
        const double lc_mm = 1.4 / sqrt(2 - 2 * sin(contact_deg * DEGREE));
        assert_near(profile.wall_slope_deg, 90 - contact_deg, 1e-9);
        assert_near(profile.wall_reach_mm, 1.4, 1e-7);
        for (int i = 0; profile.points_mm[i][1] > 0.01; i++) {
            assert_near(profile.points_mm[i][0],
                        closed_form_mm(lc_mm, profile.points_mm[i][1]) - closed_form_mm(lc_mm, 1.4), 1e-5);
        }
    }
}

TEST(the_cases_join_without_a_jump) {
    int seen[5] = {0};
    for (int path = 0; path < 4; path++) {
        dv_meniscus_profile before = {0};
        for (int step = 0; step < 300; step++) {
            const double wall_mm = path == 0 ? 1 : path == 1 ? 2 : 0.1 + 0.005 * step;
            const double floor_mm = path < 2 ? 0.3 + 0.02 * step : path == 2 ? 1 : 2;
            const dv_meniscus_profile profile = solve_for(25, wall_mm, floor_mm, 0);
            seen[profile.case_number]++;
            assert_true(step == 0 || worst_gap_mm(&profile, &before) < (path < 2 ? 0.045 : 0.02));
            before = profile;
        }
    }
    assert_true(seen[1] && seen[2] && seen[3] && seen[4]);
}

// The surface tension at the two rims carries the liquid's weight.
TEST(every_meniscus_balances_its_forces) {
    uint64_t seed = 6;
    for (int trial = 0; trial < 400; trial++) {
        const double contact_deg = random_below(&seed, 80);
        const double wall_mm = 0.02 * pow(300, random_below(&seed, 1000) / 1000.0);
        const double floor_mm = 0.02 * pow(300, random_below(&seed, 1000) / 1000.0);
        const double radius_mm = (trial % 3 - 1) * 0.2 * pow(100, random_below(&seed, 1000) / 1000.0);
        const dv_meniscus_profile profile = solve_for(contact_deg, wall_mm, floor_mm, radius_mm);
        const double bend = radius_mm == 0 ? 0 : 1 / radius_mm;
        double weight_mm2 = 0;
        for (int i = 1; i < DV_PROFILE_POINTS; i++) {
            const double *a = profile.points_mm[i - 1];
            const double *b = profile.points_mm[i];
            assert_true(b[0] >= a[0] && b[1] <= a[1] + 1e-6);
            weight_mm2 += (b[0] - a[0]) * (a[1] + b[1]) / 2 * (1 + bend * (a[0] + b[0]) / 2);
        }
        assert_near(weight_mm2 / pow(profile.capillary_length_mm, 2),
                    sin(profile.wall_slope_deg * DEGREE) -
                        (1 + bend * profile.floor_reach_mm) * sin(profile.floor_slope_deg * DEGREE),
                    2e-4);
        assert_true(profile.wall_reach_mm <= wall_mm && profile.wall_slope_deg <= 90 - contact_deg + 1e-9);
    }
}

TEST(a_round_wall_tends_to_a_straight_one) {
    static const double CORNERS_MM[][2] = {{5, 8}, {1, 5}, {5, 1}, {1, 1}};
    for (size_t i = 0; i < 2 * DV_COUNT(CORNERS_MM); i++) {
        const double *corner_mm = CORNERS_MM[i / 2];
        const double side = i % 2 ? -1 : 1;
        const dv_meniscus_profile plane = solve_for(25, corner_mm[0], corner_mm[1], 0);
        double gaps_mm[3];
        for (int power = 0; power < 3; power++) {
            const dv_meniscus_profile bent =
                solve_for(25, corner_mm[0], corner_mm[1], side * 100 * pow(10, power));
            gaps_mm[power] = worst_gap_mm(&bent, &plane);
            assert_true(corner_mm[0] < 5 || side * (plane.wall_reach_mm - bent.wall_reach_mm) > 0);
        }
        assert_near(gaps_mm[1] / gaps_mm[0], 0.1, 0.03);
        assert_true(gaps_mm[2] < 2e-4);
    }
}

TEST(thin_needles_and_narrow_tubes_meet_their_asymptotes) {
    const double lc_mm = 1.30281;
    const double radius_mm = 0.02;
    const double wetted = cos(25 * DEGREE);
    // Derjaguin's rise on a needle, and Jurin's in a tube.
    assert_near(solve_for(25, 5, 50, radius_mm).wall_reach_mm,
                radius_mm * wetted * (log(4 * lc_mm / (radius_mm * (1 + sin(25 * DEGREE)))) - 0.5772157),
                2e-4);
    assert_near(solve_for(25, 500, 50, -radius_mm).wall_reach_mm, 2 * lc_mm * lc_mm * wetted / radius_mm,
                0.02);
}

TEST(calc_meniscus_prints_the_profile) {
    const json_t *json = dryvat("calc meniscus --resin si500 --wall-mm 1 --floor-mm 5 --json").json;
    assert_near(json_number_at(json, "case"), 2, 0);
    assert_near(json_number_at(json, "wall_reach_mm"), 1, 0);
    assert_near(json_number_at(json, "floor_reach_mm"), 1.5049, 1e-4);
    assert_near(json_number_at(json, "profile_mm/0/1"), 1, 0);
    assert_contains(dryvat("calc meniscus --wall-mm 1 --floor-mm 1 --radius-mm 3 --inside").out, "Case 4");
    assert_contains(dryvat("calc meniscus --wall-mm 1 --floor-mm 1 --inside").err, "--radius-mm");
    assert_int_equal(dryvat("calc meniscus --wall-mm -1 --floor-mm 1").status, 2);
}

RUN_TESTS(T(the_four_cases_meet_their_reference_values),
          T(case_1_is_the_closed_form_up_to_a_vertical_tangent), T(the_cases_join_without_a_jump),
          T(every_meniscus_balances_its_forces), T(a_round_wall_tends_to_a_straight_one),
          T(thin_needles_and_narrow_tubes_meet_their_asymptotes), T(calc_meniscus_prints_the_profile))
