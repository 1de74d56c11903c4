#include "job/gcode_words.h"

#include "base/limits.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { MOST_DECIMALS = 40, FARTHEST_PIXEL = 4 * DV_MAX_SIDE_PIXELS, MESSAGE = DV_M(117) };
static const int64_t MOST_DIGITS = 900000000000000000;

// One line a form.
// clang-format off
#define REAL(letter, member, scale, least, most) {letter, false, offsetof(dv_command, member), scale, least, most}
#define WHOLE(letter, member, least, most) {letter, true, offsetof(dv_command, member), 1, least, most}
#define MILLISECONDS REAL('P', value, 1000, 0, 1000 * DV_MAX_EVENT_S)
static const dv_form FORMS[] = {
    {DV_OP_WAIT, 4, "P", {MILLISECONDS}, NULL},
    {DV_OP_LIGHT, DV_M(106), "S", {REAL('S', value, 255, 0, 255)}, NULL},
    {DV_OP_SYNC, DV_M(400), "", {{0}}, "wait for all axes"},
    {DV_OP_SHOW, DV_CODE_SHOW, "XYWH",
     {WHOLE('X', window.column, -FARTHEST_PIXEL, FARTHEST_PIXEL), WHOLE('Y', window.row, -FARTHEST_PIXEL, FARTHEST_PIXEL),
      WHOLE('W', window.columns, 1, DV_MAX_SIDE_PIXELS), WHOLE('H', window.rows, 1, DV_MAX_SIDE_PIXELS)}, NULL},
    {DV_OP_MARK, DV_M(6060), "", {{0}}, "start the delay"},
    {DV_OP_DARK, DV_M(6061), "P", {MILLISECONDS}, "end the delay"},
    {DV_OP_TILT, DV_M(6065), "P", {MILLISECONDS}, "tilt"},
    {DV_OP_SWEEP, DV_M(6066), "P", {MILLISECONDS}, "sweep"},
    {DV_OP_TRACK, DV_M(6070), "RX",
     {REAL('R', value, 1, -90, 90), REAL('X', centre_mm, 1, -DV_MAX_TRAVEL_MM, DV_MAX_TRAVEL_MM)}, "mirror follows"},
    {DV_OP_FLYBACK, DV_M(6071), "A", {REAL('A', value, 1, -100000, 100000)}, "mirror flies back"},
    {DV_OP_SCROLL, DV_M(6072), "CDW",
     {WHOLE('C', frames, 1, FARTHEST_PIXEL), REAL('D', value, 1, -DV_MAX_TRAVEL_MM, DV_MAX_TRAVEL_MM),
      WHOLE('W', step_columns, -DV_MAX_SIDE_PIXELS, DV_MAX_SIDE_PIXELS)}, "scroll"},
    {DV_OP_MENISCUS, DV_M(6073), "S", {REAL('S', value, 1, 0, 1)}, "meniscus"},
};
// clang-format on

const dv_form *dv_form_of_code(int code) {
    for (size_t i = 0; i < DV_COUNT(FORMS); i++) {
        if (FORMS[i].code == code) {
            return &FORMS[i];
        }
    }
    return NULL;
}

const dv_form *dv_form_of_op(dv_op op) {
    for (size_t i = 0; i < DV_COUNT(FORMS); i++) {
        if (FORMS[i].op == op) {
            return &FORMS[i];
        }
    }
    return NULL;
}

static long double divisor(int decimals, double scale) {
    long double product = scale;
    for (int i = 0; i < decimals; i++) {
        product *= 10;
    }
    return product;
}

// Short decimals divide exactly in doubles. Long ones need the further bits to reach every double.
double dv_decimal_value(dv_decimal number, double scale) {
    const long double by = divisor(number.decimals, scale);
    return llabs(number.digits) < 1LL << 53 && number.decimals <= 15
               ? (double)number.digits / (double)by
               : (double)((long double)number.digits / by);
}

void dv_decimal_write(double value, double scale, FILE *stream) {
    dv_decimal number = {0};
    for (int decimals = 0; decimals <= MOST_DECIMALS; decimals++) {
        const long double digits = fabs(value) * divisor(decimals, scale);
        if (!(digits < 10.0L * (long double)MOST_DIGITS)) {
            break;
        }
        number = (dv_decimal){llroundl(digits), decimals};
        if (dv_decimal_value(number, scale) == fabs(value)) {
            break;
        }
    }
    char text[MOST_DECIMALS + 2];
    const int whole = snprintf(text, sizeof text, "%0*lld", number.decimals + 1, (long long)number.digits) -
                      number.decimals;
    fprintf(stream, "%s%.*s%s%s", value < 0 ? "-" : "", whole, text, number.decimals ? "." : "",
            text + whole);
}

bool dv_decimal_read(char **at, dv_decimal *number, dv_error *error) {
    const char *start = *at;
    const size_t length = strspn(start, "0123456789+-.,");
    char text[64];
    snprintf(text, sizeof text, "%.*s", (int)(length < sizeof text ? length : sizeof text), start);
    double checked = 0;
    if (!dv_parse_number(text, &checked, error)) {
        return false;
    }
    if (length >= sizeof text || fabs(checked) > 1e15) {
        return dv_fail(error, "the number %.20s... is too long", text);
    }
    *number = (dv_decimal){0};
    bool after_point = false;
    for (const char *next = text; *next; next++) {
        after_point |= *next == '.' || *next == ',';
        if (isdigit((unsigned char)*next) && number->digits < MOST_DIGITS) {
            number->digits = 10 * number->digits + (*next - '0');
            number->decimals += after_point;
        }
    }
    number->digits *= *start == '-' ? -1 : 1;
    *at += length;
    return true;
}

// Past spaces, comments and a checksum.
static char *skip_blanks(char *at) {
    for (at += strspn(at, " \t%"); *at == '('; at += strspn(at, " \t")) {
        at += strcspn(at, ")");
        at += *at != '\0';
    }
    return *at == ';' || *at == '*' ? at + strlen(at) : at;
}

static bool read_name(char **at, dv_block *block, dv_error *error) {
    char *start = skip_blanks(*at);
    const bool is_quoted = *start == '"' || *start == '\'';
    char *end = is_quoted ? strchr(start + 1, *start) : start + strcspn(start, " \t;");
    if (!end || end == start) {
        return dv_fail(error, "expected the name of an image, in quotes");
    }
    block->name = start + is_quoted;
    *at = *end == ';' ? end + strlen(end) : end + (*end != '\0');
    *end = '\0';
    return true;
}

static bool read_code(char letter, dv_decimal number, char **at, dv_block *block, dv_error *error) {
    if (number.decimals > 0 || number.digits < 0 || number.digits >= DV_M(0)) {
        return dv_fail(error, "unknown command %c%g", letter, dv_decimal_value(number, 1));
    }
    block->code = letter == 'M' ? DV_M((int)number.digits) : (int)number.digits;
    *at += block->code == MESSAGE ? strlen(*at) : 0;
    return (block->code != DV_CODE_SHOW && block->code != DV_CODE_DESIGN) || read_name(at, block, error);
}

bool dv_block_read(char **rest, dv_block *block, dv_error *error) {
    *block = (dv_block){.code = DV_NO_CODE};
    for (*rest = skip_blanks(*rest); **rest; *rest = skip_blanks(*rest)) {
        const char *word = *rest;
        const char letter = (char)(*word >= 'a' && *word <= 'z' ? *word - 'a' + 'A' : *word);
        const bool is_code = letter == 'G' || letter == 'M';
        if (is_code && block->code != DV_NO_CODE) {
            return true;
        }
        *rest += 1 + strspn(word + 1, " \t");
        const bool is_bare = **rest == '\0' || !strchr("0123456789+-.,", **rest);
        if (letter < 'A' || letter > 'Z' || (is_bare && (is_code || block->code == DV_NO_CODE))) {
            char shown[41];
            dv_text_put(shown, sizeof shown, word);
            return dv_fail(error, "\"%s\" is not G-code; a comment starts with a semicolon", shown);
        }
        dv_decimal number = {0};
        if (!(is_bare || dv_decimal_read(rest, &number, error)) ||
            (is_code && !read_code(letter, number, rest, block, error))) {
            return false;
        }
        if (is_code || letter == 'N') {
            continue;
        }
        if (dv_block_has(block, letter)) {
            return dv_fail(error, "%c stands twice", letter);
        }
        block->given |= dv_letter_bit(letter);
        block->bare |= is_bare ? dv_letter_bit(letter) : 0;
        block->words[letter - 'A'] = number;
    }
    return true;
}

bool dv_block_allow(const dv_block *block, const char *letters, dv_error *error) {
    for (int letter = 'A'; letter <= 'Z'; letter++) {
        if (dv_block_has(block, (char)letter) && !strchr(letters, letter)) {
            return dv_fail(error, "this command takes no %c", letter);
        }
        if (block->bare & dv_letter_bit((char)letter)) {
            return dv_fail(error, "%c has no number", letter);
        }
    }
    return true;
}

bool dv_field_read(const dv_field *field, const dv_block *block, dv_command *command, dv_error *error) {
    if (!dv_block_has(block, field->letter)) {
        return dv_fail(error, "%c is missing", field->letter);
    }
    const dv_decimal number = block->words[field->letter - 'A'];
    const double written = dv_decimal_value(number, 1);
    if (written < field->least || written > field->most || (field->is_whole && written != floor(written))) {
        return dv_fail(error, "%c%.10g is out of range: it must be %sfrom %.10g to %.10g", field->letter,
                       written, field->is_whole ? "a whole number " : "", field->least, field->most);
    }
    char *member = (char *)command + field->offset;
    if (field->is_whole) {
        const int whole = (int)written;
        memcpy(member, &whole, sizeof whole);
    } else {
        const double real = dv_decimal_value(number, field->scale);
        memcpy(member, &real, sizeof real);
    }
    return true;
}

void dv_field_write(const dv_field *field, const dv_command *command, FILE *stream) {
    int whole = 0;
    double real = 0;
    if (field->is_whole) {
        memcpy(&whole, (const char *)command + field->offset, sizeof whole);
    } else {
        memcpy(&real, (const char *)command + field->offset, sizeof real);
    }
    fprintf(stream, " %c", field->letter);
    dv_decimal_write(field->is_whole ? whole : real, field->scale, stream);
}
