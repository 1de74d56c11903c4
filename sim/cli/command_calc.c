// The file calc_NAME.c defines cli_calc_NAME, and that registers it.
#include "cli.h"

#define ENTRY(name) extern const cli_command cli_calc_##name;
#include "calcs.inc"
#undef ENTRY

static const cli_command *const MODELS[] = {
#define ENTRY(name) &cli_calc_##name,
#include "calcs.inc"
#undef ENTRY
    NULL};

const cli_command cli_command_calc = {
    .name = "calc", .operands = "MODEL", .summary = "Work out one model on its own", .children = MODELS};
