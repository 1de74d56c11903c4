#include "dryvat/scan.h"
#include "print.h"

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    dv_speedup area;
    dv_settings *settings = cli_settings(arguments, error);
    const bool done = settings && dv_calc_speedup(settings, &area, error);
    dv_settings_free(settings);
    if (!done) {
        return CLI_BAD_INPUT;
    }
    const cli_value values[] = {
        {"speedup", "Speedup for one image area", area.speedup, ""},
        {"step_repeat_s", "Time, step and repeat", area.step_repeat_s, "s"},
        {"scanning_s", "Time, scanning", area.scanning_s, "s"},
        {"scan_speed_mm_s", "Scan speed", area.scan_speed_mm_s, "mm/s"},
        {"hopping_hz", "Frame rate, hopping light", area.hopping_hz, "Hz"},
        {"moving_hz", "Frame rate, moving light", area.moving_hz, "Hz"},
        {"step_repeat_mm3_s", "Curing rate, step and repeat", area.step_repeat_mm3_s, "mm3/s"},
        {"scanning_mm3_s", "Curing rate, scanning", area.scanning_mm3_s, "mm3/s"}};
    return cli_print_values(arguments, values, DV_COUNT(values), error);
}

const cli_command cli_calc_speedup = {
    .name = "speedup",
    .summary = "Scanning against step and repeat, for one image area",
    .details = "Run-up, lead-in and the Z cycle are left out. 'dryvat compare' times a whole job.",
    .takes_setup = true,
    .run = run};
