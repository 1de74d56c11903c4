// A machine job's PNGs: its masks, and the frames that the projector shows of them.
#include "base/limits.h"
#include "machine_job/parts.h"

// With the masks, fewer than the files that a job may hold.
enum { MOST_FRAMES = 2 * DV_MAX_LAYERS };

typedef struct frame {
    int image, layer, number; // the number counts from 1 in each layer
    dv_window window;
} frame;

typedef struct painting {
    const dv_plan *plan;
    const int *masks;
    DV_ARRAY(frame) frames;
    dv_image *images; // each thread's
} painting;

static bool make_mask(void *context, int index, int worker, char name[DV_ENTRY_NAME_SIZE], dv_bytes *png,
                      dv_error *error) {
    const painting *work = context;
    const dv_stack *stack = work->plan->stack;
    snprintf(name, DV_ENTRY_NAME_SIZE, "%d.png", index + 1);
    return dv_stack_load(stack, work->masks[index], &work->images[worker], error) &&
           dv_png_encode_mask(png, &work->images[worker].mask,
                              (dv_window){0, 0, stack->grid.columns, stack->grid.rows}, error);
}

typedef struct frame_view {
    const dv_plan *plan;
    const dv_mask *mask;
    dv_window window;
} frame_view;

// The window stands in the middle of the projector's image.
static void paint_frame_row(const void *context, int row, uint8_t *pixels) {
    const frame_view *view = context;
    const dv_settings *settings = view->plan->settings;
    const dv_optics *optics = &view->plan->optics;
    const dv_window window = view->window;
    const int columns = settings->projector_columns;
    const int left = (columns - window.columns) / 2;
    const int top = (settings->projector_rows - window.rows) / 2;
    dv_mask_paint(view->mask, (dv_window){window.column - left, window.row - top + row, columns, 1}, pixels);
    const bool row_is_inside = row >= top && row < top + window.rows;
    if (row_is_inside && left <= 0 && window.columns >= columns && optics->exposure_factor == 1) {
        return;
    }
    for (int column = 0; column < columns; column++) {
        const bool is_lit =
            pixels[column] && row_is_inside && column >= left && column < left + window.columns;
        pixels[column] =
            (uint8_t)(is_lit
                          ? (pixels[column] * dv_optics_leveling_gray(optics, settings, column, row) + 127) /
                                255
                          : 0);
    }
}

static bool make_frame(void *context, int index, int worker, char name[DV_ENTRY_NAME_SIZE], dv_bytes *png,
                       dv_error *error) {
    const painting *work = context;
    const dv_settings *settings = work->plan->settings;
    const frame *shown = &work->frames.items[index];
    const frame_view view = {work->plan, &work->images[worker].mask, shown->window};
    snprintf(name, DV_ENTRY_NAME_SIZE, "frames/%06d-%06d.png", shown->layer, shown->number);
    return dv_stack_load(work->plan->stack, shown->image, &work->images[worker], error) &&
           dv_png_encode(png, settings->projector_columns, settings->projector_rows, 1, paint_frame_row,
                         &view, error);
}

static bool paint_all(dv_bundle *bundle, painting *work, const char *stage, int count, dv_entry_maker *make,
                      dv_error *error) {
    const dv_workers *workers = work->plan->workers;
    work->images = dv_alloc((size_t)workers->threads, sizeof *work->images, error);
    const bool done = work->images && dv_bundle_add_many(bundle, workers, stage, count, make, work, error);
    for (int i = 0; work->images && i < workers->threads; i++) {
        dv_image_free(&work->images[i]);
    }
    free(work->images);
    return done;
}

bool dv_bundle_masks(dv_bundle *bundle, const dv_plan *plan, const int *images, int count, dv_error *error) {
    return paint_all(bundle, &(painting){.plan = plan, .masks = images}, "Writing masks", count, make_mask,
                     error);
}

bool dv_count_frames(const dv_timeline *timeline, int *count, dv_error *error) {
    long long frames = 0;
    for (size_t i = 0; i < timeline->exposures.count; i++) {
        frames += timeline->exposures.items[i].frames;
    }
    *count = frames <= MOST_FRAMES ? (int)frames : 0;
    return frames <= MOST_FRAMES ||
           dv_fail(error, "its %lld frames are past the limit of %d: plan it without them", frames,
                   MOST_FRAMES);
}

bool dv_bundle_frames(dv_bundle *bundle, const dv_plan *plan, const dv_timeline *timeline, dv_error *error) {
    painting work = {.plan = plan};
    frame next = {0};
    bool done = true;
    for (size_t i = 0; done && i < timeline->exposures.count; i++) {
        const dv_exposure *exposure = &timeline->exposures.items[i];
        next = (frame){exposure->image, exposure->layer, exposure->layer == next.layer ? next.number : 0,
                       exposure->window};
        for (int j = 0; done && j < exposure->frames; j++, next.window.column += exposure->step_columns) {
            next.number++;
            done = dv_push(&work.frames, error, next);
        }
    }
    done = done && paint_all(bundle, &work, "Writing frames", (int)work.frames.count, make_frame, error);
    free(work.frames.items);
    return done;
}
