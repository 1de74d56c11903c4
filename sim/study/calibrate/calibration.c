#include "study/calibrate/calibration.h"

#include "base/ini.h"
#include "base/memory.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

enum { VALUE_DIGITS = 6, ERROR_DIGITS = 2, RESIDUAL_DIGITS = 3, MOST_LISTED = 24, LINE_WIDTH = 100 };

static double to_digits(double value, int digits) {
    if (!(fabs(value) > 1e-100 && fabs(value) < 1e100)) {
        return value + 0.0; // never minus zero
    }
    const double exponent = digits - 1 - floor(log10(fabs(value)));
    const double scale = pow(10, fabs(exponent));
    return exponent >= 0 ? round(value * scale) / scale : round(value / scale) * scale;
}

dv_number_text dv_format_fitted(double value) {
    return dv_format_number(to_digits(value, VALUE_DIGITS));
}

static bool reads_back(const char *key, const char *text, dv_error *error) {
    dv_setup *setup = dv_setup_create(error);
    const bool done =
        setup && (dv_setup_set(setup, key, text, error) || dv_fail_in(error, "the fit is of no use"));
    dv_setup_free(setup);
    return done;
}

bool dv_calibration_add_text(dv_calibration *calibration, const char *key, const char *text,
                             dv_error *error) {
    if (calibration->value_count == DV_MOST_FITTED) {
        return dv_fail(error, "a calibration holds no more than %d values", DV_MOST_FITTED);
    }
    dv_fitted *added = &calibration->values[calibration->value_count++];
    *added = (dv_fitted){key, NAN, NAN, dv_string_copy(text, error), false};
    return added->text && (!strchr(key, '.') || reads_back(key, text, error));
}

bool dv_calibration_add(dv_calibration *calibration, const char *key, double value, double standard_error,
                        dv_error *error) {
    if (!dv_calibration_add_text(calibration, key, dv_format_fitted(value).text, error)) {
        return false;
    }
    dv_fitted *added = &calibration->values[calibration->value_count - 1];
    added->value = to_digits(value, VALUE_DIGITS);
    added->standard_error = isfinite(standard_error) ? to_digits(standard_error, VALUE_DIGITS) : NAN;
    return true;
}

void dv_calibration_assume(dv_calibration *calibration, bool assumed) {
    calibration->values[calibration->value_count - 1].assumed = assumed;
}

const dv_fitted *dv_calibration_find(const dv_calibration *calibration, const char *key) {
    for (int i = 0; i < calibration->value_count; i++) {
        if (strcmp(calibration->values[i].key, key) == 0) {
            return &calibration->values[i];
        }
    }
    return NULL;
}

void dv_calibration_note(dv_calibration *calibration, const char *format, ...) {
    char note[sizeof *calibration->notes];
    va_list values;
    va_start(values, format);
    vsnprintf(note, sizeof note, format, values);
    va_end(values);
    if (calibration->note_count < DV_MOST_NOTES) {
        dv_text_put(calibration->notes[calibration->note_count++], sizeof note, note);
    }
}

static double miss(const dv_residual *point) {
    return point->measured - point->fitted;
}

bool dv_calibration_add_residuals(dv_calibration *calibration, const char *name, const dv_residual *points,
                                  size_t count, dv_error *error) {
    if (calibration->residuals_count == DV_MOST_RESIDUALS) {
        return dv_fail(error, "a calibration holds no more than %d quantities", DV_MOST_RESIDUALS);
    }
    dv_residuals made = {.name = name, .count = count, .points = dv_alloc(count, sizeof *points, error)};
    if (!made.points) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        made.points[i] = points[i];
        made.rms += miss(&points[i]) * miss(&points[i]);
        made.worst = fabs(miss(&points[i])) > fabs(miss(&points[made.worst])) ? i : made.worst;
    }
    made.rms = sqrt(made.rms / (double)count);
    calibration->residuals[calibration->residuals_count++] = made;
    return true;
}

void dv_calibration_free(dv_calibration *calibration) {
    for (int i = 0; i < calibration->value_count; i++) {
        free(calibration->values[i].text);
    }
    for (int i = 0; i < calibration->residuals_count; i++) {
        free(calibration->residuals[i].points);
    }
    *calibration = (dv_calibration){0};
}

static void write_value(const dv_fitted *value, const char *name, FILE *stream) {
    fprintf(stream, "%s = ", name);
    dv_ini_write_value(value->text, stream);
    fputs(value->assumed ? " (assumed)" : "", stream);
    if (!isnan(value->standard_error)) {
        fprintf(stream, "  ; standard error %s",
                dv_format_number(to_digits(value->standard_error, ERROR_DIGITS)).text);
    }
    fputc('\n', stream);
}

// Rounding noise of an exact fit is shown as 0.
static dv_number_text format_miss(double amount, const dv_residual *point) {
    return dv_format_number(fabs(amount) > 1e-9 * fabs(point->measured) ? to_digits(amount, RESIDUAL_DIGITS)
                                                                        : 0);
}

static void write_residuals(const dv_residuals *residuals, FILE *stream) {
    const dv_residual *worst = &residuals->points[residuals->worst];
    fprintf(stream, "\n# Residuals of %s, over %zu: %s RMS; the worst is %s, in line %d\n", residuals->name,
            residuals->count, format_miss(residuals->rms, worst).text, format_miss(miss(worst), worst).text,
            worst->line);
    if (residuals->count > MOST_LISTED) {
        return;
    }
    fprintf(stream, "# %6s %12s %12s %12s\n", "line", "measured", "fitted", "residual");
    for (const dv_residual *at = residuals->points; at < residuals->points + residuals->count; at++) {
        fprintf(stream, "# %6d %12s %12s %12s\n", at->line, dv_format_fitted(at->measured).text,
                dv_format_fitted(at->fitted).text, format_miss(miss(at), at).text);
    }
}

static void write_note(const char *note, FILE *stream) {
    while (*note) {
        size_t length = strcspn(note, " ");
        for (size_t next = length; next <= LINE_WIDTH && note[length];) {
            next += 1 + strcspn(note + next + 1, " ");
            length = next <= LINE_WIDTH ? next : length;
        }
        fprintf(stream, "# %.*s\n", (int)length, note);
        note += length + (note[length] != '\0');
    }
}

void dv_calibration_write(const dv_calibration *calibration, FILE *stream) {
    const dv_fitted *end = calibration->values + calibration->value_count;
    const char *before = "";
    for (const dv_fitted *value = calibration->values; value < end; value++) {
        const char *dot = strchr(value->key, '.');
        if (dot && strncmp(before, value->key, (size_t)(dot - value->key) + 1) != 0) {
            fprintf(stream, "%s[%.*s]\n", *before ? "\n" : "", (int)(dot - value->key), value->key);
        }
        if (dot) {
            write_value(value, dot + 1, stream);
            before = value->key;
        }
    }
    const char *gap = *before ? "\n" : "";
    for (const dv_fitted *value = calibration->values; value < end; value++) {
        if (!strchr(value->key, '.')) {
            fprintf(stream, "%s# ", gap);
            write_value(value, value->key, stream);
            gap = "";
        }
    }
    for (int i = 0; i < calibration->residuals_count; i++) {
        write_residuals(&calibration->residuals[i], stream);
    }
    for (int i = 0; i < calibration->note_count; i++) {
        fputs(i == 0 ? "\n" : "", stream);
        write_note(calibration->notes[i], stream);
    }
}
