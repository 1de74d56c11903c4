#include "calibration.h"

#include "print.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Ends with NULL.
static const char **list_option(const cli_arguments *arguments, const char *name) {
    const char **texts = calloc((size_t)arguments->given_count + 1, sizeof *texts);
    for (int i = 0; texts && i < arguments->given_count; i++) {
        texts[i] = cli_text_at(arguments, name, i);
    }
    return texts;
}

static json_t *json_of_residuals(const dv_residuals *residuals) {
    json_t *points = json_array();
    for (const dv_residual *at = residuals->points; at < residuals->points + residuals->count; at++) {
        json_array_append_new(points, json_pack("{si so so}", "line", at->line, "measured",
                                                cli_json_number(at->measured), "fitted",
                                                cli_json_number(at->fitted)));
    }
    const dv_residual *worst = &residuals->points[residuals->worst];
    return json_pack("{so so so}", "rms", cli_json_number(residuals->rms), "worst",
                     cli_json_number(worst->measured - worst->fitted), "points", points);
}

static json_t *json_of(const dv_calibration *calibration) {
    json_t *object = json_object();
    json_t *errors = json_object();
    json_t *assumed = json_array();
    json_t *residuals = json_object();
    json_t *notes = json_array();
    for (int i = 0; i < calibration->value_count; i++) {
        const dv_fitted *value = &calibration->values[i];
        const char *dot = strchr(value->key, '.');
        const char *name = dot ? dot + 1 : value->key;
        json_object_set_new(object, name,
                            isnan(value->value) ? cli_json_text(value->text) : cli_json_number(value->value));
        json_object_set_new(errors, name, cli_json_number(value->standard_error));
        if (value->assumed) {
            json_array_append_new(assumed, json_string(name));
        }
    }
    for (int i = 0; i < calibration->residuals_count; i++) {
        json_object_set_new(residuals, calibration->residuals[i].name,
                            json_of_residuals(&calibration->residuals[i]));
    }
    for (int i = 0; i < calibration->note_count; i++) {
        json_array_append_new(notes, cli_json_text(calibration->notes[i]));
    }
    json_object_update_new(object, json_pack("{so so so so}", "standard_errors", errors, "assumed", assumed,
                                             "residuals", residuals, "notes", notes));
    return object;
}

cli_status cli_run_calibration(const cli_arguments *arguments, cli_fit *fit, dv_error *error) {
    const char **filters = list_option(arguments, "where");
    const char **columns = list_option(arguments, "column");
    cli_calibration work = {.arguments = arguments,
                            .measurements = {arguments->operands[0], filters, columns}};
    const bool done = ((filters && columns) || dv_fail(error, "out of memory")) &&
                      cli_check_output(arguments, NULL, error) &&
                      (work.settings = cli_settings(arguments, error)) && fit(&work, error);
    cli_status status = done ? CLI_DONE : CLI_BAD_INPUT;
    cli_progress_end();
    if (done && arguments->json) {
        status = cli_print_json(json_of(&work.outcome), error);
    } else if (done) {
        dv_calibration_write(&work.outcome, stdout);
    }
    dv_calibration_free(&work.outcome);
    dv_settings_free(work.settings);
    free(filters);
    free(columns);
    return status;
}
