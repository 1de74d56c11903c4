#include "dryvat/scan.h"
#include "print.h"

#include <math.h>

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    dv_tilt tilt;
    dv_settings *settings = cli_settings(arguments, error);
    const bool done = settings && dv_calc_tilt(settings, NAN, &tilt, error);
    dv_settings_free(settings);
    if (!done) {
        return CLI_BAD_INPUT;
    }
    const cli_value values[] = {
        {"tilt_deg", "Largest beam tilt", tilt.tilt_deg, "deg"},
        {"size_error_um", "Size error", tilt.size_error_um, "um"},
        {"focus_error_um", "Focus error at the corner", tilt.focus_error_um, "um"},
        {"depth_of_focus_um", "Depth of focus", tilt.depth_of_focus_um, "um"},
        {"max_marching_mm", "Longest march in focus", tilt.max_marching_mm, "mm"},
        {"exact_ratio_deg_mm", "Exact galvo ratio", tilt.exact_ratio_deg_mm, "deg/mm"},
        {"fan_size_error_um", "Size error of fanning rays", tilt.fan_size_error_um, "um"},
        {"keystone_um", "Keystone at the corner", tilt.keystone_um, "um"}};
    return cli_print_values(arguments, values, DV_COUNT(values), error);
}

const cli_command cli_calc_tilt = {.name = "tilt",
                                   .summary = "The size and focus errors of one hop of hopping light",
                                   .details = "Set the length of the hop with --set process.marching_mm=MM.",
                                   .takes_setup = true,
                                   .run = run};
