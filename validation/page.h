// The validation page. Each figure is judged as it is written down.
#pragma once

#include "dryvat/base.h"

typedef enum standing { PREDICTION, CLOSED_FORM, CALIBRATION, NOT_REPRODUCIBLE, STANDING_COUNT } standing;

typedef struct claim {
    const char *figure; // with its unit
    const char *source;
    const char *value; // with the digits that the source gives
} claim;

// For `allowed`: half a unit of the claim's last digit.
#define ITS_ROUNDING (-1.0)

void page_open(void);

// Puts the introduction and the counts before all that was said. Returns the number of misses.
int page_write(const char *path);

// A paragraph or a heading, in Markdown.
void say(const char *format, ...) DV_PRINTF(1, 2);

// Each adds a row to the table that follows the last paragraph.
void expect_near(claim theirs, double ours, double allowed, standing kind, const char *method);
void expect_words(claim theirs, const char *ours, standing kind, const char *method);

// A figure that cannot be reproduced, and so cannot be missed. Its value may be a range or a bound.
void set_beside(claim theirs, double ours, const char *why);

// A short text by value, for use within one expression.
typedef struct words {
    char text[240];
} words;
words phrase(const char *format, ...) DV_PRINTF(1, 2);
