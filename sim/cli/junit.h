// The outcome of dryvat check, as the JUnit XML that CI systems show.
#pragma once

#include "dryvat/baseline.h"

typedef enum cli_verdict { CLI_SAME, CLI_DIFFERS, CLI_UPDATED, CLI_BROKEN } cli_verdict;

typedef struct cli_case {
    const char *scenario;
    cli_verdict verdict;
    dv_difference *differences;
    size_t count;
    dv_error error; // if it is broken
    double elapsed_s;
} cli_case;

int cli_count_verdicts(const cli_case *cases, int count, cli_verdict verdict);
bool cli_write_junit(const cli_case *cases, int count, const char *path, dv_error *error);
