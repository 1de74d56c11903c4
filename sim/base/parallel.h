// Work shared among threads, with a result that does not depend on their number.
#pragma once

#include "dryvat/base.h"

// `worker` is below the thread count, and picks that thread's scratch memory.
typedef bool dv_task(void *context, int index, int worker, dv_error *error);

typedef struct dv_workers {
    int threads;
    dv_progress progress;
} dv_workers;

// `options` may be NULL.
dv_workers dv_workers_for(const dv_run_options *options);

// False, with the error set, once the user has cancelled.
bool dv_workers_report(const dv_workers *workers, const char *stage, double fraction, dv_error *error);

// Runs task(0) to task(count - 1). Of several failures, that of the lowest index is reported.
// With a `stage`, progress is reported under that name.
bool dv_parallel_for(const dv_workers *workers, const char *stage, int count, dv_task *task, void *context,
                     dv_error *error);
