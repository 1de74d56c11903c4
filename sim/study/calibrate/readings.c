#include "study/calibrate/readings.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

enum { MOST_ROWS = 1000000, MOST_SERIES = 32, LEAST_SERIES_ROWS = 3 };

typedef struct word {
    char text[128];
} word;

// Up to the next stop, which is passed.
static word next_word(const char **rest, const char *stops) {
    word whole;
    word trimmed;
    const size_t length = strcspn(*rest, stops);
    snprintf(whole.text, sizeof whole.text, "%.*s", (int)length, *rest);
    snprintf(trimmed.text, sizeof trimmed.text, "%s", dv_text_trim(whole.text));
    *rest += length + ((*rest)[length] != '\0');
    return trimmed;
}

static bool fail_for_column(const dv_sheet *sheet, const char *name, const char *advice, dv_error *error) {
    char have[400] = "";
    for (size_t i = 0; i < sheet->header.count; i++) {
        snprintf(have + strlen(have), sizeof have - strlen(have), "%s%s", i ? ", " : "",
                 sheet->header.items[i]);
    }
    return *have ? dv_fail(error, "there is no column %s; the line taken for the header has %s%s", name, have,
                           advice)
                 : dv_fail(error, "there is no column %s: the table needs a header line", name);
}

static bool is_among(const char *name, const char *names) {
    while (*names) {
        if (dv_same_word(next_word(&names, "|").text, name)) {
            return true;
        }
    }
    return false;
}

static bool check_choice(const dv_sheet *sheet, const char *choice, const char *names, dv_error *error) {
    const char *heading = choice;
    const word name = next_word(&heading, "=");
    if (!strchr(choice, '=') || !is_among(name.text, names)) {
        return dv_fail(error, "--column %s: expected NAME=COLUMN, where NAME is one of %s", choice, names);
    }
    return dv_sheet_column(sheet, heading) >= 0 || fail_for_column(sheet, heading, "", error);
}

static bool same_value(const char *a, const char *b) {
    double first = 0;
    double second = 0;
    dv_error ignored;
    return dv_parse_number(a, &first, &ignored) && dv_parse_number(b, &second, &ignored) ? first == second
                                                                                         : dv_same_word(a, b);
}

static bool filter(dv_readings *readings, const char *condition, dv_error *error) {
    const char *rest = condition;
    const word name = next_word(&rest, "=");
    const word value = next_word(&rest, "");
    const int column = dv_sheet_column(&readings->sheet, name.text);
    if (!strchr(condition, '=')) {
        return dv_fail(error, "--where %s: expected COLUMN=VALUE", condition);
    }
    if (column < 0) {
        return fail_for_column(&readings->sheet, name.text, "", error);
    }
    int kept = 0;
    for (int row = 0; row < readings->count; row++) {
        if (same_value(dv_readings_text(readings, row, column), value.text)) {
            readings->rows.items[kept++] = readings->rows.items[row];
        }
    }
    readings->count = kept;
    return kept > 0 || dv_fail(error, "no row has %s", condition);
}

bool dv_readings_open(dv_readings *readings, const dv_measurements *source, const char *names,
                      dv_error *error) {
    *readings = (dv_readings){.source = source};
    const dv_sheet *sheet = &readings->sheet;
    readings->opened = dv_sheet_read(&readings->sheet, source->path, error);
    if (!readings->opened ||
        !(sheet->rows <= MOST_ROWS || dv_fail(error, "it is past the limit of %d rows", MOST_ROWS)) ||
        !dv_resize(&readings->rows, sheet->rows, error) ||
        !dv_resize(&readings->used, sheet->columns, error)) {
        return false;
    }
    memset(readings->used.items, 0, readings->used.count);
    for (; readings->count < sheet->rows; readings->count++) {
        readings->rows.items[readings->count] = readings->count;
    }
    bool done = true;
    for (const char *const *choice = source->columns; done && choice && *choice; choice++) {
        done = check_choice(sheet, *choice, names, error);
    }
    for (const char *const *condition = source->filters; done && condition && *condition; condition++) {
        done = filter(readings, *condition, error);
    }
    return done;
}

bool dv_readings_close(dv_readings *readings, bool done, dv_error *error) {
    dv_sheet_free(&readings->sheet);
    free(readings->rows.items);
    free(readings->used.items);
    return done || (readings->opened && dv_fail_in(error, "%s", readings->source->path));
}

int dv_readings_column(dv_readings *readings, const char *names) {
    int column = -1;
    for (const char *const *choice = readings->source->columns; choice && *choice; choice++) {
        const char *heading = *choice;
        const word name = next_word(&heading, "=");
        column = is_among(name.text, names) ? dv_sheet_column(&readings->sheet, heading) : column;
    }
    while (column < 0 && *names) {
        column = dv_sheet_column(&readings->sheet, next_word(&names, "|").text);
    }
    if (column >= 0) {
        readings->used.items[column] = 1;
    }
    return column;
}

bool dv_readings_require(dv_readings *readings, const char *names, int *column, dv_error *error) {
    *column = dv_readings_column(readings, names);
    return *column >= 0 || fail_for_column(&readings->sheet, next_word(&names, "|").text,
                                           ". --column NAME=COLUMN takes another heading", error);
}

int dv_readings_line(const dv_readings *readings, int row) {
    return readings->sheet.lines.items[readings->rows.items[row]];
}

const char *dv_readings_text(const dv_readings *readings, int row, int column) {
    return column < 0 ? "" : dv_sheet_text(&readings->sheet, readings->rows.items[row], column);
}

static bool fail_in_cell(const dv_readings *readings, int row, int column, dv_error *error) {
    return dv_fail_in(error, "line %d, column %d", dv_readings_line(readings, row), column + 1);
}

bool dv_readings_number(const dv_readings *readings, int row, int column, dv_range range, double *value,
                        dv_error *error) {
    const char *cell = dv_readings_text(readings, row, column);
    return ((*cell ? dv_parse_number(cell, value, error) : dv_fail(error, "the cell is empty")) &&
            ((*value >= range.least && *value <= range.most) ||
             dv_fail(error, "%s is out of range: it must be from %g to %g", cell, range.least,
                     range.most))) ||
           fail_in_cell(readings, row, column, error);
}

bool dv_readings_whole(const dv_readings *readings, int row, int column, dv_range range, int *value,
                       dv_error *error) {
    double number = 0;
    if (!dv_readings_number(readings, row, column, range, &number, error)) {
        return false;
    }
    *value = (int)number;
    return number == floor(number) || dv_fail(error, "%g is not a whole number", number) ||
           fail_in_cell(readings, row, column, error);
}

bool dv_readings_optional(const dv_readings *readings, int row, int column, dv_range range, double *value,
                          dv_error *error) {
    return !*dv_readings_text(readings, row, column) ||
           dv_readings_number(readings, row, column, range, value, error);
}

// How many blocks of equal cells a column has, or 0 if one is too short for a series.
static int count_series(const dv_readings *readings, int column) {
    int series = 0;
    for (int row = 1, first = 0; row <= readings->count; row++) {
        if (row < readings->count &&
            same_value(dv_readings_text(readings, row, column), dv_readings_text(readings, first, column))) {
            continue;
        }
        if (row - first < LEAST_SERIES_ROWS || !*dv_readings_text(readings, first, column)) {
            return 0;
        }
        series++;
        first = row;
    }
    return series;
}

dv_advice dv_readings_series_advice(const dv_readings *readings) {
    dv_advice advice = {""};
    for (int column = 0; column < (int)readings->sheet.header.count && !*advice.text; column++) {
        const int series = readings->used.items[column] ? 0 : count_series(readings, column);
        if (series > 1 && series <= MOST_SERIES) {
            snprintf(advice.text, sizeof advice.text,
                     "The rows seem to be %d series, taken here as one; --where %.60s=%.40s picks the first.",
                     series, readings->sheet.header.items[column], dv_readings_text(readings, 0, column));
        }
    }
    return advice;
}
