// A folder or a zip of layer PNGs, in natural order.
#include "base/file.h"
#include "job/job.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static bool is_picture(const char *name) {
    static const char *const words[] = {"preview", "thumb"};
    for (const char *at = name; *at; at++) {
        for (size_t i = 0; i < DV_COUNT(words); i++) {
            if (strncasecmp(at, words[i], strlen(words[i])) == 0) {
                return false;
            }
        }
    }
    return dv_ends_with(name, ".png");
}

static bool recognizes(const dv_job *job) {
    for (int i = 0; job->archive && i < dv_archive_count(job->archive); i++) {
        if (is_picture(dv_archive_name(job->archive, i))) {
            return true;
        }
    }
    return false;
}

// A name cut around the last number in it.
typedef struct numbered {
    const char *name;
    size_t prefix_length;
    long number; // -1 if there is none
} numbered;

static numbered cut_name(const char *name) {
    const char *base = dv_base_name(name);
    const char *end = name + strlen(name);
    while (end > base && !isdigit((unsigned char)end[-1])) {
        end--;
    }
    const char *start = end;
    while (start > base && isdigit((unsigned char)start[-1])) {
        start--;
    }
    return (numbered){name, (size_t)(start - name), start < end ? strtol(start, NULL, 10) : -1};
}

static bool same_series(numbered a, numbered b) {
    return a.number >= 0 && b.number >= 0 && a.prefix_length == b.prefix_length &&
           strncasecmp(a.name, b.name, a.prefix_length) == 0;
}

static numbered layer_name(const dv_job *job, size_t layer) {
    return cut_name(dv_archive_name(job->archive, job->png_entries.items[layer]));
}

// Where most pictures form one numbered series, the others (a mask, a logo) are no layers.
static bool keep_longest_series(dv_job *job) {
    size_t best_start = 0;
    size_t best_count = 0;
    for (size_t start = 0, end = 1; start < job->png_entries.count; start = end++) {
        while (end < job->png_entries.count && same_series(layer_name(job, start), layer_name(job, end))) {
            end++;
        }
        if (end - start > best_count) {
            best_start = start;
            best_count = end - start;
        }
    }
    if (best_count < 2) {
        return false;
    }
    // Another numbered series may be part of the job too, such as base1, base2 before part1, part2.
    size_t kept = 0;
    const numbered series = layer_name(job, best_start);
    for (size_t i = 0; i < job->png_entries.count; i++) {
        const numbered name = layer_name(job, i);
        const size_t folder_length = (size_t)(dv_base_name(series.name) - series.name);
        if (name.number >= 0 && (size_t)(dv_base_name(name.name) - name.name) == folder_length &&
            strncmp(name.name, series.name, folder_length) == 0 &&
            strcasecmp(dv_base_name(name.name), "3d.png") != 0) {
            job->png_entries.items[kept++] = job->png_entries.items[i];
        }
    }
    job->png_entries.count = kept;
    return true;
}

// Numbers that mostly rise by one must do so throughout. Others, such as heights, only give the order.
static bool check_no_gap(const dv_job *job, dv_error *error) {
    size_t steps_of_one = 0;
    size_t gap = 0;
    for (size_t i = job->png_entries.count - 1; i > 0; i--) {
        const numbered before = layer_name(job, i - 1);
        const numbered name = layer_name(job, i);
        steps_of_one += name.number - before.number == 1;
        gap = same_series(before, name) && name.number - before.number > 1 ? i : gap;
    }
    const bool counts_layers = steps_of_one > 0 && 3 * steps_of_one >= job->png_entries.count - 1;
    return gap == 0 ||
           !(counts_layers ||
             (job->png_entries.count == 2 && layer_name(job, 1).number - layer_name(job, 0).number == 2)) ||
           dv_fail(error, "a layer is missing: there is no number %ld between %s and %s",
                   layer_name(job, gap - 1).number + 1, layer_name(job, gap - 1).name,
                   layer_name(job, gap).name);
}

static bool read_layers(dv_job *job, dv_error *error) {
    for (int i = 0; i < dv_archive_count(job->archive); i++) {
        if (is_picture(dv_archive_name(job->archive, i)) && !dv_push(&job->png_entries, error, i)) {
            return false;
        }
    }
    return (!keep_longest_series(job) || check_no_gap(job, error)) && dv_job_use_pngs(job, error) &&
           dv_archive_check_list(job->archive, job->path, ".png", error);
}

const dv_reader dv_reader_png_layers = {"png", 100, recognizes, read_layers};
