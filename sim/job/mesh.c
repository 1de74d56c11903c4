// Slices a mesh through the middle of each layer.
#include "job/mesh.h"

#include "base/limits.h"
#include "job/contour.h"

#include <math.h>

// One thread's sweep up the mesh.
typedef struct slicer {
    DV_ARRAY(dv_triangle) active; // those that reach from below `z_mm` up to it
    size_t next;
    double z_mm;
    bool is_prism; // the last slice was made, by cut_prism
    dv_contour contour;
} slicer;

void dv_mesh_free(dv_mesh *mesh) {
    if (mesh) {
        free(mesh->triangles.items);
        free(mesh);
    }
}

static void close_mesh(void *mesh) {
    dv_mesh_free(mesh);
}

static void free_slicer(void *context) {
    slicer *own = context;
    free(own->active.items);
    free(own->contour.items);
    free(own);
}

static float lowest_mm(const dv_triangle *triangle) {
    return fminf(fminf(triangle->corners_mm[0][2], triangle->corners_mm[1][2]), triangle->corners_mm[2][2]);
}

static float highest_mm(const dv_triangle *triangle) {
    return fmaxf(fmaxf(triangle->corners_mm[0][2], triangle->corners_mm[1][2]), triangle->corners_mm[2][2]);
}

static bool is_upright(const dv_triangle *triangle) {
    const float(*p)[3] = triangle->corners_mm;
    return ((double)p[1][0] - p[0][0]) * ((double)p[2][1] - p[0][1]) ==
           ((double)p[1][1] - p[0][1]) * ((double)p[2][0] - p[0][0]);
}

// Tells in `changed` whether the cut meets other triangles than the one before.
static bool rise_to(slicer *own, const dv_mesh *mesh, double z_mm, bool *changed, dv_error *error) {
    *changed = z_mm < own->z_mm;
    if (*changed) {
        own->next = own->active.count = 0;
    }
    own->z_mm = z_mm;
    size_t kept = 0;
    for (size_t i = 0; i < own->active.count; i++) {
        if (highest_mm(&own->active.items[i]) >= z_mm) {
            own->active.items[kept++] = own->active.items[i];
        }
    }
    *changed |= kept < own->active.count;
    own->active.count = kept;
    const dv_triangle *triangles = mesh->triangles.items;
    for (; own->next < mesh->triangles.count && lowest_mm(&triangles[own->next]) < z_mm; own->next++) {
        if (highest_mm(&triangles[own->next]) >= z_mm &&
            !dv_push(&own->active, error, triangles[own->next])) {
            return false;
        }
    }
    *changed |= kept < own->active.count;
    return true;
}

// Each edge is followed upward, so that the two triangles on it get the very same point.
static dv_segment cut(const dv_triangle *triangle, double z_mm) {
    dv_segment segment = {.of_cavity = triangle->of_cavity};
    for (int corner = 0; corner < 3; corner++) {
        const float *from = triangle->corners_mm[corner];
        const float *to = triangle->corners_mm[(corner + 1) % 3];
        const bool rises = from[2] < z_mm;
        if (rises != (to[2] < z_mm)) {
            const float *low = rises ? from : to;
            const float *high = rises ? to : from;
            const double share = (z_mm - low[2]) / ((double)high[2] - low[2]);
            for (int axis = 0; axis < 2; axis++) {
                segment.ends_mm[rises][axis] = low[axis] + share * ((double)high[axis] - low[axis]);
            }
        }
    }
    return segment;
}

static void cut_all(slicer *own, double z_mm) {
    for (size_t i = 0; i < own->active.count; i++) {
        own->contour.items[i] = cut(&own->active.items[i], z_mm);
    }
}

// Upright triangles with no crack give one outline over all the height that they share. It is cut in the
// middle of that, so that its rounding does not depend on the layer at which a thread comes to it.
static bool cut_prism(slicer *own) {
    double bottom_mm = -INFINITY;
    double top_mm = INFINITY;
    for (size_t i = 0; i < own->active.count; i++) {
        const dv_triangle *triangle = &own->active.items[i];
        if (!is_upright(triangle)) {
            return false;
        }
        bottom_mm = fmax(bottom_mm, lowest_mm(triangle));
        top_mm = fmin(top_mm, highest_mm(triangle));
    }
    cut_all(own, (bottom_mm + top_mm) / 2);
    return dv_contour_is_closed(&own->contour);
}

static bool slice(const dv_job *job, const dv_raster *raster, int image, dv_decoder *decoder, dv_mask *mask,
                  dv_error *error) {
    if (!decoder->extra) {
        if (!(decoder->extra = dv_alloc(1, sizeof(slicer), error))) {
            return false;
        }
        decoder->free_extra = free_slicer;
    }
    slicer *own = decoder->extra;
    const double z_mm = (image + 0.5) * raster->layer_mm;
    const bool was_prism = own->is_prism;
    bool changed = false;
    own->is_prism = false;
    if (!rise_to(own, job->images.context, z_mm, &changed, error) ||
        !dv_resize(&own->contour, own->active.count, error)) {
        return false;
    }
    if (was_prism && !changed) {
        own->is_prism = decoder->unchanged = true;
        return true;
    }
    const bool is_prism = cut_prism(own);
    if (!is_prism) {
        cut_all(own, z_mm);
        if (!dv_contour_close(&own->contour, error)) {
            return dv_fail_in(error, "the mesh cannot be sliced at Z = %.6g mm", z_mm);
        }
    }
    const bool done = dv_contour_fill(&own->contour, &raster->grid, mask, error);
    own->is_prism = done && is_prism;
    return done;
}

static bool fit(const void *context, const dv_settings *settings, dv_raster *raster, dv_error *error) {
    const dv_mesh *mesh = context;
    dv_grid *grid = &raster->grid;
    const double left = floor(dv_lattice_pixels(mesh->least_mm[0], grid->pixel_x_mm));
    const double bottom = floor(dv_lattice_pixels(mesh->least_mm[1], grid->pixel_y_mm));
    const double columns = fmax(ceil(dv_lattice_pixels(mesh->most_mm[0], grid->pixel_x_mm)) - left, 1);
    const double rows = fmax(ceil(dv_lattice_pixels(mesh->most_mm[1], grid->pixel_y_mm)) - bottom, 1);
    const double layers = floor(mesh->most_mm[2] / settings->process_layer_mm + 0.5);
    if (!dv_check_image_size((long long)columns, (long long)rows, error)) {
        return dv_fail_in(error, "a mesh of %g x %g mm in pixels of %g um",
                          mesh->most_mm[0] - mesh->least_mm[0], mesh->most_mm[1] - mesh->least_mm[1],
                          1000 * grid->pixel_x_mm);
    }
    if (layers < 1) {
        return dv_fail(error,
                       "the mesh is %g mm high, less than half a layer of %g mm: is it in millimetres?",
                       mesh->most_mm[2], settings->process_layer_mm);
    }
    if (layers > DV_MAX_LAYERS) {
        return dv_fail(error, "the mesh is %g mm high, which is past the limit of %d layers of %g mm",
                       mesh->most_mm[2], DV_MAX_LAYERS, settings->process_layer_mm);
    }
    grid->columns = (int)columns;
    grid->rows = (int)rows;
    grid->left_mm = dv_tidy(left * grid->pixel_x_mm);
    grid->bottom_mm = dv_tidy(bottom * grid->pixel_y_mm);
    raster->images = (int)layers;
    raster->layer_mm = settings->process_layer_mm;
    return true;
}

static int compare_lowest(const void *a, const void *b) {
    const float difference_mm = lowest_mm(a) - lowest_mm(b);
    return (difference_mm > 0) - (difference_mm < 0);
}

static void stand_on_plate(dv_mesh *mesh) {
    qsort(mesh->triangles.items, mesh->triangles.count, sizeof *mesh->triangles.items, compare_lowest);
    const float plate_mm = lowest_mm(mesh->triangles.items);
    for (int axis = 0; axis < 3; axis++) {
        mesh->least_mm[axis] = INFINITY;
        mesh->most_mm[axis] = -INFINITY;
    }
    for (size_t i = 0; i < 3 * mesh->triangles.count; i++) {
        float *corner_mm = mesh->triangles.items[i / 3].corners_mm[i % 3];
        corner_mm[2] -= plate_mm;
        for (int axis = 0; axis < 3; axis++) {
            mesh->least_mm[axis] = fmin(mesh->least_mm[axis], corner_mm[axis]);
            mesh->most_mm[axis] = fmax(mesh->most_mm[axis], corner_mm[axis]);
        }
    }
}

bool dv_job_use_mesh(dv_job *job, dv_mesh *mesh, dv_error *error) {
    job->images = (dv_images){mesh, fit, slice, close_mesh};
    if (!dv_mesh_orient(mesh, error)) {
        return false;
    }
    if (mesh->triangles.count == 0) {
        return dv_fail(error, "the mesh has no triangles");
    }
    stand_on_plate(mesh);
    return true;
}
