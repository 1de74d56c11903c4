#include "trace/layout.h"

#define NUMBER(member, name, unit) DV_COLUMN(ROW, member, name, NUMBER, unit, NULL)
#define WHOLE(member, name) DV_COLUMN(ROW, member, name, WHOLE, "", NULL)
#define TEXT(member, name) DV_COLUMN(ROW, member, name, TEXT, "", NULL)

static const char *const RANKS[] = {"default", "printer", "resin", "job", "scenario", "command", NULL};

// clang-format off
#define ROW dv_summary_row
static const dv_column SUMMARY[] = {
    TEXT(summary.job.name, "job_name"),
    TEXT(summary.job.format, "job_format"),
    WHOLE(summary.job.layers, "job_layers"),
    WHOLE(summary.job.grid.columns, "job_columns"),
    WHOLE(summary.job.grid.rows, "job_rows"),
    NUMBER(summary.job.grid.pixel_x_mm, "job_pixel_x_mm", "mm"),
    NUMBER(summary.job.grid.pixel_y_mm, "job_pixel_y_mm", "mm"),
    NUMBER(summary.job.height_mm, "height_mm", "mm"),
    NUMBER(summary.job.stored_time_s, "stored_time_s", "s"),
    NUMBER(summary.job.stored_volume_ml, "stored_volume_ml", "ml"),
    NUMBER(summary.time.total_s, "total_s", "s"),
    NUMBER(summary.time.exposure_s, "exposure_s", "s"),
    NUMBER(summary.time.xy_travel_s, "xy_travel_s", "s"),
    NUMBER(summary.time.z_travel_s, "z_travel_s", "s"),
    NUMBER(summary.time.wait_s, "wait_s", "s"),
    NUMBER(summary.designed_ml, "designed_ml", "ml"),
    NUMBER(summary.cured_ml, "cured_ml", "ml"),
    WHOLE(grid.columns, "columns"),
    WHOLE(grid.rows, "rows"),
    NUMBER(grid.pixel_x_mm, "pixel_x_mm", "mm"),
    NUMBER(grid.pixel_y_mm, "pixel_y_mm", "mm"),
    NUMBER(grid.left_mm, "left_mm", "mm"),
    NUMBER(grid.bottom_mm, "bottom_mm", "mm"),
    WHOLE(map_columns, "light_map_columns"),
    WHOLE(map_rows, "light_map_rows"),
    NUMBER(mean_gain, "mean_gain", ""),
    NUMBER(exposure_factor, "leveling_exposure_factor", ""),
    NUMBER(own_exposure_s, "own_exposure_s", "s"),
    NUMBER(own_light_level, "own_light_level", ""),
};
#undef ROW

#define ROW dv_setting_row
static const dv_column SETTINGS[] = {
    TEXT(key, "key"), TEXT(value, "value"), TEXT(origin, "origin"), WHOLE(assumed, "assumed"),
    DV_COLUMN(ROW, rank, "rank", CHOICE, "", RANKS),
};
#undef ROW

static const dv_column RESPONSE[] = {{"share", "", DV_COLUMN_NUMBER, 0, sizeof(double), NULL}};

#define ROW dv_map_row
static const dv_column MAP[] = {NUMBER(gain, "gain", ""), WHOLE(leveling_gray, "leveling_gray")};
#undef ROW

#define ROW dv_image_row
static const dv_column IMAGES[] = {
    NUMBER(first_run, "first_run", ""),
    NUMBER(run_count, "run_count", ""),
    NUMBER(lit_pixels, "lit_pixels", ""),
    NUMBER(gray_sum, "gray_sum", ""),
    NUMBER(lit_runs, "lit_runs", ""),
    WHOLE(shape.regions, "regions"),
    WHOLE(shape.peak_gray, "peak_gray"),
    WHOLE(shape.bounds.column, "lit_column"),
    WHOLE(shape.bounds.row, "lit_row"),
    WHOLE(shape.bounds.columns, "lit_columns"),
    WHOLE(shape.bounds.rows, "lit_rows"),
    NUMBER(shape.area_mm2, "area_mm2", "mm2"),
    NUMBER(shape.fill_distance_mm, "fill_distance_mm", "mm"),
    NUMBER(shape.fill_x_mm, "fill_x_mm", "mm"),
    NUMBER(shape.fill_y_mm, "fill_y_mm", "mm"),
};
#undef ROW
// clang-format on

dv_table dv_summary_table(const dv_summary_row *row) {
    return (dv_table){"summary", SUMMARY, DV_COUNT(SUMMARY), row, 1, sizeof *row};
}

dv_table dv_settings_table(const dv_setting_row *rows, size_t count) {
    return (dv_table){"settings", SETTINGS, DV_COUNT(SETTINGS), rows, count, sizeof *rows};
}

dv_table dv_response_table(const double *shares) {
    return (dv_table){"gray_response", RESPONSE, DV_COUNT(RESPONSE), shares, 256, sizeof *shares};
}

dv_table dv_map_table(const dv_map_row *rows, size_t count) {
    return (dv_table){"light_map", MAP, DV_COUNT(MAP), rows, count, sizeof *rows};
}

dv_table dv_images_table(const dv_image_row *rows, size_t count) {
    return (dv_table){"images", IMAGES, DV_COUNT(IMAGES), rows, count, sizeof *rows};
}
