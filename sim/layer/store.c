#include "layer/store.h"

#include "base/spool.h"

#include <libdeflate.h>
#include <pthread.h>
#include <string.h>

enum { BUCKETS = 4096 };

typedef struct entry {
    int64_t lengths_place, grays_place;
    size_t runs;
    uint32_t checksum;
    int next_in_bucket; // its id plus one
} entry;

struct dv_store {
    pthread_mutex_t lock;
    dv_store_source source;
    DV_ARRAY(entry) entries;
    int buckets[BUCKETS];
    dv_spool *spool;
    dv_packed candidate;
};

dv_store *dv_store_create(dv_error *error) {
    dv_store *store = dv_alloc(1, sizeof *store, error);
    if (!store || !(store->spool = dv_spool_create(error))) {
        free(store);
        return NULL;
    }
    pthread_mutex_init(&store->lock, NULL);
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
    pthread_mutex_destroy(&store->lock);
    dv_packed_free(&store->candidate);
    free(store->entries.items);
    dv_spool_free(store->spool);
    free(store);
}

static bool read_entry(const dv_store *store, entry stored, dv_packed *packed, dv_error *error) {
    return dv_resize(&packed->lengths, stored.runs, error) && dv_resize(&packed->grays, stored.runs, error) &&
           dv_spool_get(store->spool, stored.lengths_place, packed->lengths.items, 2 * stored.runs, error) &&
           dv_spool_get(store->spool, stored.grays_place, packed->grays.items, stored.runs, error);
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
    if (!dv_spool_put(store->spool, packed->lengths.items, 2 * runs, &added.lengths_place, error) ||
        !dv_spool_put(store->spool, packed->grays.items, runs, &added.grays_place, error) ||
        !dv_push(&store->entries, error, added)) {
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
