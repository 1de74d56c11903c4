// Step and repeat, moving light and hopping light. All three take the same lit tiles in serpentine order.
#include "plan/scan.h"

#include "models/move.h"
#include "plan/pace.h"
#include "plan/tiles.h"

#include <math.h>

// Frames that follow each other without a break: the lit tiles side by side of a scan, or one tile of step
// and repeat.
typedef struct train {
    dv_window window; // of the frame at the lowest X
    int frames;
    double low_mm, high_mm; // of the stage, while they are shown
} train;

typedef struct dv_scan {
    dv_tiling tiling;
    DV_ARRAY(train) trains; // of one strip, in the order of travel
    bool placed, reported;
} dv_scan;

typedef struct sweep {
    dv_plan *plan;
    const dv_shot *shot;
    dv_pace pace;  // zeros for step and repeat
    int direction; // along X: 1 or -1
} sweep;

// Keeps the G-code short.
static double rounded(double value) {
    return round(value * 1e9) / 1e9 + 0.0;
}

static double centre_x_mm(const dv_plan *plan, dv_window window) {
    return rounded(dv_grid_x_mm(&plan->stack->grid, window.column + window.columns / 2.0));
}

static double centre_y_mm(const dv_plan *plan, dv_window window) {
    return rounded(dv_grid_y_mm(&plan->stack->grid, window.row + window.rows / 2.0));
}

static double entry_mm(const sweep *pass, const train *frames) {
    return pass->direction > 0 ? frames->low_mm : frames->high_mm;
}

static double exit_mm(const sweep *pass, const train *frames) {
    return pass->direction > 0 ? frames->high_mm : frames->low_mm;
}

// Both axes at once. The print begins where its first move would end.
static bool travel(dv_plan *plan, double x_mm, double y_mm, dv_error *error) {
    const double to_mm[] = {rounded(x_mm), y_mm};
    const bool placed = plan->scan->placed;
    bool moves = false;
    for (dv_actor axis = DV_ACTOR_X; axis <= DV_ACTOR_Y; axis++) {
        if (placed && to_mm[axis] == plan->stage_mm[axis]) {
            continue;
        }
        if (!dv_program_move(&plan->program, placed ? DV_OP_START : DV_OP_PLACE, axis, to_mm[axis],
                             placed ? plan->settings->stage_xy_speed_mm_s : 0, error)) {
            return false;
        }
        plan->stage_mm[axis] = to_mm[axis];
        moves = placed;
    }
    plan->scan->placed = true;
    return !moves || dv_program_do(&plan->program, DV_OP_SYNC, 0, error);
}

static bool show(const sweep *pass, dv_window window, dv_error *error) {
    return dv_program_add(&pass->plan->program,
                          (dv_command){.op = DV_OP_SHOW, .image = pass->shot->image, .window = window},
                          error);
}

static bool reach(const sweep *pass, double x_mm, dv_error *error) {
    return dv_program_add(&pass->plan->program,
                          (dv_command){.op = DV_OP_REACH, .axis = DV_ACTOR_X, .value = rounded(x_mm)}, error);
}

static bool emit_tile(const sweep *pass, const train *tile, dv_error *error) {
    dv_plan *plan = pass->plan;
    return travel(plan, tile->low_mm, centre_y_mm(plan, tile->window), error) &&
           show(pass, tile->window, error) &&
           dv_program_do(&plan->program, DV_OP_LIGHT, pass->shot->light, error) &&
           dv_program_do(&plan->program, DV_OP_WAIT, pass->shot->exposure_s, error) &&
           dv_program_do(&plan->program, DV_OP_LIGHT, 0, error);
}

// `index` counts in the order of travel.
static dv_window frame_window(const sweep *pass, const train *frames, int index) {
    dv_window window = frames->window;
    window.column += (pass->direction > 0 ? index : frames->frames - 1 - index) * pass->pace.step_columns;
    return window;
}

static bool emit_scroll(const sweep *pass, const train *frames, dv_error *error) {
    dv_program *program = &pass->plan->program;
    const dv_command scroll = {.op = DV_OP_SCROLL,
                               .value = pass->pace.step_mm,
                               .frames = frames->frames,
                               .step_columns = pass->direction * pass->pace.step_columns};
    return show(pass, frame_window(pass, frames, 0), error) && reach(pass, entry_mm(pass, frames), error) &&
           dv_program_do(program, DV_OP_LIGHT, pass->pace.light, error) &&
           dv_program_add(program, scroll, error) && dv_program_do(program, DV_OP_LIGHT, 0, error);
}

// Where the mirror stands as a hop begins.
static double start_angle_deg(const sweep *pass) {
    return rounded(-pass->direction * pass->pace.ratio_deg_mm * pass->pace.step_mm / 2);
}

static bool emit_hops(const sweep *pass, const train *frames, bool ends_pass, dv_error *error) {
    dv_program *program = &pass->plan->program;
    const dv_pace *pace = &pass->pace;
    bool done = true;
    for (int i = 0; done && i < frames->frames; i++) {
        const dv_window window = frame_window(pass, frames, i);
        const dv_command track = {
            .op = DV_OP_TRACK, .value = pace->ratio_deg_mm, .centre_mm = centre_x_mm(pass->plan, window)};
        const double start_mm = track.centre_mm - pass->direction * pace->step_mm / 2;
        const bool parks = ends_pass && i + 1 == frames->frames;
        done = show(pass, window, error) && reach(pass, start_mm, error) &&
               dv_program_add(program, track, error) &&
               dv_program_do(program, DV_OP_LIGHT, pace->light, error) &&
               reach(pass, start_mm + pass->direction * pace->lit_mm, error) &&
               dv_program_do(program, DV_OP_LIGHT, 0, error) &&
               dv_program_do(program, DV_OP_FLYBACK, parks ? 0 : start_angle_deg(pass), error);
    }
    return done;
}

// One move of the stage: the run-up, the trains from `first` to `last`, and the run-down.
static bool emit_pass(const sweep *pass, const train *first, const train *last, dv_error *error) {
    dv_plan *plan = pass->plan;
    const bool hops = plan->settings->process_strategy == DV_HOPPING_LIGHT;
    const double stop_mm = rounded(exit_mm(pass, last) + pass->direction * pass->pace.run_down_mm);
    bool done =
        travel(plan, entry_mm(pass, first) - pass->direction * pass->pace.run_up_mm,
               centre_y_mm(plan, first->window), error) &&
        (!hops || dv_program_do(&plan->program, DV_OP_FLYBACK, start_angle_deg(pass), error)) &&
        dv_program_move(&plan->program, DV_OP_START, DV_ACTOR_X, stop_mm, pass->pace.speed_mm_s, error);
    for (const train *frames = first; done && frames <= last; frames++) {
        done = hops ? emit_hops(pass, frames, frames == last, error) : emit_scroll(pass, frames, error);
    }
    plan->stage_mm[DV_ACTOR_X] = stop_mm;
    return done && dv_program_do(&plan->program, DV_OP_SYNC, 0, error);
}

// Whether a slow scan does better to stop, cross the gap to the next train at full speed, and run up again.
static bool stops_after(const sweep *pass, const train *frames) {
    const dv_settings *settings = pass->plan->settings;
    const dv_pace *pace = &pass->pace;
    const double gap_mm = fabs(entry_mm(pass, frames + 1) - exit_mm(pass, frames));
    const double free_mm = gap_mm - pace->run_up_mm - pace->run_down_mm;
    const dv_move dash = dv_move_make(free_mm, settings->stage_xy_speed_mm_s, settings->stage_xy_accel_mm_s2);
    return free_mm > 0 &&
           dash.duration_s + pace->speed_mm_s / settings->stage_xy_accel_mm_s2 < free_mm / pace->speed_mm_s;
}

// Lead-in and lead-out frames reach beyond the lit columns, so that those at the ends get all their frames.
static train train_over(const sweep *pass, const dv_tile *first, const dv_tile *last) {
    const dv_pace *pace = &pass->pace;
    train frames = {.window = dv_tile_window(&pass->plan->scan->tiling, first), .frames = 1};
    if (pace->folds > 0) {
        frames.window.column = first->start - (pace->folds - 1) * pace->step_columns;
        frames.window.columns = pace->folds * pace->step_columns;
        frames.frames = (last->end - first->start - 1) / pace->step_columns + pace->folds;
    }
    frames.low_mm = centre_x_mm(pass->plan, frames.window) - pace->step_mm / 2;
    frames.high_mm = frames.low_mm + frames.frames * pace->step_mm;
    return frames;
}

// Lists a strip's trains from the end that is nearer to the stage.
static bool list_trains(sweep *pass, const dv_tile *tiles, const dv_tile *end, dv_error *error) {
    dv_scan *scan = pass->plan->scan;
    scan->trains.count = 0;
    for (const dv_tile *last = tiles; tiles < end; tiles = ++last) {
        while (pass->pace.folds > 0 && last + 1 < end && last[1].across == last->across + 1) {
            last++;
        }
        if (!dv_push(&scan->trains, error, train_over(pass, tiles, last))) {
            return false;
        }
    }
    train *low = scan->trains.items;
    train *high = low + scan->trains.count - 1;
    const bool returns = scan->placed && 2 * pass->plan->stage_mm[DV_ACTOR_X] > low->low_mm + high->high_mm;
    pass->direction = returns ? -1 : 1;
    for (; returns && low < high; low++, high--) {
        const train swapped = *low;
        *low = *high;
        *high = swapped;
    }
    return true;
}

static bool emit_strip(sweep *pass, const dv_tile *tiles, const dv_tile *end, dv_error *error) {
    const dv_scan *scan = pass->plan->scan;
    bool done = list_trains(pass, tiles, end, error);
    const train *trains = scan->trains.items;
    for (size_t first = 0, last = 0; done && first < scan->trains.count; first = ++last) {
        while (pass->pace.folds > 0 && last + 1 < scan->trains.count && !stops_after(pass, &trains[last])) {
            last++;
        }
        done = pass->pace.folds > 0 ? emit_pass(pass, &trains[first], &trains[last], error)
                                    : emit_tile(pass, &trains[first], error);
    }
    return done;
}

// Takes the strips from the side that is nearer to the stage.
static bool emit_strips(sweep *pass, const dv_tile *low, const dv_tile *high, dv_error *error) {
    const dv_plan *plan = pass->plan;
    const dv_tiling *tiling = &plan->scan->tiling;
    const bool descends = plan->scan->placed && 2 * plan->stage_mm[DV_ACTOR_Y] >
                                                    centre_y_mm(plan, dv_tile_window(tiling, low)) +
                                                        centre_y_mm(plan, dv_tile_window(tiling, high - 1));
    bool done = true;
    while (done && low < high) {
        const dv_tile *first = descends ? high - 1 : low;
        const dv_tile *end = first + 1;
        while (first > low && first[-1].strip == first->strip) {
            first--;
        }
        while (end < high && end->strip == first->strip) {
            end++;
        }
        done = emit_strip(pass, first, end, error);
        high = descends ? first : high;
        low = descends ? low : end;
    }
    return done;
}

bool dv_emit_scan(dv_plan *plan, const dv_recipe *recipe, const dv_shot *shot, dv_error *error) {
    const dv_settings *settings = plan->settings;
    if (!plan->scan && !((plan->scan = dv_alloc(1, sizeof *plan->scan, error)) &&
                         dv_tiling_make(&plan->scan->tiling, plan->stack, settings, plan->job->cured,
                                        plan->workers, error))) {
        return false;
    }
    dv_scan *scan = plan->scan;
    const size_t *range = scan->tiling.first_tiles + shot->image;
    if (range[0] == range[1] || !(shot->exposure_s > 0)) {
        return true;
    }
    sweep pass = {.plan = plan, .shot = shot};
    if (settings->process_strategy != DV_STEP_REPEAT) {
        pass.pace = dv_pace_of(settings, plan->stack->grid.pixel_x_mm, shot);
        const bool reports = !scan->reported && !recipe->is_bottom;
        scan->reported |= reports;
        if (reports && !dv_pace_report(&pass.pace, settings, plan->info.layers, &plan->remarks, error)) {
            return false;
        }
    }
    return emit_strips(&pass, scan->tiling.tiles.items + range[0], scan->tiling.tiles.items + range[1],
                       error);
}

void dv_scan_free(dv_scan *scan) {
    if (scan) {
        dv_tiling_free(&scan->tiling);
        free(scan->trains.items);
        free(scan);
    }
}
