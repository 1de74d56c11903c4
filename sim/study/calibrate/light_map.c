// Light maps from a meter's readings of squares. Over several LED powers, each cell is a line in the power.
#include "base/file.h"
#include "study/calibrate/readings.h"

#include <gsl/gsl_fit.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

#define READING "reading|irradiance_mw_cm2"
#define POWER "led_power_w|power_w"

enum { MOST_SIDE_CELLS = 4096, MOST_POWERS = 32 };
static const dv_range READINGS = {0, 1e12};

typedef struct sample {
    double power_w, reading;
    int row, column, line;
} sample;

typedef struct cell_line {
    double at_zero, per_w;
} cell_line;

typedef struct survey {
    dv_readings readings;
    double dark;
    DV_ARRAY(sample) samples;
    DV_ARRAY(cell_line) cells;
    DV_ARRAY(dv_residual) residuals;
    int columns, rows, power_count;
    double powers_w[MOST_POWERS]; // rising
} survey;

static bool add_sample(survey *work, sample next, dv_error *error) {
    next.reading -= work->dark;
    if (!(next.reading > 0)) {
        return dv_fail(error, "line %d: the reading is no brighter than the dark, %g", next.line, work->dark);
    }
    int at = 0;
    while (at < work->power_count && work->powers_w[at] < next.power_w) {
        at++;
    }
    if (at == work->power_count || work->powers_w[at] != next.power_w) {
        if (work->power_count == MOST_POWERS) {
            return dv_fail(error, "line %d: it is past the limit of %d powers", next.line, MOST_POWERS);
        }
        memmove(work->powers_w + at + 1, work->powers_w + at,
                (size_t)(work->power_count++ - at) * sizeof(double));
        work->powers_w[at] = next.power_w;
    }
    work->columns = dv_max_int(work->columns, next.column);
    work->rows = dv_max_int(work->rows, next.row);
    return dv_push(&work->samples, error, next);
}

static bool collect_list(survey *work, dv_error *error) {
    dv_readings *readings = &work->readings;
    const dv_range places = {1, MOST_SIDE_CELLS};
    const int power = dv_readings_column(readings, POWER);
    int across = 0;
    int down = 0;
    int reading = 0;
    bool done = dv_readings_require(readings, "column", &across, error) &&
                dv_readings_require(readings, "row", &down, error) &&
                dv_readings_require(readings, READING, &reading, error);
    for (int row = 0; done && row < readings->count; row++) {
        sample next = {.line = dv_readings_line(readings, row)};
        done = dv_readings_whole(readings, row, across, places, &next.column, error) &&
               dv_readings_whole(readings, row, down, places, &next.row, error) &&
               dv_readings_number(readings, row, reading, READINGS, &next.reading, error) &&
               (power < 0 ||
                dv_readings_number(readings, row, power, (dv_range){0.001, 1000}, &next.power_w, error)) &&
               add_sample(work, next, error);
    }
    return done;
}

static bool collect_grid(survey *work, dv_error *error) {
    const dv_readings *readings = &work->readings;
    int first_row = 0;
    int first_column = 0;
    bool done = dv_sheet_find_grid(&readings->sheet, &first_row, &first_column, error);
    for (int row = first_row; done && row < readings->count; row++) {
        for (int column = first_column; done && column < readings->sheet.columns; column++) {
            sample next = {.row = row - first_row + 1,
                           .column = column - first_column + 1,
                           .line = dv_readings_line(readings, row)};
            done = dv_readings_number(readings, row, column, READINGS, &next.reading, error) &&
                   add_sample(work, next, error);
        }
    }
    return done;
}

static int compare_samples(const void *first, const void *second) {
    const sample *a = first;
    const sample *b = second;
    return a->row != b->row           ? a->row - b->row
           : a->column != b->column   ? a->column - b->column
           : a->power_w != b->power_w ? (a->power_w > b->power_w) - (a->power_w < b->power_w)
                                      : a->line - b->line;
}

static double reading_at(cell_line cell, double power_w) {
    return cell.at_zero + cell.per_w * power_w;
}

static bool fit_cell(survey *work, const sample *samples, size_t count, dv_error *error) {
    cell_line cell = {0};
    if (work->power_count == 1) {
        for (size_t i = 0; i < count; i++) {
            cell.at_zero += samples[i].reading / (double)count;
        }
    } else if (samples[0].power_w < samples[count - 1].power_w) {
        const size_t stride = sizeof *samples / sizeof(double);
        double unused[4];
        gsl_fit_linear(&samples->power_w, stride, &samples->reading, stride, count, &cell.at_zero,
                       &cell.per_w, &unused[0], &unused[1], &unused[2], &unused[3]);
    }
    if (work->power_count > 1 && !(cell.per_w > 0 && reading_at(cell, work->powers_w[0]) > 0)) {
        return dv_fail(error, "column %d, row %d needs readings at two powers or more, which rise in a line",
                       samples->column, samples->row);
    }
    bool done = dv_push(&work->cells, error, cell);
    for (const sample *at = samples; done && at < samples + count; at++) {
        done = dv_push(&work->residuals, error,
                       (dv_residual){at->line, at->reading, reading_at(cell, at->power_w)});
    }
    return done;
}

static bool fit_cells(survey *work, dv_error *error) {
    if (work->columns == 1 && work->rows == 1) {
        return dv_fail(error, "a map needs readings at two places or more");
    }
    qsort(work->samples.items, work->samples.count, sizeof(sample), compare_samples);
    const sample *next = work->samples.items;
    const sample *end = next + work->samples.count;
    for (int row = 1; row <= work->rows; row++) {
        for (int column = 1; column <= work->columns; column++) {
            const sample *first = next;
            while (next < end && next->row == row && next->column == column) {
                next++;
            }
            if (next == first) {
                return dv_fail(error, "column %d, row %d has no reading", column, row);
            }
            if (!fit_cell(work, first, (size_t)(next - first), error)) {
                return false;
            }
        }
    }
    return true;
}

static bool write_map(const survey *work, double power_w, const char *path, dv_error *error) {
    struct stat input;
    struct stat existing;
    dv_output output;
    if (stat(work->readings.source->path, &input) == 0 && stat(path, &existing) == 0 &&
        input.st_dev == existing.st_dev && input.st_ino == existing.st_ino) {
        return dv_fail(error, "the map %s would replace it; choose another name", path);
    }
    if (!dv_output_open(&output, path, error)) {
        return false;
    }
    for (int column = 1; column <= work->columns; column++) {
        fprintf(output.stream, "column_%d%c", column, column < work->columns ? ',' : '\n');
    }
    for (size_t i = 0; i < work->cells.count; i++) {
        fprintf(output.stream, "%s%c", dv_format_fitted(reading_at(work->cells.items[i], power_w)).text,
                (i + 1) % (size_t)work->columns ? ',' : '\n');
    }
    return dv_output_commit(&output, error);
}

static bool write_maps(const survey *work, const char *path, dv_calibration *calibration, dv_error *error) {
    if (strchr(path, '|')) {
        return dv_fail(error, "the maps cannot have '|' in their name");
    }
    const int stem = (int)strlen(path) - (dv_ends_with(path, ".csv") ? 4 : 0);
    char *list = dv_string_copy("", error);
    for (int i = 0; list && i < work->power_count; i++) {
        const dv_number_text power = dv_format_number(work->powers_w[i]);
        char *name = dv_string_format(error, "%.*s-%sW.csv", stem, path, power.text);
        char *longer = name && write_map(work, work->powers_w[i], name, error)
                           ? dv_string_format(error, "%s%s%s: %s", list, i ? " | " : "", power.text, name)
                           : NULL;
        free(name);
        free(list);
        list = longer;
    }
    const bool done = list && dv_calibration_add_text(calibration, "projector.light_maps", list, error);
    free(list);
    return done;
}

static bool report(const survey *work, double power_w, dv_calibration *calibration, dv_error *error) {
    double least = INFINITY;
    double most = 0;
    double mean = 0;
    for (size_t i = 0; i < work->cells.count; i++) {
        const double reading = reading_at(work->cells.items[i], power_w);
        least = fmin(least, reading);
        most = fmax(most, reading);
        mean += reading / (double)work->cells.count;
    }
    const size_t count = work->residuals.count;
    const size_t spare = count - work->cells.count * (work->power_count > 1 ? 2 : 1);
    dv_calibration_note(calibration,
                        "The map has %d x %d cells. It is relative: measure the irradiance on a "
                        "wide field, with dryvat calibrate gray.",
                        work->columns, work->rows);
    if (spare == 0) {
        dv_calibration_note(calibration, "No reading is to spare, so there are no residuals. Repeat some to "
                                         "see the meter's scatter.");
    }
    return dv_calibration_add(calibration, "mean_reading", mean, NAN, error) &&
           dv_calibration_add(calibration, "unevenness_percent", 100 * (most - least) / most, NAN, error) &&
           (spare == 0 ||
            (dv_calibration_add_residuals(calibration, "reading", work->residuals.items, count, error) &&
             dv_calibration_add(calibration, "error_of_one_reading",
                                calibration->residuals[0].rms * sqrt((double)count / (double)spare), NAN,
                                error)));
}

bool dv_calibrate_light_map(dv_calibration *calibration, const dv_measurements *measurements,
                            const dv_settings *settings, double dark, const char *map_path, dv_error *error) {
    survey work = {.dark = dark};
    const dv_sheet *sheet = &work.readings.sheet;
    bool done =
        dv_readings_open(&work.readings, measurements, "column|row|" READING "|" POWER, error) &&
        (sheet->header.count == 0 || dv_sheet_column(sheet, "column_1") == 0 ? collect_grid(&work, error)
                                                                             : collect_list(&work, error)) &&
        fit_cells(&work, error);
    double power_w = dv_settings_get(settings, "projector.led_power_w").number;
    if (done && work.power_count > 1) {
        power_w = isnan(power_w) ? work.powers_w[work.power_count - 1] : power_w;
        done = dv_calibration_add(calibration, "projector.led_power_w", power_w, NAN, error) &&
               write_maps(&work, map_path, calibration, error);
    } else if (done) {
        power_w = 0;
        done = write_map(&work, power_w, map_path, error) &&
               dv_calibration_add_text(calibration, "projector.light_map", map_path, error);
    }
    done = done && report(&work, power_w, calibration, error);
    free(work.samples.items);
    free(work.cells.items);
    free(work.residuals.items);
    return dv_readings_close(&work.readings, done, error);
}
