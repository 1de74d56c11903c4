// The solid as voxels, in one descent through the part.
#include "dryvat/export.h"
#include "part/descent.h"
#include "part/part.h"

#include <float.h>
#include <math.h>

static const double USUAL_VOXELS = 8e6, MOST_VOXELS = 5e8, MOST_SLICE_VOXELS = 3e7;

// Voxels get fewer samples where these would be passed.
static const double HANDY_SAMPLES = 1e9, HANDY_SLICE_SAMPLES = 1.6e7;
enum { MOST_SAMPLES = 4 };

// STL has single precision, in which the corners within a voxel must stay apart.
static const double FINEST_STEP_SHARE = 100 * FLT_EPSILON;

typedef struct filling {
    dv_volume *volume;
    dv_part *part;
    int samples;
    dv_descent descent;
    float *values;
    float *solid_sums, *dose_sums; // of each place of the descent, over one slice of voxels
} filling;

void dv_volume_free(dv_volume *volume) {
    if (volume) {
        free(volume->solid);
        free(volume->starved);
        free(volume->dose_mj_cm2);
        free(volume);
    }
}

static double usual_step_mm(const dv_result *result, dv_point size, double voxels) {
    const dv_grid *grid = &result->stack->grid;
    const dv_job_info *job = &result->summary.job;
    const double finest_mm = fmin(fmin(grid->pixel_x_mm, grid->pixel_y_mm), job->height_mm / job->layers);
    const double step_mm =
        fmax(cbrt(size.x_mm * size.y_mm * size.z_mm / voxels), sqrt(size.x_mm * size.y_mm / voxels));
    // A whole multiple keeps the voxels in step with the pixels or the layers.
    return dv_tidy(finest_mm > 0 ? ceil(step_mm / finest_mm) * finest_mm : step_mm);
}

// Steps count from the region's own side, or from 0 where the part ends before that.
static double fit_axis(double asked_mm, double *least_mm, double most_mm, double step_mm) {
    if (asked_mm != *least_mm) {
        *least_mm = dv_tidy(floor(*least_mm / step_mm + 1e-6) * step_mm);
    }
    return fmax(ceil((most_mm - *least_mm) / step_mm - 1e-6), 1);
}

static bool lay_out(dv_volume *volume, const dv_result *result, const dv_volume_options *options,
                    dv_error *error) {
    const dv_region all = dv_result_extent(result);
    const bool is_whole = options->region.least.x_mm == 0 && options->region.most.x_mm == 0;
    const dv_region asked =
        is_whole ? (dv_region){{-INFINITY, -INFINITY, 0}, {INFINITY, INFINITY, INFINITY}} : options->region;
    dv_point least = {fmax(asked.least.x_mm, all.least.x_mm), fmax(asked.least.y_mm, all.least.y_mm),
                      fmax(asked.least.z_mm, 0)};
    const dv_point most = {fmin(asked.most.x_mm, all.most.x_mm), fmin(asked.most.y_mm, all.most.y_mm),
                           fmin(asked.most.z_mm, all.most.z_mm)};
    const dv_point size = {most.x_mm - least.x_mm, most.y_mm - least.y_mm, most.z_mm - least.z_mm};
    if (!(size.x_mm > 0 && size.y_mm > 0 && size.z_mm > 0)) {
        return dv_fail(error, "the region misses the part, which lies from %.4g,%.4g,0 to %.4g,%.4g,%.4g mm",
                       all.least.x_mm, all.least.y_mm, all.most.x_mm, all.most.y_mm, all.most.z_mm);
    }
    const double finest_mm =
        FINEST_STEP_SHARE * fmax(fmax(fmax(most.x_mm, most.y_mm), most.z_mm), -fmin(least.x_mm, least.y_mm));
    const double step_mm =
        options->step_mm > 0
            ? options->step_mm
            : fmax(usual_step_mm(result, size, options->voxels > 0 ? options->voxels : USUAL_VOXELS),
                   finest_mm);
    const double columns = fit_axis(asked.least.x_mm, &least.x_mm, most.x_mm, step_mm);
    const double rows = fit_axis(asked.least.y_mm, &least.y_mm, most.y_mm, step_mm);
    const double slices = fit_axis(asked.least.z_mm, &least.z_mm, most.z_mm, step_mm);
    if (!(columns * rows * slices <= MOST_VOXELS && columns * rows <= MOST_SLICE_VOXELS)) {
        return dv_fail(error,
                       "%.0f x %.0f x %.0f voxels are past the limit of %.0f, and %.0f in a slice: choose a "
                       "smaller region or a longer step",
                       columns, rows, slices, MOST_VOXELS, MOST_SLICE_VOXELS);
    }
    *volume = (dv_volume){least, step_mm, (int)columns, (int)rows, (int)slices, NULL, NULL, NULL};
    return step_mm >= finest_mm || dv_fail(error, "this far from the origin, the step must be %g um or more",
                                           dv_round_up(1000 * finest_mm));
}

static int choose_samples(const dv_volume *volume, int asked) {
    const double slice = (double)volume->columns * volume->rows;
    int samples = asked > 0 ? dv_min_int(asked, MOST_SAMPLES) : MOST_SAMPLES;
    while (samples > 1 && (slice * pow(samples, 2) > HANDY_SLICE_SAMPLES ||
                           slice * volume->slices * pow(samples, 3) > HANDY_SAMPLES)) {
        samples--;
    }
    return samples;
}

static dv_plane slice_plane(const dv_volume *volume, int samples, double z_mm) {
    const double step_mm = volume->step_mm / samples;
    return (dv_plane){{volume->corner.x_mm + step_mm / 2, volume->corner.y_mm + step_mm / 2, z_mm},
                      {step_mm, 0, 0},
                      {0, step_mm, 0},
                      volume->columns * samples,
                      volume->rows * samples};
}

static void add_values(float *sums, const float *values, size_t count) {
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        sums[i] += values[i];
    }
}

// The mean over a voxel's samples. Clears their sums.
static float take_mean(const filling *work, float *sums, int column, int row) {
    const size_t samples = (size_t)work->samples;
    const size_t width = (size_t)work->descent.plane.columns;
    float total = 0;
    for (size_t y = 0; y < samples; y++) {
        float *line = sums + ((size_t)row * samples + y) * width + (size_t)column * samples;
        for (size_t x = 0; x < samples; x++) {
            total += line[x];
            line[x] = 0;
        }
    }
    return total / (float)(samples * samples * samples);
}

static bool fill_slice(filling *work, int slice, dv_error *error) {
    dv_volume *volume = work->volume;
    const double bottom_mm = volume->corner.z_mm + slice * volume->step_mm;
    for (int sample = work->samples - 1; sample >= 0; sample--) {
        const dv_plane plane =
            slice_plane(volume, work->samples, bottom_mm + (sample + 0.5) * volume->step_mm / work->samples);
        const size_t count = (size_t)plane.columns * (size_t)plane.rows;
        if (!dv_descent_doses(&work->descent, &work->part->light, plane.origin.z_mm, work->values, error)) {
            return false;
        }
        add_values(work->dose_sums, work->values, volume->dose_mj_cm2 ? count : 0);
        if (!dv_part_solidify(work->part, &plane, work->values, error)) {
            return false;
        }
        add_values(work->solid_sums, work->values, count);
    }
    const dv_plane centres = slice_plane(volume, 1, bottom_mm + volume->step_mm / 2);
    if (volume->starved && !dv_part_sample(work->part, DV_FIELD_STARVED, &centres, work->values, error)) {
        return false;
    }
    const size_t first = (size_t)slice * (size_t)volume->columns * (size_t)volume->rows;
    size_t at = 0;
    for (int row = 0; row < volume->rows; row++) {
        for (int column = 0; column < volume->columns; column++, at++) {
            volume->solid[first + at] = (uint8_t)lrintf(255 * take_mean(work, work->solid_sums, column, row));
            if (volume->dose_mj_cm2) {
                volume->dose_mj_cm2[first + at] = take_mean(work, work->dose_sums, column, row);
            }
            if (volume->starved) {
                volume->starved[first + at] = work->values[at] > 0;
            }
        }
    }
    return true;
}

static bool fill(dv_volume *volume, const dv_result *result, int samples, const dv_workers *workers,
                 dv_error *error) {
    const dv_plane plane = slice_plane(volume, samples, 0);
    const size_t count = (size_t)plane.columns * (size_t)plane.rows;
    filling work = {.volume = volume,
                    .part = dv_part_open(result, error),
                    .samples = samples,
                    .values = dv_alloc(count, sizeof(float), error),
                    .solid_sums = dv_alloc(count, sizeof(float), error),
                    .dose_sums = dv_alloc(count, sizeof(float), error)};
    bool done = work.part && work.values && work.solid_sums && work.dose_sums &&
                dv_descent_begin(&work.descent, &work.part->light, &plane, error);
    for (int slice = volume->slices - 1; done && slice >= 0; slice--) {
        done = dv_workers_report(workers, "Building the part", 1 - (slice + 1.0) / volume->slices, error) &&
               fill_slice(&work, slice, error);
    }
    dv_part_close(work.part);
    free(work.descent.carried_mj_cm2);
    free(work.values);
    free(work.solid_sums);
    free(work.dose_sums);
    return done;
}

dv_volume *dv_result_volume(const dv_result *result, const dv_volume_options *options,
                            const dv_run_options *run, dv_error *error) {
    const dv_volume_options chosen = options ? *options : (dv_volume_options){0};
    const dv_workers workers = dv_workers_for(run);
    dv_volume *volume = dv_alloc(1, sizeof *volume, error);
    bool done = volume && lay_out(volume, result, &chosen, error);
    const size_t count = done ? (size_t)volume->columns * (size_t)volume->rows * (size_t)volume->slices : 0;
    done = done && (volume->solid = dv_alloc(count, 1, error)) &&
           (!dv_result_is_starved(result) || (volume->starved = dv_alloc(count, 1, error))) &&
           (!chosen.with_dose || (volume->dose_mj_cm2 = dv_alloc(count, sizeof(float), error))) &&
           fill(volume, result, choose_samples(volume, chosen.samples), &workers, error);
    if (!done) {
        dv_volume_free(volume);
        return NULL;
    }
    return volume;
}
