#include "plot.h"

#include "draw/chart.h"

enum { WIDTH = 1000, HEIGHT = 350, MARGIN = 12, KEYS_HEIGHT = 24 };
static const double SCALE = 1.5;

static vz_axis axis_of(plot_axis axis) {
    return (vz_axis){axis.low, axis.high, axis.label, axis.logarithmic ? VZ_LOG : VZ_LINEAR};
}

static void draw_series(const vz_chart *chart, const series *line, vz_colour colour) {
    vz_xy points[MOST_POINTS];
    for (size_t i = 0; i < line->count; i++) {
        points[i] = (vz_xy){line->points[i][0], line->points[i][1]};
        if (line->style == DOTS) {
            vz_dot(chart->canvas, vz_chart_point(chart, points[i].x, points[i].y), 3.5, colour);
        }
    }
    if (line->style != DOTS && line->count > 0) {
        vz_chart_thick_line(chart, points, line->count, colour, line->style == LINE ? 1.6 : 5);
    }
}

static void draw_panel(const vz_canvas *canvas, vz_rect rect, const panel *data) {
    const vz_theme *theme = canvas->theme;
    const vz_colour colours[] = {theme->blue,   theme->orange, theme->green,
                                 theme->purple, theme->yellow, theme->text};
    const vz_rect foot = vz_cut_bottom(&rect, KEYS_HEIGHT);
    const vz_chart chart = vz_chart_draw(canvas, rect, axis_of(data->x), axis_of(data->y));
    vz_key keys[MOST_SERIES] = {0};
    size_t key_count = 0;
    for (size_t i = 0; i < data->count; i++) {
        const series *line = &data->lines[i];
        draw_series(&chart, line, colours[line->colour]);
        if (line->label[0]) {
            keys[key_count++] = (vz_key){colours[line->colour], line->label};
        }
    }
    vz_keys(canvas, vz_middle(foot), VZ_CENTRE, keys, key_count);
}

bool plot_draw(const panel panels[PANELS], const char *png_path, dv_error *error) {
    cairo_surface_t *image =
        vz_image_create(CAIRO_FORMAT_RGB24, (int)(SCALE * WIDTH), (int)(SCALE * HEIGHT), error);
    if (!image) {
        return false;
    }
    vz_canvas canvas = vz_canvas_open(image, &VZ_LIGHT, SCALE);
    const vz_rect whole = {0, 0, WIDTH, HEIGHT};
    vz_fill(&canvas, whole, VZ_LIGHT.panel);
    for (int i = 0; i < PANELS; i++) {
        draw_panel(&canvas, vz_cell(vz_inset(whole, MARGIN, MARGIN), PANELS, 1, i, 2 * MARGIN), &panels[i]);
    }
    vz_canvas_close(&canvas);
    const bool written = vz_image_write(image, png_path, error);
    cairo_surface_destroy(image);
    return written;
}
