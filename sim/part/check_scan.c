// motion-blur, defocus and refresh-rate, and the figures of a scan: all read off the recorded exposures.
#include "part/excess.h"
#include "plan/beam.h"

#include <math.h>

static const double MOST_DRIFT_PIXELS = 0.5;
static const double RUINOUS_DRIFT_PIXELS = 5;

typedef struct survey {
    dv_excess drift_um, focus_um, rate_hz;
    double frames, tilt_deg;
    double speed_mm_s, curing_mm3_s; // the highest, from one frame to the next
} survey;

// A hop goes on in the dark while the mirror flies back.
static double drift_um(const dv_settings *settings, const dv_exposure *frame) {
    const double dark_s = frame->tilt_deg > 0 ? fmin(settings->galvo_flyback_s, frame->duration_s) : 0;
    return hypot(frame->drift_x_um, frame->drift_y_um) * (1 + dark_s / frame->duration_s);
}

static void note_step(const dv_result *result, size_t index, int columns, double period_s, survey *found) {
    const dv_exposure *frame = &result->timeline.exposures.items[index];
    const dv_grid *grid = &result->stack->grid;
    dv_excess_note(&found->rate_hz, 1 / period_s, frame->layer, index);
    if (abs(columns) <= frame->window.columns) {
        const double speed_mm_s = abs(columns) * grid->pixel_x_mm / period_s;
        const double section_mm2 = frame->window.rows * grid->pixel_y_mm *
                                   result->timeline.layers.items[frame->layer - 1].thickness_mm;
        found->speed_mm_s = fmax(found->speed_mm_s, speed_mm_s);
        found->curing_mm3_s = fmax(found->curing_mm3_s, speed_mm_s * section_mm2);
    }
}

static survey survey_frames(const dv_result *result) {
    const dv_settings *settings = result->settings;
    survey found = {.drift_um.limit = MOST_DRIFT_PIXELS * settings->projector_pixel_um,
                    .focus_um.limit = dv_settings_depth_of_focus_um(settings) / 2,
                    .rate_hz.limit = settings->projector_max_refresh_hz};
    const dv_exposure *before = NULL;
    for (size_t i = 0; i < result->timeline.exposures.count; i++) {
        const dv_exposure *frame = &result->timeline.exposures.items[i];
        if (!(frame->duration_s > 0)) {
            continue;
        }
        dv_excess_note(&found.drift_um, drift_um(settings, frame), frame->layer, i);
        dv_excess_note(&found.focus_um, frame->focus_error_um, frame->layer, i);
        found.tilt_deg = fmax(found.tilt_deg, frame->tilt_deg);
        found.frames += frame->frames;
        if (frame->frames > 1) {
            note_step(result, i, frame->step_columns, frame->period_s, &found);
        }
        const int later = before ? before->frames - 1 : 0;
        const int columns =
            before ? frame->window.column - before->window.column - later * before->step_columns : 0;
        const bool in_line = before && before->window.row == frame->window.row;
        if (before && before->layer == frame->layer && (columns != 0 || !in_line)) {
            note_step(result, i, in_line ? columns : 0,
                      frame->start_s - before->start_s - later * before->period_s, &found);
        }
        before = frame;
    }
    return found;
}

static dv_finding finding_at(const dv_result *result, const dv_excess *excess, const char *kind,
                             dv_severity severity, const char *unit) {
    dv_finding finding = dv_excess_finding(excess, kind, severity, unit);
    finding.count = 1;
    dv_finding_place_at(&finding, result, &result->timeline.exposures.items[excess->most_at]);
    return finding;
}

static void advise_on_blur(dv_finding *finding, const dv_settings *settings, const dv_exposure *worst,
                           const survey *found) {
    const double pixel_mm = settings->projector_pixel_um / 1000;
    // The image follows the tangent of the tilt, so even the exact ratio drifts by a third of its cube.
    const double bow_um = 2000 * settings->galvo_distance_mm * pow(worst->tilt_deg * M_PI / 180, 3) / 3;
    if (fabs(finding->value - bow_um) < 0.2 * bow_um) {
        dv_finding_advise(finding, "Shorten process.marching_mm to %g %% of it or less.",
                          dv_round_down(90 * cbrt(finding->limit / finding->value)));
    } else if (worst->tilt_deg > 0) {
        dv_finding_advise(
            finding,
            "Calibrate the mirror, and plan with galvo.ratio_deg_mm = %.4f, which holds the image "
            "still at %g mm.",
            dv_tilt_exact_ratio_deg_mm(settings->galvo_distance_mm), settings->galvo_distance_mm);
    } else if (settings->process_strategy == DV_MOVING_LIGHT && finding->value > 1500 * pixel_mm) {
        dv_finding_advise(
            finding, "Use hopping light, or set process.refresh_hz to %g or more for a smear of one pixel.",
            dv_round_up(fmax(found->speed_mm_s,
                             fmin(settings->stage_xy_speed_mm_s,
                                  dv_settings_beam(settings).length_mm / settings->process_exposure_s)) /
                        pixel_mm));
    } else if (settings->process_strategy == DV_MOVING_LIGHT) {
        dv_finding_advise(finding,
                          "Moving light smears by at least 1 pixel; hopping light holds the image still.");
    } else {
        dv_finding_advise(finding,
                          "Keep the image within %g um while it is lit: stop the stage, or let the mirror "
                          "follow it.",
                          finding->limit);
    }
}

static bool report_blur(dv_result *result, const survey *found, dv_error *error) {
    const dv_settings *settings = result->settings;
    const dv_exposure *worst = &result->timeline.exposures.items[found->drift_um.most_at];
    const double pixels = found->drift_um.most / settings->projector_pixel_um;
    const bool ruins = pixels >= RUINOUS_DRIFT_PIXELS - 1e-4;
    dv_finding finding =
        finding_at(result, &found->drift_um, "motion-blur", ruins ? DV_ERROR : DV_WARNING, "um");
    dv_finding_say(&finding, "The image drifts %.4g um (%.3g px) in a frame", finding.value, pixels);
    if (worst->tilt_deg > 0 && settings->galvo_flyback_s > 0) {
        dv_finding_say(&finding, ", %.4g um of it in the light", hypot(worst->drift_x_um, worst->drift_y_um));
    }
    dv_finding_say(&finding, ", which smears each edge along %s.",
                   fabs(worst->drift_x_um) >= fabs(worst->drift_y_um) ? "X" : "Y");
    dv_finding_rests_on(&finding, settings,
                        (dv_key_id[]){DV_KEY(galvo, distance_mm), DV_KEY(galvo, ratio_deg_mm)},
                        worst->tilt_deg > 0 ? 2 : 0, pixels / RUINOUS_DRIFT_PIXELS);
    advise_on_blur(&finding, settings, worst, found);
    return dv_remarks_add(&result->remarks, &finding, error);
}

// In whole pixels.
static double longest_march_mm(const dv_settings *settings) {
    const double pixel_mm = settings->projector_pixel_um / 1000;
    const double exact_mm =
        dv_tilt_marching_for_mm(dv_settings_beam(settings), dv_settings_depth_of_focus_um(settings) / 2);
    return fmax(floor(exact_mm / pixel_mm), 1) * pixel_mm;
}

static bool report_defocus(dv_result *result, const survey *found, dv_error *error) {
    const dv_settings *settings = result->settings;
    dv_finding finding = finding_at(result, &found->focus_um, "defocus", DV_WARNING, "um");
    dv_finding_say(
        &finding,
        "At a beam tilt of %.4g deg the image's corners are %.4g um out of focus; half the depth of "
        "focus is %.4g um.",
        found->tilt_deg, finding.value, finding.limit);
    dv_finding_rests_on(&finding, settings,
                        (dv_key_id[]){DV_KEY(galvo, distance_mm), DV_KEY(galvo, lens_diameter_mm),
                                      DV_KEY(galvo, confusion_um)},
                        3, 1);
    const double march_mm = longest_march_mm(settings);
    if (settings->process_marching_mm > march_mm + 1e-9) {
        dv_finding_advise(&finding, "Set process.marching_mm to %g or less.", march_mm);
    } else {
        dv_finding_advise(
            &finding, "Keep the beam within %.3g deg: check the galvo ratio, and hop %g mm or less.",
            dv_round_down(dv_tilt_for_shift_deg(settings->galvo_distance_mm, march_mm / 2)), march_mm);
    }
    return dv_remarks_add(&result->remarks, &finding, error);
}

static bool report_rate(dv_result *result, const survey *found, dv_error *error) {
    const dv_settings *settings = result->settings;
    dv_finding finding = finding_at(result, &found->rate_hz, "refresh-rate", DV_ERROR, "Hz");
    dv_finding_say(&finding, "The plan needs %.5g frames a second, and the projector shows %g.",
                   finding.value, finding.limit);
    dv_finding_rests_on(&finding, settings, (dv_key_id[]){DV_KEY(projector, max_refresh_hz)}, 1,
                        finding.value / finding.limit);
    const double length_mm = dv_settings_beam(settings).length_mm;
    const double speed_mm_s = fmax(
        found->speed_mm_s, fmin(settings->stage_xy_speed_mm_s, length_mm / settings->process_exposure_s));
    const double march_mm = dv_round_up(speed_mm_s / finding.limit * (1 - 1e-6));
    const double slow_mm_s = dv_round_down(found->speed_mm_s * finding.limit / finding.value * (1 + 1e-6));
    if (settings->process_strategy == DV_STEP_REPEAT) {
        dv_finding_advise(&finding, "Expose %g s or more.", dv_round_up(1 / finding.limit));
    } else if (march_mm > longest_march_mm(settings)) {
        dv_finding_advise(&finding, "Scan at %g mm/s or less (stage.xy_speed_mm_s).", slow_mm_s);
    } else {
        dv_finding_advise(&finding,
                          "%s process.marching_mm to %g or more, or scan at %g mm/s or less "
                          "(stage.xy_speed_mm_s).",
                          settings->process_strategy == DV_MOVING_LIGHT ? "Use hopping light and set" : "Set",
                          march_mm, slow_mm_s);
    }
    return dv_remarks_add(&result->remarks, &finding, error);
}

static bool report_figures(dv_result *result, const survey *found, dv_error *error) {
    const double area_s =
        found->speed_mm_s > 0 ? dv_settings_beam(result->settings).length_mm / found->speed_mm_s : 0;
    const struct {
        const char *name, *label;
        double value;
        const char *unit;
    } figures[] = {{"scan.frames", "Frames", found->frames, ""},
                   {"scan.refresh_hz", "Frame rate needed", found->rate_hz.most, "Hz"},
                   {"scan.image_area_s", "One more image area", area_s, "s"},
                   {"scan.curing_rate_mm3_s", "Curing rate", found->curing_mm3_s, "mm3/s"},
                   {"scan.tilt_deg", "Largest beam tilt", found->tilt_deg, "deg"},
                   {"scan.focus_error_um", "Focus error at the corner", found->focus_um.most, "um"}};
    for (size_t i = 0; i < DV_COUNT(figures); i++) {
        if (figures[i].value > 0 &&
            !dv_remarks_figure(&result->remarks, figures[i].name, figures[i].label,
                               round(figures[i].value * 1e6) / 1e6, figures[i].unit, error)) {
            return false;
        }
    }
    return true;
}

bool dv_check_scan(dv_result *result, const dv_workers *workers, dv_error *error) {
    (void)workers;
    const survey found = survey_frames(result);
    return (found.drift_um.count == 0 || report_blur(result, &found, error)) &&
           (found.focus_um.count == 0 || report_defocus(result, &found, error)) &&
           (found.rate_hz.count == 0 || report_rate(result, &found, error)) &&
           (result->settings->process_strategy == DV_STATIC || report_figures(result, &found, error));
}
