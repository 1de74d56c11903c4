// What changed against a baseline, by how much, and from which layer.
#include "base/limits.h"
#include "base/text.h"
#include "study/baseline.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

typedef struct comparing {
    const dv_result *result;
    const json_t *expected, *actual;
    DV_ARRAY(dv_difference) differences;
    dv_error *error;
} comparing;

typedef struct phrase {
    char text[160];
} phrase;

static double number_in(const json_t *object, const char *name) {
    const json_t *value = json_object_get(object, name);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static int whole_in(const json_t *object, const char *name) {
    const double number = number_in(object, name);
    return number >= 0 && number <= INT32_MAX ? (int)number : -1;
}

static const char *text_in(const json_t *object, const char *name) {
    const char *text = json_string_value(json_object_get(object, name));
    return text ? text : "";
}

static bool strays(const comparing *work, const char *tolerance, double expected, double actual) {
    const double percent = dv_settings_get(dv_result_settings(work->result), tolerance).number;
    return isnan(expected) || isnan(actual) ? !(isnan(expected) && isnan(actual))
                                            : fabs(actual - expected) > fabs(expected) * percent / 100;
}

static phrase tell_change(double expected, double actual) {
    phrase told;
    const int used = snprintf(told.text, sizeof told.text, "%s -> %s",
                              isnan(expected) ? "none" : dv_format_number(expected).text,
                              isnan(actual) ? "none" : dv_format_number(actual).text);
    if (isfinite(actual / expected)) {
        snprintf(told.text + used, sizeof told.text - (size_t)used, " (%+.3g %%)",
                 100 * (actual - expected) / fabs(expected));
    }
    return told;
}

static dv_difference difference_of(const char *group, const char *name, double expected, double actual,
                                   int first_layer) {
    dv_difference difference = {.expected = expected, .actual = actual, .first_layer = first_layer};
    snprintf(difference.what, sizeof difference.what, "%s%s%s", group, *name ? "." : "", name);
    dv_text_put(difference.what, sizeof difference.what, difference.what);
    return difference;
}

DV_PRINTF(3, 4) static bool add(comparing *work, dv_difference difference, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(difference.message, sizeof difference.message, format, arguments);
    va_end(arguments);
    dv_text_put(difference.message, sizeof difference.message, difference.message);
    return dv_push(&work->differences, work->error, difference);
}

// What the baseline does not have is not compared, so that a later release may add results.
static bool compare_group(comparing *work, const char *group, const char *tolerance) {
    json_t *stored = json_object_get(work->expected, group);
    const char *name = NULL;
    json_t *value = NULL;
    if (!json_is_object(stored)) {
        return dv_fail(work->error, "\"%s\" is missing", group);
    }
    json_object_foreach(stored, name, value) {
        const double expected = number_in(stored, name);
        const double actual = number_in(json_object_get(work->actual, group), name);
        if (!(json_is_number(value) || json_is_null(value))) {
            return dv_fail(work->error, "%s.%s is not a number", group, name);
        }
        if (strays(work, tolerance, expected, actual) &&
            !add(work, difference_of(group, name, expected, actual, 0), "%s",
                 tell_change(expected, actual).text)) {
            return false;
        }
    }
    return true;
}

static double number_of_word(const char *word) {
    double number = NAN;
    dv_error ignored;
    dv_parse_number(word, &number, &ignored);
    return number;
}

static phrase tell_words(const char *expected, const char *actual) {
    phrase told = tell_change(number_of_word(expected), number_of_word(actual));
    if (isnan(number_of_word(expected)) && isnan(number_of_word(actual))) {
        snprintf(told.text, sizeof told.text, "%.40s -> %.40s", expected, actual);
    }
    return told;
}

static bool compare_words(comparing *work, const dv_baseline_column *column, const char *const *expected,
                          const char *const *actual, int layers) {
    int count = 0;
    int first = 0;
    int last = 0;
    int worst = 0;
    double worst_share = 0;
    for (int i = 0; i < layers; i++) {
        if (strcmp(expected[i], actual[i]) == 0) {
            continue;
        }
        const double was = number_of_word(expected[i]);
        const double is = number_of_word(actual[i]);
        if (isnan(was) || strays(work, column->tolerance, was, is)) {
            first = count++ == 0 ? i : first;
            last = i;
            const double share = fabs(is - was) / fmax(fabs(was), fabs(is));
            worst = count == 1 || share > worst_share ? i : worst;
            worst_share = fmax(worst_share, share);
        }
    }
    if (count == 0) {
        return true;
    }
    char more[256] = "";
    if (count > 1) {
        const int used = snprintf(more, sizeof more, "; %d layers differ, up to layer %d", count, last + 1);
        if (worst != first) {
            snprintf(more + used, sizeof more - (size_t)used, "; most in layer %d: %s", worst + 1,
                     tell_words(expected[worst], actual[worst]).text);
        }
    }
    return add(work,
               difference_of("layers", column->name, number_of_word(expected[first]),
                             number_of_word(actual[first]), first + 1),
               "%s layer %d: %s%s", count > 1 ? "from" : "in", first + 1,
               tell_words(expected[first], actual[first]).text, more);
}

static bool compare_layers(comparing *work) {
    const int had = whole_in(work->expected, "layer_count");
    const int has = whole_in(work->actual, "layer_count");
    const int shared = dv_min_int(had, has);
    const json_t *stored = json_object_get(work->expected, "layers");
    if (had < 0 || had > DV_MAX_SHOTS || !json_is_object(stored)) {
        return dv_fail(work->error, "\"layer_count\" or \"layers\" is missing or out of range");
    }
    bool done =
        had == has || add(work, difference_of("layer_count", "", had, has, shared + 1), "%d -> %d", had, has);
    for (size_t i = 0; done && dv_baseline_column_at(i); i++) {
        const dv_baseline_column *column = dv_baseline_column_at(i);
        const json_t *lines = json_object_get(stored, column->name);
        dv_layer_words expected = {0};
        dv_layer_words actual = {0};
        done = !lines ||
               ((dv_baseline_unpack(lines, had, &expected, work->error) ||
                 dv_fail_in(work->error, "layers.%s", column->name)) &&
                dv_baseline_unpack(json_object_get(json_object_get(work->actual, "layers"), column->name),
                                   has, &actual, work->error) &&
                compare_words(work, column, expected.words.items, actual.words.items, shared));
        dv_layer_words_free(&expected);
        dv_layer_words_free(&actual);
    }
    return done;
}

static phrase tell_finding(const json_t *finding) {
    phrase told;
    const int first = whole_in(finding, "first_layer");
    const int last = whole_in(finding, "last_layer");
    int used =
        snprintf(told.text, sizeof told.text, last > first ? "%.16s in layers %d to %d" : "%.16s in layer %d",
                 text_in(finding, "severity"), first, last);
    if (whole_in(finding, "count") > 1) {
        used += snprintf(told.text + used, sizeof told.text - (size_t)used, ", count %d",
                         whole_in(finding, "count"));
    }
    if (!isnan(number_in(finding, "value"))) {
        snprintf(told.text + used, sizeof told.text - (size_t)used, ", %s%s%.12s",
                 dv_format_number(number_in(finding, "value")).text, *text_in(finding, "unit") ? " " : "",
                 text_in(finding, "unit"));
    }
    return told;
}

typedef enum likeness { OTHER_KIND, SAME_KIND, SAME_START, SAME } likeness;

static likeness liken(const comparing *work, const json_t *was, const json_t *is) {
    if (strcmp(text_in(was, "kind"), text_in(is, "kind")) != 0) {
        return OTHER_KIND;
    }
    if (whole_in(was, "first_layer") != whole_in(is, "first_layer")) {
        return SAME_KIND;
    }
    const char *tolerance = "check.finding_percent";
    return strcmp(text_in(was, "severity"), text_in(is, "severity")) != 0 ||
                   whole_in(was, "last_layer") != whole_in(is, "last_layer") ||
                   strays(work, tolerance, number_in(was, "count"), number_in(is, "count")) ||
                   strays(work, tolerance, number_in(was, "value"), number_in(is, "value"))
               ? SAME_START
               : SAME;
}

static dv_difference finding_difference(const json_t *was, const json_t *is) {
    const json_t *either = is ? is : was;
    const int first_layer =
        dv_min_int(whole_in(either, "first_layer"), whole_in(was ? was : is, "first_layer"));
    return difference_of("findings", text_in(either, "kind"), number_in(was, "value"), number_in(is, "value"),
                         first_layer);
}

// Pairs off the most alike first. `paired` has a mark for each stored finding, and then for each new one.
static bool pair_findings(comparing *work, const json_t *stored, const json_t *found, bool *paired) {
    const size_t had = json_array_size(stored);
    bool done = true;
    for (likeness wanted = SAME; wanted > OTHER_KIND; wanted--) {
        for (size_t i = 0; i < had; i++) {
            const json_t *was = json_array_get(stored, i);
            for (size_t j = 0; done && !paired[i] && j < json_array_size(found); j++) {
                const json_t *is = json_array_get(found, j);
                if (!paired[had + j] && liken(work, was, is) == wanted) {
                    paired[i] = paired[had + j] = true;
                    done = wanted == SAME || add(work, finding_difference(was, is), "changed: %s -> %s",
                                                 tell_finding(was).text, tell_finding(is).text);
                }
            }
        }
    }
    return done;
}

static bool compare_findings(comparing *work) {
    const json_t *stored = json_object_get(work->expected, "findings");
    const json_t *found = json_object_get(work->actual, "findings");
    if (!json_is_array(stored)) {
        return dv_fail(work->error, "\"findings\" is missing");
    }
    const size_t had = json_array_size(stored);
    size_t has = 0;
    const dv_finding *findings = dv_result_findings(work->result, &has);
    bool *paired = dv_alloc(had + has + 1, sizeof *paired, work->error);
    bool done = paired && pair_findings(work, stored, found, paired);
    for (size_t i = 0; done && i < has; i++) {
        const json_t *is = json_array_get(found, i);
        done = paired[had + i] || add(work, finding_difference(NULL, is), "new: %s. %s",
                                      tell_finding(is).text, findings[i].message);
    }
    for (size_t i = 0; done && i < had; i++) {
        const json_t *was = json_array_get(stored, i);
        done = paired[i] || add(work, finding_difference(was, NULL), "gone: %s", tell_finding(was).text);
    }
    free(paired);
    return done;
}

static json_t *read_baseline(const char *path, dv_error *error) {
    char *text = dv_text_read(path, DV_MAX_TEXT_BYTES, error);
    if (!text) {
        return NULL;
    }
    json_error_t fault;
    json_t *baseline = json_loads(text, JSON_REJECT_DUPLICATES, &fault);
    free(text);
    const int version = whole_in(baseline, "version");
    if (version == DV_BASELINE_VERSION) {
        return baseline;
    }
    if (!baseline) {
        dv_error_set(error, "%s: line %d: %s", path, fault.line, fault.text);
    } else if (version > DV_BASELINE_VERSION) {
        dv_error_set(error, "%s: the baseline is of version %d, and this dryvat reads version %d: upgrade it",
                     path, version, DV_BASELINE_VERSION);
    } else {
        dv_error_set(error, "%s: it is not a baseline: it has no version", path);
    }
    json_decref(baseline);
    return NULL;
}

bool dv_baseline_compare(const dv_result *result, const char *path, dv_difference **differences,
                         size_t *count, dv_error *error) {
    json_t *expected = read_baseline(path, error);
    json_t *actual = expected ? dv_baseline_of(result, error) : NULL;
    comparing work = {.result = result, .expected = expected, .actual = actual, .error = error};
    const bool done =
        actual && ((compare_findings(&work) && compare_group(&work, "time_s", "check.time_percent") &&
                    compare_group(&work, "volume_ml", "check.volume_percent") &&
                    compare_group(&work, "figures", "check.finding_percent") && compare_layers(&work)) ||
                   dv_fail_in(error, "%s", path));
    json_decref(expected);
    json_decref(actual);
    if (!done) {
        free(work.differences.items);
    }
    *differences = done ? work.differences.items : NULL;
    *count = done ? work.differences.count : 0;
    return done;
}
