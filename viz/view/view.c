// From the command line to a screenshot, a window or a benchmark.
#include "view/view.h"

#include "print.h"
#include "view/benchmark.h"
#include "view/playback.h"
#include "view/state.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { LEAST_SIDE = 200, MOST_SIDE = 8192 };

typedef struct request {
    int columns, rows; // 0 if not given
    double scale;
    int page; // in PAGE_CHOICES
    int show;
    double at_mm[2], width_mm, span_s;
    vz_changes tries;
} request;

// The pages up to the models, then the models, then the help.
static const char *const PAGE_CHOICES[] = {"machine",  "timeline", "layer",   "section", "3d",
                                           "findings", "explore",  "speedup", "tilt",    "cure",
                                           "refill",   "meniscus", "help",    "models",  NULL};

static bool read_size(const cli_arguments *arguments, request *asked, dv_error *error) {
    const char *text = cli_text(arguments, "size");
    if (!text) {
        return true;
    }
    char *end = NULL;
    const long columns = strtol(text, &end, 10);
    const long rows = *end == 'x' || *end == 'X' ? strtol(end + 1, &end, 10) : 0;
    if (*end || columns < LEAST_SIDE || rows < LEAST_SIDE || columns > MOST_SIDE || rows > MOST_SIDE) {
        return dv_fail(error, "--size %s: expected WIDTHxHEIGHT, each from %d to %d", text, LEAST_SIDE,
                       MOST_SIDE);
    }
    asked->columns = (int)columns;
    asked->rows = (int)rows;
    return true;
}

static bool read_tries(const cli_arguments *arguments, vz_changes *tries, dv_error *error) {
    const char *text = NULL;
    for (int i = 0; (text = cli_text_at(arguments, "try", i)); i++) {
        const size_t length = strcspn(text, "=");
        if (!(text[length] || dv_fail(error, "expected SECTION.KEY=VALUE")) ||
            !vz_changes_set(tries, vz_say("%.*s", (int)length, text).text, text + length + 1, error)) {
            return dv_fail_in(error, "--try %s", text);
        }
    }
    return true;
}

static bool read_request(const cli_arguments *arguments, request *asked, dv_error *error) {
    *asked = (request){.page = -1, .show = -1, .at_mm = {NAN, NAN}};
    return read_size(arguments, asked, error) &&
           cli_number(arguments, "scale", 0.5, 8, &asked->scale, error) &&
           cli_choice(arguments, "page", PAGE_CHOICES, &asked->page, error) &&
           cli_choice(arguments, "show", VZ_SHOW_NAMES, &asked->show, error) &&
           cli_numbers(arguments, "at", 2, asked->at_mm, error) &&
           (!(fmax(fabs(asked->at_mm[0]), fabs(asked->at_mm[1])) > 1e5) ||
            dv_fail(error, "--at: that is far outside any printer")) &&
           cli_number(arguments, "width-mm", 0.01, 1e5, &asked->width_mm, error) &&
           cli_number(arguments, "span", 1e-4, 1e9, &asked->span_s, error) &&
           read_tries(arguments, &asked->tries, error);
}

// Refuses an output that is the input, or that cannot be written, before any work is done.
static bool check_output(const cli_arguments *arguments, const char *name, const dv_job *job,
                         dv_error *error) {
    cli_given given = {"output", cli_text(arguments, name)};
    cli_arguments as_output = *arguments;
    as_output.given = &given;
    as_output.given_count = 1;
    return !given.value || cli_check_output(&as_output, job, error);
}

static vz_document *open_document(const cli_arguments *arguments, dv_error *error) {
    const char *path = arguments->operands[0];
    if (dv_is_trace(path) &&
        (cli_text(arguments, "set") || cli_text(arguments, "printer") || cli_text(arguments, "resin"))) {
        dv_error_set(
            error, "%s: a trace has its settings already; --try SECTION.KEY=VALUE simulates it again", path);
        return NULL;
    }
    dv_setup *setup = cli_setup(arguments, error);
    return setup ? vz_document_open(path, setup, arguments->threads, error) : NULL;
}

// With the progress on the terminal, as for any other command.
static bool simulate_first(const cli_arguments *arguments, vz_document *document, dv_error *error) {
    if (!document->now.result) {
        struct sigaction on_interrupt;
        struct sigaction on_end;
        sigaction(SIGINT, NULL, &on_interrupt);
        sigaction(SIGTERM, NULL, &on_end);
        const dv_run_options options = cli_run_options(arguments);
        document->now.result = dv_simulate(document->job, document->setup, &options, error);
        cli_progress_end();
        sigaction(SIGINT, &on_interrupt, NULL);
        sigaction(SIGTERM, &on_end, NULL);
    }
    return document->now.result != NULL;
}

static bool finish_simulating(vz_app *app, dv_error *error) {
    while (vz_document_is_busy(app->document)) {
        if (!vz_app_poll(app)) {
            *error = app->notice;
            return false;
        }
        usleep(2000);
    }
    return true;
}

static bool go_to_moment(const cli_arguments *arguments, bool is_about_time, vz_app *app, dv_error *error) {
    vz_playback *playback = &app->outlook.playback;
    size_t findings = 0;
    dv_result_findings(app->result, &findings);
    int finding = 0;
    int layer = 0;
    double time_s = NAN;
    if (!(findings > 0 || !cli_text(arguments, "finding") ||
          dv_fail(error, "--finding: this print has none")) ||
        !cli_whole(arguments, "finding", 1, (int)findings, &finding, error) ||
        !cli_whole(arguments, "layer", 1, vz_layer_count(app->result), &layer, error) ||
        !cli_number(arguments, "time", 0, dv_result_summary(app->result)->time.total_s, &time_s, error)) {
        return false;
    }
    if (finding > 0) {
        vz_app_go_to_finding(app, finding - 1);
    }
    if (layer > 0) {
        vz_seek_layer(playback, app->result, layer);
    }
    // Where a layer and a time disagree, each page takes the one that it is about.
    if (!isnan(time_s) &&
        (layer == 0 || is_about_time || dv_result_state(app->result, time_s).layer == layer)) {
        vz_seek_time(playback, app->result, time_s);
    }
    return true;
}

static bool go_to_start(const cli_arguments *arguments, const request *asked, vz_app *app, dv_error *error) {
    vz_outlook *outlook = &app->outlook;
    if (asked->tries.count > 0) {
        vz_document_request(app->document, &asked->tries);
        vz_app_turn_to(app, VZ_PAGE_EXPLORE);
        if (!(app->document->job || dv_fail(error, "%s", app->document->caveat.message)) ||
            !finish_simulating(app, error)) {
            return dv_fail_in(error, "--try");
        }
    }
    if (!go_to_moment(arguments, asked->page <= VZ_PAGE_TIMELINE, app, error)) {
        return false;
    }
    const int model = asked->page - VZ_PAGE_MODELS;
    app->shows_help = model == VZ_MODEL_COUNT;
    if (asked->page >= 0 && !app->shows_help) {
        vz_app_turn_to(app, model < 0 ? (vz_page)asked->page : VZ_PAGE_MODELS);
        app->model = model >= 0 && model < VZ_MODEL_COUNT ? (vz_model_id)model : VZ_SPEEDUP;
    }
    outlook->show = asked->show >= 0 ? (vz_show)asked->show : outlook->show;
    outlook->span_s = asked->span_s > 0 ? asked->span_s : outlook->span_s;
    outlook->start_s = outlook->playback.time_s - outlook->span_s / 2;
    app->asked_width_mm = asked->width_mm > 0 ? asked->width_mm : app->asked_width_mm;
    vz_app_look_at(app,
                   isnan(asked->at_mm[0]) ? outlook->place_mm : (vz_xy){asked->at_mm[0], asked->at_mm[1]});
    return true;
}

static cli_status take_screenshot(const cli_arguments *arguments, const request *asked, vz_app *app,
                                  dv_error *error) {
    const int columns = asked->columns ? asked->columns : 1600;
    const int rows = asked->rows ? asked->rows : 1000;
    const double scale = vz_app_scale(columns, rows, 1, asked->scale);
    cairo_surface_t *image = vz_image_create(CAIRO_FORMAT_RGB24, columns, rows, error);
    bool done = image && finish_simulating(app, error);
    for (bool again = done; again; again = app->is_waiting) {
        while (app->is_waiting && !vz_app_has_news(app)) {
            usleep(2000);
        }
        vz_app_draw(app, image, scale);
    }
    done = done && !vz_app_failed_to_draw(app, error) &&
           vz_image_write(image, cli_text(arguments, "screenshot"), error);
    cairo_surface_destroy(image);
    json_t *state = done ? vz_app_state(app, scale) : NULL;
    done =
        done && (!cli_text(arguments, "state") || vz_state_write(state, cli_text(arguments, "state"), error));
    if (done && arguments->json) {
        return cli_print_json(state, error);
    }
    json_decref(state);
    return done ? CLI_DONE : CLI_BAD_INPUT;
}

static cli_status show_window(const cli_arguments *arguments, const request *asked, vz_app *app,
                              double started_s, dv_error *error) {
    const bool measures = cli_text(arguments, "benchmark") != NULL;
    const bool is_default = measures && asked->columns == 0;
    vz_window window = {.asked_scale = asked->scale};
    cli_status status = CLI_BAD_INPUT;
    if (vz_window_open(&window, is_default ? 1600 : asked->columns, is_default ? 1000 : asked->rows, measures,
                       error)) {
        app->outlook.playback.playing = !measures && app->page == VZ_PAGE_MACHINE &&
                                        !cli_text(arguments, "time") && !cli_text(arguments, "layer");
        if (measures) {
            status = vz_benchmark(arguments, &window, app, started_s, error);
        } else if (vz_window_run(&window, app, cli_text(arguments, "state"), error)) {
            status = arguments->json ? cli_print_json(vz_app_state(app, window.scale), error) : CLI_DONE;
        }
    }
    vz_window_close(&window);
    return status;
}

static bool open_display(const cli_arguments *arguments, dv_error *error) {
    if (cli_text(arguments, "screenshot")) {
        return true;
    }
    if (cli_text(arguments, "benchmark") && !getenv("DISPLAY") && !getenv("WAYLAND_DISPLAY")) {
        setenv("SDL_VIDEODRIVER", "dummy", 0);
    }
    return vz_display_open(error);
}

cli_status vz_view(const cli_arguments *arguments, dv_error *error) {
    const double started_s = vz_now_s();
    request asked;
    vz_document *document = read_request(arguments, &asked, error) ? open_document(arguments, error) : NULL;
    const dv_job *job = document && !document->is_trace ? document->job : NULL;
    if (!document || !check_output(arguments, "screenshot", job, error) ||
        !check_output(arguments, "state", job, error) || !open_display(arguments, error) ||
        !simulate_first(arguments, document, error)) {
        vz_document_close(document);
        SDL_Quit();
        return CLI_BAD_INPUT;
    }
    vz_app app = {.ui.input.pointer = {-1, -1}};
    vz_app_adopt(&app, document);
    cli_status status = CLI_BAD_INPUT;
    if (go_to_start(arguments, &asked, &app, error)) {
        status = cli_text(arguments, "screenshot") ? take_screenshot(arguments, &asked, &app, error)
                                                   : show_window(arguments, &asked, &app, started_s, error);
    }
    vz_app_end(&app);
    return status;
}
