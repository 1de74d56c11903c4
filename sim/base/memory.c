#include "base/memory.h"

#include <stdarg.h>
#include <string.h>
#include <sys/mman.h>

void *dv_alloc(size_t count, size_t size, dv_error *error) {
    void *memory = calloc(count ? count : 1, size ? size : 1);
    if (!memory) {
        dv_error_set(error, "out of memory");
    }
    return memory;
}

static char *format_string(dv_error *error, const char *format, va_list arguments) DV_PRINTF(2, 0);
static char *format_string(dv_error *error, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    const size_t size = (size_t)dv_max_int(vsnprintf(NULL, 0, format, again), 0) + 1;
    va_end(again);
    char *text = dv_alloc(size, 1, error);
    if (text) {
        vsnprintf(text, size, format, arguments);
    }
    return text;
}

char *dv_string_format(dv_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_string(error, format, arguments);
    va_end(arguments);
    return text;
}

char *dv_string_copy(const char *text, dv_error *error) {
    char *copy = strdup(text);
    if (!copy) {
        dv_error_set(error, "out of memory");
    }
    return copy;
}

// Filling a large array costs more in page faults than in work.
static void prefer_huge_pages(char *memory, size_t size) {
#ifdef MADV_HUGEPAGE
    enum { PAGE_BYTES = 4096, LARGE_BYTES = 4 << 20 };
    if (size >= LARGE_BYTES) {
        const size_t lead = (uintptr_t)memory % PAGE_BYTES;
        madvise(memory - lead, lead + size, MADV_HUGEPAGE);
    }
#endif
}

bool dv_array_grow(void *items_address, size_t *capacity, size_t needed, size_t size, dv_error *error) {
    if (needed > SIZE_MAX / 4 / size) {
        return dv_fail(error, "out of memory");
    }
    const size_t grown = *capacity + *capacity / 2 + 16;
    const size_t wanted = needed > grown ? needed : grown;
    void *items = NULL;
    memcpy(&items, items_address, sizeof items);
    void *moved = realloc(items, wanted * size);
    if (!moved) {
        return dv_fail(error, "out of memory");
    }
    prefer_huge_pages(moved, wanted * size);
    memcpy(items_address, &moved, sizeof moved);
    *capacity = wanted;
    return true;
}

void dv_copy_bytes(void *to, const void *from, size_t size) {
    if (size > 0) {
        memcpy(to, from, size);
    }
}

bool dv_strings_add(dv_strings *strings, dv_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_string(error, format, arguments);
    va_end(arguments);
    if (text && dv_push(strings, error, text)) {
        return true;
    }
    free(text);
    return false;
}

void dv_strings_free(dv_strings *strings) {
    for (size_t i = 0; i < strings->count; i++) {
        free(strings->items[i]);
    }
    free(strings->items);
    *strings = (dv_strings){0};
}
