#include "draw/chart.h"

enum { LEFT_MARGIN = 56, RIGHT_MARGIN = 14, TITLE_HEIGHT = 28, X_LABEL_HEIGHT = 38 };

double vz_round_step(double least) {
    const double power = pow(10, floor(log10(least)));
    const double share = least / power * (1 - 1e-9);
    return power * (share <= 1 ? 1 : share <= 2 ? 2 : share <= 5 ? 5 : 10);
}

static vz_ticks log_ticks(vz_axis axis, double most) {
    static const double multiples[] = {1, 2, 5};
    const double decades = log10(axis.high / axis.low);
    const int stride = (int)vz_clamp(ceil(decades / most), 1, 700);
    vz_ticks ticks = {.decimals = -1};
    for (int power = (int)floor(log10(axis.low)); power <= log10(axis.high) + 1e-9; power += stride) {
        for (int i = 0; i < (3 * decades <= most ? 3 : 1) && ticks.count < VZ_MOST_TICKS; i++) {
            const double value = multiples[i] * pow(10, power);
            if (value >= axis.low * (1 - 1e-9) && value <= axis.high * (1 + 1e-9)) {
                ticks.values[ticks.count++] = value;
            }
        }
    }
    return ticks;
}

vz_ticks vz_axis_ticks(vz_axis axis, double most) {
    most = vz_clamp(most, 2, VZ_MOST_TICKS - 2);
    if (!(axis.high > axis.low && isfinite(axis.high - axis.low))) {
        return (vz_ticks){0};
    }
    if (axis.kind == VZ_LOG) {
        return axis.low > 0 ? log_ticks(axis, most) : (vz_ticks){0};
    }
    const double step = fmax(vz_round_step((axis.high - axis.low) / most), axis.kind == VZ_WHOLE);
    vz_ticks ticks = {.decimals = (int)vz_clamp(-floor(log10(step) + 1e-9), 0, 12)};
    const double first = ceil(axis.low / step - 1e-6);
    while (ticks.count < VZ_MOST_TICKS && first + ticks.count <= axis.high / step + 1e-6) {
        ticks.values[ticks.count] = (first + ticks.count) * step;
        ticks.count++;
    }
    return ticks;
}

vz_axis vz_axis_around(double least, double most, const char *label) {
    least = isfinite(least) ? fmin(least, 0) : 0;
    most = isfinite(most) ? fmax(most, 0) : 0;
    if (!(most - least > 1e-12)) {
        return (vz_axis){0, 1, label, VZ_LINEAR};
    }
    const double step = vz_round_step((most - least) / 8);
    return (vz_axis){step * floor(1.02 * least / step), step * ceil(1.02 * most / step), label, VZ_LINEAR};
}

double vz_axis_share(vz_axis axis, double value) {
    return axis.kind == VZ_LOG ? log(value / axis.low) / log(axis.high / axis.low)
                               : (value - axis.low) / (axis.high - axis.low);
}

double vz_axis_value(vz_axis axis, double share) {
    return axis.kind == VZ_LOG ? axis.low * pow(axis.high / axis.low, share)
                               : axis.low + share * (axis.high - axis.low);
}

vz_rect vz_chart_plot(vz_rect rect, bool with_x_label) {
    vz_cut_left(&rect, LEFT_MARGIN);
    vz_cut_right(&rect, RIGHT_MARGIN);
    vz_cut_top(&rect, TITLE_HEIGHT);
    vz_cut_bottom(&rect, with_x_label ? X_LABEL_HEIGHT : 6);
    return rect;
}

vz_xy vz_chart_point(const vz_chart *chart, double x, double y) {
    return (vz_xy){chart->plot.x + chart->plot.width * vz_clamp(vz_axis_share(chart->x, x), -1e6, 1e6),
                   vz_bottom(chart->plot) -
                       chart->plot.height * vz_clamp(vz_axis_share(chart->y, y), -1e6, 1e6)};
}

static vz_words tick_label(const vz_ticks *ticks, int index) {
    const double value = ticks->values[index];
    return ticks->decimals < 0 ? vz_number(value, 3) : vz_decimals(value, ticks->decimals);
}

static void draw_x_axis(const vz_chart *chart) {
    const vz_canvas *canvas = chart->canvas;
    const vz_style style = {VZ_SMALL, canvas->theme->muted, VZ_CENTRE};
    const double base = vz_bottom(chart->plot);
    vz_ticks ticks = vz_axis_ticks(chart->x, chart->plot.width / 56);
    const double widest =
        ticks.count ? vz_text_width(canvas, VZ_SMALL, tick_label(&ticks, ticks.count - 1).text) : 0;
    ticks = vz_axis_ticks(chart->x, chart->plot.width / fmax(56, widest + 24));
    for (int i = 0; i < ticks.count; i++) {
        const double x = vz_chart_point(chart, ticks.values[i], chart->y.low).x;
        vz_line(canvas, (vz_xy){x, chart->plot.y}, (vz_xy){x, base}, canvas->theme->grid, 1);
        vz_line(canvas, (vz_xy){x, base}, (vz_xy){x, base + 3}, canvas->theme->rule, 1);
        if (chart->x.label && x + widest / 2 <= vz_right(chart->plot) + RIGHT_MARGIN + 4) {
            vz_text(canvas, (vz_xy){x, base + 13}, style, tick_label(&ticks, i).text);
        }
    }
    if (chart->x.label) {
        vz_text_in(canvas, (vz_rect){chart->plot.x, base + 21, chart->plot.width, VZ_LINE}, style,
                   chart->x.label);
    }
}

vz_chart vz_chart_draw(const vz_canvas *canvas, vz_rect rect, vz_axis x, vz_axis y) {
    const vz_theme *theme = canvas->theme;
    const vz_chart chart = {canvas, vz_snap(canvas, vz_chart_plot(rect, x.label != NULL)), x, y};
    const vz_rect plot = chart.plot;
    const vz_ticks ticks = vz_axis_ticks(y, fmax(plot.height / 34, fmin(plot.height / 15, 5.2)));
    for (int i = 0; i < ticks.count; i++) {
        const double level = vz_chart_point(&chart, x.low, ticks.values[i]).y;
        vz_line(canvas, (vz_xy){plot.x - 3, level}, (vz_xy){vz_right(plot), level}, theme->grid, 1);
        vz_text(canvas, (vz_xy){plot.x - 7, level}, (vz_style){VZ_SMALL, theme->muted, VZ_RIGHT},
                tick_label(&ticks, i).text);
    }
    draw_x_axis(&chart);
    const double outside =
        0.5 * fmax(round(canvas->scale), 1) / canvas->scale; // or a picture would cover them
    const vz_xy origin = {plot.x - outside, vz_bottom(plot) + outside};
    vz_line(canvas, origin, (vz_xy){vz_right(plot), origin.y}, theme->rule, 1);
    vz_line(canvas, origin, (vz_xy){origin.x, plot.y}, theme->rule, 1);
    vz_text_in(canvas, (vz_rect){rect.x, rect.y, rect.width, VZ_LINE},
               (vz_style){VZ_STRONG, theme->text, VZ_LEFT}, y.label);
    return chart;
}

void vz_chart_line(const vz_chart *chart, const vz_xy *values, size_t count, vz_colour colour) {
    vz_chart_thick_line(chart, values, count, colour, 1.8);
}

void vz_chart_thick_line(const vz_chart *chart, const vz_xy *values, size_t count, vz_colour colour,
                         double width) {
    cairo_t *cairo = chart->canvas->cairo;
    vz_clip(chart->canvas, vz_inset(chart->plot, -1, -2));
    for (size_t i = 0; i < count; i++) {
        if (isfinite(values[i].x + values[i].y)) {
            const vz_xy at = vz_chart_point(chart, values[i].x, values[i].y);
            cairo_line_to(cairo, vz_clamp(at.x, -30000, 30000), vz_clamp(at.y, -30000, 30000));
        } else {
            cairo_new_sub_path(cairo);
        }
    }
    vz_use(chart->canvas, colour, 1);
    cairo_set_line_width(cairo, width);
    cairo_stroke(cairo);
    vz_unclip(chart->canvas);
}

// To the right of `at`, or to its left where the plot ends too soon.
static void label_beside(const vz_chart *chart, vz_xy at, vz_colour colour, const char *label) {
    const bool fits = at.x + 18 + vz_text_width(chart->canvas, VZ_SMALL, label) < vz_right(chart->plot);
    at.x += fits ? 12 : -12;
    at.y = vz_clamp(at.y, chart->plot.y + 10, vz_bottom(chart->plot) - 11);
    vz_tag(chart->canvas, at, (vz_style){VZ_SMALL, colour, fits ? VZ_LEFT : VZ_RIGHT}, label);
}

void vz_chart_level(const vz_chart *chart, double y, vz_colour colour, const char *label) {
    if (y >= chart->y.low && y <= chart->y.high) {
        const vz_xy start = vz_chart_point(chart, chart->x.low, y);
        vz_dashed_line(chart->canvas, start, (vz_xy){vz_right(chart->plot), start.y}, colour);
        if (label) {
            label_beside(chart, (vz_xy){start.x, start.y + (start.y - 22 > chart->plot.y ? -11 : 12)}, colour,
                         label);
        }
    }
}

void vz_chart_upright(const vz_chart *chart, double x, vz_colour colour, const char *label) {
    if (x >= chart->x.low && x <= chart->x.high) {
        const vz_xy foot = vz_chart_point(chart, x, chart->y.low);
        vz_dashed_line(chart->canvas, foot, (vz_xy){foot.x, chart->plot.y}, colour);
        if (label) {
            label_beside(chart, foot, colour, label);
        }
    }
}

void vz_chart_mark(const vz_chart *chart, double x, double y, const char *label, bool above) {
    const vz_xy at = vz_chart_point(chart, x, y);
    if (isfinite(x + y) && vz_contains(vz_inset(chart->plot, -1, -1), at)) {
        vz_dot(chart->canvas, at, 6.5, chart->canvas->theme->panel);
        vz_dot(chart->canvas, at, 4.5, chart->canvas->theme->text);
        if (label) {
            const bool goes_up = above ? at.y - 24 > chart->plot.y : at.y + 24 > vz_bottom(chart->plot);
            label_beside(chart, (vz_xy){at.x, at.y + (goes_up ? -15 : 15)}, chart->canvas->theme->text,
                         label);
        }
    }
}

void vz_chart_overflow(const vz_chart *chart, double x, const char *label) {
    const vz_xy tip = vz_chart_point(chart, x, chart->y.high);
    const vz_xy corners[] = {tip, {tip.x + 5, tip.y + 9}, {tip.x - 5, tip.y + 9}};
    vz_polygon(chart->canvas, corners, DV_COUNT(corners), chart->canvas->theme->text, 1);
    // In the middle of a narrow plot, neither side has room.
    const double width = vz_text_width(chart->canvas, VZ_SMALL, label);
    const bool has_room = fmax(tip.x - chart->plot.x, vz_right(chart->plot) - tip.x) > width + 18;
    label_beside(chart, has_room ? tip : (vz_xy){chart->plot.x, tip.y + 20}, chart->canvas->theme->text,
                 label);
}

void vz_keys(const vz_canvas *canvas, vz_xy at, vz_align align, const vz_key *keys, size_t count) {
    enum { SWATCH = 16, GAP = 14 };
    double width = -GAP;
    for (size_t i = 0; i < count; i++) {
        width += SWATCH + vz_text_width(canvas, VZ_SMALL, keys[i].label) + GAP;
    }
    at.x -= width * align / 2;
    for (size_t i = 0; i < count; i++) {
        vz_fill_rounded(canvas, (vz_rect){at.x, at.y - 5, 10, 10}, 2, keys[i].colour);
        at.x += SWATCH;
        at.x += vz_text(canvas, at, (vz_style){VZ_SMALL, canvas->theme->muted, VZ_LEFT}, keys[i].label) + GAP;
    }
}

void vz_chart_keys(const vz_chart *chart, const vz_key *keys, size_t count) {
    vz_keys(chart->canvas, (vz_xy){vz_right(chart->plot), chart->plot.y - TITLE_HEIGHT + VZ_LINE / 2.0},
            VZ_RIGHT, keys, count);
}
