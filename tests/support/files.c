#include "base/file.h"
#include "layer/png.h"
#include "support/support.h"

#include <ftw.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zip.h>

enum { OPEN_FOLDERS = 16 };

static char scratch[] = "/tmp/dryvat-test-XXXXXX";

int enter_scratch_folder(void **state) {
    (void)state;
    return mkdtemp(scratch) ? chdir(scratch) : -1;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place) {
    (void)status, (void)type, (void)place;
    return remove(path);
}

int leave_scratch_folder(void **state) {
    (void)state;
    return chdir("/") == 0 ? nftw(scratch, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS) : -1;
}

void write_bytes(const char *path, const void *bytes, size_t size) {
    FILE *file = fopen(path, "wb");
    if (!file || (size > 0 && fwrite(bytes, 1, size, file) != size) || fclose(file) != 0) {
        fail_at(__FILE__, __LINE__, "cannot write %s", path);
    }
}

void write_text(const char *path, const char *text) {
    write_bytes(path, text, strlen(text));
}

dv_bytes read_bytes(const char *path) {
    dv_bytes bytes = {0};
    assert_done(dv_file_read(path, INT32_MAX, &bytes, &failure));
    return bytes;
}

static zip_t *zipping;
static size_t zipping_prefix;

static int zip_entry(const char *path, const struct stat *status, int type, struct FTW *place) {
    (void)status, (void)place;
    return type == FTW_F &&
           zip_file_add(zipping, path + zipping_prefix, zip_source_file(zipping, path, 0, -1), 0) < 0;
}

void zip_folder(const char *folder, const char *zip_path) {
    zipping = zip_open(zip_path, ZIP_CREATE | ZIP_TRUNCATE, NULL);
    zipping_prefix = strlen(folder) + 1;
    assert_int_equal(nftw(folder, zip_entry, OPEN_FOLDERS, FTW_PHYS), 0);
    assert_int_equal(zip_close(zipping), 0);
}

typedef struct painting {
    int layer, columns;
    painter *paint;
    const void *context;
} painting;

static void paint_row(const void *context, int row, uint8_t *pixels) {
    const painting *image = context;
    for (int column = 0; column < image->columns; column++) {
        pixels[column] = image->paint(image->layer, column, row, image->context);
    }
}

void write_layer(const char *path, int layer, int columns, int rows, painter *paint, const void *context) {
    dv_bytes png = {0};
    assert_done(dv_png_encode(&png, columns, rows, 1, paint_row, &(painting){layer, columns, paint, context},
                              &failure));
    write_bytes(path, png.items, png.count);
    free(png.items);
}

void write_layers(const char *folder, int layers, int columns, int rows, painter *paint,
                  const void *context) {
    nftw(folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    assert_int_equal(mkdir(folder, 0777), 0);
    for (int layer = 1; layer <= layers; layer++) {
        char path[256];
        snprintf(path, sizeof path, "%s/%d.png", folder, layer);
        write_layer(path, layer, columns, rows, paint, context);
    }
}

uint8_t paint_boxes(int layer, int column, int row, const void *boxes) {
    uint8_t gray = 0;
    for (const box *at = boxes; at->first_layer; at++) {
        if (layer >= at->first_layer && layer <= at->last_layer && column >= at->column &&
            column < at->column + at->columns && row >= at->row && row < at->row + at->rows) {
            gray = at->gray;
        }
    }
    return gray;
}

void write_boxes(const char *folder, int layers, int columns, int rows, const box *boxes) {
    write_layers(folder, layers, columns, rows, paint_boxes, boxes);
}
