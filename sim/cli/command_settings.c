// The parameter table, as help and as the manual's reference page.
#include "print.h"

#include <string.h>

static const char *const SECTIONS[] = {"job", "printer", "projector", "stage", "galvo",
                                       "vat", "resin",   "process",   "check"};

static void describe_values(const dv_key *key, char *text, size_t size) {
    if (key->type == DV_KEY_NUMBER || key->type == DV_KEY_WHOLE) {
        snprintf(text, size, "%s%g to %g", key->type == DV_KEY_WHOLE ? "whole, " : "", key->least, key->most);
    } else if (*key->choices) {
        snprintf(text, size, "%s%s", key->type == DV_KEY_CHOICES ? "any of " : "", key->choices);
    } else {
        snprintf(text, size, "%s",
                 key->type == DV_KEY_TEXT     ? "text"
                 : key->type == DV_KEY_PRESET ? "name or path"
                                              : "path");
    }
}

static void print_cell(const char *text, const char *bar) {
    fputs("| ", stdout);
    for (; *text; text++) {
        printf("%.*s", *text == '|' ? (int)strlen(bar) : 1, *text == '|' ? bar : text);
    }
    putchar(' ');
}

static void print_key(const dv_key *key, bool assumed, bool markdown) {
    char values[128];
    char preset[64];
    describe_values(key, values, sizeof values);
    snprintf(preset, sizeof preset, "%s%s", *key->default_value ? key->default_value : "unset",
             assumed ? " (assumed)" : "");
    const char *name = strchr(key->name, '.') + 1;
    if (markdown) {
        printf("| `%s` ", name);
        print_cell(preset, "");
        print_cell(values, ", ");
        print_cell(key->help, "\\|");
        puts("|");
    } else {
        printf("  %-26s %s; default %s\n      ", name, values, preset);
        cli_print_wrapped(key->help, 6);
    }
}

static json_t *keys_as_json(const dv_settings *defaults) {
    json_t *keys = json_array();
    for (int i = 0; i < dv_key_count(); i++) {
        char values[128];
        describe_values(dv_key_at(i), values, sizeof values);
        json_array_append_new(keys, json_pack("{ss ss sb ss ss}", "key", dv_key_at(i)->name, "default",
                                              dv_key_at(i)->default_value, "assumed",
                                              dv_settings_at(defaults, i).assumed, "values", values, "help",
                                              dv_key_at(i)->help));
    }
    return json_pack("{so}", "keys", keys);
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    const bool markdown = cli_text(arguments, "markdown") != NULL;
    dv_settings *defaults = cli_settings(arguments, error);
    const cli_status status = !defaults         ? CLI_BAD_INPUT
                              : arguments->json ? cli_print_json(keys_as_json(defaults), error)
                                                : CLI_DONE;
    for (size_t section = 0; defaults && !arguments->json && section < DV_COUNT(SECTIONS); section++) {
        printf(markdown ? "%s### [%s]\n\n| Key | Default | Values | Meaning |\n|---|---|---|---|\n"
                        : "%s[%s]\n",
               section ? "\n" : "", SECTIONS[section]);
        for (int i = 0; i < dv_key_count(); i++) {
            const dv_key *key = dv_key_at(i);
            if (strcspn(key->name, ".") == strlen(SECTIONS[section]) &&
                strncmp(key->name, SECTIONS[section], strlen(SECTIONS[section])) == 0) {
                print_key(key, dv_settings_at(defaults, i).assumed, markdown);
            }
        }
    }
    dv_settings_free(defaults);
    return status;
}

static const cli_option OPTIONS[] = {{"markdown", NULL, "Print the manual's tables"}, {0}};

const cli_command cli_command_settings = {.name = "settings",
                                          .summary = "List every setting with its default and range",
                                          .options = OPTIONS,
                                          .run = run};
