// A setting with a slider or a row of switches.
#pragma once

#include "view/ui.h"

typedef struct vz_knob {
    const char *key, *label, *unit;
    double low, high; // of a slider; it is logarithmic if `step` is 0
    double step;
} vz_knob;

typedef enum vz_turn { VZ_UNTURNED, VZ_TURNING, VZ_TURNED } vz_turn;

// Lets the arrow keys choose among so many knobs.
void vz_choose_knob(const vz_ui *ui, int *chosen, int count);

// Cuts its room off the top of `rest`, and changes `value` as the user turns it. A key that has choices gets
// switches. `remark` says why the setting has no effect, or is NULL.
vz_turn vz_knob_draw(vz_ui *ui, vz_rect *rest, const vz_knob *knob, vz_words *value, bool is_chosen,
                     const char *remark);

// NAN if the text is no number.
double vz_parse(const char *text);
