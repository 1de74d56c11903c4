#include "print.h"

static cli_status present(const cli_arguments *arguments, const dv_result *result, int fail_on,
                          dv_error *error) {
    const bool with_layers = cli_text(arguments, "layers") != NULL;
    if (arguments->json) {
        if (cli_print_json(cli_json_summary(result, with_layers), error) != CLI_DONE) {
            return CLI_BAD_INPUT;
        }
    } else {
        cli_print_summary(result);
        if (with_layers) {
            cli_print_layers(result);
        }
    }
    const dv_summary *summary = dv_result_summary(result);
    return (fail_on >= 0 && summary->errors > 0) || (fail_on == 1 && summary->warnings > 0) ? CLI_FAILED
                                                                                            : CLI_DONE;
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    static const char *const severities[] = {"error", "warning", NULL};
    int fail_on = -1;
    const char *trace_path = cli_text(arguments, "output");
    const dv_run_options options = cli_run_options(arguments);
    cli_job opened = {0};
    const bool ready = cli_choice(arguments, "fail-on", severities, &fail_on, error) &&
                       cli_job_open(&opened, arguments, error) &&
                       cli_check_output(arguments, opened.job, error);
    dv_result *result = ready ? dv_simulate(opened.job, opened.setup, &options, error) : NULL;
    cli_job_close(&opened);
    const cli_status status = result && (!trace_path || dv_trace_write(result, trace_path, &options, error))
                                  ? present(arguments, result, fail_on, error)
                                  : CLI_BAD_INPUT;
    dv_result_free(result);
    return status;
}

static const cli_option OPTIONS[] = {
    {"output", "TRACE.h5", "Write the trace"},
    {"layers", NULL, "Also print each layer"},
    {"fail-on", "error|warning", "Exit with status 1 if there is such a finding, or a graver one"},
    {0}};

const cli_command cli_command_run = {
    .name = "run",
    .operands = "JOB",
    .summary = "Simulate a job: time, resin and findings",
    .details = "JOB is a sliced file, a folder or zip of layer PNGs, an STL mesh or a scenario.",
    .least_operands = 1,
    .most_operands = 1,
    .takes_setup = true,
    .takes_threads = true,
    .options = OPTIONS,
    .run = run};
