#include "dryvat/compare.h"
#include "print.h"

#include <math.h>
#include <string.h>

enum { LABEL_COLUMNS = 22, CELL_COLUMNS = 19 };

static double figure_of(const dv_compared *run, const char *name) {
    size_t count = 0;
    const dv_figure *figures = dv_result_figures(run->result, &count);
    for (size_t i = 0; i < count; i++) {
        if (strcmp(figures[i].name, name) == 0) {
            return figures[i].value;
        }
    }
    return NAN;
}

// The names in JSON, the labels in text.
enum { NUMBER_COUNT = 8 };
typedef struct numbers {
    cli_value of[NUMBER_COUNT];
} numbers;

static numbers numbers_of(const dv_compared *run) {
    const dv_summary *summary = dv_result_summary(run->result);
    return (numbers){
        {{"speedup", "Speedup", run->speedup, "x"},
         {"saved_percent", "Time saved", 100 * (1 - 1 / run->speedup), "%"},
         {"frames", "Frames", figure_of(run, "scan.frames"), ""},
         {"refresh_hz", "Frame rate needed", figure_of(run, "scan.refresh_hz"), "Hz"},
         {"image_area_s", "One more image area", figure_of(run, "scan.image_area_s"), "s"},
         {"curing_rate_mm3_s", "Curing rate, steady", figure_of(run, "scan.curing_rate_mm3_s"), "mm3/s"},
         {"mean_rate_mm3_s", "Curing rate, mean", 1000 * summary->designed_ml / summary->time.total_s,
          "mm3/s"},
         {"cured_ml", "Resin cured", summary->cured_ml, "ml"}}};
}

static json_t *json_of_run(const dv_compared *run) {
    const dv_summary *summary = dv_result_summary(run->result);
    json_t *whole = cli_json_summary(run->result, false);
    json_t *object =
        json_pack("{ss ss sf si si}", "strategy", run->strategy, "z_mode", run->z_mode, "total_s",
                  summary->time.total_s, "errors", summary->errors, "warnings", summary->warnings);
    json_object_update_new(object, cli_json_values(numbers_of(run).of, NUMBER_COUNT));
    static const char *const shared[] = {"time_s", "findings", "assumed"};
    for (size_t i = 0; i < DV_COUNT(shared); i++) {
        json_object_set(object, shared[i], json_object_get(whole, shared[i]));
    }
    json_decref(whole);
    return object;
}

static json_t *json_of(const dv_comparison *comparison) {
    json_t *runs = json_array();
    for (int i = 0; i < comparison->count; i++) {
        json_array_append_new(runs, json_of_run(&comparison->runs[i]));
    }
    return json_pack("{si so so}", "schema", 1, "job",
                     cli_json_job(&dv_result_summary(comparison->runs[0].result)->job), "runs", runs);
}

typedef struct row {
    char cells[DV_MOST_COMPARED][48];
} row;

// A row with no cells is left out.
static void print_row(const char *label, const row *line, int count) {
    bool any = false;
    for (int i = 0; i < count; i++) {
        any |= line->cells[i][0] != '\0';
    }
    if (any) {
        printf("%-*s", LABEL_COLUMNS, label);
        for (int i = 0; i < count; i++) {
            printf("%*s", CELL_COLUMNS, line->cells[i][0] ? line->cells[i] : "-");
        }
        putchar('\n');
    }
}

static void print_times(const dv_comparison *comparison) {
    static const char *const labels[] = {"Strategy",    "Z mode",     "Print time", "  exposure",
                                         "  XY travel", "  Z travel", "  waiting"};
    row lines[DV_COUNT(labels)] = {0};
    for (int i = 0; i < comparison->count; i++) {
        const dv_compared *run = &comparison->runs[i];
        const dv_times *time = &dv_result_summary(run->result)->time;
        const double parts_s[] = {time->total_s, time->exposure_s, time->xy_travel_s, time->z_travel_s,
                                  time->wait_s};
        dv_text_put(lines[0].cells[i], sizeof lines[0].cells[i], run->strategy);
        dv_text_put(lines[1].cells[i], sizeof lines[1].cells[i], run->z_mode);
        for (size_t part = 0; part < DV_COUNT(parts_s); part++) {
            dv_text_put(lines[2 + part].cells[i], sizeof lines[0].cells[i],
                        parts_s[part] > 1e-6 ? dv_format_duration(parts_s[part]).text : "");
        }
    }
    for (size_t i = 0; i < DV_COUNT(labels); i++) {
        print_row(labels[i], &lines[i], comparison->count);
    }
}

static void print_numbers(const dv_comparison *comparison) {
    for (int index = 0; index < NUMBER_COUNT; index++) {
        row line = {0};
        for (int i = 0; i < comparison->count; i++) {
            const cli_value number = numbers_of(&comparison->runs[i]).of[index];
            if (isfinite(number.value)) {
                snprintf(line.cells[i], sizeof line.cells[i], number.value < 1000 ? "%.4g%s%s" : "%.0f%s%s",
                         number.value, *number.unit ? " " : "", number.unit);
            }
        }
        print_row(numbers_of(&comparison->runs[0]).of[index].label, &line, comparison->count);
    }
}

// The gravest error or warning of that kind, or NULL.
static const dv_finding *defect_of(const dv_compared *run, const char *kind) {
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(run->result, &count);
    for (size_t i = 0; i < count && findings[i].severity != DV_NOTE; i++) {
        if (strcmp(findings[i].kind, kind) == 0) {
            return &findings[i];
        }
    }
    return NULL;
}

// Prints a kind's row at the first finding that shows it.
static void print_defect(const dv_comparison *comparison, const dv_finding *shown) {
    row line = {0};
    const dv_finding *first = NULL;
    for (int i = 0; i < comparison->count; i++) {
        const dv_finding *found = defect_of(&comparison->runs[i], shown->kind);
        first = first ? first : found;
        dv_text_put(line.cells[i], sizeof line.cells[i], found ? dv_severity_name(found->severity) : "");
    }
    if (first == shown) {
        char label[sizeof shown->kind + 2];
        snprintf(label, sizeof label, "  %s", shown->kind);
        print_row(label, &line, comparison->count);
    }
}

static void print_defects(const dv_comparison *comparison) {
    row line = {0};
    for (int i = 0; i < comparison->count; i++) {
        const dv_summary *summary = dv_result_summary(comparison->runs[i].result);
        snprintf(line.cells[i], sizeof line.cells[i], "%d, %d", summary->errors, summary->warnings);
    }
    print_row("Errors, warnings", &line, comparison->count);
    for (int i = 0; i < comparison->count; i++) {
        size_t count = 0;
        const dv_finding *findings = dv_result_findings(comparison->runs[i].result, &count);
        for (size_t j = 0; j < count; j++) {
            print_defect(comparison, &findings[j]);
        }
    }
}

static void print_comparison(const dv_comparison *comparison) {
    cli_progress_end();
    cli_print_job(&dv_result_summary(comparison->runs[0].result)->job);
    putchar('\n');
    print_times(comparison);
    print_numbers(comparison);
    print_defects(comparison);
    putchar('\n');
    cli_print_wrapped(
        comparison->count == 1
            ? "This printer lists one way to print. Add others to printer.strategies or printer.z_modes."
            : "Speedup and time saved are against the slowest. For one run's findings and assumed "
              "values, use 'dryvat run' with --set process.strategy=NAME or --set process.z_mode=NAME.",
        0);
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    const dv_run_options options = cli_run_options(arguments);
    cli_job opened = {0};
    dv_comparison comparison = {0};
    cli_status status = cli_job_open(&opened, arguments, error) &&
                                dv_compare(opened.job, opened.setup, &options, &comparison, error)
                            ? CLI_DONE
                            : CLI_BAD_INPUT;
    cli_job_close(&opened);
    if (status == CLI_DONE && arguments->json) {
        status = cli_print_json(json_of(&comparison), error);
    } else if (status == CLI_DONE) {
        print_comparison(&comparison);
    }
    dv_comparison_free(&comparison);
    return status;
}

const cli_command cli_command_compare = {
    .name = "compare",
    .operands = "JOB",
    .summary = "Simulate a job under every strategy and Z mode of its printer",
    .details = "The lists are printer.strategies and printer.z_modes. The scanning strategies are always "
               "layer-wise, so each runs once.",
    .least_operands = 1,
    .most_operands = 1,
    .takes_setup = true,
    .takes_threads = true,
    .run = run};
