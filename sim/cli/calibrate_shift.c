#include "calibration.h"

static bool fit(cli_calibration *work, dv_error *error) {
    return dv_calibrate_shift(&work->outcome, work->arguments->operands[0], work->arguments->operands[1],
                              error);
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    return cli_run_calibration(arguments, fit, error);
}

const cli_command cli_calibrate_shift = {
    .name = "shift",
    .operands = "A.png B.png",
    .summary = "The shift, scale and angle between two camera images",
    .details =
        "The shift is from A to B, right and down, at the centre of the image. The angle is clockwise.",
    .least_operands = 2,
    .most_operands = 2,
    .run = run};
