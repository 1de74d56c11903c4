// The command `view`.
#pragma once

#include "cli.h"

cli_status vz_view(const cli_arguments *arguments, dv_error *error);
