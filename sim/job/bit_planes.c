#include "job/bit_planes.h"

enum { MOST_PLANES = 32, LIT = 0x80, LENGTH = 0x7F };

typedef struct plane {
    const uint8_t *next, *end;
    int64_t left; // of the present stretch
    bool lit;
} plane;

bool dv_check_plane_count(uint32_t planes, dv_error *error) {
    return planes <= MOST_PLANES ||
           dv_fail(error, "%u anti-aliasing planes are past the limit of %d", planes, MOST_PLANES);
}

static bool find_planes(const dv_bytes *bytes, int count, const dv_mask *mask, plane *planes,
                        dv_error *error) {
    const uint8_t *at = bytes->items;
    for (int i = 0; i < count; i++) {
        const uint8_t *start = at;
        int64_t missing = dv_mask_missing_pixels(mask);
        while (missing > 0 && at < bytes->items + bytes->count) {
            missing -= *at++ & LENGTH;
        }
        if (missing != 0) {
            return dv_fail(error,
                           "the image data is damaged: the runs of plane %d do not add up to %d x %d pixels",
                           i + 1, mask->columns, mask->rows);
        }
        planes[i] = (plane){start, at, 0, false};
    }
    return true;
}

static void next_stretch(plane *own) {
    while (own->left == 0 && own->next < own->end) {
        own->lit = *own->next & LIT;
        while (own->next < own->end && ((*own->next & LIT) != 0) == own->lit) {
            own->left += *own->next++ & LENGTH;
        }
    }
}

bool dv_bit_planes_decode(const dv_bytes *bytes, int planes, dv_mask *mask, size_t *used, dv_error *error) {
    plane all[MOST_PLANES] = {0};
    if (!find_planes(bytes, planes, mask, all, error)) {
        return false;
    }
    *used = (size_t)(all[planes - 1].end - bytes->items);
    for (int64_t length = 0; (length = dv_mask_missing_pixels(mask)) > 0;) {
        int lit = 0;
        for (int i = 0; i < planes; i++) {
            next_stretch(&all[i]);
            length = all[i].left < length ? all[i].left : length;
            lit += all[i].lit;
        }
        for (int i = 0; i < planes; i++) {
            all[i].left -= length;
        }
        if (!dv_mask_put(mask, (uint8_t)(lit ? lit * (256 / planes) - 1 : 0), length, error)) {
            return false;
        }
    }
    return true;
}
