// From the arguments to the library's setups and jobs.
#include "cli.h"

#include <string.h>
#include <sys/stat.h>

static bool apply(dv_setup *setup, const cli_given *given, dv_error *error) {
    if (strcmp(given->name, "printer") == 0) {
        return dv_setup_set_from(setup, "job.printer", given->value, "--printer", error);
    }
    if (strcmp(given->name, "resin") == 0) {
        return dv_setup_set_from(setup, "job.resin", given->value, "--resin", error);
    }
    if (strcmp(given->name, "set") != 0) {
        return true;
    }
    const char *equals = strchr(given->value, '=');
    if (!equals) {
        return dv_fail(error, "--set %s: expected SECTION.KEY=VALUE", given->value);
    }
    char key[128] = "";
    sscanf(given->value, " %127[^= ]", key);
    return dv_setup_set(setup, key, equals + 1, error) || dv_fail_in(error, "--set");
}

dv_setup *cli_setup(const cli_arguments *arguments, dv_error *error) {
    dv_setup *setup = dv_setup_create(error);
    for (int i = 0; setup && i < arguments->given_count; i++) {
        if (!apply(setup, &arguments->given[i], error)) {
            dv_setup_free(setup);
            return NULL;
        }
    }
    return setup;
}

dv_settings *cli_settings(const cli_arguments *arguments, dv_error *error) {
    dv_setup *setup = cli_setup(arguments, error);
    dv_settings *settings = setup ? dv_job_settings(NULL, setup, error) : NULL;
    dv_setup_free(setup);
    return settings;
}

bool cli_job_open(cli_job *opened, const cli_arguments *arguments, dv_error *error) {
    opened->setup = cli_setup(arguments, error);
    opened->job = opened->setup ? dv_job_open(arguments->operands[0], opened->setup, error) : NULL;
    return opened->job != NULL;
}

void cli_job_close(cli_job *opened) {
    dv_job_close(opened->job);
    dv_setup_free(opened->setup);
}

static bool is_same_file(const char *a, const char *b) {
    struct stat first;
    struct stat second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool cli_check_output(const cli_arguments *arguments, const dv_job *job, dv_error *error) {
    const char *path = cli_text(arguments, "output");
    if (!path) {
        return true;
    }
    bool is_input = job && is_same_file(path, dv_job_path(job));
    for (int i = 0; i < arguments->operand_count; i++) {
        is_input |= is_same_file(path, arguments->operands[i]);
    }
    if (is_input) {
        return dv_fail(error, "%s: the output would replace an input; choose another name", path);
    }
    dv_output trial;
    const bool writable = dv_output_open(&trial, path, error);
    dv_output_abandon(&trial);
    return writable;
}
