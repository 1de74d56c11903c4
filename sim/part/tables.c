// The names and units of a result's columns.
#include "part/result.h"

static const char *const SEVERITIES[] = {"note", "warning", "error", NULL};
static const char *const Z_MODES[] = {"layerwise", "continuous", NULL};
static const char *const ACTORS[] = {"x", "y", "z", "vat", "galvo", "projector", "controller", NULL};
static const char *const EVENT_KINDS[] = {"move", "tilt", "sweep", "light", "wait", "track", "flyback", NULL};

#define NUMBER(member, unit) DV_COLUMN(ROW, member, #member, NUMBER, unit, NULL)
#define WHOLE(member) DV_COLUMN(ROW, member, #member, WHOLE, "", NULL)
#define TEXT(member) DV_COLUMN(ROW, member, #member, TEXT, "", NULL)
#define CHOICE(member, choices) DV_COLUMN(ROW, member, #member, CHOICE, "", choices)

// clang-format off
#define ROW dv_layer
static const dv_column LAYERS[] = {
    WHOLE(layer),
    NUMBER(z_mm, "mm"),
    NUMBER(start_s, "s"),
    NUMBER(duration_s, "s"),
    NUMBER(exposure_s, "s"),
    NUMBER(area_mm2, "mm2"),
    NUMBER(fill_distance_mm, "mm"),
    CHOICE(z_mode, Z_MODES),
    NUMBER(lift_mm, "mm"),
    NUMBER(cure_depth_um, "um"),
    NUMBER(thickness_mm, "mm"),
    NUMBER(cured_area_mm2, "mm2"),
    WHOLE(regions),
    NUMBER(lit_pixels, ""),
    NUMBER(gray_sum, ""),
    WHOLE(image),
    NUMBER(peak_suction_kpa, "kPa"),
    NUMBER(force_n, "N"),
    NUMBER(safe_rise_speed_mm_s, "mm/s"),
    NUMBER(starved_area_mm2, "mm2"),
    NUMBER(gap_um, "um"),
};
#undef ROW

#define ROW dv_finding
static const dv_column FINDINGS[] = {
    TEXT(kind), CHOICE(severity, SEVERITIES), WHOLE(first_layer), WHOLE(last_layer), NUMBER(x_mm, "mm"),
    NUMBER(y_mm, "mm"), NUMBER(value, ""), NUMBER(limit, ""), TEXT(unit), WHOLE(count), WHOLE(place_layer),
    TEXT(message), TEXT(fix),
    WHOLE(softened),
};
#undef ROW

#define ROW dv_figure
static const dv_column FIGURES[] = {TEXT(name), TEXT(label), NUMBER(value, ""), TEXT(unit)};
#undef ROW

#define ROW dv_event
static const dv_column EVENTS[] = {
    NUMBER(start_s, "s"), NUMBER(duration_s, "s"), CHOICE(actor, ACTORS), CHOICE(kind, EVENT_KINDS), WHOLE(layer),
    WHOLE(exposure), NUMBER(from, "mm, deg or share of full light"), NUMBER(to, "mm, deg or share of full light"),
    NUMBER(speed_mm_s, "mm/s"), NUMBER(accel_mm_s2, "mm/s2"),
};
#undef ROW

#define ROW dv_exposure
static const dv_column EXPOSURES[] = {
    WHOLE(layer),
    WHOLE(image),
    DV_COLUMN(ROW, window.column, "column", WHOLE, "pixel", NULL),
    DV_COLUMN(ROW, window.row, "row", WHOLE, "pixel", NULL),
    DV_COLUMN(ROW, window.columns, "columns", WHOLE, "pixel", NULL),
    DV_COLUMN(ROW, window.rows, "rows", WHOLE, "pixel", NULL),
    WHOLE(frames),
    WHOLE(step_columns),
    WHOLE(on_meniscus),
    NUMBER(start_s, "s"),
    NUMBER(duration_s, "s"),
    NUMBER(period_s, "s"),
    NUMBER(light, ""),
    NUMBER(z_mm, "mm"),
    NUMBER(offset_x_um, "um"),
    NUMBER(offset_y_um, "um"),
    NUMBER(drift_x_um, "um"),
    NUMBER(drift_y_um, "um"),
    NUMBER(tilt_deg, "deg"),
    NUMBER(focus_error_um, "um"),
};
#undef ROW
// clang-format on

const char *dv_severity_name(dv_severity severity) {
    return SEVERITIES[severity];
}

#define TABLE(name, columns, array)                                                                          \
    (dv_table) {                                                                                             \
        name, columns, DV_COUNT(columns), (array).items, (array).count, sizeof *(array).items                \
    }

dv_table dv_result_table(const dv_result *result, dv_table_id id) {
    switch (id) {
    case DV_TABLE_FINDINGS:
        return TABLE("findings", FINDINGS, result->remarks.findings);
    case DV_TABLE_FIGURES:
        return TABLE("figures", FIGURES, result->remarks.figures);
    case DV_TABLE_EVENTS:
        return TABLE("events", EVENTS, result->timeline.events);
    case DV_TABLE_EXPOSURES:
        return TABLE("exposures", EXPOSURES, result->timeline.exposures);
    default:
        return TABLE("layers", LAYERS, result->timeline.layers);
    }
}
