#include "setup/settings.h"

#include "base/text.h"
#include "dryvat/result.h"

#include <math.h>
#include <string.h>

static const size_t OFFSETS[] = {
#define KEY(section, name, ...) offsetof(dv_settings, section##_##name),
#include "setup/keys/all.def"
};

static void fill_field(dv_settings *settings, dv_key_id key) {
    const dv_assignment *assignment = &settings->of[key];
    char *field = (char *)settings + OFFSETS[key];
    const dv_key_type type = dv_key_at((int)key)->type;
    if (type == DV_KEY_NUMBER) {
        memcpy(field, &assignment->number, sizeof(double));
    } else if (type == DV_KEY_WHOLE || type == DV_KEY_CHOICE || type == DV_KEY_CHOICES) {
        const int whole = isnan(assignment->number) ? 0 : (int)assignment->number;
        memcpy(field, &whole, sizeof whole);
    } else {
        *(const char **)(void *)field = assignment->value;
    }
}

// Takes over `value`.
static bool replace(dv_settings *settings, dv_key_id key, char *value, double number, const char *origin,
                    bool assumed, dv_error *error) {
    dv_assignment made = {key, settings->of[key].rank, assumed, number, NULL, dv_string_copy(origin, error)};
    made.value = value;
    if (!made.value || !made.origin) {
        dv_assignment_free(&made);
        return false;
    }
    dv_assignment_free(&settings->of[key]);
    settings->of[key] = made;
    fill_field(settings, key);
    return true;
}

bool dv_settings_derive(dv_settings *settings, dv_key_id key, double value, const char *origin, bool assumed,
                        dv_error *error) {
    char *text = dv_string_copy(isnan(value) ? "" : dv_format_number(value).text, error);
    return replace(settings, key, text, value, origin, assumed, error);
}

bool dv_settings_restore(dv_settings *settings, dv_key_id key, const char *value, const char *origin,
                         bool assumed, dv_error *error) {
    double number = NAN;
    char *plain = dv_key_parse(key, value, NULL, &number, error);
    return replace(settings, key, plain, number, origin, assumed, error);
}

static bool take(dv_settings *settings, const dv_assignment *assignment, dv_error *error) {
    const bool done = dv_assignment_copy(&settings->of[assignment->key], assignment, error);
    fill_field(settings, assignment->key);
    return done;
}

static const dv_assignment *winner(const dv_setup *setup, const dv_setup *stored, dv_key_id key,
                                   dv_rank highest) {
    const dv_assignment *said = dv_setup_find(setup, key, highest);
    const dv_assignment *own = stored ? dv_setup_find(stored, key, DV_RANK_JOB) : NULL;
    if (!own || (said && said->rank > DV_RANK_JOB)) {
        return said;
    }
    // A machine job stores a whole setup, which gives way to a printer or a resin that is named.
    const bool of_resin = dv_key_is_in(key, "resin");
    const dv_assignment *named =
        dv_setup_find(setup, of_resin ? DV_KEY(job, resin) : DV_KEY(job, printer), DV_RANK_COMMAND);
    return (of_resin || dv_key_is_machine(key)) && named && *named->value ? said : own;
}

static bool settle_pixels(dv_settings *settings, dv_error *error) {
    const dv_assignment *pixel = &settings->of[DV_KEY(projector, pixel_um)];
    const bool is_guess = pixel->rank == DV_RANK_DEFAULT || (pixel->rank == DV_RANK_JOB && pixel->assumed);
    if (is_guess && !isnan(settings->job_pixel_um) &&
        !dv_settings_derive(settings, pixel->key, settings->job_pixel_um, "job.pixel_um", false, error)) {
        return false;
    }
    // A pixel size set over the job's is square again.
    return pixel->rank <= settings->of[DV_KEY(projector, pixel_y_um)].rank ||
           dv_settings_derive(settings, DV_KEY(projector, pixel_y_um), NAN, "default", false, error);
}

dv_settings *dv_settings_resolve(const dv_setup *setup, const dv_setup *stored, dv_error *error) {
    dv_settings *settings = dv_alloc(1, sizeof *settings, error);
    bool done = settings != NULL;
    for (dv_key_id key = 0; done && key < DV_KEY_COUNT; key++) {
        const dv_assignment *won = winner(setup, stored, key, DV_RANK_COMMAND);
        done = won ? take(settings, won, error)
                   : dv_settings_restore(settings, key, dv_key_at((int)key)->default_value, "default",
                                         dv_key_traits(key) & DV_ASSUMED, error);
    }
    if (!done || !settle_pixels(settings, error)) {
        dv_settings_free(settings);
        return NULL;
    }
    const dv_assignment *own = winner(setup, stored, DV_KEY(process, exposure_s), DV_RANK_SCENARIO);
    settings->own_exposure_s = own ? own->number : NAN;
    own = winner(setup, stored, DV_KEY(process, light_level), DV_RANK_JOB);
    settings->own_light_level = own && own->number > 0 ? own->number : 1;
    return settings;
}

dv_settings *dv_settings_copy(const dv_settings *settings, dv_error *error) {
    dv_settings *copy = dv_alloc(1, sizeof *copy, error);
    for (int key = 0; copy && key < DV_KEY_COUNT; key++) {
        if (!take(copy, &settings->of[key], error)) {
            dv_settings_free(copy);
            return NULL;
        }
        copy->own_exposure_s = settings->own_exposure_s;
        copy->own_light_level = settings->own_light_level;
    }
    return copy;
}

void dv_settings_free(dv_settings *settings) {
    for (int key = 0; settings && key < DV_KEY_COUNT; key++) {
        dv_assignment_free(&settings->of[key]);
    }
    free(settings);
}

static bool is_used(const dv_settings *settings, dv_key_id key) {
    const bool tilts = settings->vat_separation == DV_SEPARATE_BY_TILT;
    const int idle = (tilts ? DV_IF_LIFT : DV_IF_TILT) |
                     (settings->process_strategy == DV_STATIC ? DV_IF_SCAN : 0) |
                     (settings->process_strategy != DV_HOPPING_LIGHT ? DV_IF_GALVO : 0) |
                     (settings->process_z_mode == DV_Z_LAYERWISE ? DV_IF_RISE : 0) |
                     (settings->printer_orientation == DV_TOP_DOWN ? DV_IF_WINDOW : 0) |
                     (settings->process_meniscus_smoothing ? 0 : DV_IF_MENISCUS);
    return !(dv_key_traits(key) & idle);
}

dv_setting dv_settings_at(const dv_settings *settings, int index) {
    const dv_key *key = dv_key_at(index);
    if (!key) {
        return (dv_setting){"", "", "", NAN, false, false};
    }
    const dv_assignment *of = &settings->of[index];
    const double number = key->type == DV_KEY_NUMBER || key->type == DV_KEY_WHOLE ? of->number : NAN;
    return (dv_setting){key->name, of->value, of->origin, number, of->assumed, is_used(settings, of->key)};
}

dv_setting dv_settings_get(const dv_settings *settings, const char *key) {
    dv_error ignored;
    return dv_settings_at(settings, dv_key_find(key, &ignored));
}

void dv_finding_rests_on(dv_finding *finding, const dv_settings *settings, const dv_key_id *keys,
                         size_t count, double miss_factor) {
    bool any = false;
    for (size_t i = 0; i < count; i++) {
        if (settings->of[keys[i]].assumed) {
            dv_finding_say(finding, "%s%s", any ? ", " : " Rests on assumed ", dv_key_at((int)keys[i])->name);
            any = true;
        }
    }
    if (any) {
        dv_finding_say(finding, ".");
    }
    if (any && finding->severity == DV_ERROR && miss_factor <= 2) {
        finding->severity = DV_WARNING;
        finding->softened = 1;
    }
}
