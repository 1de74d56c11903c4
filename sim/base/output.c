// Safe file writing: a temporary file beside the target, then a rename.
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NAME_ATTEMPTS = 1000 };

// Not mkstemp, whose files only their owner can read.
static int create_temporary(dv_output *output, dv_error *error) {
    for (int attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
        char *path = dv_string_format(error, "%s.%ld-%d.part", output->path, (long)getpid(), attempt);
        const int descriptor = path ? open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666) : -1;
        if (descriptor >= 0) {
            output->temporary_path = path;
            return descriptor;
        }
        const int cause = errno;
        free(path);
        errno = cause;
        if (cause != EEXIST) {
            break;
        }
    }
    return -1;
}

bool dv_output_open(dv_output *output, const char *path, dv_error *error) {
    *output = (dv_output){0};
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        return dv_fail(error, "%s: cannot write: it is not a regular file", path);
    }
    output->path = dv_string_copy(path, error);
    const int descriptor = output->path ? create_temporary(output, error) : -1;
    output->stream = descriptor >= 0 ? fdopen(descriptor, "wb") : NULL;
    if (!output->stream) {
        dv_error_set(error, "%s: cannot write: %s", path, strerror(errno));
        if (descriptor >= 0) {
            close(descriptor);
        }
        dv_output_abandon(output);
        return false;
    }
    return true;
}

bool dv_output_commit(dv_output *output, dv_error *error) {
    const bool done = fflush(output->stream) == 0 && !ferror(output->stream) &&
                      fsync(fileno(output->stream)) == 0 && rename(output->temporary_path, output->path) == 0;
    if (done) {
        free(output->temporary_path);
        output->temporary_path = NULL;
    } else {
        dv_error_set(error, "%s: cannot write: %s", output->path, strerror(errno));
    }
    dv_output_abandon(output);
    return done;
}

void dv_output_abandon(dv_output *output) {
    if (output->stream) {
        fclose(output->stream);
    }
    if (output->temporary_path) {
        unlink(output->temporary_path);
    }
    free(output->temporary_path);
    free(output->path);
    *output = (dv_output){0};
}

bool dv_output_finish(dv_output *output, bool written, dv_error *error) {
    if (written) {
        return dv_output_commit(output, error);
    }
    dv_output_abandon(output);
    return false;
}
