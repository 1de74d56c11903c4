// Masks to and from their packed form.
#include "layer/store.h"

static inline void add_pixels(dv_packed *packed, uint8_t gray, int64_t length) {
    while (length > 0) {
        const uint16_t part = length < UINT16_MAX ? (uint16_t)length : UINT16_MAX;
        packed->lengths.items[packed->lengths.count++] = part;
        packed->grays.items[packed->grays.count++] = gray;
        length -= part;
    }
}

bool dv_pack(dv_packed *packed, const dv_mask *mask, dv_error *error) {
    const int64_t pixels = (int64_t)mask->columns * mask->rows;
    const size_t most = 2 * mask->runs.count + 1 + (size_t)(pixels / UINT16_MAX);
    if (!dv_reserve(&packed->lengths, most, error) || !dv_reserve(&packed->grays, most, error)) {
        return false;
    }
    packed->lengths.count = 0;
    packed->grays.count = 0;
    int64_t written = 0;
    for (int row = 0; row < mask->rows; row++) {
        const int64_t row_start = (int64_t)row * mask->columns;
        const dv_run *end = dv_mask_row_end(mask, row);
        for (const dv_run *run = dv_mask_row(mask, row); run < end; run++) {
            add_pixels(packed, 0, row_start + run->start - written);
            add_pixels(packed, run->gray, run->end - run->start);
            written = row_start + run->end;
        }
    }
    add_pixels(packed, 0, pixels - written);
    return true;
}

bool dv_unpack(dv_mask *mask, int columns, int rows, const dv_packed *packed, dv_error *error) {
    bool done = dv_mask_begin(mask, columns, rows, error);
    for (size_t i = 0; done && i < packed->lengths.count; i++) {
        done = dv_mask_put(mask, packed->grays.items[i], packed->lengths.items[i], error);
    }
    return done && dv_mask_end(mask, error);
}

void dv_packed_free(dv_packed *packed) {
    free(packed->lengths.items);
    free(packed->grays.items);
    *packed = (dv_packed){0};
}
