#include "plan/pace.h"

#include "models/tilt.h"

#include <math.h>

// The mirror's fly-back takes at most this share of a frame; the scan slows down to keep it so.
static const double MOST_DARK_SHARE = 0.5;

// Whole pixels, rounded up so that the frame rate stays within what was asked for.
static int step_columns(double wanted_mm, double pixel_mm, int columns) {
    return (int)fmin(fmax(ceil(wanted_mm / pixel_mm - 1e-6), 1), columns);
}

dv_pace dv_pace_of(const dv_settings *settings, double pixel_mm, const dv_shot *shot) {
    const bool hops = settings->process_strategy == DV_HOPPING_LIGHT;
    const int columns = settings->projector_columns;
    const double top_mm_s = settings->stage_xy_speed_mm_s;
    const double flyback_s = hops ? settings->galvo_flyback_s : 0;
    const double wanted_mm =
        hops ? settings->process_marching_mm
        : isnan(settings->process_refresh_hz)
            ? pixel_mm
            : fmin(top_mm_s, columns * pixel_mm / shot->exposure_s) / settings->process_refresh_hz;
    dv_pace pace = {.step_columns = step_columns(wanted_mm, pixel_mm, columns), .light = shot->light};
    pace.folds = columns / pace.step_columns;
    pace.lit_mm = pace.step_mm = dv_tidy(pace.step_columns * pixel_mm);
    const double needed_s = shot->exposure_s / pace.folds;
    pace.speed_mm_s = fmin(top_mm_s, dv_tidy(pace.step_mm / fmax(needed_s, flyback_s / MOST_DARK_SHARE)));
    // A stage at its limit dwells longer than the resin needs: hops go dark early, and moving light is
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
    dv_finding_say(&note, "Frames step by %d pixel%s (%g mm).", pace->step_columns,
                   pace->step_columns == 1 ? "" : "s", pace->step_mm);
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
        dv_finding_advise(&note, "A step of %g mm uses the whole image.", divisor_mm);
    }
    const bool slowed =
        hops && settings->galvo_flyback_s * pace->speed_mm_s > MOST_DARK_SHARE * pace->step_mm * (1 - 1e-9);
    if (slowed) {
        dv_finding_say(&note, " The mirror's fly-back holds the scan to %.3g mm/s.", pace->speed_mm_s);
    }
    return !(rounded || slowed || used < settings->projector_columns) ||
           dv_remarks_add(remarks, &note, error);
}
