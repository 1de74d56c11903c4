// The mirror and scrolling frames, under programs that no planner would write.
#include "engine/engine.h"
#include "support/support.h"

#define PLACE_X(mm)                                                                                          \
    { .op = DV_OP_PLACE, .axis = DV_ACTOR_X, .value = (mm) }
#define START_X(mm)                                                                                          \
    { .op = DV_OP_START, .axis = DV_ACTOR_X, .value = (mm), .speed_mm_s = 4 }
#define BEGIN                                                                                                \
    {.op = DV_OP_LAYER}, PLACE_X(0), {                                                                       \
        .op = DV_OP_SHOW, .window = { -5, 0, 10, 10 }                                                        \
    }
#define LIGHT(level)                                                                                         \
    { .op = DV_OP_LIGHT, .value = (level) }
#define SCROLL(count, mm)                                                                                    \
    { .op = DV_OP_SCROLL, .value = (mm), .frames = (count), .step_columns = 1 }

// Pixels of 0.1 mm, and an acceleration of 4 mm/s2.
static bool run(dv_command *commands, size_t count, dv_timeline *timeline) {
    dv_setup *setup = make_setup("job.printer=hopping-light galvo.flyback_s=0.25");
    dv_settings *settings = dv_job_settings(NULL, setup, &failure);
    *timeline = (dv_timeline){0};
    const bool done = dv_engine_run(&(dv_program){commands, count, count}, settings,
                                    &(dv_grid){100, 10, 0.1, 0.1, 0, 0}, timeline, &failure);
    dv_settings_free(settings);
    dv_setup_free(setup);
    return done;
}

TEST(frames_in_the_ramps_are_lit_for_longer) {
    dv_command commands[] = {BEGIN, START_X(10), LIGHT(1), SCROLL(100, 0.1), LIGHT(0)};
    dv_timeline timeline;
    assert_done(run(commands, DV_COUNT(commands), &timeline));
    // Each ramp is 2 mm long.
    assert_int_equal(timeline.exposures.count, 20 + 1 + 20);
    const dv_exposure *frames = timeline.exposures.items;
    for (int i = 0; i < 20; i++) {
        const double expected_s = sqrt(2 * 0.1 * (i + 1) / 4) - sqrt(2 * 0.1 * i / 4);
        assert_near(frames[i].duration_s, expected_s, 1e-6);
        assert_near(frames[40 - i].duration_s, expected_s, 1e-6);
        assert_int_equal(frames[40 - i].window.column, 94 - i);
    }
    assert_int_equal(frames[20].frames, 60);
    assert_near(frames[20].period_s, 0.025, 1e-9);
    assert_near(frames[20].drift_x_um, 100, 1e-6);
    assert_near(frames[20].offset_x_um, 50, 1e-6);
    dv_timeline_free(&timeline);
}

TEST(frames_that_lag_behind_the_stage_stretch_the_image) {
    dv_command commands[] = {BEGIN,    START_X(20),      {.op = DV_OP_REACH, .value = 2},
                             LIGHT(1), SCROLL(50, 0.11), LIGHT(0)};
    dv_timeline timeline;
    assert_done(run(commands, DV_COUNT(commands), &timeline));
    assert_int_equal(timeline.exposures.count, 50);
    assert_near(timeline.exposures.items[49].offset_x_um - timeline.exposures.items[0].offset_x_um, 490,
                1e-6);
    dv_timeline_free(&timeline);
}

TEST(a_scroll_that_cannot_end_is_refused) {
    dv_command past[] = {BEGIN, START_X(5), LIGHT(1), SCROLL(100, 0.1)};
    dv_command still[] = {BEGIN, START_X(5), LIGHT(1), SCROLL(100, 0)};
    dv_timeline timeline;
    assert_refused(run(past, DV_COUNT(past), &timeline), "X never reaches 10 mm");
    dv_timeline_free(&timeline);
    assert_refused(run(still, DV_COUNT(still), &timeline), "out of range");
    dv_timeline_free(&timeline);
}

TEST(tracking_waits_for_the_flyback_and_a_wrong_sign_doubles_the_drift) {
    dv_command commands[] = {BEGIN,
                             START_X(20),
                             {.op = DV_OP_REACH, .value = 2},
                             {.op = DV_OP_FLYBACK, .value = 0},
                             {.op = DV_OP_TRACK, .value = 180 / M_PI / 220, .centre_mm = 3},
                             LIGHT(1),
                             {.op = DV_OP_REACH, .value = 3.5},
                             LIGHT(0)};
    dv_timeline timeline;
    assert_done(run(commands, DV_COUNT(commands), &timeline));
    assert_near(timeline.exposures.items[0].start_s, 1.25, 1e-9);
    assert_near(timeline.exposures.items[0].drift_x_um, 1000, 0.01);
    dv_timeline_free(&timeline);
}

RUN_TESTS(T(frames_in_the_ramps_are_lit_for_longer), T(frames_that_lag_behind_the_stage_stretch_the_image),
          T(a_scroll_that_cannot_end_is_refused),
          T(tracking_waits_for_the_flyback_and_a_wrong_sign_doubles_the_drift))
