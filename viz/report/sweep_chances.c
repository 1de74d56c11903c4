// How likely each defect is, how the results spread, and which key is behind each.
#include "report/sweep_page.h"

#include <string.h>

// Keys that explain less of the variance are not named.
static const double LEAST_SHARE = 0.02;

typedef struct quantity {
    const char *column, *label;
    size_t offset;
} quantity;

static const quantity *quantity_of(const dv_spread *spread) {
    static const quantity quantities[] = {
        {"total_s", "Print time (s)", offsetof(dv_sweep_point, time.total_s)},
        {"cured_ml", "Resin cured (ml)", offsetof(dv_sweep_point, cured_ml)},
        {"least_cure_depth_um", "Least cure depth (µm)", offsetof(dv_sweep_point, least_cure_depth_um)},
        {"peak_force_n", "Peak suction force (N)", offsetof(dv_sweep_point, peak_force_n)}};
    for (size_t i = 0; i < DV_COUNT(quantities); i++) {
        if (strcmp(quantities[i].column, spread->name) == 0) {
            return &quantities[i];
        }
    }
    return NULL;
}

static void put_chance(vz_page *page, const char *name, const dv_chance *chance, bool sampled) {
    vz_html(page, "<tr><td>%s</td><td class=\"tight\">", name);
    vz_share_bar(page, chance->chance, VZ_LIGHT.severity[chance->error_chance > 0 ? DV_ERROR : DV_WARNING]);
    vz_html(page, "%s</td>", vz_percent(chance->chance).text);
    if (sampled) {
        vz_html(page, "<td class=\"number\">%s to %s</td>", vz_percent(chance->low).text,
                vz_percent(chance->high).text);
    }
    vz_html(page, "<td class=\"number\">%s</td></tr>\n", vz_percent(chance->error_chance).text);
}

static void put_chance_table(vz_page *page, const vz_space *space) {
    const dv_sweep_statistics *statistics = &space->statistics;
    const bool sampled = space->info->sampled;
    vz_section(
        page, "chances", sampled ? "Chance of each defect" : "Share of each defect",
        vz_say(sampled ? "Over %s, with the inputs distributed as they were drawn. The interval is Wilson's."
                       : "Over %s of the grid, each counting alike.",
               vz_count(statistics->runs, "run").text)
            .text);
    vz_html(page, "<table>\n<thead><tr><th>Defect</th><th>As an error or a warning</th>");
    if (sampled) {
        vz_html(page, "<th class=\"number\">95 %% interval</th>");
    }
    vz_html(page, "<th class=\"number\">As an error</th></tr></thead>\n");
    put_chance(page, "any error", &statistics->failure, sampled);
    for (int i = 0; i < statistics->defect_count; i++) {
        put_chance(page, statistics->defects[i].kind, &statistics->defects[i], sampled);
    }
    vz_html(page, "</table>\n");
}

static void put_drivers(vz_page *page, const char *name, const dv_sweep_info *info,
                        dv_sensitivity sensitivity) {
    if (isnan(sensitivity.of[0])) {
        return;
    }
    vz_html(page, "<tr><td>%s</td><td>", name);
    for (int named = 0;; named++) {
        int most = 0;
        for (int key = 1; key < info->key_count; key++) {
            most = sensitivity.of[key] > sensitivity.of[most] ? key : most;
        }
        if (!(sensitivity.of[most] >= LEAST_SHARE)) {
            vz_html(page, "%s</td></tr>\n", named > 0 ? "" : "No key alone");
            return;
        }
        vz_html(page, "<div class=\"tight\">");
        vz_share_bar(page, sensitivity.of[most], VZ_LIGHT.blue);
        vz_html(page, "<span class=\"share\">%s</span> <code>%s</code></div>",
                vz_percent(sensitivity.of[most]).text, info->keys[most]);
        sensitivity.of[most] = 0;
    }
}

static void put_sensitivity(vz_page *page, const vz_space *space) {
    const dv_sweep_statistics *statistics = &space->statistics;
    vz_section(
        page, "sensitivity", "What matters most",
        "The share of each outcome's variance that a key explains alone: its first-order Sobol index. The "
        "rest comes from keys acting together. Outcomes that never vary are left out.");
    if (space->info->sampled) {
        vz_html(page,
                "<p class=\"lead\">With this many runs, a key that has no effect can show about %s by "
                "chance.</p>\n",
                vz_percent(0.5 / sqrt(statistics->runs)).text);
    }
    vz_html(page, "<table>\n");
    put_drivers(page, "any error", space->info, statistics->failure.sensitivity);
    for (int i = 0; i < statistics->defect_count; i++) {
        put_drivers(page, statistics->defects[i].kind, space->info, statistics->defects[i].sensitivity);
    }
    for (int i = 0; i < statistics->spread_count; i++) {
        const quantity *known = quantity_of(&statistics->spreads[i]);
        put_drivers(page, known ? known->label : statistics->spreads[i].name, space->info,
                    statistics->spreads[i].sensitivity);
    }
    vz_html(page, "</table>\n");
}

static void put_histogram(vz_page *page, const vz_space *space, const dv_spread *spread,
                          const quantity *known) {
    enum { MOST_BARS = 30 };
    const int bars = (int)vz_clamp(1.5 * sqrt(space->statistics.runs), 4, MOST_BARS);
    const double width = (spread->most - spread->least) / bars;
    int runs[MOST_BARS] = {0};
    int failures[MOST_BARS] = {0};
    int tallest = 0;
    for (const dv_sweep_point *point = space->points; point < space->points + space->count; point++) {
        double value = 0;
        memcpy(&value, (const char *)point + known->offset, sizeof value);
        const int bar = (int)vz_clamp((value - spread->least) / width, 0, bars - 1);
        runs[bar] += !*point->refused;
        failures[bar] += vz_point_fate(point) == VZ_FAILS;
        tallest = runs[bar] > tallest ? runs[bar] : tallest;
    }
    vz_figure figure;
    if (!vz_figure_open(page, VZ_HALF_WIDTH, 200, &figure)) {
        return;
    }
    vz_axis counts = vz_axis_around(0, tallest, "Runs");
    counts.kind = VZ_WHOLE;
    const vz_chart chart = vz_chart_draw(
        &figure.canvas, figure.rect,
        (vz_axis){spread->least - width / 2, spread->most + width / 2, known->label, VZ_LINEAR}, counts);
    const vz_key keys[] = {{VZ_PRINTS_COLOUR, "Prints"}, {VZ_FAILS_COLOUR, "Fails"}};
    for (int bar = 0; bar < bars; bar++) {
        const int heights[] = {runs[bar], failures[bar]};
        for (size_t i = 0; i < DV_COUNT(keys); i++) {
            const vz_xy from = vz_chart_point(&chart, spread->least + bar * width, heights[i]);
            const vz_xy to = vz_chart_point(&chart, spread->least + (bar + 1) * width, 0);
            vz_fill(&figure.canvas, (vz_rect){from.x, from.y, to.x - from.x - 1, to.y - from.y},
                    keys[i].colour);
        }
    }
    vz_chart_keys(&chart, keys, DV_COUNT(keys));
    vz_figure_put(page, &figure, vz_say("Histogram: %s", known->label).text, NULL);
}

static void put_spreads(vz_page *page, const vz_space *space) {
    const dv_spread *spreads = space->statistics.spreads;
    const dv_spread *end = spreads + space->statistics.spread_count;
    vz_section(page, "spread", "Spread of the results", NULL);
    static const char *const heads[] = {"Mean", "Deviation", "Least", "5 %", "Median", "95 %", "Most"};
    vz_html(page, "<table>\n<thead><tr><th>Result</th>");
    for (size_t i = 0; i < DV_COUNT(heads); i++) {
        vz_html(page, "<th class=\"number\">%s</th>", heads[i]);
    }
    vz_html(page, "</tr></thead>\n");
    for (const dv_spread *spread = spreads; spread < end; spread++) {
        const double values[DV_COUNT(heads)] = {
            spread->mean,   isnan(spread->sensitivity.of[0]) ? 0 : spread->deviation,
            spread->least,  spread->p5,
            spread->median, spread->p95,
            spread->most};
        vz_html(page, "<tr><td>%s</td>", quantity_of(spread) ? quantity_of(spread)->label : spread->name);
        for (size_t i = 0; i < DV_COUNT(values); i++) {
            vz_html(page, "<td class=\"number\">%s</td>", vz_number(values[i], 4).text);
        }
        vz_html(page, "</tr>\n");
    }
    vz_html(page, "</table>\n<div class=\"figures\">\n");
    for (const dv_spread *spread = spreads; space->info->sampled && spread < end; spread++) {
        if (quantity_of(spread) && !isnan(spread->sensitivity.of[0])) {
            put_histogram(page, space, spread, quantity_of(spread));
        }
    }
    vz_html(page, "</div>\n");
}

void vz_put_chances(vz_page *page, const vz_space *space) {
    put_chance_table(page, space);
    if (space->info->key_count > 1 && space->statistics.runs > 1) {
        put_sensitivity(page, space);
    }
    put_spreads(page, space);
}
