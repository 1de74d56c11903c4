#include "plan/pace.h"

#include "models/tilt.h"

#include <math.h>

// The mirror's fly-back takes at most this share of a frame; the scan slows down to keep it so.
static const double MOST_DARK_SHARE = 0.5;

// A march is rounded up, so that the frame rate does not rise. Moving light takes the longest step that
// leaves each point enough frames at its frame rate.
static double step_pixels(const dv_settings *settings, double pixel_mm, double exposure_s) {
    const double rate_hz = settings->process_refresh_hz;
    if (settings->process_strategy == DV_HOPPING_LIGHT) {
        return ceil(settings->process_marching_mm / pixel_mm - 1e-6);
    }
    return isnan(rate_hz)
               ? 1
               : floor(fmin(settings->projector_columns / fmax(ceil(exposure_s * rate_hz - 1e-6), 1),
                            settings->stage_xy_speed_mm_s / rate_hz / pixel_mm + 1e-6));
}

dv_pace dv_pace_of(const dv_settings *settings, double pixel_mm, const dv_shot *shot) {
    const bool hops = settings->process_strategy == DV_HOPPING_LIGHT;
    const int columns = settings->projector_columns;
    const double flyback_s = hops ? settings->galvo_flyback_s : 0;
    // Where the frame rate is unset, fmax passes over the NAN.
    const double shortest_s = hops ? flyback_s / MOST_DARK_SHARE : 1 / settings->process_refresh_hz;
    dv_pace pace = {.step_columns =
                        (int)fmin(fmax(step_pixels(settings, pixel_mm, shot->exposure_s), 1), columns),
                    .light = shot->light};
    pace.folds = columns / pace.step_columns;
    pace.lit_mm = pace.step_mm = dv_tidy(pace.step_columns * pixel_mm);
    const double needed_s = shot->exposure_s / pace.folds;
    pace.speed_mm_s = fmin(settings->stage_xy_speed_mm_s, dv_tidy(pace.step_mm / fmax(needed_s, shortest_s)));
    // Where a frame lasts longer than the resin needs, hops go dark early, and moving light is
    // dimmed.
    const double period_s = pace.step_mm / pace.speed_mm_s;
    if (hops) {
        pace.lit_mm = pace.speed_mm_s * fmin(needed_s, period_s - flyback_s);
    } else if (period_s > needed_s * (1 + 1e-9)) {
        pace.light = dv_tidy(pace.light * needed_s / period_s);
    }
    const double ramp_s = pace.speed_mm_s / settings->stage_xy_accel_mm_s2;
    pace.run_down_mm = pace.speed_mm_s * ramp_s / 2;
    pace.run_up_mm = pace.run_down_mm + pace.speed_mm_s * fmax(flyback_s - ramp_s, 0);
    // The sign of a measured ratio depends on how the mirror is wired.
    pace.ratio_deg_mm = isnan(settings->galvo_ratio_deg_mm)
                            ? dv_tidy(dv_tilt_exact_ratio_deg_mm(settings->galvo_distance_mm))
                            : 0 - fabs(settings->galvo_ratio_deg_mm);
    return pace;
}

bool dv_pace_report(const dv_pace *pace, const dv_settings *settings, int layers, dv_remarks *remarks,
                    dv_error *error) {
    const bool hops = settings->process_strategy == DV_HOPPING_LIGHT;
    const int used = pace->folds * pace->step_columns;
    dv_finding note = dv_finding_make("frame-step", DV_NOTE, 1, layers);
    dv_finding_say(&note, "Frames step by %d pixel%s (%g mm), at %.4g mm/s.", pace->step_columns,
                   pace->step_columns == 1 ? "" : "s", pace->step_mm, pace->speed_mm_s);
    const bool rounded = hops && fabs(pace->step_mm - settings->process_marching_mm) > 1e-6;
    if (rounded) {
        dv_finding_say(&note, " The march of %g mm is %s.", settings->process_marching_mm,
                       pace->step_mm > settings->process_marching_mm ? "rounded up to whole pixels"
                                                                     : "longer than the image");
    }
    if (used < settings->projector_columns) {
        int divisor = pace->step_columns;
        while (settings->projector_columns % divisor != 0) {
            divisor--;
        }
        const double divisor_mm = pace->step_mm * divisor / pace->step_columns;
        dv_finding_say(&note, " So that every point gets %d whole frames, they use %d of the %d columns.",
                       pace->folds, used, settings->projector_columns);
        if (hops) {
            dv_finding_advise(&note, "A march of %g mm uses the whole image.", divisor_mm);
        }
    }
    const bool slowed =
        hops && settings->galvo_flyback_s * pace->speed_mm_s > MOST_DARK_SHARE * pace->step_mm * (1 - 1e-9);
    if (slowed) {
        dv_finding_say(&note, " The mirror's fly-back holds the scan to that speed.");
    }
    return !(rounded || slowed || used < settings->projector_columns) ||
           dv_remarks_add(remarks, &note, error);
}
