// A sweep as CSV. Each row ends with its number and the sweep's identity, so that shards need no comments
// and a row that was cut short shows.
#include "base/file.h"
#include "base/limits.h"
#include "base/sheet.h"
#include "study/sweep.h"

#include <math.h>
#include <string.h>

enum { VERSION = 1, HASH_DIGITS = 16 };
static const char ID_COLUMN[] = "sweep";

#define COLUMN(name, member, type)                                                                           \
    { name, "", DV_COLUMN_##type, offsetof(dv_sweep_point, member), 0, NULL }

// The texts are pointers here.
static const dv_column COLUMNS[] = {
    COLUMN("total_s", time.total_s, NUMBER),
    COLUMN("errors", errors, WHOLE),
    COLUMN("warnings", warnings, WHOLE),
    COLUMN("exposure_total_s", time.exposure_s, NUMBER),
    COLUMN("xy_travel_s", time.xy_travel_s, NUMBER),
    COLUMN("z_travel_s", time.z_travel_s, NUMBER),
    COLUMN("wait_s", time.wait_s, NUMBER),
    COLUMN("cured_ml", cured_ml, NUMBER),
    COLUMN("least_cure_depth_um", least_cure_depth_um, NUMBER),
    COLUMN("peak_force_n", peak_force_n, NUMBER),
    COLUMN("error_kinds", error_kinds, TEXT),
    COLUMN("warning_kinds", warning_kinds, TEXT),
    COLUMN("softened_kinds", softened_kinds, TEXT),
    COLUMN("refused", refused, TEXT),
    COLUMN("point", number, WHOLE),
};

void dv_sweep_set_id(dv_sweep_info *info, uint64_t hash) {
    snprintf(info->id, sizeof info->id, "v%d-%s-%d-%0*llx", VERSION, info->sampled ? "sample" : "grid",
             info->points, HASH_DIGITS, (unsigned long long)hash);
}

void dv_sweep_write_header(const dv_sweep_info *info, FILE *stream) {
    for (int i = 0; i < info->key_count; i++) {
        fprintf(stream, "%s,", info->keys[i]);
    }
    for (size_t i = 0; i < DV_COUNT(COLUMNS); i++) {
        fprintf(stream, "%s,", COLUMNS[i].name);
    }
    fprintf(stream, "%s\n", ID_COLUMN);
}

void dv_sweep_write_point(const dv_sweep_info *info, const dv_sweep_point *point, FILE *stream) {
    for (int i = 0; i < info->key_count; i++) {
        dv_csv_write_text(point->values[i], stream);
        fputc(',', stream);
    }
    const dv_table row = {"", COLUMNS, DV_COUNT(COLUMNS), point, 1, sizeof *point};
    for (size_t i = 0; i < DV_COUNT(COLUMNS); i++) {
        if (COLUMNS[i].type == DV_COLUMN_TEXT) {
            dv_csv_write_text(*(const char *const *)(const void *)dv_table_text(&row, 0, i), stream);
        } else if (isfinite(dv_table_number(&row, 0, i))) {
            fputs(dv_format_number(dv_table_number(&row, 0, i)).text, stream);
        }
        fputc(',', stream);
    }
    fprintf(stream, "%s\n", info->id);
}

bool dv_sweep_write(const dv_sweep *sweep, const char *csv_path, dv_error *error) {
    dv_output output;
    if (!dv_output_open(&output, csv_path, error)) {
        return false;
    }
    dv_sweep_write_header(&sweep->info, output.stream);
    for (size_t i = 0; i < sweep->points.count; i++) {
        dv_sweep_write_point(&sweep->info, &sweep->points.items[i], output.stream);
    }
    return dv_output_commit(&output, error);
}

typedef struct reading {
    dv_sweep *sweep;
    dv_sheet sheet;
    int keys[DV_MAX_VARIED], columns[DV_COUNT(COLUMNS)], id; // where they stand
} reading;

static bool find_columns(reading *file, dv_error *error) {
    dv_sweep_info *info = &file->sweep->info;
    for (size_t i = 0; i < DV_COUNT(COLUMNS); i++) {
        if ((file->columns[i] = dv_sheet_column(&file->sheet, COLUMNS[i].name)) < 0) {
            return dv_fail(error, "it is not from dryvat sweep: it has no column %s", COLUMNS[i].name);
        }
    }
    for (int i = 0; i < dv_key_count() && info->key_count < DV_MAX_VARIED; i++) {
        const int column = dv_sheet_column(&file->sheet, dv_key_at(i)->name);
        int at = column < 0 ? -1 : info->key_count++;
        for (; at > 0 && file->keys[at - 1] > column; at--) {
            file->keys[at] = file->keys[at - 1];
            info->keys[at] = info->keys[at - 1];
        }
        if (at >= 0) {
            file->keys[at] = column;
            info->keys[at] = dv_key_at(i)->name;
        }
    }
    file->id = dv_sheet_column(&file->sheet, ID_COLUMN);
    return (file->id >= 0 && info->key_count > 0) ||
           dv_fail(error, "it is not from dryvat sweep: it lacks the varied keys or the column %s",
                   ID_COLUMN);
}

static bool read_id(dv_sweep_info *info, const char *id, dv_error *error) {
    char *rest = NULL;
    const long version = *id == 'v' ? strtol(id + 1, &rest, 10) : 0;
    if (version > VERSION) {
        return dv_fail(error, "the sweep is of version %ld, and this dryvat reads version %d: upgrade it",
                       version, VERSION);
    }
    const char *count = rest && *rest ? strchr(rest + 1, '-') : NULL;
    const long points = count ? strtol(count + 1, &rest, 10) : 0;
    dv_sweep_info read = *info;
    if (points > 0 && points <= DV_MAX_POINTS && *rest) {
        read.points = (int)points;
        read.sampled = strstr(id, "sample") != NULL;
        dv_sweep_set_id(&read, strtoull(rest + 1, NULL, 16));
    }
    if (!*id || strcmp(read.id, id) != 0) {
        return dv_fail(error, "the row is cut short or damaged: it does not end with a sweep's identity");
    }
    const bool same = !*info->id || strcmp(info->id, id) == 0;
    *info = read;
    return same || dv_fail(error, "the row is of another sweep than those above it");
}

// Takes off the mark with which dv_csv_write_text disarms a formula.
static const char *plain_text(const char *cell) {
    return cell[0] == '\'' && cell[1] && strchr("=+-@", cell[1]) ? cell + 1 : cell;
}

static bool read_cell(reading *file, const char *cell, const dv_column *column, dv_sweep_point *point,
                      dv_error *error) {
    void *field = (char *)point + column->offset;
    if (column->type == DV_COLUMN_TEXT) {
        return dv_sweep_keep(file->sweep, plain_text(cell), field, error);
    }
    double number = NAN;
    if ((*cell || column->type == DV_COLUMN_WHOLE) && !dv_parse_number(cell, &number, error)) {
        return false;
    }
    if (column->type == DV_COLUMN_NUMBER) {
        *(double *)field = number;
        return true;
    }
    if (number < 0 || number > DV_MAX_EVENTS || number != floor(number)) {
        return dv_fail(error, "%s is not a count", cell);
    }
    *(int *)field = (int)number;
    return true;
}

static bool read_value(reading *file, const char *cell, int key, dv_sweep_point *point, dv_error *error) {
    const char *name = file->sweep->info.keys[key];
    const dv_key_type type = dv_key_at(dv_key_find(name, error))->type;
    const bool is_number = (type == DV_KEY_NUMBER || type == DV_KEY_WHOLE) && strcmp(cell, "auto") != 0;
    double number = 0;
    return ((!is_number || dv_parse_number(cell, &number, error)) &&
            dv_sweep_keep(file->sweep, is_number ? dv_format_number(number).text : plain_text(cell),
                          &point->values[key], error)) ||
           dv_fail_in(error, "%s", name);
}

static bool read_point(reading *file, int row, dv_error *error) {
    dv_sweep *sweep = file->sweep;
    dv_sweep_point point = {.refused = ""};
    bool done = read_id(&sweep->info, dv_sheet_text(&file->sheet, row, file->id), error);
    for (int i = 0; done && i < sweep->info.key_count; i++) {
        done = read_value(file, dv_sheet_text(&file->sheet, row, file->keys[i]), i, &point, error);
    }
    for (size_t i = 0; done && i < DV_COUNT(COLUMNS); i++) {
        done =
            read_cell(file, dv_sheet_text(&file->sheet, row, file->columns[i]), &COLUMNS[i], &point, error) ||
            dv_fail_in(error, "%s", COLUMNS[i].name);
    }
    return done &&
           (point.number < sweep->info.points || dv_fail(error, "the sweep has no point %d", point.number)) &&
           (*point.refused || point.time.total_s >= 0 || dv_fail(error, "total_s is missing or negative")) &&
           dv_push(&sweep->points, error, point);
}

static int by_number(const void *a, const void *b) {
    return ((const dv_sweep_point *)a)->number - ((const dv_sweep_point *)b)->number;
}

static bool read_points(reading *file, dv_error *error) {
    for (int row = 0; row < file->sheet.rows; row++) {
        if (!read_point(file, row, error)) {
            return dv_fail_in(error, "line %d", file->sheet.lines.items[row]);
        }
    }
    if (file->sweep->points.count > 0) {
        qsort(file->sweep->points.items, file->sweep->points.count, sizeof(dv_sweep_point), by_number);
    }
    return true;
}

dv_sweep *dv_sweep_parse(const char *name, const uint8_t *bytes, size_t size, dv_error *error) {
    reading file = {.sweep = dv_alloc(1, sizeof(dv_sweep), error)};
    // With more shards than points, some shards are a header alone.
    const bool done =
        file.sweep &&
        (dv_sheet_parse(&file.sheet, name, bytes, size, error) ||
         (file.sheet.header.count > 0 && strstr(error->message, "no row of numbers"))) &&
        ((find_columns(&file, error) && read_points(&file, error)) || dv_fail_in(error, "%s", name));
    dv_sheet_free(&file.sheet);
    if (!done) {
        dv_sweep_free(file.sweep);
        return NULL;
    }
    return file.sweep;
}

dv_sweep *dv_sweep_read(const char *csv_path, dv_error *error) {
    dv_bytes bytes = {0};
    const bool read =
        dv_file_read(csv_path, DV_MAX_TEXT_BYTES, &bytes, error) || dv_fail_in(error, "%s", csv_path);
    dv_sweep *sweep = read ? dv_sweep_parse(csv_path, bytes.items, bytes.count, error) : NULL;
    free(bytes.items);
    return sweep;
}
