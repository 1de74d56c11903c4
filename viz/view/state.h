// What the viewer shows, as JSON: for --json and --state.
#pragma once

#include "view/app.h"

#include <jansson.h>

// With the controls of the last frame, in pixels. NULL without memory.
json_t *vz_app_state(const vz_app *app, double scale);
bool vz_state_write(const json_t *state, const char *path, dv_error *error);
