#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

int dv_file_open(const char *path, int64_t *size_bytes, dv_error *error) {
    // Without O_NONBLOCK, opening a named pipe would wait for ever.
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) {
        dv_error_set(error, "cannot open: %s", strerror(errno));
        return -1;
    }
    struct stat status;
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode)) {
        close(descriptor);
        dv_error_set(error, "not a regular file");
        return -1;
    }
    *size_bytes = status.st_size;
    return descriptor;
}

bool dv_file_read_at(int descriptor, int64_t offset, void *buffer, size_t size, dv_error *error) {
    for (size_t done = 0; done < size;) {
        const ssize_t count = pread(descriptor, (char *)buffer + done, size - done, offset + (int64_t)done);
        if (count == 0) {
            return dv_fail(error, "the file is cut off before byte %lld",
                           (long long)offset + (long long)size);
        }
        if (count < 0 && errno != EINTR) {
            return dv_fail(error, "cannot read: %s", strerror(errno));
        }
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

bool dv_file_read(const char *path, int64_t limit_bytes, dv_bytes *bytes, dv_error *error) {
    int64_t size_bytes = 0;
    const int descriptor = dv_file_open(path, &size_bytes, error);
    if (descriptor < 0) {
        return false;
    }
    const bool done = size_bytes > limit_bytes
                          ? dv_fail(error, "%lld bytes are past the limit of %lld", (long long)size_bytes,
                                    (long long)limit_bytes)
                          : dv_resize(bytes, size_bytes, error) &&
                                dv_file_read_at(descriptor, 0, bytes->items, bytes->count, error);
    close(descriptor);
    return done;
}

bool dv_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

const char *dv_base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool dv_ends_with(const char *text, const char *ending) {
    const size_t length = strlen(text);
    const size_t ending_length = strlen(ending);
    return length >= ending_length && strcasecmp(text + length - ending_length, ending) == 0;
}

char *dv_path_beside(const char *file, const char *path, dv_error *error) {
    const int folder_length = file && path[0] != '/' ? (int)(dv_base_name(file) - file) : 0;
    char *joined = dv_string_format(error, "%.*s%s", folder_length, file ? file : "", path);
    if (joined && file && access(joined, F_OK) != 0) {
        // The file may have been written on Windows.
        for (char *at = strchr(joined + folder_length, '\\'); at; at = strchr(at, '\\')) {
            *at = '/';
        }
    }
    return joined;
}

char *dv_path_relative(const char *file, const char *path, dv_error *error) {
    char *folder = dv_path_beside(file, ".", error);
    char from[PATH_MAX + 1];
    char to[PATH_MAX];
    const bool found = folder && realpath(folder, from) && realpath(path, to);
    free(folder);
    if (!found) {
        return dv_string_copy(path, error);
    }
    memcpy(from + strlen(from), "/", 2);
    size_t shared = 0;
    for (size_t i = 0; from[i] && from[i] == to[i]; i++) {
        shared = from[i] == '/' ? i + 1 : shared;
    }
    dv_bytes relative = {0};
    bool done = true;
    for (const char *at = strchr(from + shared, '/'); shared > 1 && at; at = strchr(at + 1, '/')) {
        done = done && dv_append(&relative, "../", 3, error);
    }
    const char *tail = shared > 1 ? to + shared : to;
    if (!done || !dv_append(&relative, tail, strlen(tail) + 1, error)) {
        free(relative.items);
        return NULL;
    }
    return (char *)relative.items;
}
