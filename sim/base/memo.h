// Remembers the outcome of costly work under the exact bytes of its inputs. Safe from several threads.
#pragma once

#include "base/memory.h"

typedef struct dv_memo dv_memo;

dv_memo *dv_memo_create(dv_error *error);
void dv_memo_free(dv_memo *memo);

// Leaves `value` empty where the key is not known.
bool dv_memo_get(dv_memo *memo, const dv_bytes *key, dv_bytes *value, dv_error *error);

// The oldest entries make room.
bool dv_memo_put(dv_memo *memo, const dv_bytes *key, const dv_bytes *value, dv_error *error);
