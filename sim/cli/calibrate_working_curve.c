#include "calibration.h"

#include <math.h>

static bool fit(cli_calibration *work, dv_error *error) {
    double designed_um = NAN;
    return cli_number(work->arguments, "designed-um", 0.01, 1e6, &designed_um, error) &&
           dv_calibrate_working_curve(&work->outcome, &work->measurements, work->settings, designed_um,
                                      error);
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    return cli_run_calibration(arguments, fit, error);
}

static const cli_option OPTIONS[] = {{"designed-um", "UM", "The width of the measured lines in the mask"},
                                     CLI_WHERE_OPTION,
                                     CLI_COLUMN_OPTION,
                                     {0}};

const cli_command cli_calibrate_working_curve = {
    .name = "working-curve",
    .operands = "FILE.csv",
    .summary = "Dp and Ec from cured depths, and the blur from cured widths",
    .details = "Columns: cure_depth_um or width_um, or both; and dose_mj_cm2, or time_s or gray.\n"
               "Times and grays become doses by the setup: its irradiance, gray response and exposure.",
    .least_operands = 1,
    .most_operands = 1,
    .takes_setup = true,
    .options = OPTIONS,
    .run = run};
