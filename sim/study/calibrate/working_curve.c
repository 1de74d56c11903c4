// Dp and Ec from the depths that doses cure, and the blur from the widths of lines.
#include "dryvat/calc.h"
#include "models/blur.h"
#include "study/calibrate/fit.h"
#include "study/calibrate/readings.h"

#include <gsl/gsl_fit.h>
#include <math.h>

#define DOSE "dose_mj_cm2|exposure_mj_cm2"
#define TIME "time_s|exposure_s|exposure_time_s"
#define GRAY "gray|grey|gray_level"
#define IRRADIANCE "irradiance_mw_cm2"
#define POWER "led_power_w"
#define DEPTH "cure_depth_um|depth_um"
#define DEPTH_MM "cure_depth_mm|depth_mm"
#define WIDTH "width_um"
#define DESIGNED "designed_um|designed_width_um"

static const dv_range POSITIVE = {1e-9, 1e9};
static const dv_range LENGTHS_UM = {0, 1e6};
static const double LEAST_DOSE_SPREAD = 0.02; // closer doses are one, to a light meter
enum { BISECTIONS = 60 };

typedef struct sample {
    double dose_mj_cm2, log_dose, designed_um;
} sample;

typedef struct curve {
    dv_readings readings;
    const dv_settings *settings;
    int dose, time, gray, irradiance, power, depth, width, designed; // columns
    dv_cure_point at_gray[256];                                      // filled when first needed
    DV_ARRAY(sample) samples;                                        // of the points of the fit in hand
    double designed_um, ec_mj_cm2, depth_unit_um;
    double most_uncured_mj_cm2; // of the rows with a depth of 0
    bool dose_assumed, response_assumed;
} curve;

static bool find_light(curve *work, int gray, dv_error *error) {
    return work->at_gray[gray].dp_um > 0 || dv_calc_cure(work->settings, gray, &work->at_gray[gray], error);
}

static bool check_power(const curve *work, int row, dv_error *error) {
    const double setup_w = dv_settings_get(work->settings, "projector.led_power_w").number;
    double power_w = setup_w;
    return work->power < 0 || work->irradiance >= 0 ||
           (dv_readings_number(&work->readings, row, work->power, POSITIVE, &power_w, error) &&
            (power_w == setup_w || dv_fail(error,
                                           "line %d is at an LED power of %g W, and the setup is not. Set "
                                           "projector.led_power_w, and fit one power at a time with --where",
                                           dv_readings_line(&work->readings, row), power_w)));
}

static bool read_dose(curve *work, int row, double *dose_mj_cm2, dv_error *error) {
    const dv_readings *readings = &work->readings;
    if (work->dose >= 0) {
        return dv_readings_number(readings, row, work->dose, POSITIVE, dose_mj_cm2, error);
    }
    int gray = 255;
    if ((work->gray >= 0 &&
         !dv_readings_whole(readings, row, work->gray, (dv_range){1, 255}, &gray, error)) ||
        !check_power(work, row, error) || !find_light(work, gray, error) || !find_light(work, 255, error)) {
        return false;
    }
    const dv_cure_point *full = &work->at_gray[255];
    double time_s = full->exposure_s;
    double full_mw_cm2 = full->irradiance_mw_cm2;
    if ((work->time >= 0 && !dv_readings_number(readings, row, work->time, POSITIVE, &time_s, error)) ||
        (work->irradiance >= 0 &&
         !dv_readings_number(readings, row, work->irradiance, POSITIVE, &full_mw_cm2, error))) {
        return false;
    }
    *dose_mj_cm2 = time_s * full_mw_cm2 * work->at_gray[gray].irradiance_mw_cm2 / full->irradiance_mw_cm2;
    return *dose_mj_cm2 > 0 ||
           dv_fail(error, "line %d: the setup gives it no light", dv_readings_line(readings, row));
}

// The rows in which something cured, and was measured.
static bool collect(curve *work, int column, dv_fit *fit, dv_calibration *calibration, dv_error *error) {
    const dv_readings *readings = &work->readings;
    work->samples.count = 0;
    for (int row = 0; row < readings->count; row++) {
        sample next = {.designed_um = work->designed_um};
        dv_residual point = {.line = dv_readings_line(readings, row)};
        if (!dv_readings_optional(readings, row, column, LENGTHS_UM, &point.measured, error)) {
            return false;
        }
        point.measured *= column == work->depth ? work->depth_unit_um : 1;
        if (point.measured == 0) {
            dv_error unlit;
            if (column == work->depth && *dv_readings_text(readings, row, column) &&
                read_dose(work, row, &next.dose_mj_cm2, &unlit)) {
                work->most_uncured_mj_cm2 = fmax(work->most_uncured_mj_cm2, next.dose_mj_cm2);
            }
            continue;
        }
        if (!read_dose(work, row, &next.dose_mj_cm2, error) ||
            (column == work->width && isnan(next.designed_um) &&
             !dv_readings_number(readings, row, work->designed, POSITIVE, &next.designed_um, error))) {
            return false;
        }
        next.log_dose = log(next.dose_mj_cm2);
        if (!dv_push(&work->samples, error, next) || !dv_push(&fit->points, error, point)) {
            return false;
        }
    }
    if (fit->points.count < (size_t)readings->count) {
        dv_calibration_note(calibration, "Rows left out, as their %s is 0 or empty: %zu.",
                            column == work->width ? "width" : "depth",
                            (size_t)readings->count - fit->points.count);
    }
    return true;
}

// The parameters are Dp and the logarithm of Ec.
static bool predict_depth(void *context, const double *parameters, size_t point, double *depth_um,
                          dv_error *error) {
    (void)error;
    *depth_um = parameters[0] * (((const curve *)context)->samples.items[point].log_dose - parameters[1]);
    return true;
}

static bool solve_depths(curve *work, dv_fit *fit, dv_error *error) {
    const sample *samples = work->samples.items;
    double spread = 0;
    for (size_t i = 0; i < fit->points.count; i++) {
        spread = fmax(spread, fabs(samples[i].log_dose - samples[0].log_dose));
    }
    if (spread < LEAST_DOSE_SPREAD) {
        return dv_fail(error, "Dp and Ec need depths at two doses or more, and there %s",
                       fit->points.count ? "is only one, to within 2 %" : "is no depth above 0");
    }
    double intercept_um = 0;
    double slope_um = 0;
    double unused[4];
    gsl_fit_linear(&samples->log_dose, sizeof *samples / sizeof(double), &fit->points.items->measured,
                   sizeof(dv_residual) / sizeof(double), fit->points.count, &intercept_um, &slope_um,
                   &unused[0], &unused[1], &unused[2], &unused[3]);
    const dv_advice advice = dv_readings_series_advice(&work->readings);
    if (!(slope_um > 1e-6)) {
        return dv_fail(error, "the depth does not grow with the dose, so there is no working curve. %s",
                       advice.text);
    }
    fit->parameters[0] = slope_um;
    fit->parameters[1] = -intercept_um / slope_um;
    return dv_fit_solve(fit, error) &&
           (!(fit->errors[0] > slope_um / 2) ||
            dv_fail(error, "the depths scatter too much for this range of doses: Dp is %.3g +- %.3g um. %s",
                    slope_um, fit->errors[0], *advice.text ? advice.text : "Spread the doses more widely."));
}

static bool fit_depths(curve *work, dv_fit *fit, dv_calibration *calibration, dv_error *error) {
    if (!collect(work, work->depth, fit, calibration, error) || !solve_depths(work, fit, error)) {
        return false;
    }
    work->ec_mj_cm2 = exp(fit->parameters[1]);
    if (work->most_uncured_mj_cm2 > work->ec_mj_cm2) {
        dv_calibration_note(
            calibration, "Nothing cured at %g mJ/cm2, where this fit gives %.3g um. Check that row.",
            work->most_uncured_mj_cm2, fit->parameters[0] * log(work->most_uncured_mj_cm2 / work->ec_mj_cm2));
    }
    if (!dv_calibration_add(calibration, "resin.dp_um", fit->parameters[0], fit->errors[0], error)) {
        return false;
    }
    dv_calibration_assume(calibration, work->response_assumed);
    if (!dv_calibration_add(calibration, "resin.ec_mj_cm2", work->ec_mj_cm2, work->ec_mj_cm2 * fit->errors[1],
                            error)) {
        return false;
    }
    dv_calibration_assume(calibration, work->dose_assumed || work->response_assumed);
    const bool by_gray_alone = work->dose < 0 && work->time < 0 && work->irradiance < 0;
    const double ratio = by_gray_alone ? work->ec_mj_cm2 / work->at_gray[255].dose_mj_cm2 : NAN;
    return (!by_gray_alone ||
            dv_calibration_add(calibration, "ec_over_full_dose", ratio, ratio * fit->errors[1], error)) &&
           dv_fit_report(fit, "cure_depth_um", calibration, error);
}

// Where the dose at the surface falls to Ec, on both sides of a line. The parameter is ln(sigma).
static bool predict_width(void *context, const double *parameters, size_t point, double *width_um,
                          dv_error *error) {
    (void)error;
    const curve *work = context;
    const sample *line = &work->samples.items[point];
    const dv_blur blur = {.sigma = exp(parameters[0])};
    const double half_um = line->designed_um / 2;
    double cured_um = 0;
    double liquid_um = half_um + dv_blur_reach(blur);
    for (int i = 0; i < BISECTIONS; i++) {
        const double x_um = (cured_um + liquid_um) / 2;
        const double share = dv_blur_edge(blur, half_um - x_um) - dv_blur_edge(blur, -half_um - x_um);
        *(share * line->dose_mj_cm2 >= work->ec_mj_cm2 ? &cured_um : &liquid_um) = x_um;
    }
    *width_um = 2 * cured_um;
    return true;
}

static bool fit_widths(curve *work, dv_fit *fit, dv_calibration *calibration, dv_error *error) {
    const dv_setting ec = dv_settings_get(work->settings, "resin.ec_mj_cm2");
    work->ec_mj_cm2 = work->depth >= 0 ? work->ec_mj_cm2 : ec.number;
    if (work->depth < 0 && (isnan(ec.number) || ec.assumed)) {
        return dv_fail(error, "widths alone need a measured Ec: name a resin, or set resin.ec_mj_cm2");
    }
    if (!collect(work, work->width, fit, calibration, error)) {
        return false;
    }
    if (fit->points.count == 0) {
        return work->depth >= 0 || dv_fail(error, "there is no width above 0");
    }
    fit->parameters[0] = log(work->samples.items[0].designed_um / 10);
    if (!dv_fit_solve(fit, error)) {
        return false;
    }
    const double sigma_um = exp(fit->parameters[0]);
    if (!dv_fit_is_determined(fit) || fit->errors[0] > 1 || sigma_um < 1e-3) {
        return dv_fail(error,
                       "no blur explains these widths: a line cures wider than designed above twice "
                       "Ec, and narrower below. Check the designed width, and use doses far from that");
    }
    if (!dv_calibration_add(calibration, "projector.blur_sigma_um", sigma_um, sigma_um * fit->errors[0],
                            error)) {
        return false;
    }
    dv_calibration_assume(calibration, work->depth < 0 && (work->dose_assumed || work->response_assumed));
    dv_calibration_note(calibration, "The blur includes what this resin scatters, so it holds for this resin "
                                     "only. Its standard error takes Ec as exact.");
    return dv_fit_report(fit, "width_um", calibration, error);
}

static bool find_columns(curve *work, dv_calibration *calibration, dv_error *error) {
    dv_readings *readings = &work->readings;
    work->dose = dv_readings_column(readings, DOSE);
    work->time = dv_readings_column(readings, TIME);
    work->gray = dv_readings_column(readings, GRAY);
    work->irradiance = dv_readings_column(readings, IRRADIANCE);
    work->power = dv_readings_column(readings, POWER);
    work->depth = dv_readings_column(readings, DEPTH);
    if (work->depth < 0 && (work->depth = dv_readings_column(readings, DEPTH_MM)) >= 0) {
        work->depth_unit_um = 1000;
    }
    work->width = dv_readings_column(readings, WIDTH);
    work->designed = dv_readings_column(readings, DESIGNED);
    const bool has_design = work->designed >= 0 || !isnan(work->designed_um);
    if ((work->time < 0 && work->gray < 0 && !dv_readings_require(readings, DOSE, &work->dose, error)) ||
        (work->width < 0 && work->depth < 0 && !dv_readings_require(readings, DEPTH, &work->depth, error)) ||
        (!isnan(work->designed_um) && !dv_readings_require(readings, WIDTH, &work->width, error))) {
        return false;
    }
    if (work->width >= 0 && !has_design) {
        dv_calibration_note(calibration, "To fit the blur to the widths too, give --designed-um.");
        work->width = -1;
    }
    return work->depth >= 0 || work->width >= 0 ||
           dv_fail(error, "widths need the width in the mask: give --designed-um");
}

static void note_the_light(const curve *work, dv_calibration *calibration) {
    const dv_cure_point *full = &work->at_gray[255];
    if (work->dose < 0 && work->irradiance < 0) {
        dv_calibration_note(calibration,
                            "Doses are from the setup's %g mW/cm2 at full gray, and Ec scales with that.",
                            full->irradiance_mw_cm2);
    }
    if (work->dose < 0 && work->time < 0) {
        dv_calibration_note(calibration, "The exposure is the setup's, %g s.", full->exposure_s);
    }
    if (work->dose_assumed) {
        dv_calibration_note(calibration,
                            "The dose rests on an assumed value: set projector.irradiance_mw_cm2%s.",
                            work->time < 0 ? " and process.exposure_s" : "");
    }
    if (work->response_assumed) {
        dv_calibration_note(calibration, "The response to gray is assumed, and Dp goes as one over gamma: "
                                         "measure it with dryvat calibrate gray.");
    }
    const dv_advice advice = dv_readings_series_advice(&work->readings);
    if (*advice.text) {
        dv_calibration_note(calibration, "%s", advice.text);
    }
}

static bool assumes_irradiance(const dv_settings *settings) {
    const dv_setting law = dv_settings_get(settings, "projector.led_slope_per_w_mw_cm2");
    return dv_settings_get(settings, "projector.irradiance_mw_cm2").assumed &&
           (isnan(law.number) || law.assumed || dv_settings_get(settings, "projector.led_power_w").assumed);
}

static bool assumes_response(const dv_settings *settings) {
    return dv_settings_get(settings, "projector.gamma").assumed &&
           isnan(dv_settings_get(settings, "projector.led_slope_per_w_mw_cm2").number) &&
           !*dv_settings_get(settings, "projector.gray_table").value;
}

bool dv_calibrate_working_curve(dv_calibration *calibration, const dv_measurements *measurements,
                                const dv_settings *settings, double designed_um, dv_error *error) {
    curve work = {.settings = settings, .designed_um = designed_um, .depth_unit_um = 1};
    dv_fit depths = {.model = predict_depth, .context = &work, .count = 2, .steps = {1e-3, 1e-3}};
    dv_fit widths = {.model = predict_width, .context = &work, .count = 1, .steps = {1e-4}};
    bool done = dv_readings_open(&work.readings, measurements,
                                 DOSE "|" TIME "|" GRAY "|" IRRADIANCE "|" POWER "|" DEPTH "|" DEPTH_MM
                                      "|" WIDTH "|" DESIGNED,
                                 error) &&
                find_columns(&work, calibration, error);
    work.dose_assumed =
        work.dose < 0 && ((work.irradiance < 0 && assumes_irradiance(settings)) ||
                          (work.time < 0 && dv_settings_get(settings, "process.exposure_s").assumed));
    work.response_assumed = work.dose < 0 && work.gray >= 0 && assumes_response(settings);
    done = done && (work.depth < 0 || fit_depths(&work, &depths, calibration, error)) &&
           (work.width < 0 || fit_widths(&work, &widths, calibration, error));
    if (done) {
        note_the_light(&work, calibration);
    }
    free(depths.points.items);
    free(widths.points.items);
    free(work.samples.items);
    return dv_readings_close(&work.readings, done, error);
}
