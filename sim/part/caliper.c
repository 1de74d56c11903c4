// Where a line is solid: sampled finely, then narrowed at each change.
#include "part/part.h"

#include <math.h>

enum { SAMPLES_A_PIXEL = 6, SAMPLES_A_LEVEL = 8, HALVINGS = 14, MOST_SAMPLES = 20000000 };

// Off a level's upper face, into the next.
static const double JUST_ABOVE_MM = 1e-7;

typedef DV_ARRAY(double) distances;

typedef struct caliper {
    dv_part *part;
    dv_point from, direction;
    DV_ARRAY(dv_point) points;
    DV_ARRAY(float) solid;
} caliper;

static bool probe(caliper *gauge, const distances *along_mm, dv_error *error) {
    if (!dv_resize(&gauge->points, along_mm->count, error) ||
        !dv_resize(&gauge->solid, along_mm->count, error)) {
        return false;
    }
    for (size_t i = 0; i < along_mm->count; i++) {
        const double at_mm = along_mm->items[i];
        gauge->points.items[i] = (dv_point){gauge->from.x_mm + at_mm * gauge->direction.x_mm,
                                            gauge->from.y_mm + at_mm * gauge->direction.y_mm,
                                            gauge->from.z_mm + at_mm * gauge->direction.z_mm};
    }
    return dv_part_solid_at(gauge->part, gauge->points.items, along_mm->count, gauge->solid.items, error);
}

// The distances at which one coordinate passes `count` even steps from `first_mm` on.
static bool add_passings(distances *along_mm, double length_mm, double from_mm, double slope, double first_mm,
                         double step_mm, int count, dv_error *error) {
    for (int i = 0; slope != 0 && i < count; i++) {
        const double at_mm = (first_mm + i * step_mm - from_mm) / slope;
        if (at_mm > 0 && at_mm < length_mm && !dv_push(along_mm, error, at_mm)) {
            return false;
        }
    }
    return true;
}

static int compare_distances(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

// Over the part, however long the line is.
static bool choose_samples(const caliper *gauge, double length_mm, distances *along_mm, dv_error *error) {
    const dv_lighting *lighting = &gauge->part->result->lighting;
    const dv_grid *grid = &lighting->stack->grid;
    const dv_region extent = dv_result_extent(gauge->part->result);
    const double step_x_mm = grid->pixel_x_mm / SAMPLES_A_PIXEL;
    const double step_y_mm = grid->pixel_y_mm / SAMPLES_A_PIXEL;
    // Whole pixels before the light, so that samples fall on the pixels' centres.
    const double left_mm = dv_grid_x_mm(grid, floor(dv_grid_column(grid, extent.least.x_mm)) - 1);
    const double bottom_mm = dv_grid_y_mm(grid, ceil(dv_grid_row(grid, extent.least.y_mm)) + 1);
    bool done =
        dv_push(along_mm, error, 0) && dv_push(along_mm, error, length_mm) &&
        add_passings(along_mm, length_mm, gauge->from.x_mm, gauge->direction.x_mm, left_mm, step_x_mm,
                     (int)fmin((extent.most.x_mm - left_mm) / step_x_mm + 3, MOST_SAMPLES), error) &&
        add_passings(along_mm, length_mm, gauge->from.y_mm, gauge->direction.y_mm, bottom_mm, step_y_mm,
                     (int)fmin((extent.most.y_mm - bottom_mm) / step_y_mm + 3, MOST_SAMPLES), error);
    for (size_t i = 0; done && i < lighting->levels.count; i++) {
        const dv_level *level = &lighting->levels.items[i];
        done = add_passings(along_mm, length_mm, gauge->from.z_mm, gauge->direction.z_mm, level->z_mm,
                            -level->thickness_mm / SAMPLES_A_LEVEL, SAMPLES_A_LEVEL + (i == 0), error) &&
               add_passings(along_mm, length_mm, gauge->from.z_mm, gauge->direction.z_mm,
                            level->z_mm + JUST_ABOVE_MM, 0, 1, error);
    }
    done = done && add_passings(along_mm, length_mm, gauge->from.z_mm, gauge->direction.z_mm, -JUST_ABOVE_MM,
                                0, 1, error);
    if (done) {
        qsort(along_mm->items, along_mm->count, sizeof(double), compare_distances);
    }
    return done;
}

// Changes alternate. Each lies between its `before_mm` and its `after_mm`.
static bool narrow(caliper *gauge, bool starts_solid, distances *before_mm, distances *after_mm,
                   dv_error *error) {
    distances middles_mm = {0};
    bool done = dv_resize(&middles_mm, before_mm->count, error);
    for (int halving = 0; done && halving < HALVINGS && middles_mm.count > 0; halving++) {
        for (size_t i = 0; i < middles_mm.count; i++) {
            middles_mm.items[i] = (before_mm->items[i] + after_mm->items[i]) / 2;
        }
        done = probe(gauge, &middles_mm, error);
        for (size_t i = 0; done && i < middles_mm.count; i++) {
            const bool solid_before = starts_solid == (i % 2 == 0);
            ((gauge->solid.items[i] > 0) == solid_before ? before_mm : after_mm)->items[i] =
                middles_mm.items[i];
        }
    }
    free(middles_mm.items);
    return done;
}

static bool find_ends(caliper *gauge, double length_mm, distances *ends_mm, dv_error *error) {
    distances samples_mm = {0};
    distances before_mm = {0};
    distances after_mm = {0};
    bool done = choose_samples(gauge, length_mm, &samples_mm, error) && probe(gauge, &samples_mm, error);
    const bool starts_solid = done && gauge->solid.items[0] > 0;
    for (size_t i = 1; done && i < samples_mm.count; i++) {
        done = gauge->solid.items[i] == gauge->solid.items[i - 1] ||
               (dv_push(&before_mm, error, samples_mm.items[i - 1]) &&
                dv_push(&after_mm, error, samples_mm.items[i]));
    }
    done = done && narrow(gauge, starts_solid, &before_mm, &after_mm, error) &&
           (!starts_solid || dv_push(ends_mm, error, 0));
    for (size_t i = 0; done && i < before_mm.count; i++) {
        done = dv_push(ends_mm, error, round((before_mm.items[i] + after_mm.items[i]) / 2 * 1e6) / 1e6);
    }
    free(samples_mm.items);
    free(before_mm.items);
    free(after_mm.items);
    return done && (ends_mm->count % 2 == 0 || dv_push(ends_mm, error, length_mm));
}

bool dv_part_measure(dv_part *part, dv_point from, dv_point to, dv_interval **solid, size_t *count,
                     dv_error *error) {
    const dv_point span = {to.x_mm - from.x_mm, to.y_mm - from.y_mm, to.z_mm - from.z_mm};
    const double length_mm = hypot(hypot(span.x_mm, span.y_mm), span.z_mm);
    *solid = NULL;
    *count = 0;
    if (!(length_mm > 0 && length_mm < 1e6)) {
        return dv_fail(error, "the caliper needs two different points, less than a kilometre apart");
    }
    caliper gauge = {.part = part,
                     .from = from,
                     .direction = {span.x_mm / length_mm, span.y_mm / length_mm, span.z_mm / length_mm}};
    distances ends_mm = {0};
    const bool done = find_ends(&gauge, length_mm, &ends_mm, error) &&
                      (*solid = dv_alloc(ends_mm.count / 2, sizeof **solid, error));
    for (size_t i = 0; done && i + 1 < ends_mm.count; i += 2) {
        if (ends_mm.items[i + 1] > ends_mm.items[i]) {
            (*solid)[(*count)++] = (dv_interval){ends_mm.items[i], ends_mm.items[i + 1]};
        }
    }
    free(ends_mm.items);
    free(gauge.points.items);
    free(gauge.solid.items);
    return done;
}
