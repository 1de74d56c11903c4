#include "layer/store.h"

#include "base/file.h"

#include <errno.h>
#include <libdeflate.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

enum { MEMORY_BYTES = 4 << 20, BUCKETS = 4096 };

typedef struct entry {
    int64_t offset; // in the memory if below MEMORY_BYTES; past that, in the file
    size_t runs;
    uint32_t checksum;
    int next_in_bucket; // its id plus one
} entry;

struct dv_store {
    pthread_mutex_t lock;
    dv_store_source source;
    DV_ARRAY(entry) entries;
    int buckets[BUCKETS];
    uint8_t *memory;
    int64_t memory_used, file_used;
    int file;
    dv_packed candidate;
};

dv_store *dv_store_create(dv_error *error) {
    dv_store *store = dv_alloc(1, sizeof *store, error);
    if (store) {
        pthread_mutex_init(&store->lock, NULL);
        store->file = -1;
    }
    return store;
}

dv_store *dv_store_over(dv_store_source source, dv_error *error) {
    dv_store *store = dv_store_create(error);
    if (store) {
        store->source = source;
    } else {
        source.close(source.context);
    }
    return store;
}

void dv_store_free(dv_store *store) {
    if (!store) {
        return;
    }
    if (store->source.close) {
        store->source.close(store->source.context);
    }
    if (store->file >= 0) {
        close(store->file);
    }
    pthread_mutex_destroy(&store->lock);
    dv_packed_free(&store->candidate);
    free(store->entries.items);
    free(store->memory);
    free(store);
}

static bool read_bytes(const dv_store *store, int64_t offset, void *bytes, size_t size, dv_error *error) {
    if (offset >= MEMORY_BYTES) {
        return dv_file_read_at(store->file, offset - MEMORY_BYTES, bytes, size, error);
    }
    memcpy(bytes, store->memory + offset, size);
    return true;
}

static bool read_entry(const dv_store *store, entry stored, dv_packed *packed, dv_error *error) {
    return dv_resize(&packed->lengths, stored.runs, error) && dv_resize(&packed->grays, stored.runs, error) &&
           read_bytes(store, stored.offset, packed->lengths.items, 2 * stored.runs, error) &&
           read_bytes(store, stored.offset + 2 * (int64_t)stored.runs, packed->grays.items, stored.runs,
                      error);
}

static bool open_file(dv_store *store, dv_error *error) {
    const char *folder = getenv("TMPDIR");
    char *path = dv_string_format(error, "%s/dryvat-XXXXXX", folder && *folder ? folder : "/tmp");
    if (!path) {
        return false;
    }
    store->file = mkstemp(path);
    if (store->file >= 0) {
        unlink(path);
    } else {
        dv_error_set(error, "cannot make the temporary file %s: %s; set TMPDIR", path, strerror(errno));
    }
    free(path);
    return store->file >= 0;
}

static bool append_to_file(dv_store *store, const void *bytes, size_t size, dv_error *error) {
    for (size_t done = 0; done < size;) {
        const ssize_t count = pwrite(store->file, (const char *)bytes + done, size - done, store->file_used);
        if (count <= 0) {
            return dv_fail(error, "cannot write to the temporary folder: %s; set TMPDIR", strerror(errno));
        }
        done += (size_t)count;
        store->file_used += count;
    }
    return true;
}

static bool append(dv_store *store, const dv_packed *packed, int64_t *offset, dv_error *error) {
    const size_t runs = packed->lengths.count;
    if (store->memory_used + 3 * (int64_t)runs >= MEMORY_BYTES) {
        *offset = MEMORY_BYTES + store->file_used;
        return (store->file >= 0 || open_file(store, error)) &&
               append_to_file(store, packed->lengths.items, 2 * runs, error) &&
               append_to_file(store, packed->grays.items, runs, error);
    }
    if (!store->memory && !(store->memory = dv_alloc(MEMORY_BYTES, 1, error))) {
        return false;
    }
    *offset = store->memory_used;
    memcpy(store->memory + *offset, packed->lengths.items, 2 * runs);
    memcpy(store->memory + *offset + 2 * runs, packed->grays.items, runs);
    store->memory_used += 3 * (int64_t)runs;
    return true;
}

static bool find_or_add(dv_store *store, const dv_packed *packed, uint32_t checksum, int *id,
                        dv_error *error) {
    const size_t runs = packed->lengths.count;
    int *bucket = &store->buckets[checksum % BUCKETS];
    for (*id = *bucket - 1; *id >= 0; *id = store->entries.items[*id].next_in_bucket - 1) {
        const entry stored = store->entries.items[*id];
        if (stored.checksum != checksum || stored.runs != runs) {
            continue;
        }
        if (!read_entry(store, stored, &store->candidate, error)) {
            return false;
        }
        if (memcmp(store->candidate.lengths.items, packed->lengths.items, 2 * runs) == 0 &&
            memcmp(store->candidate.grays.items, packed->grays.items, runs) == 0) {
            return true;
        }
    }
    entry added = {.runs = runs, .checksum = checksum, .next_in_bucket = *bucket};
    if (!append(store, packed, &added.offset, error) || !dv_push(&store->entries, error, added)) {
        return false;
    }
    *bucket = (int)store->entries.count;
    *id = *bucket - 1;
    return true;
}

bool dv_store_put(dv_store *store, const dv_packed *packed, int *id, dv_error *error) {
    uint32_t checksum = libdeflate_crc32(0, packed->lengths.items, 2 * packed->lengths.count);
    checksum = libdeflate_crc32(checksum, packed->grays.items, packed->grays.count);
    pthread_mutex_lock(&store->lock);
    const bool done = find_or_add(store, packed, checksum, id, error);
    pthread_mutex_unlock(&store->lock);
    return done;
}

bool dv_store_get(dv_store *store, int id, dv_packed *packed, dv_error *error) {
    if (store->source.get) {
        return store->source.get(store->source.context, id, packed, error);
    }
    pthread_mutex_lock(&store->lock);
    const entry stored = store->entries.items[id];
    pthread_mutex_unlock(&store->lock);
    return read_entry(store, stored, packed, error);
}
