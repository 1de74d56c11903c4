// A setup collects what the user says about printer, resin and process. Settings are what that comes to
// for one job: one value a key, each with its origin.
#pragma once

#include "dryvat/base.h"

typedef enum dv_key_type {
    DV_KEY_NUMBER,
    DV_KEY_WHOLE,
    DV_KEY_CHOICE,
    DV_KEY_CHOICES, // several, with commas between
    DV_KEY_TEXT,
    DV_KEY_PATH,
    DV_KEY_PATHS,  // "NUMBER: PATH | NUMBER: PATH ..."
    DV_KEY_PRESET, // a preset's name, or a path
} dv_key_type;

// A row of the parameter table.
typedef struct dv_key {
    const char *name; // SECTION.KEY
    dv_key_type type;
    const char *default_value; // empty where the key is unset by default
    double least, most;
    const char *choices; // with '|' between
    const char *help;
} dv_key;

DV_API int dv_key_count(void);
DV_API const dv_key *dv_key_at(int index);

// In any letter case. -1 for an unknown key, with the nearest one named in the error.
DV_API int dv_key_find(const char *name, dv_error *error);

typedef struct dv_preset {
    const char *kind; // "printer" or "resin"
    const char *name;
    const char *text; // INI; its first line is a comment that describes it
} dv_preset;

// NULL past the last, and for an unknown name.
DV_API const dv_preset *dv_preset_at(int index);
DV_API const dv_preset *dv_preset_find(const char *name);

typedef struct dv_setup dv_setup;

DV_API dv_setup *dv_setup_create(dv_error *error);
DV_API dv_setup *dv_setup_copy(const dv_setup *setup, dv_error *error);
DV_API void dv_setup_free(dv_setup *setup);

// As --set does: the value wins over every file's. "job.printer" and "job.resin" take a preset's name or a
// path. A value that ends in "(assumed)" is marked so.
DV_API bool dv_setup_set(dv_setup *setup, const char *key, const char *value, dv_error *error);

// The same, with an origin of the caller's own to show, such as "--vary".
DV_API bool dv_setup_set_from(dv_setup *setup, const char *key, const char *value, const char *origin,
                              dv_error *error);

DV_API bool dv_setup_read_scenario(dv_setup *setup, const char *path, dv_error *error);

// What the user has set, as a scenario. Paths in it are relative to the file.
DV_API bool dv_setup_write_scenario(const dv_setup *setup, const char *job_path, const char *path,
                                    dv_error *error);

typedef struct dv_setting {
    const char *key;
    const char *value; // empty where it is unset
    const char *origin;
    double number; // NAN unless the value is one
    bool assumed;  // nobody measured it
    bool used;     // it bears on this printer and process
} dv_setting;

typedef struct dv_settings dv_settings;

// `index` is that of the parameter table. The strings live as long as the settings.
DV_API dv_setting dv_settings_at(const dv_settings *settings, int index);

// An unknown key is unset.
DV_API dv_setting dv_settings_get(const dv_settings *settings, const char *key);

DV_API void dv_settings_free(dv_settings *settings);
