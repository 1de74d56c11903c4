// Makes every shell of a mesh face one way. Triangles follow the greater part of their shell. A closed shell
// that faces inward is a cavity if it lies mostly in solid shells, and is turned if it does not.
#include "job/mesh.h"

#include <math.h>
#include <string.h>

// Once this many shells and triangles are probed, the shells that still face inward are taken for cavities.
static const double MOST_EFFORT = 2e8;
enum { PROBES = 16 };
static const uint32_t NONE = UINT32_MAX;

// Side s of the mesh runs from corner s % 3 of triangle s / 3 to the next corner.
typedef struct side {
    uint32_t next; // around the edge, in a ring
    uint32_t count;
} side;

typedef struct extent {
    float least_mm[3], most_mm[3];
} extent;

typedef struct shell {
    size_t first, end; // in `order`
    extent box;
    double area_mm2, volume_mm3;
    bool closed;
} shell;

typedef struct topology {
    dv_mesh *mesh;
    side *sides;
    uint32_t *order; // the triangles, shell by shell
    bool *seen, *turned;
    DV_ARRAY(shell) shells;
    double effort;
} topology;

static const extent NO_EXTENT = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

static const float *corner_of(const dv_mesh *mesh, uint32_t side_index, uint32_t ahead) {
    return mesh->triangles.items[side_index / 3].corners_mm[(side_index + ahead) % 3];
}

static bool same_point(const float *a, const float *b) {
    return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
}

static bool runs_like(const dv_mesh *mesh, uint32_t a, uint32_t b, bool reversed) {
    return same_point(corner_of(mesh, a, 0), corner_of(mesh, b, reversed)) &&
           same_point(corner_of(mesh, a, 1), corner_of(mesh, b, !reversed));
}

static uint64_t hash_point(const float *point) {
    uint64_t hash = 0;
    for (int axis = 0; axis < 3; axis++) {
        uint32_t bits = 0;
        if (point[axis] != 0) {
            memcpy(&bits, &point[axis], sizeof bits);
        }
        hash = (hash ^ bits) * UINT64_C(0x9E3779B97F4A7C15);
        hash ^= hash >> 29;
    }
    return hash;
}

static bool link_sides(const dv_mesh *mesh, side *sides, dv_error *error) {
    const uint32_t count = 3 * (uint32_t)mesh->triangles.count;
    const size_t size = (size_t)count * 3 / 2 + 1;
    uint32_t *slots = dv_alloc(size, sizeof *slots, error); // a side of each edge, plus one
    for (uint32_t i = 0; slots && i < count; i++) {
        size_t at = (hash_point(corner_of(mesh, i, 0)) + hash_point(corner_of(mesh, i, 1))) % size;
        while (slots[at] && !runs_like(mesh, i, slots[at] - 1, true) &&
               !runs_like(mesh, i, slots[at] - 1, false)) {
            at = (at + 1) % size;
        }
        if (slots[at]) {
            side *first = &sides[slots[at] - 1];
            sides[i] = (side){first->next, 0};
            *first = (side){i, first->count + 1};
        } else {
            slots[at] = i + 1;
            sides[i] = (side){i, 1};
        }
    }
    for (uint32_t i = 0; slots && i < count; i++) {
        for (uint32_t at = sides[i].next; sides[at].count == 0; at = sides[at].next) {
            sides[at].count = sides[i].count;
        }
    }
    const bool done = slots != NULL;
    free(slots);
    return done;
}

// A copy that leaves an edge with an odd number of triangles. Copies among whole shells are harmless.
static bool is_stray_copy(const topology *work, uint32_t triangle) {
    for (uint32_t own = 3 * triangle; own < 3 * triangle + 3; own++) {
        uint32_t other = work->sides[own].count % 2 ? work->sides[own].next : own;
        for (int tries = 0; other != own && tries < 8; other = work->sides[other].next, tries++) {
            if (other < own && same_point(corner_of(work->mesh, own, 2), corner_of(work->mesh, other, 2))) {
                return true;
            }
        }
    }
    return false;
}

static bool is_degenerate(const dv_triangle *triangle) {
    const float(*corners)[3] = triangle->corners_mm;
    return same_point(corners[0], corners[1]) || same_point(corners[1], corners[2]) ||
           same_point(corners[2], corners[0]);
}

// Drops the triangles that are marked as seen, and tells whether there were any.
static bool drop_marked(topology *work) {
    dv_mesh *mesh = work->mesh;
    const size_t count = mesh->triangles.count;
    mesh->triangles.count = 0;
    for (size_t i = 0; i < count; i++) {
        if (!work->seen[i]) {
            mesh->triangles.items[mesh->triangles.count++] = mesh->triangles.items[i];
        }
        work->seen[i] = false;
    }
    return mesh->triangles.count < count;
}

static void widen(extent *box, const float *point_mm) {
    for (int axis = 0; axis < 3; axis++) {
        box->least_mm[axis] = fminf(box->least_mm[axis], point_mm[axis]);
        box->most_mm[axis] = fmaxf(box->most_mm[axis], point_mm[axis]);
    }
}

static void turn(topology *work, shell *own) {
    for (size_t i = own->first; i < own->end; i++) {
        work->turned[work->order[i]] ^= true;
    }
    own->volume_mm3 = -own->volume_mm3;
}

// The triangle's area, and the signed volume of its pyramid to `apex_mm`.
static double measure(const dv_triangle *triangle, const float *apex_mm, double *volume_mm3) {
    const float(*p)[3] = triangle->corners_mm;
    double square = 0;
    *volume_mm3 = 0;
    for (int axis = 0; axis < 3; axis++) {
        const int u = (axis + 1) % 3;
        const int v = (axis + 2) % 3;
        const double normal = ((double)p[1][u] - p[0][u]) * ((double)p[2][v] - p[0][v]) -
                              ((double)p[1][v] - p[0][v]) * ((double)p[2][u] - p[0][u]);
        square += normal * normal;
        *volume_mm3 += normal * ((double)p[0][axis] - apex_mm[axis]) / 6;
    }
    return sqrt(square) / 2;
}

static shell grow_shell(topology *work, uint32_t seed, size_t first) {
    const dv_mesh *mesh = work->mesh;
    shell own = {first, first + 1, NO_EXTENT, 0, 0, true};
    double kept_less_turned_mm2 = 0;
    work->order[first] = seed;
    work->seen[seed] = true;
    for (size_t i = first; i < own.end; i++) {
        const uint32_t triangle = work->order[i];
        const double sign = work->turned[triangle] ? -1 : 1;
        double volume_mm3 = 0;
        const double area_mm2 = measure(&mesh->triangles.items[triangle], corner_of(mesh, 0, 0), &volume_mm3);
        kept_less_turned_mm2 += sign * area_mm2;
        own.area_mm2 += area_mm2;
        own.volume_mm3 += sign * volume_mm3;
        for (uint32_t at = 3 * triangle; at < 3 * triangle + 3; at++) {
            const uint32_t other = work->sides[at].count == 2 ? work->sides[at].next : NONE;
            widen(&own.box, corner_of(mesh, at, 0));
            own.closed &= other != NONE;
            if (other != NONE && !work->seen[other / 3]) {
                work->seen[other / 3] = true;
                work->turned[other / 3] = work->turned[triangle] != runs_like(mesh, at, other, false);
                work->order[own.end++] = other / 3;
            }
        }
    }
    if (kept_less_turned_mm2 < 0) {
        turn(work, &own);
    }
    return own;
}

static bool is_hollow(const shell *own) {
    return own->closed && own->volume_mm3 < 0;
}

// 1 where the triangle lies above the point and faces up, -1 where it faces down; otherwise 0.
static int crossing(const dv_triangle *triangle, const double *point_mm) {
    const float(*p)[3] = triangle->corners_mm;
    int sides = 0;
    double height = 0;
    for (int corner = 0; corner < 3; corner++) {
        const float *a = p[(corner + 1) % 3];
        const float *b = p[(corner + 2) % 3];
        const double weight =
            (a[0] - point_mm[0]) * (b[1] - point_mm[1]) - (a[1] - point_mm[1]) * (b[0] - point_mm[0]);
        sides += (weight > 0) - (weight < 0);
        height += weight * (p[corner][2] - point_mm[2]);
    }
    return abs(sides) == 3 && height * sides > 0 ? sides / 3 : 0;
}

static bool is_in_solid(topology *work, const double *point_mm) {
    int turns = 0;
    work->effort += (double)work->shells.count;
    for (const shell *own = work->shells.items; own < work->shells.items + work->shells.count; own++) {
        const extent *box = &own->box;
        if (is_hollow(own) || point_mm[0] < box->least_mm[0] || point_mm[0] > box->most_mm[0] ||
            point_mm[1] < box->least_mm[1] || point_mm[1] > box->most_mm[1]) {
            continue;
        }
        work->effort += (double)(own->end - own->first);
        for (size_t i = own->first; i < own->end; i++) {
            const uint32_t triangle = work->order[i];
            turns += (work->turned[triangle] ? -1 : 1) *
                     crossing(&work->mesh->triangles.items[triangle], point_mm);
        }
    }
    return turns > 0;
}

// By probes spread evenly over its surface. They are drawn a little toward its middle, off any face that it
// shares with the solid, and their odd weights keep them off the solid's edges.
static bool is_surrounded(topology *work, const shell *own) {
    int probes = 0;
    int outside = 0;
    double passed_mm2 = 0;
    for (size_t i = own->first; i < own->end && work->effort < MOST_EFFORT; i++) {
        const dv_triangle *triangle = &work->mesh->triangles.items[work->order[i]];
        const float(*p)[3] = triangle->corners_mm;
        double volume_mm3 = 0;
        passed_mm2 += measure(triangle, p[0], &volume_mm3);
        for (; (probes + 0.5) * own->area_mm2 < PROBES * passed_mm2; probes++) {
            double point_mm[3];
            for (int axis = 0; axis < 3; axis++) {
                point_mm[axis] = 0.3183 * p[0][axis] + 0.3679 * p[1][axis] + 0.3128 * p[2][axis] +
                                 0.0005 * ((double)own->box.least_mm[axis] + own->box.most_mm[axis]);
            }
            outside += !is_in_solid(work, point_mm);
        }
    }
    return outside <= PROBES / 4;
}

static void find_cavities(topology *work) {
    shell *shells = work->shells.items;
    double volume_mm3 = 0;
    for (size_t i = 0; i < work->shells.count; i++) {
        volume_mm3 += shells[i].volume_mm3;
    }
    for (size_t i = 0; i < work->shells.count; i++) {
        if (volume_mm3 < 0) {
            turn(work, &shells[i]);
        }
    }
    for (shell *own = shells; own < shells + work->shells.count; own++) {
        if (!is_hollow(own)) {
            continue;
        }
        if (!is_surrounded(work, own)) {
            turn(work, own);
        }
        for (size_t i = own->first; i < own->end; i++) {
            work->mesh->triangles.items[work->order[i]].of_cavity = is_hollow(own);
        }
    }
}

static bool orient(topology *work, dv_error *error) {
    dv_mesh *mesh = work->mesh;
    for (size_t i = 0; i < mesh->triangles.count; i++) {
        work->seen[i] = is_degenerate(&mesh->triangles.items[i]);
    }
    drop_marked(work);
    bool done = link_sides(mesh, work->sides, error);
    for (uint32_t i = 0; done && i < mesh->triangles.count; i++) {
        work->seen[i] = is_stray_copy(work, i);
    }
    done = done && (!drop_marked(work) || link_sides(mesh, work->sides, error));
    for (size_t i = 0, placed = 0; done && i < mesh->triangles.count; i++) {
        if (!work->seen[i]) {
            const shell own = grow_shell(work, (uint32_t)i, placed);
            placed = own.end;
            done = dv_push(&work->shells, error, own);
        }
    }
    if (done && work->shells.count > 0) {
        find_cavities(work);
    }
    for (size_t i = 0; done && i < mesh->triangles.count; i++) {
        if (work->turned[i]) {
            dv_triangle *triangle = &mesh->triangles.items[i];
            const dv_triangle old = *triangle;
            memcpy(triangle->corners_mm[1], old.corners_mm[2], sizeof *old.corners_mm);
            memcpy(triangle->corners_mm[2], old.corners_mm[1], sizeof *old.corners_mm);
        }
    }
    return done;
}

bool dv_mesh_orient(dv_mesh *mesh, dv_error *error) {
    const size_t count = mesh->triangles.count + 1;
    topology work = {.mesh = mesh,
                     .sides = dv_alloc(3 * count, sizeof *work.sides, error),
                     .order = dv_alloc(count, sizeof *work.order, error),
                     .seen = dv_alloc(count, sizeof *work.seen, error),
                     .turned = dv_alloc(count, sizeof *work.turned, error)};
    const bool done = work.sides && work.order && work.seen && work.turned && orient(&work, error);
    free(work.sides);
    free(work.order);
    free(work.seen);
    free(work.turned);
    free(work.shells.items);
    return done;
}
