// Controls in immediate mode: one call draws a control and says what the user did to it.
#pragma once

#include "draw/place.h"

// What has happened since the last frame. Places are in points.
typedef struct vz_input {
    vz_xy pointer, moved;
    bool pressed, released, double_click;
    double wheel;
    // From the keyboard, for the page's main view or its chosen knob.
    double zoom;
    vz_xy pan;
    bool fit;
    int choose, adjust;
} vz_input;

typedef struct vz_control {
    char name[48];
    vz_rect rect;
} vz_control;

enum { VZ_MOST_CONTROLS = 160, VZ_GAP = 8, VZ_BUTTON_HEIGHT = 26 };

typedef struct vz_ui {
    vz_canvas canvas;
    vz_input input;
    char held[48]; // the control on which the button went down
    vz_xy held_from;
    bool blocked; // by an overlay
    vz_control controls[VZ_MOST_CONTROLS];
    int control_count;
} vz_ui;

typedef struct vz_touch {
    bool over, pressed, held, released, clicked;
    bool tapped; // clicked, and not dragged in between
} vz_touch;

// Makes a rectangle a control. Its name must be the only one of its kind in the frame.
vz_touch vz_touch_area(vz_ui *ui, const char *name, vz_rect rect);

// Forgets the input that the frame has dealt with.
void vz_ui_end_frame(vz_ui *ui);

bool vz_button(vz_ui *ui, const char *name, vz_rect rect, const char *label, bool is_on);
double vz_button_width(const vz_ui *ui, const char *label);

// A row of buttons, cut off the left of `rest` and named NAME.0 and on. Returns the one clicked, or -1.
int vz_choices(vz_ui *ui, const char *name, vz_rect *rest, const char *const *labels, int count, int chosen);

// Draws the track and the thumb at `*share`, which a drag changes.
vz_touch vz_slider(vz_ui *ui, const char *name, vz_rect rect, double *share);

// Dragging pans, the wheel zooms about the pointer, and a double click shows all of `extent_mm`. So does a
// camera that is all zeros, which stays so until the user moves it. Returns the camera to draw with.
vz_camera vz_navigate(vz_ui *ui, vz_touch touch, vz_rect plot, vz_camera *camera, vz_rect extent_mm,
                      double finest_mm);

// Draws a panel, and returns the room inside it.
vz_rect vz_panel(const vz_ui *ui, vz_rect rect);

// These cut their lines off the top of `rest`, and draw nothing where it is used up.
void vz_heading(const vz_ui *ui, vz_rect *rest, const char *text);
void vz_readout(const vz_ui *ui, vz_rect *rest, const char *label, const char *value);
void vz_readout_number(const vz_ui *ui, vz_rect *rest, const char *label, double value, int decimals,
                       const char *unit);
void vz_remark(const vz_ui *ui, vz_rect *rest, const char *text);

void vz_progress_bar(const vz_ui *ui, vz_rect rect, double fraction);
