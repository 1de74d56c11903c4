// Layers that are PNG files in a zip or a folder.
#include "base/limits.h"
#include "job/job.h"

#include <string.h>

enum { PNG_HEAD_BYTES = 33, MOST_BYTES_A_PIXEL = 9, MOST_OTHER_BYTES = 16 << 20 };

// No PNG of that size needs more, so a larger entry is refused before it is unpacked.
static int64_t limit_bytes(const dv_grid *grid) {
    const int64_t most = (int64_t)grid->columns * grid->rows * MOST_BYTES_A_PIXEL + MOST_OTHER_BYTES;
    return most < DV_MAX_ENTRY_BYTES ? most : DV_MAX_ENTRY_BYTES;
}

static bool decode(const dv_job *job, const dv_raster *raster, int image, dv_decoder *decoder, dv_mask *mask,
                   dv_error *error) {
    const int entry = job->png_entries.items[image];
    const dv_bytes previous = decoder->bytes;
    decoder->bytes = decoder->previous_bytes;
    decoder->previous_bytes = previous;
    const dv_bytes *bytes = &decoder->bytes;
    if (!dv_archive_read(job->archive, entry, limit_bytes(&raster->grid), &decoder->bytes, error)) {
        return false;
    }
    decoder->unchanged = bytes->count > 0 && bytes->count == previous.count &&
                         memcmp(bytes->items, previous.items, bytes->count) == 0;
    int columns = 0;
    int rows = 0;
    return decoder->unchanged ||
           (dv_png_size(bytes->items, bytes->count, &columns, &rows, error) &&
            ((columns == raster->grid.columns && rows == raster->grid.rows) ||
             dv_fail(error, "it has %d x %d pixels, and the first layer %d x %d", columns, rows,
                     raster->grid.columns, raster->grid.rows)) &&
            dv_png_decode(&decoder->png, bytes->items, bytes->count, mask, error)) ||
           dv_fail_in(error, "%s", dv_archive_name(job->archive, entry));
}

bool dv_job_use_pngs(dv_job *job, dv_error *error) {
    if (job->png_entries.count == 0 || job->png_entries.count > DV_MAX_LAYERS) {
        return job->png_entries.count ? dv_fail(error, "it is past the limit of %d layers", DV_MAX_LAYERS)
                                      : dv_fail(error, "there are no layer images in it");
    }
    job->images.decode = decode;
    job->raster.images = (int)job->png_entries.count;
    dv_grid *grid = &job->raster.grid;
    dv_bytes bytes = {0};
    const int first = job->png_entries.items[0];
    uint8_t head[PNG_HEAD_BYTES];
    const bool peeked = dv_archive_peek(job->archive, first, head, sizeof head);
    const bool done = (peeked || dv_archive_read(job->archive, first, DV_MAX_ENTRY_BYTES, &bytes, error)) &&
                      (dv_png_size(peeked ? head : bytes.items, peeked ? sizeof head : bytes.count,
                                   &grid->columns, &grid->rows, error) ||
                       dv_fail_in(error, "%s", dv_archive_name(job->archive, first)));
    free(bytes.items);
    return done || dv_fail_in(error, "layer 1");
}
