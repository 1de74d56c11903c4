#include "view/changes.h"

#include <string.h>

bool vz_changes_set(vz_changes *changes, const char *key, const char *value, dv_error *error) {
    const int id = dv_key_find(key, error);
    if (id < 0) {
        return false;
    }
    int at = 0;
    while (at < changes->count && changes->items[at].key != id) {
        at++;
    }
    if (at == VZ_MOST_CHANGES || strlen(value) >= sizeof changes->items[0].value) {
        return dv_fail(error, "%s: too many changes, or too long a value; use --set", key);
    }
    changes->count += at == changes->count;
    changes->items[at].key = id;
    snprintf(changes->items[at].value, sizeof changes->items[at].value, "%s", value);
    return true;
}

const char *vz_changes_get(const vz_changes *changes, const char *key) {
    for (int i = 0; i < changes->count; i++) {
        if (strcmp(dv_key_at(changes->items[i].key)->name, key) == 0) {
            return changes->items[i].value;
        }
    }
    return NULL;
}

dv_setup *vz_changes_apply(const vz_changes *changes, const dv_setup *setup, dv_error *error) {
    dv_setup *changed = dv_setup_copy(setup, error);
    for (int i = 0; changed && i < changes->count; i++) {
        const vz_change *change = &changes->items[i];
        if (!dv_setup_set_from(changed, dv_key_at(change->key)->name, change->value, "Explore", error)) {
            dv_setup_free(changed);
            changed = NULL;
        }
    }
    return changed;
}
