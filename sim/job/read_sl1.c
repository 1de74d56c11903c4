// Prusa's SL1 and SL1S: a zip of config.ini, the slicer's profile and layer PNGs.
#include "base/file.h"
#include "base/text.h"
#include "job/job.h"
#include "job/key_values.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { INDEX_DIGITS = 5, FULL_BOTTOM_LAYERS = 3 };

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
    return dv_job_store_display(job, dv_tidy((portrait ? height_mm : width_mm) / grid->columns),
                                dv_tidy((portrait ? width_mm : height_mm) / grid->rows), error) ||
           dv_fail_in(error, "%s: the display's size", profile->file);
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

static bool read_process(dv_job *job, const dv_key_values *config, dv_error *error) {
    return store(job, DV_KEY(process, layer_mm), config, "layerHeight", NAN, error) &&
           store(job, DV_KEY(process, exposure_s), config, "expTime", NAN, error) &&
           store(job, DV_KEY(process, bottom_exposure_s), config, "expTimeFirst", NAN, error) &&
           store(job, DV_KEY(process, fade_layers), config, "numFade", 0, error) &&
           dv_job_store(job, DV_KEY(process, bottom_layers), FULL_BOTTOM_LAYERS, error) &&
           dv_key_values_number(config, "printTime", &job->stored_time_s, error) &&
           dv_key_values_number(config, "usedMaterial", &job->stored_volume_ml, error);
}

static bool read_sl1(dv_job *job, dv_error *error) {
    dv_key_values config = {0};
    dv_key_values profile = {0};
    bool done = dv_key_values_read(&config, job->archive, "config.ini", error) &&
                dv_key_values_read(&profile, job->archive, "prusaslicer.ini", error);
    const bool is_sl1s = dv_same_word(dv_key_values_text(&config, "printerModel"), "SL1S");
    done = done && read_process(job, &config, error) && read_layers(job, &config, error) &&
           read_display(job, &profile, is_sl1s, error) && read_tilt(job, &profile, is_sl1s, error);
    dv_key_values_free(&config);
    dv_key_values_free(&profile);
    return done;
}

const dv_reader dv_reader_sl1 = {"sl1", 10, recognizes, read_sl1};
