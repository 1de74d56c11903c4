// phi between the nodes: first down the lattice's columns, then along the pixel row, each time only as far
// as the outline. So no value leaks across a gap.
#include "layer/film.h"

#include <math.h>

static const double REFINEMENT = 2;
static const double TILE_FILL_DISTANCES = 40;

static double on_lattice_column(const dv_lattice *lattice, int column, double row) {
    const double *phi = lattice->phi.items;
    const double past = row - floor(row);
    const int32_t upper = dv_lattice_node(lattice, column, (int)row);
    const dv_node *node = &lattice->nodes.items[upper];
    if (node->next[DV_DOWN] != 0) {
        return phi[upper] + past * (phi[node->next[DV_DOWN]] - phi[upper]);
    }
    if (past < node->arm[DV_DOWN]) {
        return phi[upper] * (1 - past / node->arm[DV_DOWN]);
    }
    const int32_t lower = dv_lattice_node(lattice, column, (int)row + 1);
    const double arm = lattice->nodes.items[lower].arm[DV_UP];
    return 1 - past < arm ? phi[lower] * (1 - (1 - past) / arm) : 0;
}

// In pitches, up to 1: how far the set reaches up or down.
static double vertical_reach(const dv_lattice *lattice, const dv_spans *set, double column, double row,
                             int step) {
    int dark = (int)row + step;
    while (abs(dark - (int)row) <= lattice->row_pitch + 1 && dv_spans_find(set, (int)column, dark)) {
        dark += step;
    }
    return fmin(fabs(dark + (step < 0) - row) / lattice->row_pitch, 1);
}

// In square pitches, at a place in `span`.
static double phi_at(const dv_lattice *lattice, const dv_spans *set, const dv_span *span, double column,
                     double row) {
    const double x = (column - lattice->left) / lattice->column_pitch;
    const double y = (row - lattice->top) / lattice->row_pitch;
    const double start = (span->start - lattice->left) / lattice->column_pitch;
    const double end = (span->end - lattice->left) / lattice->column_pitch;
    const double left = fmax(start, floor(x));
    const double right = fmin(end, floor(x) + 1);
    const double at_left = left > start ? on_lattice_column(lattice, (int)x, y) : 0;
    const double at_right = right < end ? on_lattice_column(lattice, (int)x + 1, y) : 0;
    const double between = right > left ? at_left + (x - left) / (right - left) * (at_right - at_left) : 0;
    if (between > 0.25) {
        return between;
    }
    // A feature thinner than the pitch may hold no node. Its two chords give phi as for a wall.
    const double across = fmin(x - start, 1) * fmin(end - x, 1);
    const double down =
        vertical_reach(lattice, set, column, row, -1) * vertical_reach(lattice, set, column, row, 1);
    return across * down > 0 ? fmax(between, across * down / (across + down) / 2) : between;
}

// The places of a line that may lie in a window.
static dv_span line_in_window(const dv_places *places, int line, dv_window window) {
    const double low[2] = {window.column, window.row};
    const double size[2] = {window.columns, window.rows};
    double first = 0;
    double end = places->count;
    for (int axis = 0; axis < 2; axis++) {
        const double to_low = low[axis] - (places->origin[axis] + line * places->across[axis]);
        const double step = places->along[axis];
        if (step != 0) {
            first = fmax(first, floor(fmin(to_low / step, (to_low + size[axis]) / step)));
            end = fmin(end, floor(fmax(to_low / step, (to_low + size[axis]) / step)) + 1);
        } else if (to_low > 0 || to_low + size[axis] <= 0) {
            end = 0;
        }
    }
    return first < end ? (dv_span){(int32_t)first, (int32_t)end} : (dv_span){0, 0};
}

static bool may_touch(const dv_places *places, dv_window window) {
    return places->lines > 1 || line_in_window(places, 0, window).end > 0;
}

// Without `phi_mm2`, only tells whether any place lies in the window's part of the region.
static bool visit(const dv_patch *patch, const dv_places *places, dv_window window, float *phi_mm2) {
    const dv_lattice *lattice = &patch->lattice;
    for (int line = 0; line < places->lines; line++) {
        const dv_span range = line_in_window(places, line, window);
        for (int i = range.start; i < range.end; i++) {
            const double column = places->origin[0] + line * places->across[0] + i * places->along[0];
            const double row = places->origin[1] + line * places->across[1] + i * places->along[1];
            const bool is_in = column >= window.column && column < window.column + window.columns &&
                               row >= window.row && row < window.row + window.rows;
            const dv_span *span = is_in ? dv_spans_find(patch->region, (int)column, (int)row) : NULL;
            if (span && !phi_mm2) {
                return true;
            }
            if (span) {
                phi_mm2[(size_t)line * (size_t)places->count + (size_t)i] =
                    (float)(phi_at(lattice, patch->region, span, column, row) * lattice->pitch_mm *
                            lattice->pitch_mm);
            }
        }
    }
    return false;
}

static bool sample_tiles(dv_patch *patch, const dv_places *places, float *phi_mm2, dv_error *error) {
    const dv_window bounds = patch->bounds;
    dv_window tile = dv_patch_tile(patch, TILE_FILL_DISTANCES);
    dv_film film;
    bool done = true;
    patch->refinement = 1; // there are thousands of them
    for (tile.row = bounds.row; done && tile.row < bounds.row + bounds.rows; tile.row += tile.rows) {
        for (tile.column = bounds.column; done && tile.column < bounds.column + bounds.columns;
             tile.column += tile.columns) {
            if (visit(patch, places, tile, NULL) && (done = dv_patch_solve_tile(patch, tile, &film, error))) {
                visit(patch, places, tile, phi_mm2);
            }
        }
    }
    patch->refinement = REFINEMENT;
    return done;
}

bool dv_film_sample(dv_patch *patch, const dv_outline *outline, const dv_places *places, float *phi_mm2,
                    dv_error *error) {
    bool done = dv_patch_begin(patch, outline, REFINEMENT, error);
    for (size_t i = 0; done && i < outline->regions->list.count; i++) {
        dv_film film;
        bool needs_tiles = false;
        if (!may_touch(places, outline->regions->list.items[i].bounds) ||
            !(done = dv_patch_take_region(patch, (int)i, error)) ||
            !visit(patch, places, patch->bounds, NULL)) {
            continue;
        }
        done = dv_patch_solve_region(patch, &film, &needs_tiles, error) &&
               (!needs_tiles || sample_tiles(patch, places, phi_mm2, error));
        if (done && !needs_tiles) {
            visit(patch, places, patch->bounds, phi_mm2);
        }
    }
    return done;
}
