// Bytes put aside for a later pass. All past the first few megabytes go to an unnamed temporary file, so
// memory does not grow with them. Safe from several threads.
#pragma once

#include "base/memory.h"

typedef struct dv_spool dv_spool;

dv_spool *dv_spool_create(dv_error *error);
void dv_spool_free(dv_spool *spool);

// Where they will be found again.
bool dv_spool_put(dv_spool *spool, const void *bytes, size_t size, int64_t *place, dv_error *error);
bool dv_spool_get(const dv_spool *spool, int64_t place, void *bytes, size_t size, dv_error *error);
