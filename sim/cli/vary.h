// The option --vary, which sweep and tune share.
#pragma once

#include "cli.h"
#include "dryvat/sweep.h"

// Leaves room for one too many, which the library then refuses.
typedef struct cli_vary {
    const char *texts[DV_MAX_VARIED + 1];
    int count;
} cli_vary;

cli_vary cli_list_vary(const cli_arguments *arguments);

// Each key with its value, as a number where it is one.
json_t *cli_json_point(const char *const *keys, const char *const *values, int count);
