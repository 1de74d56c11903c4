#include "job/archive.h"

#include "base/file.h"
#include "base/limits.h"
#include "base/text.h"

#include <dirent.h>
#include <errno.h>
#include <libdeflate.h>
#include <pthread.h>
#include <string.h>
#include <zip.h>

enum { MOST_ENTRIES = 4 * DV_MAX_LAYERS, DEEPEST_FOLDER = 2, MOST_EXPANSION = 1032 };

typedef struct member {
    char *name;
    zip_uint64_t index;
} member;

struct dv_archive {
    char *folder;
    zip_t *zip;
    pthread_mutex_t lock;
    DV_ARRAY(member) members;
    size_t enclosing_length;
};

static bool is_litter(const char *name) {
    const char *base = dv_base_name(name);
    return *base == '\0' || *base == '.' || strstr(name, "__MACOSX") || dv_same_word(base, "Thumbs.db") ||
           dv_same_word(base, "desktop.ini");
}

// Takes over the name.
static bool add_member(dv_archive *archive, char *name, zip_uint64_t index, dv_error *error) {
    const bool wanted = name && !is_litter(name);
    if (wanted &&
        (archive->members.count < MOST_ENTRIES ||
         dv_fail(error, "it is past the limit of %d files", MOST_ENTRIES)) &&
        dv_push(&archive->members, error, (member){name, index})) {
        return true;
    }
    const bool passed_over = name && !wanted;
    free(name);
    return passed_over;
}

static bool list_folder(dv_archive *archive, const char *prefix, int depth, dv_error *error) {
    char *path = dv_string_format(error, "%s/%s", archive->folder, prefix);
    DIR *folder = path ? opendir(path) : NULL;
    bool done = folder || depth > 0 || dv_fail(error, "cannot open: %s", strerror(errno));
    for (const struct dirent *item = NULL; done && folder && (item = readdir(folder));) {
        char *whole = dv_string_format(error, "%s%s", path, item->d_name);
        const bool is_folder = whole && dv_is_folder(whole);
        char *name =
            whole ? dv_string_format(error, "%s%s%s", prefix, item->d_name, is_folder ? "/" : "") : NULL;
        if (name && is_folder) {
            done = item->d_name[0] == '.' || depth == DEEPEST_FOLDER ||
                   list_folder(archive, name, depth + 1, error);
            free(name);
        } else {
            done = add_member(archive, name, 0, error);
        }
        free(whole);
    }
    if (folder) {
        closedir(folder);
    }
    free(path);
    return done;
}

static bool list_zip(dv_archive *archive, const char *path, dv_error *error) {
    int code = 0;
    archive->zip = zip_open(path, ZIP_RDONLY, &code);
    if (!archive->zip) {
        zip_error_t cause;
        zip_error_init_with_code(&cause, code);
        dv_error_set(error, "the zip is cut off or damaged: %s",
                     code == ZIP_ER_NOZIP ? "its list of files is missing" : zip_error_strerror(&cause));
        zip_error_fini(&cause);
        return false;
    }
    const zip_uint64_t count = (zip_uint64_t)zip_get_num_entries(archive->zip, 0);
    zip_uint64_t room_bytes = DV_MAX_UNPACKED_BYTES;
    for (zip_uint64_t index = 0; index < count; index++) {
        zip_stat_t stat;
        const zip_uint64_t size = zip_stat_index(archive->zip, index, 0, &stat) == 0 ? stat.size : 0;
        if (size > room_bytes) {
            return dv_fail(error, "it unpacks to more than the limit of %lld bytes", DV_MAX_UNPACKED_BYTES);
        }
        room_bytes -= size;
        const char *stored = zip_get_name(archive->zip, index, 0);
        char *name = dv_string_copy(stored ? stored : "", error);
        for (char *at = name ? strchr(name, '\\') : NULL; at; at = strchr(at, '\\')) {
            *at = '/';
        }
        if (!add_member(archive, name, index, error)) {
            return false;
        }
    }
    return true;
}

static int compare_members(const void *a, const void *b) {
    const char *left = ((const member *)a)->name;
    const char *right = ((const member *)b)->name;
    const int order = dv_natural_compare(left, right);
    return order ? order : strcmp(left, right);
}

static size_t enclosing_length(const dv_archive *archive) {
    const char *first = archive->members.items[0].name;
    size_t length = strlen(first);
    for (size_t i = 0; i < archive->members.count; i++) {
        while (length > 0 &&
               (first[length - 1] != '/' || strncmp(first, archive->members.items[i].name, length) != 0)) {
            length--;
        }
    }
    return length;
}

dv_archive *dv_archive_open(const char *path, dv_error *error) {
    dv_archive *archive = dv_alloc(1, sizeof *archive, error);
    if (!archive) {
        return NULL;
    }
    pthread_mutex_init(&archive->lock, NULL);
    const bool listed = dv_is_folder(path) ? (archive->folder = dv_string_copy(path, error)) &&
                                                 list_folder(archive, "", 0, error)
                                           : list_zip(archive, path, error);
    if (!listed || !(archive->members.count > 0 || dv_fail(error, "there is no file in it"))) {
        dv_archive_close(archive);
        return NULL;
    }
    qsort(archive->members.items, archive->members.count, sizeof(member), compare_members);
    archive->enclosing_length = enclosing_length(archive);
    return archive;
}

void dv_archive_close(dv_archive *archive) {
    if (!archive) {
        return;
    }
    for (size_t i = 0; i < archive->members.count; i++) {
        free(archive->members.items[i].name);
    }
    if (archive->zip) {
        zip_discard(archive->zip);
    }
    pthread_mutex_destroy(&archive->lock);
    free(archive->members.items);
    free(archive->folder);
    free(archive);
}

// Each file's name also stands before its data, after a mark and fields of fixed size.
static bool check_own_names(zip_t *zip, FILE *file, const char *ending, dv_error *error) {
    uint32_t last_four = 0;
    for (int byte = 0; (byte = getc_unlocked(file)) != EOF;) {
        last_four = last_four << 8 | (uint32_t)byte;
        uint8_t fields[26];
        char name[256] = "";
        if (last_four == 0x504B0304 && fread(fields, sizeof fields, 1, file) == 1 && fields[23] == 0 &&
            fread(name, fields[22], 1, file) == 1 && dv_ends_with(name, ending) &&
            zip_name_locate(zip, name, ZIP_FL_ENC_RAW) < 0) {
            dv_text_put(name, sizeof name, name);
            return dv_fail(error, "the zip is damaged: it holds %s, and its list of files does not", name);
        }
    }
    return true;
}

// libzip's own check is quick, but also fails sound zips that were written as a stream.
bool dv_archive_check_list(dv_archive *archive, const char *path, const char *ending, dv_error *error) {
    zip_t *consistent = archive->zip ? zip_open(path, ZIP_RDONLY | ZIP_CHECKCONS, NULL) : NULL;
    FILE *file = archive->zip && !consistent ? fopen(path, "rb") : NULL;
    const bool done = !file || check_own_names(archive->zip, file, ending, error);
    if (consistent) {
        zip_discard(consistent);
    }
    if (file) {
        fclose(file);
    }
    return done;
}

int dv_archive_count(const dv_archive *archive) {
    return (int)archive->members.count;
}

const char *dv_archive_name(const dv_archive *archive, int entry) {
    return archive->members.items[entry].name + archive->enclosing_length;
}

int dv_archive_find(const dv_archive *archive, const char *name) {
    int low = 0;
    for (int high = dv_archive_count(archive); low < high;) {
        const int middle = low + (high - low) / 2;
        if (dv_natural_compare(dv_archive_name(archive, middle), name) < 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    int found = -1;
    for (; low < dv_archive_count(archive) && dv_natural_compare(dv_archive_name(archive, low), name) == 0;
         low++) {
        const char *candidate = dv_archive_name(archive, low);
        found = strcmp(candidate, name) == 0 || (found < 0 && dv_same_word(candidate, name)) ? low : found;
    }
    return found;
}

// A deflated entry stays so, for libdeflate to inflate outside the lock.
static bool read_stored(zip_t *zip, zip_uint64_t index, int64_t limit_bytes, zip_stat_t *stat,
                        dv_bytes *bytes, dv_error *error) {
    if (zip_stat_index(zip, index, 0, stat) != 0) {
        return dv_fail(error, "%s", zip_strerror(zip));
    }
    const bool deflated = stat->comp_method == ZIP_CM_DEFLATE;
    if (stat->size > (zip_uint64_t)limit_bytes || stat->comp_size > (zip_uint64_t)limit_bytes) {
        return dv_fail(error, "%llu bytes are past the limit of %lld", (unsigned long long)stat->size,
                       (long long)limit_bytes);
    }
    if (deflated && stat->size / MOST_EXPANSION > stat->comp_size) {
        return dv_fail(error, "the zip is damaged: the entry's two sizes do not fit");
    }
    zip_file_t *file = zip_fopen_index(zip, index, deflated ? ZIP_FL_COMPRESSED : 0);
    if (!file) {
        return dv_fail(error, "cannot be unpacked: %s", zip_strerror(zip));
    }
    const bool done = dv_resize(bytes, deflated ? stat->comp_size : stat->size, error) &&
                      (zip_fread(file, bytes->items, bytes->count) == (zip_int64_t)bytes->count ||
                       dv_fail(error, "the zip is cut off or damaged here"));
    zip_fclose(file);
    return done;
}

static bool inflate_in_place(dv_bytes *bytes, size_t size, dv_error *error) {
    dv_bytes plain = {0};
    struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
    const bool done = (inflater || dv_fail(error, "out of memory")) && dv_resize(&plain, size, error) &&
                      (libdeflate_deflate_decompress(inflater, bytes->items, bytes->count, plain.items, size,
                                                     NULL) == LIBDEFLATE_SUCCESS ||
                       dv_fail(error, "the zip is damaged: the entry does not inflate"));
    libdeflate_free_decompressor(inflater);
    free(bytes->items);
    *bytes = plain;
    return done;
}

static bool read_zipped(dv_archive *archive, int entry, int64_t limit_bytes, dv_bytes *bytes,
                        dv_error *error) {
    zip_stat_t stat;
    pthread_mutex_lock(&archive->lock);
    const bool read =
        read_stored(archive->zip, archive->members.items[entry].index, limit_bytes, &stat, bytes, error);
    pthread_mutex_unlock(&archive->lock);
    return read && (stat.comp_method != ZIP_CM_DEFLATE || inflate_in_place(bytes, stat.size, error)) &&
           (libdeflate_crc32(0, bytes->items, bytes->count) == stat.crc ||
            dv_fail(error, "the zip is damaged: the entry fails its checksum"));
}

bool dv_archive_read(dv_archive *archive, int entry, int64_t limit_bytes, dv_bytes *bytes, dv_error *error) {
    char *path = archive->folder
                     ? dv_string_format(error, "%s/%s", archive->folder, archive->members.items[entry].name)
                     : NULL;
    const bool done = archive->folder ? path && dv_file_read(path, limit_bytes, bytes, error)
                                      : read_zipped(archive, entry, limit_bytes, bytes, error);
    free(path);
    return done || dv_fail_in(error, "%s", dv_archive_name(archive, entry));
}

bool dv_archive_peek(dv_archive *archive, int entry, uint8_t *head, size_t size) {
    if (!archive->zip) {
        return false;
    }
    pthread_mutex_lock(&archive->lock);
    zip_file_t *file = zip_fopen_index(archive->zip, archive->members.items[entry].index, 0);
    const bool done = file && zip_fread(file, head, size) == (zip_int64_t)size;
    if (file) {
        zip_fclose(file);
    }
    pthread_mutex_unlock(&archive->lock);
    return done;
}

char *dv_archive_text(dv_archive *archive, int entry, int64_t limit_bytes, dv_error *error) {
    dv_bytes bytes = {0};
    char *text = NULL;
    if (dv_archive_read(archive, entry, limit_bytes, &bytes, error) &&
        !(text = dv_text_decode(bytes.items, bytes.count, error))) {
        dv_error_prefix(error, "%s", dv_archive_name(archive, entry));
    }
    free(bytes.items);
    return text;
}
