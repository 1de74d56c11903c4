// Sweeps: their points against single runs and closed forms, their shards, and resuming.
#include "dryvat/sweep.h"
#include "support/support.h"

#include <glob.h>
#include <unistd.h>

static const box BLOCK[] = {{1, 99, 4, 4, 20, 10, 255}, {0}};
#define RESIN "resin.dp_um=100 resin.ec_mj_cm2=5 projector.irradiance_mw_cm2=4"
#define GRID "sweep block --vary process.exposure_s=1:4:4 --vary process.rest_s=0,0.5,2"
#define SAMPLE "sweep block --vary process.rest_s=0:2 --vary process.lift_mm=normal:5:1 --samples 11"

static void assert_same_file(const char *path, const char *other_path) {
    const dv_bytes a = read_bytes(path);
    const dv_bytes b = read_bytes(other_path);
    assert_int_equal(a.count, b.count);
    assert_memory_equal(a.items, b.items, a.count);
    free(a.items);
    free(b.items);
}

static void assert_bad_input(outcome ran, const char *words) {
    assert_int_equal(ran.status, 2);
    assert_contains(ran.err, words);
}

static dv_sweep *try_sweep(const char *settings, dv_sweep_plan plan, const char *path, dv_progress progress) {
    dv_setup *setup = make_setup(settings);
    dv_job *job = dv_job_open("block", setup, &failure);
    assert_done(job);
    dv_sweep *sweep = dv_sweep_run(job, setup, &plan, path, &(dv_run_options){1, progress}, &failure);
    dv_job_close(job);
    dv_setup_free(setup);
    return sweep;
}

static dv_sweep_statistics sample(const char *first, const char *second, int samples) {
    write_boxes("block", 2, 32, 32, BLOCK);
    const char *vary[] = {first, second};
    dv_sweep *sweep = try_sweep(RESIN, (dv_sweep_plan){vary, 2, samples, 3, 0, 0}, NULL, (dv_progress){0});
    dv_sweep_statistics found;
    assert_done(sweep && dv_sweep_analyze(sweep, &found, &failure));
    dv_sweep_free(sweep);
    return found;
}

TEST(each_point_equals_a_run_of_its_own) {
    write_boxes("block", 3, 32, 32, BLOCK);
    assert_int_equal(
        dryvat(GRID " --vary process.layer_mm=0.05,0.1 --set resin.ec_mj_cm2=4 -o grid.csv").status, 0);
    dv_sweep *sweep = dv_sweep_read("grid.csv", &failure);
    assert_done(sweep);
    size_t count = 0;
    const dv_sweep_point *points = dv_sweep_points(sweep, &count);
    assert_int_equal(count, 24);
    assert_string_equal(dv_sweep_about(sweep)->keys[1], "process.rest_s");
    assert_string_equal(points[9].values[0], "2");
    assert_string_equal(points[9].values[1], "0.5");
    assert_string_equal(points[9].values[2], "0.1");
    for (const dv_sweep_point *point = points; point < points + count; point++) {
        char settings[200];
        snprintf(settings, sizeof settings,
                 "resin.ec_mj_cm2=4 process.exposure_s=%s process.rest_s=%s process.layer_mm=%s",
                 point->values[0], point->values[1], point->values[2]);
        dv_result *result = simulate("block", settings);
        const dv_summary *summary = dv_result_summary(result);
        assert_near(point->time.total_s, summary->time.total_s, 1e-9);
        assert_near(point->cured_ml, summary->cured_ml, 1e-12);
        assert_int_equal(point->errors, summary->errors);
        assert_int_equal(point->warnings, summary->warnings);
        assert_int_equal(dv_sweep_point_prints(point), !find_finding(result, "undercure"));
        dv_result_free(result);
    }
    dv_sweep_free(sweep);
}

// Undercure sets in at Ec exp(l/Dp) / I, which is put one deviation below the mean.
TEST(the_chance_of_undercure_is_the_normal_tail) {
    char vary[64];
    snprintf(vary, sizeof vary, "process.exposure_s=normal(%f,0.25)", 5 * exp(0.5) / 4 + 0.25);
    const dv_sweep_statistics found = sample(vary, "process.rest_s=uniform:1:2", 256);
    assert_near(found.failure.chance, 0.158655, 1.0 / 256);
    assert_true(found.failure.low < 0.158655 && found.failure.high > 0.158655);
    assert_near(found.failure.high - found.failure.low, 2 * 1.96 * sqrt(0.1587 * 0.8413 / 256), 0.002);
    assert_string_equal(found.defects[0].kind, "undercure");
    assert_near(found.defects[0].error_chance, 0.158655, 1.0 / 256);
    assert_true(found.failure.sensitivity.of[0] > 0.8 && found.failure.sensitivity.of[1] < 0.02);
}

// Two layers take twice the one rest and once the other, so the variances add.
TEST(spread_and_sensitivity_follow_a_linear_model) {
    const dv_sweep_statistics found =
        sample("process.rest_s=normal:10:1", "process.rest_after_lift_s=0:6", 512);
    const dv_spread *time = &found.spreads[0];
    assert_string_equal(time->name, "total_s");
    assert_near(time->deviation, sqrt(4 + 3), 0.03);
    assert_near(time->sensitivity.of[0], 4.0 / 7, 0.03);
    assert_near(time->sensitivity.of[1], 3.0 / 7, 0.03);
    assert_true(isnan(found.spreads[1].sensitivity.of[0]));
}

TEST(a_log_normal_has_its_median_and_factor_and_a_normal_stays_in_range) {
    const dv_sweep_statistics logs = sample("process.rest_s=lognormal:2:1.5", "vat.tilt_s=1:2", 256);
    const dv_spread *time = &logs.spreads[0];
    assert_near(time->p95 - time->median, 2 * 2 * (pow(1.5, 1.644854) - 1), 0.08);
    assert_near(time->median - time->p5, 2 * 2 * (1 - pow(1.5, -1.644854)), 0.03);
    const dv_sweep_statistics cut = sample("process.rest_s=normal:0:1", "vat.tilt_s=1:2", 256);
    assert_near(cut.spreads[0].mean - cut.spreads[0].least, 2 * sqrt(2 / M_PI), 0.02);
}

TEST(shards_merge_into_the_unsharded_file) {
    write_boxes("block", 3, 32, 32, BLOCK);
    const char *const sweeps[] = {GRID, SAMPLE, "sweep block --vary vat.lift_table=5:2|9:4,5:8|9:9"};
    for (size_t i = 0; i < DV_COUNT(sweeps); i++) {
        assert_int_equal(dryvat("%s --threads 3 -o whole.csv", sweeps[i]).status, 0);
        for (int shard = 0; shard < 3; shard++) {
            assert_int_equal(dryvat("%s --threads 1 --shard %d/3 -o %d.csv", sweeps[i], shard, shard).status,
                             0);
        }
        assert_int_equal(dryvat("sweep --merge 2.csv 0.csv 1.csv -o merged.csv").status, 0);
        assert_same_file("merged.csv", "whole.csv");
    }
}

TEST(a_merge_refuses_missing_repeated_foreign_and_damaged_shards) {
    write_boxes("block", 3, 32, 32, BLOCK);
    dryvat(SAMPLE " --shard 0/2 -o 0.csv");
    dryvat(SAMPLE " --shard 1/2 -o 1.csv");
    assert_bad_input(dryvat("sweep --merge 0.csv -o out.csv"), "shard 1/2");
    assert_bad_input(dryvat("sweep --merge 0.csv 1.csv 0.csv -o out.csv"), "repeated");
    const dv_bytes shard = read_bytes("1.csv");
    write_bytes("cut.csv", shard.items, shard.count - 5);
    free(shard.items);
    assert_bad_input(dryvat("sweep --merge 0.csv cut.csv -o out.csv"), "cut.csv: line 6");
    const char *const others[] = {"--seed 2", "--samples 12", "--set resin.dp_um=101", "--vary vat.tilt_s=5"};
    for (size_t i = 0; i < DV_COUNT(others); i++) {
        assert_int_equal(dryvat(SAMPLE " %s --shard 1/2 -o other.csv", others[i]).status, 0);
        assert_bad_input(dryvat("sweep --merge 0.csv other.csv -o out.csv"),
                         "other.csv: it is of another sweep");
    }
    write_layer("block/3.png", 3, 32, 32, paint_boxes, (box[]){{1, 9, 5, 4, 20, 10, 255}, {0}});
    dryvat(SAMPLE " --shard 1/2 -o other.csv");
    assert_bad_input(dryvat("sweep --merge 0.csv other.csv -o out.csv"), "another sweep");
    assert_int_not_equal(access("out.csv", F_OK), 0);
}

static bool until_half(void *context, const char *stage, double fraction) {
    (void)context;
    (void)stage;
    return fraction < 0.5;
}

static int resumed_points(const char *settings, dv_sweep_plan plan, const char *path) {
    dv_sweep *sweep = try_sweep(settings, plan, path, (dv_progress){0});
    assert_done(sweep);
    const int resumed = dv_sweep_about(sweep)->resumed;
    dv_sweep_free(sweep);
    return resumed;
}

TEST(an_interrupted_sweep_resumes_and_takes_no_rows_of_another) {
    write_boxes("block", 3, 32, 32, BLOCK);
    const char *vary[] = {"process.exposure_s=1:4:4", "process.rest_s=0:2:3"};
    const dv_sweep_plan plan = {.vary = vary, .vary_count = 2};
    assert_int_equal(resumed_points(RESIN, plan, "whole.csv"), 0);
    assert_refused(try_sweep(RESIN, plan, "part.csv", (dv_progress){until_half, NULL}),
                   "after 6 of 12 points");
    assert_int_not_equal(access("part.csv", F_OK), 0);
    glob_t left;
    assert_int_equal(glob("part.csv.*.resume", 0, NULL, &left), 0);
    const dv_bytes journal = read_bytes(left.gl_pathv[0]);
    write_bytes(left.gl_pathv[0], journal.items, journal.count - 9); // as if killed within a row
    free(journal.items);
    assert_int_equal(resumed_points(RESIN " process.lift_mm=4", plan, "part.csv"), 0);
    assert_int_equal(resumed_points(RESIN, plan, "part.csv"), 5);
    assert_same_file("part.csv", "whole.csv");
    assert_int_not_equal(access(left.gl_pathv[0], F_OK), 0);
    globfree(&left);
}

TEST(settings_that_cannot_run_are_a_row_but_a_damaged_job_is_bad_input) {
    write_boxes("block", 3, 32, 32, BLOCK);
    const outcome ran = dryvat("sweep block --vary process.meniscus_smoothing=off,on -o out.csv --json");
    assert_int_equal(ran.status, 0);
    assert_near(json_number_at(ran.json, "refused"), 1, 0);
    assert_near(json_number_at(ran.json, "runs"), 1, 0);
    assert_int_equal(truncate("block/2.png", 60), 0);
    assert_bad_input(dryvat(GRID " --shard 0/2 -o out.csv"), "block: layer 2");
}

TEST(bad_ranges_are_refused_by_name) {
    write_boxes("block", 2, 32, 32, BLOCK);
    const char *const cases[][2] = {
        {"process.rest=0:1:2", "the nearest is process.rest_s"},
        {"process.rest_s=0:1", "LO:HI:COUNT"},
        {"process.rest_s=-1:1:3", "out of range"},
        {"process.rest_s=0:1:0", "the count"},
        {"process.rest_s=1,,2", "missing"},
        {"process.rest_s=1,1.0", "twice"},
        {"process.bottom_layers=0:2:4", "from 1 to 3"},
        {"process.z_mode=fast", "none of"},
        {"process.rest_s=poisson:1:2 --samples 4", "none of normal"},
        {"process.rest_s=lognormal:1:0.2 --samples 4", "factor above 1"},
        {"process.rest_s=1 --vary process.rest_s=2", "varied twice"},
        {"process.rest_s=0:1:1000 --vary process.lift_mm=1:2:1000", "past the limit"},
        {"process.rest_s=1 --shard 2/2", "--shard 2/2"}};
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        assert_bad_input(dryvat("sweep block --vary %s -o out.csv", cases[i][0]), cases[i][1]);
    }
}

TEST(a_version_1_file_reads_also_as_a_spreadsheet_saves_it) {
    write_text("v1.csv",
               "\xEF\xBB\xBFprocess.rest_s;total_s;errors;warnings;exposure_total_s;xy_travel_s;z_travel_s;"
               "wait_s;cured_ml;least_cure_depth_um;peak_force_n;error_kinds;warning_kinds;"
               "softened_kinds;refused;point;sweep\r\n"
               "0,5;12,25;0;2;6;0;5;1,25;0,1;60;;;refill unsettled;refill;;0;v1-grid-1-00000000000000ab\r\n");
    dv_sweep *sweep = dv_sweep_read("v1.csv", &failure);
    assert_done(sweep);
    size_t count = 0;
    const dv_sweep_point *point = dv_sweep_points(sweep, &count);
    assert_string_equal(point->values[0], "0.5");
    assert_near(point->time.total_s, 12.25, 0);
    assert_true(dv_kinds_include(point->warning_kinds, "unsettled") && !dv_sweep_point_prints(point));
    dv_sweep_free(sweep);
}

RUN_TESTS(T(each_point_equals_a_run_of_its_own), T(the_chance_of_undercure_is_the_normal_tail),
          T(spread_and_sensitivity_follow_a_linear_model),
          T(a_log_normal_has_its_median_and_factor_and_a_normal_stays_in_range),
          T(shards_merge_into_the_unsharded_file),
          T(a_merge_refuses_missing_repeated_foreign_and_damaged_shards),
          T(an_interrupted_sweep_resumes_and_takes_no_rows_of_another),
          T(settings_that_cannot_run_are_a_row_but_a_damaged_job_is_bad_input),
          T(bad_ranges_are_refused_by_name), T(a_version_1_file_reads_also_as_a_spreadsheet_saves_it))
