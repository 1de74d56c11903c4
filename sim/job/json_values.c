#include "job/json_values.h"

#include "base/limits.h"
#include "base/text.h"

#include <string.h>

json_t *dv_json_read(dv_archive *archive, int entry, dv_error *error) {
    char *text = dv_archive_text(archive, entry, DV_MAX_JSON_BYTES, error);
    if (!text) {
        return NULL;
    }
    json_error_t cause;
    json_t *root = json_loads(text, JSON_DECODE_INT_AS_REAL, &cause);
    free(text);
    if (json_is_object(root)) {
        return root;
    }
    dv_error_set(error, "%s: line %d: the JSON is damaged: %s", dv_archive_name(archive, entry),
                 root ? 1 : cause.line, root ? "it is not an object" : cause.text);
    json_decref(root);
    return NULL;
}

bool dv_json_mentions(dv_archive *archive, int entry, const char *words) {
    dv_error ignored;
    char *text = dv_archive_text(archive, entry, DV_MAX_JSON_BYTES, &ignored);
    const bool found = !text || strstr(text, words);
    free(text);
    return found;
}

bool dv_json_to_number(const json_t *value, const char *key, double *number, dv_error *error) {
    const char *text = json_is_string(value) ? json_string_value(value) : "";
    const bool is_true = json_is_true(value) || dv_same_word(text, "true");
    if (is_true || json_is_false(value) || dv_same_word(text, "false")) {
        *number = is_true;
    } else if (json_is_number(value)) {
        *number = json_number_value(value);
    } else if (value && !json_is_null(value) && !dv_parse_number(text, number, error)) {
        return json_is_string(value) ? dv_fail_in(error, "%s", key)
                                     : dv_fail(error, "%s is not a number", key);
    }
    return true;
}

bool dv_json_number(const json_t *object, const char *key, double *number, dv_error *error) {
    return dv_json_to_number(json_object_get(object, key), key, number, error);
}
