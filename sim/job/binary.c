#include "job/binary.h"

#include "base/file.h"
#include "base/limits.h"

#include <math.h>
#include <string.h>

static bool check_within(const dv_job *job, int64_t address, int64_t size, const char *what,
                         dv_error *error) {
    return (address >= 0 && address <= job->size_bytes && size <= job->size_bytes - address) ||
           dv_fail(
               error,
               "the file is cut off or damaged: %s takes %lld bytes from byte %lld, and the file has %lld",
               what, (long long)size, (long long)address, (long long)job->size_bytes);
}

bool dv_record_read(dv_record *record, const dv_job *job, int64_t address, size_t size, const char *what,
                    dv_error *error) {
    memset(record->bytes, 0, sizeof record->bytes);
    return check_within(job, address, (int64_t)size, what, error) &&
           dv_file_read_at(job->file, address, record->bytes, size, error);
}

static uint32_t whole(const dv_record *record, int offset, int size) {
    uint32_t value = 0;
    for (int i = 0; i < size; i++) {
        value = value << 8 | record->bytes[offset + (record->big_endian ? i : size - 1 - i)];
    }
    return value;
}

uint32_t dv_record_u16(const dv_record *record, int offset) {
    return whole(record, offset, 2);
}

uint32_t dv_record_u32(const dv_record *record, int offset) {
    return whole(record, offset, 4);
}

double dv_record_f32(const dv_record *record, int offset) {
    const uint32_t bits = dv_record_u32(record, offset);
    float value = 0;
    memcpy(&value, &bits, sizeof value);
    if (!isnormal(value)) {
        return isfinite(value) ? 0 : INFINITY;
    }
    const double scale = pow(10, 6 - floor(log10(fabs((double)value))));
    return round(value * scale) / scale;
}

static void close_images(void *context) {
    dv_coded_images *images = context;
    free(images->extents.items);
    free(images);
}

dv_coded_images *dv_coded_begin(dv_job *job, uint32_t columns, uint32_t rows, dv_error *error) {
    dv_coded_images *images =
        dv_check_image_size(columns, rows, error) ? dv_alloc(1, sizeof *images, error) : NULL;
    if (images) {
        images->planes = 1;
        job->images = (dv_images){.context = images, .close = close_images};
        job->raster.grid = (dv_grid){.columns = (int)columns, .rows = (int)rows};
    }
    return images;
}

bool dv_check_layer_count(uint32_t layers, dv_error *error) {
    return (layers > 0 || dv_fail(error, "it has no layers")) &&
           (layers <= DV_MAX_LAYERS ||
            dv_fail(error, "%u layers are past the limit of %d", layers, DV_MAX_LAYERS));
}

bool dv_coded_add(dv_job *job, dv_extent extent, dv_error *error) {
    dv_coded_images *images = job->images.context;
    return check_within(job, extent.address, extent.size, "its image", error) &&
           dv_push(&images->extents, error, extent);
}

bool dv_coded_load(const dv_job *job, size_t first, size_t count, dv_bytes *bytes, dv_error *error) {
    const dv_extent *extents = ((const dv_coded_images *)job->images.context)->extents.items + first;
    int64_t size = 0;
    for (size_t i = 0; i < count; i++) {
        size += extents[i].size;
    }
    bool done = size <= DV_MAX_ENTRY_BYTES ? dv_resize(bytes, size, error)
                                           : dv_fail(error, "%lld bytes are past the limit of %lld",
                                                     (long long)size, DV_MAX_ENTRY_BYTES);
    for (size_t i = 0, at = 0; done && i < count; at += extents[i++].size) {
        done = dv_file_read_at(job->file, extents[i].address, bytes->items + at, extents[i].size, error);
    }
    return done;
}
