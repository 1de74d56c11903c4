// One key at a time: the values that print, and what goes wrong at the others.
#include "report/sweep_page.h"

enum { MOST_BINS = 40, MOST_KINDS = 10, MOST_STRETCHES = 12 };

// Of the points at one value of a key.
typedef struct tally {
    int points, printing;
    int failing; // one that does not print
} tally;

static vz_words name_stretch(const vz_dimension *dimension, int first, int last) {
    const int digits = dimension->is_continuous ? 4 : 6;
    return first == last ? vz_level_name(dimension, first, digits)
                         : vz_say("%s to %s", vz_level_name(dimension, first, digits).text,
                                  vz_level_name(dimension, last, digits).text);
}

// The values with, or without, a point that prints. Numbers in a row make one stretch.
static void put_stretches(vz_page *page, const vz_space *space, const vz_dimension *dimension,
                          const tally *tallies, bool printing) {
    int stretches = 0;
    for (int first = 0, last = 0; first < dimension->level_count; first = ++last) {
        if (tallies[first].points == 0 || (tallies[first].printing > 0) != printing) {
            continue;
        }
        const int outcome = space->outcome_of[tallies[first].failing];
        while (last + 1 < dimension->level_count && !isnan(dimension->numbers[last + 1]) &&
               tallies[last + 1].points > 0 && (tallies[last + 1].printing > 0) == printing &&
               (printing || space->outcome_of[tallies[last + 1].failing] == outcome)) {
            last++;
        }
        if (++stretches > MOST_STRETCHES) {
            vz_html(page, "; and more");
            break;
        }
        vz_html(page, "%s%s", stretches > 1 ? "; " : "", name_stretch(dimension, first, last).text);
        if (!printing) {
            const vz_outcome *cause = &space->outcomes[outcome];
            vz_html(page, ": %s", cause->fate == VZ_REFUSED ? "cannot be run" : cause->kinds.text);
        }
    }
    vz_html(page, "%s", stretches > 0 ? "" : "–");
}

static void put_grid_range(vz_page *page, const vz_space *space, int key) {
    const vz_dimension *dimension = &space->dimensions[key];
    tally *tallies = calloc((size_t)dimension->level_count, sizeof *tallies);
    if (!tallies) {
        page->failed = true;
        dv_error_set(page->error, "out of memory");
        return;
    }
    for (int i = 0; i < space->count; i++) {
        if (vz_in_slice(space, i, space->best, key, key)) {
            tally *level = &tallies[dimension->level_of[i]];
            const bool prints = dv_sweep_point_prints(&space->points[i]);
            *level = (tally){level->points + 1, level->printing + prints, prints ? level->failing : i};
        }
    }
    vz_html(page, "<td class=\"any\">");
    put_stretches(page, space, dimension, tallies, true);
    vz_html(page, "</td><td class=\"any\">");
    put_stretches(page, space, dimension, tallies, false);
    vz_html(page, "</td>");
    free(tallies);
}

static void put_sample_range(vz_page *page, const vz_space *space, int key, bool printing) {
    const vz_dimension *dimension = &space->dimensions[key];
    bool seen[MOST_STRETCHES] = {false};
    int first = dimension->level_count;
    int last = -1;
    for (int i = 0; i < space->count; i++) {
        if (dv_sweep_point_prints(&space->points[i]) == printing) {
            const int level = dimension->level_of[i];
            first = level < first ? level : first;
            last = level > last ? level : last;
            seen[level % MOST_STRETCHES] = true;
        }
    }
    vz_html(page, "<td class=\"any\">");
    if (last < 0) {
        vz_html(page, "–");
    } else if (dimension->is_continuous || dimension->level_count > MOST_STRETCHES) {
        vz_html(page, "%s", name_stretch(dimension, first, last).text);
    } else {
        for (int level = first; level <= last; level++) {
            if (seen[level]) {
                vz_html(page, "%s%s", level > first ? "; " : "", name_stretch(dimension, level, level).text);
            }
        }
    }
    vz_html(page, "</td>");
}

void vz_put_ranges(vz_page *page, const vz_space *space) {
    const bool sampled = space->info->sampled;
    if (space->printing == 0) {
        return;
    }
    vz_html(page, "<h3>Where the print is good</h3>\n<p class=\"lead\">%s</p>\n",
            sampled ? "Where the two ranges overlap, other keys decide."
            : space->info->key_count > 1
                ? "How far each key can move from the fastest point that prints, while the others stay."
                : "Only the swept values were tried; dryvat tune finds the edge between them.");
    vz_html(page,
            "<table id=\"ranges\">\n<thead><tr><th>Key</th><th>Fastest "
            "at</th><th>%s</th><th>%s</th></tr></thead>\n",
            sampled ? "Some print at" : "Prints at", sampled ? "Some fail at" : "Fails at");
    for (int key = 0; key < space->info->key_count; key++) {
        vz_html(page, "<tr><td><code>%s</code></td><td class=\"any\">%s</td>", space->info->keys[key],
                vz_value_name(space, space->best, key).text);
        if (sampled) {
            put_sample_range(page, space, key, true);
            put_sample_range(page, space, key, false);
        } else {
            put_grid_range(page, space, key);
        }
        vz_html(page, "</tr>\n");
    }
    vz_html(page, "</table>\n");
}

// Neighbouring values of a key, taken together. Row 0 is the last kind, and the top row is any error.
typedef struct bin {
    double from, to;
    int runs;
    int seen[MOST_KINDS + 1];
} bin;

static void fill_bins(const vz_space *space, const vz_dimension *dimension, bin *bins, int count, int kinds) {
    const int levels = dimension->level_count;
    for (int i = 0; i < space->count; i++) {
        const dv_sweep_point *point = &space->points[i];
        const int level = dimension->level_of[i];
        bin *own = &bins[(int64_t)level * count / levels];
        const double *numbers = dimension->numbers;
        own->from =
            fmin(own->from, dimension->is_continuous ? (numbers[level] + numbers[level - (level > 0)]) / 2
                                                     : level - 0.5);
        own->to = fmax(own->to, dimension->is_continuous
                                    ? (numbers[level] + numbers[level + (level + 1 < levels)]) / 2
                                    : level + 0.5);
        if (*point->refused) {
            continue;
        }
        own->runs++;
        own->seen[kinds] += !dv_sweep_point_prints(point);
        for (int row = 0; row < kinds; row++) {
            const char *kind = space->statistics.defects[kinds - 1 - row].kind;
            own->seen[row] +=
                dv_kinds_include(point->error_kinds, kind) || dv_kinds_include(point->warning_kinds, kind);
        }
    }
}

static void draw_bin(const vz_chart *chart, const bin *own, int rows) {
    for (int row = 0; own->runs > 0 && row < rows; row++) {
        const double share = (double)own->seen[row] / own->runs;
        const vz_xy from = vz_chart_point(chart, own->from, row + 0.5);
        const vz_xy to = vz_chart_point(chart, own->to, row - 0.5);
        const vz_rect cell = vz_inset((vz_rect){from.x, from.y, to.x - from.x, to.y - from.y}, 0.5, 1);
        vz_fill(chart->canvas, cell, vz_mix(VZ_LIGHT.raised, vz_mix(VZ_LIGHT.blue, 0, 0.3), share));
        if (cell.width >= 23 && share > 0) {
            vz_text(chart->canvas, vz_middle(cell),
                    (vz_style){VZ_SMALL, share > 0.55 ? 0xFFFFFF : VZ_LIGHT.text, VZ_CENTRE},
                    vz_decimals(fmax(100 * share, 1), 0).text);
        }
    }
}

static void put_profile(vz_page *page, const vz_space *space, int key) {
    const vz_dimension *dimension = &space->dimensions[key];
    const int kinds = (int)fmin(space->statistics.defect_count, MOST_KINDS);
    const char *names[MOST_KINDS + 1];
    double numbers[MOST_KINDS + 1];
    for (int row = 0; row <= kinds; row++) {
        names[row] = row < kinds ? space->statistics.defects[kinds - 1 - row].kind : "any error";
        numbers[row] = NAN;
    }
    const vz_dimension rows = {
        .key = dimension->key, .level_count = kinds + 1, .levels = names, .numbers = numbers};
    vz_figure figure;
    if (!vz_figure_open(page, space->info->key_count > 1 ? VZ_HALF_WIDTH : VZ_FULL_WIDTH,
                        66 + 24 * (kinds + 1), &figure)) {
        return;
    }
    bin bins[MOST_BINS];
    const int count =
        (int)fmin(dimension->level_count,
                  dimension->is_continuous ? vz_clamp(sqrt(space->count) * 0.7, 2, 10) : MOST_BINS);
    for (int i = 0; i < count; i++) {
        bins[i] = (bin){.from = NAN, .to = NAN};
    }
    fill_bins(space, dimension, bins, count, kinds);
    vz_scale across = vz_key_scale(dimension);
    across.axis.label = "";
    const vz_chart chart = vz_plot_draw(&figure.canvas, figure.rect, across, vz_named_scale(&rows));
    for (int i = 0; i < count; i++) {
        draw_bin(&chart, &bins[i], kinds + 1);
    }
    vz_figure_put(page, &figure,
                  vz_say("The share of the runs with each defect, over %s", dimension->key).text, NULL);
}

void vz_put_profiles(vz_page *page, const vz_space *space) {
    if (space->statistics.defect_count == 0) {
        return;
    }
    vz_section(page, "defects", "What goes wrong where",
               "The percentage of the runs that have each error or warning, at each value of a key. Darker "
               "is more.");
    vz_html(page, "<div class=\"figures\">\n");
    for (int i = 0; i < space->info->key_count; i++) {
        put_profile(page, space, space->ranking[i]);
    }
    vz_html(page, "</div>\n");
}
