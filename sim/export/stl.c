// The surface of a volume, by marching cubes. Instead of a table of cases, the surface's loops are traced
// over each cube's faces. Two cubes see the same lines on the face that they share, and a loop's inner edges
// lie in no face, so every edge has exactly two triangles.
#include "base/memory.h"
#include "dryvat/export.h"

#include <math.h>
#include <string.h>

enum { HALF_SOLID = 128, HEADER_BYTES = 80, RECORD_BYTES = 50, MOST_TRIANGLES = 100000000 };

// Keeps the corners of the triangles apart.
static const double LEAST_SHARE = 0.02;

// Bits 0, 1 and 2 of a cube's corner are its X, Y and Z. Each face is counter-clockwise from outside.
static const int FACES[6][4] = {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4},
                                {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}};

// An edge that the surface cuts is 8 times its solid corner, plus its empty one.
enum { EDGE_CODES = 64, MOST_LOOP_POINTS = 12 };

typedef struct vertex {
    float mm[3];
} vertex;

typedef struct cube {
    int voxel[3]; // of corner 0
    int shares[8];
} cube;

typedef struct surface {
    const dv_volume *volume;
    FILE *stream;
    dv_surface_summary summary;
} surface;

static void put_word(uint8_t *bytes, uint32_t word) {
    for (int i = 0; i < 4; i++) {
        bytes[i] = (uint8_t)(word >> 8 * i);
    }
}

static void put_triangle(surface *out, vertex a, vertex b, vertex c) {
    double normal[3];
    for (int axis = 0; axis < 3; axis++) {
        const int u = (axis + 1) % 3;
        const int v = (axis + 2) % 3;
        normal[axis] = ((double)b.mm[u] - a.mm[u]) * ((double)c.mm[v] - a.mm[v]) -
                       ((double)b.mm[v] - a.mm[v]) * ((double)c.mm[u] - a.mm[u]);
    }
    const double length =
        fmax(sqrt(normal[0] * normal[0] + normal[1] * normal[1] + normal[2] * normal[2]), 1e-300);
    const vertex fields[] = {
        {{(float)(normal[0] / length), (float)(normal[1] / length), (float)(normal[2] / length)}}, a, b, c};
    uint32_t words[12];
    uint8_t record[RECORD_BYTES] = {0};
    memcpy(words, fields, sizeof words);
    for (size_t i = 0; i < DV_COUNT(words); i++) {
        put_word(record + 4 * i, words[i]);
    }
    fwrite(record, sizeof record, 1, out->stream);
    out->summary.triangles++;
    out->summary.volume_ml += normal[2] * ((double)a.mm[2] + b.mm[2] + c.mm[2]) / 6000;
}

static vertex vertex_on(const dv_volume *volume, const cube *own, int edge) {
    const int solid = edge / 8;
    const int empty = edge % 8;
    const double share =
        (own->shares[solid] - (HALF_SOLID - 0.5)) / (own->shares[solid] - own->shares[empty]);
    const double held = fmin(fmax(share, LEAST_SHARE), 1 - LEAST_SHARE);
    const double corner_mm[] = {volume->corner.x_mm, volume->corner.y_mm, volume->corner.z_mm};
    vertex point;
    for (int axis = 0; axis < 3; axis++) {
        const int from = solid >> axis & 1;
        const double voxels = (own->voxel[axis] + from + 0.5) + held * ((empty >> axis & 1) - from);
        point.mm[axis] = (float)(corner_mm[axis] + voxels * volume->step_mm);
    }
    return point;
}

static void put_loop(surface *out, const vertex *points, int count) {
    if (count <= 4) {
        for (int i = 2; i < count; i++) {
            put_triangle(out, points[0], points[i - 1], points[i]);
        }
        return;
    }
    vertex middle;
    for (int axis = 0; axis < 3; axis++) {
        double sum_mm = 0;
        for (int i = 0; i < count; i++) {
            sum_mm += points[i].mm[axis];
        }
        middle.mm[axis] = (float)(sum_mm / count);
    }
    for (int i = 0; i < count; i++) {
        put_triangle(out, middle, points[i], points[(i + 1) % count]);
    }
}

// On each face, a line runs from where the rim enters the solid to where it next leaves it.
static void put_cube(surface *out, const cube *own) {
    int next[EDGE_CODES] = {0};
    for (size_t face = 0; face < DV_COUNT(FACES); face++) {
        const int *rim = FACES[face];
        for (int i = 0; i < 4; i++) {
            if (own->shares[rim[i]] < HALF_SOLID && own->shares[rim[(i + 1) % 4]] >= HALF_SOLID) {
                int last = i + 1;
                while (own->shares[rim[(last + 1) % 4]] >= HALF_SOLID) {
                    last++;
                }
                next[8 * rim[(i + 1) % 4] + rim[i]] = 8 * rim[last % 4] + rim[(last + 1) % 4];
            }
        }
    }
    for (int first = 0; first < EDGE_CODES; first++) {
        vertex points[MOST_LOOP_POINTS];
        int count = 0;
        for (int edge = first; next[edge] != 0;) {
            const int following = next[edge];
            points[count++] = vertex_on(out->volume, own, edge);
            next[edge] = 0;
            edge = following;
        }
        put_loop(out, points, count);
    }
}

// The cubes between the centres of four rows of voxels. All is empty around the volume.
static void put_row(surface *out, int row, int slice) {
    const dv_volume *volume = out->volume;
    const uint8_t *lines[4];
    for (int i = 0; i < 4; i++) {
        const int y = row + i % 2;
        const int z = slice + i / 2;
        lines[i] =
            y >= 0 && y < volume->rows && z >= 0 && z < volume->slices
                ? volume->solid + ((size_t)z * (size_t)volume->rows + (size_t)y) * (size_t)volume->columns
                : NULL;
    }
    cube own = {.voxel = {-1, row, slice}};
    for (; own.voxel[0] < volume->columns; own.voxel[0]++) {
        const int x = own.voxel[0] + 1;
        int solid_corners = 0;
        for (size_t i = 0; i < 4; i++) {
            own.shares[2 * i] = own.shares[2 * i + 1];
            own.shares[2 * i + 1] = lines[i] && x < volume->columns ? lines[i][x] : 0;
            solid_corners += own.shares[2 * i] / HALF_SOLID + own.shares[2 * i + 1] / HALF_SOLID;
        }
        if (solid_corners % 8 != 0) {
            put_cube(out, &own);
        }
    }
}

static bool put_surface(surface *out, dv_error *error) {
    uint8_t header[HEADER_BYTES + 4] = "The part as dryvat predicts it, in mm";
    fwrite(header, sizeof header, 1, out->stream);
    for (int slice = -1; slice < out->volume->slices; slice++) {
        for (int row = -1; row < out->volume->rows; row++) {
            put_row(out, row, slice);
        }
        if (out->summary.triangles > MOST_TRIANGLES) {
            return dv_fail(
                error,
                "the surface is past the limit of %d triangles: choose a smaller region or a longer step",
                MOST_TRIANGLES);
        }
    }
    if (out->summary.triangles == 0) {
        return dv_fail(error, "nothing in the region is solid, at a step of %g um",
                       1000 * out->volume->step_mm);
    }
    put_word(header + HEADER_BYTES, (uint32_t)out->summary.triangles);
    return (fseek(out->stream, 0, SEEK_SET) == 0 && fwrite(header, sizeof header, 1, out->stream) == 1) ||
           dv_fail(error, "cannot write it");
}

bool dv_volume_write_stl(const dv_volume *volume, const char *path, dv_surface_summary *summary,
                         dv_error *error) {
    dv_output output;
    if (!dv_output_open(&output, path, error)) {
        return false;
    }
    surface out = {volume, output.stream, {0}};
    const bool written = put_surface(&out, error) || dv_fail_in(error, "%s", path);
    *summary = out.summary;
    return dv_output_finish(&output, written, error);
}
