// From frames to stamps. Frames that step evenly across an image and stand alike light it as one.
#include "base/limits.h"
#include "part/lighting.h"

#include <math.h>

// Frames this near each other in place and length stand alike.
static const double ALIKE_PIXELS = 0.01;
static const double ALIKE_SHARE_OF_TIME = 1e-4;

// The ends of a train, which a sound plan leaves dark, are followed in this many steps at most.
enum { RAMP_STEPS = 32, MAP_SAMPLES = 16 };

typedef struct train {
    const dv_exposure *first;
    int frames, step_columns;
} train;

// Rounding keeps the stamps of two runs equal where only their clocks differ.
static double quantized(double value, double steps) {
    return round(value * steps) / steps + 0.0;
}

static dv_placement place(double centre, double offset_um, double drift_um, double sigma_um,
                          double pixel_mm) {
    const double pixel_um = 1000 * pixel_mm;
    const double shift =
        fmin(fmax(offset_um / pixel_um, -4.0 * DV_MAX_SIDE_PIXELS), 4.0 * DV_MAX_SIDE_PIXELS);
    const double smear = fmin(fabs(drift_um) / pixel_um, DV_MAX_SIDE_PIXELS);
    return (dv_placement){
        centre, quantized(shift, 256), 1, {quantized(sigma_um / pixel_um, 1 << 20), quantized(smear, 256)}};
}

static dv_stamp stamp_of_frame(const dv_lighting *lighting, const dv_exposure *frame, int level) {
    const dv_settings *settings = lighting->settings;
    const dv_grid *grid = &lighting->stack->grid;
    const dv_window window = frame->window;
    // A disc has the variance of a Gaussian whose sigma is a quarter of its diameter.
    const double defocus_circle_um =
        frame->focus_error_um * settings->galvo_lens_diameter_mm / settings->galvo_distance_mm;
    const double sigma_um = hypot(settings->projector_blur_sigma_um, defocus_circle_um / 4);
    dv_stamp stamp = {.dose_mj_cm2 = quantized(frame->duration_s, 1e9) * frame->light *
                                     settings->projector_irradiance_mw_cm2,
                      .x = place(window.column + window.columns / 2.0, frame->offset_x_um, frame->drift_x_um,
                                 sigma_um, grid->pixel_x_mm),
                      .y = place(window.row + window.rows / 2.0, -frame->offset_y_um, frame->drift_y_um,
                                 sigma_um, grid->pixel_y_mm),
                      .window = window,
                      .image = frame->image,
                      .level = level,
                      .origin_column = window.column,
                      .origin_row = window.row - (settings->projector_rows - window.rows) / 2,
                      .map_column = (settings->projector_columns - window.columns) / 2,
                      .period = window.columns,
                      .folds = 1};
    if (!isnan(settings->projector_true_pixel_um)) {
        stamp.x.scale = stamp.y.scale = settings->projector_true_pixel_um / settings->projector_pixel_um;
    }
    return stamp;
}

static bool add(dv_lighting *lighting, dv_stamp stamp, dv_error *error) {
    const dv_window lit = lighting->stack->shapes[stamp.image].bounds;
    stamp.window = dv_window_overlap(stamp.window, lit);
    return stamp.window.columns == 0 || !(stamp.dose_mj_cm2 > 0) ||
           ((lighting->stamps.count < DV_MAX_SHOTS ||
             dv_fail(error, "the print is past the limit of %d unlike exposures", DV_MAX_SHOTS)) &&
            dv_push(&lighting->stamps, error, stamp));
}

// Cells are as wide as a step, and count from the train's left end.
static bool add_cells(dv_lighting *lighting, dv_stamp stamp, const train *frames, int first, int count,
                      dv_error *error) {
    const int period = abs(frames->step_columns);
    const int cells_a_frame = stamp.period / period;
    const int left = stamp.window.column + dv_min_int(frames->step_columns, 0) * (frames->frames - 1);
    const int middle = first + count / 2;
    const int first_fold = dv_max_int(middle - (frames->frames - 1), 0);
    stamp.folds = dv_min_int(middle, cells_a_frame - 1) - first_fold + 1;
    // With a wrong pixel size, a longer image passes for longer, and each frame puts a point somewhere else.
    stamp.dose_mj_cm2 *= stamp.folds * stamp.x.scale;
    const double size_error = stamp.x.scale - 1;
    stamp.x.shift += size_error * (first_fold + (stamp.folds - cells_a_frame) / 2.0) * period;
    stamp.x.blur.smear = hypot(stamp.x.blur.smear, size_error * stamp.folds * period);
    stamp.x.scale = 1;
    stamp.origin_column = stamp.window.column = left + first * period;
    stamp.window.columns = count * period;
    stamp.map_column += first_fold * period;
    stamp.period = period;
    return add(lighting, stamp, error);
}

static bool add_train(dv_lighting *lighting, int level, const train *frames, dv_error *error) {
    dv_stamp stamp = stamp_of_frame(lighting, frames->first, level);
    const int period = abs(frames->step_columns);
    bool done = true;
    if (frames->frames == 1 || period == 0 || period >= stamp.period || stamp.period % period != 0) {
        for (int i = 0; done && i < frames->frames; i++) {
            done = add(lighting, stamp, error);
            stamp.origin_column = stamp.window.column += frames->step_columns;
            stamp.x.centre += frames->step_columns;
        }
        return done;
    }
    const int cells_a_frame = stamp.period / period;
    const int cells = frames->frames + cells_a_frame - 1;
    const int ramp_step = (cells_a_frame + RAMP_STEPS - 1) / RAMP_STEPS;
    for (int first = 0, count = 0; done && first < cells; first += count) {
        const bool on_plateau = first == cells_a_frame - 1 && first < frames->frames;
        const int end = first < cells_a_frame - 1 ? cells_a_frame - 1 : cells;
        count = on_plateau ? frames->frames - first : dv_min_int(ramp_step, end - first);
        done = add_cells(lighting, stamp, frames, first, count, error);
    }
    return done;
}

static bool stand_alike(const dv_exposure *a, const dv_exposure *b, const dv_grid *grid) {
    const double slack_um = ALIKE_PIXELS * 1000 * grid->pixel_x_mm;
    return a->image == b->image && a->light == b->light && a->window.row == b->window.row &&
           a->window.rows == b->window.rows && a->window.columns == b->window.columns &&
           fabs(a->duration_s - b->duration_s) <= ALIKE_SHARE_OF_TIME * a->duration_s &&
           fabs(a->offset_x_um - b->offset_x_um) <= slack_um &&
           fabs(a->offset_y_um - b->offset_y_um) <= slack_um &&
           fabs(a->drift_x_um - b->drift_x_um) <= slack_um &&
           fabs(a->drift_y_um - b->drift_y_um) <= slack_um &&
           fabs(a->focus_error_um - b->focus_error_um) <= 10 * slack_um;
}

static bool extend(train *frames, const dv_exposure *next, const dv_grid *grid) {
    const int advance = next->window.column - frames->first->window.column;
    const int step = frames->frames == 1 ? advance : frames->step_columns;
    if (step == 0 || advance != (int64_t)step * frames->frames ||
        (next->frames > 1 && next->step_columns != step) || !stand_alike(frames->first, next, grid)) {
        return false;
    }
    frames->step_columns = step;
    frames->frames += next->frames;
    return true;
}

bool dv_stamps_add(dv_lighting *lighting, int level, const dv_exposure *exposures, size_t count,
                   dv_error *error) {
    for (size_t i = 0; i < count;) {
        train frames = {&exposures[i], exposures[i].frames, exposures[i].step_columns};
        for (i++; i < count && extend(&frames, &exposures[i], &lighting->stack->grid);) {
            i++;
        }
        if (!add_train(lighting, level, &frames, error)) {
            return false;
        }
    }
    return true;
}

float dv_stamp_gain(const dv_lighting *lighting, const dv_stamp *stamp, double column, double row) {
    const dv_settings *settings = lighting->settings;
    const double inside =
        fmin(fmax(column, stamp->window.column), stamp->window.column + stamp->window.columns - 1e-6);
    const double first = stamp->map_column + fmod(inside - stamp->origin_column, stamp->period);
    const double down = (row - stamp->origin_row) / settings->projector_rows;
    const int samples = dv_min_int(stamp->folds, MAP_SAMPLES);
    float sum = 0;
    for (int i = 0; i < samples; i++) {
        const int fold = (2 * i + 1) * stamp->folds / (2 * samples);
        sum += dv_light_map_at(&lighting->optics->map,
                               (first + (double)fold * stamp->period) / settings->projector_columns, down);
    }
    return sum / (float)samples;
}
