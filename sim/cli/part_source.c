#include "part_source.h"

#include <string.h>
#include <strings.h>

dv_result *cli_part_source(const cli_arguments *arguments, dv_error *error) {
    const char *path = arguments->operands[0];
    const char *ending = strrchr(path, '.');
    if (dv_is_trace(path) || (ending && strcasecmp(ending, ".h5") == 0)) {
        const bool has_setup =
            cli_text(arguments, "printer") || cli_text(arguments, "resin") || cli_text(arguments, "set");
        const bool ready =
            (!has_setup ||
             dv_fail(error, "%s: a trace's settings are fixed; give its job to change them", path)) &&
            cli_check_output(arguments, NULL, error);
        return ready ? dv_trace_read(path, error) : NULL;
    }
    const dv_run_options options = cli_run_options(arguments);
    cli_job opened = {0};
    dv_result *result =
        cli_job_open(&opened, arguments, error) && cli_check_output(arguments, opened.job, error)
            ? dv_simulate(opened.job, opened.setup, &options, error)
            : NULL;
    cli_job_close(&opened);
    cli_progress_end();
    return result;
}

bool cli_point(const cli_arguments *arguments, const char *name, dv_point *point, dv_error *error) {
    double values_mm[3] = {0};
    const bool done =
        cli_require(arguments, name, error) && cli_numbers(arguments, name, 3, values_mm, error);
    *point = (dv_point){values_mm[0], values_mm[1], values_mm[2]};
    return done;
}

json_t *cli_json_place(dv_point point) {
    return json_pack("[fff]", dv_tidy(point.x_mm), dv_tidy(point.y_mm), dv_tidy(point.z_mm));
}
