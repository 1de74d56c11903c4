#include "draw/canvas.h"

const vz_theme VZ_DARK = {.page = 0x111419,
                          .panel = 0x1A1F27,
                          .raised = 0x2A313D,
                          .grid = 0x29303B,
                          .rule = 0x4A5464,
                          .text = 0xE8ECF2,
                          .muted = 0x9CA7B6,
                          .accent = 0x56B4E9,
                          .good = 0x2FC79A,
                          .severity = {0x9CA7B6, 0xF0C445, 0xFF7548},
                          .blue = 0x56B4E9,
                          .orange = 0xE69F00,
                          .green = 0x2FC79A,
                          .purple = 0xCC79A7,
                          .yellow = 0xF0E442};

const vz_theme VZ_LIGHT = {.page = 0xFFFFFF,
                           .panel = 0xFFFFFF,
                           .raised = 0xEEF1F5,
                           .grid = 0xE4E8EE,
                           .rule = 0x9AA4B2,
                           .text = 0x1A1F27,
                           .muted = 0x566070,
                           .accent = 0x0072B2,
                           .good = 0x007F5C,
                           .severity = {0x566070, 0xB07A00, 0xC43E00},
                           .blue = 0x0072B2,
                           .orange = 0xE69F00,
                           .green = 0x009E73,
                           .purple = 0xCC79A7,
                           .yellow = 0xB8A800};

vz_canvas vz_canvas_open(cairo_surface_t *surface, const vz_theme *theme, double scale) {
    cairo_t *cairo = cairo_create(surface);
    cairo_scale(cairo, scale, scale);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_SLIGHT);
    cairo_set_font_options(cairo, options);
    cairo_font_options_destroy(options);
    return (vz_canvas){cairo, theme, scale};
}

void vz_canvas_close(vz_canvas *canvas) {
    cairo_surface_flush(cairo_get_target(canvas->cairo));
    cairo_destroy(canvas->cairo);
    canvas->cairo = NULL;
}

cairo_surface_t *vz_image_create(cairo_format_t format, int columns, int rows, dv_error *error) {
    cairo_surface_t *image = cairo_image_surface_create(format, columns, rows);
    if (cairo_surface_status(image) != CAIRO_STATUS_SUCCESS) {
        dv_error_set(error, "out of memory for a picture of %d x %d pixels", columns, rows);
        cairo_surface_destroy(image);
        return NULL;
    }
    return image;
}

uint32_t *vz_image_row(cairo_surface_t *image, int row) {
    const size_t stride = (size_t)cairo_image_surface_get_stride(image);
    return (uint32_t *)(void *)(cairo_image_surface_get_data(image) + (size_t)row * stride);
}

static cairo_status_t write_bytes(void *stream, const unsigned char *bytes, unsigned size) {
    return fwrite(bytes, 1, size, stream) == size ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

bool vz_image_write(cairo_surface_t *image, const char *png_path, dv_error *error) {
    dv_output output;
    if (!dv_output_open(&output, png_path, error)) {
        return false;
    }
    const cairo_status_t status = cairo_surface_write_to_png_stream(image, write_bytes, output.stream);
    const bool written =
        status == CAIRO_STATUS_SUCCESS || dv_fail(error, "%s: %s", png_path, cairo_status_to_string(status));
    return dv_output_finish(&output, written, error);
}

bool vz_contains(vz_rect rect, vz_xy point) {
    return point.x >= rect.x && point.x < vz_right(rect) && point.y >= rect.y && point.y < vz_bottom(rect);
}

vz_rect vz_inset(vz_rect rect, double by_x, double by_y) {
    return (vz_rect){rect.x + by_x, rect.y + by_y, fmax(rect.width - 2 * by_x, 0),
                     fmax(rect.height - 2 * by_y, 0)};
}

vz_rect vz_cut_left(vz_rect *rest, double width) {
    const vz_rect strip = {rest->x, rest->y, fmin(width, rest->width), rest->height};
    rest->x += strip.width;
    rest->width -= strip.width;
    return strip;
}

vz_rect vz_cut_right(vz_rect *rest, double width) {
    width = fmin(width, rest->width);
    rest->width -= width;
    return (vz_rect){vz_right(*rest), rest->y, width, rest->height};
}

vz_rect vz_cut_top(vz_rect *rest, double height) {
    const vz_rect strip = {rest->x, rest->y, rest->width, fmin(height, rest->height)};
    rest->y += strip.height;
    rest->height -= strip.height;
    return strip;
}

vz_rect vz_cut_bottom(vz_rect *rest, double height) {
    height = fmin(height, rest->height);
    rest->height -= height;
    return (vz_rect){rest->x, vz_bottom(*rest), rest->width, height};
}

vz_rect vz_cell(vz_rect whole, int columns, int rows, int index, double gap) {
    const double pitch_x = (whole.width + gap) / columns;
    const double pitch_y = (whole.height + gap) / rows;
    const div_t place = div(index, columns);
    return (vz_rect){whole.x + place.rem * pitch_x, whole.y + place.quot * pitch_y, pitch_x - gap,
                     pitch_y - gap};
}

// Cairo's fixed-point coordinates wrap around far outside the surface.
static double near(double coordinate) {
    return vz_clamp(coordinate, -30000, 30000);
}

static double snap(const vz_canvas *canvas, double coordinate) {
    return round(near(coordinate) * canvas->scale) / canvas->scale;
}

vz_rect vz_snap(const vz_canvas *canvas, vz_rect rect) {
    const double x = snap(canvas, rect.x);
    const double y = snap(canvas, rect.y);
    return (vz_rect){x, y, snap(canvas, vz_right(rect)) - x, snap(canvas, vz_bottom(rect)) - y};
}

vz_colour vz_mix(vz_colour from, vz_colour to, double share) {
    vz_colour mixed = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        const double level = (from >> shift & 255) * (1 - share) + (to >> shift & 255) * share;
        mixed |= (vz_colour)lround(level) << shift;
    }
    return mixed;
}

void vz_use(const vz_canvas *canvas, vz_colour colour, double opacity) {
    cairo_set_source_rgba(canvas->cairo, (colour >> 16 & 255) / 255.0, (colour >> 8 & 255) / 255.0,
                          (colour & 255) / 255.0, opacity);
}

static void trace_rect(const vz_canvas *canvas, vz_rect rect) {
    rect = vz_snap(canvas, rect);
    cairo_rectangle(canvas->cairo, rect.x, rect.y, rect.width, rect.height);
}

void vz_tint(const vz_canvas *canvas, vz_rect rect, vz_colour colour, double opacity) {
    vz_use(canvas, colour, opacity);
    trace_rect(canvas, rect);
    cairo_fill(canvas->cairo);
}

void vz_fill(const vz_canvas *canvas, vz_rect rect, vz_colour colour) {
    vz_tint(canvas, rect, colour, 1);
}

void vz_outline(const vz_canvas *canvas, vz_rect rect, vz_colour colour, double width) {
    const vz_xy corners[] = {{rect.x, rect.y},
                             {vz_right(rect), rect.y},
                             {vz_right(rect), vz_bottom(rect)},
                             {rect.x, vz_bottom(rect)}};
    for (size_t i = 0; i < 4; i++) {
        vz_line(canvas, corners[i], corners[(i + 1) % 4], colour, width);
    }
}

void vz_fill_rounded(const vz_canvas *canvas, vz_rect rect, double radius, vz_colour colour) {
    rect = vz_snap(canvas, rect);
    radius = fmin(radius, fmin(rect.width, rect.height) / 2);
    const vz_rect core = vz_inset(rect, radius, radius);
    cairo_new_path(canvas->cairo);
    cairo_arc(canvas->cairo, vz_right(core), core.y, radius, -M_PI_2, 0);
    cairo_arc(canvas->cairo, vz_right(core), vz_bottom(core), radius, 0, M_PI_2);
    cairo_arc(canvas->cairo, core.x, vz_bottom(core), radius, M_PI_2, M_PI);
    cairo_arc(canvas->cairo, core.x, core.y, radius, M_PI, 3 * M_PI_2);
    vz_use(canvas, colour, 1);
    cairo_fill(canvas->cairo);
}

void vz_line(const vz_canvas *canvas, vz_xy from, vz_xy to, vz_colour colour, double width) {
    if (from.x == to.x || from.y == to.y) {
        const double whole = fmax(round(width * canvas->scale), 1) / canvas->scale;
        const vz_xy start = {snap(canvas, fmin(from.x, to.x) - whole / 2),
                             snap(canvas, fmin(from.y, to.y) - whole / 2)};
        const vz_xy length = {fabs(near(to.x) - near(from.x)), fabs(near(to.y) - near(from.y))};
        vz_fill(canvas, (vz_rect){start.x, start.y, length.x + whole, length.y + whole}, colour);
        return;
    }
    vz_use(canvas, colour, 1);
    cairo_set_line_width(canvas->cairo, width);
    cairo_move_to(canvas->cairo, near(from.x), near(from.y));
    cairo_line_to(canvas->cairo, near(to.x), near(to.y));
    cairo_stroke(canvas->cairo);
}

void vz_dashed_line(const vz_canvas *canvas, vz_xy from, vz_xy to, vz_colour colour) {
    static const double dashes[] = {5, 4};
    const double half = 0.5 / canvas->scale;
    vz_use(canvas, colour, 1);
    cairo_set_line_width(canvas->cairo, fmax(round(canvas->scale), 1) / canvas->scale);
    cairo_set_dash(canvas->cairo, dashes, 2, 0);
    cairo_move_to(canvas->cairo, snap(canvas, from.x) + half, snap(canvas, from.y) + half);
    cairo_line_to(canvas->cairo, snap(canvas, to.x) + half, snap(canvas, to.y) + half);
    cairo_stroke(canvas->cairo);
    cairo_set_dash(canvas->cairo, NULL, 0, 0);
}

void vz_arrow(const vz_canvas *canvas, vz_xy from, vz_xy to, vz_colour colour) {
    const double length = hypot(to.x - from.x, to.y - from.y);
    if (length < 6) {
        return;
    }
    const vz_xy along = {(to.x - from.x) / length, (to.y - from.y) / length};
    const vz_xy neck = {to.x - 7 * along.x, to.y - 7 * along.y};
    const vz_xy head[] = {
        to, {neck.x + 4 * along.y, neck.y - 4 * along.x}, {neck.x - 4 * along.y, neck.y + 4 * along.x}};
    vz_line(canvas, from, neck, colour, 2);
    vz_polygon(canvas, head, DV_COUNT(head), colour, 1);
}

void vz_polygon(const vz_canvas *canvas, const vz_xy *corners, size_t count, vz_colour colour,
                double opacity) {
    cairo_new_path(canvas->cairo);
    for (size_t i = 0; i < count; i++) {
        cairo_line_to(canvas->cairo, near(corners[i].x), near(corners[i].y));
    }
    vz_use(canvas, colour, opacity);
    cairo_fill(canvas->cairo);
}

static void trace_circle(const vz_canvas *canvas, vz_xy centre, double radius) {
    cairo_new_path(canvas->cairo);
    cairo_arc(canvas->cairo, near(centre.x), near(centre.y), radius, 0, 2 * M_PI);
}

void vz_dot(const vz_canvas *canvas, vz_xy centre, double radius, vz_colour colour) {
    trace_circle(canvas, centre, radius);
    vz_use(canvas, colour, 1);
    cairo_fill(canvas->cairo);
}

void vz_ring(const vz_canvas *canvas, vz_xy centre, double radius, vz_colour colour) {
    trace_circle(canvas, centre, radius);
    vz_use(canvas, 0x000000, 0.8);
    cairo_set_line_width(canvas->cairo, 4.5);
    cairo_stroke_preserve(canvas->cairo);
    vz_use(canvas, colour, 1);
    cairo_set_line_width(canvas->cairo, 2);
    cairo_stroke(canvas->cairo);
}

void vz_severity_mark(const vz_canvas *canvas, vz_xy centre, dv_severity severity) {
    const vz_colour colour = canvas->theme->severity[severity];
    if (severity == DV_ERROR) {
        vz_fill(canvas, (vz_rect){centre.x - 5, centre.y - 5, 10, 10}, colour);
    } else if (severity == DV_WARNING) {
        const vz_xy corners[] = {
            {centre.x, centre.y - 6}, {centre.x + 6.5, centre.y + 5}, {centre.x - 6.5, centre.y + 5}};
        vz_polygon(canvas, corners, DV_COUNT(corners), colour, 1);
    } else {
        vz_dot(canvas, centre, 4, colour);
    }
}

void vz_paint(const vz_canvas *canvas, cairo_surface_t *image, vz_rect rect) {
    rect = vz_snap(canvas, rect);
    if (rect.width <= 0 || rect.height <= 0) {
        return;
    }
    cairo_save(canvas->cairo);
    cairo_translate(canvas->cairo, rect.x, rect.y);
    cairo_scale(canvas->cairo, rect.width / cairo_image_surface_get_width(image),
                rect.height / cairo_image_surface_get_height(image));
    cairo_set_source_surface(canvas->cairo, image, 0, 0);
    cairo_pattern_set_filter(cairo_get_source(canvas->cairo), CAIRO_FILTER_NEAREST);
    cairo_paint(canvas->cairo);
    cairo_restore(canvas->cairo);
}

void vz_clip(const vz_canvas *canvas, vz_rect rect) {
    cairo_save(canvas->cairo);
    cairo_new_path(canvas->cairo);
    trace_rect(canvas, rect);
    cairo_clip(canvas->cairo);
}

void vz_unclip(const vz_canvas *canvas) {
    cairo_restore(canvas->cairo);
}
