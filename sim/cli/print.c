// Results as one screen of text.
#include "print.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SCREEN_COLUMNS = 100, LABEL_COLUMNS = 13, BAR_COLUMNS = 24 };

static const char *style(const char *code) {
    return isatty(STDOUT_FILENO) && !getenv("NO_COLOR") ? code : "";
}

#define BOLD style("\033[1m")
#define PLAIN style("\033[0m")

void cli_print_value_lines(const cli_value *values, size_t count) {
    int width = 0;
    for (size_t i = 0; i < count; i++) {
        width = (int)strlen(values[i].label) > width ? (int)strlen(values[i].label) : width;
    }
    for (size_t i = 0; i < count; i++) {
        printf("%-*s  %.5g%s%s\n", width, values[i].label, values[i].value, *values[i].unit ? " " : "",
               values[i].unit);
    }
}

cli_status cli_print_values(const cli_arguments *arguments, const cli_value *values, size_t count,
                            dv_error *error) {
    if (arguments->json) {
        return cli_print_json(cli_json_values(values, count), error);
    }
    cli_print_value_lines(values, count);
    return CLI_DONE;
}

void cli_print_wrapped(const char *text, int indent) {
    for (int column = indent; *text; text += strspn(text, " ")) {
        const int length = (int)strcspn(text, " ");
        if (column > indent && column + 1 + length > SCREEN_COLUMNS) {
            column = printf("\n%*s", indent, "") - 1;
        }
        column += printf("%s%.*s", column > indent ? " " : "", length, text);
        text += length;
    }
    putchar('\n');
}

void cli_print_job(const dv_job_info *job) {
    const dv_grid *grid = &job->grid;
    printf("%s%s%s (%s): %d layer%s, %.4g mm tall, %d x %d pixels of %.4g", BOLD, job->name, PLAIN,
           job->format, job->layers, job->layers == 1 ? "" : "s", job->height_mm, grid->columns, grid->rows,
           1000 * grid->pixel_x_mm);
    if (fabs(grid->pixel_x_mm - grid->pixel_y_mm) > 1e-7) {
        printf(" x %.4g", 1000 * grid->pixel_y_mm);
    }
    puts(" um");
}

void cli_print_finding(const dv_finding *finding) {
    static const char *const colours[] = {"\033[2m", "\033[1;33m", "\033[1;31m"};
    printf("  %s%-*s%s%s%s%s", style(colours[finding->severity]), LABEL_COLUMNS - 2,
           dv_severity_name(finding->severity), PLAIN, BOLD, finding->kind, PLAIN);
    if (finding->last_layer > finding->first_layer) {
        printf(", layers %d to %d", finding->first_layer, finding->last_layer);
    } else {
        printf(", layer %d", finding->first_layer);
    }
    if (!isnan(finding->x_mm)) {
        printf(", at X %.2f, Y %.2f mm", finding->x_mm, finding->y_mm);
    }
    printf("\n%*s", LABEL_COLUMNS, "");
    cli_print_wrapped(finding->message, LABEL_COLUMNS);
    if (*finding->fix) {
        printf("%*sFix: ", LABEL_COLUMNS, "");
        cli_print_wrapped(finding->fix, LABEL_COLUMNS + 5);
    }
}

static void print_time(const dv_summary *summary) {
    const dv_times *time = &summary->time;
    printf("\n%s%-*s%s%s", BOLD, LABEL_COLUMNS, "Print time", dv_format_duration(time->total_s).text, PLAIN);
    if (summary->job.stored_time_s > 0) {
        printf("   (the file's estimate: %s; ours is %+.1f %%)",
               dv_format_duration(summary->job.stored_time_s).text,
               100 * (time->total_s / summary->job.stored_time_s - 1));
    }
    putchar('\n');
    const double parts_s[] = {time->exposure_s, time->xy_travel_s, time->z_travel_s, time->wait_s};
    static const char *const names[] = {"exposure", "XY travel", "Z travel", "waiting"};
    for (size_t i = 0; i < DV_COUNT(names); i++) {
        if (parts_s[i] > 1e-6) {
            const double share = parts_s[i] / time->total_s;
            printf("  %-*s%-18s%3.0f %%  %.*s\n", LABEL_COLUMNS - 2, names[i],
                   dv_format_duration(parts_s[i]).text, 100 * share, (int)lround(share * BAR_COLUMNS),
                   "########################");
        }
    }
}

static void print_volume(const dv_summary *summary) {
    printf("%s%-*s%.4g ml%s cured, %.4g ml designed", BOLD, LABEL_COLUMNS, "Resin", summary->cured_ml, PLAIN,
           summary->designed_ml);
    if (summary->job.stored_volume_ml > 0) {
        printf("   (the file's estimate: %.4g ml)", summary->job.stored_volume_ml);
    }
    putchar('\n');
}

static void print_figures(const dv_result *result) {
    size_t count = 0;
    const dv_figure *figures = dv_result_figures(result, &count);
    for (size_t i = 0; i < count; i++) {
        const size_t group = strcspn(figures[i].name, ".");
        const bool opens_group = i == 0 || strncmp(figures[i].name, figures[i - 1].name, group + 1) != 0;
        char title[LABEL_COLUMNS];
        snprintf(title, sizeof title, "%.*s", opens_group ? (int)group : 0, figures[i].name);
        title[0] = title[0] >= 'a' && title[0] <= 'z' ? (char)(title[0] - 'a' + 'A') : title[0];
        printf("%s%-*s%s%s: %.*g %s\n", BOLD, LABEL_COLUMNS, title, PLAIN, figures[i].label,
               fabs(figures[i].value) < 1e4 ? 4 : 9,
               fabs(figures[i].value) < 1e4 ? figures[i].value : round(figures[i].value), figures[i].unit);
    }
}

static void print_findings(const dv_result *result) {
    const dv_summary *summary = dv_result_summary(result);
    printf("\n%s%-*s%s%d error%s, %d warning%s, %d note%s\n", BOLD, LABEL_COLUMNS, "Findings", PLAIN,
           summary->errors, summary->errors == 1 ? "" : "s", summary->warnings,
           summary->warnings == 1 ? "" : "s", summary->notes, summary->notes == 1 ? "" : "s");
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(result, &count);
    for (size_t i = 0; i < count; i++) {
        cli_print_finding(&findings[i]);
    }
}

static void print_assumed(const dv_settings *settings) {
    char list[4096] = "";
    for (int i = 0; i < dv_key_count(); i++) {
        const dv_setting setting = dv_settings_at(settings, i);
        char number[32];
        snprintf(number, sizeof number, "%.4g", setting.number);
        if (setting.assumed && setting.used) {
            snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s=%s", *list ? ", " : "",
                     setting.key, isnan(setting.number) ? setting.value : number);
        }
    }
    if (*list) {
        printf("\n%s%-*s%s", BOLD, LABEL_COLUMNS, "Assumed", PLAIN);
        cli_print_wrapped(list, LABEL_COLUMNS);
    }
    if (strncmp(dv_settings_get(settings, "resin.ec_mj_cm2").origin, "derived", 7) == 0) {
        printf("%*s", LABEL_COLUMNS, "");
        cli_print_wrapped(
            "No resin gives Ec, so it is derived: the job's own exposure is taken to cure 1.25 layers.",
            LABEL_COLUMNS);
    }
}

void cli_print_summary(const dv_result *result) {
    const dv_summary *summary = dv_result_summary(result);
    cli_progress_end();
    cli_print_job(&summary->job);
    print_time(summary);
    print_volume(summary);
    print_figures(result);
    print_findings(result);
    print_assumed(dv_result_settings(result));
}

void cli_print_layers(const dv_result *result) {
    size_t count = 0;
    const dv_layer *layers = dv_result_layers(result, &count);
    puts("\n layer     z_mm    start_s  duration_s  exposure_s   area_mm2  fill_mm  z_mode      lift_mm  "
         "cure_um");
    for (const dv_layer *layer = layers; layer < layers + count; layer++) {
        printf("%6d %8.3f %10.2f %11.3f %11.3f %10.3f %8.3f  %-10s %8.2f %8.1f\n", layer->layer, layer->z_mm,
               layer->start_s, layer->duration_s, layer->exposure_s, layer->area_mm2, layer->fill_distance_mm,
               layer->z_mode == DV_Z_CONTINUOUS ? "continuous" : "layerwise", layer->lift_mm,
               layer->cure_depth_um);
    }
}
