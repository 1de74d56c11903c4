// The PNGs that G-code names. Names are looked up in the job's own list of files, and nowhere else.
#include "base/file.h"
#include "base/limits.h"
#include "base/text.h"
#include "job/gcode_job.h"

#include <ctype.h>
#include <png.h>
#include <string.h>
#include <strings.h>

typedef DV_ARRAY(int) entries;

// The number before ".png", or -1.
static long number_of(const char *name, size_t *prefix_length) {
    const size_t end = dv_ends_with(name, ".png") ? strlen(name) - 4 : 0;
    size_t start = end;
    while (start > 0 && isdigit((unsigned char)name[start - 1])) {
        start--;
    }
    *prefix_length = start;
    return start < end ? strtol(name + start, NULL, 10) : -1;
}

static bool list_series(const dv_archive *archive, entries *series, dv_error *error) {
    int best_start = 0;
    int best_count = 0;
    for (int start = 0, end = 1; start < dv_archive_count(archive); start = end++) {
        const char *first = dv_archive_name(archive, start);
        size_t length = 0;
        size_t next_length = 0;
        const bool is_numbered = number_of(first, &length) >= 0;
        while (is_numbered && end < dv_archive_count(archive) &&
               number_of(dv_archive_name(archive, end), &next_length) >= 0 && next_length == length &&
               strncasecmp(first, dv_archive_name(archive, end), length) == 0) {
            end++;
        }
        if (is_numbered && end - start > best_count) {
            best_start = start;
            best_count = end - start;
        }
    }
    for (int i = 0; i < best_count; i++) {
        if (!dv_push(series, error, best_start + i)) {
            return false;
        }
    }
    return true;
}

static long number_at(const dv_archive *archive, int entry) {
    size_t ignored = 0;
    return number_of(dv_archive_name(archive, entry), &ignored);
}

bool dv_job_list_numbered_pngs(dv_job *job, dv_error *error) {
    entries series = {0};
    job->png_entries.count = 0;
    bool done = list_series(job->archive, &series, error) &&
                dv_append(&job->png_entries, series.items, series.count, error);
    for (size_t i = 1; done && i < series.count; i++) {
        done = number_at(job->archive, series.items[i]) - 1 == number_at(job->archive, series.items[i - 1]) ||
               dv_fail(error, "layer %zu is missing: there is no image between %s and %s", i + 1,
                       dv_archive_name(job->archive, series.items[i - 1]),
                       dv_archive_name(job->archive, series.items[i]));
    }
    free(series.items);
    return done;
}

typedef struct finder {
    dv_job *job;
    entries series;
    int *images; // of each entry, plus one
} finder;

// A slicer pads the name of the job and the number together, so "part20000.png" can be slice 0 of "part2".
static int find_slice(const finder *state, int slice) {
    const dv_archive *archive = state->job->archive;
    const long first = state->series.count ? number_at(archive, state->series.items[0]) : 0;
    const long base = first % 1000 == 0 ? first : 0;
    size_t low = 0;
    for (size_t high = state->series.count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (number_at(archive, state->series.items[middle]) - base < slice) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < state->series.count && number_at(archive, state->series.items[low]) - base == slice
               ? state->series.items[low]
               : -1;
}

static int find_named(const dv_job *job, const char *name) {
    char path[1024];
    const int folder_length = (int)(dv_base_name(job->program_name) - job->program_name);
    snprintf(path, sizeof path, "%.*s%s%s", folder_length, job->program_name,
             name + (strncmp(name, "./", 2) == 0 ? 2 : 0), strchr(name, '.') ? "" : ".png");
    for (char *at = strchr(path, '\\'); at; at = strchr(at, '\\')) {
        *at = '/';
    }
    return dv_archive_find(job->archive, path);
}

static bool find_image(void *context, const char *name, int slice, int *image, dv_error *error) {
    const finder *state = context;
    dv_job *job = state->job;
    const int entry = name ? find_named(job, name) : find_slice(state, slice);
    if (entry < 0) {
        char shown[128];
        dv_text_put(shown, sizeof shown, name ? name : "");
        return name ? dv_fail(error, "there is no image \"%s\" in the job", shown)
                    : dv_fail(error, "there is no image of slice %d in the job", slice);
    }
    if (state->images[entry] == 0) {
        if (!dv_push(&job->png_entries, error, entry)) {
            return false;
        }
        state->images[entry] = (int)job->png_entries.count;
    }
    *image = state->images[entry] - 1;
    return true;
}

bool dv_job_read_gcode(dv_job *job, int entry, bool is_machine_job, dv_gcode *gcode, dv_error *error) {
    job->program_name = dv_archive_name(job->archive, entry);
    finder state = {.job = job,
                    .images = dv_alloc((size_t)dv_archive_count(job->archive), sizeof(int), error)};
    const dv_gcode_dialect dialect = {is_machine_job, find_image, &state};
    dv_bytes bytes = {0};
    const bool done = state.images && list_series(job->archive, &state.series, error) &&
                      dv_archive_read(job->archive, entry, DV_MAX_TEXT_BYTES, &bytes, error) &&
                      ((dv_gcode_read(gcode, bytes.items, bytes.count, &dialect, error) &&
                        (!gcode->cut_line || dv_fail(error, "line %d: the G-code is cut off inside layer %d",
                                                     gcode->cut_line, gcode->cut_layer))) ||
                       dv_fail_in(error, "%s", job->program_name));
    gcode->header.file = job->program_name;
    free(bytes.items);
    free(state.images);
    free(state.series.items);
    return done;
}

int dv_gcode_entry_with(dv_archive *archive, const char *words) {
    for (int entry = 0; entry < dv_archive_count(archive); entry++) {
        if (!dv_ends_with(dv_archive_name(archive, entry), ".gcode")) {
            continue;
        }
        dv_error ignored;
        char *text = dv_archive_text(archive, entry, DV_MAX_TEXT_BYTES, &ignored);
        const size_t length = strlen(words);
        // One that cannot be read counts too, so that the reader says why.
        bool found = !text;
        for (const char *at = text; !found && *at; at++) {
            found = strncasecmp(at, words, length) == 0;
        }
        free(text);
        return found ? entry : -1;
    }
    return -1;
}

static bool decode_bgr(const dv_job *job, const dv_raster *raster, int image, dv_decoder *decoder,
                       dv_mask *mask, dv_error *error) {
    const int entry = job->png_entries.items[image];
    const dv_grid *grid = &raster->grid;
    if (!dv_archive_read(job->archive, entry, DV_MAX_ENTRY_BYTES, &decoder->bytes, error)) {
        return false;
    }
    dv_bytes *pixels = &decoder->png.pixels;
    const png_color black = {0};
    png_image png = {.version = PNG_IMAGE_VERSION};
    bool done = (png_image_begin_read_from_memory(&png, decoder->bytes.items, decoder->bytes.count) ||
                 dv_fail(error, "%s", png.message)) &&
                ((3LL * png.width == grid->columns && png.height == (png_uint_32)grid->rows) ||
                 dv_fail(error, "its size is not the first layer's")) &&
                dv_resize(pixels, (size_t)grid->columns * (size_t)grid->rows, error);
    png.format = PNG_FORMAT_BGR;
    done =
        done &&
        (png_image_finish_read(&png, &black, pixels->items, 0, NULL) || dv_fail(error, "%s", png.message)) &&
        dv_mask_begin(mask, grid->columns, grid->rows, error);
    png_image_free(&png);
    for (int row = 0; done && row < grid->rows; row++) {
        done = dv_mask_put_row(mask, pixels->items + (size_t)row * (size_t)grid->columns, error);
    }
    return done || dv_fail_in(error, "%s", dv_archive_name(job->archive, entry));
}

void dv_job_unpack_bgr(dv_job *job) {
    job->raster.grid.columns *= 3;
    job->images.decode = decode_bgr;
}
