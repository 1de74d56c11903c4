// The floor of the benchmark: it unpacks a zip or folder of layer PNGs and inflates each, and does no more.
#include <glob.h>
#include <libdeflate.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zip.h>

enum { MOST_PNG_BYTES = 1 << 28, MOST_PIXEL_BYTES = 1 << 30, FIRST_CHUNK = 8, CHUNK_FRAME = 12 };

typedef struct inflater {
    struct libdeflate_decompressor *library;
    uint8_t *png, *pixels;
    size_t layers, pixel_bytes;
} inflater;

// Joins the image data in place.
static bool inflate_png(inflater *own, size_t size) {
    size_t joined = 0;
    for (size_t at = FIRST_CHUNK, length = 0; at + CHUNK_FRAME <= size; at += length + CHUNK_FRAME) {
        const uint8_t *chunk = own->png + at;
        length = (size_t)chunk[0] << 24 | (size_t)chunk[1] << 16 | (size_t)chunk[2] << 8 | chunk[3];
        if (memcmp(chunk + 4, "IDAT", 4) == 0 && at + length + CHUNK_FRAME <= size) {
            memmove(own->png + joined, chunk + 8, length);
            joined += length;
        }
    }
    size_t made = 0;
    const bool done =
        joined > 2 && libdeflate_deflate_decompress(own->library, own->png + 2, joined - 2, own->pixels,
                                                    MOST_PIXEL_BYTES, &made) == LIBDEFLATE_SUCCESS;
    own->layers++;
    own->pixel_bytes += made;
    return done;
}

static bool inflate_zip(inflater *own, zip_t *zip) {
    bool done = true;
    for (zip_uint64_t i = 0; done && i < (zip_uint64_t)zip_get_num_entries(zip, 0); i++) {
        const char *name = zip_get_name(zip, i, 0);
        zip_file_t *file =
            name && strstr(name, ".png") && !strchr(name, '/') ? zip_fopen_index(zip, i, 0) : NULL;
        if (file) {
            const zip_int64_t size = zip_fread(file, own->png, MOST_PNG_BYTES);
            zip_fclose(file);
            done = size > 0 && inflate_png(own, (size_t)size);
        }
    }
    zip_discard(zip);
    return done;
}

static bool inflate_folder(inflater *own, const char *folder) {
    char pattern[4096];
    snprintf(pattern, sizeof pattern, "%s/*.png", folder);
    glob_t found;
    bool done = glob(pattern, 0, NULL, &found) == 0;
    for (size_t i = 0; done && i < found.gl_pathc; i++) {
        FILE *file = fopen(found.gl_pathv[i], "rb");
        done = file && inflate_png(own, fread(own->png, 1, MOST_PNG_BYTES, file));
        if (file) {
            fclose(file);
        }
    }
    globfree(&found);
    return done;
}

int main(int count, char **words) {
    if (count != 2) {
        fputs("usage: dryvat-floor JOB\n", stderr);
        return 2;
    }
    inflater own = {libdeflate_alloc_decompressor(), malloc(MOST_PNG_BYTES), malloc(MOST_PIXEL_BYTES), 0, 0};
    zip_t *zip = own.library && own.png && own.pixels ? zip_open(words[1], ZIP_RDONLY, NULL) : NULL;
    const bool done =
        zip ? inflate_zip(&own, zip) : own.library && own.png && own.pixels && inflate_folder(&own, words[1]);
    libdeflate_free_decompressor(own.library);
    free(own.png);
    free(own.pixels);
    if (!done) {
        fprintf(stderr, "%s: not a zip or folder of sound PNGs\n", words[1]);
        return 2;
    }
    printf("%zu layers, %zu bytes\n", own.layers, own.pixel_bytes);
    return 0;
}
