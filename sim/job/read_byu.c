// The JSON jobs of the Nordin group's microfluidics printers at Brigham Young University, schemas 0.2 to 5.
#include "base/file.h"
#include "base/limits.h"
#include "job/byu_settings.h"
#include "job/cycles.h"

#include <math.h>
#include <string.h>

// The files hold no pixel size. The group's 2560 x 1600 light engine has this one (Gong et al., Lab Chip
// 2017).
enum { USUAL_COLUMNS = 2560, USUAL_ROWS = 1600 };
static const char USUAL_PIXEL_UM[] = "7.6 (assumed)";

// The move that brings the plate to a layer.
typedef struct position {
    double thickness_mm, final_wait_s;
    dv_peel approach;
} position;

typedef struct reading {
    dv_job *job;
    dv_byu_file file;
    json_t *defaults;
    const char *folder;
    int *images;             // for each entry of the archive, its image plus one
    DV_ARRAY(dv_shot) shots; // of the layer being read
    DV_ARRAY(double) powers; // of all the job's shots
    double z_mm;
    int defocused_layer;
} reading;

static int find_settings(const dv_job *job) {
    for (int i = 0; job->archive && i < dv_archive_count(job->archive); i++) {
        const char *name = dv_archive_name(job->archive, i);
        if (dv_ends_with(name, ".json") && !strchr(name, '/') &&
            (strcmp(name, "print_settings.json") == 0 ||
             dv_json_mentions(job->archive, i, "Default layer settings") ||
             dv_json_mentions(job->archive, i, "Image directory"))) {
            return i;
        }
    }
    return -1;
}

static bool recognizes(const dv_job *job) {
    return find_settings(job) >= 0;
}

typedef struct field {
    const char *key;
    double *value;
    double per_unit, fallback; // a fallback of NAN makes it a must
} field;

static bool read_fields(const reading *state, const dv_byu_scope *scope, const field *fields, size_t count,
                        dv_error *error) {
    for (size_t i = 0; i < count; i++) {
        double value = fields[i].fallback;
        if (!dv_byu_number(&state->file, scope, fields[i].key, &value, error)) {
            return false;
        }
        *fields[i].value = value / fields[i].per_unit;
    }
    return true;
}

static bool read_position(reading *state, const json_t *layer, position *move, dv_error *error) {
    dv_peel *peel = &move->approach;
    *peel = dv_cycle_plain().peel;
    const field fields[] = {{"Layer thickness (um)", &move->thickness_mm, 1000, NAN},
                            {"Initial wait (ms)", &peel->rest_before_lift_s, 1000, 0},
                            {"Distance up (mm)", &peel->lift_mm, 1, NAN},
                            {"BP up speed (mm/sec)", &peel->lift_speed_mm_s, 1, NAN},
                            {"BP up acceleration (mm/sec^2)", &peel->lift_accel_mm_s2, 1, NAN},
                            {"Up wait (ms)", &peel->rest_after_lift_s, 1000, 0},
                            {"BP down speed (mm/sec)", &peel->retract_speed_mm_s, 1, NAN},
                            {"BP down acceleration (mm/sec^2)", &peel->retract_accel_mm_s2, 1, NAN},
                            {"Final wait (ms)", &move->final_wait_s, 1000, 0}};
    dv_byu_scope scope = {0};
    const char *key = "Position settings";
    return dv_byu_inherit(&state->file, &scope, json_object_get(layer, key), DV_BYU_POSITION, error) &&
           dv_byu_inherit(&state->file, &scope, json_object_get(state->defaults, key), DV_BYU_POSITION,
                          error) &&
           read_fields(state, &scope, fields, DV_COUNT(fields), error);
}

static bool find_image(reading *state, const json_t *name, int *image, dv_error *error) {
    dv_job *job = state->job;
    if (!json_is_string(name)) {
        return dv_fail(error, "Image file is missing");
    }
    const size_t length = strlen(state->folder);
    char path[1024];
    snprintf(path, sizeof path, "%s%s%s", state->folder,
             length == 0 || state->folder[length - 1] == '/' ? "" : "/", json_string_value(name));
    const int entry = dv_archive_find(job->archive, path + (strncmp(path, "./", 2) == 0 ? 2 : 0));
    if (entry < 0) {
        return dv_fail(error, "its image %.200s is not in the job", path);
    }
    if (state->images[entry] == 0 && !dv_push(&job->png_entries, error, entry)) {
        return false;
    }
    state->images[entry] = state->images[entry] ? state->images[entry] : (int)job->png_entries.count;
    *image = state->images[entry] - 1;
    return true;
}

// The light is left as the engine's power setting.
static bool read_exposure(reading *state, const json_t *layer, json_t *own, dv_byu_scope *scope,
                          dv_shot *shot, dv_error *error) {
    dv_byu_file *file = &state->file;
    const json_t *name = json_object_get(own, "Using named image settings")
                             ? NULL
                             : json_object_get(layer, "Using named default image settings");
    json_t *named = name ? dv_byu_named(file, DV_BYU_IMAGE, name, error) : NULL;
    double focus_um = 0;
    const field fields[] = {{"Layer exposure time (ms)", &shot->exposure_s, 1000, NAN},
                            {"Light engine power setting", &shot->light, 1, 100},
                            {"Wait before exposure (ms)", &shot->rest_s, 1000, 0},
                            {"Wait after exposure (ms)", &shot->rest_after_s, 1000, 0},
                            {"Relative focus position (um)", &focus_um, 1, 0}};
    const bool done = (!name || named) && dv_byu_inherit(file, scope, own, DV_BYU_IMAGE, error) &&
                      dv_byu_inherit(file, scope, named, DV_BYU_IMAGE, error) &&
                      dv_byu_inherit(file, scope, json_object_get(state->defaults, "Image settings"),
                                     DV_BYU_IMAGE, error) &&
                      read_fields(state, scope, fields, DV_COUNT(fields), error) &&
                      (shot->light >= 0 || dv_fail(error, "the Light engine power setting is negative"));
    if (layer && focus_um != 0 && !state->defocused_layer) {
        state->defocused_layer = (int)state->job->layers.count + 1;
    }
    return done;
}

static bool read_shots(reading *state, const json_t *layer, dv_error *error) {
    const json_t *list = json_object_get(layer, "Image settings list");
    if (list && !json_is_array(list)) {
        return dv_fail(error, "Image settings list is not a list");
    }
    state->shots.count = 0;
    for (size_t i = 0; i == 0 || i < json_array_size(list); i++) {
        dv_byu_scope scope = {0};
        dv_shot shot = {0};
        if (!read_exposure(state, layer, json_array_get(list, i), &scope, &shot, error) ||
            !dv_byu_check_engine(&state->file, &scope, error) ||
            !find_image(state, dv_byu_value(&state->file, &scope, "Image file"), &shot.image, error) ||
            !dv_push(&state->shots, error, shot)) {
            return false;
        }
    }
    return true;
}

static bool read_copies(reading *state, json_t *layer, json_t *defaults, int *copies, dv_error *error) {
    dv_byu_scope scope = {0};
    double count = 1;
    if (!dv_byu_inherit(&state->file, &scope, layer, DV_BYU_LAYER, error) ||
        !dv_byu_inherit(&state->file, &scope, defaults, DV_BYU_LAYER, error) ||
        !dv_byu_number(&state->file, &scope, "Number of duplications", &count, error)) {
        return false;
    }
    if (count < 1 || count > DV_MAX_LAYERS || count != floor(count)) {
        return dv_fail(error,
                       "Number of duplications is %g, and must be a whole number from 1 to the limit of %d",
                       count, DV_MAX_LAYERS);
    }
    *copies = (int)count;
    return true;
}

// Until `finish`, a layer's peel is the move that leads to it, and the shots' powers are kept apart.
static bool add_layer(reading *state, json_t *layer, dv_error *error) {
    position move;
    int copies = 0;
    if (!read_copies(state, layer, state->defaults, &copies, error) ||
        !(!json_object_get(layer, "Using named layer group") ||
          dv_fail(error, "a layer group uses another")) ||
        !read_position(state, layer, &move, error) || !read_shots(state, layer, error)) {
        return dv_fail_in(error, "layer %zu", state->job->layers.count + 1);
    }
    const size_t first_power = state->powers.count;
    const size_t count = state->shots.count;
    state->shots.items[0].rest_s += move.final_wait_s;
    for (int copy = 0; copy < copies; copy++) {
        for (size_t i = 0; i < count; i++) {
            const double power = copy ? state->powers.items[first_power + i] : state->shots.items[i].light;
            state->shots.items[i].light = NAN;
            if (!dv_push(&state->powers, error, power)) {
                return false;
            }
        }
        state->z_mm = dv_tidy(state->z_mm + move.thickness_mm);
        if (!dv_job_add_layer(state->job, state->z_mm, move.approach, state->shots.items, (int)count,
                              error)) {
            return false;
        }
    }
    return true;
}

static bool add_group(reading *state, json_t *call, const json_t *name, dv_error *error) {
    const json_t *group = dv_byu_named(&state->file, DV_BYU_LAYER, name, error);
    int copies = 0;
    if (!group || !(json_array_size(group) > 0 || dv_fail(error, "its layer group has no layers")) ||
        !read_copies(state, call, NULL, &copies, error)) {
        return dv_fail_in(error, "layer %zu", state->job->layers.count + 1);
    }
    state->file.group_variables = json_object_get(call, "Variables");
    bool done = true;
    for (size_t i = 0; done && i < (size_t)copies * json_array_size(group); i++) {
        done = add_layer(state, json_array_get(group, i % json_array_size(group)), error);
    }
    state->file.group_variables = NULL;
    return done;
}

static bool read_layers(reading *state, dv_error *error) {
    json_t *root = state->file.root;
    const json_t *header = json_object_get(root, "Header");
    const json_t *layers = json_object_get(root, "Layers");
    const char *version = json_string_value(json_object_get(header, "Schema version"));
    const char *folder = json_string_value(json_object_get(header, "Image directory"));
    state->folder = folder ? folder : "slices";
    state->defaults = json_object_get(root, "Default layer settings");
    const long major = !version || strncmp(version, "0.2", 3) == 0 ? 2 : strtol(version, NULL, 10);
    if (major < 2 || major > 5) {
        return dv_fail(error, "it is a BYU job of schema %.20s, and dryvat reads schemas 0.2 to 5", version);
    }
    const char *vacuum = "Print under vacuum";
    const char *special = "Special print techniques";
    bool done = (state->defaults || dv_fail(error, "Default layer settings is missing")) &&
                (json_array_size(layers) > 0 || dv_fail(error, "it has no layers")) &&
                dv_byu_check_feature(&state->file, vacuum, json_object_get(header, vacuum), error) &&
                dv_byu_check_feature(&state->file, special, json_object_get(root, special), error);
    for (size_t i = 0; done && i < json_array_size(layers); i++) {
        json_t *layer = json_array_get(layers, i);
        const json_t *group = json_object_get(layer, "Using named layer group");
        done = group ? add_group(state, layer, group, error) : add_layer(state, layer, error);
    }
    return dv_byu_refuse_unmodelled(&state->file, error) && done;
}

static bool finish(reading *state, dv_error *error) {
    dv_job *job = state->job;
    position move;
    dv_shot usual = {0};
    if (!read_position(state, NULL, &move, error) ||
        !read_exposure(state, NULL, NULL, &(dv_byu_scope){0}, &usual, error)) {
        return dv_fail_in(error, "Default layer settings");
    }
    // The job's highest power is full light.
    double full_power = fmax(usual.light, 1);
    for (size_t i = 0; i < state->powers.count; i++) {
        full_power = fmax(full_power, state->powers.items[i]);
    }
    for (size_t i = 0; i < job->shots.count; i++) {
        job->shots.items[i].light = state->powers.items[i] / full_power;
    }
    // A move becomes the peel of the layer before. The one that leads to the first layer is made last.
    const dv_peel first = job->layers.items[0].peel;
    double accel_mm_s2 = 0;
    for (size_t i = 0; i < job->layers.count; i++) {
        dv_peel *peel = &job->layers.items[i].peel;
        *peel = i + 1 < job->layers.count ? job->layers.items[i + 1].peel : first;
        accel_mm_s2 = fmax(accel_mm_s2, fmax(peel->lift_accel_mm_s2, peel->retract_accel_mm_s2));
    }
    const dv_header header = {.layer_mm = move.thickness_mm,
                              .normal = {usual.exposure_s, usual.light / full_power,
                                         usual.rest_s + move.final_wait_s, move.approach},
                              .bottom = dv_cycle_unset()};
    return dv_cycles_finish(job, &header, error) &&
           dv_job_store(job, DV_KEY(stage, z_accel_mm_s2), accel_mm_s2, error) &&
           (!state->defocused_layer ||
            dv_remarks_note(&job->notes, "not-modelled", (int)job->layers.count, error,
                            "The job shifts the focus, first in layer %d. Every image is simulated in focus.",
                            state->defocused_layer));
}

static bool read_byu(dv_job *job, dv_error *error) {
    const int entry = find_settings(job);
    reading state = {.job = job, .file.root = dv_json_read(job->archive, entry, error)};
    const dv_grid *grid = &job->raster.grid;
    const bool done = state.file.root &&
                      (state.images = dv_alloc((size_t)dv_archive_count(job->archive), sizeof(int), error)) &&
                      ((read_layers(&state, error) && finish(&state, error)) ||
                       dv_fail_in(error, "%s", dv_archive_name(job->archive, entry))) &&
                      dv_job_use_pngs(job, error) &&
                      (grid->columns != USUAL_COLUMNS || grid->rows != USUAL_ROWS ||
                       dv_job_store_text(job, DV_KEY(projector, pixel_um), USUAL_PIXEL_UM, error));
    json_decref(state.file.root);
    dv_strings_free(&state.file.unmodelled);
    free(state.images);
    free(state.shots.items);
    free(state.powers.items);
    return done;
}

const dv_reader dv_reader_byu = {"byu", 70, recognizes, read_byu};
