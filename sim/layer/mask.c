#include "layer/mask.h"

#include "base/limits.h"
#include "base/vector.h"

#include <string.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { BLOCK_PIXELS = 64 };

bool dv_mask_begin(dv_mask *mask, int columns, int rows, dv_error *error) {
    if (!dv_check_image_size(columns, rows, error) || !dv_resize(&mask->row_starts, rows + 1, error) ||
        !dv_reserve(&mask->runs, 1, error)) {
        return false;
    }
    mask->columns = columns;
    mask->rows = rows;
    mask->next_column = 0;
    mask->next_row = 0;
    mask->runs.count = 0;
    mask->row_starts.items[0] = 0;
    return true;
}

static inline bool check_runs(const dv_mask *mask, dv_error *error) {
    return mask->runs.count < DV_MAX_LAYER_RUNS ||
           dv_fail(error, "the image is past the limit of %d runs of equal gray", DV_MAX_LAYER_RUNS);
}

// Adds a run that lies within the current row.
static inline bool add_run(dv_mask *mask, int start, int end, uint8_t gray, dv_error *error) {
    if (mask->runs.count > mask->row_starts.items[mask->next_row]) {
        dv_run *last = &mask->runs.items[mask->runs.count - 1];
        if (last->end == start && last->gray == gray) {
            last->end = end;
            return true;
        }
    }
    return check_runs(mask, error) && dv_push(&mask->runs, error, (dv_run){start, end, gray});
}

static inline void end_row(dv_mask *mask) {
    mask->row_starts.items[++mask->next_row] = (uint32_t)mask->runs.count;
    mask->next_column = 0;
}

bool dv_mask_put(dv_mask *mask, uint8_t gray, int64_t length, dv_error *error) {
    while (length > 0) {
        if (mask->next_row == mask->rows) {
            return dv_fail(error, "the image data holds more than %d x %d pixels", mask->columns, mask->rows);
        }
        const int room = mask->columns - mask->next_column;
        const int count = length < room ? (int)length : room;
        if (gray && !add_run(mask, mask->next_column, mask->next_column + count, gray, error)) {
            return false;
        }
        length -= count;
        mask->next_column += count;
        if (count == room) {
            end_row(mask);
        }
    }
    return true;
}

size_t dv_count_equal_bytes(const uint8_t *bytes, size_t count, uint8_t value) {
    typedef uint64_t block __attribute__((vector_size(16)));
    const uint64_t pattern = value * UINT64_C(0x0101010101010101);
    size_t done = 0;
    for (block four[4]; done + sizeof four <= count; done += sizeof four) {
        memcpy(four, bytes + done, sizeof four);
        const block differs =
            (four[0] ^ pattern) | (four[1] ^ pattern) | (four[2] ^ pattern) | (four[3] ^ pattern);
        if (differs[0] | differs[1]) {
            break;
        }
    }
    for (uint64_t word = 0; done + sizeof word <= count; done += sizeof word) {
        memcpy(&word, bytes + done, sizeof word);
        if (word != pattern) {
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
            return done + (size_t)__builtin_ctzll(word ^ pattern) / 8;
#else
            break;
#endif
        }
    }
    while (done < count && bytes[done] == value) {
        done++;
    }
    return done;
}

// A bit for each of 64 pixels that differs from the one before it.
static inline uint64_t find_changes(const uint8_t *pixels) {
    uint64_t changes = 0;
#ifdef __SSE2__
    for (int i = 0; i < BLOCK_PIXELS; i += 16) {
        const __m128i same = _mm_cmpeq_epi8(_mm_loadu_si128((const __m128i *)(pixels + i)),
                                            _mm_loadu_si128((const __m128i *)(pixels + i - 1)));
        changes |= (uint64_t)(uint16_t)~_mm_movemask_epi8(same) << i;
    }
#else
    for (int i = 0; i < BLOCK_PIXELS; i++) {
        changes |= (uint64_t)(pixels[i] != pixels[i - 1]) << i;
    }
#endif
    return changes;
}

static inline bool is_flat(const uint8_t *pixels, uint8_t gray) {
    typedef uint64_t block __attribute__((vector_size(32), aligned(1), may_alias));
    const block *blocks = (const block *)pixels;
    const uint64_t pattern = gray * UINT64_C(0x0101010101010101);
    const block differs =
        (blocks[0] ^ pattern) | (blocks[1] ^ pattern) | (blocks[2] ^ pattern) | (blocks[3] ^ pattern);
    return !(differs[0] | differs[1] | differs[2] | differs[3]);
}

DV_VECTORIZED static dv_run *scan_row(dv_run *next, const uint8_t *pixels, int columns) {
    int start = 0;
    uint8_t gray = pixels[0];
    for (int at = 1; at < columns;) {
        while (at + 2 * BLOCK_PIXELS <= columns && is_flat(pixels + at, gray)) {
            at += 2 * BLOCK_PIXELS;
        }
        // The last block of a row overlaps the one before it.
        const int first = dv_min_int(at, columns - BLOCK_PIXELS);
        uint64_t changes = at == columns ? 0
                           : first > 0   ? find_changes(pixels + first) >> (at - first)
                                         : pixels[at] != gray;
        for (; changes; changes &= changes - 1) {
            const int end = at + __builtin_ctzll(changes);
            *next = (dv_run){start, end, gray};
            next += gray != 0;
            start = end;
            gray = pixels[end];
        }
        at += first > 0 ? BLOCK_PIXELS : 1;
    }
    *next = (dv_run){start, columns, gray};
    return next + (gray != 0);
}

bool dv_mask_put_row(dv_mask *mask, const uint8_t *pixels, dv_error *error) {
    if (mask->next_row == mask->rows || mask->next_column != 0) {
        return dv_fail(error, "the image data holds more than %d x %d pixels", mask->columns, mask->rows);
    }
    if (!check_runs(mask, error) ||
        !dv_reserve(&mask->runs, mask->runs.count + (size_t)mask->columns, error)) {
        return false;
    }
    mask->runs.count =
        (size_t)(scan_row(mask->runs.items + mask->runs.count, pixels, mask->columns) - mask->runs.items);
    end_row(mask);
    return true;
}

int64_t dv_mask_missing_pixels(const dv_mask *mask) {
    return (int64_t)(mask->rows - mask->next_row) * mask->columns - mask->next_column;
}

bool dv_mask_end(const dv_mask *mask, dv_error *error) {
    return dv_mask_missing_pixels(mask) == 0 ||
           dv_fail(error, "the image data ends %lld pixels short of %d x %d",
                   (long long)dv_mask_missing_pixels(mask), mask->columns, mask->rows);
}

void dv_mask_free(dv_mask *mask) {
    free(mask->runs.items);
    free(mask->row_starts.items);
    *mask = (dv_mask){0};
}

const dv_run *dv_mask_seek(const dv_mask *mask, int row, int column) {
    const dv_run *low = dv_mask_row(mask, row);
    for (const dv_run *high = dv_mask_row_end(mask, row); low < high;) {
        const dv_run *middle = low + (high - low) / 2;
        if (middle->end <= column) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

uint8_t dv_mask_gray(const dv_mask *mask, int column, int row) {
    if (row < 0 || row >= mask->rows) {
        return 0;
    }
    const dv_run *run = dv_mask_seek(mask, row, column);
    return run < dv_mask_row_end(mask, row) && run->start <= column ? run->gray : 0;
}

void dv_mask_paint(const dv_mask *mask, dv_window window, uint8_t *pixels) {
    memset(pixels, 0, (size_t)window.columns * (size_t)window.rows);
    const int right = window.column + window.columns;
    for (int row = dv_max_int(window.row, 0); row < dv_min_int(window.row + window.rows, mask->rows); row++) {
        uint8_t *line = pixels + (size_t)(row - window.row) * (size_t)window.columns;
        const dv_run *end = dv_mask_row_end(mask, row);
        for (const dv_run *run = dv_mask_seek(mask, row, window.column); run < end && run->start < right;
             run++) {
            const int start = dv_max_int(run->start, window.column);
            memset(line + (start - window.column), run->gray, (size_t)(dv_min_int(run->end, right) - start));
        }
    }
}
