// A job and a setup that are recovered from a trace must behave as the originals do.
#include "dryvat/rerun.h"
#include "support/support.h"

static dv_result *run_recovered(const dv_result *original, const char *key, const char *value) {
    dv_job *job = NULL;
    dv_setup *setup = NULL;
    assert_done(dv_trace_write(original, "trace.h5", NULL, &failure));
    dv_result *traced = dv_trace_read("trace.h5", &failure);
    assert_done(traced && dv_result_recover(traced, &job, &setup, &failure));
    dv_result_free(traced);
    assert_done(!key || dv_setup_set(setup, key, value, &failure));
    dv_result *again = dv_simulate(job, setup, NULL, &failure);
    assert_done(again);
    dv_job_close(job);
    dv_setup_free(setup);
    return again;
}

// Frees both.
static void assert_alike(dv_result *result, dv_result *expected) {
    const dv_summary *own = dv_result_summary(result);
    const dv_summary *wanted = dv_result_summary(expected);
    assert_near(own->time.total_s, wanted->time.total_s, 1e-7 * wanted->time.total_s);
    assert_near(own->time.exposure_s, wanted->time.exposure_s, 1e-7 * wanted->time.total_s);
    assert_near(own->cured_ml, wanted->cured_ml, 1e-5 * wanted->cured_ml);
    size_t count = 0;
    const double force_n = fmax(dv_result_layers(expected, &count)[2].force_n, 0);
    assert_near(fmax(dv_result_layers(result, &count)[2].force_n, 0), force_n, 1e-6 * force_n);
    assert_int_equal(own->errors, wanted->errors);
    assert_int_equal(own->warnings, wanted->warnings);
    dv_result_free(result);
    dv_result_free(expected);
}

TEST(a_recovered_job_answers_changes_as_the_original_does) {
    static const char *const setups[] = {
        "job.printer=prusa-sl1",
        "process.bottom_layers=2 process.bottom_lift_mm=8 process.lift2_mm=1 process.light_off_s=9",
        "process.exposure_s=1.5 process.light_level=0.8",
        "job.printer=oil-interface process.z_mode=hybrid",
        "job.printer=top-down job.resin=si500 ",
        "job.printer=dlp-385 job.resin=pegda700 process.exposure_s=auto",
        "job.printer=hopping-light projector.columns=40 projector.rows=40 process.marching_mm=0.1"};
    static const char *const changes[][2] = {
        {NULL, NULL}, {"process.exposure_s", "2.5"}, {"process.lift_mm", "3"}};
    write_boxes("steps", 8, 100, 60,
                (const box[]){{1, 8, 10, 10, 30, 30, 255}, {4, 8, 10, 10, 70, 40, 255}, {0}});
    for (size_t i = 0; i < DV_COUNT(setups); i++) {
        dv_result *original = simulate("steps", setups[i]);
        for (size_t at = 0; at < DV_COUNT(changes); at++) {
            char changed[400];
            snprintf(changed, sizeof changed, at ? "%s %s=%s" : "%s", setups[i], changes[at][0],
                     changes[at][1]);
            assert_alike(run_recovered(original, changes[at][0], changes[at][1]), simulate("steps", changed));
        }
        dv_result_free(original);
    }
}

TEST(what_was_derived_is_derived_again) {
    static const char *const cases[][3] = {
        {"job.printer=dlp-385 job.resin=pegda700", "resin.dp_um", "41"},
        {"job.printer=dlp-385 job.resin=pegda700", "projector.led_power_w", "1"},
        {"job.resin=generic process.exposure_s=auto process.bottom_exposure_s=20 process.bottom_layers=1 "
         "process.fade_layers=2",
         "resin.ec_mj_cm2", "9"}};
    write_boxes("slab", 5, 40, 40, (const box[]){{1, 5, 10, 10, 20, 20, 255}, {0}});
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        char changed[400];
        snprintf(changed, sizeof changed, "%s %s=%s", cases[i][0], cases[i][1], cases[i][2]);
        dv_result *original = simulate("slab", cases[i][0]);
        dv_result *again = run_recovered(original, cases[i][1], cases[i][2]);
        assert_true(fabs(dv_result_summary(again)->time.exposure_s -
                         dv_result_summary(original)->time.exposure_s) > 1e-3);
        assert_alike(again, simulate("slab", changed));
        dv_result_free(original);
    }
}

TEST(another_layer_height_is_noted_as_a_stretch) {
    write_boxes("thin", 2, 40, 40, (const box[]){{1, 2, 10, 10, 20, 20, 255}, {0}});
    dv_result *original = simulate("thin", "");
    dv_result *again = run_recovered(original, "process.layer_mm", "0.1");
    assert_contains(find_finding(again, "stretched")->message, "2 times as tall");
    dv_result_free(again);
    dv_result_free(original);
}

TEST(a_sliced_file_keeps_its_own_values) {
    dv_result *original = simulate(SOURCE_DIR "/scenarios/jobs/rook.sl1s", "");
    assert_alike(run_recovered(original, NULL, NULL), original);
}

RUN_TESTS(T(a_recovered_job_answers_changes_as_the_original_does), T(what_was_derived_is_derived_again),
          T(another_layer_height_is_noted_as_a_stretch), T(a_sliced_file_keeps_its_own_values))
