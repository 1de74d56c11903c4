#include "base/sheet.h"

#include "base/file.h"
#include "base/limits.h"
#include "base/sheet_cells.h"
#include "base/text.h"

#include <ctype.h>
#include <string.h>

typedef DV_ARRAY(char *) cell_list;

// The line with the most digits is data, whatever titles and notes stand around it.
static char find_separator(const char *text) {
    const char *best = text;
    size_t best_digits = 0;
    for (const char *line = text; *line;) {
        const size_t length = strcspn(line, "\n");
        size_t digits = 0;
        size_t letters = 0;
        for (size_t i = 0; i < length; i++) {
            digits += isdigit((unsigned char)line[i]) != 0;
            letters += isalpha((unsigned char)line[i]) != 0;
        }
        const size_t score = *line == '#' ? 0 : digits * 1000 / (letters + 1);
        if (score > best_digits) {
            best = line;
            best_digits = score;
        }
        line += length + (line[length] != '\0');
    }
    for (const char *separator = ";\t|,"; *separator; separator++) {
        bool quoted = false;
        for (const char *at = best; *at && *at != '\n'; at++) {
            quoted ^= *at == '"';
            if (!quoted && *at == *separator) {
                return *separator;
            }
        }
    }
    return ' ';
}

// As in "7,9, 8,25": every line of numbers has as many commas before a space, and no number a second mark.
static bool has_spaced_commas(const char *text) {
    int shared_gaps = 0;
    for (const char *line = text; *line;) {
        const size_t length = strcspn(line, "\n");
        int gaps = 0;
        int marks = 0;
        bool has_digit = false;
        const bool is_numbers = strspn(line, "0123456789+-., ") == length;
        for (size_t i = 0; is_numbers && i < length && marks < 2; i++) {
            const bool is_gap = line[i] == ',' && line[i + 1] == ' ';
            has_digit |= isdigit((unsigned char)line[i]) != 0;
            gaps += is_gap && line[i + 1 + strspn(line + i + 1, " ")] > ' ';
            marks = is_gap ? 0 : marks + (line[i] == ',' || line[i] == '.');
        }
        if (has_digit && (marks > 1 || gaps == 0 || (shared_gaps > 0 && gaps != shared_gaps))) {
            return false;
        }
        shared_gaps = has_digit ? gaps : shared_gaps;
        line += length + (line[length] != '\0');
    }
    return shared_gaps > 0;
}

typedef struct layout {
    char separator;
    bool has_spaced_commas; // so that one between digits is part of a number
} layout;

static bool ends_cell(layout form, const char *cell, const char *at) {
    return *at == form.separator && !(form.has_spaced_commas && at > cell && isdigit((unsigned char)at[-1]) &&
                                      isdigit((unsigned char)at[1]));
}

// Splits in place, and drops the empty cells that spreadsheets leave at the end of a row.
static bool split(char *line, layout form, cell_list *cells, dv_error *error) {
    cells->count = 0;
    for (bool more = true; more;) {
        line += form.separator == ' ' ? strspn(line, " ") : 0;
        char *cell = line;
        char *out = line;
        for (bool quoted = false; *line && (quoted || !ends_cell(form, cell, line)); line++) {
            if (*line != '"' || (quoted && line[1] == '"' && line++)) {
                *out++ = *line;
            } else {
                quoted = !quoted;
            }
        }
        more = *line++ != '\0';
        *out = '\0';
        if (!dv_push(cells, error, dv_text_trim(cell))) {
            return false;
        }
    }
    while (cells->count > 0 && cells->items[cells->count - 1][0] == '\0') {
        cells->count--;
    }
    return true;
}

static bool has_number(const cell_list *cells) {
    for (size_t i = 0; i < cells->count; i++) {
        if (dv_cell_is_number(cells->items[i])) {
            return true;
        }
    }
    return false;
}

// In a table split at spaces, a title such as "Run 3" has a number among its words.
static bool is_data(const cell_list *cells, char separator) {
    return has_number(cells) ? separator != ' ' || !isalpha((unsigned char)cells->items[0][0])
                             : dv_cells_are_readings(cells->items, cells->count);
}

static bool add_row(dv_sheet *sheet, const cell_list *cells, int line, dv_error *error) {
    if (sheet->rows == 0) {
        const bool header_fits = sheet->header.count >= cells->count;
        sheet->header.count = header_fits ? sheet->header.count : 0;
        sheet->columns = (int)(header_fits ? sheet->header.count : cells->count);
    }
    if (cells->count > (size_t)sheet->columns) {
        return dv_fail(error,
                       "line %d has %zu cells, and the table %d columns. If commas are decimal marks here, "
                       "separate the cells with semicolons or tabs",
                       line, cells->count, sheet->columns);
    }
    if (sheet->cells.count + (size_t)sheet->columns > DV_MAX_TEXT_BYTES / sizeof(char *)) {
        return dv_fail(error, "line %d: the table has too many cells", line);
    }
    for (size_t i = 0; i < (size_t)sheet->columns; i++) {
        if (!dv_push(&sheet->cells, error, i < cells->count ? cells->items[i] : NULL)) {
            return false;
        }
    }
    sheet->rows++;
    return dv_push(&sheet->lines, error, line);
}

static bool set_header(dv_sheet *sheet, const cell_list *cells, dv_error *error) {
    if (cells->count < sheet->header.count) {
        return true; // a remark between the header and the numbers
    }
    if (!dv_resize(&sheet->header, cells->count, error)) {
        return false;
    }
    memcpy(sheet->header.items, cells->items, cells->count * sizeof *cells->items);
    return true;
}

// A spreadsheet's failed cell (#DIV/0!, #N/A, or ##### in a narrow column) starts no comment. The fence
// around a pasted table is one.
static bool is_comment(const char *line, char separator) {
    line += strspn(line, " \t");
    if (*line != '#') {
        return strncmp(line, "```", 3) == 0;
    }
    const size_t length = strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    const char *rest = line + strspn(line, "#");
    const bool is_too_narrow = rest - line >= 3 && strpbrk(rest, "0123456789#") &&
                               (separator == ' ' ? rest[strspn(rest, "0123456789+-.,# ")] == '\0'
                                                 : rest[strspn(rest, " ")] == separator);
    return !is_too_narrow &&
           !(length >= 3 && (line[length + 1] == '!' || line[length + 1] == '?' || line[2] == '/'));
}

// Lines such as "Temperature;25" were remarks if a header follows them, or a wider row without a label.
static bool ends_remarks(const dv_sheet *sheet, const cell_list *cells) {
    return has_number(cells) ? sheet->header.count == 0 && cells->count > (size_t)sheet->columns &&
                                   !isalpha((unsigned char)cells->items[0][0])
                             : cells->count > 1 && !dv_cells_are_readings(cells->items, cells->count);
}

static bool parse_rows(dv_sheet *sheet, dv_error *error) {
    const char separator = sheet->separator = find_separator(sheet->text);
    const layout form = {separator, separator == ',' && has_spaced_commas(sheet->text)};
    cell_list cells = {0};
    char *rest = sheet->text;
    bool done = true;
    int number = 0;
    size_t header_cells = 0;
    bool only_labelled = true;
    for (char *line = NULL; done && (line = dv_text_next_line(&rest));) {
        number++;
        if (is_comment(line, separator) || !(done = split(line, form, &cells, error)) || cells.count == 0) {
            continue;
        }
        if (only_labelled && sheet->rows > 0 && ends_remarks(sheet, &cells)) {
            sheet->rows = 0;
            sheet->cells.count = sheet->lines.count = sheet->header.count = 0;
        }
        if (sheet->rows > 0 || is_data(&cells, separator)) {
            only_labelled &= isalpha((unsigned char)cells.items[0][0]) != 0;
            done = sheet->rows == 0 && header_cells > 1 && cells.count > header_cells && separator == ','
                       ? dv_fail(error,
                                 "line %d has more cells than the header. If commas are decimal marks here, "
                                 "separate the cells with semicolons or tabs",
                                 number)
                       : add_row(sheet, &cells, number, error);
        } else {
            sheet->header.count = separator == ' ' ? 0 : sheet->header.count;
            done = set_header(sheet, &cells, error);
            header_cells = strchr(cells.items[0], ' ') ? 0 : sheet->header.count;
        }
    }
    free(cells.items);
    dv_sheet_drop_unit(sheet);
    dv_sheet_settle_decimal_mark(sheet);
    return done && (sheet->rows > 0 || dv_fail(error, "there is no row of numbers"));
}

bool dv_sheet_parse(dv_sheet *sheet, const char *name, const uint8_t *bytes, size_t size, dv_error *error) {
    *sheet = (dv_sheet){0};
    return ((sheet->name = dv_string_copy(name, error)) &&
            (sheet->text = dv_text_decode(bytes, size, error)) && parse_rows(sheet, error)) ||
           dv_fail_in(error, "%s", name);
}

bool dv_sheet_read(dv_sheet *sheet, const char *path, dv_error *error) {
    *sheet = (dv_sheet){0};
    dv_bytes bytes = {0};
    const bool done =
        (dv_file_read(path, DV_MAX_TEXT_BYTES, &bytes, error) || dv_fail_in(error, "%s", path)) &&
        dv_sheet_parse(sheet, path, bytes.items, bytes.count, error);
    free(bytes.items);
    return done;
}

void dv_sheet_free(dv_sheet *sheet) {
    free(sheet->name);
    free(sheet->text);
    free(sheet->cells.items);
    free(sheet->header.items);
    free(sheet->lines.items);
    *sheet = (dv_sheet){0};
}

// The next letter or digit of a column's name, in lower case, with "µ" as u and "²" as 2.
static int next_name_letter(const char **name) {
    while (**name) {
        const unsigned char letter = (unsigned char)*(*name)++;
        if (letter == 0xB5 || letter == 0xBC) {
            return 'u';
        }
        if (letter == 0xB2) {
            return '2';
        }
        if (letter < 0x80 && isalnum(letter)) {
            return tolower(letter);
        }
    }
    return 0;
}

int dv_sheet_column(const dv_sheet *sheet, const char *name) {
    for (size_t column = 0; column < sheet->header.count; column++) {
        const char *have = sheet->header.items[column];
        const char *want = name;
        for (int letter = next_name_letter(&have); letter == next_name_letter(&want);
             letter = next_name_letter(&have)) {
            if (letter == 0) {
                return (int)column;
            }
        }
    }
    return -1;
}

const char *dv_sheet_text(const dv_sheet *sheet, int row, int column) {
    const char *cell = sheet->cells.items[(size_t)row * (size_t)sheet->columns + (size_t)column];
    return cell ? cell : "";
}

bool dv_sheet_number(const dv_sheet *sheet, int row, int column, double *value, dv_error *error) {
    const char *cell = dv_sheet_text(sheet, row, column);
    return (cell[0] ? dv_parse_number(cell, value, error) : dv_fail(error, "the cell is empty")) ||
           dv_fail_in(error, "%s: line %d, column %d", sheet->name, sheet->lines.items[row], column + 1);
}
