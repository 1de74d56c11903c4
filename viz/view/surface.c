// From voxels to a surface net.
#include "view/surface.h"

typedef struct net {
    const dv_volume *volume;
    vz_surface *surface;
    int size[3];
    float level;
    uint32_t *cell_vertices; // cell (x, y, z) lies between the centres of the voxels x - 1 and x, and so on
} net;

static bool is_inside(const net *work, const int at[3]) {
    return at[0] >= 0 && at[1] >= 0 && at[2] >= 0 && at[0] < work->size[0] && at[1] < work->size[1] &&
           at[2] < work->size[2];
}

static size_t voxel_index(const net *work, const int at[3]) {
    return ((size_t)at[2] * (size_t)work->size[1] + (size_t)at[1]) * (size_t)work->size[0] + (size_t)at[0];
}

static size_t cell_index(const net *work, const int at[3]) {
    return ((size_t)at[2] * ((size_t)work->size[1] + 1) + (size_t)at[1]) * ((size_t)work->size[0] + 1) +
           (size_t)at[0];
}

// Half of what a voxel typically holds, so that a lattice finer than the voxels does not vanish.
static float choose_level(const dv_volume *volume) {
    const size_t count = (size_t)volume->columns * (size_t)volume->rows * (size_t)volume->slices;
    double sum = 0;
    double filled = 0;
    for (size_t i = 0; i < count; i++) {
        sum += volume->solid[i];
        filled += volume->solid[i] > 0;
    }
    return floorf((float)(filled > 0 ? sum / filled / 2 : 127)) + 0.5F;
}

// Gives the shares at a cell's corners less the level, and returns a bit for each corner that is solid.
static int read_corners(const net *work, const int cell[3], float corners[8], bool *starved) {
    int solid = 0;
    for (int i = 0; i < 8; i++) {
        const int at[3] = {cell[0] - 1 + (i & 1), cell[1] - 1 + (i >> 1 & 1), cell[2] - 1 + (i >> 2)};
        const bool inside = is_inside(work, at);
        corners[i] = (inside ? (float)work->volume->solid[voxel_index(work, at)] : 0) - work->level;
        *starved |= inside && work->volume->starved && work->volume->starved[voxel_index(work, at)];
        solid |= (corners[i] > 0) << i;
    }
    return solid;
}

// The mean of the places where the skin crosses the cell's edges.
static void place_vertex(const net *work, const int cell[3], const float corners[8], vz_vertex *vertex) {
    const double corner_mm[3] = {work->volume->corner.x_mm, work->volume->corner.y_mm,
                                 work->volume->corner.z_mm};
    float sum[3] = {0};
    float crossings = 0;
    for (int edge = 0; edge < 24; edge++) {
        const int from = edge / 3;
        const int along = edge % 3;
        const int to = from | 1 << along;
        vertex->normal[along] += corners[from] - corners[to];
        if ((corners[from] > 0) != (corners[to] > 0)) {
            for (int axis = 0; axis < 3; axis++) {
                sum[axis] +=
                    axis == along ? corners[from] / (corners[from] - corners[to]) : (float)(from >> axis & 1);
            }
            crossings++;
        }
    }

    for (int axis = 0; axis < 3; axis++) {
        vertex->at_mm[axis] =
            (float)(corner_mm[axis] + (cell[axis] - 0.5 + sum[axis] / crossings) * work->volume->step_mm);
    }
}

// Joins the four cells around the edge that leaves a cell's first corner along an axis.
static void join_cells(const net *work, const int cell[3], int along, uint32_t quad[4]) {
    for (int i = 0; i < 4; i++) {
        int at[3] = {cell[0], cell[1], cell[2]};
        at[(along + 1) % 3] -= i == 1 || i == 2;
        at[(along + 2) % 3] -= i >= 2;
        quad[i] = work->cell_vertices[cell_index(work, at)];
    }
}

// Only counts, until there is room to write.
static void visit_cell(const net *work, const int cell[3]) {
    vz_surface *surface = work->surface;
    float corners[8];
    bool starved = false;
    const int solid = read_corners(work, cell, corners, &starved);
    if (solid == 0 || solid == 255) {
        return;
    }
    if (work->cell_vertices) {
        work->cell_vertices[cell_index(work, cell)] = (uint32_t)surface->vertex_count;
        surface->vertices[surface->vertex_count].starved = starved;
        place_vertex(work, cell, corners, &surface->vertices[surface->vertex_count]);
    }
    surface->vertex_count++;
    for (int along = 0; along < 3; along++) {
        const bool crosses = (solid & 1) != (solid >> (1 << along) & 1);
        if (crosses && work->cell_vertices) {
            join_cells(work, cell, along, surface->quads[surface->quad_count]);
        }
        surface->quad_count += crosses;
    }
}

static void visit_cells(const net *work) {
    work->surface->vertex_count = work->surface->quad_count = 0;
    for (int z = 0; z <= work->size[2]; z++) {
        for (int y = 0; y <= work->size[1]; y++) {
            for (int x = 0; x <= work->size[0]; x++) {
                visit_cell(work, (const int[]){x, y, z});
            }
        }
    }
}

// Averages each normal with its neighbours', or the voxels would show as a grain.
static bool smooth_normals(const vz_surface *surface) {
    float(*sums)[3] = calloc(surface->vertex_count + 1, sizeof *sums);
    if (!sums) {
        return false;
    }
    for (size_t i = 0; i < surface->quad_count; i++) {
        const uint32_t *quad = surface->quads[i];
        for (int axis = 0; axis < 3; axis++) {
            float sum = 0;
            for (int corner = 0; corner < 4; corner++) {
                sum += surface->vertices[quad[corner]].normal[axis];
            }
            for (int corner = 0; corner < 4; corner++) {
                sums[quad[corner]][axis] += sum;
            }
        }
    }
    for (size_t i = 0; i < surface->vertex_count; i++) {
        const float length = fmaxf(hypotf(hypotf(sums[i][0], sums[i][1]), sums[i][2]), 1e-6F);
        for (int axis = 0; axis < 3; axis++) {
            surface->vertices[i].normal[axis] = sums[i][axis] / length;
        }
    }
    free(sums);
    return true;
}

bool vz_surface_make(vz_surface *surface, const dv_volume *volume, dv_error *error) {
    *surface = (vz_surface){0};
    net work = {volume, surface, {volume->columns, volume->rows, volume->slices}, choose_level(volume), NULL};
    visit_cells(&work);
    work.cell_vertices = calloc(cell_index(&work, work.size) + 1, sizeof *work.cell_vertices);
    surface->vertices = calloc(surface->vertex_count + 1, sizeof *surface->vertices);
    surface->quads = calloc(surface->quad_count + 1, sizeof *surface->quads);
    const bool has_room = work.cell_vertices && surface->vertices && surface->quads;
    if (has_room) {
        visit_cells(&work);
    }
    free(work.cell_vertices);
    return (has_room && smooth_normals(surface)) || dv_fail(error, "out of memory");
}

void vz_surface_free(vz_surface *surface) {
    free(surface->vertices);
    free(surface->quads);
    *surface = (vz_surface){0};
}
