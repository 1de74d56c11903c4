#include "start_viz.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

cli_status cli_start_viz(const cli_arguments *arguments, dv_error *error) {
    char own[PATH_MAX];
    if (!realpath("/proc/self/exe", own) && !realpath(arguments->words[0], own)) {
        dv_error_set(error, "cannot tell which folder dryvat is in; start it by its full path");
        return CLI_BAD_INPUT;
    }
    char path[PATH_MAX + 16];
    snprintf(path, sizeof path, "%.*s/dryvat-viz", (int)(strrchr(own, '/') - own), own);
    execv(path, arguments->words);
    if (errno == ENOENT) {
        dv_error_set(error,
                     "dryvat %s needs %s, which a headless build lacks: install SDL2 and Cairo, and build "
                     "with -DDRYVAT_VIZ=ON",
                     arguments->words[1], path);
    } else {
        dv_error_set(error, "%s: %s", path, strerror(errno));
    }
    return CLI_BAD_INPUT;
}
