#include "calibration.h"

static bool fit(cli_calibration *work, dv_error *error) {
    static const char *const CHOICES[] = {"overhead", "accel", NULL};
    static const dv_timing_unknowns UNKNOWNS[] = {DV_FIT_OVERHEAD, DV_FIT_ACCEL, DV_FIT_BOTH};
    int only = 2;
    dv_setup *setup = cli_setup(work->arguments, error);
    const dv_run_options options = cli_run_options(work->arguments);
    const bool done =
        setup && cli_choice(work->arguments, "only", CHOICES, &only, error) &&
        dv_calibrate_timing(&work->outcome, &work->measurements, setup, UNKNOWNS[only], &options, error);
    dv_setup_free(setup);
    return done;
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    return cli_run_calibration(arguments, fit, error);
}

static const cli_option OPTIONS[] = {{"only", "overhead|accel", "Fit one, and take the other from the setup"},
                                     CLI_WHERE_OPTION,
                                     CLI_COLUMN_OPTION,
                                     {0}};

const cli_command cli_calibrate_timing = {
    .name = "timing",
    .operands = "FILE.csv",
    .summary = "The overhead of a layer and the Z acceleration, from timed prints",
    .details =
        "Columns: job, a sliced file or a scenario; and time_s or time_min, as the print really took.\n"
        "To fit both, time jobs with different lift speeds.",
    .least_operands = 1,
    .most_operands = 1,
    .takes_setup = true,
    .takes_threads = true,
    .options = OPTIONS,
    .run = run};
