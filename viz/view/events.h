// Finding one's way among a result's events.
#pragma once

#include "draw/text.h"

// The index of the first event that starts after that time; the count if there is none.
size_t vz_first_event_after(const dv_result *result, double time_s);

// The next event of a kind that ends after that time, or else the last before it, or NULL.
const dv_event *vz_event_near(const dv_result *result, dv_event_kind kind, double time_s);

// A layer's exposures, which follow each other.
const dv_exposure *vz_layer_exposures(const dv_result *result, int layer, size_t *count);

// What the machine is doing, in a few words.
vz_words vz_activity(const dv_result *result, double time_s);

bool vz_setting_is(const dv_result *result, const char *key, const char *value);
double vz_setting(const dv_result *result, const char *key);
