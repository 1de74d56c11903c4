// Settings back to INI.
#include "setup/setup.h"

#include "base/file.h"
#include "base/ini.h"

#include <string.h>

static bool write_assignment(const dv_assignment *assignment, const char *name, const char *file,
                             FILE *stream, dv_error *error) {
    char *value = file ? dv_key_map_paths(assignment->key, assignment->value, dv_path_relative, file, error)
                       : dv_string_copy(assignment->value, error);
    char *marked =
        value ? dv_string_format(error, "%s%s", value, assignment->assumed ? " (assumed)" : "") : NULL;
    const bool done = marked != NULL;
    if (done) {
        fprintf(stream, "%s = ", name);
        dv_ini_write_value(marked, stream);
        fputc('\n', stream);
    }
    free(value);
    free(marked);
    return done;
}

bool dv_assignments_write(const dv_assignment *const chosen[DV_KEY_COUNT], const char *file, FILE *stream,
                          dv_error *error) {
    bool written[DV_KEY_COUNT] = {false};
    const char *gap = "";
    for (int first = 0; first < DV_KEY_COUNT; first++) {
        if (!chosen[first] || written[first]) {
            continue;
        }
        const char *section = dv_key_at(first)->name;
        const size_t length = strcspn(section, ".");
        fprintf(stream, "%s[%.*s]\n", gap, (int)length, section);
        gap = "\n";
        for (int key = first; key < DV_KEY_COUNT; key++) {
            const char *name = dv_key_at(key)->name;
            if (chosen[key] && strncmp(name, section, length + 1) == 0 &&
                !(written[key] = write_assignment(chosen[key], name + length + 1, file, stream, error))) {
                return false;
            }
        }
    }
    return true;
}

bool dv_setup_write_scenario(const dv_setup *setup, const char *job_path, const char *path, dv_error *error) {
    const dv_source_of_values source = {DV_RANK_COMMAND, "", NULL};
    dv_setup *whole = dv_setup_copy(setup, error);
    dv_output output;
    bool done = whole && dv_setup_assign(whole, DV_KEY(job, version), "1", source, error) &&
                dv_setup_assign(whole, DV_KEY(job, path), job_path, source, error) &&
                dv_output_open(&output, path, error);
    if (done) {
        const dv_assignment *chosen[DV_KEY_COUNT];
        for (int key = 0; key < DV_KEY_COUNT; key++) {
            const dv_assignment *found = dv_setup_find(whole, (dv_key_id)key, DV_RANK_COMMAND);
            chosen[key] = found && found->rank >= DV_RANK_SCENARIO ? found : NULL;
        }
        done = dv_output_finish(&output, dv_assignments_write(chosen, path, output.stream, error), error);
    }
    dv_setup_free(whole);
    return done;
}
