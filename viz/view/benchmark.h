// How quick the viewer is, in a real window with SDL's software renderer.
#pragma once

#include "cli.h"
#include "view/window.h"

// `started_s` is when opening began. Prints the figures.
cli_status vz_benchmark(const cli_arguments *arguments, vz_window *window, vz_app *app, double started_s,
                        dv_error *error);
