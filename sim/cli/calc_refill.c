#include "print.h"

#include "dryvat/refill.h"

#include <math.h>

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    double fill_mm = NAN;
    double lift_mm = NAN;
    dv_settings *settings = cli_number(arguments, "fill-mm", 0.0001, 10000, &fill_mm, error)
                                ? cli_settings(arguments, error)
                                : NULL;
    if (!settings || !dv_calc_lift_mm(settings, fill_mm, &lift_mm, error)) {
        dv_settings_free(settings);
        return CLI_BAD_INPUT;
    }
    const dv_refill_point point = dv_calc_refill(settings, NAN);
    const cli_value values[] = {
        {"mfd_mm", "Maximum fillable distance", point.mfd_mm, "mm"},
        {"rise_speed_mm_s", "Rise speed", point.rise_speed_mm_s, "mm/s"},
        {"viscosity_pa_s", "Viscosity", point.viscosity_pa_s, "Pa s"},
        {"exposure_s", "Exposure of a layer", point.exposure_s, "s"},
        {"starving_suction_kpa", "Suction that starves", point.suction_kpa, "kPa"},
        {"wall_half_width_mm", "A long wall starves from a half-width of", point.wall_half_width_mm, "mm"},
        {"disc_radius_mm", "A disc starves from a radius of", point.disc_radius_mm, "mm"},
        {"safe_rise_speed_mm_s", "Fastest rise for that fill distance",
         dv_calc_rise_speed_mm_s(settings, fill_mm), "mm/s"},
        {"lift_mm", "Least lift for it", lift_mm, "mm"}};
    dv_settings_free(settings);
    return cli_print_values(arguments, values,
                            DV_COUNT(values) - (isnan(fill_mm)   ? 2
                                                : isnan(lift_mm) ? 1
                                                                 : 0),
                            error);
}

static const cli_option OPTIONS[] = {
    {"fill-mm", "MM", "A fill distance: adds its fastest rise, and its lift if the printer has a table"},
    {0}};

const cli_command cli_calc_refill = {.name = "refill",
                                     .summary = "How far resin flows under a steadily rising part",
                                     .takes_setup = true,
                                     .options = OPTIONS,
                                     .run = run};
