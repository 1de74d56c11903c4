// What the kinds of calibration share.
#pragma once

#include "cli.h"
#include "dryvat/calibrate.h"

// Of every kind that reads a table.
#define CLI_WHERE_OPTION                                                                                     \
    { "where", "COLUMN=VALUE", "Use only the rows with this value; repeatable" }
#define CLI_COLUMN_OPTION                                                                                    \
    { "column", "NAME=COLUMN", "The file's own heading for a column; repeatable" }

typedef struct cli_calibration {
    const cli_arguments *arguments;
    dv_measurements measurements; // of the first operand
    dv_settings *settings;
    dv_calibration outcome;
} cli_calibration;

typedef bool cli_fit(cli_calibration *work, dv_error *error);

// Gathers the inputs, fits, and prints the outcome.
cli_status cli_run_calibration(const cli_arguments *arguments, cli_fit *fit, dv_error *error);
