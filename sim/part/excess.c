#include "part/excess.h"

#include <math.h>

static const double ALIKE_SHARE = 1e-5;

void dv_excess_note(dv_excess *excess, double value, int layer, size_t index) {
    if (value > excess->most * (1 + ALIKE_SHARE)) {
        excess->most = value;
        excess->most_at = index;
    }
    if (value > excess->limit * (1 + ALIKE_SHARE)) {
        excess->last_layer = dv_max_int(layer, 1);
        excess->first_layer = excess->count++ ? excess->first_layer : excess->last_layer;
    }
}

dv_finding dv_excess_finding(const dv_excess *excess, const char *kind, dv_severity severity,
                             const char *unit) {
    dv_finding finding = dv_finding_make(kind, severity, excess->first_layer, excess->last_layer);
    finding.count = excess->count;
    dv_finding_measure(&finding, round(excess->most * 1e4) / 1e4, dv_tidy(excess->limit), unit);
    return finding;
}

// All that an exposure's frames cover.
static dv_window reach_of(const dv_exposure *exposure) {
    dv_window last = exposure->window;
    last.column += (exposure->frames - 1) * exposure->step_columns;
    return dv_window_around(exposure->window, last);
}

void dv_finding_place_at(dv_finding *finding, const dv_result *result, const dv_exposure *exposure) {
    const dv_window reach = reach_of(exposure);
    const dv_window lit = dv_window_overlap(reach, result->stack->shapes[exposure->image].bounds);
    const dv_window place = lit.columns > 0 ? lit : reach;
    finding->place_layer = exposure->layer;
    finding->x_mm = dv_grid_x_mm(&result->stack->grid, place.column + place.columns / 2.0);
    finding->y_mm = dv_grid_y_mm(&result->stack->grid, place.row + place.rows / 2.0);
}
