// A baseline as JSON. A replay is turned into the same form, rounding and all, and the two are compared.
#pragma once

#include "base/memory.h"
#include "dryvat/baseline.h"

#include <jansson.h>

enum { DV_BASELINE_VERSION = 1 };

typedef struct dv_baseline_column {
    const char *name;      // in the table of layers
    const char *tolerance; // the key
} dv_baseline_column;

// NULL past the last.
const dv_baseline_column *dv_baseline_column_at(size_t index);

json_t *dv_baseline_of(const dv_result *result, dv_error *error);

// A column is a list of lines, "FIRST-LAST: VALUE ...". One value stands for all those layers, and "-" for
// none. `words` takes one for each layer; they point into `lines`.
typedef struct dv_layer_words {
    DV_ARRAY(const char *) words;
    dv_strings lines;
} dv_layer_words;
bool dv_baseline_unpack(const json_t *column, int layers, dv_layer_words *unpacked, dv_error *error);
void dv_layer_words_free(dv_layer_words *unpacked);
