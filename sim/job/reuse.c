#include "dryvat/reuse.h"

#include "base/file.h"
#include "base/limits.h"
#include "job/job.h"

#include <libdeflate.h>
#include <string.h>

enum { BLOCK_BYTES = 1 << 20 };
static const uint64_t FNV_PRIME = 0x100000001b3;

dv_reach dv_key_reach(int index) {
    static const dv_key_id of_layers[] = {DV_KEY(job, printer),          DV_KEY(job, pixel_um),
                                          DV_KEY(process, layer_mm),     DV_KEY(projector, pixel_um),
                                          DV_KEY(projector, pixel_y_um), DV_KEY(projector, columns),
                                          DV_KEY(projector, rows)};
    for (size_t i = 0; i < DV_COUNT(of_layers); i++) {
        if ((int)of_layers[i] == index) {
            return DV_REACH_LAYERS;
        }
    }
    return dv_key_traits((dv_key_id)index) & DV_MOTION ? DV_REACH_MOTION : DV_REACH_CURE;
}

void dv_fingerprint_text(const char *text, uint64_t *hash) {
    for (size_t i = 0, length = strlen(text); i <= length; i++) {
        *hash = (*hash ^ (uint8_t)text[i]) * FNV_PRIME;
    }
}

static void stir_number(double number, uint64_t *hash) {
    dv_fingerprint_text(dv_format_number(number).text, hash);
}

static bool stir_file(const char *path, uint64_t *hash, dv_error *error) {
    FILE *stream = fopen(path, "rb");
    uint8_t *block = stream ? dv_alloc(BLOCK_BYTES, 1, error) : NULL;
    for (size_t size = 0; block && (size = fread(block, 1, BLOCK_BYTES, stream)) > 0;) {
        stir_number(libdeflate_crc32(0, block, size), hash);
    }
    const bool done = block && !ferror(stream);
    free(block);
    if (stream) {
        fclose(stream);
    }
    return done || dv_fail(error, "%s: cannot read it", path);
}

// A folder may hold other files too, such as the output of the very study that asks.
static bool stir_folder(const dv_job *job, uint64_t *hash, dv_error *error) {
    dv_bytes bytes = {0};
    bool done = true;
    for (size_t i = 0; done && i < job->png_entries.count; i++) {
        done = dv_archive_read(job->archive, job->png_entries.items[i], DV_MAX_ENTRY_BYTES, &bytes, error);
        stir_number(done ? libdeflate_crc32(0, bytes.items, bytes.count) : 0, hash);
    }
    for (int i = 0; done && i < dv_archive_count(job->archive); i++) {
        if (dv_ends_with(dv_archive_name(job->archive, i), ".gcode")) {
            done = dv_archive_read(job->archive, i, DV_MAX_ENTRY_BYTES, &bytes, error);
            stir_number(done ? libdeflate_crc32(0, bytes.items, bytes.count) : 0, hash);
        }
    }
    free(bytes.items);
    return done || dv_fail_in(error, "%s", job->path);
}

bool dv_fingerprint_job(const dv_job *job, uint64_t *hash, dv_error *error) {
    return dv_is_folder(job->path) ? stir_folder(job, hash, error) : stir_file(job->path, hash, error);
}

// A dv_path_mapper that gives a file's hash for its name.
static char *name_by_content(const char *file, const char *path, dv_error *error) {
    (void)file;
    dv_bytes bytes = {0};
    const bool read = dv_file_read(path, DV_MAX_TEXT_BYTES, &bytes, error) || dv_fail_in(error, "%s", path);
    char *name = read ? dv_string_format(error, "%x", libdeflate_crc32(0, bytes.items, bytes.count)) : NULL;
    free(bytes.items);
    return name;
}

bool dv_fingerprint_settings(const dv_settings *settings, uint64_t *hash, dv_error *error) {
    stir_number(settings->own_exposure_s, hash);
    stir_number(settings->own_light_level, hash);
    for (dv_key_id key = 0; key < DV_KEY_COUNT; key++) {
        if (key == DV_KEY(job, path) || dv_key_is_in(key, "check")) {
            continue;
        }
        const dv_assignment *of = &settings->of[key];
        char *value = dv_key_map_paths(key, of->value, name_by_content, NULL, error);
        if (!value) {
            return dv_fail_in(error, "%s", dv_key_at((int)key)->name);
        }
        dv_fingerprint_text(value, hash);
        dv_fingerprint_text(of->assumed ? "assumed" : "", hash);
        dv_fingerprint_text(dv_is_set_by_user(settings, key) ? "set" : "", hash);
        free(value);
    }
    return true;
}
