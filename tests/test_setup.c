// Where settings come from, and the command line's promises.
#include "support/support.h"

#include <sys/stat.h>

#define ROOK SOURCE_DIR "/scenarios/jobs/rook.sl1s"

static void assert_setting(const char *job_path, const char *given, const char *key, const char *value,
                           const char *origin) {
    dv_setup *setup = make_setup(given);
    dv_job *job = dv_job_open(job_path, setup, &failure);
    dv_settings *settings = job ? dv_job_settings(job, setup, &failure) : NULL;
    assert_done(settings);
    assert_string_equal(dv_settings_get(settings, key).value, value);
    assert_string_equal(dv_settings_get(settings, key).origin, origin);
    dv_settings_free(settings);
    dv_job_close(job);
    dv_setup_free(setup);
}

TEST(later_sources_win_and_each_value_knows_its_origin) {
    mkdir("lab", 0777);
    write_text("lab/printer.ini",
               "[process]\nexposure_s = 7\nrest_s = 1\ndose_factor = 2\n[vat]\ntilt_s = 9\n");
    write_text("lab/resin.ini", "[process]\nrest_s = 2\n");
    write_text("lab/run.ini", "[job]\npath = " ROOK
                              "\nprinter = printer.ini\nresin = resin.ini\n[process]\nfade_layers = 4\n");
    assert_setting("lab/run.ini", "", "process.leveling", "0", "default");
    assert_setting("lab/run.ini", "", "process.dose_factor", "2", "printer.ini");
    assert_setting("lab/run.ini", "", "process.rest_s", "2", "resin.ini");
    assert_setting("lab/run.ini", "", "process.exposure_s", "3", "job");
    assert_setting("lab/run.ini", "", "process.fade_layers", "4", "run.ini");
    assert_setting("lab/run.ini", "process.fade_layers=5", "process.fade_layers", "5", "--set");
    assert_setting("lab/run.ini", "", "vat.tilt_s", "9", "printer.ini");
    assert_setting("lab/run.ini", "job.printer=prusa-sl1", "vat.tilt_s", "5", "printer prusa-sl1");
    assert_setting("lab/run.ini", "job.printer=prusa-sl1", "process.dose_factor", "1.5", "default");
    assert_setting(ROOK, "", "vat.tilt_s", "2.5", "job");
}

TEST(a_saved_scenario_reads_back_the_same) {
    mkdir("saved", 0777);
    write_boxes("layers", 1, 8, 8, (const box[]){{0}});
    dv_setup *setup = make_setup("job.resin=si500 process.rest_s=1.25");
    assert_done(dv_setup_set(setup, "resin.dp_um", "80 (assumed)", &failure) &&
                dv_setup_write_scenario(setup, "layers", "saved/s.ini", &failure));
    dv_setup_free(setup);
    assert_setting("saved/s.ini", "", "job.path", "saved/../layers", "s.ini");
    assert_setting("saved/s.ini", "", "process.rest_s", "1.25", "s.ini");
    assert_contains(dryvat("run saved/s.ini").out, "resin.dp_um=80");
}

TEST(every_preset_runs) {
    const dv_preset *preset = NULL;
    int count = 0;
    for (; (preset = dv_preset_at(count)); count++) {
        assert_true(json_number_at(dryvat("calc cure --json --%s %s", preset->kind, preset->name).json,
                                   "cure_depth_um") > 0);
    }
    assert_int_equal(count, 10);
    assert_contains(dryvat("presets").out, "oil-interface");
    assert_contains(dryvat("presets si500").out, "dp_um = 521");
}

static void assert_bad(outcome run, const char *words) {
    assert_int_equal(run.status, 2);
    assert_string_equal(run.out, "");
    assert_contains(run.err, words);
    assert_ptr_equal(strchr(run.err, '\n'), run.err + strlen(run.err) - 1);
}

TEST(bad_usage_gives_status_2_and_one_message) {
    assert_bad(dryvat("run " ROOK " --set process.exposure=2"), "the nearest is process.exposure_s");
    assert_bad(dryvat("run " ROOK " --set process.lift_mm=-1"), "process.lift_mm: -1 is out of range");
    assert_bad(dryvat("run " ROOK " --set process.z_mode=fast"), "none of layerwise");
    assert_bad(dryvat("run " ROOK " --set process.bottom_layers=1.5"), "not a whole number");
    assert_bad(dryvat("run " ROOK " --printer si500"), "printer preset");
    assert_bad(dryvat("run " ROOK " --fail-on never"), "--fail-on");
    assert_bad(dryvat("run " ROOK " --colour"), "unknown option --colour");
    assert_bad(dryvat("run " ROOK " -o " ROOK), "would replace an input");
    assert_bad(dryvat("run " ROOK " -o nowhere/t.h5"), "nowhere/t.h5: cannot write");
    assert_bad(dryvat("run missing.sl1 --json"), "missing.sl1: cannot open");
    assert_bad(dryvat("run"), "needs JOB");
    assert_bad(dryvat("fly"), "no command \"fly\"");
    write_text("typo.ini", "[job]\npath = x\n\n[resin]\ndp = 3\n");
    assert_bad(dryvat("run typo.ini"),
               "typo.ini: line 5: unknown key \"resin.dp\"; the nearest is resin.dp_um");
}

// The stored figures are PrusaSlicer's.
TEST(the_bundled_job_comes_to_its_slicers_time_and_volume) {
    const outcome run = dryvat("run " ROOK " --json --layers --fail-on warning");
    assert_int_equal(run.status, 0);
    assert_near(json_number_at(run.json, "time_s/total") / json_number_at(run.json, "job/stored_time_s"), 1,
                0.001);
    assert_near(json_number_at(run.json, "volume_ml/designed") /
                    json_number_at(run.json, "job/stored_volume_ml"),
                1, 0.002);
    assert_near(json_number_at(run.json, "layers/119/z_mm"), 12, 0);
    assert_near(json_number_at(run.json, "layers/119/cure_depth_um"), 125, 1e-6);
}

TEST(fail_on_sets_the_exit_status) {
    write_boxes("block", 2, 32, 32, (const box[]){{1, 2, 4, 4, 20, 20, 255}, {0}});
    assert_int_equal(dryvat("run block --set process.exposure_s=0").status, 0);
    assert_int_equal(dryvat("run block --set process.exposure_s=0 --fail-on error").status, 1);
    assert_int_equal(dryvat("run block --set process.exposure_s=2.5 --fail-on error").status, 0);
    assert_int_equal(dryvat("run block --set process.exposure_s=2.5 --fail-on warning").status, 1);
}

RUN_TESTS(T(later_sources_win_and_each_value_knows_its_origin), T(a_saved_scenario_reads_back_the_same),
          T(every_preset_runs), T(bad_usage_gives_status_2_and_one_message),
          T(the_bundled_job_comes_to_its_slicers_time_and_volume), T(fail_on_sets_the_exit_status))
