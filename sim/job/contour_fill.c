// Anti-aliased scan conversion, straight into runs. Each row is cut into bands at the loops' corners. Within
// a band the edges that bound the solid add their exact area, so the cost follows the edges.
#include "job/contour.h"

#include <math.h>

// An ASCII STL has seven digits.
static const double STL_ROUNDING = 6e-7;

// Band heights in pixels. Corners nearer than the thinnest band share one, and a band in which edges cross is
// cut into thin ones.
static const double THINNEST_BAND = 1.0 / 512, THINNEST_CROWDED_BAND = 1.0 / 16, CROSSING_BAND = 1.0 / 64;
static const double CROSSING_PIXELS = 1e-3;
enum { CROWD = 128, WORD_BITS = 64 };

// In pixels, with rows counted down from the top.
typedef struct edge {
    double top, bottom, top_column, slope;
    double column; // in the middle of the band
    int solid_turn, cavity_turn;
} edge;

typedef struct scan {
    int columns;
    edge *edges; // by their tops. The active ones are moved to the front, from left to right
    size_t count, next, active;
    double *steps;     // by how much the cover rises from the pixel before
    uint64_t *touched; // a bit for each step that may not be 0
} scan;

double dv_lattice_pixels(double place_mm, double pixel_mm) {
    const double pixels = place_mm / pixel_mm;
    const double whole = round(pixels);
    return fabs(pixels - whole) <= fmin(STL_ROUNDING * fabs(pixels) + 1e-4, 0.05) ? whole : pixels;
}

static int compare_tops(const void *first, const void *second) {
    const edge *a = first;
    const edge *b = second;
    return a->top != b->top ? (a->top > b->top) - (a->top < b->top)
                            : (a->top_column > b->top_column) - (a->top_column < b->top_column);
}

static int compare_columns(const void *first, const void *second) {
    const edge *a = first;
    const edge *b = second;
    return (a->column > b->column) - (a->column < b->column);
}

static void make_edges(scan *work, const dv_contour *contour, const dv_grid *grid) {
    const double left = round(grid->left_mm / grid->pixel_x_mm);
    const double top = round(grid->bottom_mm / grid->pixel_y_mm) + grid->rows;
    for (size_t i = 0; i < contour->count; i++) {
        const dv_segment *segment = &contour->items[i];
        double columns[2];
        double rows[2];
        for (int end = 0; end < 2; end++) {
            columns[end] = dv_lattice_pixels(segment->ends_mm[end][0], grid->pixel_x_mm) - left;
            rows[end] = top - dv_lattice_pixels(segment->ends_mm[end][1], grid->pixel_y_mm);
        }
        const int upper = rows[1] < rows[0];
        const int turn = upper ? -1 : 1;
        if (rows[0] != rows[1]) {
            work->edges[work->count++] = (edge){.top = rows[upper],
                                                .bottom = rows[!upper],
                                                .top_column = columns[upper],
                                                .slope = (columns[1] - columns[0]) / (rows[1] - rows[0]),
                                                .solid_turn = segment->of_cavity ? 0 : turn,
                                                .cavity_turn = segment->of_cavity ? turn : 0};
        }
    }
    qsort(work->edges, work->count, sizeof *work->edges, compare_tops);
}

static inline double clamp(double value, double least, double most) {
    return value < least ? least : value > most ? most : value;
}

static inline double column_at(const edge *own, double row) {
    return own->top_column + own->slope * (clamp(row, own->top, own->bottom) - own->top);
}

// Where the band that starts at `top` ends.
static double band_bottom(scan *work, double top, double row_end) {
    while (work->next < work->count && work->edges[work->next].top <= top) {
        work->edges[work->active++] = work->edges[work->next++];
    }
    double bottom = work->next < work->count ? work->edges[work->next].top : row_end;
    for (const edge *own = work->edges; own < work->edges + work->active; own++) {
        if (own->bottom > top) {
            bottom = clamp(own->bottom, top, bottom);
        }
    }
    return fmin(fmax(bottom, top + (work->active > CROWD ? THINNEST_CROWDED_BAND : THINNEST_BAND)), row_end);
}

// Leaves active the edges that cross `row`, in order.
static void cross(scan *work, double row) {
    edge *edges = work->edges;
    while (work->next < work->count && edges[work->next].top <= row) {
        edges[work->active++] = edges[work->next++];
    }
    size_t kept = 0;
    size_t moves_left = 16 * work->active; // past that, insertion is the slower way to sort
    for (size_t i = 0; i < work->active; i++) {
        edge own = edges[i];
        if (own.bottom > row) {
            own.column = column_at(&own, row);
            size_t at = kept++;
            for (; at > 0 && moves_left > 0 && edges[at - 1].column > own.column; at--, moves_left--) {
                edges[at] = edges[at - 1];
            }
            edges[at] = own;
        }
    }
    work->active = kept;
    if (moves_left == 0) {
        qsort(edges, kept, sizeof *edges, compare_columns);
    }
}

// Adds `cover` to all that lies right of a place in a pixel.
static inline void add_step(scan *work, int column, double place, double cover) {
    const double beyond = cover * (place - column);
    work->steps[column] += cover - beyond;
    work->steps[column + 1] += beyond;
    work->touched[column / WORD_BITS] |= UINT64_C(1) << column % WORD_BITS;
    work->touched[(column + 1) / WORD_BITS] |= UINT64_C(1) << (column + 1) % WORD_BITS;
}

static void add_boundary(scan *work, double from, double to, double cover) {
    const double left = clamp(from < to ? from : to, 0, work->columns);
    const double right = clamp(from < to ? to : from, 0, work->columns);
    if ((int)left == (int)right) {
        add_step(work, (int)left, (left + right) / 2, cover);
        return;
    }
    for (int column = (int)left; column < right; column++) {
        const double start = clamp(column, left, right);
        const double end = clamp(column + 1, left, right);
        add_step(work, column, (start + end) / 2, cover * (end - start) / (right - left));
    }
}

// Cavities take from the solid. A loop that runs backwards with no solid around it was a flipped solid.
static bool is_inside(int solid_turns, int cavity_turns) {
    return solid_turns + cavity_turns > 0 || solid_turns < 0;
}

static bool has_crossing(const scan *work, double height) {
    for (const edge *own = work->edges; own + 1 < work->edges + work->active; own++) {
        if (fabs(own[1].slope - own->slope) * height / 2 > own[1].column - own->column + CROSSING_PIXELS) {
            return true;
        }
    }
    return false;
}

static void add_boundaries(scan *work, double top, double bottom) {
    int solid_turns = 0;
    int cavity_turns = 0;
    bool inside = false;
    for (const edge *own = work->edges; own < work->edges + work->active; own++) {
        solid_turns += own->solid_turn;
        cavity_turns += own->cavity_turn;
        if (is_inside(solid_turns, cavity_turns) != inside) {
            inside = !inside;
            add_boundary(work, column_at(own, top), column_at(own, bottom),
                         inside ? bottom - top : top - bottom);
        }
    }
}

static void add_band(scan *work, double top, double bottom) {
    const double height = bottom - top;
    cross(work, top + height / 2);
    const double part_height = work->active > CROWD ? THINNEST_CROWDED_BAND : CROSSING_BAND;
    if (height <= part_height * 1.001 || !has_crossing(work, height)) {
        add_boundaries(work, top, bottom);
        return;
    }
    const int parts = (int)ceil(height / part_height);
    for (int part = 0; part < parts; part++) {
        cross(work, top + height * (part + 0.5) / parts);
        add_boundaries(work, top + height * part / parts, top + height * (part + 1) / parts);
    }
}

static bool put_row(scan *work, dv_mask *mask, dv_error *error) {
    double cover = 0;
    uint8_t gray = 0;
    int start = 0;
    for (int word = 0; word <= (work->columns + 1) / WORD_BITS; word++) {
        for (uint64_t *bits = &work->touched[word]; *bits; *bits &= *bits - 1) {
            const int column = word * WORD_BITS + __builtin_ctzll(*bits);
            cover += work->steps[column];
            work->steps[column] = 0;
            // The nudge keeps a half-covered pixel from flickering between two grays.
            const uint8_t next_gray = (uint8_t)lround(255 * clamp(cover + 1e-9, 0, 1));
            if (next_gray != gray && column < work->columns) {
                if (!dv_mask_put(mask, gray, column - start, error)) {
                    return false;
                }
                gray = next_gray;
                start = column;
            }
        }
    }
    return dv_mask_put(mask, gray, work->columns - start, error);
}

bool dv_contour_fill(const dv_contour *contour, const dv_grid *grid, dv_mask *mask, dv_error *error) {
    const size_t steps = (size_t)grid->columns + 2;
    scan work = {.columns = grid->columns,
                 .edges = dv_alloc(contour->count + 1, sizeof *work.edges, error),
                 .steps = dv_alloc(steps, sizeof *work.steps, error),
                 .touched = dv_alloc(steps / WORD_BITS + 1, sizeof *work.touched, error)};
    bool done =
        work.edges && work.steps && work.touched && dv_mask_begin(mask, grid->columns, grid->rows, error);
    if (done) {
        make_edges(&work, contour, grid);
    }
    for (int row = 0; done && row < grid->rows; row++) {
        double top = row;
        while (top < row + 1) {
            const double bottom = band_bottom(&work, top, row + 1);
            add_band(&work, top, bottom);
            top = bottom;
        }
        done = put_row(&work, mask, error);
    }
    free(work.edges);
    free(work.steps);
    free(work.touched);
    return done;
}
