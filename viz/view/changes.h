// Settings that were changed in the viewer.
#pragma once

#include "dryvat/setup.h"

typedef struct vz_change {
    int key; // in the parameter table
    char value[256];
} vz_change;

enum { VZ_MOST_CHANGES = 32 };

typedef struct vz_changes {
    int count;
    vz_change items[VZ_MOST_CHANGES];
} vz_changes;

bool vz_changes_set(vz_changes *changes, const char *key, const char *value, dv_error *error);

// NULL if the key is unchanged.
const char *vz_changes_get(const vz_changes *changes, const char *key);

// A copy of the setup, with the changes made.
dv_setup *vz_changes_apply(const vz_changes *changes, const dv_setup *setup, dv_error *error);
