#include "base/spool.h"

#include "base/file.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

// Places below this are in the memory, and the others in the file.
enum { MEMORY_BYTES = 4 << 20 };

struct dv_spool {
    pthread_mutex_t lock;
    uint8_t *memory;
    int64_t memory_used, file_used;
    int file;
};

dv_spool *dv_spool_create(dv_error *error) {
    dv_spool *spool = dv_alloc(1, sizeof *spool, error);
    if (!spool || !(spool->memory = dv_alloc(MEMORY_BYTES, 1, error))) {
        free(spool);
        return NULL;
    }
    pthread_mutex_init(&spool->lock, NULL);
    spool->file = -1;
    return spool;
}

void dv_spool_free(dv_spool *spool) {
    if (spool) {
        if (spool->file >= 0) {
            close(spool->file);
        }
        pthread_mutex_destroy(&spool->lock);
        free(spool->memory);
        free(spool);
    }
}

static bool open_file(dv_spool *spool, dv_error *error) {
    const char *folder = getenv("TMPDIR");
    char *path = dv_string_format(error, "%s/dryvat-XXXXXX", folder && *folder ? folder : "/tmp");
    if (!path) {
        return false;
    }
    spool->file = mkstemp(path);
    if (spool->file >= 0) {
        unlink(path);
    } else {
        dv_error_set(error, "cannot make the temporary file %s: %s; set TMPDIR", path, strerror(errno));
    }
    free(path);
    return spool->file >= 0;
}

static bool make_room(dv_spool *spool, int64_t size, int64_t *place, dv_error *error) {
    pthread_mutex_lock(&spool->lock);
    const bool in_memory = spool->memory_used + size < MEMORY_BYTES;
    *place = in_memory ? spool->memory_used : MEMORY_BYTES + spool->file_used;
    *(in_memory ? &spool->memory_used : &spool->file_used) += size;
    const bool done = in_memory || spool->file >= 0 || open_file(spool, error);
    pthread_mutex_unlock(&spool->lock);
    return done;
}

bool dv_spool_put(dv_spool *spool, const void *bytes, size_t size, int64_t *place, dv_error *error) {
    if (!make_room(spool, (int64_t)size, place, error)) {
        return false;
    }
    if (*place < MEMORY_BYTES) {
        dv_copy_bytes(spool->memory + *place, bytes, size);
        return true;
    }
    for (size_t done = 0; done < size;) {
        const ssize_t count = pwrite(spool->file, (const char *)bytes + done, size - done,
                                     *place - MEMORY_BYTES + (int64_t)done);
        if (count <= 0) {
            return dv_fail(error, "cannot write to the temporary folder: %s; set TMPDIR", strerror(errno));
        }
        done += (size_t)count;
    }
    return true;
}

bool dv_spool_get(const dv_spool *spool, int64_t place, void *bytes, size_t size, dv_error *error) {
    if (place >= MEMORY_BYTES) {
        return dv_file_read_at(spool->file, place - MEMORY_BYTES, bytes, size, error);
    }
    dv_copy_bytes(bytes, spool->memory + place, size);
    return true;
}
