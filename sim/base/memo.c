#include "base/memo.h"

#include <pthread.h>
#include <string.h>

enum { MOST_ENTRIES = 256, MOST_BYTES = 64 << 20 };

typedef struct entry {
    dv_bytes key, value;
} entry;

struct dv_memo {
    pthread_mutex_t lock;
    DV_ARRAY(entry) entries; // the oldest first
    size_t bytes;
};

dv_memo *dv_memo_create(dv_error *error) {
    dv_memo *memo = dv_alloc(1, sizeof *memo, error);
    if (memo) {
        pthread_mutex_init(&memo->lock, NULL);
    }
    return memo;
}

static void drop_oldest(dv_memo *memo) {
    entry *oldest = memo->entries.items;
    memo->bytes -= oldest->key.count + oldest->value.count;
    free(oldest->key.items);
    free(oldest->value.items);
    memmove(oldest, oldest + 1, --memo->entries.count * sizeof *oldest);
}

void dv_memo_free(dv_memo *memo) {
    if (memo) {
        for (size_t i = 0; i < memo->entries.count; i++) {
            free(memo->entries.items[i].key.items);
            free(memo->entries.items[i].value.items);
        }
        free(memo->entries.items);
        pthread_mutex_destroy(&memo->lock);
        free(memo);
    }
}

bool dv_memo_get(dv_memo *memo, const dv_bytes *key, dv_bytes *value, dv_error *error) {
    bool done = true;
    value->count = 0;
    pthread_mutex_lock(&memo->lock);
    for (size_t i = memo->entries.count; i-- > 0;) {
        const entry *known = &memo->entries.items[i];
        if (known->key.count == key->count && memcmp(known->key.items, key->items, key->count) == 0) {
            done = dv_append(value, known->value.items, known->value.count, error);
            break;
        }
    }
    pthread_mutex_unlock(&memo->lock);
    return done;
}

bool dv_memo_put(dv_memo *memo, const dv_bytes *key, const dv_bytes *value, dv_error *error) {
    entry added = {0};
    bool done = dv_append(&added.key, key->items, key->count, error) &&
                dv_append(&added.value, value->items, value->count, error);
    pthread_mutex_lock(&memo->lock);
    while (memo->entries.count > 0 && (memo->entries.count >= MOST_ENTRIES || memo->bytes > MOST_BYTES)) {
        drop_oldest(memo);
    }
    done = done && dv_push(&memo->entries, error, added);
    memo->bytes += done ? key->count + value->count : 0;
    pthread_mutex_unlock(&memo->lock);
    if (!done) {
        free(added.key.items);
        free(added.value.items);
    }
    return done;
}
