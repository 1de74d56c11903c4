// Anycubic's Photon Workshop files (.pws, .pwmx, .pm3 and the like), versions 1 and 515 to 518.
#include "base/file.h"
#include "job/binary.h"
#include "job/bit_planes.h"
#include "job/cycles.h"

#include <math.h>
#include <string.h>

enum { DIRECTORY_BYTES = 48, TITLE_BYTES = 16, LAYER_BYTES = 32, STAGES_BYTES = 28 };
enum { FIRST_WITH_STAGES = 516, FIRST_WITH_PIXEL_SIDES = 518, NEWEST_VERSION = 518 };

static bool recognizes(const dv_job *job) {
    return memcmp(job->head, "ANYCUBIC\0\0\0\0", 12) == 0;
}

// Only an image without grays can be held against its count: writers count before they round to 16 levels.
static bool fits_count(const dv_mask *mask, uint32_t stated, int64_t *lit) {
    bool has_grays = false;
    *lit = 0;
    for (size_t i = 0; i < mask->runs.count; i++) {
        *lit += mask->runs.items[i].end - mask->runs.items[i].start;
        has_grays |= mask->runs.items[i].gray != 255;
    }
    return has_grays || stated == 0 || *lit == stated;
}

static bool decode_grays(const dv_job *job, const dv_raster *raster, int image, dv_decoder *decoder,
                         dv_mask *mask, dv_error *error) {
    const dv_coded_images *images = job->images.context;
    const dv_bytes *bytes = &decoder->bytes;
    bool done = dv_coded_load(job, (size_t)image, 1, &decoder->bytes, error) &&
                dv_mask_begin(mask, raster->grid.columns, raster->grid.rows, error);
    for (size_t at = 0; done && at < bytes->count && mask->next_row < mask->rows;) {
        const int code = bytes->items[at] >> 4;
        int length = bytes->items[at++] & 15;
        if (code == 0 || code == 15) {
            length = at < bytes->count ? length << 8 | bytes->items[at++] : 0;
        }
        done = dv_mask_put(mask, (uint8_t)(17 * code), length, error);
    }
    const uint32_t stated = images->extents.items[image].lit_pixels;
    int64_t lit = 0;
    return done && dv_mask_end(mask, error) &&
           (!images->counts_lit || fits_count(mask, stated, &lit) ||
            dv_fail(error, "the image data is damaged: it lights %lld pixels, and its record counts %u",
                    (long long)lit, stated));
}

static bool decode_planes(const dv_job *job, const dv_raster *raster, int image, dv_decoder *decoder,
                          dv_mask *mask, dv_error *error) {
    const dv_coded_images *images = job->images.context;
    size_t used = 0;
    return dv_check_plane_count((uint32_t)images->planes, error) &&
           dv_coded_load(job, (size_t)image, 1, &decoder->bytes, error) &&
           dv_mask_begin(mask, raster->grid.columns, raster->grid.rows, error) &&
           dv_bit_planes_decode(&decoder->bytes, images->planes, mask, &used, error);
}

// No field tells the two codings apart, so the first image does, or else the file's name. The first and the
// middle image also show whether this writer's counts of lit pixels can serve as a check.
static void choose_coding(dv_job *job, uint32_t version) {
    dv_coded_images *images = job->images.context;
    dv_decoder decoder = {0};
    dv_mask mask = {0};
    dv_error ignored;
    const bool fits_planes = version == 1 && decode_planes(job, &job->raster, 0, &decoder, &mask, &ignored);
    const bool fits_grays = decode_grays(job, &job->raster, 0, &decoder, &mask, &ignored);
    const bool has_planes = fits_planes != fits_grays ? fits_planes : dv_ends_with(job->path, ".pws");
    job->images.decode = has_planes ? decode_planes : decode_grays;
    const int tried[] = {0, job->raster.images / 2};
    for (size_t i = 0; i < DV_COUNT(tried) && !has_planes && !images->counts_lit; i++) {
        const uint32_t stated = images->extents.items[tried[i]].lit_pixels;
        int64_t lit = 0;
        images->counts_lit = stated > 0 &&
                             decode_grays(job, &job->raster, tried[i], &decoder, &mask, &ignored) &&
                             fits_count(&mask, stated, &lit) && lit == stated;
    }
    free(decoder.bytes.items);
    dv_mask_free(&mask);
}

// The lengths that sections state are not to be trusted, so each is found by its address and its name.
static bool read_section(dv_record *record, const dv_job *job, int64_t address, const char *name, size_t size,
                         dv_error *error) {
    return dv_record_read(record, job, address, TITLE_BYTES, name, error) &&
           (memcmp(record->bytes, name, strlen(name)) == 0 ||
            dv_fail(error, "the file is damaged: there is no %s section at byte %lld", name,
                    (long long)address)) &&
           dv_record_read(record, job, address + TITLE_BYTES, size, name, error);
}

// A count, then for each stage its height and its speeds up and down. The stage next to the film is first.
static void read_stages(const dv_record *extra, int offset, dv_peel *peel) {
    const double near_mm = dv_record_f32(extra, offset + 4);
    const double far_mm = dv_record_u32(extra, offset) == 1 ? 0 : dv_record_f32(extra, offset + 16);
    const double near_down_mm_s = dv_unless_zero(dv_record_f32(extra, offset + 12));
    peel->lift_mm = near_mm + far_mm;
    peel->lift_speed_mm_s = dv_unless_zero(dv_record_f32(extra, offset + 8));
    peel->lift2_mm = far_mm;
    peel->lift2_speed_mm_s = dv_unless_zero(dv_record_f32(extra, offset + 20));
    const double down_mm_s = far_mm > 0 ? dv_unless_zero(dv_record_f32(extra, offset + 24)) : near_down_mm_s;
    peel->retract_speed_mm_s = isnan(down_mm_s) ? peel->retract_speed_mm_s : down_mm_s;
    peel->retract2_mm = far_mm > 0 ? near_mm : 0;
    peel->retract2_speed_mm_s = near_down_mm_s;
}

static dv_header read_header(const dv_record *head) {
    dv_header header = {.layer_mm = dv_record_f32(head, 4),
                        .bottom_layers = round(dv_record_f32(head, 20)),
                        .fade_layers = dv_record_u32(head, 72),
                        .normal = dv_cycle_plain(),
                        .bottom = dv_cycle_unset(),
                        .delay_follows_motion = true,
                        .mirror_x = true};
    header.normal.exposure_s = dv_record_f32(head, 8);
    header.normal.peel.light_off_s = dv_record_f32(head, 12);
    header.bottom.exposure_s = dv_unless_zero(dv_record_f32(head, 16));
    header.normal.peel.lift_mm = dv_record_f32(head, 24);
    header.normal.peel.lift_speed_mm_s = dv_unless_zero(dv_record_f32(head, 28));
    header.normal.peel.retract_speed_mm_s = dv_unless_zero(dv_record_f32(head, 32));
    return header;
}

// A section's length is not to be trusted, unless it is just that of a longer table.
static bool check_table_length(const dv_job *job, int64_t address, uint32_t layers, dv_error *error) {
    dv_record title = {0};
    if (!dv_record_read(&title, job, address, TITLE_BYTES, "LAYERDEF", error)) {
        return false;
    }
    const uint32_t length = dv_record_u32(&title, 12);
    return length % LAYER_BYTES != 4 || length / LAYER_BYTES <= layers ||
           dv_fail(error, "the file is damaged: LAYERDEF counts %u layers, and its length is that of %u",
                   layers, length / LAYER_BYTES);
}

// Writers put the whole lift in a record, or its first stage. Anything else is the layer's own.
static bool repeats_stages(const dv_record *record, const dv_peel *stages) {
    const double lift_mm = dv_record_f32(record, 8);
    const double speed_mm_s = dv_record_f32(record, 12);
    return (fabs(lift_mm - stages->lift_mm) < 1e-3 ||
            fabs(lift_mm + stages->lift2_mm - stages->lift_mm) < 1e-3) &&
           (speed_mm_s == 0 || speed_mm_s == stages->lift_speed_mm_s ||
            speed_mm_s == stages->lift2_speed_mm_s);
}

// With two stages, writers disagree on what a record's lift means, and EXTRA alone counts.
static bool read_layers(dv_job *job, int64_t address, dv_header *header, bool has_stages, bool is_per_layer,
                        dv_error *error) {
    dv_record record = {0};
    if (!read_section(&record, job, address, "LAYERDEF", 4, error) ||
        !dv_check_layer_count(dv_record_u32(&record, 0), error) ||
        !check_table_length(job, address, dv_record_u32(&record, 0), error)) {
        return false;
    }
    int first_own_lift = 0;
    job->raster.images = (int)dv_record_u32(&record, 0);
    double z_mm = 0;
    for (int64_t i = 0; i < job->raster.images; i++) {
        if (!dv_record_read(&record, job, address + TITLE_BYTES + 4 + i * LAYER_BYTES, LAYER_BYTES,
                            "its record", error) ||
            !dv_coded_add(
                job,
                (dv_extent){dv_record_u32(&record, 0), dv_record_u32(&record, 4), dv_record_u32(&record, 24)},
                error)) {
            return dv_fail_in(error, "layer %d", (int)i + 1);
        }
        dv_cycle cycle = dv_cycle_unset();
        cycle.exposure_s = dv_unless_zero(dv_record_f32(&record, 16));
        if (!has_stages) {
            cycle.peel.lift_mm =
                is_per_layer ? dv_record_f32(&record, 8) : dv_unless_zero(dv_record_f32(&record, 8));
            cycle.peel.lift_speed_mm_s = dv_unless_zero(dv_record_f32(&record, 12));
        } else if (is_per_layer && !first_own_lift &&
                   !repeats_stages(&record, (int)i < header->bottom_layers ? &header->bottom.peel
                                                                           : &header->normal.peel)) {
            first_own_lift = (int)i + 1;
        }
        z_mm += dv_record_f32(&record, 20);
        if (!dv_cycles_add(job, header, z_mm, cycle, error)) {
            return false;
        }
    }
    return !first_own_lift ||
           dv_remarks_note(&job->notes, "not-modelled", job->raster.images, error,
                           "Layer %d is the first with a lift of its own, and the file does not say how that "
                           "divides into two stages. The header's stages are simulated throughout.",
                           first_own_lift);
}

static bool read_display(dv_job *job, const dv_record *directory, const dv_record *head, dv_error *error) {
    dv_record machine = {0};
    if (dv_record_u32(directory, 12) >= FIRST_WITH_PIXEL_SIDES &&
        !read_section(&machine, job, dv_record_u32(directory, 44), "MACHINE", 148, error)) {
        return false;
    }
    const bool has_sides = dv_record_f32(&machine, 140) != 0 && dv_record_f32(&machine, 144) != 0;
    const double x_um = has_sides ? dv_record_f32(&machine, 140) : dv_record_f32(head, 0);
    const double y_um = has_sides ? dv_record_f32(&machine, 144) : x_um;
    return dv_job_store_display(job, dv_tidy(x_um / 1000), dv_tidy(y_um / 1000), error) ||
           dv_fail_in(error, "the pixel size");
}

static bool read_anycubic(dv_job *job, dv_error *error) {
    dv_record directory = {0};
    dv_record head = {0};
    dv_record extra = {0};
    if (!dv_record_read(&directory, job, 0, DIRECTORY_BYTES, "the header", error)) {
        return false;
    }
    const uint32_t version = dv_record_u32(&directory, 12);
    if (version != 1 && (version < 515 || version > NEWEST_VERSION)) {
        return dv_fail(error, "the header gives version %u, and dryvat reads versions 1 and 515 to %d",
                       version, NEWEST_VERSION);
    }
    const size_t head_bytes = version >= NEWEST_VERSION ? 96 : version >= FIRST_WITH_STAGES ? 84 : 80;
    if (!read_section(&head, job, dv_record_u32(&directory, 20), "HEADER", head_bytes, error)) {
        return false;
    }
    dv_coded_images *images = dv_coded_begin(job, dv_record_u32(&head, 44), dv_record_u32(&head, 48), error);
    const bool has_stages = dv_record_u32(&head, 80) == 1;
    if (!images || !read_display(job, &directory, &head, error) ||
        (has_stages &&
         !read_section(&extra, job, dv_record_u32(&directory, 40), "EXTRA", 2 * STAGES_BYTES, error))) {
        return false;
    }
    images->planes = dv_max_int((int)(dv_record_u32(&head, 40) & INT32_MAX), 1);
    dv_job_store_estimates(job, dv_record_u32(&head, 68), dv_record_f32(&head, 36));
    dv_header header = read_header(&head);
    if (has_stages) {
        read_stages(&extra, 0, &header.bottom.peel);
        read_stages(&extra, STAGES_BYTES, &header.normal.peel);
    }
    if (!read_layers(job, dv_record_u32(&directory, 36), &header, has_stages, dv_record_u32(&head, 64) == 1,
                     error)) {
        return false;
    }
    choose_coding(job, version);
    return dv_cycles_finish(job, &header, error) &&
           (dv_record_u32(&head, 92) != 1 ||
            dv_remarks_note(
                &job->notes, "not-modelled", job->raster.images, error,
                "The job lets the printer choose the exposure. The file's own values are simulated."));
}

const dv_reader dv_reader_anycubic = {"anycubic", 5, recognizes, read_anycubic};
