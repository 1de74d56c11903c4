#include "base/remarks.h"

#include "base/text.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

dv_finding dv_finding_make(const char *kind, dv_severity severity, int first_layer, int last_layer) {
    dv_finding finding = {.severity = severity,
                          .first_layer = first_layer,
                          .last_layer = last_layer,
                          .place_layer = first_layer,
                          .count = 1,
                          .x_mm = NAN,
                          .y_mm = NAN,
                          .value = NAN,
                          .limit = NAN};
    dv_text_put(finding.kind, sizeof finding.kind, kind);
    return finding;
}

void dv_finding_measure(dv_finding *finding, double value, double limit, const char *unit) {
    finding->value = value;
    finding->limit = limit;
    dv_text_put(finding->unit, sizeof finding->unit, unit);
}

static void append(char *text, size_t size, const char *format, va_list arguments) DV_PRINTF(3, 0);
static void append(char *text, size_t size, const char *format, va_list arguments) {
    char added[1024];
    vsnprintf(added, sizeof added, format, arguments);
    const size_t length = strlen(text);
    dv_text_put(text + length, size - length, added);
}

void dv_finding_say(dv_finding *finding, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append(finding->message, sizeof finding->message, format, arguments);
    va_end(arguments);
}

void dv_finding_advise(dv_finding *finding, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append(finding->fix, sizeof finding->fix, format, arguments);
    va_end(arguments);
}

bool dv_remarks_add(dv_remarks *remarks, const dv_finding *finding, dv_error *error) {
    return dv_push(&remarks->findings, error, *finding);
}

bool dv_remarks_note(dv_remarks *remarks, const char *kind, int layers, dv_error *error, const char *format,
                     ...) {
    dv_finding note = dv_finding_make(kind, DV_NOTE, 1, layers);
    va_list arguments;
    va_start(arguments, format);
    append(note.message, sizeof note.message, format, arguments);
    va_end(arguments);
    return dv_remarks_add(remarks, &note, error);
}

bool dv_remarks_figure(dv_remarks *remarks, const char *name, const char *label, double value,
                       const char *unit, dv_error *error) {
    dv_figure figure = {.value = value};
    dv_text_put(figure.name, sizeof figure.name, name);
    dv_text_put(figure.label, sizeof figure.label, label);
    dv_text_put(figure.unit, sizeof figure.unit, unit);
    return dv_push(&remarks->figures, error, figure);
}

bool dv_remarks_append(dv_remarks *remarks, const dv_remarks *more, dv_error *error) {
    return dv_append(&remarks->findings, more->findings.items, more->findings.count, error) &&
           dv_append(&remarks->figures, more->figures.items, more->figures.count, error);
}

void dv_remarks_free(dv_remarks *remarks) {
    free(remarks->findings.items);
    free(remarks->figures.items);
    *remarks = (dv_remarks){0};
}

static double third_digit(double value) {
    return value != 0 && isfinite(value) ? pow(10, floor(log10(fabs(value))) - 2) : 1;
}

double dv_round_up(double value) {
    return ceil(value / third_digit(value) - 1e-9) * third_digit(value);
}

double dv_round_down(double value) {
    return -dv_round_up(-value);
}
