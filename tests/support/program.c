#include "support/support.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>

enum { MOST_WORDS = 128 };

extern char **environ;

static const char *read_output(const char *path, dv_bytes *kept) {
    free(kept->items);
    *kept = read_bytes(path);
    assert_done(dv_push(kept, &failure, 0));
    return (const char *)kept->items;
}

outcome dryvat(const char *format, ...) {
    static dv_bytes out;
    static dv_bytes err;
    static json_t *json;
    static char program[] = BINARY_DIR "/bin/dryvat";
    char line[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    char *words[MOST_WORDS] = {program};
    char *rest = NULL;
    for (int i = 1; i < MOST_WORDS - 1 && words[i - 1]; i++) {
        words[i] = strtok_r(i == 1 ? line : NULL, " ", &rest);
    }
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, 1, ".out", O_WRONLY | O_CREAT | O_TRUNC, 0666);
    posix_spawn_file_actions_addopen(&actions, 2, ".err", O_WRONLY | O_CREAT | O_TRUNC, 0666);
    pid_t child = 0;
    int status = 0;
    assert_int_equal(posix_spawn(&child, program, &actions, NULL, words, environ), 0);
    posix_spawn_file_actions_destroy(&actions);
    assert_int_equal(waitpid(child, &status, 0), child);
    outcome result = {WEXITSTATUS(status), read_output(".out", &out), read_output(".err", &err), NULL};
    if (!WIFEXITED(status) || strstr(result.err, "Sanitizer") || strstr(result.err, "runtime error")) {
        fail_at(__FILE__, __LINE__, "dryvat crashed: %s", result.err);
    }
    json_decref(json);
    result.json = json = json_loads(result.out, 0, NULL);
    return result;
}

const json_t *json_at(const json_t *root, const char *path) {
    for (const char *rest = path; *rest;) {
        const size_t length = strcspn(rest, "/");
        root = json_is_array(root) ? json_array_get(root, strtoul(rest, NULL, 10))
                                   : json_object_getn(root, rest, length);
        rest += length + (rest[length] != '\0');
    }
    if (!root) {
        fail_at(__FILE__, __LINE__, "the JSON has no %s", path);
    }
    return root;
}

double json_number_at(const json_t *root, const char *path) {
    assert_true(json_is_number(json_at(root, path)));
    return json_number_value(json_at(root, path));
}
