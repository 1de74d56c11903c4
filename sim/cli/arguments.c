// Options and operands, through getopt_long.
#include "cli.h"

#include <getopt.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { FIRST_CODE = 256, MOST_THREADS = 256 };

int cli_list_options(const cli_command *command, cli_option options[CLI_MOST_OPTIONS]) {
    int count = 0;
    for (const cli_option *own = command->options; own && own->name; own++) {
        options[count++] = *own;
    }
    if (command->takes_setup) {
        options[count++] =
            (cli_option){"printer", "NAME|FILE", "A printer preset or file; dryvat presets lists them"};
        options[count++] = (cli_option){"resin", "NAME|FILE", "A resin preset or file"};
        options[count++] =
            (cli_option){"set", "SECTION.KEY=VALUE", "One setting; repeatable. dryvat settings lists them"};
    }
    if (command->takes_threads) {
        options[count++] = (cli_option){"threads", "N", "Threads to use; one a core by default"};
    }
    options[count++] = (cli_option){"json", NULL, "Print one JSON object"};
    options[count++] = (cli_option){"help", NULL, "Print this help"};
    return count;
}

static bool take_options(const cli_command *command, int count, char **words, cli_arguments *arguments,
                         dv_error *error) {
    cli_option options[CLI_MOST_OPTIONS];
    struct option table[CLI_MOST_OPTIONS + 1] = {0};
    const int option_count = cli_list_options(command, options);
    bool has_output = false;
    for (int i = 0; i < option_count; i++) {
        table[i] = (struct option){options[i].name, options[i].value ? required_argument : no_argument, NULL,
                                   FIRST_CODE + i};
        has_output |= strcmp(options[i].name, "output") == 0;
    }
    opterr = 0;
    for (int code = 0; (code = getopt_long(count, words, has_output ? "-:ho:" : "-:h", table, NULL)) != -1;) {
        if (code == ':' || code == '?') {
            return dv_fail(error, code == ':' ? "%s needs a value" : "unknown option %s; --help lists them",
                           words[optind - 1]);
        }
        if (code == 1) {
            arguments->operands[arguments->operand_count++] = optarg;
        } else {
            const char *name = code == 'h'   ? "help"
                               : code == 'o' ? "output"
                                             : options[code - FIRST_CODE].name;
            arguments->given[arguments->given_count++] = (cli_given){name, optarg ? optarg : ""};
        }
    }
    while (optind < count) {
        arguments->operands[arguments->operand_count++] = words[optind++];
    }
    return true;
}

bool cli_parse(const cli_command *command, int count, char **words, cli_arguments *arguments,
               dv_error *error) {
    size_t letters = 1; // "-hhh" gives one option a letter
    for (int i = 0; i < count; i++) {
        letters += strlen(words[i]) + 1;
    }
    arguments->operands = calloc((size_t)count + 1, sizeof *arguments->operands);
    arguments->given = calloc(letters, sizeof *arguments->given);
    if (!arguments->operands || !arguments->given) {
        return dv_fail(error, "out of memory");
    }
    if (!take_options(command, count, words, arguments, error)) {
        return false;
    }
    arguments->json = cli_text(arguments, "json") != NULL;
    if (cli_text(arguments, "help")) {
        return true;
    }
    if (arguments->operand_count < command->least_operands) {
        return dv_fail(error, "%s needs %s; see --help", command->name, command->operands);
    }
    if (command->most_operands >= 0 && arguments->operand_count > command->most_operands) {
        return dv_fail(error, "%s does not expect \"%s\"; see --help", command->name,
                       arguments->operands[command->most_operands]);
    }
    return cli_whole(arguments, "threads", 1, MOST_THREADS, &arguments->threads, error);
}

const char *cli_text_at(const cli_arguments *arguments, const char *name, int index) {
    for (int i = 0; i < arguments->given_count; i++) {
        if (strcmp(arguments->given[i].name, name) == 0 && index-- == 0) {
            return arguments->given[i].value;
        }
    }
    return NULL;
}

const char *cli_text(const cli_arguments *arguments, const char *name) {
    const char *last = NULL;
    for (int i = 0; i < arguments->given_count; i++) {
        last = strcmp(arguments->given[i].name, name) == 0 ? arguments->given[i].value : last;
    }
    return last;
}

bool cli_require(const cli_arguments *arguments, const char *name, dv_error *error) {
    return cli_text(arguments, name) || dv_fail(error, "--%s is missing; see --help", name);
}

bool cli_number(const cli_arguments *arguments, const char *name, double least, double most, double *value,
                dv_error *error) {
    const char *text = cli_text(arguments, name);
    return !text ||
           (dv_parse_number(text, value, error) &&
            ((*value >= least && *value <= most) ||
             dv_fail(error, "%s is out of range: it must be from %g to %g", text, least, most))) ||
           dv_fail_in(error, "--%s", name);
}

bool cli_whole(const cli_arguments *arguments, const char *name, int least, int most, int *value,
               dv_error *error) {
    double number = *value;
    if (!cli_number(arguments, name, least, most, &number, error)) {
        return false;
    }
    *value = (int)number;
    return number == floor(number) || dv_fail(error, "--%s: %g is not a whole number", name, number);
}

bool cli_numbers(const cli_arguments *arguments, const char *name, int count, double *values,
                 dv_error *error) {
    const char *rest = cli_text(arguments, name);
    for (int i = 0; rest && i < count; i++) {
        char word[80];
        const size_t length = strcspn(rest, ",");
        snprintf(word, sizeof word, "%.*s", (int)length, rest);
        if ((rest[length] == ',') != (i + 1 < count)) {
            return dv_fail(error, "--%s needs %d numbers with commas between them", name, count);
        }
        if (!dv_parse_number(word, &values[i], error)) {
            return dv_fail_in(error, "--%s", name);
        }
        rest += length + 1;
    }
    return true;
}

bool cli_choice(const cli_arguments *arguments, const char *name, const char *const *choices, int *index,
                dv_error *error) {
    const char *text = cli_text(arguments, name);
    char listed[256] = "";
    for (int i = 0; text && choices[i]; i++) {
        if (strcasecmp(text, choices[i]) == 0) {
            *index = i;
            return true;
        }
        snprintf(listed + strlen(listed), sizeof listed - strlen(listed), "%s%s", i ? ", " : "", choices[i]);
    }
    return !text || dv_fail(error, "--%s: \"%s\" is none of %s", name, text, listed);
}
