#include "calibration.h"

static const double ENDLESS_MM = 1e6;

static bool fit(cli_calibration *work, dv_error *error) {
    double wall_mm = ENDLESS_MM;
    double floor_mm = ENDLESS_MM;
    return cli_number(work->arguments, "wall-mm", 1e-4, ENDLESS_MM, &wall_mm, error) &&
           cli_number(work->arguments, "floor-mm", 1e-4, ENDLESS_MM, &floor_mm, error) &&
           dv_calibrate_meniscus(&work->outcome, &work->measurements, wall_mm, floor_mm, error);
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    return cli_run_calibration(arguments, fit, error);
}

static const cli_option OPTIONS[] = {{"wall-mm", "MM", "The height of the wall; endless by default"},
                                     {"floor-mm", "MM", "The length of the floor; endless by default"},
                                     CLI_WHERE_OPTION,
                                     CLI_COLUMN_OPTION,
                                     {0}};

const cli_command cli_calibrate_meniscus = {
    .name = "meniscus",
    .operands = "FILE.csv",
    .summary = "The contact angle and the capillary height, from a profile",
    .details = "Columns: x_mm, from the wall; and y_mm, above the floor.",
    .least_operands = 1,
    .most_operands = 1,
    .options = OPTIONS,
    .run = run};
