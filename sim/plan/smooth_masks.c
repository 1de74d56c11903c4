// The new stack: the job's images, then the first masks of the layers that change, then the second masks.
#include "plan/smoother.h"

#include <string.h>

// Caps are filed by groups of this many layers, so that a layer looks at few besides its own.
enum { GROUP_LAYERS = 16 };

typedef struct scratch {
    dv_image image;
    dv_bytes row;
} scratch;

typedef struct maker {
    const dv_smoother *smoother;
    const dv_stack *designs;
    DV_ARRAY(dv_gray_cap) caps; // none crosses from one group into the next; by group, then in reading order
    DV_ARRAY(int) changed_layers;
    scratch *scratches;
} maker;

static int compare_caps(const void *first, const void *second) {
    const dv_gray_cap *a = first;
    const dv_gray_cap *b = second;
    const int by_group = a->first_layer / GROUP_LAYERS - b->first_layer / GROUP_LAYERS;
    return by_group ? by_group : a->row - b->row;
}

static int compare_pixels(const void *first, const void *second) {
    const dv_mask_pixel *a = first;
    const dv_mask_pixel *b = second;
    return a->row != b->row         ? a->row - b->row
           : a->column != b->column ? a->column - b->column
                                    : b->gray - a->gray;
}

static bool file_caps(maker *work, dv_error *error) {
    const dv_smoother *smoother = work->smoother;
    const size_t layers = smoother->plan->recipes.count;
    int *starts = dv_alloc(layers + 1, sizeof *starts, error); // of caps, less their ends
    bool done = starts && dv_reserve(&work->caps, smoother->caps.count + 1, error);
    for (size_t i = 0; done && i < smoother->caps.count; i++) {
        const dv_gray_cap *whole = &smoother->caps.items[i];
        starts[whole->first_layer]++;
        starts[whole->end_layer]--;
        for (dv_gray_cap cap = *whole; done && cap.first_layer < whole->end_layer;
             cap.first_layer = cap.end_layer) {
            cap.end_layer = dv_min_int(whole->end_layer, (cap.first_layer / GROUP_LAYERS + 1) * GROUP_LAYERS);
            done = dv_push(&work->caps, error, cap);
        }
    }
    for (int layer = 0, active = 0; done && layer < (int)layers; layer++) {
        active += starts[layer];
        done = active == 0 || dv_push(&work->changed_layers, error, layer);
    }
    free(starts);
    if (done) {
        qsort(work->caps.items, work->caps.count, sizeof *work->caps.items, compare_caps);
    }
    return done;
}

static const dv_gray_cap *group_start(const maker *work, int group) {
    size_t low = 0;
    for (size_t high = work->caps.count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        *(work->caps.items[middle].first_layer / GROUP_LAYERS < group ? &low : &high) =
            middle + (work->caps.items[middle].first_layer / GROUP_LAYERS < group);
    }
    return work->caps.items + low;
}

static bool make_first_mask(const maker *work, int layer, scratch *own, dv_mask *mask, dv_error *error) {
    const dv_gray_cap *cap = group_start(work, layer / GROUP_LAYERS);
    const dv_gray_cap *end = group_start(work, layer / GROUP_LAYERS + 1);
    uint8_t *pixels = own->row.items;
    bool done =
        dv_stack_load(work->designs, work->smoother->plan->recipes.items[layer].design, &own->image, error);
    for (int row = 0; done && row < mask->rows; row++) {
        dv_mask_paint(&own->image.mask, (dv_window){0, row, mask->columns, 1}, pixels);
        for (; cap < end && cap->row == row; cap++) {
            if (cap->first_layer <= layer && layer < cap->end_layer && cap->gray < pixels[cap->column]) {
                pixels[cap->column] = cap->gray;
            }
        }
        done = dv_mask_put_row(mask, pixels, error);
    }
    return done;
}

static bool make_second_mask(const maker *work, const dv_step *step, dv_mask *mask, dv_error *error) {
    int64_t written = 0;
    for (size_t i = step->first_pixel; i < step->end_pixel; i++) {
        const dv_mask_pixel *pixel = &work->smoother->second_pixels.items[i];
        const int64_t at = (int64_t)pixel->row * mask->columns + pixel->column;
        if (at >= written &&
            !(dv_mask_put(mask, 0, at - written, error) && dv_mask_put(mask, pixel->gray, 1, error))) {
            return false;
        }
        written = at + 1;
    }
    return dv_mask_put(mask, 0, dv_mask_missing_pixels(mask), error);
}

static bool make_image(void *context, int index, int worker, dv_mask *mask, bool *unchanged,
                       dv_error *error) {
    const maker *work = context;
    const dv_grid *grid = &work->designs->grid;
    scratch *own = &work->scratches[worker];
    const int changed = index - work->designs->count;
    const int step = changed - (int)work->changed_layers.count;
    *unchanged = false;
    if (changed < 0) {
        return dv_stack_load(work->designs, index, &own->image, error) &&
               dv_unpack(mask, grid->columns, grid->rows, &own->image.packed, error);
    }
    return dv_resize(&own->row, grid->columns, error) &&
           dv_mask_begin(mask, grid->columns, grid->rows, error) &&
           (step < 0
                ? make_first_mask(work, work->changed_layers.items[changed], own, mask, error)
                : make_second_mask(work, &work->smoother->plan->smoothing->steps.items[step], mask, error)) &&
           dv_mask_end(mask, error);
}

// A job that was smoothed before shows other images than its designs, so every shot is pointed anew.
static int point_shots(const maker *work, dv_plan *plan) {
    int next_image = work->designs->count;
    for (size_t layer = 0, changed = 0; layer < plan->recipes.count; layer++) {
        const dv_recipe *recipe = &plan->recipes.items[layer];
        const bool changes =
            changed < work->changed_layers.count && work->changed_layers.items[changed] == (int)layer;
        for (int i = 0; i < recipe->shot_count; i++) {
            plan->shots.items[recipe->first_shot + i].image = changes ? next_image : recipe->design;
        }
        changed += changes;
        next_image += changes;
    }
    for (size_t i = 0; i < plan->smoothing->steps.count; i++) {
        dv_step *step = &plan->smoothing->steps.items[i];
        step->shot.image = next_image++;
        qsort(work->smoother->second_pixels.items + step->first_pixel, step->end_pixel - step->first_pixel,
              sizeof(dv_mask_pixel), compare_pixels);
    }
    return next_image;
}

bool dv_smoother_make_masks(dv_smoother *smoother, dv_error *error) {
    dv_plan *plan = smoother->plan;
    const int threads = plan->workers->threads;
    maker work = {.smoother = smoother,
                  .designs = plan->stack,
                  .scratches = dv_alloc((size_t)threads, sizeof(scratch), error)};
    dv_stack *stack = work.scratches && file_caps(&work, error)
                          ? dv_stack_build(plan->stack->grid, point_shots(&work, plan), make_image, &work,
                                           plan->workers, error)
                          : NULL;
    for (int i = 0; work.scratches && i < threads; i++) {
        dv_image_free(&work.scratches[i].image);
        free(work.scratches[i].row.items);
    }
    free(work.scratches);
    free(work.caps.items);
    free(work.changed_layers.items);
    if (stack) {
        dv_stack_release(plan->stack);
        plan->stack = stack;
    }
    return stack != NULL;
}
