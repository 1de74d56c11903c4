// The JSON files that slicers put into their jobs.
#pragma once

#include "job/archive.h"

#include <jansson.h>

// An object, to be released with json_decref. The error names the entry and the line.
json_t *dv_json_read(dv_archive *archive, int entry, dv_error *error);

// Whether the entry's text holds these words. One that cannot be unpacked is taken to, so that its reader can
// say what is wrong with it.
bool dv_json_mentions(dv_archive *archive, int entry, const char *words);

// Takes a number, also in quotes, and true and false as 1 and 0. Leaves `*number` alone where there is no
// value. The error names the key.
bool dv_json_to_number(const json_t *value, const char *key, double *number, dv_error *error);
bool dv_json_number(const json_t *object, const char *key, double *number, dv_error *error);
