// What the binary formats share: records of fixed layout, and run-length images somewhere in the file.
#pragma once

#include "job/job.h"

typedef struct dv_record {
    uint8_t bytes[168]; // zeros past what was read
    bool big_endian;
} dv_record;

// `what` names the record in the error.
bool dv_record_read(dv_record *record, const dv_job *job, int64_t address, size_t size, const char *what,
                    dv_error *error);

uint32_t dv_record_u16(const dv_record *record, int offset);
uint32_t dv_record_u32(const dv_record *record, int offset);

// The decimal number that a single-precision field stands for. One that is no number reads as infinity, which
// no range admits.
double dv_record_f32(const dv_record *record, int offset);

typedef struct dv_extent {
    int64_t address;
    uint32_t size;
    uint32_t lit_pixels; // as the file states them, or 0
} dv_extent;

// The context of such a job's images.
typedef struct dv_coded_images {
    DV_ARRAY(dv_extent) extents; // image by image; in Photon files, one for each of its planes
    int planes;
    uint32_t seed;          // CTB: of the XOR stream
    bool may_end_early;     // CTB: the writer leaves out the last dark pixels
    bool counts_lit;        // Anycubic: the writer's counts of lit pixels are exact
    bool has_sixteen_grays; // GOO
} dv_coded_images;

// Gives the job that context, and its images their size.
dv_coded_images *dv_coded_begin(dv_job *job, uint32_t columns, uint32_t rows, dv_error *error);

bool dv_check_layer_count(uint32_t layers, dv_error *error);

// Refuses data that does not lie within the file.
bool dv_coded_add(dv_job *job, dv_extent extent, dv_error *error);

// Reads the data of `count` extents, one after another.
bool dv_coded_load(const dv_job *job, size_t first, size_t count, dv_bytes *bytes, dv_error *error);
