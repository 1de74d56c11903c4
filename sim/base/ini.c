#include "base/ini.h"

#include "base/text.h"

#include <ctype.h>
#include <ini.h>
#include <string.h>

typedef struct parser {
    char *rest, *line;
    int number;
    bool begun, failed;
    dv_ini_handler *handle;
    void *context;
    dv_error *error;
} parser;

static char *next_line(char *buffer, int size, void *context) {
    parser *state = context;
    char *line = state->failed ? NULL : dv_text_next_line(&state->rest);
    if (!line) {
        return NULL;
    }
    state->number++;
    state->line = dv_text_trim(line); // inih would join an indented line to the one before
    const bool is_comment = strchr("#;", state->line[0]);
    state->begun |= !is_comment && (state->line[0] == '[' || strchr(state->line, '='));
    snprintf(buffer, (size_t)size, "%s", state->begun ? state->line : "");
    return buffer;
}

// Whether the text, up to a comment, is one NUMBER: VALUE, where the value is a number or a file's name.
static bool is_pair(const char *text) {
    text += strspn(text, " \t");
    const size_t digits = strspn(text, "0123456789.,");
    const char *colon = text + digits + strspn(text + digits, " \t");
    if (digits == 0 || *colon != ':') {
        return false;
    }
    const char *value = colon + 1 + strspn(colon + 1, " \t");
    const size_t length = strcspn(value, " \t;#|");
    const char *dot = memchr(value, '.', length);
    return (isdigit((unsigned char)*value) || (dot && dot + 1 < value + length)) &&
           strchr(";#|", value[length + strspn(value + length, " \t")]);
}

// From the whole line, since inih's buffer holds only the start of a long one. NULL on an error.
static const char *value_of(char *line, dv_error *error) {
    char *value = dv_text_trim(line + strcspn(line, "=:") + 1);
    char *closing = *value == '"' || *value == '\'' ? strrchr(value + 1, *value) : NULL;
    if (closing) {
        *closing = '\0';
        return value + 1;
    }
    for (char *at = value; *at; at++) {
        const bool after_space = at == value || isspace((unsigned char)at[-1]);
        if (after_space && *at == ';' && is_pair(value) && is_pair(at + 1)) {
            dv_error_set(error,
                         "\"%.60s\" may be more of the list or a comment: separate pairs with |, and begin "
                         "such a comment with \"# \"",
                         at);
            return NULL;
        }
        if (after_space && (*at == ';' || (*at == '#' && !isdigit((unsigned char)at[1])))) {
            *at = '\0';
            break;
        }
    }
    return dv_text_trim(value);
}

static int on_value(void *context, const char *section, const char *key, const char *cut_value) {
    (void)cut_value;
    parser *state = context;
    char name[64];
    dv_text_put(name, sizeof name, section);
    const char *value = value_of(state->line, state->error);
    state->failed =
        !value || !state->handle(state->context, dv_text_trim(name), key, value, state->number, state->error);
    return 1;
}

bool dv_ini_parse(char *text, dv_ini_handler *handle, void *context, dv_error *error) {
    parser state = {.handle = handle, .context = context, .error = error};
    state.rest = text;
    const int bad_line = ini_parse_stream(next_line, &state, on_value, &state);
    if (bad_line != 0) {
        return dv_fail(error, "line %d: expected [SECTION] or KEY = VALUE", bad_line);
    }
    return !state.failed || dv_fail_in(error, "line %d", state.number);
}

void dv_ini_write_value(const char *value, FILE *stream) {
    const char *quote = strpbrk(value, ";#\"'") ? "\"" : "";
    fputs(quote, stream);
    for (const char *at = value; *at; at++) {
        fputc(iscntrl((unsigned char)*at) ? ' ' : *at, stream);
    }
    fputs(quote, stream);
}
