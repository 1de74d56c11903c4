// The page of one print.
#pragma once

#include "report/page.h"

// One sentence, without its full stop.
const char *vz_print_verdict(const dv_result *result);

bool vz_print_page_write(const dv_result *result, const char *path, dv_progress progress, dv_error *error);
