// The projector's image and the mirror, as the settings describe them.
#pragma once

#include "models/tilt.h"
#include "setup/settings.h"

static inline dv_beam dv_settings_beam(const dv_settings *settings) {
    return (dv_beam){settings->projector_columns * settings->projector_pixel_um / 1000,
                     settings->projector_rows * dv_projector_pixel_y_um(settings) / 1000,
                     settings->galvo_distance_mm};
}

static inline double dv_settings_depth_of_focus_um(const dv_settings *settings) {
    return dv_tilt_depth_of_focus_um(settings->galvo_distance_mm, settings->galvo_lens_diameter_mm,
                                     settings->galvo_confusion_um);
}
