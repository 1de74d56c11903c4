#include "print.h"

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    double distance_mm = 0;
    dv_settings *settings = cli_require(arguments, "distance-mm", error) &&
                                    cli_number(arguments, "distance-mm", 0, 1e6, &distance_mm, error)
                                ? cli_settings(arguments, error)
                                : NULL;
    if (!settings) {
        return CLI_BAD_INPUT;
    }
    const cli_value time = {"time_s", "Time", dv_calc_move_s(settings, distance_mm), "s"};
    dv_settings_free(settings);
    return cli_print_values(arguments, &time, 1, error);
}

static const cli_option OPTIONS[] = {{"distance-mm", "MM", "How far the stage moves"}, {0}};

const cli_command cli_calc_move = {.name = "move",
                                   .summary = "The time of an XY move from rest to rest",
                                   .takes_setup = true,
                                   .options = OPTIONS,
                                   .run = run};
