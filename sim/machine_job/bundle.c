#include "machine_job/bundle.h"

#include <errno.h>
#include <string.h>
#include <zip.h>

// 1 January 2000, so that the same job always gives the same bytes.
enum {
    ENTRY_DOS_DATE = (20 << 9) | (1 << 5) | 1,
    ENTRY_MODE = 0100644,
    ENTRIES_A_THREAD = 8,
    DEFLATE_LEVEL = 6
};

bool dv_bundle_open(dv_bundle *bundle, const char *path, dv_error *error) {
    *bundle = (dv_bundle){0};
    return dv_output_open(&bundle->output, path, error) && dv_output_open(&bundle->spool, path, error) &&
           ((bundle->zip = zip_open(bundle->output.temporary_path, ZIP_TRUNCATE, NULL)) ||
            dv_fail(error, "%s: cannot write a zip there", path));
}

bool dv_bundle_end_entry(dv_bundle *bundle, const char *name, dv_error *error) {
    FILE *stream = bundle->spool.stream;
    if (fflush(stream) != 0 || ferror(stream)) {
        return dv_fail(error, "%s: cannot write: %s", bundle->output.path, strerror(errno));
    }
    const long start = bundle->entry_start;
    bundle->entry_start = ftell(stream);
    zip_source_t *source = zip_source_file(bundle->zip, bundle->spool.temporary_path, (zip_uint64_t)start,
                                           bundle->entry_start - start);
    const zip_int64_t added = source ? zip_file_add(bundle->zip, name, source, 0) : -1;
    if (added < 0) {
        zip_source_free(source);
    }
    const zip_uint64_t index = (zip_uint64_t)added;
    return (added >= 0 && zip_file_set_dostime(bundle->zip, index, 0, ENTRY_DOS_DATE, 0) == 0 &&
            zip_set_file_compression(bundle->zip, index, ZIP_CM_DEFLATE, DEFLATE_LEVEL) == 0 &&
            zip_file_set_external_attributes(bundle->zip, index, 0, ZIP_OPSYS_UNIX,
                                             (zip_uint32_t)ENTRY_MODE << 16) == 0) ||
           dv_fail(error, "%s: cannot write: %s", bundle->output.path, zip_strerror(bundle->zip));
}

bool dv_bundle_add(dv_bundle *bundle, const char *name, const dv_bytes *bytes, dv_error *error) {
    if (bytes->count == 0) {
        return dv_fail(error, "%s is empty", name);
    }
    fwrite(bytes->items, 1, bytes->count, bundle->spool.stream);
    return dv_bundle_end_entry(bundle, name, error);
}

typedef struct made_entry {
    char name[DV_ENTRY_NAME_SIZE];
    dv_bytes bytes;
} made_entry;

typedef struct batch {
    dv_entry_maker *make;
    void *context;
    int first;
    made_entry *entries;
} batch;

static bool make_entry(void *context, int index, int worker, dv_error *error) {
    const batch *work = context;
    made_entry *entry = &work->entries[index];
    return work->make(work->context, work->first + index, worker, entry->name, &entry->bytes, error);
}

bool dv_bundle_add_many(dv_bundle *bundle, const dv_workers *workers, const char *stage, int count,
                        dv_entry_maker *make, void *context, dv_error *error) {
    const int most = ENTRIES_A_THREAD * workers->threads;
    batch work = {make, context, 0, dv_alloc((size_t)most, sizeof *work.entries, error)};
    bool done = work.entries != NULL;
    for (; done && work.first < count; work.first += most) {
        const int size = dv_min_int(most, count - work.first);
        done = dv_workers_report(workers, stage, (double)work.first / count, error) &&
               dv_parallel_for(workers, NULL, size, make_entry, &work, error);
        for (int i = 0; done && i < size; i++) {
            done = dv_bundle_add(bundle, work.entries[i].name, &work.entries[i].bytes, error);
        }
    }
    for (int i = 0; work.entries && i < most; i++) {
        free(work.entries[i].bytes.items);
    }
    free(work.entries);
    return done;
}

bool dv_bundle_close(dv_bundle *bundle, bool complete, dv_error *error) {
    const bool written =
        complete && (zip_close(bundle->zip) == 0 ||
                     dv_fail(error, "%s: cannot write: %s", bundle->output.path, zip_strerror(bundle->zip)));
    if (!written && bundle->zip) {
        zip_discard(bundle->zip);
    }
    dv_output_abandon(&bundle->spool);
    return dv_output_finish(&bundle->output, written, error);
}
