// The KEY = VALUE files that slicers put into their jobs.
#pragma once

#include "job/archive.h"

// Starts zeroed.
typedef struct dv_key_values {
    const char *file;
    dv_strings words; // key, value, key, value ...
} dv_key_values;

// An archive that lacks the file gives no values. Lines without '=' and comments are passed over.
bool dv_key_values_read(dv_key_values *values, dv_archive *archive, const char *file, dv_error *error);
bool dv_key_values_add(dv_key_values *values, const char *key, const char *value, dv_error *error);
void dv_key_values_free(dv_key_values *values);

// In any letter case. Empty where the key is missing.
const char *dv_key_values_text(const dv_key_values *values, const char *key);

// Leaves `*number` alone where the key is missing or empty. The error names the file and the key.
bool dv_key_values_number(const dv_key_values *values, const char *key, double *number, dv_error *error);
