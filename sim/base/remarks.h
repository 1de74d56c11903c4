// The findings and figures that the stages of a run collect.
#pragma once

#include "base/memory.h"
#include "dryvat/finding.h"

// Starts zeroed.
typedef struct dv_remarks {
    DV_ARRAY(dv_finding) findings;
    DV_ARRAY(dv_figure) figures;
} dv_remarks;

// With a count of 1, and no place, value or limit.
dv_finding dv_finding_make(const char *kind, dv_severity severity, int first_layer, int last_layer);

void dv_finding_measure(dv_finding *finding, double value, double limit, const char *unit);

// These add to the message and to the fix.
void dv_finding_say(dv_finding *finding, const char *format, ...) DV_PRINTF(2, 3);
void dv_finding_advise(dv_finding *finding, const char *format, ...) DV_PRINTF(2, 3);

bool dv_remarks_add(dv_remarks *remarks, const dv_finding *finding, dv_error *error);

// A note on how the job was read or planned, for layers 1 to `layers`.
bool dv_remarks_note(dv_remarks *remarks, const char *kind, int layers, dv_error *error, const char *format,
                     ...) DV_PRINTF(5, 6);

bool dv_remarks_figure(dv_remarks *remarks, const char *name, const char *label, double value,
                       const char *unit, dv_error *error);

bool dv_remarks_append(dv_remarks *remarks, const dv_remarks *more, dv_error *error);
void dv_remarks_free(dv_remarks *remarks);

// To three significant digits, so that a fix still holds as it is printed.
double dv_round_up(double value);
double dv_round_down(double value);
