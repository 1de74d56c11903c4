// The projector's response to gray, from a light meter's readings.
#include "models/gray.h"

#include "study/calibrate/fit.h"
#include "study/calibrate/readings.h"

#include <math.h>

#define GRAY "gray|grey|gray_level"
#define IRRADIANCE "irradiance_mw_cm2"
#define READING "reading"
#define POWER "led_power_w|power_w"

// Of the brightest reading: a law that misses by more does not describe the projector.
static const double GOOD_FIT_SHARE = 0.02;

typedef struct sample {
    int gray;
    double power_w;
} sample;

typedef struct response {
    dv_readings readings;
    DV_ARRAY(sample) samples;
    dv_fit fit;
    double sums[256];
    int counts[256];
    int grays; // how many different ones
    double least_w, most_w, brightest;
    bool is_absolute; // the readings are in mW/cm2
} response;

static bool collect(response *work, dv_error *error) {
    dv_readings *readings = &work->readings;
    const int power = dv_readings_column(readings, POWER);
    int reading = dv_readings_column(readings, IRRADIANCE);
    int gray = -1;
    work->is_absolute = reading >= 0;
    if (!dv_readings_require(readings, GRAY, &gray, error) ||
        (reading < 0 && !dv_readings_require(readings, READING, &reading, error))) {
        return false;
    }
    for (int row = 0; row < readings->count; row++) {
        sample next = {.power_w = 1};
        dv_residual point = {.line = dv_readings_line(readings, row)};
        if (!dv_readings_whole(readings, row, gray, (dv_range){0, 255}, &next.gray, error) ||
            !dv_readings_number(readings, row, reading, (dv_range){0, 1e12}, &point.measured, error) ||
            (power >= 0 &&
             !dv_readings_number(readings, row, power, (dv_range){0.001, 1000}, &next.power_w, error)) ||
            !dv_push(&work->samples, error, next) || !dv_push(&work->fit.points, error, point)) {
            return false;
        }
        work->sums[next.gray] += point.measured;
        work->grays += work->counts[next.gray]++ == 0;
        work->least_w = fmin(work->least_w, next.power_w);
        work->most_w = fmax(work->most_w, next.power_w);
        work->brightest = fmax(work->brightest, point.measured);
    }
    return work->brightest > 0 || dv_fail(error, "every reading is 0");
}

// The parameters are ln(gamma), and full light and room light as shares of the brightest reading.
static bool predict_power_law(void *context, const double *parameters, size_t point, double *reading,
                              dv_error *error) {
    (void)error;
    const response *work = context;
    const double share = dv_gray_power_law(work->samples.items[point].gray, exp(parameters[0]));
    *reading = work->brightest * (parameters[1] * share + (work->fit.count > 2 ? parameters[2] : 0));
    return true;
}

static bool predict_led_law(void *context, const double *parameters, size_t point, double *reading_mw_cm2,
                            dv_error *error) {
    (void)error;
    const sample *at = &((const response *)context)->samples.items[point];
    const dv_led_law law = {parameters[0], parameters[1], parameters[2]};
    *reading_mw_cm2 = dv_gray_led_law_mw_cm2(law, at->power_w, at->gray) + parameters[3];
    return true;
}

static bool report(const response *work, const char *advice, dv_calibration *calibration, dv_error *error) {
    if (!dv_fit_report(&work->fit, work->is_absolute ? IRRADIANCE : READING, calibration, error)) {
        return false;
    }
    const double share = calibration->residuals_count ? calibration->residuals[0].rms / work->brightest : 0;
    if (share > GOOD_FIT_SHARE) {
        dv_calibration_note(calibration, "The law misses the readings by %.1f %% of full light. %s",
                            100 * share, advice);
    }
    return true;
}

static bool fit_power_law(response *work, dv_calibration *calibration, dv_error *error) {
    dv_fit *fit = &work->fit;
    if (work->grays - (work->counts[0] > 0) < 2) {
        return dv_fail(error, "gamma needs readings at two grays above 0, or more");
    }
    fit->model = predict_power_law;
    fit->count = work->counts[0] > 0 || work->grays > 3 ? 3 : 2;
    fit->parameters[1] = 1;
    if (!dv_fit_solve(fit, error)) {
        return false;
    }
    if (!dv_fit_is_determined(fit) || !(fit->parameters[1] > 1e-3) || fit->errors[0] > 0.5 ||
        fit->errors[1] > fit->parameters[1] / 2) {
        return dv_fail(error, "the readings do not rise clearly with the gray; measure from 0 to 255");
    }
    const double gamma = exp(fit->parameters[0]);
    const double unit = work->brightest;
    if (fit->count == 2) {
        dv_calibration_note(calibration, "With no reading at gray 0, the room is taken to be dark.");
    }
    return dv_calibration_add(calibration, "projector.gamma", gamma, gamma * fit->errors[0], error) &&
           dv_calibration_add(calibration, work->is_absolute ? "projector." IRRADIANCE : "full_reading",
                              unit * fit->parameters[1], unit * fit->errors[1], error) &&
           (fit->count == 2 || dv_calibration_add(calibration, "dark_reading", unit * fit->parameters[2],
                                                  unit * fit->errors[2], error)) &&
           report(work, "With -o TABLE.csv, the readings themselves are used.", calibration, error);
}

static bool fit_led_law(response *work, const dv_settings *settings, dv_calibration *calibration,
                        dv_error *error) {
    static const char *const KEYS[] = {"projector.led_slope_per_w_mw_cm2",
                                       "projector.led_slope_offset_mw_cm2",
                                       "projector.led_floor_per_w_mw_cm2", "dark_reading"};
    dv_fit *fit = &work->fit;
    if (!work->is_absolute) {
        return dv_fail(error, "the LED law sets the irradiance, so it needs the column " IRRADIANCE);
    }
    fit->model = predict_led_law;
    fit->count = (int)DV_COUNT(KEYS);
    if (!dv_fit_solve(fit, error)) {
        return false;
    }
    if (!dv_fit_is_determined(fit)) {
        return dv_fail(error, "the LED law needs two grays or more at each of two powers or more");
    }
    if (!(fit->parameters[0] > 0) || fit->errors[0] > fit->parameters[0] / 2) {
        return dv_fail(error, "the readings do not rise clearly with the gray and the power");
    }
    const double power_w = dv_settings_get(settings, "projector.led_power_w").number;
    if (isnan(power_w)) {
        dv_calibration_note(calibration,
                            "led_power_w is the highest measured; set the one that you print with.");
    }
    bool done = dv_calibration_add(calibration, "projector.led_power_w",
                                   isnan(power_w) ? work->most_w : power_w, NAN, error);
    for (int i = 0; done && i < fit->count; i++) {
        done = dv_calibration_add(calibration, KEYS[i], fit->parameters[i], fit->errors[i], error);
    }
    return done && report(work, "It is linear in gray; for a curved response, fit one power with --where.",
                          calibration, error);
}

static bool write_table(const response *work, const char *path, dv_calibration *calibration,
                        dv_error *error) {
    const double dark = work->counts[0] ? work->sums[0] / work->counts[0] : 0;
    const double full = work->counts[255] ? work->sums[255] / work->counts[255] - dark : 0;
    dv_output output;
    if (work->most_w > work->least_w) {
        return dv_fail(error, "a gray table is for one LED power; pick one with --where");
    }
    if (!(full > 0)) {
        return dv_fail(error, "a gray table needs a reading at gray 255, above that at 0");
    }
    if (!dv_calibration_add_text(calibration, "projector.gray_table", path, error) ||
        !dv_calibration_add(calibration, work->is_absolute ? "projector." IRRADIANCE : "full_reading", full,
                            NAN, error) ||
        !dv_output_open(&output, path, error)) {
        return false;
    }
    fputs("gray,reading\n", output.stream);
    for (int gray = 0; gray < 256; gray++) {
        if (work->counts[gray]) {
            fprintf(output.stream, "%d,%s\n", gray,
                    dv_format_fitted(work->sums[gray] / work->counts[gray]).text);
        }
    }
    return dv_output_commit(&output, error);
}

bool dv_calibrate_gray(dv_calibration *calibration, const dv_measurements *measurements,
                       const dv_settings *settings, const char *table_path, dv_error *error) {
    response work = {.fit = {.context = &work, .steps = {1e-5, 1e-5, 1e-5, 1e-5}}, .least_w = INFINITY};
    const bool done =
        dv_readings_open(&work.readings, measurements, GRAY "|" IRRADIANCE "|" READING "|" POWER, error) &&
        collect(&work, error) &&
        (table_path                   ? write_table(&work, table_path, calibration, error)
         : work.most_w > work.least_w ? fit_led_law(&work, settings, calibration, error)
                                      : fit_power_law(&work, calibration, error));
    free(work.samples.items);
    free(work.fit.points.items);
    return dv_readings_close(&work.readings, done, error);
}
