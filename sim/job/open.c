// From a path to the reader that knows it by its content.
#include "base/file.h"
#include "base/limits.h"
#include "base/text.h"
#include "job/job.h"

#include <string.h>

#define ENTRY(name) extern const dv_reader dv_reader_##name;
#include "readers.inc"
#undef ENTRY

static const dv_reader *const READERS[] = {
#define ENTRY(name) &dv_reader_##name,
#include "readers.inc"
#undef ENTRY
};

static bool open_source(dv_job *job, dv_error *error) {
    if (!dv_is_folder(job->path)) {
        if ((job->file = dv_file_open(job->path, &job->size_bytes, error)) < 0) {
            return false;
        }
        const size_t size =
            job->size_bytes < (int64_t)sizeof job->head ? (size_t)job->size_bytes : sizeof job->head;
        if (!(size > 0 || dv_fail(error, "the file is empty")) ||
            !dv_file_read_at(job->file, 0, job->head, size, error)) {
            return false;
        }
        if (memcmp(job->head, "PK\3\4", 4) != 0 && memcmp(job->head, "PK\5\6", 4) != 0) {
            return true;
        }
    }
    return (job->archive = dv_archive_open(job->path, error)) != NULL;
}

static const dv_reader *find_reader(const dv_job *job) {
    const dv_reader *found = NULL;
    for (size_t i = 0; i < DV_COUNT(READERS); i++) {
        if ((!found || READERS[i]->order < found->order) && READERS[i]->recognizes(job)) {
            found = READERS[i];
        }
    }
    return found;
}

static bool looks_like_scenario(const dv_job *job) {
    if (job->archive || dv_ends_with(job->path, ".ini")) {
        return !job->archive;
    }
    dv_error ignored;
    char *text = dv_text_read(job->path, DV_MAX_SETTINGS_BYTES, &ignored);
    char *rest = text;
    bool found = false;
    for (char *line = NULL; text && !found && (line = dv_text_next_line(&rest));) {
        found = dv_same_word(dv_text_trim(line), "[job]");
    }
    free(text);
    return found;
}

static bool read_with(dv_job *job, const dv_reader *reader, dv_error *error) {
    if (!reader) {
        return dv_fail(error, job->archive
                                  ? "there are no layer images in it"
                                  : "not a job that dryvat knows: it reads sliced files, folders and zips of "
                                    "layer PNGs, STL meshes and scenarios");
    }
    job->format = reader->format;
    return reader->read(job, error) &&
           (job->images.fit || job->raster.images > 0 || dv_fail(error, "it has no layers"));
}

// Leaves `*job` NULL for a scenario, if those are allowed.
static bool open_job(const char *path, bool allow_scenario, dv_job **job, dv_error *error) {
    dv_job *made = dv_job_create(path, error);
    bool done = made && open_source(made, error);
    const dv_reader *reader = done ? find_reader(made) : NULL;
    const bool is_scenario = done && !reader && looks_like_scenario(made);
    if (is_scenario) {
        done = allow_scenario || dv_fail(error, "a scenario cannot be the job of another");
    } else if (done && (done = read_with(made, reader, error))) {
        *job = made;
        return true;
    }
    dv_job_close(made);
    return done || dv_fail_in(error, "%s", path);
}

dv_job *dv_job_open(const char *path, dv_setup *setup, dv_error *error) {
    dv_job *job = NULL;
    if (!open_job(path, true, &job, error) || job || !dv_setup_read_scenario(setup, path, error)) {
        return job;
    }
    const dv_assignment *named = dv_setup_find(setup, DV_KEY(job, path), DV_RANK_COMMAND);
    if (!named || !*named->value) {
        dv_error_set(error, "%s: the scenario names no job: add path = FILE under [job]", path);
    } else if (!open_job(named->value, false, &job, error)) {
        dv_error_prefix(error, "%s: job.path", path);
    }
    return job;
}
