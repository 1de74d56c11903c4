#include "export.h"
#include "print.h"

#include <math.h>

const char *const CLI_PLANE_OPTIONS[] = {"layer", "z", "x", "y", "along", NULL};

// In the order of dv_field, and then the solid against the design.
static const char *const FIELDS[] = {"mask",     "exposure", "dose",    "solid",
                                     "pressure", "starved",  "compare", NULL};
enum { COMPARE = DV_FIELD_STARVED + 1 };

static const double FARTHEST_MM = 1e6;

static bool choose_layer(const cli_export *work, dv_picture *picture, dv_error *error) {
    size_t count = 0;
    const dv_layer *layers = dv_result_layers(work->result, &count);
    double z_mm = 0;
    if (!cli_whole(work->arguments, "layer", 1, (int)count, &picture->layer, error) ||
        !cli_number(work->arguments, "z", 0, dv_result_extent(work->result).most.z_mm, &z_mm, error)) {
        return false;
    }
    if (picture->layer > 0) {
        z_mm = layers[picture->layer - 1].z_mm - layers[picture->layer - 1].thickness_mm / 2;
    }
    return dv_plane_of_layer(work->result, z_mm, cli_text(work->arguments, "region") ? &work->region : NULL,
                             work->step_mm, &picture->plane, error);
}

static double given_or(double given, double otherwise) {
    return isfinite(given) ? given : otherwise;
}

static bool choose_section(const cli_export *work, dv_picture *picture, dv_error *error) {
    const cli_arguments *arguments = work->arguments;
    const dv_region all = dv_result_extent(work->result);
    const dv_region *asked = &work->region;
    const dv_grid *grid = dv_result_grid(work->result);
    // On whole pixels, so that the steps keep in time with them.
    double ends_mm[] = {
        given_or(asked->least.x_mm, dv_grid_x_mm(grid, floor(dv_grid_column(grid, all.least.x_mm)))),
        given_or(asked->least.y_mm, dv_grid_y_mm(grid, ceil(dv_grid_row(grid, all.least.y_mm)))),
        given_or(asked->most.x_mm, dv_grid_x_mm(grid, ceil(dv_grid_column(grid, all.most.x_mm)))),
        given_or(asked->most.y_mm, dv_grid_y_mm(grid, floor(dv_grid_row(grid, all.most.y_mm))))};
    for (int axis = 0; axis < 2; axis++) {
        const char *name = axis ? "y" : "x";
        if (!cli_number(arguments, name, -FARTHEST_MM, FARTHEST_MM, &ends_mm[axis], error)) {
            return false;
        }
        ends_mm[axis + 2] = ends_mm[cli_text(arguments, name) ? axis : axis + 2];
    }
    return cli_numbers(arguments, "along", 4, ends_mm, error) &&
           dv_plane_of_section(work->result,
                               (dv_point){ends_mm[0], ends_mm[1], given_or(asked->least.z_mm, 0)},
                               (dv_point){ends_mm[2], ends_mm[3], given_or(asked->most.z_mm, all.most.z_mm)},
                               work->step_mm, &picture->plane, error);
}

static double length_um(dv_point step) {
    return dv_tidy(1000 * hypot(hypot(step.x_mm, step.y_mm), step.z_mm));
}

// A corner of the picture's rim, half a step beyond the samples.
static dv_point corner(const dv_plane *plane, int column, int row) {
    const dv_point a = dv_plane_point(plane, column - 1, row - 1);
    const dv_point b = dv_plane_point(plane, column, row);
    return (dv_point){round((a.x_mm + b.x_mm) * 5e8) / 1e9 + 0.0, round((a.y_mm + b.y_mm) * 5e8) / 1e9 + 0.0,
                      round((a.z_mm + b.z_mm) * 5e8) / 1e9 + 0.0};
}

static void present_plane(const cli_export *work, const dv_plane *plane, const char *field) {
    const dv_point from = corner(plane, 0, plane->rows);
    const dv_point to = corner(plane, plane->columns, 0);
    json_object_update_new(work->facts,
                           json_pack("{ss si si s[ff] so so}", "field", field, "columns", plane->columns,
                                     "rows", plane->rows, "step_um", length_um(plane->column_step),
                                     length_um(plane->row_step), "lower_left_mm", cli_json_place(from),
                                     "upper_right_mm", cli_json_place(to)));
    if (!work->arguments->json) {
        printf("Wrote %s: %s, %d x %d samples, %.4g x %.4g um apart\n", work->path, field, plane->columns,
               plane->rows, length_um(plane->column_step), length_um(plane->row_step));
        printf("From %g, %g, %g mm at the lower left to %g, %g, %g mm at the upper right\n", from.x_mm,
               from.y_mm, from.z_mm, to.x_mm, to.y_mm, to.z_mm);
    }
}

static void present_legend(const cli_export *work, const dv_legend *legend) {
    const bool as_text = !work->arguments->json;
    json_t *colours = json_array();
    json_object_set_new(work->facts, "legend", colours);
    if (*legend->unit) {
        const char *scale = legend->logarithmic ? "logarithmic" : "linear";
        json_object_update_new(work->facts, json_pack("{ss ss so}", "unit", legend->unit, "scale", scale,
                                                      "largest", cli_json_number(legend->largest)));
        if (as_text) {
            printf("The largest value is %.4g %s. The scale is %s between these:\n", legend->largest,
                   legend->unit, scale);
        }
    }
    for (const struct dv_legend_entry *own = legend->entries; own < legend->entries + legend->count; own++) {
        char code[8];
        char value[48] = "";
        snprintf(code, sizeof code, "#%06x", own->rgb);
        json_array_append_new(colours, json_pack("{ss so ss}", "colour", code, "value",
                                                 cli_json_number(own->value), "meaning", own->meaning));
        if (*legend->unit) {
            snprintf(value, sizeof value, "%9.4g %s%s", own->value, legend->unit, *own->meaning ? ", " : "");
        }
        if (as_text) {
            printf("  %-8s %s%s\n", own->name, value, own->meaning);
        }
    }
}

bool cli_export_picture(const cli_export *work, bool as_table, dv_error *error) {
    const cli_arguments *arguments = work->arguments;
    const bool is_layer = cli_text(arguments, "layer") || cli_text(arguments, "z");
    int field = DV_FIELD_SOLID;
    dv_picture picture = {0};
    dv_legend legend = {.unit = ""};
    bool done = cli_choice(arguments, "field", FIELDS, &field, error) &&
                cli_number(arguments, "max", 1e-9, 1e12, &picture.most, error) &&
                (!(as_table && field == COMPARE) || dv_fail(error, "--field compare is only for a PNG")) &&
                (is_layer ? choose_layer(work, &picture, error) : choose_section(work, &picture, error));
    picture.against_design = field == COMPARE;
    picture.field = field == COMPARE ? DV_FIELD_SOLID : (dv_field)field;
    done = done &&
           (as_table ? dv_picture_write_csv(work->result, &picture, work->path, &work->run, error)
                     : dv_picture_write_png(work->result, &picture, work->path, &work->run, &legend, error));
    cli_progress_end();
    if (done) {
        present_plane(work, &picture.plane, FIELDS[field]);
        present_legend(work, &legend);
    }
    return done;
}
