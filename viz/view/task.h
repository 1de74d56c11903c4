// One piece of work at a time on a thread of its own, so that the window stays alive.
#pragma once

#include "dryvat/base.h"

#include <pthread.h>
#include <stdatomic.h>

// Starts zeroed. While it is busy, the work's data belongs to its thread.
typedef struct vz_task {
    bool busy; // from the start until it is collected
    bool succeeded;
    dv_error error;
    atomic_bool stop, ended;
    _Atomic(const char *) stage;
    _Atomic double fraction;
    bool (*work)(void *context, dv_error *error);
    void *context;
    pthread_t thread;
    bool has_thread;
} vz_task;

void vz_task_start(vz_task *task, bool (*work)(void *context, dv_error *error), void *context);

// True once for each piece of work, when it has ended.
bool vz_task_collect(vz_task *task);

// Asks the work to stop, and waits for it.
void vz_task_abandon(vz_task *task);

// Lets the library report its progress to the task, and be stopped by it.
dv_run_options vz_task_options(vz_task *task, int threads);

// By a clock that only runs forward.
double vz_now_s(void);
