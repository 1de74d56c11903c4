// The effective settings of one run.
#pragma once

#include "base/remarks.h"
#include "setup/setup.h"

#define DV_FIELD_OF_NUMBER double     // NAN where it is unset or "auto"
#define DV_FIELD_OF_WHOLE int         // 0 where it is unset
#define DV_FIELD_OF_CHOICE int        // its index
#define DV_FIELD_OF_CHOICES int       // a bit for each index
#define DV_FIELD_OF_TEXT const char * // empty where it is unset
#define DV_FIELD_OF_PATH const char *
#define DV_FIELD_OF_PATHS const char *
#define DV_FIELD_OF_PRESET const char *

struct dv_settings {
#define KEY(section, name, type, ...) DV_FIELD_OF_##type section##_##name;
#include "setup/keys/all.def"
    dv_assignment of[DV_KEY_COUNT];
    double own_exposure_s, own_light_level; // before --set and --vary; the exposure is NAN if none is stated
};

// `stored` holds a job's own values, or is NULL. Its machine values count only if no printer is named.
dv_settings *dv_settings_resolve(const dv_setup *setup, const dv_setup *stored, dv_error *error);
dv_settings *dv_settings_copy(const dv_settings *settings, dv_error *error);

// Replaces a value, with no check of its range. The rank stays.
bool dv_settings_derive(dv_settings *settings, dv_key_id key, double value, const char *origin, bool assumed,
                        dv_error *error);

// Replaces a value with one that a trace recorded.
bool dv_settings_restore(dv_settings *settings, dv_key_id key, const char *value, const char *origin,
                         bool assumed, dv_error *error);

static inline double dv_projector_pixel_y_um(const dv_settings *settings) {
    return settings->projector_pixel_y_um > 0 ? settings->projector_pixel_y_um : settings->projector_pixel_um;
}

// A top-down printer has no window, and so no film.
static inline bool dv_settings_solve_flow(const dv_settings *settings) {
    return settings->vat_flow_model && settings->printer_orientation == DV_BOTTOM_UP;
}

// By a scenario, --set or --vary.
static inline bool dv_is_set_by_user(const dv_settings *settings, dv_key_id key) {
    return settings->of[key].rank >= DV_RANK_SCENARIO;
}

// Says in a finding which of these keys are assumed. If any is, an error becomes a warning, unless it misses
// its limit by a factor of more than two.
void dv_finding_rests_on(dv_finding *finding, const dv_settings *settings, const dv_key_id *keys,
                         size_t count, double miss_factor);
