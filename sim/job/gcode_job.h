// What the readers of jobs that hold G-code share.
#pragma once

#include "job/gcode.h"
#include "job/job.h"

// The first ".gcode" entry if it holds these words in any letter case, or -1.
int dv_gcode_entry_with(dv_archive *archive, const char *words);

// Interprets the entry, and makes the PNGs that it names the job's `png_entries`. The error names the entry.
bool dv_job_read_gcode(dv_job *job, int entry, bool is_machine_job, dv_gcode *gcode, dv_error *error);

// Makes the archive's longest series of numbered PNGs the job's `png_entries`.
bool dv_job_list_numbered_pngs(dv_job *job, dv_error *error);

// What a layer's commands say about its process, for planning it anew.
typedef struct dv_gcode_reading {
    bool keeps_exposure, keeps_rest, keeps_peel; // otherwise the settings give these
    bool dwell_is_light_off;                     // the first one after the moves; otherwise it is a rest
    double exposure_factor;                      // by which levelling has lengthened the exposures
} dv_gcode_reading;

// Fills in the job's layers from its program.
bool dv_job_layers_from_program(dv_job *job, dv_gcode_reading reading, dv_error *error);

// Completes a slicer's job from its G-code and from the values in its header.
bool dv_job_take_sliced_gcode(dv_job *job, dv_gcode *gcode, dv_error *error);

// The G-code's header, in any of the slicers' spellings. NAN where it says nothing.
typedef struct dv_gcode_header {
    double columns, rows, pixel_x_mm, pixel_y_mm, layers;
} dv_gcode_header;

// Stores the process values as the job's.
bool dv_job_read_gcode_header(dv_job *job, const dv_key_values *values, dv_gcode_header *header,
                              dv_error *error);

// Makes images that hold three pixels in each one's blue, green and red three times as wide.
void dv_job_unpack_bgr(dv_job *job);
