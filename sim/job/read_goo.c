// Elegoo's GOO and Phrozen's PRZ, version 3: a header, then each layer's record and its image.
#include "job/binary.h"
#include "job/cycles.h"

#include <math.h>
#include <string.h>

enum { PARAMETERS_ADDRESS = 195310, PARAMETER_BYTES = 167, LAYER_BYTES = 70, DELIMITER_BYTES = 2 };
enum { DARK_RUN, GRAY_RUN, CHANGE_RUN, FULL_RUN };
enum { IMAGE_MARK = 0x55 };

static const uint8_t ENDING[] = {0, 0, 0, 7, 0, 0, 0, 'D', 'L', 'P', 0};

static bool recognizes(const dv_job *job) {
    return memcmp(job->head, "V3.", 3) == 0 && memcmp(job->head + 4, ENDING + 3, 8) == 0;
}

// Takes the next chunk. `*gray` is that of the chunk before.
static bool read_chunk(const uint8_t **at, const uint8_t *end, int full, int *gray, int64_t *length,
                       dv_error *error) {
    const int first = *(*at)++;
    const int type = first >> 6;
    const int size = first >> 4 & 3;
    const int low = first & 15;
    if (end - *at < (type == CHANGE_RUN ? size & 1 : size + (type == GRAY_RUN))) {
        return dv_fail(error, "the image data is damaged: it ends within a run");
    }
    if (type == CHANGE_RUN) {
        *gray += size & 2 ? -low : low;
        *length = size & 1 ? *(*at)++ : 1;
        return (*gray >= 0 && *gray <= 255) ||
               dv_fail(error, "the image data is damaged: it has a gray of %d", *gray);
    }
    *gray = type == GRAY_RUN ? *(*at)++ : type == FULL_RUN ? full : 0;
    *length = 0;
    for (int i = 0; i < size; i++) {
        *length = *length << 8 | *(*at)++;
    }
    *length = *length * 16 + low;
    return true;
}

// `full` is the gray that stands for full light.
static bool put_chunks(const dv_bytes *bytes, int full, dv_mask *mask, dv_error *error) {
    const uint8_t *end = bytes->items + bytes->count - 1;
    int gray = 0;
    int64_t length = 0;
    for (const uint8_t *at = bytes->items + 1; at < end;) {
        if (!read_chunk(&at, end, full, &gray, &length, error) ||
            !(gray <= full || dv_fail(error, "it has a gray of %d", gray)) ||
            !dv_mask_put(mask, (uint8_t)(gray * (255 / full)), length, error)) {
            return false;
        }
    }
    return dv_mask_end(mask, error);
}

static bool decode(const dv_job *job, const dv_raster *raster, int image, dv_decoder *decoder, dv_mask *mask,
                   dv_error *error) {
    const dv_bytes *bytes = &decoder->bytes;
    if (!dv_coded_load(job, (size_t)image, 1, &decoder->bytes, error)) {
        return false;
    }
    uint8_t sum = 0;
    for (size_t i = 1; i < bytes->count; i++) {
        sum = (uint8_t)(sum + bytes->items[i]);
    }
    if (bytes->count < 2 || bytes->items[0] != IMAGE_MARK || sum != 0xFF) {
        return dv_fail(error, "the image data is damaged: it fails its checksum");
    }
    // Some writers name 16 grays and use 256.
    const dv_grid *grid = &raster->grid;
    return (((const dv_coded_images *)job->images.context)->has_sixteen_grays &&
            dv_mask_begin(mask, grid->columns, grid->rows, error) && put_chunks(bytes, 15, mask, error)) ||
           (dv_mask_begin(mask, grid->columns, grid->rows, error) && put_chunks(bytes, 255, mask, error));
}

// Where a record keeps a cycle. Each stage is a height and a speed.
typedef struct layout {
    int exposure, light_off, rests, lift, lift2, retract, retract2, light;
} layout;

static const layout BOTTOM = {59, 31, 35, 67, 99, 83, 115, 131};
static const layout NORMAL = {26, 31, 47, 75, 107, 91, 123, 133};
static const layout LAYER = {10, 14, 18, 30, 38, 46, 54, 62};

static dv_cycle read_cycle(const dv_record *record, layout at, bool rests_apply) {
    dv_cycle cycle = dv_cycle_plain();
    dv_peel *peel = &cycle.peel;
    cycle.exposure_s = dv_unless_zero(dv_record_f32(record, at.exposure));
    cycle.light = dv_light_share(dv_record_u16(record, at.light));
    if (rests_apply) {
        peel->rest_before_lift_s = dv_record_f32(record, at.rests);
        peel->rest_after_lift_s = dv_record_f32(record, at.rests + 4);
        cycle.rest_s = dv_record_f32(record, at.rests + 8);
    } else {
        peel->light_off_s = dv_record_f32(record, at.light_off);
    }
    peel->lift2_mm = dv_record_f32(record, at.lift2);
    peel->lift_mm = dv_record_f32(record, at.lift) + peel->lift2_mm;
    peel->retract2_mm = dv_record_f32(record, at.retract2);
    peel->lift_speed_mm_s = dv_speed_mm_s(dv_record_f32(record, at.lift + 4));
    peel->lift2_speed_mm_s = dv_speed_mm_s(dv_record_f32(record, at.lift2 + 4));
    peel->retract_speed_mm_s = dv_speed_mm_s(dv_record_f32(record, at.retract + 4));
    peel->retract2_speed_mm_s = dv_speed_mm_s(dv_record_f32(record, at.retract2 + 4));
    return cycle;
}

// Moves `*address` on to what follows the layer.
static bool read_layer_record(dv_job *job, int64_t *address, dv_record *record, dv_error *error) {
    if (!dv_record_read(record, job, *address, LAYER_BYTES, "its record", error) ||
        !(memcmp(record->bytes + 64, "\r\n", DELIMITER_BYTES) == 0 ||
          dv_fail(error, "the file is damaged: the record at byte %lld lacks its end mark",
                  (long long)*address))) {
        return false;
    }
    const dv_extent extent = {*address + LAYER_BYTES, dv_record_u32(record, 66), 0};
    *address = extent.address + extent.size + DELIMITER_BYTES;
    return dv_coded_add(job, extent, error);
}

// The layers have no index. They run up to the file's ending or, where that is lost, to the header's count.
static bool has_layer_at(const dv_job *job, int64_t address, uint32_t stated_layers) {
    dv_record next = {0};
    dv_error ignored;
    if (job->size_bytes - address >= LAYER_BYTES && job->layers.count < stated_layers) {
        return true;
    }
    if (dv_record_read(&next, job, address, LAYER_BYTES, "", &ignored)) {
        return memcmp(next.bytes, ENDING, sizeof ENDING) != 0 && memcmp(next.bytes + 64, "\r\n", 2) == 0;
    }
    return job->layers.count < stated_layers &&
           !(dv_record_read(&next, job, address, sizeof ENDING, "", &ignored) &&
             memcmp(next.bytes, ENDING, sizeof ENDING) == 0);
}

static bool read_layers(dv_job *job, const dv_record *parameters, dv_header *header, dv_error *error) {
    const uint32_t stated = dv_record_u32(parameters, 0);
    dv_record record = {.big_endian = parameters->big_endian};
    int pauses = 0;
    for (int64_t address = dv_record_u32(parameters, 160); has_layer_at(job, address, stated);) {
        if (!read_layer_record(job, &address, &record, error)) {
            return dv_fail_in(error, "layer %zu", job->layers.count + 1);
        }
        pauses += dv_record_u16(&record, 0) == 1;
        if (!dv_cycles_add(job, header, dv_record_f32(&record, 6),
                           read_cycle(&record, LAYER, parameters->bytes[30]), error)) {
            return false;
        }
    }
    const int count = job->raster.images = (int)job->layers.count;
    return ((uint32_t)count == stated ||
            dv_remarks_note(&job->notes, "header-mismatch", count, error,
                            "The header names %u layers, and the file holds %d. Those are printed.", stated,
                            count)) &&
           (pauses == 0 ||
            dv_remarks_note(&job->notes, "not-modelled", count, error,
                            "The job pauses for the operator on %d of its layers. The time leaves that out.",
                            pauses));
}

static bool read_goo(dv_job *job, dv_error *error) {
    dv_record record = {0};
    if (!dv_record_read(&record, job, PARAMETERS_ADDRESS, PARAMETER_BYTES, "the header", error)) {
        return false;
    }
    // The format is big-endian, but files for the Jupiter 2 are not. The first layer's address tells.
    record.big_endian = dv_record_u32(&record, 160) != PARAMETERS_ADDRESS + PARAMETER_BYTES;
    dv_coded_images *images =
        dv_coded_begin(job, dv_record_u16(&record, 4), dv_record_u16(&record, 6), error);
    if (!images || !dv_check_layer_count(dv_record_u32(&record, 0), error)) {
        return false;
    }
    images->has_sixteen_grays = record.bytes[164] == 0;
    job->images.decode = decode;
    dv_job_store_estimates(job, dv_record_u32(&record, 136), dv_record_f32(&record, 140) / 1000);
    dv_header header = {.layer_mm = dv_record_f32(&record, 22),
                        .bottom_layers = dv_record_u32(&record, 63),
                        .fade_layers = dv_record_u16(&record, 165),
                        .normal = read_cycle(&record, NORMAL, record.bytes[30]),
                        .bottom = read_cycle(&record, BOTTOM, record.bytes[30]),
                        .mirror_x = record.bytes[8],
                        .mirror_y = record.bytes[9]};
    const dv_grid *grid = &job->raster.grid;
    return (dv_job_store_display(job, dv_tidy(dv_record_f32(&record, 10) / grid->columns),
                                 dv_tidy(dv_record_f32(&record, 14) / grid->rows), error) ||
            dv_fail_in(error, "the display's size")) &&
           read_layers(job, &record, &header, error) && dv_cycles_finish(job, &header, error);
}

const dv_reader dv_reader_goo = {"goo", 5, recognizes, read_goo};
