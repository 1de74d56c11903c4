#include "base/sheet_cells.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>

static const char DIGITS[] = "0123456789";

bool dv_cell_is_number(const char *cell) {
    const char *hyphen = strchr(cell + (*cell != '\0'), '-');
    const bool is_date =
        (hyphen && strchr(hyphen + 1, '-')) || (strlen(cell) == 10 && cell[2] == '.' && cell[5] == '.');
    return cell[strspn(cell, "0123456789+-.,eE")] == '\0' && strpbrk(cell, DIGITS) && !is_date;
}

static bool has_failed(const char *cell) {
    static const char *const words[] = {"n/a", "n.a.", "na",  "nan",   "inf", "null", "none",    "missing",
                                        "-",   "?",    "err", "error", "ol",  "over", "overload"};
    bool found = *cell == '#' && cell[1] != '\0';
    for (size_t i = 0; i < DV_COUNT(words); i++) {
        found |= dv_same_word(cell, words[i]);
    }
    return found;
}

// The one word after a number, or NULL. A number of millimetres is a place, and no reading.
static const char *unit_of(const char *cell) {
    const char *unit = cell + strspn(cell, "0123456789.,");
    unit += *unit == ' ';
    const bool is_word = (isalpha((unsigned char)*unit) || *unit == '%' || (unsigned char)*unit >= 0x80) &&
                         !strchr(unit, ' ') && !dv_same_word(unit, "mm");
    return isdigit((unsigned char)*cell) && is_word && !dv_cell_is_number(cell) ? unit : NULL;
}

// NULL if there is none, or several.
static const char *shared_unit(char *const *cells, size_t count) {
    const char *shared = NULL;
    for (size_t i = 0; i < count; i++) {
        const char *unit = cells[i] ? unit_of(cells[i]) : NULL;
        if (unit && shared && strcmp(unit, shared) != 0) {
            return NULL;
        }
        shared = unit ? unit : shared;
    }
    return shared;
}

bool dv_cells_are_readings(char *const *cells, size_t count) {
    const bool has_unit = shared_unit(cells, count) != NULL;
    bool all = count > 1;
    // The first cell may be the label of a row that failed.
    for (size_t i = count > 2 && has_failed(cells[1]); i < count; i++) {
        all &= has_failed(cells[i]) || (has_unit && unit_of(cells[i]));
    }
    return all;
}

void dv_sheet_drop_unit(dv_sheet *sheet) {
    if (sheet->header.count > 0 || !shared_unit(sheet->cells.items, sheet->cells.count)) {
        return;
    }
    for (size_t i = 0; i < sheet->cells.count; i++) {
        char *cell = sheet->cells.items[i];
        if (cell && unit_of(cell)) {
            cell[strspn(cell, "0123456789.,")] = '\0';
        }
    }
}

bool dv_cell_may_group_thousands(const char *cell) {
    cell += *cell == '-' || *cell == '+';
    const size_t before = strspn(cell, DIGITS);
    return *cell != '0' && before >= 1 && before <= 3 && (cell[before] == ',' || cell[before] == '.') &&
           strspn(cell + before + 1, DIGITS) == 3 && cell[before + 4] == '\0';
}

// Whether a number has that mark where it can only be the decimal one.
static bool shows_mark(const dv_sheet *sheet, char mark) {
    for (size_t i = 0; i < sheet->cells.count; i++) {
        const char *cell = sheet->cells.items[i];
        const char *at = cell ? strrchr(cell, mark) : NULL;
        double value = 0;
        dv_error ignored;
        if (at && !strpbrk(at + 1, ".,") && !dv_cell_may_group_thousands(cell) &&
            dv_parse_number(cell, &value, &ignored)) {
            return true;
        }
    }
    return false;
}

void dv_sheet_settle_decimal_mark(dv_sheet *sheet) {
    const bool has_commas = shows_mark(sheet, ',');
    sheet->has_one_decimal_mark = has_commas != shows_mark(sheet, '.');
    for (size_t i = 0; sheet->has_one_decimal_mark && i < sheet->cells.count; i++) {
        char *cell = sheet->cells.items[i];
        if (cell && dv_cell_may_group_thousands(cell)) {
            char *mark = cell + strcspn(cell, ".,");
            if ((*mark == ',') == has_commas) {
                *mark = '.';
            } else {
                memmove(mark, mark + 1, strlen(mark));
            }
        }
    }
}
