// All that a run leaves: what the trace stores, and what is derived from it.
#pragma once

#include "base/memo.h"
#include "dryvat/result.h"
#include "part/fillets.h"
#include "part/lighting.h"

struct dv_result {
    dv_summary summary;
    dv_settings *settings;
    dv_optics optics;
    dv_stack *stack;
    dv_timeline timeline;
    dv_remarks remarks;
    dv_lighting lighting;           // derived
    dv_fillets *fillets;            // derived
    struct dv_smoothing *smoothing; // the plan's; NULL in a trace and in a replay
};

// Plans the job and runs the engine on it, into a zeroed result.
bool dv_result_run(dv_result *result, dv_job *job, const dv_setup *setup, const dv_workers *workers,
                   dv_error *error);

// Derives the lighting, the fillets and the timeline's index.
bool dv_result_derive(dv_result *result, dv_error *error);

// Sorts and counts the findings.
void dv_result_tally(dv_result *result);

// Fills in what each layer's image and exposures say, and the designed volume.
void dv_result_survey_layers(dv_result *result);

// Cures the part: its volume, each layer's cured area, and the findings that need the dose. The memo serves
// one job.
bool dv_result_cure(dv_result *result, dv_memo *memo, const dv_workers *workers, dv_error *error);

// A check adds findings, figures or per-layer values. The file check_NAME.c defines dv_check_NAME, and that
// registers it. Checks run after the part is cured, in the order of their names.
typedef bool dv_check(dv_result *result, const dv_workers *workers, dv_error *error);

#define ENTRY(name) dv_check dv_check_##name;
#include "checks.inc"
#undef ENTRY

// A row of a table's description.
#define DV_COLUMN(row_type, member, name, type, unit, choices)                                               \
    { name, unit, DV_COLUMN_##type, offsetof(row_type, member), sizeof(((row_type *)0)->member), choices }
