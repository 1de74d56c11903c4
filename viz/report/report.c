#include "report/report.h"

#include "print.h"
#include "report/print_page.h"
#include "report/sweep_page.h"

#include <string.h>
#include <strings.h>
#include <sys/stat.h>

static bool ends_in(const char *path, const char *ending) {
    return strrchr(path, '.') && strcasecmp(strrchr(path, '.'), ending) == 0;
}

// By its ending, or under any other name by its header line.
static bool is_sweep(const char *path) {
    if (ends_in(path, ".csv") || ends_in(path, ".tsv")) {
        return true;
    }
    struct stat about;
    char start[2048] = "";
    FILE *file = stat(path, &about) == 0 && S_ISREG(about.st_mode) ? fopen(path, "rb") : NULL;
    if (file) {
        start[fread(start, 1, sizeof start - 1, file)] = '\0';
        fclose(file);
    }
    return strstr(start, "softened_kinds") != NULL;
}

static cli_status tell(const cli_arguments *arguments, const char *verdict, json_t *more, dv_error *error) {
    const char *path = cli_text(arguments, "output");
    cli_progress_end();
    if (arguments->json) {
        json_object_set_new(more, "report", cli_json_text(path));
        json_object_set_new(more, "verdict", cli_json_text(verdict));
        return cli_print_json(more, error);
    }
    json_decref(more);
    char name[1024];
    dv_text_put(name, sizeof name, path);
    printf("Wrote %s. %s.\n", name, verdict);
    return CLI_DONE;
}

// Frees the result, which is NULL if there is none.
static cli_status report_print(const cli_arguments *arguments, dv_result *result, dv_error *error) {
    const dv_progress progress = cli_run_options(arguments).progress;
    const cli_status status =
        result && vz_print_page_write(result, cli_text(arguments, "output"), progress, error)
            ? tell(arguments, vz_print_verdict(result), cli_json_summary(result, false), error)
            : CLI_BAD_INPUT;
    dv_result_free(result);
    return status;
}

static cli_status report_sweep(const cli_arguments *arguments, dv_error *error) {
    const char *path = arguments->operands[0];
    dv_sweep *sweep = dv_sweep_read(path, error);
    vz_space *space = sweep ? vz_space_open(sweep, path, error) : NULL;
    const dv_progress progress = cli_run_options(arguments).progress;
    const cli_status status =
        space && vz_sweep_page_write(space, path, cli_text(arguments, "output"), progress, error)
            ? tell(arguments, vz_sweep_verdict(space).text,
                   json_pack("{si ss si si}", "schema", 1, "sweep", space->info->id, "points", space->count,
                             "good", space->printing),
                   error)
            : CLI_BAD_INPUT;
    vz_space_close(space);
    dv_sweep_free(sweep);
    return status;
}

static cli_status report_job(const cli_arguments *arguments, dv_error *error) {
    const dv_run_options options = cli_run_options(arguments);
    cli_job opened = {0};
    const bool ready =
        cli_job_open(&opened, arguments, error) && cli_check_output(arguments, opened.job, error);
    dv_result *result = ready ? dv_simulate(opened.job, opened.setup, &options, error) : NULL;
    cli_job_close(&opened);
    return report_print(arguments, result, error);
}

cli_status vz_report(const cli_arguments *arguments, dv_error *error) {
    if (!cli_require(arguments, "output", error) || !cli_check_output(arguments, NULL, error)) {
        return CLI_BAD_INPUT;
    }
    const char *path = arguments->operands[0];
    const bool is_trace = dv_is_trace(path) || ends_in(path, ".h5");
    if (!is_trace && !is_sweep(path)) {
        return report_job(arguments, error);
    }
    if (cli_text(arguments, "printer") || cli_text(arguments, "resin") || cli_text(arguments, "set")) {
        dv_error_set(error, "%s: a %s's settings are fixed; give its job to change them", path,
                     is_trace ? "trace" : "sweep");
        return CLI_BAD_INPUT;
    }
    return is_trace ? report_print(arguments, dv_trace_read(path, error), error)
                    : report_sweep(arguments, error);
}
