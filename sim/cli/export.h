// What the parts of the export command share.
#pragma once

#include "dryvat/export.h"
#include "part_source.h"

typedef struct cli_export {
    const cli_arguments *arguments;
    const char *path;
    const dv_result *result;
    dv_run_options run;
    dv_region region; // without end where it is not given
    double step_mm;   // 0 for the default
    json_t *facts;    // what --json prints
} cli_export;

// The options that choose a layer or a section. Ends with NULL.
extern const char *const CLI_PLANE_OPTIONS[];

// A layer or a section. With `as_table`, as CSV.
bool cli_export_picture(const cli_export *work, bool as_table, dv_error *error);
