#include "view/task.h"

#include <time.h>

static void *run(void *context) {
    vz_task *task = context;
    task->succeeded = task->work(task->context, &task->error);
    task->ended = true;
    return NULL;
}

void vz_task_start(vz_task *task, bool (*work)(void *context, dv_error *error), void *context) {
    task->busy = true;
    task->stop = false;
    task->ended = false;
    task->stage = "Starting";
    task->fraction = 0;
    task->work = work;
    task->context = context;
    task->has_thread = pthread_create(&task->thread, NULL, run, task) == 0;
    if (!task->has_thread) {
        run(task);
    }
}

static void join(vz_task *task) {
    if (task->has_thread) {
        pthread_join(task->thread, NULL);
    }
    task->has_thread = task->busy = false;
}

bool vz_task_collect(vz_task *task) {
    const bool ended = task->busy && task->ended;
    if (ended) {
        join(task);
    }
    return ended;
}

void vz_task_abandon(vz_task *task) {
    task->stop = true;
    join(task);
}

static bool report(void *context, const char *stage, double fraction) {
    vz_task *task = context;
    task->stage = stage;
    task->fraction = fraction;
    return !task->stop;
}

dv_run_options vz_task_options(vz_task *task, int threads) {
    return (dv_run_options){threads, {report, task}};
}

double vz_now_s(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
