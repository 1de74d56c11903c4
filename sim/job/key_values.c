#include "job/key_values.h"

#include "base/limits.h"
#include "base/text.h"

#include <string.h>

bool dv_key_values_add(dv_key_values *values, const char *key, const char *value, dv_error *error) {
    return dv_strings_add(&values->words, error, "%s", key) &&
           dv_strings_add(&values->words, error, "%s", value);
}

bool dv_key_values_read(dv_key_values *values, dv_archive *archive, const char *file, dv_error *error) {
    values->file = file;
    const int entry = dv_archive_find(archive, file);
    char *text = entry >= 0 ? dv_archive_text(archive, entry, DV_MAX_SETTINGS_BYTES, error) : NULL;
    bool done = entry < 0 || text;
    char *rest = text;
    for (char *line = NULL; done && text && (line = dv_text_next_line(&rest));) {
        line = dv_text_trim(line);
        char *equals = strchr(line, '=');
        if (equals && !strchr("#;", *line)) {
            *equals = '\0';
            done = dv_key_values_add(values, dv_text_trim(line), dv_text_trim(equals + 1), error);
        }
    }
    free(text);
    return done;
}

void dv_key_values_free(dv_key_values *values) {
    dv_strings_free(&values->words);
}

const char *dv_key_values_text(const dv_key_values *values, const char *key) {
    for (size_t i = 0; i + 1 < values->words.count; i += 2) {
        if (dv_same_word(values->words.items[i], key)) {
            return values->words.items[i + 1];
        }
    }
    return "";
}

bool dv_key_values_number(const dv_key_values *values, const char *key, double *number, dv_error *error) {
    const char *text = dv_key_values_text(values, key);
    return *text == '\0' || dv_parse_number(text, number, error) ||
           dv_fail_in(error, "%s: %s", values->file, key);
}
