#include "layer/stack.h"

#include "layer/film.h"

typedef struct surveyor {
    dv_image image;
    dv_spans outline;
    dv_regions regions;
    dv_patch patch;
    const dv_shape *previous;
} surveyor;

typedef struct survey {
    dv_stack *stack;
    dv_image_maker *make;
    void *context;
    surveyor *surveyors;
} survey;

static void count_pixels(const dv_mask *mask, dv_shape *shape) {
    int left = mask->columns;
    int right = 0;
    int top = mask->rows;
    int bottom = 0;
    for (int row = 0; row < mask->rows; row++) {
        const dv_run *end = dv_mask_row_end(mask, row);
        const dv_run *run = dv_mask_row(mask, row);
        if (run < end) {
            left = dv_min_int(left, run->start);
            right = dv_max_int(right, end[-1].end);
            top = dv_min_int(top, row);
            bottom = row + 1;
        }
        for (; run < end; run++) {
            shape->lit_pixels += run->end - run->start;
            shape->gray_sum += (int64_t)(run->end - run->start) * run->gray;
            shape->peak_gray = dv_max_int(shape->peak_gray, run->gray);
        }
    }
    shape->runs = (int64_t)mask->runs.count;
    shape->bounds = right > 0 ? (dv_window){left, top, right - left, bottom - top} : (dv_window){0};
}

static bool measure(surveyor *own, const dv_stack *stack, dv_shape *shape, dv_error *error) {
    const dv_grid *grid = &stack->grid;
    dv_fill fill;
    count_pixels(&own->image.mask, shape);
    if (!dv_spans_from_mask(&own->outline, &own->image.mask, dv_outline_gray(shape), error) ||
        !dv_regions_label(&own->regions, &own->outline, DV_TOUCH_CORNERS, error) ||
        !dv_fill_distance(&own->outline, grid->pixel_x_mm, grid->pixel_y_mm, &fill, error)) {
        return false;
    }
    shape->regions = (int)own->regions.list.count;
    shape->area_mm2 = (double)shape->gray_sum / 255 * dv_grid_pixel_area_mm2(grid);
    shape->fill_distance_mm = fill.distance_mm;
    shape->fill_x_mm = dv_grid_x_mm(grid, fill.column);
    shape->fill_y_mm = dv_grid_y_mm(grid, fill.row);
    const dv_outline outline = {&own->outline, &own->regions, grid, fill};
    return stack->skips_films || dv_film_solve(&own->patch, &outline, 1, &shape->film, error);
}

static bool survey_image(void *context, int index, int worker, dv_error *error) {
    const survey *work = context;
    dv_stack *stack = work->stack;
    surveyor *own = &work->surveyors[worker];
    dv_shape *shape = &stack->shapes[index];
    const dv_mask *mask = &own->image.mask;
    bool unchanged = false;
    if (!work->make(work->context, index, worker, &own->image.mask, &unchanged, error)) {
        return false;
    }
    if (!(unchanged && own->previous) &&
        (!dv_pack(&own->image.packed, mask, error) ||
         !dv_store_put(stack->store, &own->image.packed, &shape->store_id, error))) {
        return false;
    }
    if (own->previous && (unchanged || own->previous->store_id == shape->store_id)) {
        *shape = *own->previous;
        return true;
    }
    own->previous = shape;
    return measure(own, stack, shape, error);
}

static dv_stack *build(dv_grid grid, int count, bool skips_films, dv_image_maker *make, void *context,
                       const dv_workers *workers, dv_error *error) {
    dv_store *store = dv_store_create(error);
    survey work = {store ? dv_stack_create(grid, count, store, error) : NULL, make, context,
                   dv_alloc((size_t)workers->threads, sizeof *work.surveyors, error)};
    if (work.stack) {
        work.stack->skips_films = skips_films;
    }
    const bool done = work.stack && work.surveyors &&
                      dv_parallel_for(workers, "Reading layers", count, survey_image, &work, error);
    for (int i = 0; work.surveyors && i < workers->threads; i++) {
        dv_image_free(&work.surveyors[i].image);
        dv_spans_free(&work.surveyors[i].outline);
        dv_regions_free(&work.surveyors[i].regions);
        dv_patch_free(&work.surveyors[i].patch);
    }
    free(work.surveyors);
    if (!done) {
        dv_stack_release(work.stack);
        return NULL;
    }
    return work.stack;
}

dv_stack *dv_stack_build(dv_grid grid, int count, dv_image_maker *make, void *context,
                         const dv_workers *workers, dv_error *error) {
    return build(grid, count, false, make, context, workers, error);
}

dv_stack *dv_stack_build_without_films(dv_grid grid, int count, dv_image_maker *make, void *context,
                                       const dv_workers *workers, dv_error *error) {
    return build(grid, count, true, make, context, workers, error);
}

dv_stack *dv_stack_create(dv_grid grid, int count, dv_store *store, dv_error *error) {
    dv_stack *stack = dv_alloc(1, sizeof *stack, error);
    dv_shape *shapes = dv_alloc((size_t)count, sizeof *shapes, error);
    if (!stack || !shapes) {
        free(stack);
        free(shapes);
        dv_store_free(store);
        return NULL;
    }
    *stack = (dv_stack){.grid = grid, .count = count, .shapes = shapes, .store = store, .references = 1};
    return stack;
}

dv_stack *dv_stack_share(dv_stack *stack) {
    stack->references++;
    return stack;
}

void dv_stack_release(dv_stack *stack) {
    if (stack && --stack->references == 0) {
        dv_store_free(stack->store);
        free(stack->shapes);
        free(stack);
    }
}

bool dv_stack_load(const dv_stack *stack, int index, dv_image *image, dv_error *error) {
    const int id = stack->shapes[index].store_id;
    if (image->held == id + 1) {
        return true;
    }
    const bool done = dv_store_get(stack->store, id, &image->packed, error) &&
                      dv_unpack(&image->mask, stack->grid.columns, stack->grid.rows, &image->packed, error);
    image->held = done ? id + 1 : 0;
    return done;
}

void dv_image_free(dv_image *image) {
    dv_mask_free(&image->mask);
    dv_packed_free(&image->packed);
    image->held = 0;
}
