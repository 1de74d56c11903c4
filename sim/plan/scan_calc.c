// The scanning models on their own.
#include "dryvat/calc.h"
#include "dryvat/scan.h"
#include "plan/beam.h"

#include <math.h>

static bool check_image(const dv_settings *settings, dv_error *error) {
    return (settings->projector_columns > 0 && settings->projector_rows > 0) ||
           dv_fail(error, "the size of the projector's image is not known: name a printer such as "
                          "hopping-light, or set projector.columns and projector.rows");
}

bool dv_calc_speedup(const dv_settings *settings, dv_speedup *speedup, dv_error *error) {
    dv_cure_point cure;
    if (!check_image(settings, error) || !dv_calc_cure(settings, 255, &cure, error)) {
        return false;
    }
    const dv_beam beam = dv_settings_beam(settings);
    const double stepping_s = cure.exposure_s + dv_calc_move_s(settings, beam.length_mm);
    const double scanning_s = fmax(cure.exposure_s, beam.length_mm / settings->stage_xy_speed_mm_s);
    const double volume_mm3 = beam.length_mm * beam.width_mm * settings->process_layer_mm;
    *speedup = (dv_speedup){.speedup = stepping_s / scanning_s,
                            .step_repeat_s = stepping_s,
                            .scanning_s = scanning_s,
                            .scan_speed_mm_s = beam.length_mm / scanning_s,
                            .hopping_hz = beam.length_mm / scanning_s / settings->process_marching_mm,
                            .moving_hz = settings->projector_columns / scanning_s,
                            .step_repeat_mm3_s = volume_mm3 / stepping_s,
                            .scanning_mm3_s = volume_mm3 / scanning_s};
    return true;
}

bool dv_calc_tilt(const dv_settings *settings, double marching_mm, dv_tilt *tilt, dv_error *error) {
    if (!check_image(settings, error)) {
        return false;
    }
    const dv_beam beam = dv_settings_beam(settings);
    const double hop_mm = isnan(marching_mm) ? settings->process_marching_mm : marching_mm;
    const double tilt_deg = dv_tilt_for_shift_deg(beam.distance_mm, hop_mm / 2);
    const double depth_um = dv_settings_depth_of_focus_um(settings);
    *tilt = (dv_tilt){.tilt_deg = tilt_deg,
                      .size_error_um = dv_tilt_size_error_um(beam, tilt_deg),
                      .focus_error_um = dv_tilt_focus_error_um(beam, tilt_deg),
                      .depth_of_focus_um = depth_um,
                      .max_marching_mm = dv_tilt_marching_for_mm(beam, depth_um / 2),
                      .exact_ratio_deg_mm = dv_tilt_exact_ratio_deg_mm(beam.distance_mm),
                      .fan_size_error_um = dv_tilt_fan_size_error_um(beam, tilt_deg),
                      .keystone_um = dv_tilt_keystone_um(beam, tilt_deg)};
    return true;
}
