#include "start_viz.h"

static const cli_option OPTIONS[] = {{"output", "FILE.html", "Where the page goes"}, {0}};

const cli_command cli_command_report = {
    .name = "report",
    .operands = "TRACE|JOB|SWEEP.csv",
    .summary = "Write a print or a sweep as one self-contained HTML page",
    .details =
        "Of a print: the verdict, the time, charts, each finding with pictures of its place and its fix,\n"
        "and the settings. Of a sweep: the process window, and the front of time against defects.",
    .least_operands = 1,
    .most_operands = 1,
    .takes_setup = true,
    .takes_threads = true,
    .options = OPTIONS,
    .run = cli_start_viz};
