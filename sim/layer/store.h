// Keeps a job's images, packed, for the passes that follow the first. Equal images are kept once, in a
// spool, so memory does not grow with the layers.
#pragma once

#include "layer/mask.h"

// A whole image in reading order, dark runs included. The trace holds these two arrays as they are.
typedef struct dv_packed {
    DV_ARRAY(uint16_t) lengths;
    dv_bytes grays;
} dv_packed;

bool dv_pack(dv_packed *packed, const dv_mask *mask, dv_error *error);
bool dv_unpack(dv_mask *mask, int columns, int rows, const dv_packed *packed, dv_error *error);
void dv_packed_free(dv_packed *packed);

// Safe from several threads. The ids depend on the order of arrival: compare them, but do not report them.
typedef struct dv_store dv_store;

dv_store *dv_store_create(dv_error *error);
bool dv_store_put(dv_store *store, const dv_packed *packed, int *id, dv_error *error);
bool dv_store_get(dv_store *store, int id, dv_packed *packed, dv_error *error);
void dv_store_free(dv_store *store);

// A store whose images stay where they are, such as in a trace. It owns the context, even if it fails.
typedef struct dv_store_source {
    bool (*get)(void *context, int id, dv_packed *packed, dv_error *error);
    void (*close)(void *context);
    void *context;
} dv_store_source;
dv_store *dv_store_over(dv_store_source source, dv_error *error);
