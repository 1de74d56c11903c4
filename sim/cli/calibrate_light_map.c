#include "calibration.h"

#include <math.h>

static bool write_squares(cli_calibration *work, const char *folder, dv_error *error) {
    double grid[] = {9, 5};
    int side_px = 0;
    if (!cli_numbers(work->arguments, "grid", 2, grid, error) ||
        !cli_whole(work->arguments, "side-px", 1, 1000000, &side_px, error)) {
        return false;
    }
    for (size_t i = 0; i < DV_COUNT(grid); i++) {
        if (!(grid[i] >= 1 && grid[i] <= 1000) || grid[i] != floor(grid[i])) {
            return dv_fail(error, "--grid: %g is not a whole number from 1 to 1000", grid[i]);
        }
    }
    const dv_squares squares = {(int)grid[0], (int)grid[1], side_px};
    return dv_calibrate_squares(&work->outcome, work->settings, squares, folder, error);
}

static bool fit(cli_calibration *work, dv_error *error) {
    const cli_arguments *arguments = work->arguments;
    const char *folder = cli_text(arguments, "squares");
    double dark = 0;
    if ((folder != NULL) == (arguments->operand_count > 0)) {
        return dv_fail(error, "light-map needs either FILE.csv or --squares; see --help");
    }
    return folder ? write_squares(work, folder, error)
                  : cli_require(arguments, "output", error) &&
                        cli_number(arguments, "dark", 0, 1e12, &dark, error) &&
                        dv_calibrate_light_map(&work->outcome, &work->measurements, work->settings, dark,
                                               cli_text(arguments, "output"), error);
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    return cli_run_calibration(arguments, fit, error);
}

static const cli_option OPTIONS[] = {
    {"squares", "FOLDER", "Write the masks to project, and a table to fill in"},
    {"grid", "COLUMNS,ROWS", "How many squares; 9,5 by default"},
    {"side-px", "N", "Their side; as large as fits by default"},
    {"output", "MAP.csv", "Where the map goes"},
    {"dark", "READING", "What the meter reads in the dark; it is taken off all"},
    CLI_WHERE_OPTION,
    CLI_COLUMN_OPTION,
    {0}};

const cli_command cli_calibrate_light_map = {
    .name = "light-map",
    .operands = "[FILE.csv]",
    .summary = "How even the light is, from a meter's readings of squares",
    .details = "First write the squares with --squares, and fill in the readings.csv beside them.\n"
               "Columns: column and row, from 1 at the top left; reading; and led_power_w, if it varies.\n"
               "A bare grid of readings will do too.",
    .least_operands = 0,
    .most_operands = 1,
    .takes_setup = true,
    .options = OPTIONS,
    .run = run};
