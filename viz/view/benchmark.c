#include "view/benchmark.h"

#include "print.h"
#include "view/playback.h"

#include <time.h>

enum { FRAMES = 90, LAYER_CHANGES = 12 };
static const double FRAME_S = 1.0 / 30;

// The processor time is that of all threads, and so holds on a busy machine too.
typedef struct clocks {
    double wall_s, cpu_s;
} clocks;

static clocks since(clocks start) {
    return (clocks){vz_now_s() - start.wall_s, (double)clock() / CLOCKS_PER_SEC - start.cpu_s};
}

static clocks slower(clocks a, clocks b) {
    return (clocks){fmax(a.wall_s, b.wall_s), fmax(a.cpu_s, b.cpu_s)};
}

// Shows frames as the window does, until one has the pictures of the present view; or the finest ones.
static bool show_until_ready(vz_window *window, vz_app *app, bool finest, dv_error *error) {
    bool done = vz_window_show(window, app, error);
    while (done && (finest ? app->is_waiting : app->is_coarse && app->is_waiting)) {
        SDL_PumpEvents();
        SDL_Delay(8);
        done = !vz_app_has_news(app) || vz_window_show(window, app, error);
    }
    return done;
}

// Keeps the slowest frame time of the pages so far.
static bool time_playback(vz_window *window, vz_app *app, vz_page page, clocks *slowest, dv_error *error) {
    vz_app_turn_to(app, page);
    app->outlook.playback = vz_playback_start(app->result);
    bool done = show_until_ready(window, app, true, error);
    app->outlook.playback.playing = true;
    app->outlook.playback.speed =
        vz_layer(app->result, app->outlook.playback.layer)->duration_s; // a layer a second
    const clocks start = since((clocks){0});
    for (int frame = 0; done && frame < FRAMES; frame++) {
        SDL_PumpEvents();
        vz_play_on(&app->outlook.playback, app->result, FRAME_S);
        done = vz_window_show(window, app, error);
    }
    const clocks spent = since(start);
    app->outlook.playback.playing = false;
    *slowest = slower(*slowest, (clocks){spent.wall_s / FRAMES, spent.cpu_s / FRAMES});
    return done;
}

// From the change to the frame that shows the new layer, for layers all over the part.
static bool time_layer_changes(vz_window *window, vz_app *app, vz_show show, clocks *slowest,
                               dv_error *error) {
    vz_app_turn_to(app, VZ_PAGE_LAYER);
    app->outlook.show = show;
    clocks sum = {0};
    bool done = true;
    for (int i = 0; done && i < LAYER_CHANGES; i++) {
        done = show_until_ready(window, app, true, error);
        const clocks start = since((clocks){0});
        vz_seek_layer(&app->outlook.playback, app->result,
                      1 + (2 * i + 1) * vz_layer_count(app->result) / (2 * LAYER_CHANGES));
        done = done && show_until_ready(window, app, false, error);
        const clocks spent = since(start);
        sum = (clocks){sum.wall_s + spent.wall_s, sum.cpu_s + spent.cpu_s};
    }
    *slowest = slower(*slowest, (clocks){sum.wall_s / LAYER_CHANGES, sum.cpu_s / LAYER_CHANGES});
    return done;
}

cli_status vz_benchmark(const cli_arguments *arguments, vz_window *window, vz_app *app, double started_s,
                        dv_error *error) {
    bool done = show_until_ready(window, app, false, error);
    const clocks opening = since((clocks){started_s, 0});
    clocks frame = {0};
    clocks change = {0};
    for (vz_page page = VZ_PAGE_MACHINE; done && page <= VZ_PAGE_LAYER; page++) {
        done = time_playback(window, app, page, &frame, error);
    }
    for (vz_show show = VZ_MASK; done && show <= VZ_CURED; show++) {
        done = time_layer_changes(window, app, show, &change, error);
    }
    const cli_value values[] = {
        {"open_s", "Opening, to the first picture", opening.wall_s, "s"},
        {"open_cpu_s", "  in processor time", opening.cpu_s, "s"},
        {"playback_fps", "Playback, on the slowest page", 1 / frame.wall_s, "frames/s"},
        {"playback_cpu_fps", "  by processor time", 1 / frame.cpu_s, "frames/s"},
        {"layer_change_ms", "Layer change, slowest field", 1000 * change.wall_s, "ms"},
        {"layer_change_cpu_ms", "  in processor time", 1000 * change.cpu_s, "ms"}};
    return done ? cli_print_values(arguments, values, DV_COUNT(values), error) : CLI_BAD_INPUT;
}
