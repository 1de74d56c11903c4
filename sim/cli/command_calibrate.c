// The file calibrate_KIND.c defines cli_calibrate_KIND, and that registers it.
#include "calibration.h"

#define ENTRY(name) extern const cli_command cli_calibrate_##name;
#include "calibrations.inc"
#undef ENTRY

static const cli_command *const KINDS[] = {
#define ENTRY(name) &cli_calibrate_##name,
#include "calibrations.inc"
#undef ENTRY
    NULL};

const cli_command cli_command_calibrate = {
    .name = "calibrate",
    .operands = "KIND",
    .summary = "Fit the model to the measurements of one machine",
    .details = "Each kind prints settings as INI, with standard errors and residuals as comments.",
    .children = KINDS};
