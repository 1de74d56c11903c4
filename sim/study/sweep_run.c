// Runs a sweep's points in the order that repeats the least work. A job keeps one set of layers and some
// cured parts, so points that share those run together, after one of them has made what they share.
#include "base/parallel.h"
#include "dryvat/reuse.h"
#include "study/sweep.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

// Cured parts that are made before any is used again; a job remembers more than this.
enum { PARTS_AT_ONCE = 128, KINDS_BYTES = DV_MAX_KINDS * 25 };

typedef struct turn {
    uint64_t layers, part; // equal for the points that share these
    dv_sweep_point *point;
} turn;

typedef struct sweeping {
    dv_job *job;
    const dv_setup *setup;
    dv_varied varied;
    dv_sweep *sweep;
    dv_journal journal;
    dv_workers workers;
    pthread_mutex_t lock; // for the sweep's texts and the journal
    DV_ARRAY(dv_sweep_point *) batch;
    int threads_a_point;
    atomic_int finished;
    atomic_bool cancelled;
} sweeping;

static bool report_sweep(void *context, const char *stage, double fraction) {
    (void)stage;
    (void)fraction;
    sweeping *work = context;
    dv_error ignored;
    if (!dv_workers_report(&work->workers, "Sweeping", work->finished / (double)work->sweep->points.count,
                           &ignored)) {
        work->cancelled = true;
    }
    return !work->cancelled;
}

static bool heed_cancel(void *context, const char *stage, double fraction) {
    (void)stage;
    (void)fraction;
    return !((sweeping *)context)->cancelled;
}

static void list_kinds(const dv_result *result, dv_severity severity, bool only_softened, char *kinds) {
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(result, &count);
    for (const char *last = ""; last;) {
        const char *next = NULL;
        for (size_t i = 0; i < count; i++) {
            const dv_finding *finding = &findings[i];
            if (finding->severity == severity && (finding->softened || !only_softened) &&
                strcmp(finding->kind, last) > 0 && (!next || strcmp(finding->kind, next) < 0)) {
                next = finding->kind;
            }
        }
        const size_t used = strlen(kinds);
        snprintf(kinds + used, KINDS_BYTES - used, "%s%s", next && used ? " " : "", next ? next : "");
        last = next;
    }
}

// Tidied here, so that a point is the same whether it was run or read.
static void take_numbers(const dv_result *result, dv_sweep_point *point) {
    const dv_summary *summary = dv_result_summary(result);
    const dv_times *time = &summary->time;
    size_t count = 0;
    const dv_layer *layers = dv_result_layers(result, &count);
    double depth_um = NAN;
    double force_n = NAN;
    for (size_t i = 0; i < count; i++) {
        depth_um = layers[i].lit_pixels > 0 ? fmin(depth_um, layers[i].cure_depth_um) : depth_um;
        force_n = fmax(force_n, layers[i].force_n);
    }
    point->time = (dv_times){dv_tidy(time->total_s), dv_tidy(time->exposure_s), dv_tidy(time->xy_travel_s),
                             dv_tidy(time->z_travel_s), dv_tidy(time->wait_s)};
    point->cured_ml = dv_tidy(summary->cured_ml);
    point->least_cure_depth_um = dv_tidy(depth_um);
    point->peak_force_n = dv_tidy(force_n);
    point->errors = summary->errors;
    point->warnings = summary->warnings;
}

static bool run_point(void *context, int index, int worker, dv_error *error) {
    sweeping *work = context;
    dv_sweep_point *point = work->batch.items[index];
    const dv_run_options options = {work->threads_a_point, {worker == 0 ? report_sweep : heed_cancel, work}};
    dv_result *result = NULL;
    dv_error refusal = {"cancelled"};
    if (!options.progress.report(work, "", 0) ||
        !dv_varied_run(&work->varied, point->values, work->job, work->setup, &options, &result, &refusal)) {
        *error = refusal;
        return false;
    }
    char kinds[3][KINDS_BYTES] = {"", "", ""};
    dv_sweep_point outcome = {.time = {NAN, NAN, NAN, NAN, NAN},
                              .cured_ml = NAN,
                              .least_cure_depth_um = NAN,
                              .peak_force_n = NAN,
                              .error_kinds = kinds[0],
                              .warning_kinds = kinds[1],
                              .softened_kinds = kinds[2],
                              .refused = result ? "" : refusal.message,
                              .errors = 1};
    if (result) {
        take_numbers(result, &outcome);
        list_kinds(result, DV_ERROR, false, kinds[0]);
        list_kinds(result, DV_WARNING, false, kinds[1]);
        list_kinds(result, DV_WARNING, true, kinds[2]);
    }
    dv_result_free(result);
    pthread_mutex_lock(&work->lock);
    const bool done = dv_sweep_take_outcome(work->sweep, point, &outcome, error) &&
                      dv_journal_add(&work->journal, work->sweep, point, error);
    pthread_mutex_unlock(&work->lock);
    work->finished++;
    return done;
}

// A few points take all threads in turn; many take one thread each.
static bool run_batch(sweeping *work, dv_error *error) {
    const int count = (int)work->batch.count;
    const bool few = 2 * count <= work->workers.threads;
    const dv_workers workers = {.threads = few ? 1 : work->workers.threads};
    work->threads_a_point = few ? work->workers.threads : 1;
    const bool done = dv_parallel_for(&workers, NULL, count, run_point, work, error);
    work->batch.count = 0;
    return done;
}

// With `leaders`, only the first point of each cured part.
static bool run_turns(sweeping *work, const turn *turns, size_t count, bool leaders, dv_error *error) {
    for (size_t i = 0; i < count; i++) {
        const bool wanted =
            !turns[i].point->refused && (!leaders || i == 0 || turns[i].part != turns[i - 1].part);
        if (wanted && !dv_push(&work->batch, error, turns[i].point)) {
            return false;
        }
    }
    return run_batch(work, error);
}

static int by_shared_work(const void *a, const void *b) {
    const turn *left = a;
    const turn *right = b;
    return left->layers != right->layers ? (left->layers < right->layers ? -1 : 1)
           : left->part != right->part   ? (left->part < right->part ? -1 : 1)
                                         : left->point->number - right->point->number;
}

static size_t list_turns(const sweeping *work, turn *turns) {
    size_t count = 0;
    for (size_t i = 0; i < work->sweep->points.count; i++) {
        turn next = {.point = &work->sweep->points.items[i]};
        for (int key = 0; key < work->varied.count; key++) {
            const dv_reach reach = dv_key_reach(work->varied.keys[key].index);
            if (reach != DV_REACH_MOTION) {
                dv_fingerprint_text(next.point->values[key],
                                    reach == DV_REACH_LAYERS ? &next.layers : &next.part);
            }
        }
        turns[count] = next;
        count += !next.point->refused;
    }
    qsort(turns, count, sizeof *turns, by_shared_work);
    return count;
}

// A fault that the varied keys have no part in, such as a damaged layer, is bad input and no outcome.
static bool check_refusal(sweeping *work, const char *cause, dv_error *error) {
    const char *lowest[DV_MAX_VARIED];
    const char *highest[DV_MAX_VARIED];
    dv_number_text ends[DV_MAX_VARIED][2];
    for (int i = 0; i < work->varied.count; i++) {
        const dv_vary *vary = &work->varied.keys[i];
        const bool listed = vary->values.count > 0;
        if (vary->form == DV_VARY_LIST && vary->key->type != DV_KEY_NUMBER && vary->values.count > 2) {
            return true; // any other of its values may run
        }
        ends[i][0] = dv_format_number(listed ? 0 : dv_vary_quantile(vary, 0.01));
        ends[i][1] = dv_format_number(listed ? 0 : dv_vary_quantile(vary, 0.99));
        lowest[i] = listed ? vary->values.items[0] : ends[i][0].text;
        highest[i] = listed ? vary->values.items[vary->values.count - 1] : ends[i][1].text;
    }
    const char *const *trials[] = {NULL, lowest, highest};
    const dv_run_options options = {work->workers.threads, {report_sweep, work}};
    for (size_t i = 0; i < DV_COUNT(trials); i++) {
        dv_result *result = NULL;
        if (!dv_varied_run(&work->varied, trials[i], work->job, work->setup, &options, &result, error)) {
            return false;
        }
        const bool differs = result || strcmp(error->message, cause) != 0;
        dv_result_free(result);
        if (differs) {
            return true;
        }
    }
    return dv_fail_in(error, "%s", dv_job_path(work->job));
}

static bool run_all(sweeping *work, dv_error *error) {
    turn *turns = dv_alloc(work->sweep->points.count + 1, sizeof *turns, error);
    const size_t count = turns ? list_turns(work, turns) : 0;
    bool done = turns != NULL;
    for (size_t first = 0, end = 0; done && first < count; first = end) {
        end = first + 1;
        for (int parts = 1; end < count && turns[end].layers == turns[first].layers; end++) {
            if (turns[end].part != turns[end - 1].part && parts++ == PARTS_AT_ONCE) {
                break;
            }
        }
        if (first == 0 || turns[first].layers != turns[first - 1].layers) {
            done =
                run_turns(work, turns + first, 1, true, error) &&
                (first > 0 || !*turns->point->refused || check_refusal(work, turns->point->refused, error));
        }
        done = done && run_turns(work, turns + first, end - first, true, error) &&
               run_turns(work, turns + first, end - first, false, error);
    }
    free(turns);
    return done;
}

static bool has_a_run(const dv_sweep *sweep) {
    for (size_t i = 0; i < sweep->points.count; i++) {
        if (sweep->points.items[i].refused && !*sweep->points.items[i].refused) {
            return true;
        }
    }
    return false;
}

// A shard cannot tell: the others may have runs.
static bool check_any_ran(const sweeping *work, dv_error *error) {
    const dv_sweep *sweep = work->sweep;
    return sweep->points.count < (size_t)sweep->info.points || has_a_run(sweep) ||
           dv_fail(error, "%s: no point of the sweep can be run: %s", dv_job_path(work->job),
                   sweep->points.items[0].refused);
}

dv_sweep *dv_sweep_run(dv_job *job, const dv_setup *setup, const dv_sweep_plan *plan, const char *csv_path,
                       const dv_run_options *options, dv_error *error) {
    sweeping work = {.job = job, .setup = setup, .workers = dv_workers_for(options)};
    pthread_mutex_init(&work.lock, NULL);
    bool done = dv_varied_parse(&work.varied, plan->vary, plan->vary_count, error) &&
                dv_varied_hold(&work.varied, job, setup, error) &&
                (work.sweep = dv_sweep_lay_out(job, setup, plan, &work.varied, error)) &&
                (!csv_path || dv_journal_open(&work.journal, work.sweep, csv_path, error));
    work.finished = work.journal.points;
    done = done && run_all(&work, error) && check_any_ran(&work, error) &&
           (!csv_path || dv_sweep_write(work.sweep, csv_path, error));
    const bool resumable = !done && work.sweep && work.journal.stream && has_a_run(work.sweep);
    if (resumable && work.cancelled) {
        dv_error_set(error, "%s: cancelled after %d of %zu points; the same command resumes", csv_path,
                     work.journal.points, work.sweep->points.count);
    }
    dv_journal_close(&work.journal, resumable);
    pthread_mutex_destroy(&work.lock);
    dv_varied_free(&work.varied);
    free(work.batch.items);
    if (!done) {
        dv_sweep_free(work.sweep);
        return NULL;
    }
    return work.sweep;
}
