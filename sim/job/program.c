#include "job/program.h"

#include "base/limits.h"

bool dv_program_add(dv_program *program, dv_command command, dv_error *error) {
    return program->count < DV_MAX_COMMANDS
               ? dv_push(program, error, command)
               : dv_fail(error, "the program is past the limit of %d commands", DV_MAX_COMMANDS);
}

bool dv_program_do(dv_program *program, dv_op op, double value, dv_error *error) {
    const bool is_wait = op == DV_OP_WAIT || op == DV_OP_DARK || op == DV_OP_TILT || op == DV_OP_SWEEP;
    return (is_wait && !(value > 0)) ||
           dv_program_add(program, (dv_command){.op = op, .value = value}, error);
}

bool dv_program_move(dv_program *program, dv_op op, dv_actor axis, double to_mm, double speed_mm_s,
                     dv_error *error) {
    return dv_program_add(
        program, (dv_command){.op = op, .axis = axis, .value = to_mm, .speed_mm_s = speed_mm_s}, error);
}
