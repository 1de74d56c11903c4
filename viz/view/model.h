// A page that shows one model on its own, with curves that follow its sliders.
#pragma once

#include "view/knob.h"

// The values on the page: the open job's, and over them what the sliders say.
typedef struct vz_bench {
    const vz_ui *ui;
    dv_setup *setup;
    dv_settings *settings;
    double wall_mm, floor_mm;
} vz_bench;

typedef struct vz_model {
    const char *title, *text;
    bool needs_stage;
    const vz_knob *knobs; // ends with an empty one
    // Draws the charts, and cuts its readouts off the top of `side`.
    bool (*draw)(const vz_bench *bench, vz_rect charts, vz_rect *side, dv_error *error);
} vz_model;

extern const vz_model VZ_SPEEDUP_MODEL, VZ_TILT_MODEL, VZ_CURE_MODEL, VZ_REFILL_MODEL, VZ_MENISCUS_MODEL;

enum { VZ_CURVE_POINTS = 128 };

// The names of the two knobs that are no settings.
extern const char VZ_WALL_KNOB[], VZ_FLOOR_KNOB[];

static inline double vz_bench_value(const vz_bench *bench, const char *key) {
    return dv_settings_get(bench->settings, key).number;
}

// The X of a curve's point.
static inline double vz_curve_x(vz_axis axis, int point) {
    return vz_axis_value(axis, point / (VZ_CURVE_POINTS - 1.0));
}

// The settings that a setup comes to after one more change, to be freed.
dv_settings *vz_settings_with(dv_setup *setup, const char *key, double value, dv_error *error);
