// Reading and slicing meshes, against closed forms and a plain point-by-point fill.
#include "job/contour.h"
#include "job/mesh.h"
#include "support/support.h"

#define FINE "projector.pixel_um=100 process.layer_mm=0.1"

typedef struct soup {
    dv_triangle triangles[64];
    size_t count;
} soup;

static void flip(dv_triangle *triangle) {
    const dv_triangle old = *triangle;
    memcpy(triangle->corners_mm[0], old.corners_mm[1], sizeof *old.corners_mm);
    memcpy(triangle->corners_mm[1], old.corners_mm[0], sizeof *old.corners_mm);
}

// Its first two triangles are the face at the least X.
static void add_block(soup *mesh, dv_point least, dv_point most, bool inward) {
    static const int FACES[6][4] = {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4},
                                    {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}};
    for (int i = 0; i < 12; i++) {
        dv_triangle *triangle = &mesh->triangles[mesh->count++];
        for (int corner = 0; corner < 3; corner++) {
            const int bits = FACES[i / 2][corner ? corner + i % 2 : 0];
            triangle->corners_mm[corner][0] = (float)(bits & 1 ? most : least).x_mm;
            triangle->corners_mm[corner][1] = (float)(bits & 2 ? most : least).y_mm;
            triangle->corners_mm[corner][2] = (float)(bits & 4 ? most : least).z_mm;
        }
        if (inward) {
            flip(triangle);
        }
    }
}

static soup cube(double side_mm) {
    soup mesh = {0};
    add_block(&mesh, (dv_point){0, 0, 0}, (dv_point){side_mm, side_mm, side_mm}, false);
    return mesh;
}

static const char *write_binary(const soup *mesh) {
    uint8_t bytes[84 + 50 * DV_COUNT(mesh->triangles)] = "solid, but binary";
    bytes[80] = (uint8_t)mesh->count;
    for (size_t i = 0; i < mesh->count; i++) {
        memcpy(bytes + 96 + 50 * i, mesh->triangles[i].corners_mm, 36);
    }
    write_bytes("mesh.stl", bytes, 84 + 50 * mesh->count);
    return "mesh.stl";
}

static double file_volume_mm3(const char *path) {
    dv_result *result = simulate(path, FINE);
    const double volume_mm3 = 1000 * dv_result_summary(result)->designed_ml;
    dv_result_free(result);
    return volume_mm3;
}

static double volume_mm3(const soup *mesh) {
    return file_volume_mm3(write_binary(mesh));
}

TEST(a_mesh_keeps_its_place_on_whole_pixels) {
    soup mesh = {0};
    add_block(&mesh, (dv_point){-3.3, 7.7, 5}, (dv_point){201.9, 7.8, 5.2}, false);
    dv_result *result = simulate(write_binary(&mesh), "projector.pixel_um=10 process.layer_mm=0.05");
    const dv_job_info job = dv_result_summary(result)->job;
    assert_int_equal(job.grid.columns, 20520);
    assert_int_equal(job.grid.rows, 10);
    assert_int_equal(job.layers, 4);
    assert_near(job.grid.left_mm, -3.3, 1e-12);
    assert_near(job.grid.bottom_mm, 7.7, 1e-12);
    assert_near(layer_of(result, 4)->gray_sum, 255.0 * 20520 * 10, 0);
    dv_result_free(result);
}

TEST(slices_lie_in_the_middle_of_their_layers) {
    soup pyramid = cube(2);
    for (size_t i = 0; i < 3 * pyramid.count; i++) {
        float *corner_mm = pyramid.triangles[i / 3].corners_mm[i % 3];
        corner_mm[0] = corner_mm[2] > 0 ? 0.37F : corner_mm[0];
        corner_mm[1] = corner_mm[2] > 0 ? 1.61F : corner_mm[1];
    }
    dv_result *result = simulate(write_binary(&pyramid), FINE);
    for (int layer = 1; layer <= 20; layer++) {
        assert_near(layer_of(result, layer)->area_mm2, pow(2 - 0.1 * (layer - 0.5), 2), 1e-3);
    }
    dv_result_free(result);
}

TEST(shells_unite_and_cavities_stay) {
    soup mesh = cube(2);
    add_block(&mesh, (dv_point){1, 1, 1}, (dv_point){3, 3, 3}, false);
    assert_near(volume_mm3(&mesh), 8 + 8 - 1, 1e-9);
    mesh = cube(2);
    add_block(&mesh, (dv_point){2, 0, 0}, (dv_point){4, 2, 2}, false);
    add_block(&mesh, (dv_point){0, 0, 0}, (dv_point){2, 2, 2}, false);
    assert_near(volume_mm3(&mesh), 16, 1e-9);
    mesh = cube(4);
    add_block(&mesh, (dv_point){1, 1, 1}, (dv_point){2, 2, 2}, true);
    add_block(&mesh, (dv_point){1.5, 1.5, 1.5}, (dv_point){2.5, 2.5, 2.5}, true);
    assert_near(volume_mm3(&mesh), 64 - 2 + 0.125, 1e-9);
    for (size_t i = 0; i < mesh.count; i++) {
        flip(&mesh.triangles[i]);
    }
    assert_near(volume_mm3(&mesh), 64 - 2 + 0.125, 1e-9);
}

TEST(flipped_triangles_and_shells_are_turned) {
    soup mesh = cube(2);
    flip(&mesh.triangles[0]);
    flip(&mesh.triangles[3]);
    flip(&mesh.triangles[6]);
    assert_near(volume_mm3(&mesh), 8, 1e-9);
    add_block(&mesh, (dv_point){1.5, 0.5, 0.5}, (dv_point){4.5, 1.5, 1.5}, true);
    assert_near(volume_mm3(&mesh), 8 + 2.5, 1e-9);
    mesh = cube(2);
    mesh.triangles[mesh.count++] = mesh.triangles[2];
    assert_near(volume_mm3(&mesh), 8, 1e-9);
}

TEST(small_cracks_close_and_a_hole_is_named) {
    uint64_t seed = 3;
    soup mesh = cube(2);
    for (size_t i = 0; i < 9 * mesh.count; i++) {
        mesh.triangles[i / 9].corners_mm[i / 3 % 3][i % 3] += 1e-5F * (float)random_below(&seed, 100);
    }
    flip(&mesh.triangles[1]);
    assert_near(volume_mm3(&mesh), 8, 0.01);
    mesh = cube(2);
    add_block(&mesh, (dv_point){0, 0, 2}, (dv_point){1.5, 1.5, 3}, false);
    mesh.triangles[12] = mesh.triangles[--mesh.count];
    mesh.triangles[13] = mesh.triangles[--mesh.count];
    assert_refused(try_simulate(write_binary(&mesh), FINE),
                   "mesh.stl: layer 21: the mesh cannot be sliced at Z = 2.05 mm");
}

TEST(slices_do_not_depend_on_the_thread_count) {
    const char *job =
        SOURCE_DIR "/scenarios/generated/hollow.stl --set projector.pixel_um=70 --set process.layer_mm=0.1";
    json_t *alone = json_deep_copy(dryvat("run %s --layers --json --threads 1", job).json);
    assert_non_null(alone);
    assert_true(json_equal(alone, dryvat("run %s --layers --json --threads 3", job).json));
    json_decref(alone);
}

static void write_ascii(const char *path, const soup *mesh, const char *ending) {
    FILE *stream = fopen(path, "w");
    assert_non_null(stream);
    fputs("\xEF\xBB\xBFsolid the vertex facet\r\n", stream);
    for (size_t i = 0; i < 3 * mesh->count; i++) {
        const float *corner_mm = mesh->triangles[i / 3].corners_mm[i % 3];
        fprintf(stream, "%s\tVERTEX %e %e %e\r\n%s", i % 3 ? "" : "Facet normal nan 0 0\r\n outer loop\r\n",
                corner_mm[0], corner_mm[1], corner_mm[2], i % 3 < 2 ? "" : " endloop\r\nendfacet\r\n\r\n");
    }
    fputs(ending, stream);
    fclose(stream);
}

TEST(ascii_is_known_by_its_content) {
    const soup mesh = cube(1.7);
    write_ascii("part.txt", &mesh, "endsolid");
    assert_near(file_volume_mm3("part.txt"), pow(1.7, 3), 1e-9);
    write_ascii("short.stl", &mesh, "");
    assert_refused(try_simulate("short.stl", ""), "cut short");
    write_text("bad.stl", "solid\nfacet normal 0 0 0\nouter loop\nvertex 0 x 0\n");
    assert_refused(try_simulate("bad.stl", ""), "bad.stl: line 4: \"x\" is not a number");
    write_text("none.stl", "solid\nendsolid\n");
    assert_refused(try_simulate("none.stl", ""), "no triangles");
}

TEST(what_is_past_a_limit_is_refused) {
    soup mesh = cube(50000);
    assert_refused(try_simulate(write_binary(&mesh), FINE), "a mesh of 50000 x 50000 mm");
    mesh = cube(0.02);
    assert_refused(try_simulate(write_binary(&mesh), FINE), "is it in millimetres?");
    mesh.triangles[4].corners_mm[1][1] = NAN;
    assert_refused(try_simulate(write_binary(&mesh), FINE), "triangle 5: the coordinate");
    dv_bytes bytes = read_bytes("mesh.stl");
    write_bytes("mesh.stl", bytes.items, 200);
    assert_refused(try_simulate("mesh.stl", FINE), "states 12 triangles, and it holds 2");
    bytes.items[83] = 0x7F;
    write_bytes("mesh.stl", bytes.items, bytes.count);
    assert_refused(try_simulate("mesh.stl", FINE), "past the limit");
    free(bytes.items);
}

static bool is_enclosed(const dv_contour *contour, double x_mm, double y_mm) {
    int turns = 0;
    for (size_t i = 0; i < contour->count; i++) {
        const double *a = contour->items[i].ends_mm[0];
        const double *b = contour->items[i].ends_mm[1];
        if ((a[1] < y_mm) != (b[1] < y_mm) && x_mm < a[0] + (y_mm - a[1]) / (b[1] - a[1]) * (b[0] - a[0])) {
            turns += a[1] < y_mm ? 1 : -1;
        }
    }
    return turns != 0;
}

TEST(the_fill_agrees_with_counting_points) {
    enum { SIDE = 12, POINTS = 48, CORNERS = 9 };
    const dv_grid grid = {SIDE, SIDE, 1, 0.5, 3, -2};
    dv_mask mask = {0};
    for (uint64_t trial = 1; trial <= 12; trial++) {
        uint64_t seed = trial;
        dv_segment segments[CORNERS] = {0};
        const dv_contour contour = {segments, CORNERS, CORNERS};
        for (int i = 0; i < CORNERS; i++) {
            double *corner_mm = segments[i].ends_mm[0];
            corner_mm[0] = dv_grid_x_mm(&grid, random_below(&seed, 1000 * SIDE) / 1000.0);
            corner_mm[1] = dv_grid_y_mm(&grid, random_below(&seed, 1000 * SIDE) / 1000.0);
            memcpy(segments[(i + CORNERS - 1) % CORNERS].ends_mm[1], corner_mm, 2 * sizeof *corner_mm);
        }
        assert_done(dv_contour_fill(&contour, &grid, &mask, &failure));
        for (int pixel = 0; pixel < SIDE * SIDE; pixel++) {
            const div_t place = div(pixel, SIDE);
            double inside = 0;
            for (int i = 0; i < POINTS * POINTS; i++) {
                const div_t within = div(i, POINTS);
                inside += is_enclosed(&contour, dv_grid_x_mm(&grid, place.rem + (within.rem + 0.5) / POINTS),
                                      dv_grid_y_mm(&grid, place.quot + (within.quot + 0.5) / POINTS));
            }
            assert_near(dv_mask_gray(&mask, place.rem, place.quot), 255 * inside / (POINTS * POINTS), 4);
        }
    }
    dv_mask_free(&mask);
}

RUN_TESTS(T(slices_do_not_depend_on_the_thread_count), T(a_mesh_keeps_its_place_on_whole_pixels),
          T(slices_lie_in_the_middle_of_their_layers), T(shells_unite_and_cavities_stay),
          T(flipped_triangles_and_shells_are_turned), T(small_cracks_close_and_a_hole_is_named),
          T(ascii_is_known_by_its_content), T(what_is_past_a_limit_is_refused),
          T(the_fill_agrees_with_counting_points))
