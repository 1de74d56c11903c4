#include "print.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SUMMARY_SCHEMA = 1, DIGITS = 12 };

json_t *cli_json_number(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *cli_json_text(const char *text) {
    char *clean = strdup(text);
    if (!clean) {
        return NULL;
    }
    dv_text_put(clean, strlen(clean) + 1, clean);
    json_t *string = json_string(clean);
    free(clean);
    return string;
}

json_t *cli_json_table(dv_table table) {
    json_t *rows = json_array();
    for (size_t row = 0; row < table.row_count; row++) {
        json_t *object = json_object();
        for (size_t column = 0; column < table.column_count; column++) {
            const char *text = dv_table_text(&table, row, column);
            const double number = text ? 0 : dv_table_number(&table, row, column);
            json_object_set_new(object, table.columns[column].name,
                                text ? cli_json_text(text)
                                : table.columns[column].type == DV_COLUMN_WHOLE
                                    ? json_integer((json_int_t)number)
                                    : cli_json_number(number));
        }
        json_array_append_new(rows, object);
    }
    return rows;
}

json_t *cli_json_job(const dv_job_info *job) {
    return json_pack("{ss ss si si si s[ff] sf so so}", "name", job->name, "format", job->format, "layers",
                     job->layers, "columns", job->grid.columns, "rows", job->grid.rows, "pixel_um",
                     1000 * job->grid.pixel_x_mm, 1000 * job->grid.pixel_y_mm, "height_mm", job->height_mm,
                     "stored_time_s", cli_json_number(job->stored_time_s), "stored_volume_ml",
                     cli_json_number(job->stored_volume_ml));
}

static json_t *assumed_keys(const dv_settings *settings) {
    json_t *keys = json_array();
    for (int i = 0; i < dv_key_count(); i++) {
        const dv_setting setting = dv_settings_at(settings, i);
        if (setting.assumed && setting.used) {
            json_array_append_new(keys, json_string(setting.key));
        }
    }
    return keys;
}

static json_t *figures_by_name(const dv_result *result) {
    size_t count = 0;
    const dv_figure *figures = dv_result_figures(result, &count);
    json_t *object = json_object();
    for (size_t i = 0; i < count; i++) {
        json_object_set_new(object, figures[i].name, cli_json_number(figures[i].value));
    }
    return object;
}

json_t *cli_json_summary(const dv_result *result, bool with_layers) {
    const dv_summary *summary = dv_result_summary(result);
    const dv_times *time = &summary->time;
    return json_pack("{si so s{sf sf sf sf sf} s{sf sf} so so so so*}", "schema", SUMMARY_SCHEMA, "job",
                     cli_json_job(&summary->job), "time_s", "total", time->total_s, "exposure",
                     time->exposure_s, "xy_travel", time->xy_travel_s, "z_travel", time->z_travel_s, "wait",
                     time->wait_s, "volume_ml", "designed", summary->designed_ml, "cured", summary->cured_ml,
                     "findings", cli_json_table(dv_result_table(result, DV_TABLE_FINDINGS)), "figures",
                     figures_by_name(result), "assumed", assumed_keys(dv_result_settings(result)), "layers",
                     with_layers ? cli_json_table(dv_result_table(result, DV_TABLE_LAYERS)) : NULL);
}

json_t *cli_json_values(const cli_value *values, size_t count) {
    json_t *object = json_object();
    for (size_t i = 0; i < count; i++) {
        json_object_set_new(object, values[i].name, cli_json_number(values[i].value));
    }
    return object;
}

cli_status cli_print_json(json_t *object, dv_error *error) {
    cli_progress_end();
    const bool printed =
        object && json_dumpf(object, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(DIGITS)) == 0;
    json_decref(object);
    if (!printed) {
        dv_error_set(error, "cannot print the result as JSON");
        return CLI_BAD_INPUT;
    }
    putchar('\n');
    return CLI_DONE;
}
