#include "calibration.h"

static bool fit(cli_calibration *work, dv_error *error) {
    return dv_calibrate_refill(&work->outcome, &work->measurements, work->settings, error);
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    return cli_run_calibration(arguments, fit, error);
}

static const cli_option OPTIONS[] = {CLI_WHERE_OPTION, CLI_COLUMN_OPTION, {0}};

const cli_command cli_calibrate_refill = {
    .name = "refill",
    .operands = "FILE.csv",
    .summary = "The MFD and the lift table, from good and sunk test prints",
    .details = "Columns: fill_distance_mm, or size_mm of a square or disc; lift_mm, empty or 0 for a\n"
               "continuous print; result, good or sunk; and rise_speed_mm_s, unless the setup has it.",
    .least_operands = 1,
    .most_operands = 1,
    .takes_setup = true,
    .options = OPTIONS,
    .run = run};
