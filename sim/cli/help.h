// The commands' own descriptions, as --help and as the man page.
#pragma once

#include "cli.h"

// `path` is the command with those that lead to it: "dryvat calc move".
void cli_print_help(const cli_command *command, const char *path, FILE *stream);

void cli_print_man_page(const cli_command *program);
