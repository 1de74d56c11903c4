// Anycubic Photon and CBDDLP files: the ChiTu container, with images as bit planes.
#include "job/bit_planes.h"
#include "job/chitu.h"

#include <string.h>

static bool recognizes(const dv_job *job) {
    return memcmp(job->head, "\x19\x00\xFD\x12", 4) == 0;
}

static bool decode(const dv_job *job, const dv_raster *raster, int image, dv_decoder *decoder, dv_mask *mask,
                   dv_error *error) {
    const int planes = ((const dv_coded_images *)job->images.context)->planes;
    const dv_bytes *bytes = &decoder->bytes;
    size_t used = 0;
    if (!dv_coded_load(job, (size_t)image * (size_t)planes, (size_t)planes, &decoder->bytes, error) ||
        !dv_mask_begin(mask, raster->grid.columns, raster->grid.rows, error) ||
        !dv_bit_planes_decode(bytes, planes, mask, &used, error)) {
        return false;
    }
    // Any further run is one too many, and the full mask says so.
    for (; used < bytes->count; used++) {
        if (!dv_mask_put(mask, 0, bytes->items[used] & 0x7F, error)) {
            return false;
        }
    }
    return true;
}

static bool read_photon(dv_job *job, dv_error *error) {
    const bool done = dv_chitu_read(job, false, error);
    job->images.decode = decode;
    return done;
}

const dv_reader dv_reader_photon = {"photon", 5, recognizes, read_photon};
