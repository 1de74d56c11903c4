// The SDL window. It shows the frames that Cairo draws, and turns its events into input.
#pragma once

#include "view/app.h"

#include <SDL.h>

typedef struct vz_window {
    SDL_Window *window;
    SDL_Renderer *renderer;
    SDL_Texture *texture;
    cairo_surface_t *image;
    double asked_scale, scale;
    double density; // pixels to one of SDL's units
} vz_window;

// Starts SDL's video, or says what to do without a display.
bool vz_display_open(dv_error *error);

// A size of 0 by 0 suits the screen. Close the window whether or not it opens; that ends SDL too.
bool vz_window_open(vz_window *window, int columns, int rows, bool in_software, dv_error *error);
void vz_window_close(vz_window *window);

// Draws one frame and shows it.
bool vz_window_show(vz_window *window, vz_app *app, dv_error *error);

// Until the user quits. `state_path` may be NULL.
bool vz_window_run(vz_window *window, vz_app *app, const char *state_path, dv_error *error);
