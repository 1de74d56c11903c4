// Fits the model to the measurements of one machine. docs/calibration.md describes each kind's table.
// Data that cannot determine a fit is refused, and the error says why.
#pragma once

#include "dryvat/setup.h"

// A table of measurements, and what of it to use.
typedef struct dv_measurements {
    const char *path;
    const char *const *filters; // "COLUMN=VALUE": only such rows count. Ends with NULL; may be NULL
    const char *const *columns; // "NAME=COLUMN": the file's own heading for one of ours. Likewise
} dv_measurements;

typedef struct dv_fitted {
    const char *key;       // SECTION.KEY, or a bare name for a figure that is no setting
    double value;          // NAN where it is text
    double standard_error; // NAN where the data cannot give one
    char *text;            // as a settings file has it
    bool assumed;          // it rests on a setting that nobody measured
} dv_fitted;

typedef struct dv_residual {
    int line; // in the file
    double measured, fitted;
} dv_residual;

// How well one measured quantity is met.
typedef struct dv_residuals {
    const char *name; // ends in its unit
    double rms;
    size_t count, worst;
    dv_residual *points;
} dv_residuals;

enum { DV_MOST_FITTED = 12, DV_MOST_RESIDUALS = 2, DV_MOST_NOTES = 12 };

// Starts zeroed. Free it whether or not the fit succeeds.
typedef struct dv_calibration {
    int value_count, residuals_count, note_count;
    dv_fitted values[DV_MOST_FITTED];
    dv_residuals residuals[DV_MOST_RESIDUALS];
    char notes[DV_MOST_NOTES][400];
} dv_calibration;

DV_API void dv_calibration_free(dv_calibration *calibration);

// The settings as INI, and all else as comments.
DV_API void dv_calibration_write(const dv_calibration *calibration, FILE *stream);

// Dp and Ec from depths, and the blur from widths. `designed_um` is the lines' width in the mask, or NAN.
DV_API bool dv_calibrate_working_curve(dv_calibration *calibration, const dv_measurements *measurements,
                                       const dv_settings *settings, double designed_um, dv_error *error);

// Gamma from readings at one LED power, or the LED law from several. With a `table_path`, the readings
// themselves are written there as a gray table.
DV_API bool dv_calibrate_gray(dv_calibration *calibration, const dv_measurements *measurements,
                              const dv_settings *settings, const char *table_path, dv_error *error);

// Writes the map to `map_path`, or one for each LED power with the power in its name. `dark` is what the
// meter reads with the projector dark.
DV_API bool dv_calibrate_light_map(dv_calibration *calibration, const dv_measurements *measurements,
                                   const dv_settings *settings, double dark, const char *map_path,
                                   dv_error *error);

typedef struct dv_squares {
    int columns, rows; // of the map
    int side_px;       // 0 for the largest that fits a cell
} dv_squares;

// Writes one mask for each cell of a light map into a folder, and readings.csv to fill in.
DV_API bool dv_calibrate_squares(dv_calibration *calibration, const dv_settings *settings, dv_squares squares,
                                 const char *folder, dv_error *error);

// The similarity transform from one PNG to another: dx_px and dy_px (right and down, at the centre), scale,
// and angle_deg (clockwise as the image is shown).
DV_API bool dv_calibrate_shift(dv_calibration *calibration, const char *path_a, const char *path_b,
                               dv_error *error);

// The galvo's ratio and the true pixel size.
DV_API bool dv_calibrate_galvo(dv_calibration *calibration, const dv_measurements *measurements,
                               dv_error *error);

typedef enum dv_timing_unknowns { DV_FIT_BOTH, DV_FIT_OVERHEAD, DV_FIT_ACCEL } dv_timing_unknowns;

// The overhead of each layer and the Z acceleration, through the simulator. `options` may be NULL.
DV_API bool dv_calibrate_timing(dv_calibration *calibration, const dv_measurements *measurements,
                                const dv_setup *setup, dv_timing_unknowns unknowns,
                                const dv_run_options *options, dv_error *error);

// The MFD and the lift table.
DV_API bool dv_calibrate_refill(dv_calibration *calibration, const dv_measurements *measurements,
                                const dv_settings *settings, dv_error *error);

// The contact angle and the capillary height, from a profile along a straight wall.
DV_API bool dv_calibrate_meniscus(dv_calibration *calibration, const dv_measurements *measurements,
                                  double wall_mm, double floor_mm, dv_error *error);
