#include "support/faces.h"

static dv_point place(const solid *shape, double u_mm, double v_mm, double z_mm) {
    const double turn = shape->azimuth_deg * M_PI / 180;
    return (dv_point){u_mm * cos(turn) - v_mm * sin(turn), u_mm * sin(turn) + v_mm * cos(turn), z_mm};
}

enum { SIDES = 120 };

static dv_point corner_of(const solid *shape, int corner, int side) {
    const double *at_mm = shape->outline_mm[corner % shape->corners];
    const solid turned = {.azimuth_deg = 360.0 * (side % SIDES) / SIDES};
    return shape->is_round ? place(&turned, at_mm[0], 0, at_mm[1])
                           : place(shape, at_mm[0], 3 * side - 1.5, at_mm[1]);
}

static void put_facet(FILE *stream, dv_point a, dv_point b, dv_point c) {
    const dv_point corners[] = {a, b, c};
    fputs("facet normal 0 0 0\nouter loop\n", stream);
    for (int i = 0; i < 3; i++) {
        fprintf(stream, "vertex %.7f %.7f %.7f\n", corners[i].x_mm + 0.0, corners[i].y_mm + 0.0,
                corners[i].z_mm);
    }
    fputs("endloop\nendfacet\n", stream);
}

void write_solids(const char *path, const solid *shapes, int count) {
    FILE *stream = fopen(path, "w");
    assert_non_null(stream);
    fputs("solid test\n", stream);
    for (const solid *shape = shapes; shape < shapes + count; shape++) {
        for (int i = 0; i < shape->corners * (shape->is_round ? SIDES : 1); i++) {
            const int at = i % shape->corners;
            const int side = i / shape->corners;
            put_facet(stream, corner_of(shape, at, side), corner_of(shape, at, side + 1),
                      corner_of(shape, at + 1, side + 1));
            put_facet(stream, corner_of(shape, at, side), corner_of(shape, at + 1, side + 1),
                      corner_of(shape, at + 1, side));
            if (!shape->is_round && at > 0 && at + 1 < shape->corners) {
                put_facet(stream, corner_of(shape, 0, 0), corner_of(shape, at, 0),
                          corner_of(shape, at + 1, 0));
                put_facet(stream, corner_of(shape, 0, 1), corner_of(shape, at + 1, 1),
                          corner_of(shape, at, 1));
            }
        }
    }
    fputs("endsolid test\n", stream);
    fclose(stream);
}

double surface_mm(const dv_result *result, const solid *shape, bool faces_up, double u_mm, double v_mm) {
    dv_part *part = dv_part_open(result, &failure);
    dv_interval *solid_mm = NULL;
    size_t count = 0;
    assert_done(part &&
                dv_part_measure(part, place(shape, u_mm, v_mm, 0), place(shape, u_mm, v_mm, 8), &solid_mm,
                                &count, &failure) &&
                count > 0);
    const double z_mm = faces_up ? solid_mm[count - 1].end_mm : solid_mm[0].start_mm;
    free(solid_mm);
    dv_part_close(part);
    return z_mm;
}

finish measure(const dv_result *result, const solid *shape, stretch face) {
    enum { POINTS = 71 };
    finish found = {0};
    for (int i = 0; i < POINTS; i++) {
        const double u_mm = face.from_mm + (face.to_mm - face.from_mm) * (i + 0.5) / POINTS;
        const double error_um = 1000 * (surface_mm(result, shape, face.faces_up, u_mm, face.v_mm) -
                                        face.z_at_0_mm - face.slope * u_mm);
        found.mean_um += error_um / POINTS;
        found.rms_um += error_um * error_um / POINTS;
        found.worst_um = fmax(found.worst_um, fabs(error_um));
    }
    found.rms_um = sqrt(found.rms_um - found.mean_um * found.mean_um);
    print_message("    mean %.1f, RMS %.1f, worst %.1f um\n", found.mean_um, found.rms_um, found.worst_um);
    return found;
}

finish finish_of(const char *job, const char *settings, const solid *shape, stretch face) {
    dv_result *result = simulate(job, settings);
    const finish found = measure(result, shape, face);
    assert_int_equal(dv_result_summary(result)->errors + dv_result_summary(result)->warnings, 0);
    dv_result_free(result);
    return found;
}
