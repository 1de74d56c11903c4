#include "print.h"

#include <string.h>

static const char *description(const dv_preset *preset, int *length) {
    const char *text = preset->text + strspn(preset->text, "# ");
    *length = (int)strcspn(text, "\n");
    return text;
}

static cli_status list(const cli_arguments *arguments, dv_error *error) {
    json_t *object = json_pack("{s[] s[]}", "printers", "resins");
    const dv_preset *preset = NULL;
    for (int i = 0; (preset = dv_preset_at(i)); i++) {
        const bool is_printer = strcmp(preset->kind, "printer") == 0;
        int length = 0;
        const char *text = description(preset, &length);
        json_array_append_new(json_object_get(object, is_printer ? "printers" : "resins"),
                              json_pack("{ss ss#}", "name", preset->name, "description", text, length));
        if (!arguments->json) {
            const bool opens_kind = i == 0 || strcmp(preset->kind, dv_preset_at(i - 1)->kind) != 0;
            printf("%s  %-14s %.*s\n",
                   !opens_kind  ? ""
                   : is_printer ? "Printers\n"
                                : "\nResins\n",
                   preset->name, length, text);
        }
    }
    if (arguments->json) {
        return cli_print_json(object, error);
    }
    json_decref(object);
    return CLI_DONE;
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    if (arguments->operand_count == 0) {
        return list(arguments, error);
    }
    const dv_preset *preset = dv_preset_find(arguments->operands[0]);
    if (!preset) {
        dv_error_set(error, "there is no preset \"%s\"; dryvat presets lists them", arguments->operands[0]);
        return CLI_BAD_INPUT;
    }
    if (arguments->json) {
        return cli_print_json(
            json_pack("{ss ss ss}", "name", preset->name, "kind", preset->kind, "ini", preset->text), error);
    }
    fputs(preset->text, stdout);
    return CLI_DONE;
}

const cli_command cli_command_presets = {.name = "presets",
                                         .operands = "[NAME]",
                                         .summary = "List the printers and resins, or print one as INI",
                                         .most_operands = 1,
                                         .run = run};
