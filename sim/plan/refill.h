// What was measured of a printer's refill: its maximum fillable distance (MFD) and its lift table.
#pragma once

#include "layer/grid.h"
#include "models/refill.h"
#include "setup/settings.h"

// A resin that states none is taken to be the one that the MFD was measured with.
double dv_settings_viscosity_pa_s(const dv_settings *settings);

double dv_settings_mfd_mm(const dv_settings *settings, double rise_speed_mm_s);

// A limit holds its own value, even after a file has rounded sizes and speeds.
static inline bool dv_is_within(double value, double limit) {
    return value <= limit * (1 + 1e-5);
}

// Pixels make a part up to one pixel wider than it was drawn. So the MFD and the lift table are held against
// the least fill distance that could have given the measured one.
double dv_least_fill_mm(const dv_grid *grid, double fill_distance_mm);

enum { DV_MOST_LIFT_ROWS = 64 };

typedef struct dv_lift_row {
    double fill_distance_mm, lift_mm;
} dv_lift_row;

typedef struct dv_lift_table {
    int count; // 0 for a printer that has none
    dv_lift_row rows[DV_MOST_LIFT_ROWS];
    double no_lift_mm; // fill distances up to this print continuously, so they need no lift
} dv_lift_table;

// The error names the key and where its value came from.
bool dv_lift_table_read(dv_lift_table *table, const dv_settings *settings, dv_error *error);

// The first row that reaches a fill distance, or else the last. The table must have one.
dv_lift_row dv_lift_table_row(const dv_lift_table *table, double fill_distance_mm);
