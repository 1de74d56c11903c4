// The viewer's state, and one frame of it. Nothing here knows of SDL, so a screenshot needs no display.
#pragma once

#include "view/document.h"
#include "view/machine.h"
#include "view/pane.h"
#include "view/signals.h"
#include "view/solid.h"
#include "view/ui.h"

typedef enum vz_page {
    VZ_PAGE_MACHINE,
    VZ_PAGE_TIMELINE,
    VZ_PAGE_LAYER,
    VZ_PAGE_SECTION,
    VZ_PAGE_SOLID,
    VZ_PAGE_FINDINGS,
    VZ_PAGE_EXPLORE,
    VZ_PAGE_MODELS,
    VZ_PAGE_COUNT
} vz_page;

typedef enum vz_model_id { VZ_SPEEDUP, VZ_TILT, VZ_CURE, VZ_REFILL, VZ_MENISCUS, VZ_MODEL_COUNT } vz_model_id;

// As the command line and the state file spell them; each list ends with NULL.
extern const char *const VZ_PAGE_NAMES[], *const VZ_MODEL_NAMES[], *const VZ_SHOW_NAMES[];

typedef struct vz_playback {
    double time_s, speed;
    int layer;
    bool playing;
    bool hurries; // through the dark
} vz_playback;

// Where the user is looking. A new document starts it afresh.
typedef struct vz_outlook {
    vz_playback playback;
    double start_s, span_s; // of the timeline
    double followed_s;      // the time that it last scrolled to
    vz_show show;
    vz_cut cut;           // of the section
    vz_camera cameras[3]; // by cut
    vz_camera machine_camera;
    vz_xy place_mm; // that the sections pass through
    vz_orbit orbit;
    int finding; // the chosen one's index, or -1
    int first_listed;
    int knob; // that the keyboard turns, or -1
    vz_changes model_changes;
    double wall_mm, floor_mm; // of the meniscus
} vz_outlook;

enum { VZ_PANE_MAIN, VZ_PANE_SECTION, VZ_PANE_MACHINE, VZ_PANE_NOW, VZ_PANE_BEFORE, VZ_PANE_COUNT };

typedef struct vz_app {
    vz_document *document;
    vz_document *opening; // a dropped job, until it has been simulated
    const dv_result *result;
    vz_ui ui;
    vz_page page;
    vz_model_id model;
    vz_outlook outlook;
    bool shows_help, quits;
    double asked_width_mm;  // of the next layer or section drawn, or 0
    vz_camera shown_camera; // of the last one

    vz_pane panes[VZ_PANE_COUNT];
    vz_gauge gauge;
    vz_solid solid;
    vz_machine machine;
    vz_signals signals;

    bool is_waiting; // the last frame lacked something that is being computed
    bool is_coarse;  // or showed a picture that is yet to be made for this very view
    dv_error notice;
    bool notice_is_error;
    double notice_until_s;
} vz_app;

// Takes over a document that has a result.
void vz_app_adopt(vz_app *app, vz_document *document);
void vz_app_end(vz_app *app);

// Opens another file. Until it is ready, and if it fails, the present one stays.
void vz_app_open(vz_app *app, const char *path);

// Takes in what the background has finished. False if a simulation failed, which the notice then tells.
bool vz_app_poll(vz_app *app);

// Whether frames should follow without any input.
bool vz_app_is_lively(const vz_app *app);

// Whether a picture has been finished since the last frame, and whether one could not be made.
bool vz_app_has_news(const vz_app *app);
bool vz_app_failed_to_draw(const vz_app *app, dv_error *error);

// Whether the view stays long enough for its pictures to be refined.
bool vz_app_is_still(const vz_app *app);

// Pixels to a point, for a picture of that size on a screen of that density.
double vz_app_scale(int columns, int rows, double density, double asked_scale);
void vz_app_draw(vz_app *app, cairo_surface_t *image, double scale);

void vz_app_turn_to(vz_app *app, vz_page page);
void vz_app_go_to_finding(vz_app *app, int index);
void vz_app_look_at(vz_app *app, vz_xy place_mm);

// Gives the cameras the width that was asked for, now that the plot is known.
void vz_app_frame_cameras(vz_app *app, vz_rect plot);
void vz_app_save(vz_app *app);

// Draws a pane, and notes whether more frames are needed for it.
void vz_app_draw_pane(vz_app *app, int pane, const vz_chart *frame, const dv_result *result, vz_slice slice);

// A key by its character, or one of these.
enum {
    VZ_KEY_LEFT = 256,
    VZ_KEY_RIGHT,
    VZ_KEY_UP,
    VZ_KEY_DOWN,
    VZ_KEY_PAGE_UP,
    VZ_KEY_PAGE_DOWN,
    VZ_KEY_HOME,
    VZ_KEY_END,
    VZ_KEY_ESCAPE,
    VZ_KEY_TAB
};
void vz_app_key(vz_app *app, int key, bool shift);
