#include "study/baseline.h"

#include "base/file.h"

#include <math.h>
#include <string.h>

// Lines start at fixed layers, so that a change to one layer changes one line.
enum { LAYERS_A_LINE = 20, LEAST_RUN = 4, LAYER_DIGITS = 5, TOTAL_DIGITS = 7 };

static const char ABOUT[] = "A regression baseline: dryvat's own earlier result, not a measurement. "
                            "dryvat check --update writes it.";

const dv_baseline_column *dv_baseline_column_at(size_t index) {
    static const dv_baseline_column columns[] = {
        {"thickness_mm", "check.layer_percent"},     {"duration_s", "check.time_percent"},
        {"exposure_s", "check.time_percent"},        {"z_mode", "check.layer_percent"},
        {"lift_mm", "check.layer_percent"},          {"area_mm2", "check.volume_percent"},
        {"cured_area_mm2", "check.volume_percent"},  {"starved_area_mm2", "check.volume_percent"},
        {"fill_distance_mm", "check.layer_percent"}, {"cure_depth_um", "check.layer_percent"},
        {"force_n", "check.layer_percent"}};
    return index < DV_COUNT(columns) ? &columns[index] : NULL;
}

char *dv_baseline_path(const char *scenario_path, dv_error *error) {
    size_t length = strlen(scenario_path);
    while (length > 1 && scenario_path[length - 1] == '/') {
        length--;
    }
    const char *dot = strrchr(dv_base_name(scenario_path), '.');
    length = dot && !dv_is_folder(scenario_path) ? (size_t)(dot - scenario_path) : length;
    return dv_string_format(error, "%.*s.expected.json", (int)length, scenario_path);
}

// What is left of a sum that should be zero differs from machine to machine.
static double to_digits(double value, int digits) {
    if (!(fabs(value) > 1e-9)) {
        return 0;
    }
    const double scale = pow(10, digits - 1 - floor(log10(fabs(value))));
    return dv_tidy(round(dv_tidy(value * scale)) / scale);
}

static json_t *number_json(double value, int digits) {
    return isfinite(value) ? json_real(to_digits(value, digits)) : json_null();
}

static dv_number_text word_of(const dv_table *table, size_t row, size_t column) {
    const char *text = dv_table_text(table, row, column);
    const double number = dv_table_number(table, row, column);
    if (!text && isfinite(number)) {
        return dv_format_number(to_digits(number, LAYER_DIGITS));
    }
    dv_number_text word;
    snprintf(word.text, sizeof word.text, "%s", text ? text : "-");
    return word;
}

static size_t run_length(const dv_number_text *words, size_t first, size_t count) {
    size_t end = first + 1;
    while (end < count && strcmp(words[end].text, words[first].text) == 0) {
        end++;
    }
    return end - first;
}

static json_t *pack(const dv_number_text *words, size_t count) {
    json_t *lines = json_array();
    for (size_t first = 0, end = 0; lines && first < count; first = end) {
        end = first + run_length(words, first, count);
        const bool is_run = end - first >= LEAST_RUN || end == count;
        for (end = is_run ? end : first + 1; !is_run && end < count && end % LAYERS_A_LINE != 0 &&
                                             run_length(words, end, count) < LAYERS_A_LINE;) {
            end++;
        }
        char line[(LAYERS_A_LINE + 1) * sizeof *words];
        int used = snprintf(line, sizeof line, "%zu-%zu:", first + 1, end);
        for (size_t i = first; i < (is_run ? first + 1 : end); i++) {
            used += snprintf(line + used, sizeof line - (size_t)used, " %s", words[i].text);
        }
        json_array_append_new(lines, json_string(line));
    }
    return lines;
}

static json_t *layers_json(const dv_result *result, dv_error *error) {
    const dv_table table = dv_result_table(result, DV_TABLE_LAYERS);
    dv_number_text *words = dv_alloc(table.row_count + 1, sizeof *words, error);
    json_t *columns = words ? json_object() : NULL;
    for (size_t i = 0; columns && dv_baseline_column_at(i); i++) {
        size_t column = 0;
        while (strcmp(table.columns[column].name, dv_baseline_column_at(i)->name) != 0) {
            column++;
        }
        for (size_t row = 0; row < table.row_count; row++) {
            words[row] = word_of(&table, row, column);
        }
        json_object_set_new(columns, table.columns[column].name, pack(words, table.row_count));
    }
    free(words);
    return columns;
}

// Without their wording, which may change freely.
static json_t *findings_json(const dv_result *result) {
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(result, &count);
    json_t *rows = json_array();
    for (size_t i = 0; i < count; i++) {
        const dv_finding *finding = &findings[i];
        json_array_append_new(
            rows, json_pack("{ss ss si si si so ss}", "kind", finding->kind, "severity",
                            dv_severity_name(finding->severity), "first_layer", finding->first_layer,
                            "last_layer", finding->last_layer, "count", finding->count, "value",
                            number_json(finding->value, LAYER_DIGITS), "unit", finding->unit));
    }
    return rows;
}

static json_t *figures_json(const dv_result *result) {
    size_t count = 0;
    const dv_figure *figures = dv_result_figures(result, &count);
    json_t *object = json_object();
    for (size_t i = 0; i < count; i++) {
        json_object_set_new(object, figures[i].name, number_json(figures[i].value, LAYER_DIGITS));
    }
    return object;
}

json_t *dv_baseline_of(const dv_result *result, dv_error *error) {
    const dv_summary *summary = dv_result_summary(result);
    const dv_times *time = &summary->time;
    json_t *baseline = json_pack(
        "{ss si sI s{sf sf sf sf sf} s{sf sf} so so so}", "about", ABOUT, "version", DV_BASELINE_VERSION,
        "layer_count", (json_int_t)dv_result_table(result, DV_TABLE_LAYERS).row_count, "time_s", "total",
        to_digits(time->total_s, TOTAL_DIGITS), "exposure", to_digits(time->exposure_s, TOTAL_DIGITS),
        "xy_travel", to_digits(time->xy_travel_s, TOTAL_DIGITS), "z_travel",
        to_digits(time->z_travel_s, TOTAL_DIGITS), "wait", to_digits(time->wait_s, TOTAL_DIGITS), "volume_ml",
        "designed", to_digits(summary->designed_ml, TOTAL_DIGITS), "cured",
        to_digits(summary->cured_ml, TOTAL_DIGITS), "figures", figures_json(result), "findings",
        findings_json(result), "layers", layers_json(result, error));
    if (!baseline) {
        dv_error_set(error, "out of memory");
    }
    return baseline;
}

bool dv_baseline_write(const dv_result *result, const char *path, dv_error *error) {
    json_t *baseline = dv_baseline_of(result, error);
    dv_output output;
    bool done = baseline && dv_output_open(&output, path, error);
    if (done) {
        const size_t flags = JSON_INDENT(2) | JSON_SORT_KEYS | JSON_REAL_PRECISION(12);
        const bool written =
            json_dumpf(baseline, output.stream, flags) == 0 && fputc('\n', output.stream) != EOF;
        done = dv_output_finish(&output, written || dv_fail(error, "%s: cannot write", path), error);
    }
    json_decref(baseline);
    return done;
}

static bool unpack_line(char *line, int layers, dv_layer_words *unpacked, dv_error *error) {
    char *rest = NULL;
    const size_t before = unpacked->words.count;
    const long first = strtol(line, &rest, 10);
    const long last = *rest == '-' ? strtol(rest + 1, &rest, 10) : 0;
    if (*rest != ':' || first != (long)before + 1 || last < first || last > layers) {
        return dv_fail(error, "expected the layers from %zu, as \"%zu-LAST: VALUE ...\"", before + 1,
                       before + 1);
    }
    bool done = true;
    char *state = NULL;
    for (const char *word = strtok_r(rest + 1, " ", &state); done && word;
         word = strtok_r(NULL, " ", &state)) {
        done = dv_push(&unpacked->words, error, word);
    }
    const char *only = unpacked->words.count == before + 1 ? unpacked->words.items[before] : NULL;
    while (done && only && unpacked->words.count < (size_t)last) {
        done = dv_push(&unpacked->words, error, only);
    }
    return done && (unpacked->words.count == (size_t)last ||
                    dv_fail(error, "layers %ld to %ld need one value, or one each", first, last));
}

bool dv_baseline_unpack(const json_t *column, int layers, dv_layer_words *unpacked, dv_error *error) {
    for (size_t i = 0; i < json_array_size(column); i++) {
        const char *line = json_string_value(json_array_get(column, i));
        if (!dv_strings_add(&unpacked->lines, error, "%s", line ? line : "") ||
            !unpack_line(unpacked->lines.items[i], layers, unpacked, error)) {
            return false;
        }
    }
    return unpacked->words.count == (size_t)layers ||
           dv_fail(error, "it has %zu of the %d layers", unpacked->words.count, layers);
}

void dv_layer_words_free(dv_layer_words *unpacked) {
    free(unpacked->words.items);
    dv_strings_free(&unpacked->lines);
}
