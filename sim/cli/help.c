#include "help.h"

#include <string.h>

enum { SCREEN_COLUMNS = 100, USAGE_COLUMNS = 27 };

typedef struct usage {
    char text[96];
} usage;

static usage option_usage(const cli_option *option) {
    usage made;
    snprintf(made.text, sizeof made.text, "%s--%s%s%s", strcmp(option->name, "output") == 0 ? "-o, " : "",
             option->name, option->value ? " " : "", option->value ? option->value : "");
    return made;
}

static usage command_usage(const cli_command *command, const char *path) {
    usage made;
    snprintf(made.text, sizeof made.text, "%s %s%s[OPTIONS]", path,
             command->operands ? command->operands : "", command->operands ? " " : "");
    return made;
}

// Keeps the text's own line ends, and breaks longer lines at a space. The cursor stands at `indent`.
static void print_lines(const char *text, int indent, FILE *stream) {
    for (int lead = 0; *text; lead = indent) {
        int length = (int)strcspn(text, "\n");
        for (int at = SCREEN_COLUMNS - indent; length > SCREEN_COLUMNS - indent && at > 0; at--) {
            length = text[at] == ' ' ? at : length;
        }
        fprintf(stream, "%*s%.*s\n", lead, "", length, text);
        text += length + (text[length] != '\0');
    }
}

void cli_print_help(const cli_command *command, const char *path, FILE *stream) {
    fprintf(stream, "Usage: %s\n\n%s\n\n", command_usage(command, path).text, command->summary);
    for (const cli_command *const *child = command->children; child && *child; child++) {
        print_lines((*child)->summary, fprintf(stream, "  %-14s ", (*child)->name), stream);
    }
    cli_option options[CLI_MOST_OPTIONS];
    const int count = command->children ? 0 : cli_list_options(command, options);
    for (int i = 0; i < count; i++) {
        if (fprintf(stream, "  %-*s ", USAGE_COLUMNS, option_usage(&options[i]).text) > USAGE_COLUMNS + 3) {
            fprintf(stream, "\n%*s", USAGE_COLUMNS + 3, "");
        }
        print_lines(options[i].help, USAGE_COLUMNS + 3, stream);
    }
    if (command->details) {
        fputc('\n', stream);
        print_lines(command->details, 0, stream);
    }
}

static void print_roff(const char *request, const char *text) {
    printf("%s\\&", request);
    for (; *text; text++) {
        fputs(*text == '-'    ? "\\-"
              : *text == '\\' ? "\\e"
              : *text == '\n' ? "\n.br\n\\&"
                              : (const char[]){*text, '\0'},
              stdout);
    }
    putchar('\n');
}

static void print_man_entries(const cli_command *group, const char *group_path) {
    for (const cli_command *const *child = group->children; *child; child++) {
        const cli_command *command = *child;
        char path[96];
        snprintf(path, sizeof path, "%s %s", group_path, command->name);
        if (command->children) {
            print_man_entries(command, path);
            continue;
        }
        print_roff(".SS ", command_usage(command, path).text);
        print_roff("", command->summary);
        cli_option options[CLI_MOST_OPTIONS];
        const int count = cli_list_options(command, options);
        for (int i = 0; i < count; i++) {
            print_roff(".TP\n.B ", option_usage(&options[i]).text);
            print_roff("", options[i].help);
        }
        if (command->details) {
            print_roff(".PP\n", command->details);
        }
    }
}

void cli_print_man_page(const cli_command *program) {
    printf(".TH DRYVAT 1 \"\" \"dryvat %s\"\n.SH NAME\ndryvat \\- a simulator and digital twin of resin 3D "
           "printers\n",
           dv_version());
    print_roff(".SH SYNOPSIS\n", command_usage(program, program->name).text);
    print_roff(".SH DESCRIPTION\n", program->summary);
    print_roff(".PP\n", program->details);
    puts(".SH COMMANDS");
    print_man_entries(program, program->name);
    print_roff(".SH FILES\n", "The manual is in share/doc/dryvat, and the examples in "
                              "share/dryvat/scenarios, under the prefix that dryvat is installed in.");
}
