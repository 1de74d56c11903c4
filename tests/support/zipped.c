#include "support/zipped.h"

#include "job/archive.h"
#include "layer/png.h"
#include "support/support.h"

#include <zip.h>

dv_bytes read_zipped(const char *zip_path, const char *name) {
    dv_archive *archive = dv_archive_open(zip_path, &failure);
    assert_done(archive);
    const int entry = dv_archive_find(archive, name);
    dv_bytes bytes = {0};
    assert_done((entry >= 0 || dv_fail(&failure, "%s has no %s", zip_path, name)) &&
                dv_archive_read(archive, entry, INT32_MAX, &bytes, &failure) && dv_push(&bytes, &failure, 0));
    bytes.count--;
    dv_archive_close(archive);
    return bytes;
}

dv_mask read_zipped_png(const char *zip_path, const char *name) {
    const dv_bytes png = read_zipped(zip_path, name);
    dv_png_decoder decoder = {0};
    dv_mask mask = {0};
    assert_done(dv_png_decode(&decoder, png.items, png.count, &mask, &failure));
    dv_png_decoder_free(&decoder);
    free(png.items);
    return mask;
}

int edit_zipped(const char *zip_path, const char *name, const char *old_text, const char *new_text) {
    char *text = (char *)read_zipped(zip_path, name).items;
    assert_contains(text, old_text);
    const int start = (int)(strstr(text, old_text) - text);
    char *edited =
        dv_string_format(&failure, "%.*s%s%s", start, text, new_text, text + start + strlen(old_text));
    zip_t *zip = zip_open(zip_path, 0, NULL);
    assert_true(
        zip_file_add(zip, name, zip_source_buffer(zip, edited, strlen(edited), 1), ZIP_FL_OVERWRITE) >= 0);
    assert_int_equal(zip_close(zip), 0);
    int line = 1;
    for (int i = 0; i < start; i++) {
        line += text[i] == '\n';
    }
    free(text);
    return line;
}
