// What the commands share. The file command_NAME.c defines cli_command_NAME, and that registers it.
#pragma once

#include "dryvat/dryvat.h"

#include <jansson.h>

// CLI_BAD_INPUT goes with a message in the error.
typedef enum cli_status { CLI_DONE = 0, CLI_FAILED = 1, CLI_BAD_INPUT = 2 } cli_status;

typedef struct cli_option {
    const char *name;  // without the dashes; "output" is also -o
    const char *value; // what stands for its value in the help, or NULL for a flag
    const char *help;
} cli_option;

typedef struct cli_arguments cli_arguments;

typedef struct cli_command {
    const char *name;
    const char *operands; // for the usage line
    const char *summary;
    const char *details;                       // more help, or NULL
    int least_operands, most_operands;         // -1 for any number
    bool takes_setup;                          // --printer, --resin and --set
    bool takes_threads;                        // --threads
    const cli_option *options;                 // ends with an empty one; may be NULL
    const struct cli_command *const *children; // ends with NULL; of a command that only groups others
    cli_status (*run)(const cli_arguments *arguments, dv_error *error);
} cli_command;

typedef struct cli_given {
    const char *name, *value;
} cli_given;

struct cli_arguments {
    char **words; // all of the command line, as main got it
    char **operands;
    int operand_count;
    cli_given *given;
    int given_count;
    bool json;
    int threads;
};

enum { CLI_MOST_OPTIONS = 48 };

// The command's own options, then the shared ones. Returns how many.
int cli_list_options(const cli_command *command, cli_option options[CLI_MOST_OPTIONS]);

// words[0] is the command's name. Free `given` and `operands` whether or not it succeeds.
bool cli_parse(const cli_command *command, int count, char **words, cli_arguments *arguments,
               dv_error *error);

// The option's last value, "" for a flag, or NULL if it was not given.
const char *cli_text(const cli_arguments *arguments, const char *name);

// The value of a repeated option, or NULL past the last.
const char *cli_text_at(const cli_arguments *arguments, const char *name, int index);

bool cli_require(const cli_arguments *arguments, const char *name, dv_error *error);

// These leave the value alone if the option was not given.
bool cli_number(const cli_arguments *arguments, const char *name, double least, double most, double *value,
                dv_error *error);
bool cli_whole(const cli_arguments *arguments, const char *name, int least, int most, int *value,
               dv_error *error);
bool cli_numbers(const cli_arguments *arguments, const char *name, int count, double *values,
                 dv_error *error); // "1,2,3"
bool cli_choice(const cli_arguments *arguments, const char *name, const char *const *choices, int *index,
                dv_error *error);

// From --printer, --resin and --set.
dv_setup *cli_setup(const cli_arguments *arguments, dv_error *error);

// The same without a job, for the single models.
dv_settings *cli_settings(const cli_arguments *arguments, dv_error *error);

// The job of the first operand, with its setup. Close it whether or not it opens.
typedef struct cli_job {
    dv_setup *setup;
    dv_job *job;
} cli_job;
bool cli_job_open(cli_job *opened, const cli_arguments *arguments, dv_error *error);
void cli_job_close(cli_job *opened);

// Refuses an --output that is one of the inputs, or that cannot be written, before any work is done.
bool cli_check_output(const cli_arguments *arguments, const dv_job *job, dv_error *error);

// The threads, and a progress bar on a terminal. From here on, an interrupt cancels the work in good order.
dv_run_options cli_run_options(const cli_arguments *arguments);

// Wipes the bar. Call it before printing.
void cli_progress_end(void);

// If the user interrupted, ends the process by that signal.
void cli_pass_on_interrupt(void);
