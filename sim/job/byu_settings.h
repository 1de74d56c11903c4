// How a BYU job's settings inherit: from a layer or an exposure, through named settings, to the defaults.
#pragma once

#include "job/json_values.h"

typedef enum dv_byu_kind { DV_BYU_POSITION, DV_BYU_IMAGE, DV_BYU_LAYER } dv_byu_kind;

typedef struct dv_byu_file {
    json_t *root;
    const json_t *group_variables; // of the layer group being read, or NULL
    const json_t *engine[2];       // the light engine and the wavelength first seen
    dv_strings unmodelled;         // the features met so far that dryvat cannot simulate
} dv_byu_file;

// Objects in which a key is looked up, the most specific first. Starts zeroed.
typedef struct dv_byu_scope {
    const json_t *objects[16];
    size_t count;
} dv_byu_scope;

// Adds an object, which may be NULL, and the named settings that it uses.
bool dv_byu_inherit(dv_byu_file *file, dv_byu_scope *scope, json_t *object, dv_byu_kind kind,
                    dv_error *error);

// An item of "Named position settings", "Named image settings" or "Named layer groups".
json_t *dv_byu_named(dv_byu_file *file, dv_byu_kind kind, const json_t *name, dv_error *error);

// With ${variables} replaced. NULL where there is none.
const json_t *dv_byu_value(const dv_byu_file *file, const dv_byu_scope *scope, const char *key);

// A `*number` of NAN makes the value a must.
bool dv_byu_number(const dv_byu_file *file, const dv_byu_scope *scope, const char *key, double *number,
                   dv_error *error);

// Notes a feature as unmodelled, unless its value switches it off.
bool dv_byu_check_feature(dv_byu_file *file, const char *key, json_t *value, dv_error *error);

// Notes a second light engine or wavelength as unmodelled.
bool dv_byu_check_engine(dv_byu_file *file, const dv_byu_scope *scope, dv_error *error);

// Fails with a list of the unmodelled features, if there are any.
bool dv_byu_refuse_unmodelled(const dv_byu_file *file, dv_error *error);
