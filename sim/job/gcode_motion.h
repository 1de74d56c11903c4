// The modal state of G-code's moves, and the codes that use it.
#pragma once

#include "job/gcode_words.h"

// Starts zeroed, but for `has_xy_stage`.
typedef struct dv_motion {
    bool has_xy_stage;
    bool relative, in_inches;
    bool has_moved;                    // so words without a code are another move
    double speed_mm_s, accel_mm_s2;    // from F and M204
    bool known[DV_AXIS_COUNT];         // homed, placed or moved
    double position_mm[DV_AXIS_COUNT]; // where the last move ends
    double offset_mm[DV_AXIS_COUNT];   // of G92's coordinates
} dv_motion;

bool dv_motion_knows(int code);

// Adds the block's commands, without their line.
bool dv_motion_run(dv_motion *motion, const dv_block *block, dv_program *program, dv_error *error);
