#include "job/chitu.h"

#include "job/bit_planes.h"
#include "job/cycles.h"

#include <math.h>
#include <string.h>

enum { HEADER_BYTES = 108, PARAMETER_BYTES = 44, SLICER_BYTES = 68, V4_BYTES = 40 };
enum { LAYER_BYTES = 36, LONG_LAYER_BYTES = 84, NEWEST_VERSION = 5 };

typedef struct container {
    dv_job *job;
    dv_record head;
    dv_header header;
    uint32_t version, layers;
    bool is_ctb;
    bool zero_counts;       // per-layer settings are switched on, so a 0 in a record is meant
    int first_unlike_layer; // whose two records differ
} container;

// A record that the file leaves out reads as zeros.
static bool read_optional(const container *file, uint32_t address, size_t size, const char *what,
                          dv_record *record, dv_error *error) {
    return dv_record_read(record, file->job, address, address ? size : 0, what, error);
}

static bool read_parameters(container *file, dv_error *error) {
    const uint32_t address = file->version >= 2 ? dv_record_u32(&file->head, 84) : 0;
    dv_record record = {0};
    if (!read_optional(file, address, PARAMETER_BYTES, "the print parameters", &record, error)) {
        return false;
    }
    dv_job_store_estimates(file->job, dv_record_u32(&file->head, 76), dv_record_f32(&record, 20));
    if (address) {
        dv_peel *normal = &file->header.normal.peel;
        dv_peel *bottom = &file->header.bottom.peel;
        bottom->lift_mm = dv_record_f32(&record, 0);
        bottom->lift_speed_mm_s = dv_speed_mm_s(dv_record_f32(&record, 4));
        normal->lift_mm = dv_record_f32(&record, 8);
        normal->lift_speed_mm_s = dv_speed_mm_s(dv_record_f32(&record, 12));
        normal->retract_speed_mm_s = dv_speed_mm_s(dv_record_f32(&record, 16));
        bottom->light_off_s = dv_record_f32(&record, 32);
        normal->light_off_s =
            dv_record_f32(&record, 36) != 0 ? dv_record_f32(&record, 36) : normal->light_off_s;
    }
    return true;
}

static bool read_slicer_records(container *file, dv_error *error) {
    dv_record slicer = {0};
    dv_record v4 = {0};
    if (!read_optional(file, dv_record_u32(&file->head, 104), SLICER_BYTES, "the slicer record", &slicer,
                       error)) {
        return false;
    }
    file->zero_counts = slicer.bytes[39] >= 16;
    if (file->version < 4) {
        return true;
    }
    if (!read_optional(file, dv_record_u32(&slicer, 64), V4_BYTES, "the version 4 record", &v4, error)) {
        return false;
    }
    dv_cycle *normal = &file->header.normal;
    dv_cycle *bottom = &file->header.bottom;
    file->header.fade_layers = dv_record_u32(&slicer, 60);
    bottom->peel.lift2_mm = dv_record_f32(&slicer, 0);
    bottom->peel.lift2_speed_mm_s = dv_speed_mm_s(dv_record_f32(&slicer, 4));
    normal->peel.lift2_mm = dv_record_f32(&slicer, 8);
    normal->peel.lift2_speed_mm_s = dv_speed_mm_s(dv_record_f32(&slicer, 12));
    normal->peel.retract2_mm = dv_record_f32(&slicer, 16);
    normal->peel.retract2_speed_mm_s = dv_speed_mm_s(dv_record_f32(&slicer, 20));
    bottom->peel.retract_speed_mm_s = dv_speed_mm_s(dv_record_f32(&v4, 0));
    bottom->peel.retract2_speed_mm_s = dv_speed_mm_s(dv_record_f32(&v4, 4));
    bottom->peel.retract2_mm = dv_record_f32(&v4, 36);
    normal->rest_s = dv_record_f32(&v4, 24);
    normal->peel.rest_after_lift_s = dv_record_f32(&v4, 28);
    normal->peel.rest_before_lift_s = dv_record_f32(&v4, 32);
    return true;
}

static bool read_header(container *file, dv_error *error) {
    const dv_record *head = &file->head;
    dv_header *header = &file->header;
    *header = (dv_header){.layer_mm = dv_record_f32(head, 32),
                          .bottom_layers = dv_record_u32(head, 48),
                          .normal = dv_cycle_plain(),
                          .bottom = dv_cycle_unset(),
                          .mirror_x = dv_record_u32(head, 80) == 1};
    header->normal.exposure_s = dv_record_f32(head, 36);
    header->bottom.exposure_s = dv_unless_zero(dv_record_f32(head, 40));
    header->normal.peel.light_off_s = dv_record_f32(head, 44);
    if (file->version >= 2) {
        header->normal.light = dv_light_share(dv_record_u16(head, 96));
        header->bottom.light = dv_light_share(dv_record_u16(head, 98));
    }
    return read_parameters(file, error) && (!file->is_ctb || read_slicer_records(file, error));
}

static double value_at(const container *file, const dv_record *record, int offset) {
    const double value = dv_record_f32(record, offset);
    return file->zero_counts ? value : dv_unless_zero(value);
}

static bool shares_data(const container *file, uint32_t layer) {
    const dv_extent *extents = ((const dv_coded_images *)file->job->images.context)->extents.items;
    for (uint32_t i = layer; i-- > 0;) {
        if (extents[i].address == extents[layer].address) {
            return true;
        }
    }
    return false;
}

// From version 3 on, a CTB repeats each layer's record before its image, with the lift added.
static bool read_long_record(container *file, uint32_t layer, const dv_record *entry, dv_cycle *cycle,
                             dv_error *error) {
    const dv_coded_images *images = file->job->images.context;
    dv_record record = {0};
    if (!dv_record_read(&record, file->job, images->extents.items[layer].address - LONG_LAYER_BYTES,
                        LONG_LAYER_BYTES, "its second record", error)) {
        return false;
    }
    if (!file->first_unlike_layer && memcmp(record.bytes, entry->bytes, 20) != 0 &&
        !shares_data(file, layer)) {
        file->first_unlike_layer = (int)layer + 1;
    }
    if (dv_record_u32(&record, 16) != dv_record_u32(entry, 16)) {
        return true; // it is something else, and the header's lift applies
    }
    cycle->peel.lift_mm = value_at(file, &record, 40);
    cycle->peel.lift_speed_mm_s = dv_speed_mm_s(dv_record_f32(&record, 44));
    cycle->peel.retract_speed_mm_s = dv_speed_mm_s(dv_record_f32(&record, 56));
    cycle->light = dv_light_share(dv_record_f32(&record, 80));
    if (file->version >= 4) {
        cycle->peel.lift2_mm = value_at(file, &record, 48);
        cycle->peel.lift2_speed_mm_s = dv_speed_mm_s(dv_record_f32(&record, 52));
        cycle->peel.retract2_mm = value_at(file, &record, 60);
        cycle->peel.retract2_speed_mm_s = dv_speed_mm_s(dv_record_f32(&record, 64));
        cycle->peel.rest_before_lift_s = value_at(file, &record, 68);
        cycle->peel.rest_after_lift_s = value_at(file, &record, 72);
        cycle->rest_s = value_at(file, &record, 76);
    }
    return true;
}

// Leaves the record of the first plane in `entry`.
static bool read_planes(const container *file, uint32_t layer, dv_record *entry, dv_error *error) {
    const dv_coded_images *images = file->job->images.context;
    const int64_t table = dv_record_u32(&file->head, 64);
    for (int64_t plane = images->planes - 1; plane >= 0; plane--) {
        if (!dv_record_read(entry, file->job, table + (plane * file->layers + layer) * LAYER_BYTES,
                            LAYER_BYTES, "its record", error)) {
            return false;
        }
        const int64_t page = file->is_ctb ? dv_record_u32(entry, 20) & INT32_MAX >> 1 : 0;
        const dv_extent extent = {(page << 32) + dv_record_u32(entry, 12), dv_record_u32(entry, 16), 0};
        if (!dv_coded_add(file->job, extent, error)) {
            return false;
        }
    }
    return true;
}

static bool read_layer(container *file, uint32_t layer, dv_error *error) {
    dv_record entry = {0};
    dv_cycle cycle = dv_cycle_unset();
    if (!read_planes(file, layer, &entry, error) ||
        (file->is_ctb && file->version >= 3 && !read_long_record(file, layer, &entry, &cycle, error))) {
        return dv_fail_in(error, "layer %u", layer + 1);
    }
    cycle.exposure_s = dv_unless_zero(dv_record_f32(&entry, 4));
    cycle.peel.light_off_s = value_at(file, &entry, 8);
    return dv_cycles_add(file->job, &file->header, dv_record_f32(&entry, 0), cycle, error);
}

static bool note_mismatches(const container *file, dv_error *error) {
    dv_job *job = file->job;
    const double stated_mm = file->is_ctb ? dv_record_f32(&file->head, 28) : 0;
    const double last_mm = job->layers.items[job->layers.count - 1].z_mm;
    return (!(stated_mm > 0 && fabs(stated_mm - last_mm) > 1.5 * file->header.layer_mm) ||
            dv_remarks_note(&job->notes, "header-mismatch", (int)file->layers, error,
                            "The header gives a height of %g mm, and the last layer ends at %g mm.",
                            stated_mm, last_mm)) &&
           (!file->first_unlike_layer ||
            dv_remarks_note(&job->notes, "header-mismatch", (int)file->layers, error,
                            "The two records of layer %d differ, so the file was edited or is damaged. The "
                            "layer table is followed.",
                            file->first_unlike_layer));
}

bool dv_chitu_read(dv_job *job, bool is_ctb, dv_error *error) {
    container file = {.job = job, .is_ctb = is_ctb};
    const dv_record *head = &file.head;
    if (!dv_record_read(&file.head, job, 0, HEADER_BYTES, "the header", error)) {
        return false;
    }
    file.version = dv_record_u32(head, 4);
    file.layers = dv_record_u32(head, 68);
    if (file.version < 1 || file.version > NEWEST_VERSION) {
        return dv_fail(error, "the header gives version %u, and dryvat reads versions 1 to %d", file.version,
                       NEWEST_VERSION);
    }
    const uint32_t planes = is_ctb || file.version == 1 ? 1 : dv_record_u32(head, 92);
    dv_coded_images *images = dv_coded_begin(job, dv_record_u32(head, 52), dv_record_u32(head, 56), error);
    if (!images || !dv_check_layer_count(file.layers, error) || !dv_check_plane_count(planes, error) ||
        !read_header(&file, error)) {
        return false;
    }
    images->planes = dv_max_int((int)planes, 1);
    images->seed = dv_record_u32(head, 100);
    job->raster.images = (int)file.layers;
    for (uint32_t layer = 0; layer < file.layers; layer++) {
        if (!read_layer(&file, layer, error)) {
            return false;
        }
    }
    const dv_grid *grid = &job->raster.grid;
    return (dv_job_store_display(job, dv_tidy(dv_record_f32(head, 8) / grid->columns),
                                 dv_tidy(dv_record_f32(head, 12) / grid->rows), error) ||
            dv_fail_in(error, "the display's size")) &&
           dv_cycles_finish(job, &file.header, error) && note_mismatches(&file, error);
}
