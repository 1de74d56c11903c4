// Checked allocation and growable arrays.
#pragma once

#include "dryvat/base.h"

#include <stdint.h>
#include <stdlib.h>

// Zeroed memory, or NULL with the error set.
void *dv_alloc(size_t count, size_t size, dv_error *error);
char *dv_string_copy(const char *text, dv_error *error);
char *dv_string_format(dv_error *error, const char *format, ...) DV_PRINTF(2, 3);

// An array starts zeroed and ends with free(array.items).
#define DV_ARRAY(type)                                                                                       \
    struct {                                                                                                 \
        type *items;                                                                                         \
        size_t count, capacity;                                                                              \
    }

typedef DV_ARRAY(uint8_t) dv_bytes;
typedef DV_ARRAY(char *) dv_strings;

bool dv_array_grow(void *items_address, size_t *capacity, size_t needed, size_t size, dv_error *error);

#define dv_reserve(array, needed, error)                                                                     \
    (((array)->items && (size_t)(needed) <= (array)->capacity) ||                                            \
     dv_array_grow(&(array)->items, &(array)->capacity, (size_t)(needed), sizeof *(array)->items, error))

// Sets the count. New items are not cleared.
#define dv_resize(array, wanted, error)                                                                      \
    (dv_reserve(array, wanted, error) && ((array)->count = (size_t)(wanted), true))

#define dv_push(array, error, ...)                                                                           \
    (dv_reserve(array, (array)->count + 1, error) && ((array)->items[(array)->count++] = (__VA_ARGS__), true))

// Adds copies of `added` items. The array may be one of bytes, and the items of any type.
#define dv_append(array, source, added, error)                                                               \
    (dv_reserve(array, (array)->count + (added), error) &&                                                   \
     (dv_copy_bytes((array)->items + (array)->count, source, (added) * sizeof *(array)->items),              \
      (array)->count += (added), true))

// memcpy, but the pointers may be NULL where the size is 0.
void dv_copy_bytes(void *to, const void *from, size_t size);

bool dv_strings_add(dv_strings *strings, dv_error *error, const char *format, ...) DV_PRINTF(3, 4);
void dv_strings_free(dv_strings *strings);

static inline int dv_min_int(int a, int b) {
    return a < b ? a : b;
}

static inline int dv_max_int(int a, int b) {
    return a > b ? a : b;
}

static inline int dv_clamp_int(int value, int least, int most) {
    return dv_min_int(dv_max_int(value, least), most);
}
