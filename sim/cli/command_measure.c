#include "part_source.h"
#include "print.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_LINES = 10000 };

// Of the stretches that lie wholly on their line.
typedef struct spread {
    int count;
    double mean_mm, squares_mm2, least_mm, most_mm;
} spread;

typedef struct survey {
    dv_point from, to, shift;
    int lines;
    spread widths;
    json_t *json_lines; // NULL for text
} survey;

static void add_width(spread *widths, double width_mm) {
    const double off_mm = width_mm - widths->mean_mm;
    widths->count++;
    widths->mean_mm += off_mm / widths->count;
    widths->squares_mm2 += off_mm * (width_mm - widths->mean_mm);
    widths->least_mm = fmin(widths->least_mm, width_mm);
    widths->most_mm = fmax(widths->most_mm, width_mm);
}

static double deviation_mm(const spread *widths) {
    return widths->count > 1 ? sqrt(widths->squares_mm2 / (widths->count - 1)) : NAN;
}

static dv_point shifted(dv_point point, dv_point shift, int times) {
    return (dv_point){point.x_mm + times * shift.x_mm, point.y_mm + times * shift.y_mm,
                      point.z_mm + times * shift.z_mm};
}

static void print_line(dv_point from, dv_point to, const dv_interval *solid, size_t count) {
    printf("From %g, %g, %g to %g, %g, %g mm%s\n", from.x_mm, from.y_mm, from.z_mm, to.x_mm, to.y_mm, to.z_mm,
           count ? "" : ": nothing is solid");
    if (count > 0) {
        printf("           start mm     end mm    width um\n");
    }
    for (size_t i = 0; i < count; i++) {
        if (i > 0) {
            printf("  gap    %10.4f %10.4f %11.1f\n", solid[i - 1].end_mm, solid[i].start_mm,
                   1000 * (solid[i].start_mm - solid[i - 1].end_mm));
        }
        printf("  solid  %10.4f %10.4f %11.1f\n", solid[i].start_mm, solid[i].end_mm,
               1000 * (solid[i].end_mm - solid[i].start_mm));
    }
}

static bool measure_line(survey *work, dv_part *part, int line, dv_error *error) {
    const dv_point from = shifted(work->from, work->shift, line);
    const dv_point to = shifted(work->to, work->shift, line);
    const double length_mm = hypot(hypot(to.x_mm - from.x_mm, to.y_mm - from.y_mm), to.z_mm - from.z_mm);
    dv_interval *solid = NULL;
    size_t count = 0;
    if (!dv_part_measure(part, from, to, &solid, &count, error)) {
        return false;
    }
    json_t *stretches = json_array();
    for (size_t i = 0; i < count; i++) {
        json_array_append_new(stretches, json_pack("[ff]", solid[i].start_mm, dv_tidy(solid[i].end_mm)));
        if (solid[i].start_mm > 0 && solid[i].end_mm < length_mm) {
            add_width(&work->widths, solid[i].end_mm - solid[i].start_mm);
        }
    }
    json_array_append_new(work->json_lines, json_pack("{so so so}", "from_mm", cli_json_place(from), "to_mm",
                                                      cli_json_place(to), "solid_mm", stretches));
    if (!work->json_lines && work->lines == 1) {
        print_line(from, to, solid, count);
    } else if (!work->json_lines) {
        printf("Line %d, from %g, %g, %g mm: %zu solid\n", line + 1, from.x_mm, from.y_mm, from.z_mm, count);
    }
    free(solid);
    return true;
}

static cli_status present(const survey *work, dv_error *error) {
    const spread *widths = &work->widths;
    const cli_value values[] = {{"mean_um", "Mean width", widths->count ? 1000 * widths->mean_mm : NAN, "um"},
                                {"sd_um", "Standard deviation", 1000 * deviation_mm(widths), "um"},
                                {"min_um", "Narrowest", 1000 * widths->least_mm, "um"},
                                {"max_um", "Widest", 1000 * widths->most_mm, "um"}};
    if (work->json_lines) {
        json_t *summary = cli_json_values(values, DV_COUNT(values));
        json_object_set_new(summary, "count", json_integer(widths->count));
        return cli_print_json(json_pack("{si sO so sO}", "schema", 1, "solid_mm",
                                        json_object_get(json_array_get(work->json_lines, 0), "solid_mm"),
                                        "widths", summary, "lines", work->json_lines),
                              error);
    }
    if (widths->count > 1) {
        printf("\nOf the %d stretches that are measured from end to end:\n", widths->count);
        cli_print_value_lines(values, DV_COUNT(values));
    }
    return CLI_DONE;
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    survey work = {.lines = 1, .widths = {.least_mm = NAN, .most_mm = NAN}};
    const bool ready =
        cli_point(arguments, "from", &work.from, error) && cli_point(arguments, "to", &work.to, error) &&
        cli_whole(arguments, "lines", 1, MOST_LINES, &work.lines, error) &&
        (work.lines > 1 ? cli_point(arguments, "shift", &work.shift, error)
                        : !cli_text(arguments, "shift") || cli_require(arguments, "lines", error));
    dv_result *result = ready ? cli_part_source(arguments, error) : NULL;
    dv_part *part = result ? dv_part_open(result, error) : NULL;
    const dv_progress progress = cli_run_options(arguments).progress;
    bool done = part != NULL;
    work.json_lines = arguments->json ? json_array() : NULL;
    for (int line = 0; done && line < work.lines; line++) {
        done = !progress.report ||
               progress.report(progress.context, "Measuring", (double)line / work.lines) ||
               dv_fail(error, "cancelled");
        cli_progress_end();
        done = done && measure_line(&work, part, line, error);
    }
    const cli_status status = done ? present(&work, error) : CLI_BAD_INPUT;
    json_decref(work.json_lines);
    dv_part_close(part);
    dv_result_free(result);
    return status;
}

static const cli_option OPTIONS[] = {
    {"from", "X,Y,Z", "Where the line starts, in mm"},
    {"to", "X,Y,Z", "Where it ends"},
    {"lines", "N", "Measure N parallel lines, for the spread of many widths"},
    {"shift", "DX,DY,DZ", "From each of those lines to the next"},
    {0}};

const cli_command cli_command_measure = {
    .name = "measure",
    .operands = "TRACE|JOB",
    .summary = "Lay a caliper on the predicted part",
    .details = "Prints where a line is solid, as distances from its start, finer than a pixel and a layer.",
    .least_operands = 1,
    .most_operands = 1,
    .takes_setup = true,
    .takes_threads = true,
    .options = OPTIONS,
    .run = run};
