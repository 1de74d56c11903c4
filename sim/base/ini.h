// INI text, through inih.
#pragma once

#include "dryvat/base.h"

// `section` is empty before the first one.
typedef bool dv_ini_handler(void *context, const char *section, const char *key, const char *value, int line,
                            dv_error *error);

// Parses decoded text, which it cuts up. Lines may be indented and of any length, values may be quoted, and
// a title above the first section is passed over. The error names the line.
bool dv_ini_parse(char *text, dv_ini_handler *handle, void *context, dv_error *error);

// Writes a value so that it reads back the same.
void dv_ini_write_value(const char *value, FILE *stream);
