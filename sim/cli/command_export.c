#include "export.h"
#include "print.h"

#include <math.h>
#include <string.h>
#include <strings.h>

typedef enum product { PICTURE, SAMPLES, LEVELING, TABLE, SURFACE, VOLUME } product;

// With the options that bear on each.
static const struct {
    const char *name, *options;
} PRODUCTS[] = {
    [PICTURE] = {"a picture", " layer z x y along field max region step-um "},
    [SAMPLES] = {"a CSV of samples", " layer z x y along field region step-um "},
    [LEVELING] = {"the levelling mask", " leveling-mask "},
    [TABLE] = {"a table", " table "},
    [SURFACE] = {"an STL", " region step-um "},
    [VOLUME] = {"a volume", " region step-um "},
};

static const cli_option OPTIONS[] = {
    {"output", "FILE", "What to write; it ends in .png, .stl, .vti or .csv"},
    {"layer", "N", "The middle of layer N, from 1"},
    {"z", "MM", "The layer at this height"},
    {"x", "MM", "The vertical section at this X"},
    {"y", "MM", "The vertical section at this Y"},
    {"along", "X0,Y0,X1,Y1", "The vertical section along any line"},
    {"field", "NAME",
     "solid (the default), compare (solid against design), mask, exposure, dose, pressure or starved"},
    {"max", "VALUE", "The top of a dose or pressure scale; the largest value by default"},
    {"region", "X0,Y0,[Z0,]X1,Y1[,Z1]", "Only between these two corners, in mm"},
    {"step-um", "UM", "The size of a picture's pixel, or of a voxel"},
    {"table", "NAME", "layers (the default), findings, figures, events, exposures or settings"},
    {"leveling-mask", NULL, "The gray that levelling gives each of the projector's pixels"},
    {0}};

static bool ends_in(const char *path, const char *ending) {
    const char *own = strrchr(path, '.');
    return own && strcasecmp(own, ending) == 0;
}

static bool choose_product(const cli_arguments *arguments, const char *path, product *chosen,
                           dv_error *error) {
    int planes = 0;
    for (const char *const *name = CLI_PLANE_OPTIONS; *name; name++) {
        planes += cli_text(arguments, *name) != NULL;
    }
    if (ends_in(path, ".png")) {
        *chosen = cli_text(arguments, "leveling-mask") ? LEVELING : PICTURE;
    } else if (ends_in(path, ".csv")) {
        *chosen = planes > 0 ? SAMPLES : TABLE;
    } else if (ends_in(path, ".stl") || ends_in(path, ".vti")) {
        *chosen = ends_in(path, ".stl") ? SURFACE : VOLUME;
    } else {
        return dv_fail(error, "%s: the name must end in .png, .stl, .vti or .csv", path);
    }
    for (const cli_option *option = OPTIONS + 1; option->name; option++) {
        char word[32];
        snprintf(word, sizeof word, " %s ", option->name);
        if (cli_text(arguments, option->name) && !strstr(PRODUCTS[*chosen].options, word)) {
            return dv_fail(error, "%s: --%s does not apply to %s", path, option->name,
                           PRODUCTS[*chosen].name);
        }
    }
    return planes == 1 || (*chosen != PICTURE && *chosen != SAMPLES) ||
           dv_fail(error, "%s: give exactly one of --layer, --z, --x, --y and --along", path);
}

static bool read_region(const cli_arguments *arguments, dv_region *region, dv_error *error) {
    const char *text = cli_text(arguments, "region");
    int count = 1;
    for (const char *at = text; at && *at; at++) {
        count += *at == ',';
    }
    double values_mm[6];
    double corners_mm[2][3] = {{-INFINITY, -INFINITY, -INFINITY}, {INFINITY, INFINITY, INFINITY}};
    if (text && count != 4 && count != 6) {
        return dv_fail(error, "--region needs X0,Y0,X1,Y1 or X0,Y0,Z0,X1,Y1,Z1");
    }
    if (!cli_numbers(arguments, "region", count, values_mm, error)) {
        return false;
    }
    for (int axis = 0; axis < count / 2; axis++) {
        corners_mm[0][axis] = fmin(values_mm[axis], values_mm[axis + count / 2]);
        corners_mm[1][axis] = fmax(values_mm[axis], values_mm[axis + count / 2]);
    }
    *region = (dv_region){{corners_mm[0][0], corners_mm[0][1], corners_mm[0][2]},
                          {corners_mm[1][0], corners_mm[1][1], corners_mm[1][2]}};
    return true;
}

static bool export_table(const cli_export *work, dv_error *error) {
    const char *names[DV_TABLE_COUNT + 2] = {[DV_TABLE_COUNT] = "settings"};
    for (int id = 0; id < DV_TABLE_COUNT; id++) {
        names[id] = dv_result_table(work->result, (dv_table_id)id).name;
    }
    int id = DV_TABLE_LAYERS;
    dv_output output;
    if (!cli_choice(work->arguments, "table", names, &id, error) ||
        !dv_output_open(&output, work->path, error)) {
        return false;
    }
    if (id == DV_TABLE_COUNT) {
        dv_settings_write_csv(dv_result_settings(work->result), output.stream);
    } else {
        const dv_table table = dv_result_table(work->result, (dv_table_id)id);
        dv_table_write_csv(&table, output.stream);
    }
    json_object_set_new(work->facts, "table", json_string(names[id]));
    const bool done = dv_output_commit(&output, error);
    if (done && !work->arguments->json) {
        printf("Wrote %s: the %s\n", work->path, names[id]);
    }
    return done;
}

static bool export_leveling(const cli_export *work, dv_error *error) {
    const bool done = dv_leveling_write_png(work->result, work->path, error);
    if (done && !work->arguments->json) {
        printf("Wrote %s: the levelling mask at process.leveling = %s\n", work->path,
               dv_settings_get(dv_result_settings(work->result), "process.leveling").value);
    }
    return done;
}

static void present_volume(const cli_export *work, const dv_volume *volume,
                           const dv_surface_summary *surface) {
    const double step_um = dv_tidy(1000 * volume->step_mm);
    json_object_update_new(work->facts, json_pack("{s[iii] sf so}", "voxels", volume->columns, volume->rows,
                                                  volume->slices, "step_um", step_um, "corner_mm",
                                                  cli_json_place(volume->corner)));
    if (surface) {
        json_object_update_new(work->facts, json_pack("{sI so}", "triangles", (json_int_t)surface->triangles,
                                                      "volume_ml", cli_json_number(surface->volume_ml)));
    }
    if (work->arguments->json) {
        return;
    }
    printf("Wrote %s: ", work->path);
    if (surface) {
        printf("%zu triangles around %.4g ml, from ", surface->triangles, surface->volume_ml);
    }
    printf("%d x %d x %d voxels of %g um\n", volume->columns, volume->rows, volume->slices, step_um);
    if (volume->step_mm > 1.5 * dv_result_grid(work->result)->pixel_x_mm) {
        printf("Walls and gaps under about %g um do not show at this step; --region and --step-um look "
               "closer.\n",
               step_um);
    }
}

static bool export_volume(const cli_export *work, bool as_surface, dv_error *error) {
    const dv_volume_options options = {
        .region = work->region, .step_mm = work->step_mm, .with_dose = !as_surface};
    dv_volume *volume = dv_result_volume(work->result, &options, &work->run, error);
    dv_surface_summary surface;
    const bool done = volume && (as_surface ? dv_volume_write_stl(volume, work->path, &surface, error)
                                            : dv_volume_write_vti(volume, work->path, error));
    cli_progress_end();
    if (done) {
        present_volume(work, volume, as_surface ? &surface : NULL);
    }
    dv_volume_free(volume);
    return done;
}

static bool export_product(const cli_export *work, product chosen, dv_error *error) {
    switch (chosen) {
    case LEVELING:
        return export_leveling(work, error);
    case TABLE:
        return export_table(work, error);
    case SURFACE:
    case VOLUME:
        return export_volume(work, chosen == SURFACE, error);
    default:
        return cli_export_picture(work, chosen == SAMPLES, error);
    }
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    cli_export work = {.arguments = arguments, .path = cli_text(arguments, "output")};
    product chosen = TABLE;
    double step_um = 0;
    const bool ready = cli_require(arguments, "output", error) &&
                       choose_product(arguments, work.path, &chosen, error) &&
                       read_region(arguments, &work.region, error) &&
                       cli_number(arguments, "step-um", 0.01, 1e5, &step_um, error);
    dv_result *result = ready ? cli_part_source(arguments, error) : NULL;
    if (!result) {
        return CLI_BAD_INPUT;
    }
    work.result = result;
    work.run = cli_run_options(arguments);
    work.step_mm = step_um / 1000;
    work.facts = json_pack("{si so}", "schema", 1, "output", cli_json_text(work.path));
    cli_status status = export_product(&work, chosen, error) ? CLI_DONE : CLI_BAD_INPUT;
    if (status == CLI_DONE && arguments->json) {
        status = cli_print_json(json_incref(work.facts), error);
    }
    json_decref(work.facts);
    dv_result_free(result);
    return status;
}

const cli_command cli_command_export = {
    .name = "export",
    .operands = "TRACE|JOB",
    .summary = "Write pictures of the predicted part, the part itself, or tables",
    .details =
        "The output's ending chooses what is written. A .png is a layer, a vertical section or the "
        "levelling mask. A .stl is the part's surface, and a .vti its volume for ParaView. A .csv is a "
        "table, or the values of a layer or section.",
    .least_operands = 1,
    .most_operands = 1,
    .takes_setup = true,
    .takes_threads = true,
    .options = OPTIONS,
    .run = run};
