// The result that the commands on the predicted part work on.
#pragma once

#include "cli.h"

// The first operand: a trace is read, and a job is simulated. Checks the --output first.
dv_result *cli_part_source(const cli_arguments *arguments, dv_error *error);

// A required X,Y,Z.
bool cli_point(const cli_arguments *arguments, const char *name, dv_point *point, dv_error *error);

json_t *cli_json_place(dv_point point);
