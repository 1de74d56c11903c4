// Shaded triangles with a depth buffer, which Cairo does not have.
#include "view/surface.h"

vz_eye vz_eye_make(double turn_deg, double tip_deg, dv_point target, double pixel_mm) {
    const double turn = turn_deg * M_PI / 180;
    const double tip = tip_deg * M_PI / 180;
    return (vz_eye){{cos(turn), sin(turn), 0},
                    {-sin(turn) * sin(tip), cos(turn) * sin(tip), cos(tip)},
                    {sin(turn) * cos(tip), -cos(turn) * cos(tip), sin(tip)},
                    {target.x_mm, target.y_mm, target.z_mm},
                    pixel_mm};
}

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

vz_xy vz_eye_project(const vz_eye *eye, dv_point point) {
    const double offset[3] = {point.x_mm - eye->target_mm[0], point.y_mm - eye->target_mm[1],
                              point.z_mm - eye->target_mm[2]};
    return (vz_xy){dot(offset, eye->right) / eye->pixel_mm, -dot(offset, eye->up) / eye->pixel_mm};
}

// A vertex as the picture has it.
typedef struct corner {
    float x, y, nearness, light, z_mm, flatness, starved;
} corner;

typedef struct sample {
    float nearness;
    uint32_t colour; // 0 where nothing is drawn
} sample;

typedef struct target {
    const vz_shading *shading;
    int columns, rows;
    sample *samples;
} target;

static corner see(const vz_vertex *vertex, const vz_eye *eye, const target *out) {
    const double at_mm[3] = {vertex->at_mm[0], vertex->at_mm[1], vertex->at_mm[2]};
    const double normal[3] = {vertex->normal[0], vertex->normal[1], vertex->normal[2]};
    const vz_xy place = vz_eye_project(eye, (dv_point){at_mm[0], at_mm[1], at_mm[2]});
    // The lamp stands above the viewer's left shoulder.
    const double lit =
        -0.42 * dot(normal, eye->right) + 0.56 * dot(normal, eye->up) + 0.71 * dot(normal, eye->back);
    return (corner){(float)(place.x * out->shading->samples + out->columns / 2.0),
                    (float)(place.y * out->shading->samples + out->rows / 2.0),
                    (float)dot(at_mm, eye->back),
                    (float)(0.2 + 0.16 * fabs(dot(normal, eye->back)) + 0.62 * fmax(lit, 0)),
                    vertex->at_mm[2],
                    fabsf(vertex->normal[2]),
                    vertex->starved};
}

static uint32_t shade(const vz_shading *shading, float light, float z_mm, float flatness, float starved) {
    const bool in_band = flatness < 0.9F && fabs(z_mm - shading->band_mm) < shading->band_height_mm / 2;
    const vz_colour colour = starved > 0.5F ? shading->starved : in_band ? shading->band : shading->solid;
    const uint32_t weight = (uint32_t)(256 * light);
    return 0xFF000000 | ((colour & 0xFF00FF) * weight >> 8 & 0xFF00FF) |
           ((colour & 0xFF00) * weight >> 8 & 0xFF00);
}

// The first pixel whose centre lies at or past a coordinate, within 0 and `count`.
static int first_centre(float coordinate, int count) {
    return coordinate <= 0.5F           ? 0
           : coordinate >= (float)count ? count
                                        : count - (int)((float)count + 0.5F - coordinate);
}

static float least(float a, float b, float c) {
    return a < b ? (a < c ? a : c) : (b < c ? b : c);
}

static void fill_triangle(const target *out, const corner *a, const corner *b, const corner *c) {
    const float area = (b->x - a->x) * (c->y - a->y) - (b->y - a->y) * (c->x - a->x);
    const int left = first_centre(least(a->x, b->x, c->x), out->columns);
    const int right = first_centre(-least(-a->x, -b->x, -c->x), out->columns);
    const int bottom = first_centre(-least(-a->y, -b->y, -c->y), out->rows);
    for (int row = first_centre(least(a->y, b->y, c->y), out->rows); row < bottom && area != 0; row++) {
        for (int column = left; column < right; column++) {
            const float x = (float)column + 0.5F - a->x;
            const float y = (float)row + 0.5F - a->y;
            const float of_b = (x * (c->y - a->y) - y * (c->x - a->x)) / area;
            const float of_c = (y * (b->x - a->x) - x * (b->y - a->y)) / area;
            const float of_a = 1 - of_b - of_c;
            sample *own = &out->samples[(size_t)row * (size_t)out->columns + (size_t)column];
#define MIXED(member) (of_a * a->member + of_b * b->member + of_c * c->member)
            if (least(of_a, of_b, of_c) >= -1e-3F && (!own->colour || MIXED(nearness) > own->nearness)) {
                *own = (sample){MIXED(nearness), shade(out->shading, MIXED(light), MIXED(z_mm),
                                                       MIXED(flatness), MIXED(starved))};
            }
#undef MIXED
        }
    }
}

static void write_means(const target *out, cairo_surface_t *image) {
    const int side = out->shading->samples;
    const int shift = side == 2 ? 2 : 0;
    cairo_surface_flush(image);
    for (int row = 0; row < out->rows / side; row++) {
        uint32_t *pixels = vz_image_row(image, row);
        for (int column = 0; column < out->columns / side; column++) {
            const sample *first =
                &out->samples[((size_t)row * (size_t)out->columns + (size_t)column) * (size_t)side];
            uint32_t sums[2] = {0}; // of every other byte
            for (int i = 0; i < side * side; i++) {
                const uint32_t colour = first[(i >> 1) * out->columns + (i & 1)].colour;
                sums[0] += colour & 0xFF00FF;
                sums[1] += colour >> 8 & 0xFF00FF;
            }
            pixels[column] = (sums[0] >> shift & 0xFF00FF) | (sums[1] >> shift & 0xFF00FF) << 8;
        }
    }
    cairo_surface_mark_dirty(image);
}

bool vz_surface_render(const vz_surface *surface, const vz_eye *eye, const vz_shading *shading,
                       cairo_surface_t *image) {
    target out = {shading, cairo_image_surface_get_width(image) * shading->samples,
                  cairo_image_surface_get_height(image) * shading->samples, NULL};
    out.samples = calloc((size_t)out.columns * (size_t)out.rows, sizeof *out.samples);
    corner *corners = calloc(surface->vertex_count + 1, sizeof *corners);
    const bool done = out.samples && corners;
    for (size_t i = 0; done && i < surface->vertex_count; i++) {
        corners[i] = see(&surface->vertices[i], eye, &out);
    }
    for (size_t i = 0; done && i < surface->quad_count; i++) {
        const uint32_t *quad = surface->quads[i];
        fill_triangle(&out, &corners[quad[0]], &corners[quad[1]], &corners[quad[2]]);
        fill_triangle(&out, &corners[quad[0]], &corners[quad[2]], &corners[quad[3]]);
    }
    if (done) {
        write_means(&out, image);
    }
    free(out.samples);
    free(corners);
    return done;
}
