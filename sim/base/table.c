#include "dryvat/table.h"

#include <math.h>
#include <string.h>

static const char *cell(const dv_table *table, size_t row, size_t column) {
    return (const char *)table->rows + row * table->row_size + table->columns[column].offset;
}

double dv_table_number(const dv_table *table, size_t row, size_t column) {
    if (table->columns[column].type == DV_COLUMN_NUMBER) {
        double number = 0;
        memcpy(&number, cell(table, row, column), sizeof number);
        return number;
    }
    int whole = 0;
    memcpy(&whole, cell(table, row, column), sizeof whole);
    return whole;
}

const char *dv_table_text(const dv_table *table, size_t row, size_t column) {
    const dv_column *described = &table->columns[column];
    if (described->type == DV_COLUMN_CHOICE) {
        return described->choices[(int)dv_table_number(table, row, column)];
    }
    return described->type == DV_COLUMN_TEXT ? cell(table, row, column) : NULL;
}

void dv_csv_write_text(const char *text, FILE *stream) {
    double number = 0;
    dv_error ignored;
    const bool like_formula = *text && strchr("=+-@\t\r", *text) && !dv_parse_number(text, &number, &ignored);
    const char *quote = like_formula || strpbrk(text, ",;|#\t\"\r\n") ? "\"" : "";
    fprintf(stream, "%s%s", quote, like_formula ? "'" : "");
    for (const char *at = text; *at; at++) {
        fputs(*at == '"' ? "\"" : "", stream);
        fputc(*at, stream);
    }
    fputs(quote, stream);
}

void dv_table_write_csv(const dv_table *table, FILE *stream) {
    for (size_t column = 0; column < table->column_count; column++) {
        fprintf(stream, "%s%c", table->columns[column].name, column + 1 < table->column_count ? ',' : '\n');
    }
    for (size_t row = 0; row < table->row_count; row++) {
        for (size_t column = 0; column < table->column_count; column++) {
            const char *text = dv_table_text(table, row, column);
            if (text) {
                dv_csv_write_text(text, stream);
            } else if (isfinite(dv_table_number(table, row, column))) {
                fputs(dv_format_number(dv_tidy(dv_table_number(table, row, column))).text, stream);
            }
            fputc(column + 1 < table->column_count ? ',' : '\n', stream);
        }
    }
}
