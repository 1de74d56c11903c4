// Results as text and as JSON.
#pragma once

#include "cli.h"

// null for NAN.
json_t *cli_json_number(double value);

// Safe for any bytes.
json_t *cli_json_text(const char *text);

json_t *cli_json_table(dv_table table);
json_t *cli_json_job(const dv_job_info *job);
json_t *cli_json_summary(const dv_result *result, bool with_layers);

// Prints it and frees it. NULL is taken as out of memory.
cli_status cli_print_json(json_t *object, dv_error *error);

// Named numbers, as lines of text or as a JSON object.
typedef struct cli_value {
    const char *name, *label;
    double value;
    const char *unit;
} cli_value;
json_t *cli_json_values(const cli_value *values, size_t count);
void cli_print_value_lines(const cli_value *values, size_t count);
cli_status cli_print_values(const cli_arguments *arguments, const cli_value *values, size_t count,
                            dv_error *error);

// Breaks the text at spaces. The cursor stands at column `indent`, and so does each further line.
void cli_print_wrapped(const char *text, int indent);

void cli_print_job(const dv_job_info *job);
void cli_print_finding(const dv_finding *finding);
void cli_print_summary(const dv_result *result);
void cli_print_layers(const dv_result *result);
