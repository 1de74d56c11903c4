#include "calibration.h"

static bool fit(cli_calibration *work, dv_error *error) {
    return dv_calibrate_galvo(&work->outcome, &work->measurements, error);
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    return cli_run_calibration(arguments, fit, error);
}

static const cli_option OPTIONS[] = {CLI_WHERE_OPTION, CLI_COLUMN_OPTION, {0}};

const cli_command cli_calibrate_galvo = {
    .name = "galvo",
    .operands = "FILE.csv",
    .summary = "The galvo's ratio and the true pixel size, from a camera",
    .details = "Each row is a move: stage_mm, galvo_deg or mask_px. What the camera saw is dx_px, with\n"
               "dy_px if it is turned, or two PNGs named under before and after.",
    .least_operands = 1,
    .most_operands = 1,
    .options = OPTIONS,
    .run = run};
