// G-code to a program, and back. docs/machine-job.md describes the dialect.
#pragma once

#include "job/key_values.h"
#include "job/program.h"

typedef struct dv_gcode_dialect {
    // In a machine job, X and Y carry the image and an unknown M code is an error. On other printers they
    // drive a slide or a wiper, and unknown M codes are passed over.
    bool is_machine_job;
    // Finds the image of that name, or with no name the slice of that number.
    bool (*find_image)(void *context, const char *name, int slice, int *image, dv_error *error);
    void *context;
} dv_gcode_dialect;

// Starts zeroed.
typedef struct dv_gcode {
    dv_program program;
    dv_key_values header;                       // the ";KEY:VALUE" and ";(KEY = VALUE UNIT)" before layer 1
    int unknown_count, unknown_line, unknown_m; // the M codes that were passed over, and the first of them
    int cut_line, cut_layer;                    // where the text breaks off inside a layer, or 0
} dv_gcode;

// Takes text in any encoding. The error names the line. Free the result whether or not this succeeds.
bool dv_gcode_read(dv_gcode *gcode, const uint8_t *bytes, size_t size, const dv_gcode_dialect *dialect,
                   dv_error *error);
void dv_gcode_free(dv_gcode *gcode);

// Writes text that reads back as the same commands, bit for bit. Image i is named "N.png", where N is
// `image_numbers[i]`. Refuses a program that would be past the reader's limit.
bool dv_gcode_write(const dv_program *program, const int *image_numbers, FILE *stream, dv_error *error);
