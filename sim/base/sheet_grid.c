// Where the readings of a grid begin, and whether the sheet is a grid at all.
#include "base/sheet_cells.h"
#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

// NAN if the cell holds none.
static double number_at(const dv_sheet *sheet, int row, int column) {
    double value = 0;
    dv_error ignored;
    return row < sheet->rows && column < sheet->columns &&
                   dv_parse_number(dv_sheet_text(sheet, row, column), &value, &ignored)
               ? value
               : NAN;
}

static bool begins_with_word(const char *heading, const char *word) {
    return strncasecmp(heading, word, strlen(word)) == 0 && !isalpha((unsigned char)heading[strlen(word)]);
}

static bool names_rows(const char *heading) {
    return begins_with_word(heading, "y") || begins_with_word(heading, "row");
}

// Whether one of the first two columns runs through its values again for each value of the other.
static bool is_lattice(const dv_sheet *sheet, int slow) {
    const int fast = 1 - slow;
    int period = 1;
    while (number_at(sheet, period, slow) == number_at(sheet, 0, slow)) {
        period++;
    }
    bool fits = period > 1 && period < sheet->rows && sheet->rows % period == 0;
    for (int row = 1; fits && row < sheet->rows; row++) {
        fits = number_at(sheet, row, fast) == number_at(sheet, row % period, fast) &&
               number_at(sheet, row, fast) != number_at(sheet, row - 1, fast) &&
               number_at(sheet, row, slow) == number_at(sheet, row - row % period, slow);
    }
    return fits;
}

static bool lists_places(const dv_sheet *sheet) {
    int across = 0;
    int down = 0;
    for (size_t i = 0; i < sheet->header.count; i++) {
        const char *heading = sheet->header.items[i];
        across += begins_with_word(heading, "x") || begins_with_word(heading, "col") ||
                  begins_with_word(heading, "column");
        down += names_rows(heading);
    }
    return (across == 1 && down == 1 && sheet->columns > 2) ||
           (sheet->columns == 3 && across < 2 && (is_lattice(sheet, 0) || is_lattice(sheet, 1)));
}

// The first row or the first column, from one of its cells on.
typedef struct edge {
    const dv_sheet *sheet;
    bool is_row;
    int start;
} edge;

static int length_of(edge line) {
    return (line.is_row ? line.sheet->columns : line.sheet->rows) - line.start;
}

// At a depth of 1, the number beside the edge's own.
static double number_along(edge line, int depth, int i) {
    return line.is_row ? number_at(line.sheet, depth, line.start + i)
                       : number_at(line.sheet, line.start + i, depth);
}

// Places may have been rounded.
static bool steps_evenly(edge line, int depth) {
    const double step = number_along(line, depth, 1) - number_along(line, depth, 0);
    bool even = fabs(step) > 0;
    for (int i = 2; even && i < length_of(line); i++) {
        even =
            fabs(number_along(line, depth, i) - number_along(line, depth, i - 1) - step) <= 0.02 * fabs(step);
    }
    return even;
}

static bool counts_from(edge line, int first) {
    return number_along(line, 0, 0) == first && number_along(line, 0, 1) == first + 1 &&
           steps_evenly(line, 0);
}

// Light may rise evenly too, but then the readings beside it are much the same, or rise with it.
static bool stands_apart(edge line) {
    if (!steps_evenly(line, 0) || (!counts_from(line, 0) && (length_of(line) < 3 || steps_evenly(line, 1)))) {
        return false;
    }
    bool apart = false;
    for (int i = 0; i < length_of(line); i++) {
        const double own = number_along(line, 0, i);
        const double beside = number_along(line, 1, i);
        apart |= own > 2 * beside || beside > 2 * own;
    }
    return apart;
}

// Such as A, B, C. The same word twice is a failed reading.
static bool has_named_rows(edge column) {
    bool named = length_of(column) > 1;
    for (int row = column.start; named && row < column.sheet->rows; row++) {
        const char *name = dv_sheet_text(column.sheet, row, 0);
        named = isalpha((unsigned char)*name) &&
                (row == column.start || !dv_same_word(name, dv_sheet_text(column.sheet, row - 1, 0)));
    }
    return named;
}

static bool find_labels(const dv_sheet *sheet, int *first_row, int *first_column, dv_error *error) {
    const bool has_header = sheet->header.count > 0;
    for (size_t i = 1; i < sheet->header.count; i++) {
        if (names_rows(sheet->header.items[i]) && !names_rows(sheet->header.items[0])) {
            return dv_fail(error, "column %zu labels the rows: put it first, or remove it", i + 1);
        }
    }
    const char *corner = has_header ? sheet->header.items[0] : dv_sheet_text(sheet, 0, 0);
    const bool has_corner = has_header ? !*corner || names_rows(corner) : !dv_cell_is_number(corner);
    const edge under_corner = {sheet, false, !has_header};
    if (has_corner && sheet->columns > 1 && (has_header || steps_evenly((edge){sheet, true, 1}, 0)) &&
        (steps_evenly(under_corner, 0) || has_named_rows(under_corner))) {
        *first_row = !has_header;
        *first_column = 1;
        return true;
    }
    const edge row = {sheet, true, 0};
    *first_row = stands_apart(row);
    const edge column = {sheet, false, *first_row};
    const bool has_numbered_rows = stands_apart(column);
    *first_column = has_numbered_rows || (sheet->columns > 1 && has_named_rows(column));
    if (*first_row && !counts_from(row, 0) && !counts_from(row, 1)) {
        return dv_fail(error,
                       "line %d steps evenly, so it may hold places and not readings. If so, remove it",
                       sheet->lines.items[0]);
    }
    return !has_numbered_rows || counts_from(column, 0) || counts_from(column, 1) ||
           dv_fail(error, "column 1 steps evenly, so it may hold places and not readings. If so, remove it");
}

// Cut at their decimal commas, readings become whole numbers that jump up and down along each row.
static bool is_cut_at_decimal_commas(const dv_sheet *sheet, int first_row, int first_column) {
    if (sheet->separator != ',' || sheet->header.count > 0 || sheet->columns - first_column < 4) {
        return false;
    }
    double sum = 0;
    double jumps = 0;
    int turns = 0;
    for (int row = first_row; row < sheet->rows; row++) {
        double last_step = 0;
        for (int column = first_column; column < sheet->columns; column++) {
            const char *cell = dv_sheet_text(sheet, row, column);
            if (!*cell || cell[strspn(cell, "0123456789")] != '\0') {
                return false;
            }
            const double value = strtod(cell, NULL);
            const double step =
                column > first_column ? value - strtod(dv_sheet_text(sheet, row, column - 1), NULL) : 0;
            sum += value;
            jumps += fabs(step);
            turns += step * last_step < 0;
            last_step = step;
        }
    }
    return jumps > 0.25 * sum && 2 * turns >= (sheet->rows - first_row) * (sheet->columns - first_column - 2);
}

// Beside 990, a cell of 1.025 is hardly a thousandth of the light.
static bool check_points(const dv_sheet *sheet, int first_row, int first_column, dv_error *error) {
    int doubtful = -1;
    bool has_hundreds = false;
    for (int i = first_row * sheet->columns; !sheet->has_one_decimal_mark && i < (int)sheet->cells.count;
         i++) {
        const char *cell =
            i % sheet->columns < first_column || !sheet->cells.items[i] ? "" : sheet->cells.items[i];
        has_hundreds |= strlen(cell) == 3 && strspn(cell, "0123456789") == 3;
        doubtful = doubtful < 0 && dv_cell_may_group_thousands(cell) && cell[1] == '.' ? i : doubtful;
    }
    return doubtful < 0 || !has_hundreds ||
           dv_fail(error,
                   "line %d, column %d: \"%s\" is ambiguous among readings in the hundreds: write thousands "
                   "without the point",
                   sheet->lines.items[doubtful / sheet->columns], doubtful % sheet->columns + 1,
                   sheet->cells.items[doubtful]);
}

bool dv_sheet_find_grid(const dv_sheet *sheet, int *first_row, int *first_column, dv_error *error) {
    if (lists_places(sheet)) {
        return dv_fail(error, "it lists a place and a reading on each line, and is no grid. dryvat calibrate "
                              "light-map makes one from a list headed column, row and reading");
    }
    return find_labels(sheet, first_row, first_column, error) &&
           check_points(sheet, *first_row, *first_column, error) &&
           (!is_cut_at_decimal_commas(sheet, *first_row, *first_column) ||
            dv_fail(error,
                    "line %d: the cells jump up and down, as if some commas were decimal marks. Separate the "
                    "cells with semicolons or tabs",
                    sheet->lines.items[*first_row]));
}
