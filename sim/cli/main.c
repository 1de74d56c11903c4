// Finds the command, and turns its outcome into an exit status.
#include "help.h"

#include <stdlib.h>
#include <string.h>

#define ENTRY(name) extern const cli_command cli_command_##name;
#include "commands.inc"
#undef ENTRY

static const cli_command *const COMMANDS[] = {
#define ENTRY(name) &cli_command_##name,
#include "commands.inc"
#undef ENTRY
    NULL};

static const cli_command DRYVAT = {
    .name = "dryvat",
    .operands = "COMMAND",
    .summary = "Replays a resin print on a model of the printer: how long it takes, what comes out, what "
               "goes wrong.",
    .details =
        "Start with: dryvat run JOB. Each command has --help, and dryvat --version names the release.\n"
        "Exit status: 0 done; 1 --fail-on was reached, a check differs or no setting meets the goal; 2 bad "
        "input.",
    .children = COMMANDS};

static const cli_command *find_child(const cli_command *command, const char *name) {
    for (const cli_command *const *child = command->children; *child; child++) {
        if (strcmp((*child)->name, name) == 0) {
            return *child;
        }
    }
    return NULL;
}

static cli_status dispatch(int count, char **words, dv_error *error) {
    const cli_command *command = &DRYVAT;
    char path[96] = "dryvat";
    int at = 0;
    while (!command->run) {
        const char *word = ++at < count ? words[at] : NULL;
        if (word && (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0)) {
            cli_print_help(command, path, stdout);
            return CLI_DONE;
        }
        const cli_command *child = word ? find_child(command, word) : NULL;
        if (!word) {
            cli_print_help(command, path, stderr);
            dv_error_set(error, "%s is missing", command->operands);
        } else if (!child) {
            dv_error_set(error, "there is no command \"%s\"; %s --help lists them", word, path);
        }
        if (!child) {
            return CLI_BAD_INPUT;
        }
        command = child;
        snprintf(path + strlen(path), sizeof path - strlen(path), " %s", command->name);
    }
    cli_arguments arguments = {.words = words};
    cli_status status =
        cli_parse(command, count - at, words + at, &arguments, error) ? CLI_DONE : CLI_BAD_INPUT;
    if (status == CLI_DONE && cli_text(&arguments, "help")) {
        cli_print_help(command, path, stdout);
    } else if (status == CLI_DONE) {
        status = command->run(&arguments, error);
    }
    free(arguments.given);
    free(arguments.operands);
    return status;
}

int main(int count, char **words) {
    if (count == 2 && strcmp(words[1], "--version") == 0) {
        printf("dryvat %s\n", dv_version());
        return CLI_DONE;
    }
    if (count == 2 && strcmp(words[1], "--man-page") == 0) {
        cli_print_man_page(&DRYVAT);
        return CLI_DONE;
    }
    dv_error error = {""};
    cli_status status = dispatch(count, words, &error);
    cli_progress_end();
    if (fflush(stdout) != 0 || ferror(stdout)) {
        dv_error_set(&error, "cannot write to standard output");
        status = CLI_BAD_INPUT;
    }
    if (status == CLI_BAD_INPUT) {
        dv_text_put(error.message, sizeof error.message, error.message);
        fprintf(stderr, "dryvat: %s\n", error.message);
    }
    cli_pass_on_interrupt();
    return (int)status;
}
