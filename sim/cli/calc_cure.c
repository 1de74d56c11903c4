#include "print.h"

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    int gray = 255;
    dv_cure_point point;
    dv_settings *settings =
        cli_whole(arguments, "gray", 0, 255, &gray, error) ? cli_settings(arguments, error) : NULL;
    const bool done = settings && dv_calc_cure(settings, gray, &point, error);
    dv_settings_free(settings);
    if (!done) {
        return CLI_BAD_INPUT;
    }
    const cli_value values[] = {{"irradiance_mw_cm2", "Irradiance", point.irradiance_mw_cm2, "mW/cm2"},
                                {"exposure_s", "Exposure", point.exposure_s, "s"},
                                {"dose_mj_cm2", "Dose", point.dose_mj_cm2, "mJ/cm2"},
                                {"ec_mj_cm2", "Critical dose", point.ec_mj_cm2, "mJ/cm2"},
                                {"dp_um", "Penetration depth", point.dp_um, "um"},
                                {"cure_depth_um", "Cure depth", point.cure_depth_um, "um"}};
    return cli_print_values(arguments, values, DV_COUNT(values), error);
}

static const cli_option OPTIONS[] = {{"gray", "0..255", "The gray level; 255 by default"}, {0}};

const cli_command cli_calc_cure = {.name = "cure",
                                   .summary = "The dose and cure depth of one exposure",
                                   .takes_setup = true,
                                   .options = OPTIONS,
                                   .run = run};
