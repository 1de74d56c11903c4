#include "report/sweep_page.h"

#include <string.h>

vz_words vz_sweep_verdict(const vz_space *space) {
    const char *noun = space->info->sampled ? "sample" : "setting";
    if (space->count == 1) {
        return vz_say("The only %s %s", noun, space->printing ? "prints" : "does not print");
    }
    if (space->printing == 0 || space->printing == space->count) {
        return vz_say(space->printing ? "All %d %ss print" : "None of the %d %ss prints", space->count, noun);
    }
    return vz_say("%d of %d %ss print%s", space->printing, space->count, noun,
                  space->printing == 1 ? "s" : "");
}

static void put_best(vz_page *page, const vz_space *space) {
    const dv_sweep_point *best = &space->points[space->best];
    if (*best->refused) {
        return;
    }
    vz_html(page, "<p id=\"best\">%s takes %s, with",
            space->printing > 0 ? "The fastest that prints" : "The fastest of those with the fewest errors",
            dv_format_duration(best->time.total_s).text);
    for (int key = 0; key < space->info->key_count; key++) {
        vz_html(page, "%s <code>%s=%s</code>", key > 0 ? "," : "", space->info->keys[key], best->values[key]);
    }
    if (vz_point_fate(best) == VZ_FAILS) {
        vz_html(page, ". It fails by %s", vz_error_kinds(best).text);
    } else if (vz_point_fate(best) == VZ_MARRED) {
        vz_html(page, ". It has a warning: %s", vz_warning_kinds(best).text);
    }
    vz_html(page, ".</p>\n");
}

static void put_caveats(vz_page *page, const vz_space *space) {
    if (space->count < space->info->points) {
        vz_html(page,
                "<p><b>This is only a part of the sweep:</b> %d of its %d points. Join the shards with "
                "<code>dryvat sweep --merge</code>.</p>\n",
                space->count, space->info->points);
    }
    int softened = 0;
    const char *refusal = NULL;
    for (const dv_sweep_point *point = space->points; point < space->points + space->count; point++) {
        softened += point->errors == 0 && *point->softened_kinds;
        refusal = !refusal && *point->refused ? point->refused : refusal;
    }
    if (softened > 0) {
        vz_html(page,
                "<p>In %s the only errors rest on assumed values. A single run shows those as warnings; here "
                "they count as failures.</p>\n",
                vz_count(softened, "point").text);
    }
    if (refusal) {
        vz_html(page, "<p>%s could not be run. The first: %s</p>\n",
                vz_count(space->statistics.refused, "point").text, refusal);
    }
}

static void put_tiles(vz_page *page, const vz_space *space) {
    const dv_sweep_statistics *statistics = &space->statistics;
    const dv_chance *failure = &statistics->failure;
    vz_html(page, "<dl class=\"tiles\">\n");
    if (space->info->sampled) {
        vz_tile(
            page, "Chance of failure", vz_percent(failure->chance).text,
            vz_say("95 %% interval: %s to %s", vz_percent(failure->low).text, vz_percent(failure->high).text)
                .text);
    }
    vz_tile(page, "Print clean", vz_say("%d of %d", space->clean, space->count).text,
            vz_say("and %s with warnings", space->printing > space->clean
                                               ? vz_say("%d", space->printing - space->clean).text
                                               : "none")
                .text);
    vz_tile(page, "Median print time", dv_format_duration(statistics->spreads[0].median).text,
            vz_say("%s to %s", dv_format_duration(statistics->spreads[0].least).text,
                   dv_format_duration(statistics->spreads[0].most).text)
                .text);
    if (statistics->defect_count > 0) {
        vz_tile(page, "Commonest defect", statistics->defects[0].kind,
                vz_say("in %s of the runs", vz_percent(statistics->defects[0].chance).text).text);
    }
    vz_html(page, "</dl>\n");
}

bool vz_sweep_page_write(const vz_space *space, const char *csv_path, const char *path, dv_progress progress,
                         dv_error *error) {
    const char *slash = strrchr(csv_path, '/');
    vz_page page;
    if (!vz_page_open(&page, path, "sweep", slash ? slash + 1 : csv_path, progress, error)) {
        return false;
    }
    vz_html(&page, "%s of %s over", space->info->sampled ? "A quasi-random sample" : "A grid",
            vz_count(space->info->points, "point").text);
    for (int key = 0; key < space->info->key_count; key++) {
        vz_html(&page, "%s <code>%s</code>", key > 0 ? "," : "", space->info->keys[key]);
    }
    vz_html(&page, "</p>\n</header>\n<section id=\"verdict\">\n<div class=\"verdict %s\">\n<h2>%s</h2>\n",
            space->printing == 0                                     ? "error"
            : space->info->sampled && space->printing < space->count ? "warning"
            : space->clean == 0                                      ? "warning"
                                                                     : "good",
            vz_sweep_verdict(space).text);
    put_best(&page, space);
    put_caveats(&page, space);
    vz_html(&page, "</div>\n");
    const bool has_runs = space->statistics.runs > 0;
    if (has_runs) {
        put_tiles(&page, space);
    }
    vz_put_window(&page, space);
    if (has_runs) {
        vz_put_ranges(&page, space);
        page.done = 0.5;
        vz_put_profiles(&page, space);
        vz_put_front(&page, space);
        vz_put_chances(&page, space);
    }
    return vz_page_close(&page);
}
