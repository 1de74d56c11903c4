#include "base/parallel.h"

#include "base/limits.h"
#include "base/memory.h"

#include <omp.h>
#include <stdatomic.h>

dv_workers dv_workers_for(const dv_run_options *options) {
    const dv_run_options chosen = options ? *options : (dv_run_options){0};
    return (dv_workers){
        dv_min_int(chosen.threads > 0 ? chosen.threads : omp_get_max_threads(), DV_MAX_THREADS),
        chosen.progress};
}

bool dv_workers_report(const dv_workers *workers, const char *stage, double fraction, dv_error *error) {
    const dv_progress *progress = &workers->progress;
    return !progress->report || progress->report(progress->context, stage, fraction) ||
           dv_fail(error, "cancelled");
}

bool dv_parallel_for(const dv_workers *workers, const char *stage, int count, dv_task *task, void *context,
                     dv_error *error) {
    atomic_int next = 0;
    atomic_int first_failed = count;
#pragma omp parallel num_threads(dv_max_int(dv_min_int(workers->threads, count), 1))
    {
        const int worker = omp_get_thread_num();
        dv_error own;
        for (int index = next++; index < first_failed; index = next++) {
            const bool reports = stage && worker == 0;
            if ((reports && !dv_workers_report(workers, stage, (double)index / count, &own)) ||
                !task(context, index, worker, &own)) {
#pragma omp critical(dv_parallel_failure)
                if (index < first_failed) {
                    first_failed = index;
                    *error = own;
                }
            }
        }
    }
    return first_failed == count;
}
