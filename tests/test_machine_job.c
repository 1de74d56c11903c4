// dryvat plan, and the replay of what it writes.
#include "dryvat/machine_job.h"
#include "support/support.h"
#include "support/zipped.h"

#include <unistd.h>

// A wide foot, a narrow post, an empty layer and an island.
static const box TOWER[] = {
    {1, 3, 4, 4, 80, 40, 255}, {4, 6, 30, 20, 8, 8, 255}, {8, 8, 60, 8, 12, 12, 200}, {0}};
#define MAP "projector.light_map=map.csv "
#define SCAN "job.printer=hopping-light projector.columns=24 projector.rows=30 process.marching_mm=0.06 "

static void write_inputs(void) {
    write_boxes("tower", 8, 96, 48, TOWER);
    write_text("map.csv", "10,20\n16,20\n");
    write_text("high.csv", "30,40\n36,44\n");
    write_text("gray.csv", "gray,reading\n0,0\n128,2\n255,9\n");
}

static dv_machine_job_info plan(const char *job_path, const char *settings, bool with_frames) {
    dv_setup *setup = make_setup(settings);
    dv_job *job = dv_job_open(job_path, setup, &failure);
    dv_machine_job_info info;
    assert_done(job && dv_machine_job_write(job, setup, "out.zip", &(dv_machine_job_options){with_frames},
                                            NULL, &info, &failure));
    dv_job_close(job);
    dv_setup_free(setup);
    return info;
}

// Images are numbered anew, so that column is not compared.
static void assert_same_table(dv_table table, dv_table other, const char *settings) {
    assert_int_equal(table.row_count, other.row_count);
    for (size_t i = 0; i < table.row_count * table.column_count; i++) {
        const size_t row = i / table.column_count;
        const size_t column = i % table.column_count;
        if (dv_table_text(&table, row, column)) {
            assert_string_equal(dv_table_text(&table, row, column), dv_table_text(&other, row, column));
            continue;
        }
        const double value = dv_table_number(&table, row, column);
        const double replayed = dv_table_number(&other, row, column);
        if (value != replayed && !(isnan(value) && isnan(replayed)) &&
            strcmp(table.columns[column].name, "image") != 0) {
            fail_at(__FILE__, __LINE__, "%s: %s, row %zu: %s is %.17g, and %.17g in the replay", settings,
                    table.name, row, table.columns[column].name, value, replayed);
        }
    }
}

static void assert_replays(const char *job_path, const char *settings) {
    write_inputs();
    dv_result *first = simulate(job_path, settings);
    assert_near(plan(job_path, settings, false).total_s, dv_result_summary(first)->time.total_s, 0);
    assert_int_equal(unlink("map.csv") + unlink("high.csv") + unlink("gray.csv"), 0);
    dv_result *again = simulate("out.zip", "");
    assert_memory_equal(&dv_result_summary(first)->time, &dv_result_summary(again)->time, sizeof(dv_times));
    assert_memory_equal(dv_result_grid(first), dv_result_grid(again), sizeof(dv_grid));
    assert_near(dv_result_summary(again)->designed_ml, dv_result_summary(first)->designed_ml, 0);
    assert_near(dv_result_summary(again)->cured_ml, dv_result_summary(first)->cured_ml, 0);
    assert_near(dv_result_summary(again)->job.height_mm, dv_result_summary(first)->job.height_mm, 1e-9);
    for (dv_table_id id = 0; id < DV_TABLE_COUNT; id++) {
        // The finish is rated against the design's faces, which a machine job does not hold.
        if (id != DV_TABLE_FIGURES || !strstr(settings, "smoothing=on")) {
            assert_same_table(dv_result_table(first, id), dv_result_table(again, id), settings);
        }
    }
    for (int key = 0; key < dv_key_count(); key++) {
        assert_int_equal(dv_settings_at(dv_result_settings(first), key).assumed,
                         dv_settings_at(dv_result_settings(again), key).assumed);
    }
    dv_result_free(first);
    dv_result_free(again);
}

TEST(a_planned_job_replays_to_the_same_result) {
    static const char *const setups[] = {
        "",
        "process.exposure_s=0.4 process.light_level=0.7 process.light_off_s=9 process.lift2_mm=1 "
        "printer.recoat_s=2",
        "vat.separation=tilt vat.slow_area_percent=20 vat.slow_rest_s=1 job.resin=si500",
        "job.pixel_um=30 projector.pixel_um=45 process.leveling=0.5",
        MAP "process.leveling=0.5 projector.gray_table=gray.csv",
        "job.printer=dlp-385 projector.light_maps=1:map.csv|3:high.csv process.leveling=0.3",
        "job.printer=dlp-385 projector.irradiance_mw_cm2=7",
        "job.printer=dlp-385 projector.gamma=2",
        SCAN "galvo.ratio_deg_mm=0.29 " MAP "process.leveling=1",
        SCAN "process.strategy=moving-light",
        SCAN "process.strategy=moving-light process.refresh_hz=10",
        SCAN "process.strategy=step-repeat",
        "job.printer=oil-interface projector.pixel_um=50 process.z_mode=continuous process.bottom_layers=1",
        "job.printer=oil-interface projector.pixel_um=50 process.z_mode=hybrid vat.mfd_mm=0.5",
        "job.printer=top-down projector.pixel_um=50 process.meniscus_smoothing=off "
        "process.gray_smoothing=off",
        "job.printer=top-down job.resin=si500 projector.pixel_um=50 process.meniscus_smoothing=on "
        "process.gray_smoothing=on",
    };
    for (size_t i = 0; i < DV_COUNT(setups); i++) {
        assert_replays("tower", setups[i]);
    }
}

TEST(a_mesh_keeps_its_place) {
    write_text("wedge.stl", "solid s\n"
#define FACET(a, b, c)                                                                                       \
    "facet normal 0 0 0\nouter loop\nvertex " a "\nvertex " b "\nvertex " c "\nendloop\nendfacet\n"
               FACET("-7 3 0", "-7 5 0", "-4 3 0") FACET("-7 3 0", "-4 3 0", "-7 3 0.5")
                   FACET("-7 3 0", "-7 3 0.5", "-7 5 0")
                       FACET("-4 3 0", "-7 5 0", "-7 3 0.5") "endsolid s\n");
    assert_replays("wedge.stl", "");
    assert_replays("wedge.stl", "job.printer=top-down job.resin=si500 process.meniscus_smoothing=on");
}

static double total_s(const char *job_path, const char *settings) {
    dv_result *result = simulate(job_path, settings);
    const double time_s = dv_result_summary(result)->time.total_s;
    dv_result_free(result);
    return time_s;
}

TEST(planning_it_anew_is_like_planning_its_source) {
    static const char *const setups[] = {
        MAP "process.leveling=1 process.bottom_layers=1 process.bottom_exposure_s=9 process.fade_layers=2 ",
        "printer.delay_includes_motion=off process.light_off_s=2 process.rest_s=1 "
        "process.rest_after_lift_s=0.5 ",
        "process.light_off_s=9 process.lift2_mm=2 process.retract2_mm=1 process.rest_before_lift_s=1 ",
        "vat.separation=tilt vat.slow_area_percent=20 vat.slow_rest_s=1 ",
        "process.z_mode=hybrid vat.mfd_mm=0.5 ",
        SCAN};
    write_inputs();
    for (size_t i = 0; i < DV_COUNT(setups); i++) {
        char changed[512];
        snprintf(changed, sizeof changed, "%sprocess.lift_speed_mm_s=4", setups[i]);
        plan("tower", setups[i], false);
        assert_near(total_s("out.zip", "process.light_level=0.9"), total_s("tower", setups[i]), 1e-6);
        assert_true(i == 2 ||
                    fabs(total_s("out.zip", "process.lift_speed_mm_s=4") - total_s("tower", changed)) < 1e-6);
    }
}

TEST(a_hand_edit_takes_effect) {
    write_inputs();
    const dv_machine_job_info info = plan("tower", "", false);
    assert_int_equal(info.masks, 4);
    edit_zipped("out.zip", "run.gcode", "G4 P3000", "g4 s4.5");
    edit_zipped("out.zip", "run.gcode", "M6054 \"2.png\"", "M6054 \"1.png\"");
    dv_result *result = simulate("out.zip", "");
    assert_near(dv_result_summary(result)->time.total_s, info.total_s + 1.5, 1e-9);
    assert_near(layer_of(result, 1)->exposure_s, 4.5, 0);
    assert_near(layer_of(result, 4)->lit_pixels, 3200, 0);
    dv_result_free(result);
}

TEST(a_move_into_the_window_is_an_error) {
    write_inputs();
    plan("tower", "process.layer_mm=0.5", false);
    edit_zipped("out.zip", "run.gcode", "M6054 \"2.png\"", "G0 Z0.25 F60\nG0 Z2\nM6054 \"2.png\"");
    dv_result *result = simulate("out.zip", "");
    assert_int_equal(find_finding(result, "out-of-range")->severity, DV_ERROR);
    assert_near(find_finding(result, "out-of-range")->value, 3 * 0.5 - 0.25, 1e-9);
    dv_result_free(result);
}

TEST(a_setting_that_the_gcode_overrules_gets_a_note) {
    write_inputs();
    const double planned_s = plan("tower", "printer.recoat_s=2", false).total_s;
    dv_result *result = simulate("out.zip", "printer.recoat_s=5");
    assert_near(dv_result_summary(result)->time.total_s, planned_s, 0);
    assert_contains(find_finding(result, "as-written")->message, "printer.recoat_s");
    dv_result_free(result);
}

static void assert_edit_refused(const char *entry, const char *old_text, const char *new_text,
                                const char *words) {
    plan("tower", MAP, false);
    char place[64];
    snprintf(place, sizeof place, "out.zip: %s: line %d: ", entry,
             edit_zipped("out.zip", entry, old_text, new_text));
    const outcome run = dryvat("run out.zip");
    assert_int_equal(run.status, 2);
    assert_contains(run.err, words);
    assert_contains(run.err, strcmp(entry, "run.gcode") == 0 ? place : "dryvat");
}

TEST(a_bad_edit_is_refused_with_its_place) {
    write_inputs();
    assert_edit_refused("run.gcode", "M6054 \"2.png\"", "M6054 \"../tower/2.png\"", "there is no image");
    assert_edit_refused("run.gcode", "M106 S0", "M1066 S0", "unknown command M1066");
    assert_edit_refused("run.gcode", "G4 P3000", "M6064 Z99", "Z never reaches 99 mm");
    assert_edit_refused("dryvat-job.json", "\"version\": 1", "\"version\": 2",
                        "of version 2, and this dryvat reads version 1");
    assert_edit_refused("setup.ini", "setup/light_map-1.csv", "map.csv",
                        "map.csv: there is no such file inside the job");
}

TEST(frames_are_windows_under_the_levelling_mask) {
    write_inputs();
    assert_int_equal(plan("tower", MAP "process.leveling=1 projector.columns=100", true).frames, 8);
    dv_mask frame = read_zipped_png("out.zip", "frames/000001-000001.png");
    assert_int_equal(frame.columns, 100);
    assert_int_equal(dv_mask_gray(&frame, 5, 10), 0);
    assert_int_equal(dv_mask_gray(&frame, 6, 10), 255);
    assert_near(dv_mask_gray(&frame, 70, 10), 255 * 10 / 20.0, 0.5);
    assert_near(dv_mask_gray(&frame, 6, 40), 255 * 10 / 16.0, 0.5);
    dv_mask_free(&frame);

    // Each pixel of the foot is in 24 / 6 frames of hopping light.
    plan("tower", SCAN, true);
    dv_result *result = simulate("out.zip", "");
    size_t count = 0;
    const dv_exposure *exposures = dv_result_exposures(result, &count);
    int lit_pixels = 0;
    for (size_t i = 0, number = 1; i < count && exposures[i].layer == 1; i++) {
        for (int j = 0; j < exposures[i].frames; j++) {
            char name[64];
            snprintf(name, sizeof name, "frames/000001-%06zu.png", number++);
            frame = read_zipped_png("out.zip", name);
            for (size_t run = 0; run < frame.runs.count; run++) {
                lit_pixels += frame.runs.items[run].end - frame.runs.items[run].start;
            }
            dv_mask_free(&frame);
        }
    }
    assert_int_equal(lit_pixels, 4 * 80 * 40);
    dv_result_free(result);
}

TEST(the_command_writes_the_same_bytes_on_any_threads) {
    write_inputs();
    assert_near(json_number_at(dryvat("plan tower -o one.zip --frames --threads 1 --json").json, "masks"), 4,
                0);
    assert_int_equal(dryvat("plan tower -o three.zip --frames --threads 3").status, 0);
    const dv_bytes one = read_bytes("one.zip");
    const dv_bytes three = read_bytes("three.zip");
    assert_int_equal(one.count, three.count);
    assert_memory_equal(one.items, three.items, one.count);
    free(one.items);
    free(three.items);
    assert_contains(dryvat("plan one.zip -o one.zip").err, "would replace an input");
    assert_int_equal(dryvat("plan tower").status, 2);
}

// Three layers of 20 x 10 pixels of 50 um. Levelling halves the brighter side to gray 128, which lengthens
// the 2 s of exposure by 255 / 128.
TEST(a_stored_job_of_version_1_still_opens) {
    dv_result *result = simulate(SOURCE_DIR "/tests/data/machine_job_v1.zip", "");
    assert_near(dv_result_summary(result)->time.total_s, 3 * 2 * 255 / 128.0 + 2 * (5.1 + 2.23), 1e-5);
    assert_near(dv_result_summary(result)->designed_ml, 3 * 0.5 * 0.05 / 1000, 1e-12);
    assert_true(dv_settings_get(dv_result_settings(result), "stage.z_accel_mm_s2").assumed);
    assert_near(dv_settings_get(dv_result_settings(result), "resin.ec_mj_cm2").number, 3 * 3 * exp(-0.625),
                1e-9);
    dv_result_free(result);
}

RUN_TESTS(T(a_planned_job_replays_to_the_same_result), T(a_mesh_keeps_its_place),
          T(planning_it_anew_is_like_planning_its_source), T(a_hand_edit_takes_effect),
          T(a_move_into_the_window_is_an_error), T(a_setting_that_the_gcode_overrules_gets_a_note),
          T(a_bad_edit_is_refused_with_its_place), T(frames_are_windows_under_the_levelling_mask),
          T(the_command_writes_the_same_bytes_on_any_threads), T(a_stored_job_of_version_1_still_opens))
