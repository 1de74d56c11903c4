// The commands that draw run in a second program, so that dryvat itself needs neither SDL nor Cairo.
#pragma once

#include "cli.h"

extern const cli_command cli_command_view;
extern const cli_command cli_command_report;

// Becomes the dryvat-viz that lies beside this program, with the same command line. Returns only on failure.
cli_status cli_start_viz(const cli_arguments *arguments, dv_error *error);
