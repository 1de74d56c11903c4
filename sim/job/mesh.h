// A triangle mesh, in millimetres, with its lowest point at Z = 0.
#pragma once

#include "job/job.h"

// Counter-clockwise, seen from outside the solid.
typedef struct dv_triangle {
    float corners_mm[3][3];
    bool of_cavity; // it belongs to a closed shell that faces inward
} dv_triangle;

typedef struct dv_mesh {
    DV_ARRAY(dv_triangle) triangles; // by their lowest corner
    double least_mm[3], most_mm[3];
} dv_mesh;

// NULL unless the job is a mesh.
static inline const dv_mesh *dv_job_mesh(const dv_job *job) {
    return job->images.fit ? job->images.context : NULL;
}

// Turns flipped triangles and shells, drops stray copies of triangles, and marks the cavities.
bool dv_mesh_orient(dv_mesh *mesh, dv_error *error);

// Repairs the mesh, stands it on Z = 0 and makes its slices the job's images. The job owns the mesh, even
// if this fails.
bool dv_job_use_mesh(dv_job *job, dv_mesh *mesh, dv_error *error);

void dv_mesh_free(dv_mesh *mesh);
