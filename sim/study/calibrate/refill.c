// The MFD and the lift table, from test prints that came out good or sunk. Such prints only bracket a limit,
// so the safe side of each bracket is taken.
#include "models/refill.h"

#include "base/text.h"
#include "study/calibrate/readings.h"

#include <math.h>
#include <string.h>

#define SIZE "size_mm|side_mm|diameter_mm"
#define RESULT "result|outcome"

enum { MOST_PRINTS = 2000, MOST_TABLE_ROWS = 32 };
static const dv_range DISTANCES_MM = {0.001, 10000};

typedef struct test_print {
    double fill_mm; // if continuous, scaled to the first rise speed
    double lift_mm; // 0 if continuous
    bool good;
    int line;
} test_print;

typedef struct series {
    dv_readings readings;
    DV_ARRAY(test_print) prints;
    double setup_speed_mm_s, first_speed_mm_s;
    bool uses_setup_speed;
} series;

static bool read_result(const char *text, test_print *print, dv_error *error) {
    static const char *const WORDS[] = {"sunk", "good", "bad", "ok", "fail", "pass", "failed", "passed"};
    for (size_t i = 0; i < DV_COUNT(WORDS); i++) {
        if (dv_same_word(text, WORDS[i])) {
            print->good = i % 2;
            return true;
        }
    }
    return dv_fail(error, "line %d: the result \"%.40s\" is neither good nor sunk", print->line, text);
}

static bool collect(series *work, dv_error *error) {
    dv_readings *readings = &work->readings;
    const int size =
        dv_readings_column(readings, "fill_distance_mm") < 0 ? dv_readings_column(readings, SIZE) : -1;
    const int lift = dv_readings_column(readings, "lift_mm");
    const int speed = dv_readings_column(readings, "rise_speed_mm_s");
    int fill = size;
    int result = -1;
    bool done =
        (size >= 0 || dv_readings_require(readings, "fill_distance_mm", &fill, error)) &&
        dv_readings_require(readings, RESULT, &result, error) &&
        (readings->count <= MOST_PRINTS || dv_fail(error, "it is past the limit of %d prints", MOST_PRINTS));
    for (int row = 0; done && row < readings->count; row++) {
        test_print next = {.line = dv_readings_line(readings, row)};
        double speed_mm_s = work->setup_speed_mm_s;
        done = dv_readings_number(readings, row, fill, DISTANCES_MM, &next.fill_mm, error) &&
               dv_readings_optional(readings, row, lift, (dv_range){0, 1000}, &next.lift_mm, error) &&
               dv_readings_optional(readings, row, speed, (dv_range){1e-5, 1000}, &speed_mm_s, error) &&
               read_result(dv_readings_text(readings, row, result), &next, error);
        next.fill_mm /= size >= 0 ? 2 : 1;
        if (done && next.lift_mm == 0) {
            work->first_speed_mm_s = work->first_speed_mm_s > 0 ? work->first_speed_mm_s : speed_mm_s;
            work->uses_setup_speed |= !*dv_readings_text(readings, row, speed);
            next.fill_mm =
                dv_tidy(dv_mfd_mm((dv_mfd){next.fill_mm, speed_mm_s, 1}, work->first_speed_mm_s, 1));
        }
        done = done && dv_push(&work->prints, error, next);
    }
    return done;
}

static bool check_order(const series *work, dv_error *error) {
    const test_print *end = work->prints.items + work->prints.count;
    bool any_good = false;
    bool any_sunk = false;
    for (const test_print *sunk = work->prints.items; sunk < end; sunk++) {
        any_good |= sunk->good;
        any_sunk |= !sunk->good;
        for (const test_print *good = work->prints.items; !sunk->good && good < end; good++) {
            if (good->good && good->fill_mm >= sunk->fill_mm && good->lift_mm <= sunk->lift_mm) {
                return dv_fail(error,
                               "lines %d and %d contradict each other: the print that sank was no harder "
                               "to refill than the good one. Print them again",
                               sunk->line, good->line);
            }
        }
    }
    return (any_good && any_sunk) ||
           dv_fail(error, any_good ? "no print sank, so the limit was not reached: print larger ones"
                                   : "no print is good: print smaller ones");
}

// Leaves `mfd_mm` alone if the continuous prints do not bracket it.
static bool find_mfd(const series *work, const dv_settings *settings, double *mfd_mm,
                     dv_calibration *calibration, dv_error *error) {
    double good_mm = 0;
    double sunk_mm = INFINITY;
    for (const test_print *at = work->prints.items; at < work->prints.items + work->prints.count; at++) {
        good_mm = at->lift_mm == 0 && at->good ? fmax(good_mm, at->fill_mm) : good_mm;
        sunk_mm = at->lift_mm == 0 && !at->good ? fmin(sunk_mm, at->fill_mm) : sunk_mm;
    }
    if (good_mm == 0 || isinf(sunk_mm)) {
        dv_calibration_note(calibration, "There is no MFD: it needs a good and a sunk continuous print.");
        return true;
    }
    *mfd_mm = good_mm;
    dv_calibration_note(calibration, "The MFD is at least %g mm, and less than %g mm.", good_mm, sunk_mm);
    if (work->uses_setup_speed) {
        dv_calibration_note(calibration, "Rows with no rise_speed_mm_s have the setup's, %g mm/s.",
                            work->setup_speed_mm_s);
    }
    const dv_setting viscosity = dv_settings_get(settings, "resin.viscosity_pa_s");
    const double rms_shortfall_mm = (sunk_mm - good_mm) / sqrt(3); // if it lies anywhere in the bracket
    if (!dv_calibration_add(calibration, "vat.mfd_mm", good_mm, rms_shortfall_mm, error) ||
        !dv_calibration_add(calibration, "first_sunk_mm", sunk_mm, NAN, error) ||
        !dv_calibration_add(calibration, "vat.mfd_speed_mm_s", work->first_speed_mm_s, NAN, error) ||
        (viscosity.number > 0 &&
         !dv_calibration_add(calibration, "vat.mfd_viscosity_pa_s", viscosity.number, NAN, error))) {
        return false;
    }
    dv_calibration_assume(calibration, viscosity.number > 0 && viscosity.assumed);
    return true;
}

// The least lift that was good beyond a fill distance, at the largest print that it was good for.
static const test_print *next_row(const series *work, double beyond_mm) {
    const test_print *best = NULL;
    for (const test_print *at = work->prints.items; at < work->prints.items + work->prints.count; at++) {
        if (at->good && at->lift_mm > 0 && at->fill_mm > beyond_mm &&
            (!best || at->lift_mm < best->lift_mm ||
             (at->lift_mm == best->lift_mm && at->fill_mm > best->fill_mm))) {
            best = at;
        }
    }
    return best;
}

static bool find_table(const series *work, double mfd_mm, dv_calibration *calibration, dv_error *error) {
    char table[MOST_TABLE_ROWS * 32] = "";
    int rows = 0;
    double last_mm = mfd_mm;
    for (const test_print *row = next_row(work, mfd_mm); row; row = next_row(work, row->fill_mm)) {
        if (rows == MOST_TABLE_ROWS) {
            return dv_fail(error, "the lift table is past the limit of %d rows", MOST_TABLE_ROWS);
        }
        snprintf(table + strlen(table), sizeof table - strlen(table), "%s%s: %s", rows++ ? " | " : "",
                 dv_format_fitted(row->fill_mm).text, dv_format_fitted(row->lift_mm).text);
        last_mm = row->fill_mm;
    }
    for (const test_print *at = work->prints.items; at < work->prints.items + work->prints.count; at++) {
        if (at->lift_mm > 0 && at->fill_mm > last_mm) {
            dv_calibration_note(calibration,
                                "Line %d sank at a lift of %g mm, and no print of its size was good: the "
                                "table does not reach it.",
                                at->line, at->lift_mm);
        }
    }
    if (rows == 0) {
        return mfd_mm > 0 || dv_fail(error, "the MFD needs a good and a sunk continuous print, and the lift "
                                            "table a good print with a lift");
    }
    dv_calibration_note(calibration, "Each row of the table is the least lift that was seen to be good.");
    return dv_calibration_add_text(calibration, "vat.lift_table", table, error);
}

bool dv_calibrate_refill(dv_calibration *calibration, const dv_measurements *measurements,
                         const dv_settings *settings, dv_error *error) {
    series work = {.setup_speed_mm_s = dv_settings_get(settings, "process.rise_speed_mm_s").number};
    double mfd_mm = 0;
    const bool done = dv_readings_open(&work.readings, measurements,
                                       "fill_distance_mm|" SIZE "|lift_mm|rise_speed_mm_s|" RESULT, error) &&
                      collect(&work, error) && check_order(&work, error) &&
                      find_mfd(&work, settings, &mfd_mm, calibration, error) &&
                      find_table(&work, mfd_mm, calibration, error);
    free(work.prints.items);
    return dv_readings_close(&work.readings, done, error);
}
