// A folder or a zip of layer PNGs, in natural order.
#include "base/file.h"
#include "base/text.h"
#include "job/job.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static const char NOTE[] = "layer-choice";

static bool recognizes(const dv_job *job) {
    for (int i = 0; job->archive && i < dv_archive_count(job->archive); i++) {
        if (dv_ends_with(dv_archive_name(job->archive, i), ".png")) {
            return true;
        }
    }
    return false;
}

static bool is_named_as_preview(const char *name) {
    for (const char *at = name; *at; at++) {
        if (strncasecmp(at, "preview", 7) == 0 || strncasecmp(at, "thumb", 5) == 0) {
            return true;
        }
    }
    return strcasecmp(dv_base_name(name), "3d.png") == 0;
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

static bool same_prefix(numbered a, numbered b) {
    return a.number >= 0 && b.number >= 0 && a.prefix_length == b.prefix_length &&
           strncasecmp(a.name, b.name, a.prefix_length) == 0;
}

// The next letter of a name, where any number, with its decimals, reads as '0'.
static int next_pattern_letter(const char **name) {
    if (!isdigit((unsigned char)**name)) {
        return tolower((unsigned char)*(*name)++);
    }
    while (isdigit((unsigned char)**name) || (**name == '.' && isdigit((unsigned char)(*name)[1]))) {
        (*name)++;
    }
    return '0';
}

static int compare_folders(const char *a, const char *b) {
    const size_t a_length = (size_t)(dv_base_name(a) - a);
    const size_t b_length = (size_t)(dv_base_name(b) - b);
    return a_length != b_length ? (a_length > b_length) - (a_length < b_length) : strncmp(a, b, a_length);
}

// 0 for the pictures of one series: they share a folder, and their names differ only in numbers.
static int compare_patterns(const char *a, const char *b) {
    int order = compare_folders(a, b);
    a = dv_base_name(a);
    b = dv_base_name(b);
    for (int letter = 1; order == 0 && letter != 0;) {
        letter = next_pattern_letter(&a);
        order = letter - next_pattern_letter(&b);
    }
    return order;
}

typedef struct picture {
    const char *name;
    int entry;
} picture;

static int compare_pictures(const void *first, const void *second) {
    const picture *a = first;
    const picture *b = second;
    const int order = compare_patterns(a->name, b->name);
    return order ? order : a->entry - b->entry;
}

typedef struct series {
    const picture *first, *last;
    size_t count;
} series;

// Among pictures sorted by their pattern.
static series series_from(const picture *first, const picture *end) {
    const picture *last = first;
    while (last + 1 < end && compare_patterns(first->name, last[1].name) == 0) {
        last++;
    }
    return (series){first, last, (size_t)(last - first) + 1};
}

// Of two as long, the one with the shorter name: the other is its copy.
static series longest_series(const picture *pictures, const picture *end, bool of_previews) {
    series best = {0};
    for (const picture *at = pictures; at < end;) {
        const series next = series_from(at, end);
        if (is_named_as_preview(at->name) == of_previews &&
            (!best.first || next.count > best.count ||
             (next.count == best.count && strlen(at->name) < strlen(best.first->name)))) {
            best = next;
        }
        at = next.last + 1;
    }
    return best;
}

static bool counts_on(const picture *before, const picture *after) {
    const long number = cut_name(before->name).number;
    return number >= 0 && cut_name(after->name).number - 1 == number;
}

// Another series before or after the main one is part of the job if their numbers run on, or if it lies in
// the same folder, as base1 and base2 do before part1 and part2.
static bool belongs_with(series other, series chief) {
    const bool is_before = other.last->entry < chief.first->entry;
    return (is_before || other.first->entry > chief.last->entry) &&
           ((is_before ? counts_on(other.last, chief.first) : counts_on(chief.last, other.first)) ||
            (other.count > 1 && compare_folders(other.first->name, chief.first->name) == 0));
}

static int compare_entries(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

// Without any series, all pictures but the previews are layers. A part may be called thumb_screw, so a series
// with a preview's name counts where there is no other.
static bool choose_layers(dv_job *job, const picture *pictures, const picture *end, dv_error *error) {
    const series plain = longest_series(pictures, end, false);
    const series previews = longest_series(pictures, end, true);
    const series chief = plain.count < 2 && previews.count > plain.count + 1 ? previews : plain;
    const char *joined = NULL;
    const char *left_out = NULL;
    size_t left_out_count = 0;
    for (const picture *at = pictures; at < end;) {
        const series next = series_from(at, end);
        const bool is_chief = at == chief.first;
        const bool is_preview = !is_chief && is_named_as_preview(at->name);
        const bool is_kept = is_chief || (!is_preview && (chief.count < 2 || belongs_with(next, chief)));
        joined = is_kept && !is_chief && chief.count > 1 ? at->name : joined;
        if (!is_kept && !is_preview) {
            left_out = at->name;
            left_out_count += next.count;
        }
        for (; at <= next.last; at++) {
            if (is_kept && !dv_push(&job->png_entries, error, at->entry)) {
                return false;
            }
        }
    }
    const int layers = (int)job->png_entries.count;
    if (layers == 0) {
        return dv_fail(error, "there are no layer images in it, only previews");
    }
    qsort(job->png_entries.items, job->png_entries.count, sizeof(int), compare_entries);
    return (!joined || dv_remarks_note(&job->notes, NOTE, layers, error,
                                       "The pictures named like %.100s and like %.100s are all taken as "
                                       "layers, in the order of their names.",
                                       chief.first->name, joined)) &&
           (!left_out || dv_remarks_note(&job->notes, NOTE, layers, error,
                                         "The layers are the pictures named like %.100s. Others are left "
                                         "out: %zu in all, such as %.100s.",
                                         chief.first->name, left_out_count, left_out));
}

static numbered layer_name(const dv_job *job, size_t layer) {
    return cut_name(dv_archive_name(job->archive, job->png_entries.items[layer]));
}

// Numbers that mostly rise by one must do so throughout. Others, such as heights, only give the order, and
// so do a few that lie far apart.
static bool check_numbers(dv_job *job, dv_error *error) {
    enum { SURE_STEPS = 10 };
    const size_t count = job->png_entries.count;
    size_t steps_of_one = 0;
    size_t gap = 0;
    double missing = 0;
    for (size_t i = count - 1; i > 0; i--) {
        const numbered before = layer_name(job, i - 1);
        const numbered name = layer_name(job, i);
        const long step = same_prefix(before, name) ? name.number - before.number : 0;
        if (dv_natural_compare(before.name, name.name) == 0) {
            return dv_fail(error, "%s and %s have the same number", before.name, name.name);
        }
        steps_of_one += step == 1;
        gap = step > 1 ? i : gap;
        missing += step > 1 ? (double)(step - 1) : 0;
    }
    if (gap == 0 || (count == 2 ? missing > 1 : 3 * steps_of_one < count - 1)) {
        return true;
    }
    const numbered before = layer_name(job, gap - 1);
    const char *after = layer_name(job, gap).name;
    return steps_of_one < SURE_STEPS && missing >= (double)count
               ? dv_remarks_note(
                     &job->notes, NOTE, (int)count, error,
                     "The numbers jump from %.100s to %.100s, and are taken to give only the order.",
                     before.name, after)
               : dv_fail(error, "a layer is missing: there is no number %ld between %s and %s",
                         before.number + 1, before.name, after);
}

static bool read_layers(dv_job *job, dv_error *error) {
    picture *pictures = dv_alloc((size_t)dv_archive_count(job->archive), sizeof *pictures, error);
    if (!pictures) {
        return false;
    }
    size_t count = 0;
    for (int i = 0; i < dv_archive_count(job->archive); i++) {
        pictures[count] = (picture){dv_archive_name(job->archive, i), i};
        count += dv_ends_with(pictures[count].name, ".png");
    }
    qsort(pictures, count, sizeof *pictures, compare_pictures);
    const bool done = choose_layers(job, pictures, pictures + count, error) && check_numbers(job, error) &&
                      dv_job_use_pngs(job, error) &&
                      dv_archive_check_list(job->archive, job->path, ".png", error);
    free(pictures);
    return done;
}

const dv_reader dv_reader_png_layers = {"png", 100, recognizes, read_layers};
