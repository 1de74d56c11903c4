// A zip in the making. Its entries wait in a temporary file, so memory does not grow with them.
#pragma once

#include "base/memory.h"
#include "base/parallel.h"

typedef struct dv_bundle {
    dv_output output, spool;
    struct zip *zip;
    long entry_start;
} dv_bundle;

// Close it whether or not it opens.
bool dv_bundle_open(dv_bundle *bundle, const char *path, dv_error *error);

// Makes an entry of what was written to `spool.stream` since the last one. It must not be empty.
bool dv_bundle_end_entry(dv_bundle *bundle, const char *name, dv_error *error);

bool dv_bundle_add(dv_bundle *bundle, const char *name, const dv_bytes *bytes, dv_error *error);

// Makes `count` entries in parallel, and adds them in order.
enum { DV_ENTRY_NAME_SIZE = 64 };
typedef bool dv_entry_maker(void *context, int index, int worker, char name[DV_ENTRY_NAME_SIZE],
                            dv_bytes *bytes, dv_error *error);
bool dv_bundle_add_many(dv_bundle *bundle, const dv_workers *workers, const char *stage, int count,
                        dv_entry_maker *make, void *context, dv_error *error);

// The zip replaces its target only if it is `complete`.
bool dv_bundle_close(dv_bundle *bundle, bool complete, dv_error *error);
