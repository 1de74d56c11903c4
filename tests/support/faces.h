// Simple meshes, and their faces measured with the caliper on the predicted part.
#pragma once

#include "support/support.h"

#define TOP_DOWN "job.printer=top-down job.resin=si500 "
#define MENISCI TOP_DOWN "process.meniscus_smoothing=on "
#define GRAY TOP_DOWN "process.gray_smoothing=on "

// A convex outline in U and Z. It is extruded along V, 3 mm wide, or turned about the Z axis.
typedef struct solid {
    int corners;
    double outline_mm[6][2];
    double azimuth_deg; // of U
    bool is_round;
} solid;

static const solid POST = {4, {{0, 0}, {2, 0}, {2, 6}, {0, 6}}, 0, false};

void write_solids(const char *path, const solid *shapes, int count);

// A stretch of a face along U, whose design is a straight line.
typedef struct stretch {
    bool faces_up;
    double from_mm, to_mm, z_at_0_mm, slope;
    double v_mm;
} stretch;

typedef struct finish {
    double mean_um, rms_um, worst_um; // the RMS is about the mean
} finish;

// The outermost: a stair's blurred edge overhangs a little.
double surface_mm(const dv_result *result, const solid *shape, bool faces_up, double u_mm, double v_mm);

finish measure(const dv_result *result, const solid *shape, stretch face);

// Of a job that must run without an error or a warning.
finish finish_of(const char *job, const char *settings, const solid *shape, stretch face);
