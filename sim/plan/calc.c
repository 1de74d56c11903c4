// The move and cure models on their own.
#include "dryvat/calc.h"

#include "models/move.h"
#include "plan/optics.h"

double dv_calc_move_s(const dv_settings *settings, double distance_mm) {
    return dv_move_make(distance_mm, settings->stage_xy_speed_mm_s, settings->stage_xy_accel_mm_s2)
        .duration_s;
}

bool dv_calc_cure(const dv_settings *settings, int gray, dv_cure_point *point, dv_error *error) {
    dv_settings *whole = dv_settings_copy(settings, error);
    dv_optics optics = {0};
    const bool done = whole &&
                      ((gray >= 0 && gray <= 255) || dv_fail(error, "gray %d is not from 0 to 255", gray)) &&
                      dv_optics_make(&optics, whole, error);
    if (done) {
        const double irradiance_mw_cm2 = whole->projector_irradiance_mw_cm2 * whole->process_light_level *
                                         optics.mean_gain * optics.response[gray];
        const double exposure_s = whole->process_exposure_s * optics.exposure_factor;
        *point = (dv_cure_point){irradiance_mw_cm2,
                                 irradiance_mw_cm2 * exposure_s,
                                 dv_cure_depth_um(dv_settings_resin(whole), irradiance_mw_cm2 * exposure_s),
                                 exposure_s,
                                 whole->resin_ec_mj_cm2,
                                 whole->resin_dp_um};
    }
    dv_optics_free(&optics);
    dv_settings_free(whole);
    return done;
}
