#include "layer/patch.h"

#include <math.h>

// A lattice's error goes as the square of its pitch over the features' half-width, sqrt(3 Q / area). A layer
// gets about WANTED_NODES, but no fewer and no more than these pitches in that half-width.
static const double WANTED_NODES = 500;
static const double FEWEST_PITCHES = 3;
static const double MOST_PITCHES = 6;
static const double MOST_NODES = 20000;
static const double TOLERANCE = 2e-3;

// Along a wall, an edge's influence falls by e^(-pi/2) in each half-width.
static const double MARGIN_FILL_DISTANCES = 5;

static double area_mm2_of(const dv_pixel_region *region, const dv_grid *grid) {
    return (double)region->area * dv_grid_pixel_area_mm2(grid);
}

// Of all shapes of one area a disc has the most; and no more than a wall as thick as the longest span.
double dv_region_most_phi_mm2(const dv_pixel_region *region, const dv_grid *grid) {
    const double span_mm = region->longest_span * grid->pixel_x_mm;
    return fmin(area_mm2_of(region, grid) / (4 * M_PI), span_mm * span_mm / 8);
}

double dv_region_most_q_mm4(const dv_pixel_region *region, const dv_grid *grid) {
    const double area_mm2 = area_mm2_of(region, grid);
    const double span_mm = region->longest_span * grid->pixel_x_mm;
    return area_mm2 * fmin(area_mm2 / (8 * M_PI), span_mm * span_mm / 12);
}

bool dv_patch_begin(dv_patch *patch, const dv_outline *outline, double refinement, dv_error *error) {
    const dv_spans *set = outline->set;
    const size_t regions = outline->regions->list.count;
    patch->outline = outline;
    patch->refinement = refinement;
    patch->outline_mm2 = 0;
    if (!dv_resize(&patch->first_spans, regions, error) ||
        !dv_resize(&patch->links, regions > 1 ? set->list.count : 0, error)) {
        return false;
    }
    for (size_t i = 0; i < regions; i++) {
        patch->first_spans.items[i] = -1;
        patch->outline_mm2 += area_mm2_of(&outline->regions->list.items[i], outline->grid);
    }
    for (int row = set->bottom - 1; regions > 1 && row >= set->top; row--) {
        for (uint32_t i = set->row_starts.items[row + 1]; i-- > set->row_starts.items[row];) {
            int32_t *first = &patch->first_spans.items[outline->regions->of_span.items[i]];
            patch->links.items[i] = (dv_span_link){row, *first};
            *first = (int32_t)i;
        }
    }
    return true;
}

void dv_patch_free(dv_patch *patch) {
    free(patch->links.items);
    free(patch->first_spans.items);
    dv_spans_free(&patch->own_region);
    dv_spans_free(&patch->tile);
    dv_holes_free(&patch->holes);
    dv_lattice_free(&patch->lattice);
    *patch = (dv_patch){0};
}

bool dv_patch_take_region(dv_patch *patch, int index, dv_error *error) {
    const dv_spans *set = patch->outline->set;
    const bool is_alone = patch->first_spans.count == 1;
    bool done = is_alone || dv_spans_begin(&patch->own_region, set->columns, set->rows, error);
    for (int32_t i = patch->first_spans.items[index]; done && i >= 0; i = patch->links.items[i].next) {
        done = dv_spans_add(&patch->own_region, patch->links.items[i].row, set->list.items[i].start,
                            set->list.items[i].end, error);
    }
    patch->index = index;
    patch->region = is_alone ? set : &patch->own_region;
    patch->bounds = patch->outline->regions->list.items[index].bounds;
    return done;
}

static double pitch_for_mm(const dv_patch *patch, double half_width_mm) {
    const double wanted_mm = sqrt(patch->outline_mm2 / WANTED_NODES);
    return fmin(fmax(wanted_mm, half_width_mm / MOST_PITCHES), half_width_mm / FEWEST_PITCHES) /
           patch->refinement;
}

static double tolerance_of(const dv_patch *patch) {
    return TOLERANCE / (patch->refinement * patch->refinement);
}

typedef struct problem {
    const dv_spans *set;
    dv_window bounds;
    dv_window window; // that the film is wanted of
    double area_mm2;  // in the window
    double finest_pitch_mm;
} problem;

// Starts from a guess of the half-width, and solves again until the pitch fits the one that it finds.
static bool solve_to_fit(dv_patch *patch, const problem *task, double half_width_mm, dv_film *film,
                         bool *fits, dv_error *error) {
    if (!dv_holes_find(&patch->holes, task->set, error)) {
        return false;
    }
    for (double pitch_mm = fmax(pitch_for_mm(patch, half_width_mm), task->finest_pitch_mm);;) {
        if (!dv_lattice_lay(&patch->lattice, task->set, task->bounds, &patch->holes, patch->outline->grid,
                            pitch_mm, error) ||
            !dv_lattice_solve(&patch->lattice, tolerance_of(patch), error)) {
            return false;
        }
        *film = dv_lattice_film(&patch->lattice, task->window, task->area_mm2);
        const double fitting_mm = pitch_for_mm(patch, sqrt(3 * film->q_mm4 / task->area_mm2));
        *fits = pitch_mm <= 1.25 * fitting_mm;
        if (*fits || pitch_mm <= task->finest_pitch_mm) {
            return true;
        }
        pitch_mm = fmax(fmax(fitting_mm, pitch_mm / 8), task->finest_pitch_mm);
    }
}

static double finest_pitch_mm(const dv_patch *patch, double area_mm2) {
    return sqrt(area_mm2 / MOST_NODES) / patch->refinement;
}

static bool find_fill(dv_patch *patch, dv_error *error) {
    const dv_outline *outline = patch->outline;
    patch->fill = outline->fill;
    return dv_spans_find(patch->region, (int)outline->fill.column, (int)outline->fill.row) ||
           dv_fill_distance(patch->region, outline->grid->pixel_x_mm, outline->grid->pixel_y_mm, &patch->fill,
                            error);
}

bool dv_patch_solve_region(dv_patch *patch, dv_film *film, bool *needs_tiles, dv_error *error) {
    const dv_outline *outline = patch->outline;
    const dv_pixel_region *region = &outline->regions->list.items[patch->index];
    const double area_mm2 = area_mm2_of(region, outline->grid);
    const problem task = {patch->region, patch->bounds, patch->bounds, area_mm2,
                          finest_pitch_mm(patch, area_mm2)};
    const double half_width_mm = fmin(sqrt(3 * dv_region_most_q_mm4(region, outline->grid) / area_mm2),
                                      0.7 * outline->fill.distance_mm);
    const double least_fill_mm = FEWEST_PITCHES * patch->refinement * task.finest_pitch_mm;
    bool fits = false;
    if ((outline->fill.distance_mm >= least_fill_mm &&
         !solve_to_fit(patch, &task, half_width_mm, film, &fits, error)) ||
        (!fits && !find_fill(patch, error))) {
        return false;
    }
    *needs_tiles = !fits && patch->fill.distance_mm < least_fill_mm;
    return true;
}

dv_window dv_patch_tile(const dv_patch *patch, double fill_distances) {
    const dv_grid *grid = patch->outline->grid;
    const double side_mm = fill_distances * patch->fill.distance_mm;
    return (dv_window){0, 0, (int)fmin(ceil(side_mm / grid->pixel_x_mm), grid->columns),
                       (int)fmin(ceil(side_mm / grid->pixel_y_mm), grid->rows)};
}

static bool crop(dv_spans *out, const dv_spans *set, dv_window window, dv_error *error) {
    const int right = window.column + window.columns;
    bool done = dv_spans_begin(out, set->columns, set->rows, error);
    for (int row = window.row; done && row < window.row + window.rows; row++) {
        const dv_span_row spans = dv_spans_row(set, row);
        for (const dv_span *span = dv_span_row_seek(spans, window.column);
             done && span < spans.end && span->start < right; span++) {
            done = dv_spans_add(out, row, dv_max_int(span->start, window.column),
                                dv_min_int(span->end, right), error);
        }
    }
    return done;
}

bool dv_patch_solve_tile(dv_patch *patch, dv_window tile, dv_film *film, dv_error *error) {
    const double pixel_mm2 = dv_grid_pixel_area_mm2(patch->outline->grid);
    const dv_window margin = dv_patch_tile(patch, MARGIN_FILL_DISTANCES);
    const dv_window around = {tile.column - margin.columns, tile.row - margin.rows,
                              tile.columns + 2 * margin.columns, tile.rows + 2 * margin.rows};
    *film = (dv_film){0};
    if (!crop(&patch->tile, patch->region, tile, error)) {
        return false;
    }
    const double area_mm2 = (double)dv_spans_area(&patch->tile) * pixel_mm2;
    if (area_mm2 == 0) {
        return true;
    }
    if (!crop(&patch->tile, patch->region, around, error)) {
        return false;
    }
    const problem task = {&patch->tile, dv_spans_bounds(&patch->tile), tile, area_mm2,
                          finest_pitch_mm(patch, (double)dv_spans_area(&patch->tile) * pixel_mm2)};
    bool fits = false;
    return solve_to_fit(patch, &task, 0.7 * patch->fill.distance_mm, film, &fits, error);
}

static dv_window square_around_peak(const dv_film *film, const dv_grid *grid, double reach_mm) {
    const int columns = (int)ceil(reach_mm / grid->pixel_x_mm);
    const int rows = (int)ceil(reach_mm / grid->pixel_y_mm);
    return (dv_window){(int)film->peak_column - columns, (int)film->peak_row - rows, 2 * columns + 1,
                       2 * rows + 1};
}

bool dv_patch_sharpen_peak(dv_patch *patch, dv_film *film, dv_error *error) {
    const dv_grid *grid = patch->outline->grid;
    // In any shape, an edge's influence falls by e or more within this length.
    const double length_mm = sqrt(film->peak_mm2);
    if (film->peak_pitch_mm * patch->refinement <= length_mm / 3.3) {
        return true;
    }
    const dv_spans *near = &patch->tile;
    if (!crop(&patch->tile, patch->outline->set,
              square_around_peak(film, grid, (6 + patch->refinement) * length_mm), error) ||
        !dv_holes_find(&patch->holes, near, error) ||
        !dv_lattice_lay(&patch->lattice, near, dv_spans_bounds(near), &patch->holes, grid,
                        length_mm / 7 / patch->refinement, error) ||
        !dv_lattice_solve(&patch->lattice, tolerance_of(patch), error)) {
        return false;
    }
    dv_film sharp = dv_lattice_film(&patch->lattice, square_around_peak(film, grid, 2 * length_mm), 0);
    sharp.q_mm4 = film->q_mm4;
    for (int level = 0; level < DV_FILM_LEVELS; level++) {
        sharp.area_above_mm2[level] =
            (float)dv_film_area_above_mm2(film, sharp.peak_mm2 * level / DV_FILM_LEVELS);
    }
    *film = sharp.peak_mm2 > 0 ? sharp : *film;
    return true;
}
