// The engine's agenda, in a total order: by time, then priority, then insertion.
#pragma once

#include "base/memory.h"
#include "dryvat/timeline.h"

// An actor's number is its priority, so the controller acts after all that ends at the same instant.
typedef struct dv_wakeup {
    double time_s;
    dv_actor actor;
    uint64_t serial;
} dv_wakeup;

// Starts zeroed, and ends with free(queue.heap.items).
typedef struct dv_queue {
    DV_ARRAY(dv_wakeup) heap;
    uint64_t inserted;
} dv_queue;

bool dv_queue_push(dv_queue *queue, double time_s, dv_actor actor, dv_error *error);

// The queue is not empty.
dv_wakeup dv_queue_pop(dv_queue *queue);
