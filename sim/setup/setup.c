#include "setup/setup.h"

#include "base/file.h"
#include "base/ini.h"
#include "base/limits.h"
#include "base/text.h"

#include <string.h>
#include <unistd.h>

static const char ASSUMED_MARK[] = "(assumed)";

dv_setup *dv_setup_create(dv_error *error) {
    return dv_alloc(1, sizeof(dv_setup), error);
}

bool dv_assignment_copy(dv_assignment *copy, const dv_assignment *assignment, dv_error *error) {
    *copy = *assignment;
    copy->value = dv_string_copy(assignment->value, error);
    copy->origin = dv_string_copy(assignment->origin, error);
    return copy->value && copy->origin;
}

void dv_assignment_free(dv_assignment *assignment) {
    free(assignment->value);
    free(assignment->origin);
}

dv_setup *dv_setup_copy(const dv_setup *setup, dv_error *error) {
    dv_setup *copy = dv_setup_create(error);
    bool done = copy && dv_reserve(&copy->assignments, setup->assignments.count, error);
    for (size_t i = 0; done && i < setup->assignments.count; i++) {
        done = dv_assignment_copy(&copy->assignments.items[copy->assignments.count++],
                                  &setup->assignments.items[i], error);
    }
    if (!done) {
        dv_setup_free(copy);
        return NULL;
    }
    return copy;
}

// DV_KEY_COUNT stands for every key.
static void drop(dv_setup *setup, dv_key_id key, dv_rank rank) {
    size_t kept = 0;
    for (size_t i = 0; i < setup->assignments.count; i++) {
        dv_assignment *assignment = &setup->assignments.items[i];
        if (assignment->rank == rank && (key == DV_KEY_COUNT || assignment->key == key)) {
            dv_assignment_free(assignment);
        } else {
            setup->assignments.items[kept++] = *assignment;
        }
    }
    setup->assignments.count = kept;
}

void dv_setup_free(dv_setup *setup) {
    if (setup) {
        for (size_t i = 0; i < setup->assignments.count; i++) {
            dv_assignment_free(&setup->assignments.items[i]);
        }
        free(setup->assignments.items);
        free(setup);
    }
}

const dv_assignment *dv_setup_find(const dv_setup *setup, dv_key_id key, dv_rank highest) {
    const dv_assignment *best = NULL;
    for (size_t i = 0; i < setup->assignments.count; i++) {
        const dv_assignment *next = &setup->assignments.items[i];
        best = next->key == key && next->rank <= highest && (!best || next->rank > best->rank) ? next : best;
    }
    return best;
}

static bool read_file(dv_setup *setup, const char *path, dv_rank rank, dv_error *error) {
    char *text = dv_text_read(path, DV_MAX_SETTINGS_BYTES, error);
    const bool done =
        text && (dv_setup_parse(setup, text, (dv_source_of_values){rank, dv_base_name(path), path}, error) ||
                 dv_fail_in(error, "%s", path));
    free(text);
    return done;
}

// Replaces the printer's or the resin's values with those of a preset or a file.
static bool load(dv_setup *setup, dv_rank rank, const char *name, dv_error *error) {
    const char *kind = rank == DV_RANK_PRINTER ? "printer" : "resin";
    const dv_preset *preset = dv_preset_find(name);
    drop(setup, DV_KEY_COUNT, rank);
    if (*name == '\0') {
        return true;
    }
    if (!preset && access(name, F_OK) == 0) {
        return read_file(setup, name, rank, error);
    }
    if (!preset || strcmp(preset->kind, kind) != 0) {
        return dv_fail(error, "\"%s\" is neither a file nor a %s preset; dryvat presets lists them", name,
                       kind);
    }
    char origin[64];
    snprintf(origin, sizeof origin, "%s %s", kind, preset->name);
    char *text = dv_string_copy(preset->text, error);
    const bool done = text && dv_setup_parse(setup, text, (dv_source_of_values){rank, origin, NULL}, error);
    free(text);
    return done;
}

static bool parse_assignment(dv_assignment *made, const char *value, dv_source_of_values source,
                             dv_error *error) {
    char *bare = dv_string_copy(value, error);
    if (bare) {
        char *trimmed = dv_text_trim(bare);
        made->assumed = dv_ends_with(trimmed, ASSUMED_MARK);
        trimmed[strlen(trimmed) - (made->assumed ? strlen(ASSUMED_MARK) : 0)] = '\0';
        made->value = dv_key_parse(made->key, dv_text_trim(trimmed), source.file, &made->number, error);
        made->origin = dv_string_copy(source.origin, error);
    }
    free(bare);
    if (!made->value || !made->origin) {
        return false;
    }
    dv_text_put(made->origin, strlen(made->origin) + 1, made->origin);
    return true;
}

bool dv_setup_assign(dv_setup *setup, dv_key_id key, const char *value, dv_source_of_values source,
                     dv_error *error) {
    dv_assignment made = {.key = key, .rank = source.rank};
    bool done = parse_assignment(&made, value, source, error);
    if (done && dv_key_at((int)key)->type == DV_KEY_PRESET) {
        const dv_assignment *named = dv_setup_find(setup, key, DV_RANK_COMMAND);
        if (source.rank < DV_RANK_SCENARIO) {
            done = dv_fail(error, "only a scenario can name a printer or a resin");
        } else if (!named || named->rank <= source.rank) {
            done =
                load(setup, key == DV_KEY(job, printer) ? DV_RANK_PRINTER : DV_RANK_RESIN, made.value, error);
        }
    }
    if (done) {
        drop(setup, key, source.rank);
    }
    if (done && dv_push(&setup->assignments, error, made)) {
        return true;
    }
    dv_assignment_free(&made);
    return dv_fail_in(error, "%s", dv_key_at((int)key)->name);
}

typedef struct reading {
    dv_setup *setup;
    dv_source_of_values source;
    int lines[DV_KEY_COUNT];
    int count;
} reading;

static bool on_value(void *context, const char *section, const char *name, const char *value, int line,
                     dv_error *error) {
    reading *state = context;
    char full[280];
    snprintf(full, sizeof full, "%s%s%s", section, *section ? "." : "", name);
    const int key = dv_key_find(full, error);
    if (key < 0) {
        return false;
    }
    if (state->lines[key]) {
        return dv_fail(error, "%s is set in line %d already", dv_key_at(key)->name, state->lines[key]);
    }
    if (key == DV_KEY(job, version) && strtol(value, NULL, 10) > 1) {
        return dv_fail(error, "the file is of version %.20s, and this dryvat reads version 1: upgrade it",
                       value);
    }
    state->lines[key] = line;
    state->count++;
    return dv_setup_assign(state->setup, (dv_key_id)key, value, state->source, error);
}

bool dv_setup_parse(dv_setup *setup, char *text, dv_source_of_values source, dv_error *error) {
    reading state = {.setup = setup, .source = source};
    return dv_ini_parse(text, on_value, &state, error) &&
           (state.count > 0 || dv_fail(error, "there is no setting in it"));
}

bool dv_setup_read_scenario(dv_setup *setup, const char *path, dv_error *error) {
    return read_file(setup, path, DV_RANK_SCENARIO, error);
}

bool dv_setup_set_from(dv_setup *setup, const char *key, const char *value, const char *origin,
                       dv_error *error) {
    const int id = dv_key_find(key, error);
    return id >= 0 && dv_setup_assign(setup, (dv_key_id)id, value,
                                      (dv_source_of_values){DV_RANK_COMMAND, origin, NULL}, error);
}

bool dv_setup_set(dv_setup *setup, const char *key, const char *value, dv_error *error) {
    return dv_setup_set_from(setup, key, value, "--set", error);
}
