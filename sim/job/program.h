// The one form in which every job reaches the engine: moves, images, light and waits.
#pragma once

#include "base/memory.h"
#include "dryvat/result.h"

// The comments name the fields of dv_command that each uses.
typedef enum dv_op {
    DV_OP_LAYER,    // the next layer begins; `image` is its design, or -1 for what it exposes first
    DV_OP_SHOW,     // `image` (-1 for none), and the `window` of it (no columns: all of it)
    DV_OP_LIGHT,    // `value` from 0 to 1
    DV_OP_WAIT,     // `value` seconds
    DV_OP_DARK,     // waits until `value` seconds have passed since the last DV_OP_MARK
    DV_OP_MARK,     // notes the time
    DV_OP_PLACE,    // declares that `axis` stands at `value` mm; takes no time
    DV_OP_START,    // once `axis` is at rest, starts it towards `value` mm at `speed_mm_s` and `accel_mm_s2`
    DV_OP_MOVE,     // the same, and waits until it has arrived
    DV_OP_REACH,    // waits until the moving `axis` passes `value` mm
    DV_OP_SYNC,     // waits until all axes are at rest
    DV_OP_TILT,     // tilts the vat down and up in `value` seconds
    DV_OP_SWEEP,    // the sweeper passes in `value` seconds
    DV_OP_TRACK,    // the mirror follows X: its angle is `value` deg/mm times (X - `centre_mm`)
    DV_OP_FLYBACK,  // the mirror stops following and snaps to `value` degrees; the controller does not wait
    DV_OP_SCROLL,   // shows `frames` frames, the present one first: each time X has travelled `value` mm, the
                    // window moves on by `step_columns`
    DV_OP_MENISCUS, // `value` 1: the exposures that follow fall on menisci; 0: on the flat surface again
} dv_op;

typedef struct dv_command {
    dv_op op;
    int line; // of the G-code that it came from, or 0
    dv_actor axis;
    int image;
    double value;
    union {
        struct {
            double speed_mm_s;
            double accel_mm_s2; // 0 for the machine's own
        };
        dv_window window;
        double centre_mm;
        struct {
            int frames, step_columns;
        };
    };
} dv_command;

typedef DV_ARRAY(dv_command) dv_program;

// Refuses a program past the limit.
bool dv_program_add(dv_program *program, dv_command command, dv_error *error);

// A command that has only a `value`. Waits of no length are left out.
bool dv_program_do(dv_program *program, dv_op op, double value, dv_error *error);

// DV_OP_START or DV_OP_MOVE, at the machine's own acceleration.
bool dv_program_move(dv_program *program, dv_op op, dv_actor axis, double to_mm, double speed_mm_s,
                     dv_error *error);
