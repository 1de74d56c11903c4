// uneven-light: how much the light map varies over what the job lights.
#include "part/result.h"

#include <math.h>

static const double MOST_UNEVEN_PERCENT = 10;

// The map is smooth within a cell, so a few places a cell find its extremes.
enum { PLACES_A_CELL = 8, LONGEST_STEP_PIXELS = 16 };

typedef struct extremes {
    float least, most;
    double column, row; // of the least
    int first_layer, last_layer;
} extremes;

static void note_place(extremes *found, float gain, double column, double row) {
    found->most = fmaxf(found->most, gain);
    if (gain < found->least) {
        found->least = gain;
        found->column = column;
        found->row = row;
    }
}

static void scan_stamp(const dv_lighting *lighting, const dv_stamp *stamp, const dv_mask *mask,
                       extremes *found) {
    const int cell_pixels = lighting->settings->projector_columns / lighting->optics->map.columns;
    const int step = dv_clamp_int(cell_pixels / PLACES_A_CELL, 4, LONGEST_STEP_PIXELS);
    const dv_window window = stamp->window;
    const int bottom = window.row + window.rows - 1;
    bool after_dark_row = true;
    for (int row = window.row; row <= bottom; row++) {
        const dv_run *end = dv_mask_row_end(mask, row);
        const dv_run *run = dv_mask_seek(mask, row, window.column);
        const bool wanted = after_dark_row || row % step == 0 || row == bottom;
        after_dark_row = run == end;
        for (int next = 0; wanted && run < end && run->start < window.column + window.columns; run++) {
            const int last = dv_min_int(run->end, window.column + window.columns) - 1;
            for (int column = dv_max_int(run->start, window.column); column <= last;
                 column = column == last ? last + 1 : dv_min_int(column + step, last)) {
                if (column >= next || run + 1 == end) {
                    note_place(found, dv_stamp_gain(lighting, stamp, column + 0.5, row + 0.5), column + 0.5,
                               row + 0.5);
                    next = column + step / 2;
                }
            }
        }
    }
}

static bool lights_as_before(const dv_lighting *lighting, const dv_stamp *stamp) {
    const dv_level *level = &lighting->levels.items[stamp->level];
    if (stamp->level == 0 || level[-1].stamp_count != level->stamp_count) {
        return false;
    }
    const dv_stamp *before = stamp - level->stamp_count;
    return lighting->stack->shapes[before->image].store_id ==
               lighting->stack->shapes[stamp->image].store_id &&
           before->origin_column == stamp->origin_column && before->origin_row == stamp->origin_row;
}

static bool find_extremes(const dv_lighting *lighting, extremes *found, dv_error *error) {
    dv_image image = {0};
    bool done = true;
    for (size_t i = 0; done && i < lighting->stamps.count; i++) {
        const dv_stamp *stamp = &lighting->stamps.items[i];
        found->last_layer = lighting->levels.items[stamp->level].layer;
        found->first_layer = i == 0 ? found->last_layer : found->first_layer;
        if (!lights_as_before(lighting, stamp) &&
            (done = dv_stack_load(lighting->stack, stamp->image, &image, error))) {
            scan_stamp(lighting, stamp, &image.mask, found);
        }
    }
    dv_image_free(&image);
    return done;
}

bool dv_check_light(dv_result *result, const dv_workers *workers, dv_error *error) {
    (void)workers;
    extremes found = {.least = INFINITY};
    if (result->optics.map.cells.count > 0 && !find_extremes(&result->lighting, &found, error)) {
        return false;
    }
    const double uneven_percent = found.most > 0 ? 100 * (1 - (double)found.least / found.most) : 0;
    if (uneven_percent <= MOST_UNEVEN_PERCENT) {
        return true;
    }
    dv_finding finding = dv_finding_make("uneven-light", DV_WARNING, found.first_layer, found.last_layer);
    finding.x_mm = dv_grid_x_mm(&result->stack->grid, found.column);
    finding.y_mm = dv_grid_y_mm(&result->stack->grid, found.row);
    dv_finding_measure(&finding, uneven_percent, MOST_UNEVEN_PERCENT, "%");
    dv_finding_say(
        &finding,
        "The dimmest lit place gets %.1f %% less light than the brightest, so like features differ in size.",
        uneven_percent);
    dv_finding_rests_on(&finding, result->settings,
                        (dv_key_id[]){DV_KEY(projector, light_map), DV_KEY(projector, light_maps)}, 2, 1);
    // Levelling takes its share off each place's excess; half a percent is left for the mask's whole grays.
    const double allowed_excess = found.least * (1 / (1 - (MOST_UNEVEN_PERCENT - 0.5) / 100) - 1);
    const double leveling =
        1 - (1 - result->settings->process_leveling) * allowed_excess / (found.most - found.least);
    dv_finding_advise(&finding,
                      "Set process.leveling to %.2f or more, or move the part to where the light is even.",
                      ceil(100 * leveling) / 100);
    return dv_remarks_add(&result->remarks, &finding, error);
}
