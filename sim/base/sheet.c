#include "base/sheet.h"

#include "base/file.h"
#include "base/limits.h"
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

// Splits in place, and drops the empty cells that spreadsheets leave at the end of a row.
static bool split(char *line, char separator, cell_list *cells, dv_error *error) {
    cells->count = 0;
    for (bool more = true; more;) {
        line += separator == ' ' ? strspn(line, " ") : 0;
        char *cell = line;
        char *out = line;
        for (bool quoted = false; *line && (quoted || *line != separator); line++) {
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

// Loosely, so that a mistyped number is refused later and not passed over. A date is none.
static bool is_number(const char *cell) {
    const char *hyphen = strchr(cell + (*cell != '\0'), '-');
    const bool is_date =
        (hyphen && strchr(hyphen + 1, '-')) || (strlen(cell) == 10 && cell[2] == '.' && cell[5] == '.');
    return cell[strspn(cell, "0123456789+-.,eE")] == '\0' && strpbrk(cell, "0123456789") && !is_date;
}

static bool has_number(const cell_list *cells) {
    for (size_t i = 0; i < cells->count; i++) {
        if (is_number(cells->items[i])) {
            return true;
        }
    }
    return false;
}

// In a table split at spaces, a title such as "Run 3" has a number among its words.
static bool is_data(const cell_list *cells, char separator) {
    return has_number(cells) && (separator != ' ' || !isalpha((unsigned char)cells->items[0][0]));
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

// A spreadsheet's failed cell (#DIV/0!, #N/A) starts no comment. The fence around a pasted table is one.
static bool is_comment(const char *line) {
    line += strspn(line, " \t");
    if (*line != '#') {
        return strncmp(line, "```", 3) == 0;
    }
    const size_t length = strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    return !(length >= 3 && (line[length + 1] == '!' || line[length + 1] == '?' || line[2] == '/'));
}

static bool parse_rows(dv_sheet *sheet, dv_error *error) {
    const char separator = find_separator(sheet->text);
    cell_list cells = {0};
    char *rest = sheet->text;
    bool done = true;
    int number = 0;
    size_t header_cells = 0;
    bool only_labelled = true;
    for (char *line = NULL; done && (line = dv_text_next_line(&rest));) {
        number++;
        if (is_comment(line) || !(done = split(line, separator, &cells, error)) || cells.count == 0) {
            continue;
        }
        // Lines such as "Temperature;25" above a header were remarks, not rows.
        if (only_labelled && sheet->rows > 0 && cells.count > 1 && !has_number(&cells)) {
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
