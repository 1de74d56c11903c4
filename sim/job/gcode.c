// The one G-code interpreter.
#include "job/gcode.h"

#include "base/limits.h"
#include "base/text.h"
#include "job/gcode_motion.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { DWELL = 4, LIGHT = DV_M(106), LIGHT_OFF = DV_M(107), MOST_HEADER_WORDS = 2000 };
static const char LAYER_MARK[] = "LAYER_START";

typedef struct interpreter {
    const dv_gcode_dialect *dialect;
    dv_gcode *gcode;
    dv_program *program;
    dv_motion motion;
    int line;
    bool has_layer_marks; // without them, each image begins a layer
    int layers;
    int starts, ends; // the marks of layers
    bool in_layer;    // between them
    size_t layer_at;  // the present layer's command
    size_t queued_at; // the first command that a host's next delay runs alongside
    double delay_s;   // of the host's delays since then
    bool ended;
} interpreter;

// What follows the word, or NULL.
static char *after(char *text, const char *word) {
    text += strspn(text, " \t");
    return strncasecmp(text, word, strlen(word)) == 0 ? text + strlen(word) : NULL;
}

static bool has_layer_marks(char *text) {
    for (char *at = strchr(text, ';'); at; at = strchr(at + 1, ';')) {
        if (after(at + 1, LAYER_MARK)) {
            return true;
        }
    }
    return false;
}

static void drop_empty_layer(interpreter *state) {
    if (state->layers > 0 && state->layer_at + 1 == state->program->count &&
        state->program->items[state->layer_at].image < 0) {
        state->program->count--;
        state->layers--;
    }
}

static bool begin_layer(interpreter *state, dv_error *error) {
    drop_empty_layer(state);
    state->layer_at = state->program->count;
    return (++state->layers <= DV_MAX_LAYERS ||
            dv_fail(error, "it is past the limit of %d layers", DV_MAX_LAYERS)) &&
           dv_program_add(state->program, (dv_command){.op = DV_OP_LAYER, .image = -1, .line = state->line},
                          error);
}

// Light can only come on once the moves before it are done, so the host's clock starts anew.
static bool add(interpreter *state, dv_command command, dv_error *error) {
    const bool shows = command.op == DV_OP_SHOW && command.image >= 0;
    if ((shows && !state->has_layer_marks && !begin_layer(state, error)) ||
        !dv_program_add(state->program, command, error)) {
        return false;
    }
    if (shows || (command.op == DV_OP_LIGHT && command.value > 0)) {
        state->queued_at = state->program->count;
        state->delay_s = 0;
    }
    return true;
}

static bool read_fields(const dv_form *form, const dv_block *block, dv_command *command, dv_error *error) {
    bool done = dv_block_allow(block, form->letters, error);
    for (size_t i = 0; done && form->letters[i]; i++) {
        done = dv_field_read(&form->fields[i], block, command, error);
    }
    return done &&
           (form->op != DV_OP_SCROLL ||
            fabs((double)command->frames * command->step_columns) <= 4 * DV_MAX_SIDE_PIXELS ||
            dv_fail(error, "the window scrolls past the limit of %d columns", 4 * DV_MAX_SIDE_PIXELS));
}

static bool name_image(interpreter *state, const dv_block *block, dv_error *error) {
    dv_command command = {.op = DV_OP_SHOW, .image = -1};
    const dv_gcode_dialect *dialect = state->dialect;
    if (*block->name && !dialect->find_image(dialect->context, block->name, 0, &command.image, error)) {
        return false;
    }
    if (block->code == DV_CODE_SHOW) {
        return (!block->given || read_fields(dv_form_of_code(DV_CODE_SHOW), block, &command, error)) &&
               add(state, command, error);
    }
    if (state->layers == 0) {
        return dv_fail(error, "a design needs a ;%s line before it", LAYER_MARK);
    }
    state->program->items[state->layer_at].image = command.image;
    return dv_block_allow(block, "", error);
}

// Brings the other spellings of G4 and M106 to the usual one.
static void respell(dv_block *block) {
    const uint32_t p = dv_letter_bit('P');
    const uint32_t s = dv_letter_bit('S');
    dv_decimal *s_word = &block->words['S' - 'A'];
    if (block->code == DWELL && block->given == s && !block->bare) {
        block->given = p;
        block->words['P' - 'A'] = s_word->decimals >= 3
                                      ? (dv_decimal){s_word->digits, s_word->decimals - 3}
                                      : (dv_decimal){s_word->digits * 1000, s_word->decimals};
    } else if (block->code == DWELL && !block->given) {
        block->given = p;
    } else if (block->code == LIGHT || block->code == LIGHT_OFF) {
        if (block->code == LIGHT_OFF || !(block->given & s)) {
            s_word->digits = block->code == LIGHT_OFF ? 0 : 255;
        }
        block->given = (block->given | s) & ~p; // which output drives the light
        block->code = LIGHT;
    }
}

// Motors, power, reports and messages.
static bool changes_nothing(int code) {
    static const int codes[] = {17,        94,        DV_M(17),  DV_M(18), DV_M(73),  DV_M(80),
                                DV_M(81),  DV_M(82),  DV_M(83),  DV_M(84), DV_M(105), DV_M(110),
                                DV_M(114), DV_M(115), DV_M(117), DV_M(300)};
    for (size_t i = 0; i < DV_COUNT(codes); i++) {
        if (codes[i] == code) {
            return true;
        }
    }
    return false;
}

static bool pass_over(interpreter *state, int code, dv_error *error) {
    if (code < DV_M(0) || state->dialect->is_machine_job) {
        return dv_fail(error, "unknown command %c%d", code < DV_M(0) ? 'G' : 'M', code % DV_M(0));
    }
    if (state->gcode->unknown_count++ == 0) {
        state->gcode->unknown_line = state->line;
        state->gcode->unknown_m = code - DV_M(0);
    }
    return true;
}

static bool run_block(interpreter *state, dv_block *block, dv_error *error) {
    respell(block);
    if (block->name) {
        return name_image(state, block, error);
    }
    const dv_form *form = dv_form_of_code(block->code);
    if (form) {
        dv_command command = {.op = form->op};
        return read_fields(form, block, &command, error) &&
               ((form->op == DV_OP_WAIT && command.value == 0) || add(state, command, error));
    }
    if (dv_motion_knows(block->code)) {
        return dv_motion_run(&state->motion, block, state->program, error);
    }
    state->ended = block->code == DV_M(2) || block->code == DV_M(30);
    return state->ended || changes_nothing(block->code) || pass_over(state, block->code, error);
}

// The host does not wait for the moves that it has sent, so its delay runs while they do.
static bool delay(interpreter *state, char *text, dv_error *error) {
    dv_decimal number;
    text += strspn(text, " \t");
    if (!dv_decimal_read(&text, &number, error)) {
        return dv_fail_in(error, "<Delay>");
    }
    const double delay_s = dv_decimal_value(number, 1000);
    if (delay_s <= 0) {
        return delay_s == 0 || dv_fail(error, "<Delay> must be 0 or more");
    }
    dv_program *program = state->program;
    size_t at = state->queued_at;
    while (state->delay_s == 0 && at < program->count && program->items[at].op != DV_OP_MOVE &&
           program->items[at].op != DV_OP_SWEEP && program->items[at].op != DV_OP_WAIT) {
        at++;
    }
    if (state->delay_s == 0 && at >= program->count) {
        const bool done = dv_program_do(program, DV_OP_WAIT, delay_s, error);
        state->queued_at = program->count;
        return done;
    }
    if (state->delay_s == 0) {
        if (!dv_program_do(program, DV_OP_MARK, 0, error)) {
            return false;
        }
        memmove(program->items + at + 1, program->items + at,
                (program->count - 1 - at) * sizeof *program->items);
        program->items[at] = (dv_command){.op = DV_OP_MARK, .line = program->items[at].line};
        state->layer_at += state->layers > 0 && state->layer_at >= at;
    }
    state->delay_s += delay_s;
    return dv_program_do(program, DV_OP_DARK, state->delay_s, error);
}

static bool show_slice(interpreter *state, char *text, dv_error *error) {
    dv_command command = {.op = DV_OP_SHOW, .image = -1};
    const dv_gcode_dialect *dialect = state->dialect;
    char *end = text;
    const long slice = strtol(text, &end, 10);
    if (!after(text, "Blank") && (end == text || slice < 0 || slice > DV_MAX_SHOTS)) {
        return dv_fail(error, "<Slice> needs the number of an image, or Blank");
    }
    return (end == text || dialect->find_image(dialect->context, NULL, (int)slice, &command.image, error)) &&
           add(state, command, error);
}

static bool take_header_value(dv_key_values *header, char *comment, dv_error *error) {
    comment += strspn(comment, " \t(");
    char *value = strpbrk(comment, ":=");
    if (!value || header->words.count >= MOST_HEADER_WORDS) {
        return true;
    }
    *value++ = '\0';
    value += strspn(value, " \t");
    value[strcspn(value, " \t);")] = '\0';
    return dv_key_values_add(header, dv_text_trim(comment), value, error);
}

static bool run_line(interpreter *state, char *line, dv_error *error) {
    char *comment = after(line, ";");
    char *rest = NULL;
    if ((rest = after(comment ? comment : line, "<Slice>"))) {
        return show_slice(state, rest, error);
    }
    if ((rest = after(comment ? comment : line, "<Delay>"))) {
        return delay(state, rest, error);
    }
    if (comment && after(comment, LAYER_MARK)) {
        state->starts++;
        state->in_layer = true;
        return begin_layer(state, error);
    }
    if (comment && (after(comment, "LAYER_END") || after(comment, "END_GCODE"))) {
        state->ends += state->in_layer;
        state->in_layer = false;
    }
    if (comment) {
        return state->layers > 0 || take_header_value(&state->gcode->header, comment, error);
    }
    bool done = true;
    for (dv_block block; done && *line && !state->ended;) {
        done = dv_block_read(&line, &block, error) && run_block(state, &block, error);
    }
    return done;
}

static bool check_length(const char *text, dv_error *error) {
    int lines = 0;
    for (const char *at = strchr(text, '\n'); at && lines <= DV_MAX_GCODE_LINES; at = strchr(at + 1, '\n')) {
        lines++;
    }
    return lines <= DV_MAX_GCODE_LINES ||
           dv_fail(error, "it is past the limit of %d lines", DV_MAX_GCODE_LINES);
}

// A job that never switches its light has a lamp that burns throughout.
static bool ends_exposing(const dv_program *program) {
    bool shows = false;
    bool shines = true;
    for (size_t i = 0; i < program->count; i++) {
        const dv_command *command = &program->items[i];
        shows = command->op == DV_OP_SHOW ? command->image >= 0 : shows;
        shines = command->op == DV_OP_LIGHT ? command->value > 0 : shines;
    }
    return shows && shines;
}

// The last layer lacks the end mark that all others have, or the last line stops short during an exposure.
static bool breaks_off(const interpreter *state, bool last_line_is_whole) {
    return !state->ended && ((state->in_layer && state->ends > 0 && state->ends == state->starts - 1) ||
                             (!last_line_is_whole && ends_exposing(state->program)));
}

bool dv_gcode_read(dv_gcode *gcode, const uint8_t *bytes, size_t size, const dv_gcode_dialect *dialect,
                   dv_error *error) {
    char *text = dv_text_decode(bytes, size, error);
    bool done = text && check_length(text, error);
    dv_program *program = &gcode->program;
    interpreter state = {.dialect = dialect,
                         .gcode = gcode,
                         .program = program,
                         .motion.has_xy_stage = dialect->is_machine_job,
                         .has_layer_marks = done && has_layer_marks(text)};
    const char *last_line = done ? strrchr(text, '\n') : NULL;
    const bool last_line_is_whole = last_line && last_line[1] == '\0';
    char *rest = text;
    for (char *line = NULL; done && !state.ended && (line = dv_text_next_line(&rest));) {
        const size_t first = program->count;
        state.line++;
        done = run_line(&state, line, error) || dv_fail_in(error, "line %d", state.line);
        for (size_t i = first; i < program->count; i++) {
            program->items[i].line = program->items[i].line ? program->items[i].line : state.line;
        }
    }
    if (done && breaks_off(&state, last_line_is_whole)) {
        gcode->cut_line = state.line;
        gcode->cut_layer = state.layers;
    }
    drop_empty_layer(&state);
    free(text);
    return done;
}

void dv_gcode_free(dv_gcode *gcode) {
    free(gcode->program.items);
    dv_key_values_free(&gcode->header);
    *gcode = (dv_gcode){0};
}
