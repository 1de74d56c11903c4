#include "view/window.h"

#include "view/playback.h"
#include "view/state.h"

#include <string.h>

enum { FRAME_MS = 16, WAITING_MS = 8, IDLE_MS = 500, LEAST_COLUMNS = 840, LEAST_ROWS = 525 };

static bool is_set(const char *variable) {
    const char *value = getenv(variable);
    return value && *value;
}

bool vz_display_open(dv_error *error) {
    const bool is_chosen = is_set("SDL_VIDEODRIVER");
    SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
    SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
    SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
    // Left to itself, SDL falls back on drivers whose window nobody can see.
    if (!is_chosen) {
        SDL_SetHint(SDL_HINT_VIDEODRIVER, !is_set("WAYLAND_DISPLAY") ? "x11" : "wayland,x11");
    }
    return ((is_chosen || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY")) && SDL_Init(SDL_INIT_VIDEO) == 0) ||
           dv_fail(
               error,
               "there is no display to open a window on. Add --screenshot FILE.png for a picture, use dryvat "
               "report for an HTML page, or set DISPLAY (ssh -X does)");
}

static bool sdl_failed(dv_error *error) {
    return dv_fail(error, "cannot show the window: %s", SDL_GetError());
}

bool vz_window_open(vz_window *window, int columns, int rows, bool in_software, dv_error *error) {
    SDL_Rect screen = {0, 0, 1600, 1000};
    if (columns == 0) {
        SDL_GetDisplayUsableBounds(0, &screen);
        rows = (int)fmin(0.88 * screen.h, 0.9 * screen.w / 1.6);
        columns = (int)(1.6 * rows);
    }
    if (in_software) {
        SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0");
    }
    window->window = SDL_CreateWindow("dryvat", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED,
                                      (int)fmax(columns, LEAST_COLUMNS), (int)fmax(rows, LEAST_ROWS),
                                      SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
    if (window->window) {
        SDL_SetWindowMinimumSize(window->window, LEAST_COLUMNS, LEAST_ROWS);
        window->renderer = SDL_CreateRenderer(window->window, -1, in_software ? SDL_RENDERER_SOFTWARE : 0);
    }
    window->scale = window->density = 1;
    return window->renderer || sdl_failed(error);
}

void vz_window_close(vz_window *window) {
    cairo_surface_destroy(window->image);
    if (window->renderer) {
        SDL_DestroyRenderer(window->renderer);
    }
    if (window->window) {
        SDL_DestroyWindow(window->window);
    }
    SDL_Quit();
}

// One pixel of the image for each of the screen's.
static bool fit_image(vz_window *window, dv_error *error) {
    int columns = 0;
    int rows = 0;
    int units = 0;
    SDL_GetWindowSize(window->window, &units, NULL);
    if (SDL_GetRendererOutputSize(window->renderer, &columns, &rows) != 0 || columns < 1 || rows < 1) {
        return window->image || sdl_failed(error);
    }
    window->density = (double)columns / units;
    window->scale = vz_app_scale(columns, rows, window->density, window->asked_scale);
    if (window->image && cairo_image_surface_get_width(window->image) == columns &&
        cairo_image_surface_get_height(window->image) == rows) {
        return true;
    }
    cairo_surface_destroy(window->image);
    if (window->texture) {
        SDL_DestroyTexture(window->texture);
    }
    window->texture = SDL_CreateTexture(window->renderer, SDL_PIXELFORMAT_RGB888, SDL_TEXTUREACCESS_STREAMING,
                                        columns, rows);
    window->image = vz_image_create(CAIRO_FORMAT_RGB24, columns, rows, error);
    return window->image && (window->texture || sdl_failed(error));
}

bool vz_window_show(vz_window *window, vz_app *app, dv_error *error) {
    if (!fit_image(window, error)) {
        return false;
    }
    vz_app_draw(app, window->image, window->scale);
    const vz_words title = vz_say("%.150s - dryvat", dv_result_summary(app->result)->job.name);
    if (strcmp(SDL_GetWindowTitle(window->window), title.text) != 0) {
        SDL_SetWindowTitle(window->window, title.text);
    }
    if (SDL_UpdateTexture(window->texture, NULL, vz_image_row(window->image, 0),
                          cairo_image_surface_get_stride(window->image)) != 0 ||
        SDL_RenderCopy(window->renderer, window->texture, NULL, NULL) != 0) {
        return sdl_failed(error);
    }
    SDL_RenderPresent(window->renderer);
    return true;
}

// Digits, signs and brackets come as text, since their keys differ between keyboards.
static int translate_key(SDL_Keycode code) {
    static const int keys[][2] = {{SDLK_LEFT, VZ_KEY_LEFT},
                                  {SDLK_RIGHT, VZ_KEY_RIGHT},
                                  {SDLK_UP, VZ_KEY_UP},
                                  {SDLK_DOWN, VZ_KEY_DOWN},
                                  {SDLK_PAGEUP, VZ_KEY_PAGE_UP},
                                  {SDLK_PAGEDOWN, VZ_KEY_PAGE_DOWN},
                                  {SDLK_HOME, VZ_KEY_HOME},
                                  {SDLK_END, VZ_KEY_END},
                                  {SDLK_ESCAPE, VZ_KEY_ESCAPE},
                                  {SDLK_TAB, VZ_KEY_TAB},
                                  {SDLK_F1, 'h'}};
    for (size_t i = 0; i < DV_COUNT(keys); i++) {
        if (keys[i][0] == code) {
            return keys[i][1];
        }
    }
    return code >= SDLK_a && code <= SDLK_z ? code : 0;
}

static void move_pointer(const vz_window *window, vz_input *input, int x, int y) {
    const vz_xy to = {(x + 0.5) * window->density / window->scale,
                      (y + 0.5) * window->density / window->scale};
    input->moved.x += to.x - input->pointer.x;
    input->moved.y += to.y - input->pointer.y;
    input->pointer = to;
}

// Returns whether a frame must deal with the event before the next is taken.
static bool take_event(const vz_window *window, vz_app *app, const SDL_Event *event) {
    vz_input *input = &app->ui.input;
    switch (event->type) {
    case SDL_MOUSEMOTION:
        move_pointer(window, input, event->motion.x, event->motion.y);
        return false;
    case SDL_MOUSEBUTTONDOWN:
    case SDL_MOUSEBUTTONUP:
        move_pointer(window, input, event->button.x, event->button.y);
        input->pressed = event->button.button == SDL_BUTTON_LEFT && event->type == SDL_MOUSEBUTTONDOWN;
        input->released = event->button.button == SDL_BUTTON_LEFT && event->type == SDL_MOUSEBUTTONUP;
        input->double_click = event->button.clicks == 2;
        return true;
    case SDL_MOUSEWHEEL:
        input->wheel += event->wheel.preciseY;
        return false;
    case SDL_KEYDOWN:
        if (translate_key(event->key.keysym.sym) && !(event->key.keysym.mod & KMOD_ALT)) {
            vz_app_key(app, translate_key(event->key.keysym.sym), event->key.keysym.mod & KMOD_SHIFT);
        }
        return true;
    case SDL_TEXTINPUT:
        if (*event->text.text && strchr(" 12345678[]+=-?", *event->text.text)) {
            vz_app_key(app, *event->text.text, false);
        }
        return true;
    case SDL_DROPFILE:
        vz_app_open(app, event->drop.file);
        SDL_free(event->drop.file);
        return true;
    case SDL_WINDOWEVENT:
        input->pointer =
            event->window.event == SDL_WINDOWEVENT_LEAVE && !*app->ui.held ? (vz_xy){-1, -1} : input->pointer;
        return false;
    default:
        app->quits |= event->type == SDL_QUIT;
        return false;
    }
}

// Returns whether there were any.
static bool take_events(const vz_window *window, vz_app *app, int wait_ms) {
    SDL_Event event;
    const bool any = wait_ms > 0 ? SDL_WaitEventTimeout(&event, wait_ms) : SDL_PollEvent(&event);
    for (bool more = any; more;) {
        more = !take_event(window, app, &event) && SDL_PollEvent(&event);
    }
    return any;
}

// Writes only what has changed since `*written`.
static bool keep_state(const vz_app *app, double scale, const char *path, json_t **written, dv_error *error) {
    json_t *state = path ? vz_app_state(app, scale) : NULL;
    const bool done = !state || json_equal(state, *written) || vz_state_write(state, path, error);
    json_decref(*written);
    *written = state;
    return done;
}

bool vz_window_run(vz_window *window, vz_app *app, const char *state_path, dv_error *error) {
    json_t *written = NULL;
    bool done = true;
    bool echoes = true; // input may change what the same frame has drawn already, so one more follows it
    for (double last_s = vz_now_s(); done && !app->quits;) {
        const bool moves = app->outlook.playback.playing || vz_app_is_lively(app);
        const bool has_notice = last_s < app->notice_until_s;
        const int spent_ms = (int)(1000 * (vz_now_s() - last_s));
        const int pace_ms = app->outlook.playback.playing ? FRAME_MS - spent_ms
                            : app->is_coarse              ? WAITING_MS
                                                          : 3 * FRAME_MS;
        const bool any = take_events(window, app, echoes ? 0 : moves ? pace_ms : IDLE_MS);
        if (any || echoes || moves || has_notice) {
            const double now_s = vz_now_s();
            vz_play_on(&app->outlook.playback, app->result, moves ? fmin(now_s - last_s, 0.25) : 0);
            last_s = now_s;
            vz_app_poll(app);
            done = vz_window_show(window, app, error) &&
                   (any || keep_state(app, window->scale, state_path, &written, error));
        }
        echoes = any;
    }
    json_decref(written);
    return done;
}
