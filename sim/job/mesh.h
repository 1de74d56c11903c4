// A triangle mesh, in millimetres, with its lowest point at Z = 0.
#pragma once

#include "job/job.h"

typedef struct dv_triangle {
    float corners_mm[3][3];
} dv_triangle;

typedef struct dv_mesh {
    DV_ARRAY(dv_triangle) triangles;
    double least_mm[3], most_mm[3];
} dv_mesh;

// NULL unless the job is a mesh.
static inline const dv_mesh *dv_job_mesh(const dv_job *job) {
    return job->images.fit ? job->images.context : NULL;
}
