// What lets a sweep resume. The file is named for its sweep, so another sweep neither reads nor spoils it.
#include "base/file.h"
#include "base/limits.h"
#include "study/sweep.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { NAME_DIGITS = 8 };

// A process that is killed may leave half a line, and a power cut a stretch of zeros.
static size_t whole_lines(const dv_bytes *bytes) {
    size_t size = 0;
    for (size_t i = 0; i < bytes->count && bytes->items[i]; i++) {
        size = bytes->items[i] == '\n' ? i + 1 : size;
    }
    return size;
}

static bool take_over(dv_sweep *sweep, const dv_sweep *earlier, dv_error *error) {
    bool done = true;
    for (size_t i = 0, at = 0; done && i < earlier->points.count; i++) {
        const dv_sweep_point *known = &earlier->points.items[i];
        while (at < sweep->points.count && sweep->points.items[at].number < known->number) {
            at++;
        }
        if (at < sweep->points.count && sweep->points.items[at].number == known->number) {
            done = dv_sweep_take_outcome(sweep, &sweep->points.items[at++], known, error);
            sweep->info.resumed++;
        }
    }
    return done;
}

// A file that does not read is as good as none: its points are run again.
static bool resume(dv_sweep *sweep, const char *path, dv_error *error) {
    dv_error ignored;
    dv_bytes bytes = {0};
    dv_sweep *earlier = dv_file_read(path, DV_MAX_TEXT_BYTES, &bytes, &ignored)
                            ? dv_sweep_parse(path, bytes.items, whole_lines(&bytes), &ignored)
                            : NULL;
    const bool done =
        !earlier || strcmp(earlier->info.id, sweep->info.id) != 0 || take_over(sweep, earlier, error);
    dv_sweep_free(earlier);
    free(bytes.items);
    return done;
}

bool dv_journal_open(dv_journal *journal, dv_sweep *sweep, const char *csv_path, dv_error *error) {
    const char *id = sweep->info.id;
    journal->path = dv_string_format(error, "%s.%s.resume", csv_path, id + strlen(id) - NAME_DIGITS);
    dv_output output;
    if (!journal->path || !resume(sweep, journal->path, error)) {
        return false;
    }
    journal->points = sweep->info.resumed;
    if (!dv_output_open(&output, journal->path, error)) {
        return false;
    }
    dv_sweep_write_header(&sweep->info, output.stream);
    for (size_t i = 0; i < sweep->points.count; i++) {
        if (sweep->points.items[i].refused) {
            dv_sweep_write_point(&sweep->info, &sweep->points.items[i], output.stream);
        }
    }
    return dv_output_commit(&output, error) &&
           ((journal->stream = fopen(journal->path, "ab")) ||
            dv_fail(error, "%s: cannot write: %s", journal->path, strerror(errno)));
}

bool dv_journal_add(dv_journal *journal, const dv_sweep *sweep, const dv_sweep_point *point,
                    dv_error *error) {
    if (!journal->stream) {
        return true;
    }
    dv_sweep_write_point(&sweep->info, point, journal->stream);
    journal->points++;
    return fflush(journal->stream) == 0 ||
           dv_fail(error, "%s: cannot write: %s", journal->path, strerror(errno));
}

void dv_journal_close(dv_journal *journal, bool needed) {
    if (journal->stream) {
        fclose(journal->stream);
        if (!needed) {
            unlink(journal->path);
        }
    }
    free(journal->path);
    *journal = (dv_journal){0};
}
