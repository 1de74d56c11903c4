// Shards back into one sweep.
#include "study/sweep.h"

#include <string.h>

enum { MOST_NAMED = 8 };

typedef struct merging {
    dv_sweep *whole;
    const char *const *paths;
    int first;    // the file that gave the identity
    int *holders; // for each point, its file from 1, or 0
    int stride;   // between the points of one shard; 0 if none has two
} merging;

static bool adopt_identity(merging *work, const dv_sweep *shard, int file, dv_error *error) {
    work->whole->info = shard->info;
    work->first = file;
    return (work->holders = dv_alloc((size_t)shard->info.points, sizeof *work->holders, error)) &&
           dv_resize(&work->whole->points, shard->info.points, error);
}

static bool add_shard(merging *work, dv_sweep *shard, int file, dv_error *error) {
    dv_sweep *whole = work->whole;
    if (shard->points.count == 0) {
        return true;
    }
    if (!work->holders && !adopt_identity(work, shard, file, error)) {
        return false;
    }
    if (strcmp(shard->info.id, whole->info.id) != 0 ||
        memcmp(shard->info.keys, whole->info.keys, sizeof whole->info.keys) != 0) {
        return dv_fail(
            error,
            "%s: it is of another sweep than %s: the job, the setup, the varied values, the seed or "
            "the release differs",
            work->paths[file], work->paths[work->first]);
    }
    const dv_sweep_point *points = shard->points.items;
    for (size_t i = 0; i < shard->points.count; i++) {
        const int number = points[i].number;
        if (work->holders[number]) {
            return dv_fail(error, "%s: point %d is repeated: it is in %s too", work->paths[file], number,
                           work->paths[work->holders[number] - 1]);
        }
        work->holders[number] = file + 1;
        whole->points.items[number] = points[i];
    }
    work->stride = shard->points.count > 1 ? points[1].number - points[0].number : work->stride;
    if (!dv_append(&whole->texts, shard->texts.items, shard->texts.count, error)) {
        return false;
    }
    shard->texts.count = 0;
    return true;
}

static bool check_complete(const merging *work, dv_error *error) {
    const int points = work->whole->info.points;
    const int shards = work->stride > 0 ? work->stride : points;
    char names[MOST_NAMED * 24] = "";
    int missing = 0;
    for (int shard = 0, named = 0; shard < shards; shard++) {
        const int before = missing;
        for (int number = shard; number < points; number += shards) {
            missing += !work->holders[number];
        }
        const size_t used = strlen(names);
        if (missing > before && named++ < MOST_NAMED) {
            snprintf(names + used, sizeof names - used, work->stride ? "%s%d/%d" : "%s%d", used ? ", " : "",
                     shard, shards);
        } else if (missing > before && named == MOST_NAMED + 1) {
            snprintf(names + used, sizeof names - used, " and more");
        }
    }
    return missing == 0 ||
           dv_fail(error, "%s: %d of its sweep's %d points are missing: %s %s", work->paths[work->first],
                   missing, points, work->stride ? "add all of shard" : "add the shard with point", names);
}

dv_sweep *dv_sweep_merge(const char *const *csv_paths, int count, dv_error *error) {
    merging work = {.whole = dv_alloc(1, sizeof(dv_sweep), error), .paths = csv_paths};
    bool done = work.whole != NULL;
    for (int file = 0; done && file < count; file++) {
        dv_sweep *shard = dv_sweep_read(csv_paths[file], error);
        done = shard && add_shard(&work, shard, file, error);
        dv_sweep_free(shard);
    }
    done = done && (work.holders ? check_complete(&work, error)
                                 : dv_fail(error, "%s: every point is missing",
                                           count > 0 ? csv_paths[0] : "no shard"));
    free(work.holders);
    if (!done) {
        dv_sweep_free(work.whole);
        return NULL;
    }
    return work.whole;
}
