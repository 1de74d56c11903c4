#include "junit.h"
#include "print.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>
#include <unistd.h>

enum { SCHEMA = 1, NAME_COLUMNS = 30 };
static const char *const VERDICTS[] = {"same", "differs", "updated", "broken"};

static double now_s(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

// --tolerance stands for each key under [check] that --set does not name.
static dv_setup *make_setup(const cli_arguments *arguments, dv_error *error) {
    const char *percent = cli_text(arguments, "tolerance");
    dv_setup *setup = cli_setup(arguments, error);
    dv_settings *settings = setup ? dv_job_settings(NULL, setup, error) : NULL;
    bool done = settings != NULL;
    for (int i = 0; done && percent && i < dv_key_count(); i++) {
        const dv_setting setting = dv_settings_at(settings, i);
        done = strncmp(setting.key, "check.", strlen("check.")) != 0 ||
               strcmp(setting.origin, "--set") == 0 ||
               dv_setup_set_from(setup, setting.key, percent, "--tolerance", error) ||
               dv_fail_in(error, "--tolerance");
    }
    dv_settings_free(settings);
    if (!done) {
        dv_setup_free(setup);
        return NULL;
    }
    return setup;
}

// An update tells what it changes, where the old baseline can be read.
static cli_verdict judge(const dv_result *result, bool update, cli_case *checked) {
    dv_error *error = &checked->error;
    char *path = dv_baseline_path(checked->scenario, error);
    const bool compared = path &&
                          (access(path, F_OK) == 0 ||
                           dv_fail(error, "%s: there is no baseline yet; --update writes it", path)) &&
                          dv_baseline_compare(result, path, &checked->differences, &checked->count, error);
    const bool done = update ? path && dv_baseline_write(result, path, error) : compared;
    free(path);
    return !done ? CLI_BROKEN : update ? CLI_UPDATED : checked->count > 0 ? CLI_DIFFERS : CLI_SAME;
}

static void check_one(const dv_setup *given, const dv_run_options *options, bool update, cli_case *checked) {
    const double start_s = now_s();
    cli_job opened = {.setup = dv_setup_copy(given, &checked->error)};
    opened.job = opened.setup ? dv_job_open(checked->scenario, opened.setup, &checked->error) : NULL;
    dv_result *result = opened.job ? dv_simulate(opened.job, opened.setup, options, &checked->error) : NULL;
    cli_job_close(&opened);
    checked->verdict = result ? judge(result, update, checked) : CLI_BROKEN;
    dv_result_free(result);
    checked->elapsed_s = now_s() - start_s;
    dv_text_put(checked->error.message, sizeof checked->error.message, checked->error.message);
}

static void print_case(const cli_case *checked) {
    char name[1024];
    dv_text_put(name, sizeof name, checked->scenario);
    cli_progress_end();
    printf("%-9s%s\n", VERDICTS[checked->verdict], name);
    for (size_t i = 0; i < checked->count; i++) {
        printf("  %-*s ", NAME_COLUMNS - 3, checked->differences[i].what);
        cli_print_wrapped(checked->differences[i].message, NAME_COLUMNS);
    }
    if (checked->verdict == CLI_BROKEN) {
        printf("  %s\n", checked->error.message);
    }
    fflush(stdout);
}

static json_t *case_json(const cli_case *checked) {
    json_t *rows = json_array();
    for (size_t i = 0; i < checked->count; i++) {
        const dv_difference *found = &checked->differences[i];
        json_array_append_new(
            rows, json_pack("{ss so so so? ss}", "what", found->what, "expected",
                            cli_json_number(found->expected), "actual", cli_json_number(found->actual),
                            "first_layer", found->first_layer > 0 ? json_integer(found->first_layer) : NULL,
                            "message", found->message));
    }
    return json_pack("{so ss so ss*}", "scenario", cli_json_text(checked->scenario), "status",
                     VERDICTS[checked->verdict], "differences", rows, "error",
                     checked->verdict == CLI_BROKEN ? checked->error.message : NULL);
}

static cli_status conclude(const cli_arguments *arguments, const cli_case *cases, dv_error *error) {
    const int count = arguments->operand_count;
    const int differing = cli_count_verdicts(cases, count, CLI_DIFFERS);
    const int broken = cli_count_verdicts(cases, count, CLI_BROKEN);
    const char *junit_path = cli_text(arguments, "junit");
    if (junit_path && !cli_write_junit(cases, count, junit_path, error)) {
        return CLI_BAD_INPUT;
    }
    if (arguments->json) {
        json_t *rows = json_array();
        for (int i = 0; i < count; i++) {
            json_array_append_new(rows, case_json(&cases[i]));
        }
        if (cli_print_json(json_pack("{si sb so}", "schema", SCHEMA, "passed", differing + broken == 0,
                                     "scenarios", rows),
                           error) != CLI_DONE) {
            return CLI_BAD_INPUT;
        }
    } else if (differing > 0) {
        printf("\n%d of %d differ%s. If that is meant, run the same with --update.\n", differing, count,
               differing == 1 ? "s" : "");
    }
    for (int i = 0; i < count; i++) {
        if (cases[i].verdict == CLI_BROKEN) {
            *error = cases[i].error;
            return CLI_BAD_INPUT;
        }
    }
    return differing > 0 ? CLI_FAILED : CLI_DONE;
}

// "--junit *.ini", with the file's name forgotten, must not cost a scenario.
static bool check_junit_path(const char *path, dv_error *error) {
    const char *ending = strrchr(path, '.');
    if (ending && (strcasecmp(ending, ".ini") == 0 || strcasecmp(ending, ".json") == 0)) {
        return dv_fail(
            error, "%s: --junit would write XML over a scenario or a baseline; choose another name", path);
    }
    dv_output trial;
    const bool writable = dv_output_open(&trial, path, error);
    dv_output_abandon(&trial);
    return writable;
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    const char *junit_path = cli_text(arguments, "junit");
    const dv_run_options options = cli_run_options(arguments);
    dv_setup *setup =
        !junit_path || check_junit_path(junit_path, error) ? make_setup(arguments, error) : NULL;
    cli_case *cases = calloc((size_t)arguments->operand_count, sizeof *cases);
    bool going = setup && (cases || dv_fail(error, "out of memory"));
    for (int i = 0; going && i < arguments->operand_count; i++) {
        cases[i].scenario = arguments->operands[i];
        check_one(setup, &options, cli_text(arguments, "update") != NULL, &cases[i]);
        going =
            options.progress.report(options.progress.context, "Checking", 1) || dv_fail(error, "cancelled");
        if (going && !arguments->json) {
            print_case(&cases[i]);
        }
    }
    const cli_status status = going ? conclude(arguments, cases, error) : CLI_BAD_INPUT;
    for (int i = 0; cases && i < arguments->operand_count; i++) {
        free(cases[i].differences);
    }
    free(cases);
    dv_setup_free(setup);
    return status;
}

static const cli_option OPTIONS[] = {
    {"update", NULL, "Write the baselines anew"},
    {"junit", "FILE.xml", "Also write a JUnit report"},
    {"tolerance", "PERCENT", "One tolerance for all results, in place of the keys under [check]"},
    {0}};

const cli_command cli_command_check = {.name = "check",
                                       .operands = "SCENARIO...",
                                       .summary = "Replay scenarios, and compare them with their baselines",
                                       .details = "The baseline of NAME.ini is NAME.expected.json, beside "
                                                  "it. Exit status 1 if a scenario differs, and\n"
                                                  "2 if one cannot be run or has no baseline.",
                                       .least_operands = 1,
                                       .most_operands = -1,
                                       .takes_setup = true,
                                       .takes_threads = true,
                                       .options = OPTIONS,
                                       .run = run};
