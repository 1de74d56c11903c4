// What work can be kept: from run to run, and from one process to another.
#pragma once

#include "dryvat/job.h"

#include <stdint.h>

// The earliest stage that a change of a key makes a job repeat.
typedef enum dv_reach {
    DV_REACH_LAYERS, // slicing or resampling
    DV_REACH_CURE,
    DV_REACH_MOTION, // the cured part is kept, unless the exposures change
} dv_reach;

DV_API dv_reach dv_key_reach(int index);

// These stir something into a hash that is the same on every machine. Files count by their content, and not
// by their names. The hash tells mistakes apart; it does not withstand forgery.
DV_API void dv_fingerprint_text(const char *text, uint64_t *hash);
DV_API bool dv_fingerprint_job(const dv_job *job, uint64_t *hash, dv_error *error);
DV_API bool dv_fingerprint_settings(const dv_settings *settings, uint64_t *hash, dv_error *error);
