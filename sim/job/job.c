// What readers put into a job, and what is read off it.
#include "job/job.h"

#include "base/file.h"
#include "base/limits.h"
#include "base/text.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

dv_job *dv_job_create(const char *path, dv_error *error) {
    dv_job *job = dv_alloc(1, sizeof *job, error);
    if (!job) {
        return NULL;
    }
    *job = (dv_job){.file = -1, .stored_time_s = NAN, .stored_volume_ml = NAN};
    pthread_mutex_init(&job->lock, NULL);
    if (!(job->path = dv_string_copy(path, error)) || !(job->stored = dv_setup_create(error)) ||
        !(job->cured = dv_memo_create(error))) {
        dv_job_close(job);
        return NULL;
    }
    for (size_t length = strlen(job->path); length > 1 && job->path[length - 1] == '/'; length--) {
        job->path[length - 1] = '\0';
    }
    return job;
}

void dv_job_close(dv_job *job) {
    if (!job) {
        return;
    }
    if (job->images.close) {
        job->images.close(job->images.context);
    }
    if (job->file >= 0) {
        close(job->file);
    }
    dv_archive_close(job->archive);
    dv_setup_free(job->stored);
    dv_remarks_free(&job->notes);
    dv_remarks_free(&job->program_remarks);
    dv_stack_release(job->stack);
    dv_memo_free(job->cured);
    pthread_mutex_destroy(&job->lock);
    free(job->png_entries.items);
    free(job->layers.items);
    free(job->shots.items);
    free(job->program.items);
    free(job->path);
    free(job);
}

const char *dv_job_path(const dv_job *job) {
    return job->path;
}

dv_peel dv_peel_unset(void) {
    return (dv_peel){NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN};
}

dv_shot dv_shot_of(int image) {
    return (dv_shot){image, NAN, NAN, NAN, NAN};
}

static bool check_range(double value, dv_key_id like, const char *what, dv_error *error) {
    const dv_key *key = dv_key_at((int)like);
    return isnan(value) || (value >= key->least && value <= key->most) ||
           dv_fail(error, "its %s of %g is out of range: it must be from %g to %g", what, value, key->least,
                   key->most);
}

static bool check_peel(const dv_peel *peel, dv_error *error) {
    const struct {
        double value;
        dv_key_id like;
        const char *what;
    } fields[] = {{peel->rest_before_lift_s, DV_KEY(process, rest_s), "rest"},
                  {peel->rest_after_lift_s, DV_KEY(process, rest_s), "rest"},
                  {peel->light_off_s, DV_KEY(process, light_off_s), "light-off delay"},
                  {peel->lift_mm, DV_KEY(process, lift_mm), "lift"},
                  {peel->lift2_mm, DV_KEY(process, lift_mm), "second lift"},
                  {peel->retract2_mm, DV_KEY(process, lift_mm), "second retract"},
                  {peel->lift_speed_mm_s, DV_KEY(process, lift_speed_mm_s), "lift speed"},
                  {peel->lift2_speed_mm_s, DV_KEY(process, lift_speed_mm_s), "second lift speed"},
                  {peel->retract_speed_mm_s, DV_KEY(process, lift_speed_mm_s), "retract speed"},
                  {peel->retract2_speed_mm_s, DV_KEY(process, lift_speed_mm_s), "second retract speed"},
                  {peel->lift_accel_mm_s2, DV_KEY(stage, z_accel_mm_s2), "acceleration"},
                  {peel->retract_accel_mm_s2, DV_KEY(stage, z_accel_mm_s2), "acceleration"}};
    for (size_t i = 0; i < DV_COUNT(fields); i++) {
        if (!check_range(fields[i].value, fields[i].like, fields[i].what, error)) {
            return false;
        }
    }
    return true;
}

static bool check_shot(const dv_shot *shot, dv_error *error) {
    return check_range(shot->exposure_s, DV_KEY(process, exposure_s), "exposure", error) &&
           check_range(shot->light, DV_KEY(process, light_level), "light level", error) &&
           check_range(shot->rest_s, DV_KEY(process, rest_s), "rest", error) &&
           check_range(shot->rest_after_s, DV_KEY(process, rest_s), "rest", error);
}

bool dv_job_add_layer(dv_job *job, double z_mm, dv_peel peel, const dv_shot *shots, int shot_count,
                      dv_error *error) {
    if (job->layers.count >= DV_MAX_LAYERS || job->shots.count + (size_t)shot_count > DV_MAX_SHOTS) {
        return dv_fail(error, "it is past the limit of %d layers and %d exposures", DV_MAX_LAYERS,
                       DV_MAX_SHOTS);
    }
    bool valid = (shot_count > 0 || dv_fail(error, "it has no image")) && check_peel(&peel, error) &&
                 (isnan(z_mm) || (z_mm >= 0 && z_mm <= DV_MAX_TRAVEL_MM) ||
                  dv_fail(error, "its Z of %g mm is out of range", z_mm));
    for (int i = 0; valid && i < shot_count; i++) {
        valid = check_shot(&shots[i], error);
    }
    const dv_job_layer layer = {z_mm, (int)job->shots.count, shot_count, peel};
    return (valid || dv_fail_in(error, "layer %zu", job->layers.count + 1)) &&
           dv_append(&job->shots, shots, (size_t)shot_count, error) && dv_push(&job->layers, error, layer);
}

bool dv_job_store_text(dv_job *job, dv_key_id key, const char *value, dv_error *error) {
    return dv_setup_assign(job->stored, key, value, (dv_source_of_values){DV_RANK_JOB, "job", NULL}, error);
}

bool dv_job_store(dv_job *job, dv_key_id key, double value, dv_error *error) {
    return dv_job_store_text(job, key, dv_format_number(dv_tidy(value)).text, error);
}

bool dv_job_store_display(dv_job *job, double pixel_x_mm, double pixel_y_mm, dv_error *error) {
    dv_grid *grid = &job->raster.grid;
    grid->pixel_x_mm = pixel_x_mm;
    grid->pixel_y_mm = pixel_y_mm;
    return dv_job_store(job, DV_KEY(projector, columns), grid->columns, error) &&
           dv_job_store(job, DV_KEY(projector, rows), grid->rows, error) &&
           dv_job_store(job, DV_KEY(projector, pixel_um), 1000 * pixel_x_mm, error) &&
           (dv_tidy(pixel_x_mm) == dv_tidy(pixel_y_mm) ||
            dv_job_store(job, DV_KEY(projector, pixel_y_um), 1000 * pixel_y_mm, error));
}

int dv_job_layer_count(const dv_job *job, const dv_raster *raster) {
    return job->layers.count > 0 ? (int)job->layers.count : raster->images;
}

double dv_job_layer_z_mm(const dv_job *job, const dv_settings *settings, int index, double previous_z_mm) {
    if (job->layers.count == 0 || dv_is_set_by_user(settings, DV_KEY(process, layer_mm))) {
        return dv_tidy((index + 1) * settings->process_layer_mm);
    }
    const double stored_mm = job->layers.items[index].z_mm;
    return isnan(stored_mm) ? dv_tidy(previous_z_mm + settings->process_layer_mm) : stored_mm;
}

dv_settings *dv_job_settings(const dv_job *job, const dv_setup *setup, dv_error *error) {
    dv_settings *settings = dv_settings_resolve(setup, job ? job->stored : NULL, error);
    if (!settings || !job || (settings->projector_columns > 0 && settings->projector_rows > 0)) {
        return settings;
    }
    dv_raster raster;
    bool resampled = false;
    const char *origin = "the job's size";
    if (!dv_job_raster(job, settings, &raster, &resampled, error) ||
        !(settings->projector_columns > 0 || dv_settings_derive(settings, DV_KEY(projector, columns),
                                                                raster.grid.columns, origin, false, error)) ||
        !(settings->projector_rows > 0 ||
          dv_settings_derive(settings, DV_KEY(projector, rows), raster.grid.rows, origin, false, error))) {
        dv_settings_free(settings);
        return NULL;
    }
    return settings;
}

bool dv_job_describe(const dv_job *job, const dv_settings *settings, dv_job_info *info, dv_error *error) {
    dv_raster raster;
    if (!dv_job_own_raster(job, settings, &raster, error)) {
        return false;
    }
    *info = (dv_job_info){.layers = dv_job_layer_count(job, &raster),
                          .grid = raster.grid,
                          .stored_time_s = job->stored_time_s,
                          .stored_volume_ml = job->stored_volume_ml};
    dv_text_put(info->name, sizeof info->name, dv_base_name(job->path));
    dv_text_put(info->format, sizeof info->format, job->format);
    double z_mm = 0;
    for (int i = 0; i < info->layers; i++) {
        z_mm = dv_job_layer_z_mm(job, settings, i, z_mm);
        info->height_mm = fmax(info->height_mm, z_mm);
    }
    return true;
}
