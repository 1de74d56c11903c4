// The process window. A grid is drawn as maps of cells, and a sample as clouds of marks.
#include "report/sweep_page.h"

enum { MOST_PANELS = 8, MOST_PAIRED_KEYS = 4, NO_KEY = -1 };

static void label_cell(const vz_canvas *canvas, vz_rect cell, const vz_outcome *outcome, double time_s) {
    const vz_style style = {VZ_SMALL, VZ_LIGHT.text, VZ_CENTRE};
    if (cell.width < 11 || cell.height < 12) {
        return;
    }
    const double room = cell.width - 6;
    const char *kinds = outcome->fate == VZ_REFUSED                                    ? "×"
                        : vz_text_width(canvas, VZ_SMALL, outcome->kinds.text) <= room ? outcome->kinds.text
                                                                                       : outcome->letter;
    vz_words time = vz_say("%s", dv_format_duration(time_s).text);
    if (vz_text_width(canvas, VZ_SMALL, time.text) > room) {
        time = time_s >= 6000  ? vz_say("%s h", vz_number(time_s / 3600, 2).text)
               : time_s >= 100 ? vz_say("%s min", vz_number(time_s / 60, 2).text)
                               : vz_say("%s s", vz_number(time_s, 2).text);
    }
    const bool has_time = outcome->fate <= VZ_MARRED && room >= vz_text_width(canvas, VZ_SMALL, "8.8 min") &&
                          (!*kinds || cell.height >= 30);
    const double apart = has_time && *kinds ? 7 : 0;
    const vz_xy middle = vz_middle(cell);
    vz_text(canvas, (vz_xy){middle.x, middle.y - apart}, style, kinds);
    if (has_time) {
        vz_text(canvas, (vz_xy){middle.x, middle.y + apart}, style, time.text);
    }
}

static vz_words name_held_keys(const vz_space *space, int through, int across, int up) {
    vz_words held = {""};
    for (int i = 0; i < space->info->key_count; i++) {
        const int key = space->ranking[i];
        if (key != across && key != up) {
            held = vz_say("%s%s%s = %s", held.text, *held.text ? ", " : "At ", space->info->keys[key],
                          vz_value_name(space, through, key).text);
        }
    }
    return held;
}

// The cells of two keys, or of one, with the other keys as they are at the point `through`.
static void put_map(vz_page *page, const vz_space *space, int across, int up, int through, double width) {
    const char *nameless[] = {""};
    double no_number[] = {NAN};
    const vz_dimension one_row = {
        .key = "Outcome", .level_count = 1, .levels = nameless, .numbers = no_number};
    const vz_dimension *columns = &space->dimensions[across];
    const vz_dimension *rows = up == NO_KEY ? &one_row : &space->dimensions[up];
    vz_figure figure;
    if (!vz_figure_open(page, width,
                        66 + vz_clamp(40.0 * rows->level_count, 48, width < VZ_FULL_WIDTH ? 280 : 440),
                        &figure)) {
        return;
    }
    const vz_chart chart =
        vz_plot_draw(&figure.canvas, figure.rect, vz_named_scale(columns), vz_named_scale(rows));
    vz_rect best = {0};
    for (int i = 0; i < space->count; i++) {
        if (vz_in_slice(space, i, through, across, up)) {
            const vz_outcome *outcome = &space->outcomes[space->outcome_of[i]];
            const vz_rect cell =
                vz_plot_cell(&chart, columns->level_of[i], up == NO_KEY ? 0 : rows->level_of[i]);
            vz_fill(&figure.canvas, cell, outcome->colour);
            label_cell(&figure.canvas, cell, outcome, space->points[i].time.total_s);
            best = i == space->best && space->printing > 0 ? vz_inset(cell, -1, -1) : best;
        }
    }
    if (best.width > 0) {
        vz_outline(&figure.canvas, best, VZ_LIGHT.text, 2);
    }
    const vz_words held = name_held_keys(space, through, across, up);
    vz_figure_put(page, &figure,
                  vz_say("Map of the outcome over %s%s%s", columns->key, up == NO_KEY ? "" : " and ",
                         up == NO_KEY ? "" : rows->key)
                      .text,
                  *held.text ? held.text : NULL);
}

// With no key for `up`, the time stands there.
static void put_cloud(vz_page *page, const vz_space *space, int across, int up, double width) {
    vz_figure figure;
    if (!vz_figure_open(page, width, up == NO_KEY ? 280 : width < VZ_FULL_WIDTH ? 340 : 460, &figure)) {
        return;
    }
    double unit_s = 1;
    const vz_scale y = up == NO_KEY ? vz_time_scale(space, &unit_s) : vz_key_scale(&space->dimensions[up]);
    const vz_chart chart =
        vz_plot_draw(&figure.canvas, figure.rect, vz_key_scale(&space->dimensions[across]), y);
    const int marks = vz_mark_count(space);
    for (int mark = 0; mark <= marks; mark++) {
        const int i = mark < marks ? vz_marked_point(space, mark) : space->best;
        const vz_xy at = {vz_key_position(space, i, across), up == NO_KEY
                                                                 ? space->points[i].time.total_s / unit_s
                                                                 : vz_key_position(space, i, up)};
        if (isfinite(at.y)) {
            vz_plot_point(&chart, space, i, at.x, at.y);
        }
        if (mark == marks && space->printing > 0) {
            vz_plot_ring(&chart, at.x, at.y);
        }
    }
    vz_figure_put(page, &figure, vz_say("%s against %s", y.axis.label, space->info->keys[across]).text, NULL);
}

// The key with more values runs across, where there is more room.
static void put_pair(vz_page *page, const vz_space *space, int first, int second, int through, double width) {
    const bool swaps = space->dimensions[second].level_count > space->dimensions[first].level_count;
    if (space->info->sampled) {
        put_cloud(page, space, swaps ? second : first, swaps ? first : second, width);
    } else {
        put_map(page, space, swaps ? second : first, swaps ? first : second, through, width);
    }
}

// One point of each slice across the two leading keys. Returns 0 if there are too many slices to show.
static int find_panels(const vz_space *space, int panels[MOST_PANELS]) {
    int count = 0;
    for (int i = 0; i < space->count; i++) {
        int known = 0;
        while (known < count && !vz_in_slice(space, i, panels[known], space->ranking[0], space->ranking[1])) {
            known++;
        }
        if (known == MOST_PANELS) {
            return 0;
        }
        if (known == count) {
            panels[count++] = i;
        }
    }
    return count;
}

static void put_lead(vz_page *page, const vz_space *space, bool cuts_through_best) {
    const bool sampled = space->info->sampled;
    vz_html(page, "<p class=\"lead\">Each %s is one simulated print.", sampled ? "mark" : "cell");
    if (space->printing > 0) {
        vz_html(page, " The %s marks the fastest that prints.", sampled ? "ring" : "black frame");
    }
    if (space->info->key_count > MOST_PAIRED_KEYS && (sampled || cuts_through_best)) {
        vz_html(page, " These are the %d keys that decide most.", MOST_PAIRED_KEYS);
    }
    if (cuts_through_best) {
        vz_html(page, " Each map is a cut through the point that is named above.");
    }
    if (sampled && space->info->key_count > 2) {
        vz_html(page, " The other keys vary too, so outcomes mix where those decide.");
    }
    if (sampled && space->count > VZ_MOST_MARKS) {
        vz_html(page, " The first %d points are drawn.", VZ_MOST_MARKS);
    }
    vz_html(page, "</p>\n");
}

void vz_put_window(vz_page *page, const vz_space *space) {
    const int keys = space->info->key_count;
    const bool sampled = space->info->sampled;
    int panels[MOST_PANELS];
    const int panel_count = keys > 1 && !sampled ? find_panels(space, panels) : 0;
    vz_section(page, "window", "Process window", NULL);
    put_lead(page, space, keys > 1 && !sampled && panel_count == 0);
    vz_put_legend(page, space, sampled);
    vz_html(page, "<div class=\"figures\">\n");
    if (keys == 1 && !sampled) {
        put_map(page, space, 0, NO_KEY, 0, VZ_FULL_WIDTH);
    }
    if (keys == 1 && space->statistics.runs > 0) {
        put_cloud(page, space, 0, NO_KEY, VZ_FULL_WIDTH);
    }
    for (int i = 0; i < panel_count; i++) {
        put_pair(page, space, space->ranking[0], space->ranking[1], panels[i],
                 panel_count > 1 ? VZ_HALF_WIDTH : VZ_FULL_WIDTH);
    }
    for (int second = 1; panel_count == 0 && second < keys && second < MOST_PAIRED_KEYS; second++) {
        for (int first = 0; first < second; first++) {
            put_pair(page, space, space->ranking[first], space->ranking[second], space->best,
                     keys > 2 ? VZ_HALF_WIDTH : VZ_FULL_WIDTH);
        }
    }
    vz_html(page, "</div>\n");
}
