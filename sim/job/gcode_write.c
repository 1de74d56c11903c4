// A program as G-code: the inverse of the interpreter.
#include "base/limits.h"
#include "job/gcode.h"
#include "job/gcode_words.h"

// Leaves room for a header and for edits.
enum { MOST_LINES = DV_MAX_GCODE_LINES - 1000 };

typedef struct writer {
    FILE *stream;
    const int *image_numbers;
    int layers, lines;
    double accel_mm_s2;
    bool known[DV_AXIS_COUNT];
} writer;

static void write_code(writer *out, int code) {
    fprintf(out->stream, "%c%d", code < DV_M(0) ? 'G' : 'M', code % DV_M(0));
    out->lines++;
}

static void write_word(const writer *out, char letter, double value, double scale) {
    fprintf(out->stream, " %c", letter);
    dv_decimal_write(value, scale, out->stream);
}

static void write_name(const writer *out, int image) {
    if (image < 0) {
        fputs(" \"\"", out->stream);
    } else {
        fprintf(out->stream, " \"%d.png\"", out->image_numbers[image]);
    }
}

static void end_line(const writer *out, const char *comment) {
    fprintf(out->stream, ";%s\n", comment ? comment : "");
}

static void write_layer(writer *out, int design) {
    fprintf(out->stream, "%s\n;LAYER_START:%d\n", out->layers ? ";LAYER_END\n" : "", out->layers);
    out->layers++;
    out->lines += 3;
    if (design >= 0) {
        write_code(out, DV_CODE_DESIGN);
        write_name(out, design);
        end_line(out, "design");
    }
}

static void write_position(writer *out, int code, const dv_command *command, const char *comment) {
    const bool travels = command->op == DV_OP_MOVE || command->op == DV_OP_START;
    if (travels && command->accel_mm_s2 != out->accel_mm_s2) {
        write_code(out, DV_M(204));
        write_word(out, 'S', out->accel_mm_s2 = command->accel_mm_s2, 1);
        end_line(out, "acceleration");
    }
    write_code(out, code);
    write_word(out, "XYZ"[command->axis], command -> value, 1);
    if (travels && command->speed_mm_s > 0) {
        write_word(out, 'F', command->speed_mm_s, 60);
    }
    end_line(out, comment);
    out->known[command->axis] |= command->op != DV_OP_REACH;
}

static bool write_form(writer *out, const dv_command *command, dv_error *error) {
    const dv_form *form = dv_form_of_op(command->op);
    if (!form) {
        return dv_fail(error, "command %d has no G-code", (int)command->op);
    }
    write_code(out, form->code);
    if (command->op == DV_OP_SHOW) {
        write_name(out, command->image);
    }
    for (size_t i = 0; form->letters[i] && (command->op != DV_OP_SHOW || command->window.columns > 0); i++) {
        dv_field_write(&form->fields[i], command, out->stream);
    }
    end_line(out, form->comment);
    return true;
}

static bool write_command(writer *out, const dv_command *command, dv_error *error) {
    switch (command->op) {
    case DV_OP_LAYER:
        write_layer(out, command->image);
        return true;
    case DV_OP_PLACE:
        write_position(out, out->known[command->axis] ? DV_CODE_PLACE : 92, command, "stands here");
        return true;
    case DV_OP_MOVE:
        write_position(out, command->axis == DV_ACTOR_Z ? 0 : 1, command, NULL);
        return true;
    case DV_OP_START:
        write_position(out, DV_CODE_START, command, "start");
        return true;
    case DV_OP_REACH:
        write_position(out, DV_CODE_REACH, command, "reach");
        return true;
    default:
        return write_form(out, command, error);
    }
}

bool dv_gcode_write(const dv_program *program, const int *image_numbers, FILE *stream, dv_error *error) {
    writer out = {.stream = stream, .image_numbers = image_numbers};
    const long start = ftell(stream);
    fputs(";START_GCODE_BEGIN\nG21;\nG90;\n;START_GCODE_END\n", stream);
    for (size_t i = 0; i < program->count && out.lines <= MOST_LINES; i++) {
        if (!write_command(&out, &program->items[i], error)) {
            return false;
        }
    }
    fputs(";LAYER_END\n\n;END_GCODE_BEGIN\nM18;\n;END_GCODE_END\n", stream);
    return (out.lines <= MOST_LINES && ftell(stream) - start < DV_MAX_TEXT_BYTES - DV_MAX_SETTINGS_BYTES) ||
           dv_fail(error, "the G-code would be past the limit of %d lines and %lld bytes", DV_MAX_GCODE_LINES,
                   DV_MAX_TEXT_BYTES);
}
