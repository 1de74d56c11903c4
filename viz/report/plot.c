#include "report/plot.h"

enum { NAME_DIGITS = 4, KIT_NAME_WIDTH = 46, MOST_NAME_WIDTH = 140 };

vz_scale vz_named_scale(const vz_dimension *names) {
    return (vz_scale){{-0.5, names->level_count - 0.5, names->key, VZ_LINEAR}, names};
}

vz_scale vz_ruler(double least, double most, const char *label) {
    if (least > 0 && most > 50 * least) {
        const double factor = pow(most / least, 0.04);
        return (vz_scale){{least / factor, most * factor, label, VZ_LOG}, NULL};
    }
    const double margin =
        most - least > 1e-6 * fabs(most) ? 0.04 * (most - least) : fmax(0.1 * fabs(most), 1e-3);
    return (vz_scale){{least - margin, most + margin, label, VZ_LINEAR}, NULL};
}

vz_scale vz_key_scale(const vz_dimension *dimension) {
    if (!dimension->is_continuous) {
        return vz_named_scale(dimension);
    }
    const double least = dimension->numbers[0];
    const double most = dimension->numbers[dimension->level_count - 1];
    const double margin = 0.04 * (most - least);
    const bool is_skewed = dimension->numbers[dimension->level_count / 2] < least + 0.25 * (most - least);
    return is_skewed ? vz_ruler(least, most, dimension->key)
                     : (vz_scale){{least - margin, most + margin, dimension->key, VZ_LINEAR}, NULL};
}

vz_scale vz_time_scale(const vz_space *space, double *unit_s) {
    const dv_spread *time = &space->statistics.spreads[0];
    const bool in_hours = time->least >= 7200;
    const bool in_minutes = time->least >= 120;
    *unit_s = in_hours ? 3600 : in_minutes ? 60 : 1;
    return vz_ruler(time->least / *unit_s, time->most / *unit_s,
                    in_hours     ? "Print time (h)"
                    : in_minutes ? "Print time (min)"
                                 : "Print time (s)");
}

double vz_spread_offset(int point, int direction) {
    return 0.6 * (fmod((point + 1) * sqrt(41.3 + 7 * direction), 1) - 0.5);
}

double vz_key_position(const vz_space *space, int point, int key) {
    const vz_dimension *dimension = &space->dimensions[key];
    const int level = dimension->level_of[point];
    return dimension->is_continuous ? dimension->numbers[level]
                                    : level + (space->info->sampled ? vz_spread_offset(point, key) : 0);
}

static double widest_name(const vz_canvas *canvas, const vz_dimension *names) {
    double widest = 0;
    for (int level = 0; level < names->level_count; level += 1 + names->level_count / 100) {
        widest = fmax(widest, vz_text_width(canvas, VZ_SMALL, vz_level_name(names, level, NAME_DIGITS).text));
    }
    return fmin(widest, MOST_NAME_WIDTH);
}

// Where numbers crowd, only some are named. Words are all named while they have any room.
static void name_columns(const vz_chart *chart, const vz_dimension *names) {
    const double pitch = chart->plot.width / names->level_count;
    const double room = isnan(names->numbers[0]) ? 40 : widest_name(chart->canvas, names) + 10;
    const int stride = (int)ceil(room / pitch);
    for (int level = 0; level < names->level_count; level += stride) {
        const vz_xy foot = {chart->plot.x + pitch * (level + 0.5), vz_bottom(chart->plot)};
        const double width = fmin(stride * pitch - 2, 2 * (vz_right(chart->plot) + 14 - foot.x));
        vz_line(chart->canvas, foot, (vz_xy){foot.x, foot.y + 3}, VZ_LIGHT.rule, 1);
        if (stride == 1 || width >= room - 10) {
            vz_text_in(chart->canvas, (vz_rect){foot.x - width / 2, foot.y + 4, width, VZ_LINE},
                       (vz_style){VZ_SMALL, VZ_LIGHT.muted, VZ_CENTRE},
                       vz_level_name(names, level, NAME_DIGITS).text);
        }
    }
}

static void name_rows(const vz_chart *chart, const vz_dimension *names, double left) {
    const double pitch = chart->plot.height / names->level_count;
    for (int level = 0; level < names->level_count; level += (int)ceil(16 / pitch)) {
        const double y = vz_bottom(chart->plot) - pitch * (level + 0.5);
        vz_line(chart->canvas, (vz_xy){chart->plot.x - 3, y}, (vz_xy){chart->plot.x, y}, VZ_LIGHT.rule, 1);
        vz_text_in(chart->canvas, (vz_rect){left, y - VZ_LINE / 2.0, chart->plot.x - 7 - left, VZ_LINE},
                   (vz_style){VZ_SMALL, VZ_LIGHT.muted, VZ_RIGHT},
                   vz_level_name(names, level, NAME_DIGITS).text);
    }
}

vz_chart vz_plot_draw(const vz_canvas *canvas, vz_rect rect, vz_scale x, vz_scale y) {
    const double left = rect.x;
    vz_text_in(canvas, (vz_rect){left, rect.y, rect.width, VZ_LINE},
               (vz_style){VZ_STRONG, VZ_LIGHT.text, VZ_LEFT}, y.axis.label);
    vz_cut_left(&rect, y.names ? fmax(widest_name(canvas, y.names) - KIT_NAME_WIDTH, 0) : 0);
    // An axis of no length gets no ticks.
    const vz_axis bare_x = {.label = x.axis.label};
    const vz_axis bare_y = {.label = ""};
    const vz_axis ruled_y = {y.axis.low, y.axis.high, "", y.axis.kind};
    vz_chart chart = vz_chart_draw(canvas, rect, x.names ? bare_x : x.axis, y.names ? bare_y : ruled_y);
    chart.x = x.axis;
    chart.y = y.axis;
    if (x.names) {
        name_columns(&chart, x.names);
    }
    if (y.names) {
        name_rows(&chart, y.names, left);
    }
    return chart;
}

vz_rect vz_plot_cell(const vz_chart *chart, int column, int row) {
    const vz_xy from = vz_chart_point(chart, column - 0.5, row + 0.5);
    const vz_xy to = vz_chart_point(chart, column + 0.5, row - 0.5);
    const vz_rect cell = {from.x, from.y, to.x - from.x, to.y - from.y};
    return vz_inset(cell, cell.width > 8 ? 1 : 0, cell.height > 8 ? 1 : 0);
}

int vz_mark_count(const vz_space *space) {
    return space->count < VZ_MOST_MARKS ? space->count : VZ_MOST_MARKS;
}

// The start of a quasi-random sample is as even as the whole. A grid is thinned out.
int vz_marked_point(const vz_space *space, int mark) {
    return space->info->sampled ? mark : (int)((int64_t)mark * space->count / vz_mark_count(space));
}

void vz_plot_point(const vz_chart *chart, const vz_space *space, int point, double x, double y) {
    const vz_outcome *outcome = &space->outcomes[space->outcome_of[point]];
    const vz_xy at = vz_chart_point(chart, x, y);
    const double size = vz_clamp(50 / sqrt(vz_mark_count(space)), 1.8, 4.5);
    cairo_t *cairo = chart->canvas->cairo;
    if (outcome->fate == VZ_CLEAN) {
        cairo_arc(cairo, at.x, at.y, size, 0, 2 * M_PI);
    } else if (outcome->fate == VZ_MARRED) {
        cairo_move_to(cairo, at.x, at.y - 1.2 * size);
        cairo_rel_line_to(cairo, 1.15 * size, 2 * size);
        cairo_rel_line_to(cairo, -2.3 * size, 0);
        cairo_close_path(cairo);
    } else if (outcome->fate == VZ_FAILS) {
        cairo_rectangle(cairo, at.x - 0.9 * size, at.y - 0.9 * size, 1.8 * size, 1.8 * size);
    } else {
        for (int side = -1; side <= 1; side += 2) {
            cairo_move_to(cairo, at.x - size, at.y - side * size);
            cairo_line_to(cairo, at.x + size, at.y + side * size);
        }
    }
    vz_use(chart->canvas, outcome->colour, 1);
    cairo_fill_preserve(cairo);
    vz_use(chart->canvas, vz_mix(outcome->colour, 0, 0.45), 1);
    cairo_set_line_width(cairo, size / 5);
    cairo_stroke(cairo);
}

void vz_plot_ring(const vz_chart *chart, double x, double y) {
    const vz_xy at = vz_chart_point(chart, x, y);
    cairo_arc(chart->canvas->cairo, at.x, at.y, 8.5, 0, 2 * M_PI);
    vz_use(chart->canvas, VZ_LIGHT.text, 1);
    cairo_set_line_width(chart->canvas->cairo, 1.8);
    cairo_stroke(chart->canvas->cairo);
}

void vz_put_legend(vz_page *page, const vz_space *space, bool for_marks) {
    static const char *const names[VZ_FATE_COUNT] = {"Prints clean",
                                                     "Prints, with a warning: ", "Fails: ", "Cannot be run"};
    static const char *const marks[VZ_FATE_COUNT] = {"●", "▲", "■", "×"};
    vz_html(page, "<ul class=\"legend\">\n");
    for (vz_fate fate = VZ_CLEAN; fate < VZ_FATE_COUNT; fate++) {
        for (const vz_outcome *outcome = space->outcomes; outcome < space->outcomes + space->outcome_count;
             outcome++) {
            if (outcome->fate != fate) {
                continue;
            }
            vz_html(page, "<li>");
            if (for_marks) {
                vz_html(page, "<span class=\"mark\" style=\"color:%s\">%s</span>",
                        vz_say("#%06x", outcome->colour).text, marks[fate]);
            } else {
                vz_swatch(page, outcome->colour, outcome->letter);
            }
            vz_html(page, "%s%s <span class=\"muted\">(%d)</span></li>\n", names[fate], outcome->kinds.text,
                    outcome->count);
        }
    }
    vz_html(page, "</ul>\n");
}
