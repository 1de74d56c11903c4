#include "setup/keys.h"

#include "base/file.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

static const struct {
    dv_key key;
    int traits;
} TABLE[] = {
#define KEY(section, name, type, preset, least, most, choices, traits, help)                                 \
    {{#section "." #name, DV_KEY_##type, preset, least, most, choices, help}, traits},
#include "setup/keys/all.def"
};

int dv_key_count(void) {
    return DV_KEY_COUNT;
}

const dv_key *dv_key_at(int index) {
    return index >= 0 && index < DV_KEY_COUNT ? &TABLE[index].key : NULL;
}

int dv_key_traits(dv_key_id key) {
    return TABLE[key].traits;
}

bool dv_key_is_in(dv_key_id key, const char *section) {
    const char *name = TABLE[key].key.name;
    return strncmp(name, section, strlen(section)) == 0 && name[strlen(section)] == '.';
}

bool dv_key_is_machine(dv_key_id key) {
    return dv_key_is_in(key, "printer") || dv_key_is_in(key, "projector") || dv_key_is_in(key, "stage") ||
           dv_key_is_in(key, "galvo") || dv_key_is_in(key, "vat");
}

// The section counts for less than the key, and a key that only lacks its unit is near.
static int remoteness(const char *typed, const char *known) {
    const char *typed_key = strchr(typed, '.') ? strchr(typed, '.') + 1 : typed;
    const char *known_key = strchr(known, '.') + 1;
    const int edits = dv_edit_distance(typed_key, known_key);
    const bool is_start = strlen(typed_key) > 1 && strncmp(typed_key, known_key, strlen(typed_key)) == 0;
    return 4 * (is_start ? dv_min_int(edits, 1) : edits) + dv_edit_distance(typed, known);
}

int dv_key_find(const char *name, dv_error *error) {
    for (int i = 0; i < DV_KEY_COUNT; i++) {
        if (dv_same_word(name, TABLE[i].key.name)) {
            return i;
        }
    }
    const char *nearest = TABLE[0].key.name;
    for (int i = 1; i < DV_KEY_COUNT; i++) {
        nearest =
            remoteness(name, TABLE[i].key.name) < remoteness(name, nearest) ? TABLE[i].key.name : nearest;
    }
    dv_error_set(error, "unknown key \"%.80s\"; the nearest is %s", name, nearest);
    return -1;
}

static char *parse_number(dv_key_id id, const char *value, double *number, dv_error *error) {
    const dv_key *key = &TABLE[id].key;
    if ((TABLE[id].traits & DV_AUTO) && dv_same_word(value, "auto")) {
        return dv_string_copy("auto", error);
    }
    if (!dv_parse_number(value, number, error)) {
        return NULL;
    }
    if (*number < key->least || *number > key->most) {
        dv_error_set(error, "%s is out of range: it must be from %g to %g", value, key->least, key->most);
        return NULL;
    }
    if (key->type == DV_KEY_WHOLE && *number != floor(*number)) {
        dv_error_set(error, "%s is not a whole number", value);
        return NULL;
    }
    return dv_string_copy(dv_format_number(*number).text, error);
}

static const char *plain_switch(const char *word) {
    static const char *const words[] = {"false", "true", "no", "yes", "0", "1"};
    for (size_t i = 0; i < DV_COUNT(words); i++) {
        if (dv_same_word(word, words[i])) {
            return i % 2 ? "on" : "off";
        }
    }
    return word;
}

// Adds the choice's own spelling to `plain`, and returns its index or -1.
static int add_choice(const dv_key *key, const char *word, dv_bytes *plain, dv_error *error) {
    int index = 0;
    for (const char *at = key->choices; *at; index++) {
        char choice[32];
        const size_t length = strcspn(at, "|");
        snprintf(choice, sizeof choice, "%.*s", (int)length, at);
        if (dv_same_word(plain_switch(word), choice)) {
            const bool added = (plain->count == 0 || dv_append(plain, ", ", 2, error)) &&
                               dv_append(plain, choice, length, error);
            return added ? index : -1;
        }
        at += length + (at[length] != '\0');
    }
    dv_error_set(error, "\"%.60s\" is none of %s", word, key->choices);
    return -1;
}

// Ends the text, or frees it.
static char *finish_text(dv_bytes *text, bool done, dv_error *error) {
    if (done && dv_push(text, error, 0)) {
        return (char *)text->items;
    }
    free(text->items);
    return NULL;
}

static char *parse_choices(const dv_key *key, const char *value, double *number, dv_error *error) {
    dv_bytes plain = {0};
    int index = 0;
    int bits = 0;
    for (const char *at = value; *at && index >= 0;) {
        char word[64];
        const size_t length = strcspn(at, key->type == DV_KEY_CHOICES ? ",;| \t" : "");
        snprintf(word, sizeof word, "%.*s", (int)length, at);
        if (length > 0 && (index = add_choice(key, word, &plain, error)) >= 0) {
            bits |= 1 << index;
        }
        at += length + (at[length] != '\0');
    }
    *number = key->type == DV_KEY_CHOICES ? bits : index;
    return finish_text(&plain, index >= 0 && (bits != 0 || dv_fail(error, "the list is empty")), error);
}

bool dv_next_pair(char **rest, double *number, char **text, dv_error *error) {
    char *pair = *rest;
    *text = NULL;
    if (*pair == '\0') {
        return true;
    }
    char *end = pair + strcspn(pair, "|");
    *rest = end + (*end != '\0');
    *end = '\0';
    char *colon = strchr(pair, ':');
    if (!colon) {
        return dv_fail(error, "\"%.60s\" is not of the form NUMBER: VALUE", dv_text_trim(pair));
    }
    *colon = '\0';
    *text = dv_text_trim(colon + 1);
    return dv_parse_number(pair, number, error);
}

static char *map_path_list(const char *value, dv_path_mapper *map, const char *file, dv_error *error) {
    char *copy = dv_string_copy(value, error);
    char *rest = copy;
    dv_bytes list = {0};
    double number = 0;
    char *path = NULL;
    bool done = copy != NULL;
    while (done && (done = dv_next_pair(&rest, &number, &path, error)) && path) {
        char *mapped = map(file, path, error);
        char *pair = mapped ? dv_string_format(error, "%s%s: %s", list.count ? " | " : "",
                                               dv_format_number(number).text, mapped)
                            : NULL;
        done = pair && dv_append(&list, pair, strlen(pair), error);
        free(mapped);
        free(pair);
    }
    free(copy);
    return finish_text(&list, done, error);
}

char *dv_key_map_paths(dv_key_id key, const char *value, dv_path_mapper *map, const char *file,
                       dv_error *error) {
    const dv_key_type type = TABLE[key].key.type;
    const dv_preset *preset = type == DV_KEY_PRESET ? dv_preset_find(value) : NULL;
    if (type == DV_KEY_PATHS) {
        return map_path_list(value, map, file, error);
    }
    if (*value && (type == DV_KEY_PATH || (type == DV_KEY_PRESET && !preset))) {
        return map(file, value, error);
    }
    return dv_string_copy(preset ? preset->name : value, error);
}

char *dv_key_parse(dv_key_id key, const char *value, const char *file, double *number, dv_error *error) {
    const dv_key *row = &TABLE[key].key;
    *number = NAN;
    if (*value == '\0') {
        return !*row->default_value || dv_fail(error, "the value is missing") ? dv_string_copy("", error)
                                                                              : NULL;
    }
    if (row->type == DV_KEY_NUMBER || row->type == DV_KEY_WHOLE) {
        return parse_number(key, value, number, error);
    }
    if (row->type == DV_KEY_CHOICE || row->type == DV_KEY_CHOICES) {
        return parse_choices(row, value, number, error);
    }
    return dv_key_map_paths(key, value, dv_path_beside, file, error);
}
