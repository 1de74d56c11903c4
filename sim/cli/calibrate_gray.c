#include "calibration.h"

static bool fit(cli_calibration *work, dv_error *error) {
    return dv_calibrate_gray(&work->outcome, &work->measurements, work->settings,
                             cli_text(work->arguments, "output"), error);
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    return cli_run_calibration(arguments, fit, error);
}

static const cli_option OPTIONS[] = {
    {"output", "TABLE.csv", "Write the readings as a gray table, and fit no law"},
    CLI_WHERE_OPTION,
    CLI_COLUMN_OPTION,
    {0}};

const cli_command cli_calibrate_gray = {
    .name = "gray",
    .operands = "FILE.csv",
    .summary = "The response to gray and to LED power, from a light meter",
    .details = "Columns: gray; irradiance_mw_cm2, or reading in any unit; and led_power_w, if it varies.",
    .least_operands = 1,
    .most_operands = 1,
    .takes_setup = true,
    .options = OPTIONS,
    .run = run};
