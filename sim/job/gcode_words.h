// The words and numbers of G-code, and the codes that the reader and the writer share.
#pragma once

#include "job/program.h"

// The exact decimal, so that a change of unit rounds only once.
typedef struct dv_decimal {
    int64_t digits;
    int decimals;
} dv_decimal;

// In the program's unit, of which one is `scale` of the G-code's.
double dv_decimal_value(dv_decimal number, double scale);

// The shortest decimal that has that value.
void dv_decimal_write(double value, double scale, FILE *stream);

// Reads a number, and moves `*at` past it.
bool dv_decimal_read(char **at, dv_decimal *number, dv_error *error);

// G codes stand for themselves, and M codes follow them.
#define DV_M(number) (100000 + (number))
enum {
    DV_NO_CODE = -1,
    DV_CODE_SHOW = DV_M(6054),
    DV_CODE_DESIGN = DV_M(6055),
    DV_CODE_PLACE = DV_M(6062),
    DV_CODE_START = DV_M(6063),
    DV_CODE_REACH = DV_M(6064),
};

// One G or M code with its words.
typedef struct dv_block {
    int code;
    uint32_t given, bare; // a bit for each letter; a bare one has no number
    dv_decimal words[26];
    const char *name; // of an image, or NULL
} dv_block;

static inline uint32_t dv_letter_bit(char letter) {
    return 1U << (letter - 'A');
}

static inline bool dv_block_has(const dv_block *block, char letter) {
    return block->given & dv_letter_bit(letter);
}

// Cuts the next block off a line, in place. It is empty where only a comment or nothing is left.
bool dv_block_read(char **rest, dv_block *block, dv_error *error);

// Refuses a word of any other letter, and a letter without a number.
bool dv_block_allow(const dv_block *block, const char *letters, dv_error *error);

// A word that goes into a member of dv_command.
typedef struct dv_field {
    char letter;
    bool is_whole;
    size_t offset;
    double scale, least, most; // the range is in the G-code's unit
} dv_field;

bool dv_field_read(const dv_field *field, const dv_block *block, dv_command *command, dv_error *error);
void dv_field_write(const dv_field *field, const dv_command *command, FILE *stream);

// A command that needs no modal state.
typedef struct dv_form {
    dv_op op;
    int code;
    const char *letters;
    dv_field fields[4];
    const char *comment;
} dv_form;

// NULL where there is none.
const dv_form *dv_form_of_code(int code);
const dv_form *dv_form_of_op(dv_op op);
