#include "report/print_page.h"

#include "draw/picture.h"
#include "draw/summary.h"
#include "report/places.h"

#include <string.h>

static bool has_softened_error(const dv_result *result) {
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(result, &count);
    for (size_t i = 0; i < count; i++) {
        if (findings[i].softened) {
            return true;
        }
    }
    return false;
}

const char *vz_print_verdict(const dv_result *result) {
    const dv_summary *summary = dv_result_summary(result);
    return summary->errors > 0          ? "This print is predicted to fail"
           : has_softened_error(result) ? "This print fails if the assumed values hold"
           : summary->warnings > 0      ? "This print may be marred"
                                        : "This print is predicted to succeed";
}

static bool is_listed(dv_setting setting, bool used) {
    return *setting.value && setting.used == used && strcmp(setting.key, "job.version") != 0;
}

static int count_assumed(const dv_settings *settings) {
    int count = 0;
    for (int i = 0; i < dv_key_count(); i++) {
        count += is_listed(dv_settings_at(settings, i), true) && dv_settings_at(settings, i).assumed;
    }
    return count;
}

static void put_subtitle(vz_page *page, const dv_result *result) {
    const dv_job_info *job = &dv_result_summary(result)->job;
    vz_html(page, "%s · %d × %d pixels of %s", job->format, job->grid.columns, job->grid.rows,
            vz_number(1000 * job->grid.pixel_x_mm, 4).text);
    if (fabs(job->grid.pixel_x_mm - job->grid.pixel_y_mm) > 1e-7) {
        vz_html(page, " × %s", vz_number(1000 * job->grid.pixel_y_mm, 4).text);
    }
    vz_html(page, " µm");
    static const char *const named[][2] = {{"job.printer", "printer "},
                                           {"job.resin", "resin "},
                                           {"process.strategy", "strategy "},
                                           {"process.z_mode", "Z mode "}};
    for (size_t i = 0; i < DV_COUNT(named); i++) {
        const char *value = dv_settings_get(dv_result_settings(result), named[i][0]).value;
        if (*value) {
            vz_html(page, " · %s%s", named[i][1], strrchr(value, '/') ? strrchr(value, '/') + 1 : value);
        }
    }
    vz_html(page, "</p>\n</header>\n");
}

static void put_badge(vz_page *page, dv_severity severity) {
    vz_html(page, "<span class=\"badge %s\">%s</span>", dv_severity_name(severity),
            dv_severity_name(severity));
}

static void put_tiles(vz_page *page, const dv_result *result) {
    const dv_summary *summary = dv_result_summary(result);
    const dv_job_info *job = &summary->job;
    const vz_rect extent = vz_part_extent_mm(result, VZ_CUT_XY);
    vz_html(page, "<dl class=\"tiles\">\n");
    vz_tile(
        page, "Print time", dv_format_duration(summary->time.total_s).text,
        job->stored_time_s > 0
            ? vz_say("the file says %s", dv_format_duration(job->stored_time_s).text).text
            : vz_say("%s a layer", dv_format_duration(summary->time.total_s / vz_layer_count(result)).text)
                  .text);
    vz_tile(page, "Resin cured", vz_say("%s ml", vz_number(summary->cured_ml, 4).text).text,
            vz_say("%s ml designed%s", vz_number(summary->designed_ml, 4).text,
                   job->stored_volume_ml > 0
                       ? vz_say("; the file says %s ml", vz_number(job->stored_volume_ml, 4).text).text
                       : "")
                .text);
    vz_tile(page, "Part", vz_count(job->layers, "layer").text,
            dv_result_bounds(result).columns > 0
                ? vz_say("%s × %s × %s mm", vz_number(extent.width, 3).text, vz_number(extent.height, 3).text,
                         vz_number(job->height_mm, 3).text)
                      .text
                : "nothing is lit");
    vz_html(page, "</dl>\n");
}

static void put_verdict(vz_page *page, const dv_result *result) {
    const dv_summary *summary = dv_result_summary(result);
    vz_html(page, "<section id=\"verdict\">\n<div class=\"verdict %s\">\n<h2>%s</h2>\n<p>%s",
            summary->errors > 0     ? "error"
            : summary->warnings > 0 ? "warning"
                                    : "good",
            vz_print_verdict(result), vz_verdict(summary).text);
    vz_html(page, "%s.",
            summary->notes > 0 ? vz_say("; %s", vz_count(summary->notes, "note").text).text : "");
    const int assumed = count_assumed(dv_result_settings(result));
    if (assumed > 0) {
        vz_html(page, " The prediction rests on <a href=\"#settings\">%s</a> that nobody measured.",
                vz_count(assumed, "value").text);
    }
    vz_html(page, "</p>\n</div>\n");
    put_tiles(page, result);
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(result, &count);
    if (count > 0) {
        vz_html(
            page,
            "<table class=\"folding\">\n<thead><tr><th>Severity</th><th>Finding</th><th>Where</th><th>What "
            "to do</th>"
            "</tr></thead>\n");
        for (int i = 0; i < (int)count; i++) {
            vz_html(page, "<tr><td>");
            put_badge(page, findings[i].severity);
            vz_html(
                page,
                "</td><td class=\"tight\"><a href=\"#finding-%d\">%d. %s</a></td><td class=\"tight\">%s</td>"
                "<td>%s</td></tr>\n",
                i + 1, i + 1, findings[i].kind,
                vz_layer_range(findings[i].first_layer, findings[i].last_layer).text,
                *findings[i].fix ? findings[i].fix : "–");
        }
        vz_html(page, "</table>\n");
    }
}

static void put_time(vz_page *page, const dv_times *time) {
    const double parts_s[VZ_TIME_PARTS] = {time->exposure_s, time->xy_travel_s, time->z_travel_s,
                                           time->wait_s};
    vz_section(page, "time", "Time",
               "Any time with the light on counts as exposure, even while an axis moves.");
    vz_figure figure;
    if (vz_figure_open(page, VZ_FULL_WIDTH, 32, &figure)) {
        vz_time_bar(&figure.canvas, vz_inset(figure.rect, 0, 4), time, time->total_s);
        vz_figure_put(page, &figure, "The parts of the print time, side by side", NULL);
    }
    vz_html(page, "<table>\n");
    for (size_t i = 0; i < VZ_TIME_PARTS; i++) {
        if (parts_s[i] > 1e-6) {
            vz_html(page, "<tr><td>");
            vz_swatch(page, vz_time_key(&VZ_LIGHT, i).colour, "");
            vz_html(page, "%s</td><td class=\"number\">%s</td><td class=\"number\">%s</td></tr>\n",
                    vz_time_key(&VZ_LIGHT, i).label, dv_format_duration(parts_s[i]).text,
                    vz_percent(parts_s[i] / time->total_s).text);
        }
    }
    vz_html(page, "<tr><td><b>Total</b></td><td class=\"number\"><b>%s</b></td><td></td></tr>\n</table>\n",
            dv_format_duration(time->total_s).text);
}

// A row for each error and warning, across the layers that it spans.
static void put_finding_spans(vz_page *page, const dv_result *result) {
    enum { ROW = 20, MOST_ROWS = 16, LABEL_WIDTH = 90 };
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(result, &count);
    int rows = 0;
    while (rows < (int)count && rows < MOST_ROWS && findings[rows].severity != DV_NOTE) {
        rows++;
    }
    vz_figure figure;
    if (rows == 0 || !vz_figure_open(page, VZ_HALF_WIDTH, 74 + ROW * rows, &figure)) {
        return;
    }
    const vz_canvas *canvas = &figure.canvas;
    static const char title[] = "The layers of each error and warning";
    vz_rect rest = figure.rect;
    vz_text_in(canvas, (vz_rect){0, 0, rest.width, VZ_LINE}, (vz_style){VZ_STRONG, VZ_LIGHT.text, VZ_LEFT},
               title);
    vz_cut_left(&rest, LABEL_WIDTH);
    const vz_chart chart =
        vz_chart_draw(canvas, rest, (vz_axis){0.5, vz_layer_count(result) + 0.5, "Layer", VZ_WHOLE},
                      (vz_axis){.label = ""});
    for (int i = 0; i < rows; i++) {
        const double y = chart.plot.y + 4 + ROW * (i + 0.5);
        const double from = vz_chart_point(&chart, findings[i].first_layer - 0.5, 0).x;
        const double to = vz_chart_point(&chart, findings[i].last_layer + 0.5, 0).x;
        vz_fill(canvas, (vz_rect){from, y - 5, fmax(to - from, 3), 10},
                VZ_LIGHT.severity[findings[i].severity]);
        vz_severity_mark(canvas, (vz_xy){8, y}, findings[i].severity);
        vz_text_in(canvas, (vz_rect){22, y - 9, chart.plot.x - 28, VZ_LINE},
                   (vz_style){VZ_SMALL, VZ_LIGHT.text, VZ_LEFT},
                   vz_say("%d. %s", i + 1, findings[i].kind).text);
    }
    vz_figure_put(page, &figure, title, NULL);
}

static void put_charts(vz_page *page, const dv_result *result) {
    static const char *const captions[VZ_QUANTITY_COUNT] = {
        [VZ_AREA] = "The lit area, with each pixel weighed by its gray.",
        [VZ_FILL_DISTANCE] = "How far resin must flow to the middle of the layer.",
        [VZ_FORCE] = "The pull of the resin film, if the window were rigid.",
        [VZ_LAYER_TIME] = "Each layer's moves, waits and exposure."};
    vz_section(page, "charts", "Layer by layer", NULL);
    vz_html(page, "<div class=\"figures\">\n");
    vz_figure figure;
    for (vz_quantity quantity = 0; quantity < VZ_QUANTITY_COUNT; quantity++) {
        double most = NAN;
        for (int layer = 1; layer <= vz_layer_count(result); layer++) {
            most = fmax(most, vz_layer_value(vz_layer(result, layer), quantity));
        }
        if (!isnan(most) && vz_figure_open(page, VZ_HALF_WIDTH, 210, &figure)) {
            vz_rect rect = figure.rect;
            vz_cut_left(&rect,
                        7 * vz_clamp(floor(log10(fmax(most, 1))) - 5, 0, 8)); // for long numbers on the axis
            vz_layer_chart(&figure.canvas, rect, result, NULL, quantity);
            const bool has_mfd = quantity == VZ_FILL_DISTANCE &&
                                 dv_settings_get(dv_result_settings(result), "vat.mfd_mm").used;
            vz_figure_put(
                page, &figure, captions[quantity],
                vz_say("%s%s", captions[quantity],
                       has_mfd ? "  Past the maximum fillable distance (MFD), a layer needs a lift." : "")
                    .text);
        }
    }
    put_finding_spans(page, result);
    vz_html(page, "</div>\n");
}

static void put_finding(vz_page *page, const dv_finding *finding, int number) {
    vz_html(page, "<article class=\"finding\" id=\"finding-%d\">\n<h3>%d. %s ", number, number,
            finding->kind);
    put_badge(page, finding->severity);
    vz_html(page, "</h3>\n<p class=\"muted\">%s",
            vz_layer_range(finding->first_layer, finding->last_layer).text);
    if (isfinite(finding->x_mm + finding->y_mm)) {
        vz_html(page, " · %sat X %s, Y %s mm in layer %d",
                finding->count > 1 ? vz_say("the worst of %d is ", finding->count).text : "",
                vz_decimals(finding->x_mm, 2).text, vz_decimals(finding->y_mm, 2).text, finding->place_layer);
    }
    if (isfinite(finding->value) && *finding->unit) {
        vz_html(page, " · %s", vz_with_unit(vz_number(finding->value, 3), finding->unit).text);
        if (finding->limit > 0) {
            vz_html(page, " against a limit of %s",
                    vz_with_unit(vz_number(finding->limit, 3), finding->unit).text);
        }
    }
    vz_html(page, "</p>\n<p>%s</p>\n", finding->message);
    if (finding->softened) {
        vz_html(
            page,
            "<p class=\"muted\">It would be an error if the values that it rests on were measured.</p>\n");
    }
    if (*finding->fix) {
        vz_html(page, "<p class=\"fix\"><b>Fix:</b> %s</p>\n", finding->fix);
    }
}

static void put_findings(vz_page *page, const dv_result *result, dv_part *part) {
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(result, &count);
    vz_section(page, "findings", "Findings",
               count > 0 ? "An error fails the print, a warning may mar it, and a note does neither."
                         : "There are none.");
    for (size_t i = 0; i < count; i++) {
        page->done = (double)(i + 1) / (double)(count + 1);
        put_finding(page, &findings[i], (int)i + 1);
        vz_put_place(page, result, part, &findings[i]);
        vz_html(page, "</article>\n");
    }
}

// Names are GROUP.NAME. Heads the rows of a group, where one begins.
static void put_group(vz_page *page, const char *name, const char *previous, int columns) {
    const size_t length = strcspn(name, ".");
    if (strncmp(name, previous, length + 1) != 0) {
        const vz_words group = vz_say("%.*s", (int)length, name);
        const bool is_smoothing = strcmp(group.text, "meniscus") == 0 || strcmp(group.text, "gray") == 0;
        vz_html(page, "<tr class=\"group\"><th colspan=\"%d\">%s%s</th></tr>\n", columns, group.text,
                is_smoothing ? " smoothing" : "");
    }
}

static void put_figures(vz_page *page, const dv_result *result) {
    size_t count = 0;
    const dv_figure *figures = dv_result_figures(result, &count);
    if (count == 0) {
        return;
    }
    vz_section(page, "figures", "Figures", NULL);
    vz_html(page, "<table>\n");
    for (size_t i = 0; i < count; i++) {
        put_group(page, figures[i].name, i > 0 ? figures[i - 1].name : "", 2);
        vz_html(page, "<tr><td>%s</td><td class=\"number\">%s</td></tr>\n", figures[i].label,
                vz_with_unit(vz_number(figures[i].value, 4), figures[i].unit).text);
    }
    vz_html(page, "</table>\n");
}

static void put_setting(vz_page *page, dv_setting setting, const char *help) {
    vz_html(page, "<tr id=\"%s\"><td class=\"any\"><code>%s</code></td><td class=\"any\">%s", setting.key,
            strchr(setting.key, '.') + 1,
            isnan(setting.number) ? setting.value : vz_number(setting.number, 6).text);
    if (setting.assumed) {
        vz_html(page, " <span class=\"badge warning\">assumed</span>");
    }
    vz_html(page, "</td><td class=\"any\">%s</td><td class=\"muted\">%s</td></tr>\n", setting.origin, help);
}

static void put_settings_table(vz_page *page, const dv_settings *settings, bool used) {
    static const char *const sections[] = {"job.",   "process.", "resin.", "projector.",
                                           "stage.", "galvo.",   "vat.",   "printer."};
    vz_html(page, "<table class=\"settings folding\">\n<thead><tr><th>Key</th>"
                  "<th>Value</th><th>Origin</th><th>Meaning</th></tr>"
                  "</thead>\n");
    const char *previous = "";
    for (size_t section = 0; section < DV_COUNT(sections); section++) {
        for (int i = 0; i < dv_key_count(); i++) {
            const dv_setting setting = dv_settings_at(settings, i);
            if (is_listed(setting, used) &&
                strncmp(setting.key, sections[section], strlen(sections[section])) == 0) {
                put_group(page, setting.key, previous, 4);
                put_setting(page, setting, dv_key_at(i)->help);
                previous = setting.key;
            }
        }
    }
    vz_html(page, "</table>\n");
}

static void put_settings(vz_page *page, const dv_settings *settings) {
    vz_section(page, "settings", "Settings",
               "Each value that bears on this print, and where it came from. Nobody measured those marked as "
               "assumed; dryvat calibrate fits them to a machine.");
    put_settings_table(page, settings, true);
    vz_html(page, "<details>\n<summary>Settings that have no effect on this print</summary>\n");
    put_settings_table(page, settings, false);
    vz_html(page, "</details>\n");
}

bool vz_print_page_write(const dv_result *result, const char *path, dv_progress progress, dv_error *error) {
    const dv_summary *summary = dv_result_summary(result);
    dv_part *part = dv_part_open(result, error);
    vz_page page;
    if (!part || !vz_page_open(&page, path, "simulated print", summary->job.name, progress, error)) {
        dv_part_close(part);
        return false;
    }
    put_subtitle(&page, result);
    put_verdict(&page, result);
    put_time(&page, &summary->time);
    put_charts(&page, result);
    vz_section(&page, "part", "The predicted part",
               "Resin also cures where none is designed when the light of later layers passes through "
               "(print-through), or when edges grow.");
    vz_put_part(&page, result, part);
    put_findings(&page, result, part);
    put_figures(&page, result);
    put_settings(&page, dv_result_settings(result));
    dv_part_close(part);
    return vz_page_close(&page);
}
