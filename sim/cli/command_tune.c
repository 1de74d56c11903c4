#include "dryvat/tune.h"
#include "print.h"
#include "vary.h"

#include <math.h>

enum { SCHEMA = 1, INDENT = 6 };

static json_t *finding_json(const dv_result *result, const dv_finding *finding) {
    dv_table table = dv_result_table(result, DV_TABLE_FINDINGS);
    table.rows = finding;
    table.row_count = 1;
    json_t *rows = cli_json_table(table);
    json_t *row = json_incref(json_array_get(rows, 0));
    json_decref(rows);
    return row;
}

static json_t *findings_json(const dv_tuning *tuning, bool in_the_way) {
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(tuning->result, &count);
    json_t *rows = json_array();
    for (size_t i = 0; i < count; i++) {
        if (tuning->in_the_way[i] == in_the_way) {
            json_array_append_new(rows, finding_json(tuning->result, &findings[i]));
        }
    }
    return rows;
}

static json_t *tuning_json(const dv_tuning *tuning) {
    const char *keys[DV_MAX_VARIED];
    const char *values[DV_MAX_VARIED];
    json_t *bounds = json_object();
    for (int i = 0; i < tuning->key_count; i++) {
        const dv_tuned_key *key = &tuning->keys[i];
        const bool by_finding = key->bound == DV_BOUND_FINDING;
        keys[i] = key->key;
        values[i] = key->value;
        if (tuning->found) {
            json_object_set_new(bounds, key->key,
                                json_pack("{ss so* so* so*}", "by", dv_bound_name(key->bound), "at",
                                          *key->beyond ? cli_json_text(key->beyond) : NULL, "finding",
                                          by_finding ? finding_json(tuning->result, &key->finding) : NULL,
                                          "refusal", *key->refusal ? cli_json_text(key->refusal) : NULL));
        }
    }
    json_t *point = cli_json_point(keys, values, tuning->key_count);
    const double total_s = dv_result_summary(tuning->result)->time.total_s;
    return json_pack("{si so? so so so? so so so sb si sb}", "schema", SCHEMA, "best",
                     tuning->found ? point : NULL, "total_s", cli_json_number(tuning->found ? total_s : NAN),
                     "bounds", bounds, "nearest", tuning->found ? NULL : point, "in_the_way",
                     findings_json(tuning, true), "findings", findings_json(tuning, false), "untuned_s",
                     cli_json_number(tuning->untuned_s), "untuned_is_clean", tuning->untuned_is_clean, "runs",
                     tuning->runs, "finished", tuning->finished);
}

static void print_bound(const dv_tuned_key *key) {
    static const char *const plain[] = {[DV_BOUND_RANGE] = "At the end of its range.",
                                        [DV_BOUND_OPTIMUM] = "No other value that was tried is faster.",
                                        [DV_BOUND_NONE] = "It does not change the time here."};
    char text[sizeof(dv_error) + 200];
    if (key->bound == DV_BOUND_FINDING) {
        snprintf(text, sizeof text, "Bound by %s. At %s: %s", key->finding.kind, key->beyond,
                 key->finding.message);
    } else if (key->bound == DV_BOUND_REFUSAL) {
        snprintf(text, sizeof text, "%s cannot be run: %s", key->beyond, key->refusal);
    } else {
        snprintf(text, sizeof text, "%s", plain[key->bound]);
    }
    printf("%*s", INDENT, "");
    cli_print_wrapped(text, INDENT);
}

static void print_findings(const dv_tuning *tuning, bool in_the_way, const char *title) {
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(tuning->result, &count);
    for (size_t i = 0; i < count; i++) {
        if (tuning->in_the_way[i] == in_the_way && findings[i].severity != DV_NOTE) {
            fputs(title, stdout);
            title = "";
            cli_print_finding(&findings[i]);
        }
    }
}

static void print_tuning(const dv_tuning *tuning, const char *written) {
    const dv_summary *summary = dv_result_summary(tuning->result);
    cli_progress_end();
    cli_print_job(&summary->job);
    if (tuning->found) {
        printf("\nFastest clean print: %s", dv_format_duration(summary->time.total_s).text);
        if (tuning->untuned_s > 0) {
            printf(", %+.1f %% against %s untuned%s", 100 * (summary->time.total_s / tuning->untuned_s - 1),
                   dv_format_duration(tuning->untuned_s).text,
                   tuning->untuned_is_clean ? "" : ", which is not clean");
        }
        putchar('\n');
    } else {
        puts("\nNo setting that was tried in these ranges prints clean. The nearest:");
    }
    for (int i = 0; i < tuning->key_count; i++) {
        printf("  %s = %s\n", tuning->keys[i].key, tuning->keys[i].value);
        if (tuning->keys[i].bound != DV_BOUND_UNKNOWN) {
            print_bound(&tuning->keys[i]);
        }
    }
    print_findings(tuning, true, "\nIn the way\n");
    print_findings(tuning, false, "\nOther findings\n");
    printf("\nConfirmed by a full run, after a search of %d runs%s.\n", tuning->runs,
           tuning->finished ? "" : " that --max-runs cut short");
    if (written) {
        printf("Wrote %s.\n", written);
    }
}

static cli_status present(const cli_arguments *arguments, const dv_tuning *tuning, const dv_job *job,
                          dv_error *error) {
    const char *path = tuning->found ? cli_text(arguments, "output") : NULL;
    if (path && !dv_setup_write_scenario(tuning->setup, dv_job_path(job), path, error)) {
        return CLI_BAD_INPUT;
    }
    if (!arguments->json) {
        print_tuning(tuning, path);
    } else if (cli_print_json(tuning_json(tuning), error) != CLI_DONE) {
        return CLI_BAD_INPUT;
    }
    return tuning->found ? CLI_DONE : CLI_FAILED;
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    const cli_vary vary = cli_list_vary(arguments);
    dv_tune_plan plan = {vary.texts, vary.count, cli_text(arguments, "strict") != NULL, 0};
    const dv_run_options options = cli_run_options(arguments);
    cli_job opened = {0};
    const bool ready = cli_require(arguments, "vary", error) &&
                       cli_whole(arguments, "max-runs", 1, 20000, &plan.most_runs, error) &&
                       cli_job_open(&opened, arguments, error) &&
                       cli_check_output(arguments, opened.job, error);
    dv_tuning *tuning = ready ? dv_tune(opened.job, opened.setup, &plan, &options, error) : NULL;
    const cli_status status = tuning ? present(arguments, tuning, opened.job, error) : CLI_BAD_INPUT;
    dv_tuning_free(tuning);
    cli_job_close(&opened);
    return status;
}

static const cli_option OPTIONS[] = {{"vary", "KEY=LO:HI|KEY=A,B,C", "A setting to tune; repeatable"},
                                     {"strict", NULL, "Avoid warnings too"},
                                     {"output", "TUNED.ini", "Write the result as a scenario"},
                                     {"max-runs", "N", "End the search after N runs; 2000 by default"},
                                     {0}};

const cli_command cli_command_tune = {
    .name = "tune",
    .operands = "JOB",
    .summary = "Find the fastest settings that print clean",
    .details =
        "Clean is with no error that depends on the varied keys, even one that assumed values soften to\n"
        "a warning. Exit status 1 if there is no such setting.\n\n"
        "  dryvat tune part.sl1 --vary process.exposure_s=0.5:4 --vary process.rest_s=0:3 --strict",
    .least_operands = 1,
    .most_operands = 1,
    .takes_setup = true,
    .takes_threads = true,
    .options = OPTIONS,
    .run = run};
