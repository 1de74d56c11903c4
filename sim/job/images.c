// From a job's stored images to the stack that the planner sees.
#include "job/job.h"
#include "layer/resample.h"

#include <math.h>

// Slicers round the display's size, so pixel sizes this near are the same.
static const double SAME_PITCH_SHARE = 0.001;

bool dv_job_own_raster(const dv_job *job, const dv_settings *settings, dv_raster *raster, dv_error *error) {
    *raster = job->raster;
    dv_grid *grid = &raster->grid;
    if (grid->pixel_x_mm == 0) {
        const bool is_given = !isnan(settings->job_pixel_um) && !job->images.fit;
        grid->pixel_x_mm = (is_given ? settings->job_pixel_um : settings->projector_pixel_um) / 1000;
        grid->pixel_y_mm = is_given ? grid->pixel_x_mm : dv_projector_pixel_y_um(settings) / 1000;
    }
    return !job->images.fit || job->images.fit(job->images.context, settings, raster, error) ||
           dv_fail_in(error, "%s", job->path);
}

bool dv_job_raster(const dv_job *job, const dv_settings *settings, dv_raster *raster, bool *resampled,
                   dv_error *error) {
    if (!dv_job_own_raster(job, settings, raster, error)) {
        return false;
    }
    dv_grid *grid = &raster->grid;
    const double pixel_x_mm = settings->projector_pixel_um / 1000;
    const double pixel_y_mm = dv_projector_pixel_y_um(settings) / 1000;
    *resampled = fabs(grid->pixel_x_mm / pixel_x_mm - 1) > SAME_PITCH_SHARE ||
                 fabs(grid->pixel_y_mm / pixel_y_mm - 1) > SAME_PITCH_SHARE;
    if (!*resampled) {
        return true;
    }
    const double columns = ceil(grid->columns * grid->pixel_x_mm / pixel_x_mm - 1e-6);
    const double rows = ceil(grid->rows * grid->pixel_y_mm / pixel_y_mm - 1e-6);
    if (!dv_check_image_size((long long)columns, (long long)rows, error)) {
        return dv_fail_in(error, "%s: resampled to the projector's pixels", job->path);
    }
    *grid = (dv_grid){(int)columns, (int)rows, pixel_x_mm, pixel_y_mm, grid->left_mm, grid->bottom_mm};
    return true;
}

static bool has_several_images(const dv_job *job, const dv_job_layer *layer) {
    const dv_shot *shots = job->shots.items + layer->first_shot;
    for (int i = 1; i < layer->shot_count; i++) {
        if (shots[i].image != shots[0].image) {
            return true;
        }
    }
    return false;
}

int *dv_job_designs(const dv_job *job, const dv_raster *raster, dv_error *error) {
    const int count = dv_job_layer_count(job, raster);
    int *designs = dv_alloc((size_t)count, sizeof *designs, error);
    for (int i = 0, next_union = raster->images; designs && i < count; i++) {
        const dv_job_layer *layer = job->layers.count ? &job->layers.items[i] : NULL;
        designs[i] = !layer                           ? i
                     : has_several_images(job, layer) ? next_union++
                                                      : job->shots.items[layer->first_shot].image;
    }
    return designs;
}

typedef struct maker {
    dv_decoder decoder;
    dv_mask own, united, spare;
    bool holds_plain; // the stack's mask holds the image that the decoder made last
} maker;

typedef struct making {
    const dv_job *job;
    dv_raster own, wanted;
    bool resampled, skips_films;
    DV_ARRAY(int) united_layers;
    maker *makers;
} making;

static int first_layer_showing(const dv_job *job, int image) {
    for (size_t i = 0; i < job->layers.count; i++) {
        const dv_job_layer *layer = &job->layers.items[i];
        for (int shot = 0; shot < layer->shot_count; shot++) {
            if (job->shots.items[layer->first_shot + shot].image == image) {
                return (int)i + 1;
            }
        }
    }
    return image + 1;
}

static bool decode(const making *work, int image, maker *own, dv_mask *mask, dv_error *error) {
    own->decoder.unchanged = false;
    return work->job->images.decode(work->job, &work->own, image, &own->decoder, mask, error) ||
           dv_fail_in(error, "%s: layer %d", work->job->path, first_layer_showing(work->job, image));
}

static bool unite(const making *work, const dv_job_layer *layer, maker *own, dv_error *error) {
    const dv_grid *grid = &work->own.grid;
    bool done = dv_mask_begin(&own->united, grid->columns, grid->rows, error) &&
                dv_mask_put(&own->united, 0, dv_mask_missing_pixels(&own->united), error);
    for (int i = 0; done && i < layer->shot_count; i++) {
        done = decode(work, work->job->shots.items[layer->first_shot + i].image, own, &own->own, error) &&
               dv_mask_brighter(&own->spare, &own->united, &own->own, error);
        dv_mask_swap(&own->spare, &own->united);
    }
    return done;
}

static bool make(void *context, int index, int worker, dv_mask *mask, bool *unchanged, dv_error *error) {
    const making *work = context;
    maker *own = &work->makers[worker];
    const bool is_union = index >= work->own.images;
    if (!is_union) {
        // A worker's indices rise, so each plain image comes before every union.
        const bool done = decode(work, index, own, work->resampled ? &own->own : mask, error);
        *unchanged = own->decoder.unchanged;
        return done && (!work->resampled || *unchanged ||
                        dv_mask_resample(mask, &work->wanted.grid, &own->own, &work->own.grid, error));
    }
    own->decoder.bytes.count = own->holds_plain ? 0 : own->decoder.bytes.count;
    own->holds_plain = false;
    return unite(work, &work->job->layers.items[work->united_layers.items[index - work->own.images]], own,
                 error) &&
           dv_mask_resample(mask, &work->wanted.grid, &own->united, &work->own.grid, error);
}

static void free_maker(maker *own) {
    if (own->decoder.free_extra) {
        own->decoder.free_extra(own->decoder.extra);
    }
    dv_png_decoder_free(&own->decoder.png);
    free(own->decoder.bytes.items);
    free(own->decoder.previous_bytes.items);
    dv_mask_free(&own->own);
    dv_mask_free(&own->united);
    dv_mask_free(&own->spare);
}

static dv_stack *build(making *work, const dv_workers *workers, dv_error *error) {
    const dv_job *job = work->job;
    bool done = (work->makers = dv_alloc((size_t)workers->threads, sizeof *work->makers, error)) != NULL;
    for (int i = 0; done && i < workers->threads; i++) {
        work->makers[i].holds_plain = true;
    }
    for (size_t i = 0; done && i < job->layers.count; i++) {
        done =
            !has_several_images(job, &job->layers.items[i]) || dv_push(&work->united_layers, error, (int)i);
    }
    const int count = work->own.images + (int)work->united_layers.count;
    dv_stack *stack = !done ? NULL
                      : work->skips_films
                          ? dv_stack_build_without_films(work->wanted.grid, count, make, work, workers, error)
                          : dv_stack_build(work->wanted.grid, count, make, work, workers, error);
    for (int i = 0; work->makers && i < workers->threads; i++) {
        free_maker(&work->makers[i]);
    }
    free(work->makers);
    free(work->united_layers.items);
    return stack;
}

static bool same_raster(const dv_raster *a, const dv_raster *b) {
    return a->layer_mm == b->layer_mm && a->grid.columns == b->grid.columns && a->grid.rows == b->grid.rows &&
           a->grid.pixel_x_mm == b->grid.pixel_x_mm && a->grid.pixel_y_mm == b->grid.pixel_y_mm;
}

dv_stack *dv_job_stack(dv_job *job, const dv_settings *settings, const dv_workers *workers, dv_error *error) {
    making work = {.job = job, .skips_films = !dv_settings_solve_flow(settings)};
    if (!dv_job_own_raster(job, settings, &work.own, error) ||
        !dv_job_raster(job, settings, &work.wanted, &work.resampled, error)) {
        return NULL;
    }
    pthread_mutex_lock(&job->lock);
    if (!job->stack || (job->stack->skips_films && !work.skips_films) ||
        !same_raster(&job->stack_rasters[0], &work.own) ||
        !same_raster(&job->stack_rasters[1], &work.wanted)) {
        dv_stack_release(job->stack);
        job->stack = build(&work, workers, error);
        job->stack_rasters[0] = work.own;
        job->stack_rasters[1] = work.wanted;
    }
    dv_stack *stack = job->stack ? dv_stack_share(job->stack) : NULL;
    pthread_mutex_unlock(&job->lock);
    return stack;
}
