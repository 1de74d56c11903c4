// Places each face between the layers: on the mesh, or by the stairs around it.
#include "job/mesh.h"
#include "plan/surface.h"

// A slope is estimated over this many pixels to each side, and up to this steepness.
enum { FIT_PIXELS = 3 };
static const double STEEPEST_FIT = 4;

// A triangle is a wall from this steepness on.
static const double STEEPEST_TRIANGLE = 1000;

// How far outside the triangle's edges a place lies, seen from above. Not positive within it.
static double outside_mm(const float (*corners)[3], double winding, double x_mm, double y_mm) {
    double most_mm = -INFINITY;
    for (int i = 0; i < 3; i++) {
        const float *from = corners[i];
        const double along_x = (double)corners[(i + 1) % 3][0] - from[0];
        const double along_y = (double)corners[(i + 1) % 3][1] - from[1];
        most_mm = fmax(most_mm, winding * (along_y * (x_mm - from[0]) - along_x * (y_mm - from[1])) /
                                    sqrt(along_x * along_x + along_y * along_y));
    }
    return most_mm;
}

// Where shells overlap, the outermost face counts.
static void offer(dv_surface *surface, dv_side side, int column, int row, dv_face offered,
                  bool only_if_unplaced) {
    const double reach_mm =
        0.6 * surface->layer_mm + 0.75 * dv_surface_pixel_mm(surface) * dv_face_steepness(&offered);
    dv_pillar *pillar =
        dv_surface_find(surface, side, column, row, offered.z_mm, reach_mm + surface->layer_mm);
    dv_face *face = pillar ? &pillar->faces[side] : NULL;
    if (face && fabsf(offered.z_mm - face->stair_mm) <= reach_mm &&
        (!face->placed || (!only_if_unplaced && (offered.z_mm > face->z_mm) == (side == DV_TOPSIDE)))) {
        offered.stair_mm = face->stair_mm;
        offered.gray = face->gray;
        *face = offered;
    }
}

// With a margin, it reaches the silhouette's pixels, whose centres lie just outside.
static void place_triangle(dv_surface *surface, const float (*corners)[3], double margin_mm) {
    const dv_grid *grid = &surface->grid;
    double edges[2][3];
    for (int i = 0; i < 6; i++) {
        edges[i / 3][i % 3] = (double)corners[1 + i / 3][i % 3] - corners[0][i % 3];
    }
    const double normal_z = edges[0][0] * edges[1][1] - edges[0][1] * edges[1][0];
    const double slope_x = (edges[0][2] * edges[1][1] - edges[0][1] * edges[1][2]) / normal_z;
    const double slope_y = (edges[0][0] * edges[1][2] - edges[0][2] * edges[1][0]) / normal_z;
    if (!(hypot(slope_x, slope_y) < (margin_mm > 0 ? STEEPEST_FIT : STEEPEST_TRIANGLE))) {
        return;
    }
    double least_mm[2];
    double most_mm[2];
    for (int axis = 0; axis < 2; axis++) {
        least_mm[axis] = fminf(fminf(corners[0][axis], corners[1][axis]), corners[2][axis]) - margin_mm;
        most_mm[axis] = fmaxf(fmaxf(corners[0][axis], corners[1][axis]), corners[2][axis]) + margin_mm;
    }
    const int first_column = (int)ceil(dv_grid_column(grid, least_mm[0]) - 0.5);
    const int last_column = (int)floor(dv_grid_column(grid, most_mm[0]) - 0.5);
    const int last_row = (int)floor(dv_grid_row(grid, least_mm[1]) - 0.5);
    for (int row = (int)ceil(dv_grid_row(grid, most_mm[1]) - 0.5); row <= last_row; row++) {
        for (int column = first_column; column <= last_column; column++) {
            const double x_mm = dv_grid_x_mm(grid, column + 0.5);
            const double y_mm = dv_grid_y_mm(grid, row + 0.5);
            const double beyond_mm = outside_mm(corners, normal_z > 0 ? 1 : -1, x_mm, y_mm) - margin_mm;
            if (beyond_mm > 1e-9) {
                column += (int)(beyond_mm / grid->pixel_x_mm * 0.999);
                continue;
            }
            const double z_mm =
                corners[0][2] + slope_x * (x_mm - corners[0][0]) + slope_y * (y_mm - corners[0][1]);
            offer(surface, normal_z > 0 ? DV_TOPSIDE : DV_UNDERSIDE, column, row,
                  (dv_face){.z_mm = (float)z_mm, .slope = {(float)slope_x, (float)slope_y}, .placed = true},
                  margin_mm > 0);
        }
    }
}

void dv_surface_place_on_mesh(dv_surface *surface, const struct dv_job *job) {
    const dv_mesh *mesh = dv_job_mesh(job);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < mesh->triangles.count; i++) {
            const dv_triangle *triangle = &mesh->triangles.items[i];
            place_triangle(surface, triangle->corners_mm, pass * 0.71 * dv_surface_pixel_mm(surface));
        }
    }
}

// What the terraces along a pixel's row and column say of its face.
typedef struct guess {
    float weight, sum_mm;
} guess;

typedef struct estimator {
    dv_surface *surface;
    dv_side side;
    guess *guesses; // for each pillar
} estimator;

static dv_pillar *neighbour(const estimator *work, const dv_pillar *pillar, int columns, int rows) {
    const double reach_mm = work->surface->layer_mm + STEEPEST_FIT * dv_surface_pixel_mm(work->surface);
    return dv_surface_find(work->surface, work->side, pillar->column + columns, pillar->row + rows,
                           pillar->faces[work->side].stair_mm, reach_mm);
}

// In layers, counted smoothly from the plate.
static double level_of(const estimator *work, const dv_pillar *pillar) {
    const double *heights_mm = work->surface->heights_mm.items;
    const double z_mm = pillar->faces[work->side].stair_mm;
    int layer = work->side == DV_TOPSIDE ? pillar->last_layer : pillar->first_layer;
    while (layer > pillar->first_layer && heights_mm[layer] > z_mm) {
        layer--;
    }
    while (layer < pillar->last_layer && heights_mm[layer + 1] < z_mm) {
        layer++;
    }
    return layer + (z_mm - heights_mm[layer]) / (heights_mm[layer + 1] - heights_mm[layer]);
}

// Slices are cut through the middle of a layer, so the face crosses that height at each stair's edge. A
// terrace between a stair up and a stair down is therefore a slope; any other is flat.
static void guess_terrace(const estimator *work, const dv_pillar *first, int columns, int rows) {
    const dv_pillar *before = neighbour(work, first, -columns, -rows);
    const double level = round(level_of(work, first));
    if (!before || round(level_of(work, before)) == level) {
        return;
    }
    int width = 1;
    const dv_pillar *last = first;
    const dv_pillar *after = neighbour(work, first, columns, rows);
    for (; after && round(level_of(work, after)) == level; after = neighbour(work, after, columns, rows)) {
        last = after;
        width++;
    }
    const double rise_in = level - round(level_of(work, before));
    const double rise_out = after ? round(level_of(work, after)) - level : 0;
    if (!after || rise_in * rise_out <= 0 || (width > 1 && rise_in * rise_out > (width == 2 ? 2 : 1))) {
        return;
    }
    // Anti-aliasing tells where in its two pixels a stair's edge lies.
    const double start = (2 * level - rise_in - level_of(work, before) - level_of(work, first)) / rise_in;
    const double end =
        width + (2 * level + rise_out - level_of(work, last) - level_of(work, after)) / rise_out;
    const dv_pillar *pillar = first;
    for (int i = 0; i < width && pillar; i++, pillar = neighbour(work, pillar, columns, rows)) {
        const double own_level = level + rise_in * ((i + 0.5 - start) / fmax(end - start, 1) - 0.5);
        const double shift_mm =
            width > 1 ? (own_level - level_of(work, pillar)) * work->surface->layer_mm : 0;
        guess *own = &work->guesses[pillar - work->surface->pillars.items];
        const double weight = 1.0 / width / width;
        own->weight += (float)weight;
        own->sum_mm += (float)(weight * (pillar->faces[work->side].stair_mm + shift_mm));
    }
}

// A plane through the guesses around a face evens out the pixels, and gives the slope.
static void fit_plane(const estimator *work, dv_pillar *pillar) {
    const dv_surface *surface = work->surface;
    dv_face *face = &pillar->faces[work->side];
    enum { N, U, V, Z, UU, UV, VV, UZ, VZ, SUMS };
    double sums[SUMS] = {0};
    for (int v = -FIT_PIXELS; v <= FIT_PIXELS; v++) {
        for (int u = -FIT_PIXELS; u <= FIT_PIXELS; u++) {
            const double reach_mm =
                surface->layer_mm + STEEPEST_FIT * dv_surface_pixel_mm(surface) * dv_max_int(abs(u), abs(v));
            const dv_pillar *other = dv_surface_find(surface, work->side, pillar->column + u, pillar->row + v,
                                                     face->stair_mm, reach_mm);
            const guess *its = other ? &work->guesses[other - surface->pillars.items] : NULL;
            if (its && its->weight > 0) {
                const double z = its->sum_mm / its->weight - face->stair_mm;
                const double terms[SUMS] = {1, u, v, z, u * u, u * v, v * v, u * z, v * z};
                for (int i = 0; i < SUMS; i++) {
                    sums[i] += terms[i];
                }
            }
        }
    }
    // The small ridge settles a fit whose pixels lie on one line.
    const double uu = sums[UU] - sums[U] * sums[U] / sums[N] + 1e-6;
    const double vv = sums[VV] - sums[V] * sums[V] / sums[N] + 1e-6;
    const double uv = sums[UV] - sums[U] * sums[V] / sums[N];
    const double uz = sums[UZ] - sums[U] * sums[Z] / sums[N];
    const double vz = sums[VZ] - sums[V] * sums[Z] / sums[N];
    const double per_column_mm = (uz * vv - vz * uv) / (uu * vv - uv * uv);
    const double per_row_mm = (vz * uu - uz * uv) / (uu * vv - uv * uv);
    const double shift_mm = (sums[Z] - per_column_mm * sums[U] - per_row_mm * sums[V]) / sums[N];
    face->z_mm = face->stair_mm + (float)fmin(fmax(shift_mm, -surface->layer_mm / 2), surface->layer_mm / 2);
    face->slope[0] = (float)(per_column_mm / surface->grid.pixel_x_mm);
    face->slope[1] = (float)(-per_row_mm / surface->grid.pixel_y_mm);
    face->placed = true;
}

bool dv_surface_place_by_stairs(dv_surface *surface, dv_side side, dv_error *error) {
    const estimator work = {surface, side, dv_alloc(surface->pillars.count + 1, sizeof(guess), error)};
    if (!work.guesses) {
        return false;
    }
    for (size_t i = 0; i < surface->pillars.count; i++) {
        guess_terrace(&work, &surface->pillars.items[i], 1, 0);
        guess_terrace(&work, &surface->pillars.items[i], 0, 1);
    }
    for (size_t i = 0; i < surface->pillars.count; i++) {
        if (work.guesses[i].weight > 0) {
            fit_plane(&work, &surface->pillars.items[i]);
        }
    }
    free(work.guesses);
    return true;
}
