// dryvat-viz: the commands that draw. dryvat starts it, and has answered --help by then.
#include "report/report.h"
#include "start_viz.h"
#include "view/view.h"

#include <stdlib.h>
#include <string.h>

static const struct {
    const cli_command *command;
    cli_status (*run)(const cli_arguments *arguments, dv_error *error);
} COMMANDS[] = {
    {&cli_command_view, vz_view},
    {&cli_command_report, vz_report},
};

static cli_status dispatch(int count, char **words, dv_error *error) {
    for (size_t i = 0; count > 1 && i < DV_COUNT(COMMANDS); i++) {
        if (strcmp(words[1], COMMANDS[i].command->name) == 0) {
            cli_arguments arguments = {.words = words};
            const bool parsed =
                cli_parse(COMMANDS[i].command, count - 1, words + 1, &arguments, error) &&
                (!cli_text(&arguments, "help") || dv_fail(error, "for help, run dryvat %s --help", words[1]));
            const cli_status status = parsed ? COMMANDS[i].run(&arguments, error) : CLI_BAD_INPUT;
            free(arguments.given);
            free(arguments.operands);
            return status;
        }
    }
    dv_error_set(error, "dryvat-viz draws for dryvat view and dryvat report; run one of those");
    return CLI_BAD_INPUT;
}

int main(int count, char **words) {
    dv_error error = {""};
    cli_status status = dispatch(count, words, &error);
    cli_progress_end();
    if (status != CLI_BAD_INPUT && (fflush(stdout) != 0 || ferror(stdout))) {
        status = CLI_BAD_INPUT;
        dv_error_set(&error, "cannot write to standard output");
    }
    if (status == CLI_BAD_INPUT) {
        char line[sizeof error.message];
        dv_text_put(line, sizeof line, error.message);
        fprintf(stderr, "dryvat: %s\n", line);
    }
    cli_pass_on_interrupt();
    return (int)status;
}
