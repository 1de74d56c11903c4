// The method of Xu, Mao et al.: a fixed camera sees how far the stage, the mirror and the mask each move the
// image. The ratios of those shifts need no scale of the camera's own.
#include "base/file.h"
#include "models/tilt.h"
#include "study/calibrate/fit.h"
#include "study/calibrate/readings.h"

#include <complex.h>
#include <math.h>

enum { STAGE, GALVO, MASK, MOVER_COUNT };
static const char *const MOVERS[] = {"stage_mm", "galvo_deg", "mask_px"};
static const dv_range ANY = {-1e6, 1e6};

// Shifts that stray further from one line mean that the axes are not aligned, or are other axes.
static const double ALIGNED_DEG = 1;
static const double USABLE_DEG = 4;

typedef struct trial {
    double moved[MOVER_COUNT];
    double complex shift_px;
} trial;

typedef struct bench {
    dv_readings readings;
    DV_ARRAY(trial) trials;
    dv_fit fit;
    int parameter_of[MOVER_COUNT]; // 0 for the stage, and for what never moved
    bool by_ratios;
} bench;

static bool match_pair(const dv_readings *readings, int row, const int columns[2], double complex *shift_px,
                       dv_calibration *calibration, dv_error *error) {
    char *before = dv_path_beside(readings->source->path, dv_readings_text(readings, row, columns[0]), error);
    char *after = dv_path_beside(readings->source->path, dv_readings_text(readings, row, columns[1]), error);
    dv_calibration match = {0};
    const bool done =
        before && after && dv_calibrate_shift(&match, before, after, error) &&
        (!dv_calibration_find(&match, "matches") ||
         dv_fail(error, "the pattern repeats, so the shift is ambiguous; project one that does not"));
    if (done) {
        *shift_px =
            dv_calibration_find(&match, "dx_px")->value + I * dv_calibration_find(&match, "dy_px")->value;
        dv_calibration_note(calibration,
                            "Line %d: the image moved %.2f px right and %.2f down, at a scale of %.5f.",
                            dv_readings_line(readings, row), creal(*shift_px), cimag(*shift_px),
                            dv_calibration_find(&match, "scale")->value);
    }
    dv_calibration_free(&match);
    free(before);
    free(after);
    return done || dv_fail_in(error, "line %d", dv_readings_line(readings, row));
}

static bool collect(bench *work, dv_calibration *calibration, dv_error *error) {
    dv_readings *readings = &work->readings;
    const int images[] = {dv_readings_column(readings, "before"), dv_readings_column(readings, "after")};
    const int down = dv_readings_column(readings, "dy_px");
    int right = dv_readings_column(readings, "dx_px|shift_px");
    int columns[MOVER_COUNT] = {-1, dv_readings_column(readings, MOVERS[GALVO]),
                                dv_readings_column(readings, MOVERS[MASK])};
    bool done = dv_readings_require(readings, MOVERS[STAGE], &columns[STAGE], error) &&
                ((images[0] >= 0 && images[1] >= 0) ||
                 dv_readings_require(readings, "dx_px|shift_px", &right, error));
    for (int row = 0; done && row < readings->count; row++) {
        trial next = {0};
        double dx_px = 0;
        double dy_px = 0;
        for (int i = 0; done && i < MOVER_COUNT; i++) {
            done = dv_readings_optional(readings, row, columns[i], ANY, &next.moved[i], error);
        }
        if (right < 0 || *dv_readings_text(readings, row, images[0])) {
            done = done && match_pair(readings, row, images, &next.shift_px, calibration, error);
        } else {
            done = done && dv_readings_number(readings, row, right, ANY, &dx_px, error) &&
                   dv_readings_optional(readings, row, down, ANY, &dy_px, error);
            next.shift_px = dx_px + I * dy_px;
        }
        done = done && dv_push(&work->trials, error, next) &&
               dv_push(&work->fit.points, error, (dv_residual){.line = dv_readings_line(readings, row)});
    }
    return done;
}

// The camera may be turned any way, so shifts are measured along their own main line.
static bool project(bench *work, dv_calibration *calibration, dv_error *error) {
    double complex squares = 0;
    double longest_px = 0;
    double astray_px = 0;
    for (size_t i = 0; i < work->trials.count; i++) {
        squares += work->trials.items[i].shift_px * work->trials.items[i].shift_px;
    }
    for (size_t i = 0; i < work->trials.count; i++) {
        const double complex turned = work->trials.items[i].shift_px * cexp(-I * carg(squares) / 2);
        work->fit.points.items[i].measured = creal(turned);
        longest_px = fmax(longest_px, cabs(turned));
        astray_px = fmax(astray_px, fabs(cimag(turned)));
    }
    if (astray_px > longest_px * sin(ALIGNED_DEG * M_PI / 180)) {
        dv_calibration_note(calibration,
                            "A shift strays %.3g px from the line of the others: stage, mirror and "
                            "mask do not move along one axis. Only the part along it is used.",
                            astray_px);
    }
    return astray_px <= longest_px * sin(USABLE_DEG * M_PI / 180) ||
           dv_fail(error,
                   "a shift strays %.3g px from the line of the others; move the stage, the mirror and the "
                   "mask all along the scan",
                   astray_px);
}

// The first parameter is the stage's shift for each mm. The others are shifts for each unit too, or with
// `by_ratios` the mm of stage that a unit is worth.
static bool predict_shift(void *context, const double *parameters, size_t point, double *shift_px,
                          dv_error *error) {
    (void)error;
    const bench *work = context;
    const double *moved = work->trials.items[point].moved;
    *shift_px = parameters[0] * moved[STAGE];
    for (int i = GALVO; i < MOVER_COUNT; i++) {
        const double each = work->parameter_of[i] ? parameters[work->parameter_of[i]] : 0;
        *shift_px += moved[i] * each * (work->by_ratios ? parameters[0] : 1);
    }
    return true;
}

static bool solve(bench *work, dv_error *error) {
    dv_fit *fit = &work->fit;
    for (int i = 0; i < MOVER_COUNT; i++) {
        bool moves = false;
        for (size_t row = 0; row < work->trials.count; row++) {
            moves |= work->trials.items[row].moved[i] != 0;
        }
        if (i == STAGE && !moves) {
            return dv_fail(error, "no row moves the stage, which gives the scale");
        }
        work->parameter_of[i] = moves ? fit->count++ : 0;
    }
    if (fit->count == 1) {
        return dv_fail(error, "only the stage moves; add a row for galvo_deg or mask_px");
    }
    if (!dv_fit_solve(fit, error)) {
        return false;
    }
    if (!dv_fit_is_determined(fit)) {
        return dv_fail(error, "the moves always go together, and cannot be told apart; make each on its own");
    }
    for (int i = 0; i < MOVER_COUNT; i++) {
        const double each_px = fabs(fit->parameters[work->parameter_of[i]]);
        if (each_px < 1e-6 || fit->errors[work->parameter_of[i]] > each_px / 2) {
            return dv_fail(error, "the image does not move clearly with %s", MOVERS[i]);
        }
    }
    for (int i = 1; i < fit->count; i++) {
        fit->parameters[i] /= fit->parameters[0];
    }
    work->by_ratios = true;
    return dv_fit_solve(fit, error);
}

static bool report(const bench *work, dv_calibration *calibration, dv_error *error) {
    const dv_fit *fit = &work->fit;
    const int galvo = work->parameter_of[GALVO];
    const int mask = work->parameter_of[MASK];
    bool done = true;
    if (galvo) {
        const double ratio_deg_mm = 1 / fit->parameters[galvo];
        const double share = fabs(fit->errors[galvo] * ratio_deg_mm);
        const double distance_mm = fabs(dv_tilt_exact_ratio_deg_mm(1) / ratio_deg_mm);
        done = dv_calibration_add(calibration, "galvo.ratio_deg_mm", ratio_deg_mm, share * fabs(ratio_deg_mm),
                                  error) &&
               dv_calibration_add(calibration, "galvo.distance_mm", distance_mm, share * distance_mm, error);
        dv_calibration_note(calibration,
                            "Command this ratio. distance_mm is the one at which it holds the image still.");
    }
    if (mask) {
        done =
            done && dv_calibration_add(calibration, "projector.true_pixel_um",
                                       1000 * fabs(fit->parameters[mask]), 1000 * fit->errors[mask], error);
        dv_calibration_note(calibration,
                            "Once the printer plans with the true pixel size, set pixel_um to it too.");
    }
    return done &&
           dv_calibration_add(calibration, "camera_px_per_mm", fabs(fit->parameters[0]), fit->errors[0],
                              error) &&
           dv_fit_report(fit, "shift_px", calibration, error);
}

bool dv_calibrate_galvo(dv_calibration *calibration, const dv_measurements *measurements, dv_error *error) {
    bench work = {.fit = {.model = predict_shift, .context = &work, .steps = {1e-3, 1e-3, 1e-3}}};
    dv_calibration pairs = {0}; // their notes come last, as there may be too many
    bool done = dv_readings_open(&work.readings, measurements,
                                 "stage_mm|galvo_deg|mask_px|dx_px|shift_px|dy_px|before|after", error) &&
                collect(&work, &pairs, error) && project(&work, calibration, error) && solve(&work, error) &&
                report(&work, calibration, error);
    for (int i = 0; i < pairs.note_count; i++) {
        dv_calibration_note(calibration, "%s", pairs.notes[i]);
    }
    free(work.trials.items);
    free(work.fit.points.items);
    return dv_readings_close(&work.readings, done, error);
}
