// Prusa's SL1 and SL1S: a zip of config.ini, the slicer's profile, layer PNGs and perhaps config.json.
#include "base/file.h"
#include "base/text.h"
#include "job/cycles.h"
#include "job/key_values.h"
#include "job/sl1_profile.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { INDEX_DIGITS = 5, FULL_BOTTOM_LAYERS = 3, MOST_REGIONS = 64 };

static bool recognizes(const dv_job *job) {
    return job->archive && dv_archive_find(job->archive, "config.ini") >= 0;
}

// -1 for a file that is no layer. With an empty prefix, any will do.
static long layer_index(const char *name, const char *prefix) {
    const size_t length = strlen(name);
    if (length < INDEX_DIGITS + 4 || !dv_ends_with(name, ".png") || strchr(name, '/')) {
        return -1;
    }
    const size_t start = length - 4 - INDEX_DIGITS;
    const bool has_prefix =
        *prefix == '\0' || (strlen(prefix) == start && strncasecmp(name, prefix, start) == 0);
    return has_prefix && strspn(name + start, "0123456789") == INDEX_DIGITS ? strtol(name + start, NULL, 10)
                                                                            : -1;
}

static bool list_layers(dv_job *job, const char *prefix, dv_error *error) {
    for (int i = 0; i < dv_archive_count(job->archive); i++) {
        const long index = layer_index(dv_archive_name(job->archive, i), prefix);
        const size_t next = job->png_entries.count;
        if (index >= 0 && (size_t)index != next) {
            return dv_fail(error, "layer %zu is missing: there is no %s%05zu.png", next + 1, prefix, next);
        }
        if (index >= 0 && !dv_push(&job->png_entries, error, i)) {
            return false;
        }
    }
    return true;
}

static bool read_layers(dv_job *job, const dv_key_values *config, dv_error *error) {
    const char *prefix = dv_key_values_text(config, "jobDir");
    double fast = 0;
    double slow = 0;
    // A name outside ASCII can be spelt differently in the zip and in config.ini.
    if (!list_layers(job, prefix, error) || (job->png_entries.count == 0 && !list_layers(job, "", error)) ||
        !dv_key_values_number(config, "numFast", &fast, error) ||
        !dv_key_values_number(config, "numSlow", &slow, error)) {
        return false;
    }
    const size_t count = job->png_entries.count;
    char drawing[256];
    snprintf(drawing, sizeof drawing, "%s00000.svg", prefix);
    if (count == 0 && dv_archive_find(job->archive, drawing) >= 0) {
        return dv_fail(
            error,
            "it is an SL1 job with SVG layers, which dryvat does not read. Slice to SL1 with PNG layers");
    }
    if ((double)count < fast + slow) {
        return dv_fail(error, "layer %zu is missing: config.ini names %g layers, and there is no %s%05zu.png",
                       count + 1, fast + slow, prefix, count);
    }
    return dv_job_use_pngs(job, error) &&
           (fast + slow == 0 || (double)count == fast + slow ||
            dv_remarks_note(&job->notes, "header-mismatch", (int)count, error,
                            "config.ini names %g layers, and there are %zu images. All are printed.",
                            fast + slow, count));
}

// A fallback of NAN makes the value a must.
static bool store(dv_job *job, dv_key_id key, const dv_key_values *values, const char *name, double fallback,
                  dv_error *error) {
    double value = fallback;
    return dv_key_values_number(values, name, &value, error) &&
           (((!isnan(value) || dv_fail(error, "it is missing")) && dv_job_store(job, key, value, error)) ||
            dv_fail_in(error, "%s: %s", values->file, name));
}

static bool read_display(dv_job *job, const dv_key_values *profile, bool is_sl1s, dv_error *error) {
    double width_mm = NAN;
    double height_mm = NAN;
    if (!dv_key_values_number(profile, "display_width", &width_mm, error) ||
        !dv_key_values_number(profile, "display_height", &height_mm, error)) {
        return false;
    }
    if (isnan(width_mm) || isnan(height_mm)) {
        const double pixel_mm = is_sl1s ? 0.05 : 0.04725;
        return dv_job_store_display(job, pixel_mm, pixel_mm, error);
    }
    const bool portrait = dv_same_word(dv_key_values_text(profile, "display_orientation"), "portrait");
    const dv_grid *grid = &job->raster.grid;
    double columns = grid->columns;
    double rows = grid->rows;
    return dv_key_values_number(profile, "display_pixels_x", portrait ? &rows : &columns, error) &&
           dv_key_values_number(profile, "display_pixels_y", portrait ? &columns : &rows, error) &&
           (dv_job_store_display(job, dv_tidy((portrait ? height_mm : width_mm) / columns),
                                 dv_tidy((portrait ? width_mm : height_mm) / rows), error) ||
            dv_fail_in(error, "%s: the display's size", profile->file)) &&
           ((columns == grid->columns && rows == grid->rows) ||
            dv_remarks_note(&job->notes, "header-mismatch", job->raster.images, error,
                            "%s names %g x %g pixels, and the images have %d x %d. The images count.",
                            profile->file, columns, rows, grid->columns, grid->rows));
}

// As PrusaSlicer 2.5 to 2.7 reckons: the tilt, a rest where it is slow, and 5 s for each mm of the step.
static bool read_tilt(dv_job *job, const dv_key_values *profile, bool is_sl1s, dv_error *error) {
    const char *speed = dv_key_values_text(profile, "material_print_speed");
    const bool viscous = dv_same_word(speed, "high_viscosity");
    const bool slow = viscous || dv_same_word(speed, "slow");
    const char *slow_name = viscous ? "high_viscosity_tilt_time" : "slow_tilt_time";
    const double slow_s = viscous ? 10 : is_sl1s ? 5 : 8;
    return dv_job_store_text(job, DV_KEY(vat, separation), "tilt", error) &&
           dv_job_store(job, DV_KEY(stage, z_step_speed_mm_s), 0.2, error) &&
           store(job, DV_KEY(vat, tilt_s), profile, slow ? slow_name : "fast_tilt_time",
                 slow      ? slow_s
                 : is_sl1s ? 2.5
                           : 5,
                 error) &&
           store(job, DV_KEY(vat, slow_tilt_s), profile, slow_name, slow_s, error) &&
           store(job, DV_KEY(vat, slow_area_percent), profile, "area_fill", is_sl1s ? 45 : 50, error) &&
           dv_job_store(job, DV_KEY(vat, slow_rest_s), slow ? 0 : 1, error) &&
           (!slow || dv_job_store(job, DV_KEY(process, rest_s), viscous ? 3.5 : 3, error));
}

typedef struct sl1_file {
    dv_key_values config, profile;
    json_t *json; // config.json, or NULL
    bool is_sl1s, is_prusa;
    bool is_recent; // from PrusaSlicer 2.8 or later
} sl1_file;

static bool open_settings(const dv_job *job, sl1_file *file, dv_error *error) {
    const int entry = dv_archive_find(job->archive, "config.json");
    if (!dv_key_values_read(&file->config, job->archive, "config.ini", error) ||
        !dv_key_values_read(&file->profile, job->archive, "prusaslicer.ini", error) ||
        (entry >= 0 && !(file->json = dv_json_read(job->archive, entry, error)))) {
        return false;
    }
    const char *model = dv_key_values_text(&file->config, "printerModel");
    const char *slicer = dv_key_values_text(&file->config, "prusaSlicerVersion");
    file->is_sl1s = dv_same_word(model, "SL1S") || dv_same_word(model, "M1");
    file->is_prusa = file->is_sl1s || dv_same_word(model, "SL1") || dv_same_word(model, "SLX");
    file->is_recent =
        strncmp(slicer, "PrusaSlicer-", 12) == 0 && dv_natural_compare(slicer, "PrusaSlicer-2.8") >= 0;
    return true;
}

// PrusaSlicer writes an exposure profile for every printer, and for other makes reckons with the tilt times.
static const json_t *exposure_profile(const sl1_file *file) {
    const bool is_unused =
        file->is_recent && !file->is_prusa && *dv_key_values_text(&file->profile, "fast_tilt_time");
    return is_unused ? NULL : json_object_get(file->json, "exposure_profile");
}

// With F fade layers, the exposure used to fall in F + 1 steps after the third layer. Now it falls from the
// first: in F - 1 steps on Prusa's firmware, and in F + 1 by the slicer's reckoning.
static bool read_fade(dv_job *job, const sl1_file *file, dv_error *error) {
    double fade = 0;
    const bool by_firmware = exposure_profile(file) != NULL;
    return store(job, DV_KEY(process, fade_layers), &file->config, "numFade", 0, error) &&
           dv_key_values_number(&file->config, "numFade", &fade, error) &&
           (!by_firmware || dv_job_store(job, DV_KEY(process, fade_layers), fmax(fade - 2, 0), error)) &&
           dv_job_store(job, DV_KEY(process, bottom_layers),
                        by_firmware || file->is_recent ? 1 : FULL_BOTTOM_LAYERS, error);
}

static bool read_process(dv_job *job, const sl1_file *file, dv_error *error) {
    const dv_key_values *config = &file->config;
    double time_s = NAN;
    double volume_ml = NAN;
    const bool done = store(job, DV_KEY(process, layer_mm), config, "layerHeight", NAN, error) &&
                      store(job, DV_KEY(process, exposure_s), config, "expTime", NAN, error) &&
                      store(job, DV_KEY(process, bottom_exposure_s), config, "expTimeFirst", NAN, error) &&
                      read_fade(job, file, error) &&
                      dv_key_values_number(config, "printTime", &time_s, error) &&
                      dv_key_values_number(config, "usedMaterial", &volume_ml, error);
    dv_job_store_estimates(job, time_s, volume_ml);
    return done;
}

static bool read_peel(dv_job *job, const sl1_file *file, dv_error *error) {
    double layer_mm = 0;
    if (!exposure_profile(file)) {
        return read_tilt(job, &file->profile, file->is_sl1s, error);
    }
    return dv_key_values_number(&file->config, "layerHeight", &layer_mm, error) &&
           (dv_sl1_profile_store(job, exposure_profile(file), layer_mm, error) ||
            dv_fail_in(error, "config.json: exposure_profile"));
}

static bool is_on(const dv_key_values *values, const char *key) {
    return dv_same_word(dv_key_values_text(values, key), "1") ||
           dv_same_word(dv_key_values_text(values, key), "true");
}

// In a calibration print, the printer blanks one more region of the display before each further exposure.
static bool read_calibration(dv_job *job, const dv_key_values *config, dv_error *error) {
    double regions = 0;
    double step_s = 1;
    if (!dv_key_values_number(config, "calibrateRegions", &regions, error) ||
        !dv_key_values_number(config, "calibrateTime", &step_s, error) ||
        !((regions >= 0 && regions <= MOST_REGIONS) ||
          dv_fail(error, "config.ini: calibrateRegions must be from 0 to %d", MOST_REGIONS))) {
        return false;
    }
    const int count = (int)regions;
    for (int image = 0; count > 1 && image < job->raster.images; image++) {
        dv_shot shots[MOST_REGIONS];
        for (int i = 0; i < count; i++) {
            shots[i] = dv_shot_of(image);
            shots[i].exposure_s = i > 0 ? step_s : NAN;
        }
        if (!dv_job_add_layer(job, NAN, dv_peel_unset(), shots, count, error)) {
            return false;
        }
    }
    return count < 2 ||
           dv_remarks_note(&job->notes, "not-modelled", job->raster.images, error,
                           "This is a calibration print of %d regions, each lit %g s longer than "
                           "the one before. The whole part is simulated as the last of them.",
                           count, step_s);
}

static bool read_sl1(dv_job *job, dv_error *error) {
    sl1_file file = {0};
    const bool done = open_settings(job, &file, error) && read_process(job, &file, error) &&
                      read_layers(job, &file.config, error) &&
                      read_display(job, &file.profile, file.is_sl1s, error) && read_peel(job, &file, error) &&
                      read_calibration(job, &file.config, error) &&
                      dv_job_store_mirror(job, is_on(&file.profile, "display_mirror_x"),
                                          is_on(&file.profile, "display_mirror_y"), error);
    dv_key_values_free(&file.config);
    dv_key_values_free(&file.profile);
    json_decref(file.json);
    return done;
}

const dv_reader dv_reader_sl1 = {"sl1", 10, recognizes, read_sl1};
