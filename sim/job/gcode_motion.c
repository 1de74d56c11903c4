#include "job/gcode_motion.h"

#include "base/limits.h"

#include <math.h>

enum { INCHES = 20, MILLIMETRES = 21, HOME = 28, ABSOLUTE = 90, RELATIVE = 91, SET_POSITION = 92 };
enum { ACCELERATION = DV_M(204) };
static const char AXES[] = "XYZ";

bool dv_motion_knows(int code) {
    return code <= 1 || code == INCHES || code == MILLIMETRES || code == HOME ||
           (code >= ABSOLUTE && code <= SET_POSITION) || code == ACCELERATION ||
           (code >= DV_CODE_PLACE && code <= DV_CODE_REACH);
}

static double word_mm(const dv_motion *motion, const dv_block *block, char letter, double scale) {
    return dv_decimal_value(block->words[letter - 'A'], scale) * (motion->in_inches ? 25.4 : 1);
}

static bool find_target(const dv_motion *motion, const dv_block *block, bool relative, dv_actor axis,
                        double *to_mm, dv_error *error) {
    if (relative && motion->has_xy_stage && axis != DV_ACTOR_Z && !motion->known[axis]) {
        return dv_fail(error, "%c cannot move by a distance before G92 or an absolute move has placed it",
                       AXES[axis]);
    }
    const double base_mm = relative ? motion->position_mm[axis] : motion->offset_mm[axis];
    const double given_mm = word_mm(motion, block, AXES[axis], 1);
    // Thousands of steps up and down must not add up their rounding.
    *to_mm = base_mm == 0 ? given_mm : round((base_mm + given_mm) * 1e9) / 1e9;
    return fabs(*to_mm) <= DV_MAX_TRAVEL_MM ||
           dv_fail(error, "%c = %g mm is past the limit of %d mm", AXES[axis], *to_mm, DV_MAX_TRAVEL_MM);
}

static bool is_simulated(const dv_motion *motion, dv_actor axis) {
    return motion->has_xy_stage || axis == DV_ACTOR_Z;
}

// `to_mm` is NAN for an axis that stays. Several axes share the feed rate along their straight line.
static bool travel(dv_motion *motion, dv_op op, const double to_mm[DV_AXIS_COUNT], dv_program *program,
                   dv_error *error) {
    double length_mm = 0;
    int named = 0;
    bool all_known = true;
    for (dv_actor axis = 0; axis < (dv_actor)DV_AXIS_COUNT; axis++) {
        if (!isnan(to_mm[axis])) {
            length_mm = hypot(length_mm, to_mm[axis] - motion->position_mm[axis]);
            all_known &= motion->known[axis] || !motion->has_xy_stage || axis == DV_ACTOR_Z;
            named++;
        }
    }
    if (length_mm > 0 && motion->speed_mm_s == 0) {
        return dv_fail(error, "the move has no speed: give it an F");
    }
    dv_command moves[DV_AXIS_COUNT];
    int count = 0;
    for (dv_actor axis = 0; axis < (dv_actor)DV_AXIS_COUNT; axis++) {
        if (isnan(to_mm[axis])) {
            continue;
        }
        const double distance_mm = fabs(to_mm[axis] - motion->position_mm[axis]);
        const double share = named == 1 || !all_known ? 1 : distance_mm > 0 ? distance_mm / length_mm : 0;
        if (is_simulated(motion, axis) && share > 0) {
            moves[count++] = (dv_command){.op = op,
                                          .axis = axis,
                                          .value = to_mm[axis],
                                          .speed_mm_s = share * motion->speed_mm_s,
                                          .accel_mm_s2 = motion->accel_mm_s2};
        }
        motion->position_mm[axis] = to_mm[axis];
        motion->known[axis] = true;
    }
    bool done = count > 0 || length_mm == 0 ||
                dv_program_do(program, DV_OP_SWEEP, length_mm / motion->speed_mm_s, error);
    // All start together. A move to where the axis is going anyway then waits for it.
    for (int i = 0; done && count > 1 && op == DV_OP_MOVE && i < count; i++) {
        dv_command start = moves[i];
        start.op = DV_OP_START;
        done = dv_program_add(program, start, error);
    }
    for (int i = 0; done && i < count; i++) {
        done = dv_program_add(program, moves[i], error);
    }
    return done;
}

static bool move(dv_motion *motion, const dv_block *block, dv_program *program, dv_error *error) {
    if (!dv_block_allow(block, motion->has_xy_stage ? "XYZF" : "XYZFE", error)) {
        return false;
    }
    if (dv_block_has(block, 'F') && !((motion->speed_mm_s = word_mm(motion, block, 'F', 60)) > 0)) {
        return dv_fail(error, "F must be above 0");
    }
    motion->has_moved |= block->code == 0 || block->code == 1;
    double to_mm[DV_AXIS_COUNT] = {NAN, NAN, NAN};
    for (dv_actor axis = 0; axis < (dv_actor)DV_AXIS_COUNT; axis++) {
        if (dv_block_has(block, AXES[axis]) &&
            !((motion->has_moved || block->code == DV_CODE_START ||
               dv_fail(error, "%c needs a G0 or G1 before it", AXES[axis])) &&
              find_target(motion, block, motion->relative, axis, &to_mm[axis], error))) {
            return false;
        }
    }
    return travel(motion, block->code == DV_CODE_START ? DV_OP_START : DV_OP_MOVE, to_mm, program, error);
}

static bool place(dv_motion *motion, dv_actor axis, double at_mm, dv_program *program, dv_error *error) {
    motion->position_mm[axis] = at_mm;
    motion->known[axis] = true;
    return !is_simulated(motion, axis) ||
           dv_program_add(program, (dv_command){.op = DV_OP_PLACE, .axis = axis, .value = at_mm}, error);
}

// Nobody knows where an axis stood before the job, so its first homing takes no time.
static bool home(dv_motion *motion, const dv_block *block, dv_program *program, dv_error *error) {
    const bool names_axes = dv_block_has(block, 'X') || dv_block_has(block, 'Y') || dv_block_has(block, 'Z');
    double to_mm[DV_AXIS_COUNT] = {NAN, NAN, NAN};
    for (dv_actor axis = 0; axis < (dv_actor)DV_AXIS_COUNT; axis++) {
        if (names_axes ? dv_block_has(block, AXES[axis]) : axis == DV_ACTOR_Z || motion->known[axis]) {
            const bool travels = motion->known[axis] && motion->speed_mm_s > 0;
            motion->offset_mm[axis] = 0;
            to_mm[axis] = travels ? 0 : NAN;
            if (!travels && !place(motion, axis, 0, program, error)) {
                return false;
            }
        }
    }
    return travel(motion, DV_OP_MOVE, to_mm, program, error);
}

// G92 places an axis whose position is not known yet. After that, it only shifts the coordinates.
static bool name_position(dv_motion *motion, const dv_block *block, dv_program *program, dv_error *error) {
    bool done = dv_block_allow(block, block->code == SET_POSITION ? "XYZE" : "XYZ", error) &&
                (block->given || dv_fail(error, "X, Y or Z is missing"));
    for (dv_actor axis = 0; done && axis < (dv_actor)DV_AXIS_COUNT; axis++) {
        double at_mm = 0;
        if (!dv_block_has(block, AXES[axis]) ||
            !(done = find_target(motion, block, false, axis, &at_mm, error))) {
            continue;
        }
        if (block->code == DV_CODE_REACH) {
            done =
                dv_program_add(program, (dv_command){.op = DV_OP_REACH, .axis = axis, .value = at_mm}, error);
        } else if (block->code == SET_POSITION && motion->known[axis]) {
            motion->offset_mm[axis] += motion->position_mm[axis] - at_mm;
        } else {
            done = place(motion, axis, at_mm, program, error);
        }
    }
    return done;
}

static bool set_acceleration(dv_motion *motion, const dv_block *block, dv_error *error) {
    const char letter = (char)(dv_block_has(block, 'S') ? 'S' : dv_block_has(block, 'T') ? 'T' : 'P');
    motion->accel_mm_s2 = word_mm(motion, block, letter, 1);
    return dv_block_allow(block, "SPTR", error) &&
           ((dv_block_has(block, letter) && motion->accel_mm_s2 >= 0) ||
            dv_fail(error, "M204 needs an S of 0 or more"));
}

bool dv_motion_run(dv_motion *motion, const dv_block *block, dv_program *program, dv_error *error) {
    switch (block->code) {
    case INCHES:
    case MILLIMETRES:
        motion->in_inches = block->code == INCHES;
        break;
    case ABSOLUTE:
    case RELATIVE:
        motion->relative = block->code == RELATIVE;
        break;
    case HOME:
        return home(motion, block, program, error);
    case SET_POSITION:
    case DV_CODE_PLACE:
    case DV_CODE_REACH:
        return name_position(motion, block, program, error);
    case ACCELERATION:
        return set_acceleration(motion, block, error);
    default:
        break;
    }
    return move(motion, block, program, error);
}
