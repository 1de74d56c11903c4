// Chances, spreads and sensitivities over a sweep's points.
#include "study/sweep.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

static const double Z_OF_95_PERCENT = 1.959964;

// Results that differ by less than this share are taken as one.
static const double ROUNDING_SHARE = 1e-10;

// One key's value at one run.
typedef struct placing {
    const char *text;
    double number; // NAN for a word
    int run, bin;
} placing;

typedef struct analysis {
    const dv_sweep_info *info;
    DV_ARRAY(const dv_sweep_point *) runs;
    placing *placings; // key by key, each by rising value
    double *outcomes;  // of each run
} analysis;

bool dv_kinds_include(const char *kinds, const char *kind) {
    for (const char *at = kinds; *at; at += strspn(at, " ")) {
        const size_t length = strcspn(at, " ");
        if (length == strlen(kind) && strncmp(at, kind, length) == 0) {
            return true;
        }
        at += length;
    }
    return false;
}

bool dv_sweep_point_prints(const dv_sweep_point *point) {
    return !*point->refused && point->errors == 0 && !*point->softened_kinds;
}

static int by_value(const void *a, const void *b) {
    const placing *left = a;
    const placing *right = b;
    const int by_sort = (isnan(left->number) != 0) - (isnan(right->number) != 0);
    const int by_number = (left->number > right->number) - (left->number < right->number);
    const int by_text = strcmp(left->text, right->text);
    return by_sort ? by_sort : by_number ? by_number : by_text ? by_text : left->run - right->run;
}

// A grid has a bin for each value. A sample has about sqrt(n) / 2 bins, which part no equal values.
static void place_runs(const analysis *work, int key) {
    const int count = (int)work->runs.count;
    placing *placings = work->placings + (size_t)key * work->runs.count;
    for (int i = 0; i < count; i++) {
        dv_error ignored;
        placings[i] = (placing){work->runs.items[i]->values[key], NAN, i, 0};
        dv_parse_number(placings[i].text, &placings[i].number, &ignored);
    }
    qsort(placings, work->runs.count, sizeof *placings, by_value);
    const int bin_runs = work->info->sampled ? (int)(count / fmax(round(sqrt(count) / 2), 2)) : 1;
    for (int i = 1, first = 0; i < count; i++) {
        const bool is_full =
            isnan(placings[i].number) || (i - first >= bin_runs && 2 * (count - i) >= bin_runs);
        const bool opens = is_full && strcmp(placings[i].text, placings[i - 1].text) != 0;
        first = opens ? i : first;
        placings[i].bin = placings[i - 1].bin + opens;
    }
}

// The variance of the bins' means, over the whole variance.
static dv_sensitivity sensitivity_of(const analysis *work) {
    const size_t count = work->runs.count;
    const double mean = gsl_stats_mean(work->outcomes, 1, count);
    const double whole = gsl_stats_tss_m(work->outcomes, 1, count, mean);
    const bool varies = sqrt(whole / (double)count) > ROUNDING_SHARE * fabs(mean);
    dv_sensitivity sensitivity = {{0}};
    for (int key = 0; key < work->info->key_count; key++) {
        const placing *placings = work->placings + (size_t)key * count;
        double between = 0;
        for (size_t first = 0, end = 0; first < count; first = end) {
            double sum = 0;
            for (; end < count && placings[end].bin == placings[first].bin; end++) {
                sum += work->outcomes[placings[end].run] - mean;
            }
            between += sum * sum / (double)(end - first);
        }
        sensitivity.of[key] = varies ? round(1e6 * between / whole) / 1e6 : NAN;
    }
    return sensitivity;
}

// Of the kind named in it, or of any error if none is.
static void find_chance(const analysis *work, dv_chance *chance) {
    const double count = (double)work->runs.count;
    int seen = 0;
    int errors = 0;
    for (size_t i = 0; i < work->runs.count; i++) {
        const dv_sweep_point *run = work->runs.items[i];
        const bool is_error = *chance->kind ? dv_kinds_include(run->error_kinds, chance->kind) ||
                                                  dv_kinds_include(run->softened_kinds, chance->kind)
                                            : !dv_sweep_point_prints(run);
        const bool is_seen = is_error || dv_kinds_include(run->warning_kinds, chance->kind);
        work->outcomes[i] = is_seen;
        seen += is_seen;
        errors += is_error;
    }
    const double z2 = Z_OF_95_PERCENT * Z_OF_95_PERCENT;
    const double middle = (seen + z2 / 2) / (count + z2);
    const double half = Z_OF_95_PERCENT * sqrt(seen * (count - seen) / count + z2 / 4) / (count + z2);
    chance->chance = seen / count;
    chance->error_chance = errors / count;
    chance->low = seen == 0 ? 0 : middle - half;
    chance->high = seen == count ? 1 : middle + half;
    chance->sensitivity = sensitivity_of(work);
}

static void note_kinds(const char *kinds, dv_sweep_statistics *statistics) {
    for (const char *at = kinds; *at && statistics->defect_count < DV_MAX_KINDS; at += strspn(at, " ")) {
        const size_t length = strcspn(at, " ");
        char kind[sizeof statistics->failure.kind];
        snprintf(kind, sizeof kind, "%.*s", (int)length, at);
        int known = 0;
        while (known < statistics->defect_count && strcmp(statistics->defects[known].kind, kind) != 0) {
            known++;
        }
        if (known == statistics->defect_count) {
            memcpy(statistics->defects[statistics->defect_count++].kind, kind, sizeof kind);
        }
        at += length;
    }
}

static int by_chance(const void *a, const void *b) {
    const dv_chance *left = a;
    const dv_chance *right = b;
    return left->chance != right->chance ? (left->chance > right->chance ? -1 : 1)
                                         : strcmp(left->kind, right->kind);
}

// A result that some run lacks has no spread.
static void add_spread(const analysis *work, const char *name, size_t offset,
                       dv_sweep_statistics *statistics) {
    const size_t count = work->runs.count;
    double *outcomes = work->outcomes;
    for (size_t i = 0; i < count; i++) {
        memcpy(&outcomes[i], (const char *)work->runs.items[i] + offset, sizeof *outcomes);
        if (isnan(outcomes[i])) {
            return;
        }
    }
    dv_spread *spread = &statistics->spreads[statistics->spread_count++];
    spread->name = name;
    spread->sensitivity = sensitivity_of(work);
    gsl_sort(outcomes, 1, count);
    spread->least = outcomes[0];
    spread->most = outcomes[count - 1];
    spread->mean = gsl_stats_mean(outcomes, 1, count);
    spread->deviation = isnan(spread->sensitivity.of[0]) ? 0 : gsl_stats_sd(outcomes, 1, count);
    spread->p5 = gsl_stats_quantile_from_sorted_data(outcomes, 1, count, 0.05);
    spread->median = gsl_stats_quantile_from_sorted_data(outcomes, 1, count, 0.5);
    spread->p95 = gsl_stats_quantile_from_sorted_data(outcomes, 1, count, 0.95);
}

static void analyze(const analysis *work, dv_sweep_statistics *statistics) {
    for (int key = 0; key < work->info->key_count; key++) {
        place_runs(work, key);
    }
    for (size_t i = 0; i < work->runs.count; i++) {
        const dv_sweep_point *run = work->runs.items[i];
        note_kinds(run->error_kinds, statistics);
        note_kinds(run->warning_kinds, statistics);
        if (dv_sweep_point_prints(run) &&
            (!statistics->fastest || run->time.total_s < statistics->fastest->time.total_s)) {
            statistics->fastest = run;
        }
    }
    find_chance(work, &statistics->failure);
    for (int i = 0; i < statistics->defect_count; i++) {
        find_chance(work, &statistics->defects[i]);
    }
    qsort(statistics->defects, (size_t)statistics->defect_count, sizeof *statistics->defects, by_chance);
    add_spread(work, "total_s", offsetof(dv_sweep_point, time.total_s), statistics);
    add_spread(work, "cured_ml", offsetof(dv_sweep_point, cured_ml), statistics);
    add_spread(work, "least_cure_depth_um", offsetof(dv_sweep_point, least_cure_depth_um), statistics);
    add_spread(work, "peak_force_n", offsetof(dv_sweep_point, peak_force_n), statistics);
}

bool dv_sweep_analyze(const dv_sweep *sweep, dv_sweep_statistics *statistics, dv_error *error) {
    analysis work = {.info = &sweep->info};
    bool done = true;
    for (size_t i = 0; done && i < sweep->points.count; i++) {
        done = *sweep->points.items[i].refused || dv_push(&work.runs, error, &sweep->points.items[i]);
    }
    const size_t count = work.runs.count;
    *statistics = (dv_sweep_statistics){.runs = (int)count, .refused = (int)(sweep->points.count - count)};
    if (done && count > 0) {
        work.placings = dv_alloc(count * (size_t)sweep->info.key_count, sizeof *work.placings, error);
        work.outcomes = dv_alloc(count, sizeof *work.outcomes, error);
        done = work.placings && work.outcomes;
        if (done) {
            analyze(&work, statistics);
        }
    }
    free(work.runs.items);
    free(work.placings);
    free(work.outcomes);
    return done;
}
