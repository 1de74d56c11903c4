#include "job/byu_settings.h"

#include <math.h>
#include <string.h>

enum { MOST_KEYS = 64, MOST_FEATURES = 12, DEEPEST_VARIABLE = 8 };

// The keys stand between bars. Those of a squeeze do nothing unless another key enables it.
static const struct {
    const char *collection, *reference, *keys;
} KINDS[] = {
    [DV_BYU_POSITION] = {"Named position settings", "Using named position settings",
                         "|Layer thickness (um)|Distance up (mm)|Initial wait (ms)|BP up speed (mm/sec)|"
                         "BP up acceleration (mm/sec^2)|Up wait (ms)|BP down speed (mm/sec)|"
                         "BP down acceleration (mm/sec^2)|Final wait (ms)|Squeeze count|Squeeze force (N)|"
                         "Squeeze wait (ms)|Using named position settings|Comment|"},
    [DV_BYU_IMAGE] = {"Named image settings", "Using named image settings",
                      "|Image file|Layer exposure time (ms)|Light engine power setting|"
                      "Relative focus position (um)|Wait before exposure (ms)|Wait after exposure (ms)|"
                      "Light engine|Light engine wavelength (nm)|Using named image settings|Comment|"},
    [DV_BYU_LAYER] = {"Named layer groups", NULL,
                      "|Number of duplications|Position settings|Image settings|Image settings list|"
                      "Using named default image settings|Using named layer group|Variables|Comment|"}};

static bool is_known(const char *key, dv_byu_kind kind) {
    char barred[80];
    snprintf(barred, sizeof barred, "|%s|", key);
    return strstr(KINDS[kind].keys, barred) != NULL;
}

// What is not just one variable's name stays as it is.
static const json_t *substitute(const dv_byu_file *file, const json_t *value) {
    for (int depth = 0; depth < DEEPEST_VARIABLE && json_is_string(value); depth++) {
        const char *text = json_string_value(value);
        const size_t length = json_string_length(value);
        if (strncmp(text, "${", 2) != 0 || text[length - 1] != '}') {
            break;
        }
        char name[128];
        snprintf(name, sizeof name, "%.*s", (int)length - 3, text + 2);
        const json_t *found = json_object_get(file->group_variables, name);
        found = found ? found : json_object_get(json_object_get(file->root, "Variables"), name);
        if (!found) {
            break;
        }
        value = found;
    }
    return value;
}

static bool note_unmodelled(dv_byu_file *file, const char *feature, dv_error *error) {
    for (size_t i = 0; i < file->unmodelled.count; i++) {
        if (strcmp(file->unmodelled.items[i], feature) == 0) {
            return true;
        }
    }
    return file->unmodelled.count == MOST_FEATURES || dv_strings_add(&file->unmodelled, error, "%s", feature);
}

// A technique is an object with a switch named "Enable ...".
static bool is_off(const dv_byu_file *file, json_t *value) {
    const char *key = NULL;
    json_t *member = NULL;
    const json_t *decides = value;
    json_object_foreach(value, key, member) {
        decides = strncmp(key, "Enable", 6) == 0 ? member : decides;
    }
    decides = substitute(file, decides);
    return !decides || json_is_null(decides) || json_is_false(decides) ||
           (json_is_number(decides) && json_number_value(decides) == 0) ||
           (json_is_array(decides) && json_array_size(decides) == 0);
}

bool dv_byu_check_feature(dv_byu_file *file, const char *key, json_t *value, dv_error *error) {
    if (strncmp(key, "Special ", 8) != 0 || !json_is_object(value) || json_object_size(value) > MOST_KEYS) {
        return is_off(file, value) || note_unmodelled(file, key, error);
    }
    json_t *technique = NULL;
    json_object_foreach(value, key, technique) {
        if (!is_off(file, technique) && !note_unmodelled(file, key, error)) {
            return false;
        }
    }
    return true;
}

json_t *dv_byu_named(dv_byu_file *file, dv_byu_kind kind, const json_t *name, dv_error *error) {
    const char *text = json_string_value(substitute(file, name));
    json_t *found = text ? json_object_get(json_object_get(file->root, KINDS[kind].collection), text) : NULL;
    if (!found) {
        dv_error_set(error, "\"%.80s\" is not among the %s", text ? text : "", KINDS[kind].collection);
    }
    return found;
}

bool dv_byu_inherit(dv_byu_file *file, dv_byu_scope *scope, json_t *object, dv_byu_kind kind,
                    dv_error *error) {
    while (object) {
        if (!json_is_object(object) || json_object_size(object) > MOST_KEYS) {
            return dv_fail(error, "settings must be a JSON object of at most %d keys", MOST_KEYS);
        }
        if (scope->count == DV_COUNT(scope->objects)) {
            return dv_fail(error, "the %s use each other in a circle", KINDS[kind].collection);
        }
        scope->objects[scope->count++] = object;
        const char *key = NULL;
        json_t *value = NULL;
        json_object_foreach(object, key, value) {
            if (!is_known(key, kind) && !dv_byu_check_feature(file, key, value, error)) {
                return false;
            }
        }
        const json_t *parent = KINDS[kind].reference ? json_object_get(object, KINDS[kind].reference) : NULL;
        object = parent ? dv_byu_named(file, kind, parent, error) : NULL;
        if (parent && !object) {
            return false;
        }
    }
    return true;
}

const json_t *dv_byu_value(const dv_byu_file *file, const dv_byu_scope *scope, const char *key) {
    const json_t *value = NULL;
    for (size_t i = 0; !value && i < scope->count; i++) {
        value = json_object_get(scope->objects[i], key);
    }
    return substitute(file, value);
}

bool dv_byu_number(const dv_byu_file *file, const dv_byu_scope *scope, const char *key, double *number,
                   dv_error *error) {
    const json_t *value = dv_byu_value(file, scope, key);
    if (json_is_string(value) && strstr(json_string_value(value), "${")) {
        return dv_fail(error, "%s: \"%.80s\" names no variable, and dryvat does not work out expressions",
                       key, json_string_value(value));
    }
    return dv_json_to_number(value, key, number, error) &&
           (!isnan(*number) || dv_fail(error, "%s is missing", key));
}

bool dv_byu_check_engine(dv_byu_file *file, const dv_byu_scope *scope, dv_error *error) {
    static const char *const keys[] = {"Light engine", "Light engine wavelength (nm)"};
    static const char *const features[] = {"a second Light engine", "a second wavelength"};
    for (size_t i = 0; i < DV_COUNT(keys); i++) {
        const json_t *value = dv_byu_value(file, scope, keys[i]);
        file->engine[i] = file->engine[i] ? file->engine[i] : value;
        if (value && !json_equal(value, file->engine[i]) && !note_unmodelled(file, features[i], error)) {
            return false;
        }
    }
    return true;
}

bool dv_byu_refuse_unmodelled(const dv_byu_file *file, dv_error *error) {
    if (file->unmodelled.count == 0) {
        return true;
    }
    dv_error_set(error, "it uses what dryvat does not simulate: ");
    for (size_t i = 0; i < file->unmodelled.count; i++) {
        dv_error_set(error, "%s%s%.48s", error->message, i ? ", " : "", file->unmodelled.items[i]);
    }
    return dv_fail(error, "%s. Switch these off in a copy, to simulate the rest", error->message);
}
