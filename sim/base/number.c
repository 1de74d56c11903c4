// Numbers as text, independent of the host program's locale.
#include "dryvat/base.h"

#include <ctype.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct plain_locale {
    locale_t plain, previous;
} plain_locale;

static plain_locale enter_plain_locale(void) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return (plain_locale){plain, uselocale(plain)};
}

static void leave_plain_locale(plain_locale locale) {
    uselocale(locale.previous);
    if (locale.plain) {
        freelocale(locale.plain);
    }
}

static bool could_group_thousands(const char *text, const char *comma) {
    const char *digits = text + (*text == '-' || *text == '+');
    return *digits != '0' && comma > digits && comma - digits <= 3 && strlen(comma + 1) == 3 &&
           strspn(comma + 1, "0123456789") == 3;
}

// With both marks, as in 1,100.5 and 1.100,5, the first groups thousands. Returns whether it was dropped.
static bool drop_grouping(char *text) {
    char *first = strpbrk(text, ".,");
    const char *last = first;
    while (last && *last == *first && strspn(last + 1, "0123456789") == 3) {
        last += 4;
    }
    if (!first || last == first || *last != (*first == ',' ? '.' : ',')) {
        return false;
    }
    const char mark = *first;
    for (const char *in = first; (*first = *in); in++) {
        first += in >= last || *in != mark;
    }
    return true;
}

bool dv_parse_number(const char *text, double *value, dv_error *error) {
    while (isspace((unsigned char)*text)) {
        text++;
    }
    char plain[64];
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1])) {
        length--;
    }
    if (length == 0 || length >= sizeof plain || strspn(text, "0123456789+-.,eE") < length) {
        return dv_fail(error, "\"%.60s\" is not a number", text);
    }
    memcpy(plain, text, length);
    plain[length] = '\0';
    const bool was_grouped = drop_grouping(plain);
    char *comma = strchr(plain, ',');
    if (comma) {
        if (!was_grouped && could_group_thousands(plain, comma)) {
            return dv_fail(error, "\"%s\" is ambiguous: write it with a decimal point, or without the comma",
                           plain);
        }
        *comma = '.';
    }
    char *end = NULL;
    const plain_locale locale = enter_plain_locale();
    const double parsed = strtod(plain, &end);
    leave_plain_locale(locale);
    if (*end != '\0' || !isfinite(parsed)) {
        return dv_fail(error, "\"%.60s\" is not a number", text);
    }
    *value = parsed;
    return true;
}

dv_number_text dv_format_number(double value) {
    dv_number_text number;
    const plain_locale locale = enter_plain_locale();
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(number.text, sizeof number.text, "%.*g", digits, value);
        if (strtod(number.text, NULL) == value) {
            break;
        }
    }
    leave_plain_locale(locale);
    return number;
}

double dv_tidy(double value) {
    if (!(fabs(value) > 1e-10 && fabs(value) < 1e11)) {
        return value;
    }
    const double scale = pow(10, 11 - floor(log10(fabs(value))));
    return round(value * scale) / scale;
}

dv_number_text dv_format_duration(double duration_s) {
    dv_number_text duration;
    const double whole_s = round(duration_s);
    if (!(duration_s >= 100)) {
        snprintf(duration.text, sizeof duration.text, "%.2f s", duration_s);
    } else if (whole_s < 3600) {
        snprintf(duration.text, sizeof duration.text, "%.0f min %02.0f s", floor(whole_s / 60),
                 fmod(whole_s, 60));
    } else {
        snprintf(duration.text, sizeof duration.text, "%.0f h %02.0f min %02.0f s", floor(whole_s / 3600),
                 fmod(floor(whole_s / 60), 60), fmod(whole_s, 60));
    }
    return duration;
}
