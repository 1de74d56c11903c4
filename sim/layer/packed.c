// Masks to and from their packed form.
#include "layer/store.h"

typedef struct packer {
    uint16_t *lengths;
    uint8_t *grays;
    size_t count;
} packer;

static inline void add_pixels(packer *out, uint8_t gray, int64_t length) {
    for (; length > UINT16_MAX; length -= UINT16_MAX) {
        out->lengths[out->count] = UINT16_MAX;
        out->grays[out->count++] = gray;
    }
    out->lengths[out->count] = (uint16_t)length;
    out->grays[out->count] = gray;
    out->count += length > 0;
}

bool dv_pack(dv_packed *packed, const dv_mask *mask, dv_error *error) {
    const int64_t pixels = (int64_t)mask->columns * mask->rows;
    const size_t most = 2 * mask->runs.count + 2 + (size_t)(pixels / UINT16_MAX);
    if (!dv_reserve(&packed->lengths, most, error) || !dv_reserve(&packed->grays, most, error)) {
        return false;
    }
    packer out = {packed->lengths.items, packed->grays.items, 0};
    int64_t written = 0;
    for (int row = 0; row < mask->rows; row++) {
        const int64_t row_start = (int64_t)row * mask->columns;
        const dv_run *end = dv_mask_row_end(mask, row);
        for (const dv_run *next = dv_mask_row(mask, row); next < end; next++) {
            const dv_run run = *next;
            add_pixels(&out, 0, row_start + run.start - written);
            add_pixels(&out, run.gray, run.end - run.start);
            written = row_start + run.end;
        }
    }
    add_pixels(&out, 0, pixels - written);
    packed->lengths.count = packed->grays.count = out.count;
    return true;
}

bool dv_unpack(dv_mask *mask, int columns, int rows, const dv_packed *packed, dv_error *error) {
    const size_t count = packed->lengths.count;
    const uint16_t *lengths = packed->lengths.items;
    const uint8_t *grays = packed->grays.items;
    if (!dv_mask_begin(mask, columns, rows, error) ||
        !dv_reserve(&mask->runs, count + (size_t)rows + 1, error)) {
        return false;
    }
    dv_run *next = mask->runs.items;
    int column = 0;
    int row = 0;
    for (size_t i = 0; i < count; i++) {
        const uint8_t gray = grays[i];
        int end = column + lengths[i];
        for (; end >= columns && row < rows; column = 0, end -= columns) {
            *next = (dv_run){column, columns, gray};
            next += gray != 0;
            mask->row_starts.items[++row] = (uint32_t)(next - mask->runs.items);
        }
        if (row == rows && end > 0) {
            return dv_fail(error, "the image data holds more than %d x %d pixels", columns, rows);
        }
        // Dark runs and lit ones follow no pattern, so this takes no branch.
        *next = (dv_run){column, end, gray};
        next += (gray != 0) & (end > column);
        column = end;
    }
    mask->runs.count = (size_t)(next - mask->runs.items);
    mask->next_row = row;
    mask->next_column = column;
    return dv_mask_end(mask, error);
}

void dv_packed_free(dv_packed *packed) {
    free(packed->lengths.items);
    free(packed->grays.items);
    *packed = (dv_packed){0};
}
