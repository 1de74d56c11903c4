// What a trace holds besides a result's own tables. docs/trace.md describes it.
#pragma once

#include "part/result.h"
#include "trace/h5.h"

#define DV_TRACE_FORMAT "dryvat-trace"
enum { DV_TRACE_VERSION = 1 };

typedef struct dv_summary_row {
    dv_summary summary;
    dv_grid grid; // of the images
    int map_columns, map_rows;
    double mean_gain, exposure_factor;
    double own_exposure_s, own_light_level;
} dv_summary_row;

typedef struct dv_setting_row {
    char key[64], value[4096], origin[256];
    int assumed, rank;
} dv_setting_row;

typedef struct dv_map_row {
    double gain;
    int leveling_gray;
} dv_map_row;

typedef struct dv_image_row {
    double first_run, run_count;
    double lit_pixels, gray_sum, lit_runs;
    dv_shape shape; // but for those three
} dv_image_row;

dv_table dv_summary_table(const dv_summary_row *row);
dv_table dv_settings_table(const dv_setting_row *rows, size_t count);
dv_table dv_response_table(const double *shares);
dv_table dv_map_table(const dv_map_row *rows, size_t count);
dv_table dv_images_table(const dv_image_row *rows, size_t count);

// The images' table and their runs.
bool dv_trace_write_images(hid_t file, const dv_stack *stack, const dv_workers *workers, dv_error *error);

// The stack reads the runs from the file as they are asked for.
dv_stack *dv_trace_read_images(hid_t file, const char *path, dv_grid grid, dv_error *error);
