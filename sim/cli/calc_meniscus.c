#include "dryvat/meniscus.h"
#include "print.h"

static bool read_corner(const cli_arguments *arguments, dv_meniscus_corner *corner, dv_error *error) {
    dv_settings *settings = cli_settings(arguments, error);
    if (!settings) {
        return false;
    }
    *corner = dv_meniscus_corner_of(settings, 0, 0);
    dv_settings_free(settings);
    const bool done = cli_require(arguments, "wall-mm", error) && cli_require(arguments, "floor-mm", error) &&
                      cli_number(arguments, "wall-mm", 1e-4, 1e6, &corner->wall_mm, error) &&
                      cli_number(arguments, "floor-mm", 1e-4, 1e6, &corner->floor_mm, error) &&
                      cli_number(arguments, "radius-mm", 1e-4, 1e6, &corner->radius_mm, error);
    if (done && cli_text(arguments, "inside")) {
        corner->radius_mm = -corner->radius_mm;
        return corner->radius_mm < 0 || dv_fail(error, "--inside needs --radius-mm");
    }
    return done;
}

static json_t *json_of(const dv_meniscus_profile *profile, const cli_value *values, size_t count) {
    json_t *points = json_array();
    for (int i = 0; i < DV_PROFILE_POINTS; i++) {
        json_array_append_new(points, json_pack("[oo]", cli_json_number(profile->points_mm[i][0]),
                                                cli_json_number(profile->points_mm[i][1])));
    }
    json_t *object = json_pack("{si}", "case", profile->case_number);
    json_object_update_new(object, cli_json_values(values, count));
    json_object_set_new(object, "profile_mm", points);
    return object;
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    static const char *const CASES[] = {"a tall wall and a long floor", "a low wall and a long floor",
                                        "a tall wall and a short floor", "a low wall and a short floor"};
    dv_meniscus_corner corner;
    dv_meniscus_profile profile;
    if (!read_corner(arguments, &corner, error) || !dv_calc_meniscus(corner, &profile, error)) {
        return CLI_BAD_INPUT;
    }
    const cli_value values[] = {
        {"wall_reach_mm", "Height on the wall", profile.wall_reach_mm, "mm"},
        {"floor_reach_mm", "Reach on the floor", profile.floor_reach_mm, "mm"},
        {"wall_slope_deg", "Slope at the wall", profile.wall_slope_deg, "deg"},
        {"floor_slope_deg", "Slope at the floor", profile.floor_slope_deg, "deg"},
        {"area_mm2", "Section", profile.area_mm2, "mm2"},
        {"capillary_length_mm", "Capillary length", profile.capillary_length_mm, "mm"}};
    if (arguments->json) {
        return cli_print_json(json_of(&profile, values, DV_COUNT(values)), error);
    }
    printf("Case %d: %s\n", profile.case_number, CASES[profile.case_number - 1]);
    cli_print_value_lines(values, DV_COUNT(values));
    printf("\n%10s %10s\n", "x, mm", "y, mm");
    for (int i = 0; i < DV_PROFILE_POINTS; i += (DV_PROFILE_POINTS - 1) / 8) {
        printf("%10.4f %10.4f\n", profile.points_mm[i][0], profile.points_mm[i][1]);
    }
    return CLI_DONE;
}

static const cli_option OPTIONS[] = {{"wall-mm", "MM", "The wall's height"},
                                     {"floor-mm", "MM", "The floor's length, from the wall"},
                                     {"radius-mm", "MM", "The radius of a round wall; straight by default"},
                                     {"inside", NULL, "The resin is inside the round wall"},
                                     {0}};

const cli_command cli_calc_meniscus = {.name = "meniscus",
                                       .summary = "The resin that stays in the corner of a wall and a floor",
                                       .takes_setup = true,
                                       .options = OPTIONS,
                                       .run = run};
