// Running dryvat calibrate on a table.
#pragma once

#include "support/support.h"

// Writes the table as table.csv, and gives the JSON. The INI of the same command is left in fitted.ini.
// `command` is the kind with its options.
const json_t *calibrate(const char *command, const char *table);

// Exit status 2, no output, and a message that names the table and has these words.
void assert_calibration_refused(const char *command, const char *table, const char *words);

// Adds to a table that starts zeroed.
typedef struct table_text {
    char text[4096];
} table_text;
void add_text(table_text *table, const char *format, ...) DV_PRINTF(2, 3);

// Seeded, with a mean of 0 and a standard deviation of 1.
double random_normal(uint64_t *seed);
