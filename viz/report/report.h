// dryvat report: a print or a sweep as one HTML file.
#pragma once

#include "cli.h"

cli_status vz_report(const cli_arguments *arguments, dv_error *error);
