// The film solver, against closed forms and a dense solution on the pixels themselves.
#include "support/support.h"

#include "layer/film.h"

// Places count pixels, from the image's middle.
typedef bool region_test(double x, double y, const double *sizes);

typedef struct picture {
    dv_grid grid;
    dv_spans set;
    dv_regions regions;
    dv_outline outline;
    dv_patch patch;
} picture;

// Pixels are 1 mm wide.
static void draw(picture *made, int columns, int rows, double pixel_y_mm, region_test *holds,
                 const double *sizes) {
    *made = (picture){.grid = {columns, rows, 1, pixel_y_mm, 0, 0}};
    made->outline = (dv_outline){.set = &made->set, .regions = &made->regions, .grid = &made->grid};
    assert_done(dv_spans_begin(&made->set, columns, rows, &failure));
    for (int row = 0; row < rows; row++) {
        for (int column = 0; column < columns; column++) {
            assert_done(!holds(column + 0.5 - columns / 2.0, (row + 0.5 - rows / 2.0) * pixel_y_mm, sizes) ||
                        dv_spans_add(&made->set, row, column, column + 1, &failure));
        }
    }
    assert_done(dv_regions_label(&made->regions, &made->set, DV_TOUCH_CORNERS, &failure) &&
                dv_fill_distance(&made->set, 1, pixel_y_mm, &made->outline.fill, &failure));
}

static void erase(picture *made) {
    dv_spans_free(&made->set);
    dv_regions_free(&made->regions);
    dv_patch_free(&made->patch);
}

static dv_film solve(picture *made, double refinement) {
    dv_film film;
    assert_done(dv_film_solve(&made->patch, &made->outline, refinement, &film, &failure));
    return film;
}

// Half-length, half-width and angle.
static bool in_bar(double x, double y, const double *sizes) {
    return fabs(x * cos(sizes[2]) + y * sin(sizes[2])) < sizes[0] &&
           fabs(y * cos(sizes[2]) - x * sin(sizes[2])) < sizes[1];
}

// Outer and inner radius.
static bool in_ring(double x, double y, const double *sizes) {
    return x * x + y * y < sizes[0] * sizes[0] && x * x + y * y >= sizes[1] * sizes[1];
}

typedef struct exact {
    double peak_mm2, q_mm4;
} exact;

static exact of_ring(double outer, double inner) {
    const double spread = (outer * outer - inner * inner) / log(outer / inner);
    return (exact){(outer * outer - spread / 2 + spread * log(sqrt(spread / 2) / outer)) / 4,
                   M_PI / 8 * (outer * outer - inner * inner) * (outer * outer + inner * inner - spread)};
}

// Its two ends take off Saint-Venant's 0.630 widths of length.
static exact of_wall(double half_length, double half_width) {
    return (exact){half_width * half_width / 2,
                   2 * pow(half_width, 3) / 3 * 2 * (half_length - 0.630 * half_width)};
}

static double report_error(const char *name, dv_film film, exact wanted) {
    const double of_peak = film.peak_mm2 / wanted.peak_mm2 - 1;
    const double of_q = film.q_mm4 / wanted.q_mm4 - 1;
    print_message("%-24s peak %+.2f %%, Q %+.2f %%\n", name, 100 * of_peak, 100 * of_q);
    return fmax(fabs(of_peak), fabs(of_q));
}

TEST(closed_forms_are_met_within_2_percent) {
    const exact square = {0.073671 * pow(500, 2), 0.035144 * pow(500, 4)};
    const exact disc = {pow(400, 2) / 4, M_PI * pow(400, 4) / 8};
    const struct {
        const char *name;
        region_test *holds;
        double sizes[3], pixel_y_mm;
        exact wanted;
    } cases[] = {{"square", in_bar, {250, 250, 0}, 1, square},
                 {"square, turned", in_bar, {250, 250, 0.4}, 1, square},
                 {"square of 2 pixels", in_bar, {1, 1, 0}, 1, {0.073671 * 4, 0.035144 * 16}},
                 {"disc", in_ring, {400, 0}, 1, disc},
                 {"disc, oblong pixels", in_ring, {400, 0}, 1.3, disc},
                 {"wall", in_bar, {490, 20, 0}, 1, of_wall(490, 20)},
                 {"wall of 2 pixels", in_bar, {490, 1, 0}, 1, of_wall(490, 1)},
                 {"wall, slanted", in_bar, {600, 50, M_PI / 4}, 1, of_wall(600, 50)},
                 {"ring", in_ring, {400, 200}, 1, of_ring(400, 200)},
                 {"ring, narrow", in_ring, {490, 400}, 1, of_ring(490, 400)},
                 {"ring, small hole", in_ring, {400, 40}, 1, of_ring(400, 40)},
                 {"ring, pinhole", in_ring, {400, 4}, 1, of_ring(400, 4)}};
    double worst = 0;
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        picture made;
        draw(&made, 1000, 1000, cases[i].pixel_y_mm, cases[i].holds, cases[i].sizes);
        worst = fmax(worst, report_error(cases[i].name, solve(&made, 1), cases[i].wanted));
        erase(&made);
    }
    assert_near(worst, 0, 0.02);
}

// The outlines are fine enough for their pixels' own steps not to set a floor.
TEST(the_error_falls_as_the_lattice_is_refined) {
    const struct {
        const char *name;
        region_test *holds;
        double sizes[3];
        exact wanted;
    } cases[] = {{"square", in_bar, {250, 250, 0}, {0.0736713533 * pow(500, 2), 0.0351442537 * pow(500, 4)}},
                 {"disc", in_ring, {740, 0}, {pow(740, 2) / 4, M_PI * pow(740, 4) / 8}},
                 {"wall", in_bar, {490, 50, 0}, of_wall(490, 50)},
                 {"ring", in_ring, {740, 200}, of_ring(740, 200)}};
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        picture made;
        draw(&made, 1500, 1500, 1, cases[i].holds, cases[i].sizes);
        const double coarse = report_error(cases[i].name, solve(&made, 0.25), cases[i].wanted);
        const double usual = report_error("  4 times as fine", solve(&made, 1), cases[i].wanted);
        const double fine = report_error("  16 times", solve(&made, 4), cases[i].wanted);
        assert_true(usual < coarse && fine < usual / 2);
        erase(&made);
    }
}

// With cells x cells unknowns a pixel, by plain over-relaxation. A dark neighbour mirrors the value, so phi
// is 0 on the edge.
static double *solve_densely(const picture *made, int cells, exact *totals) {
    const int width = (made->grid.columns + 2) * cells;
    const size_t count = (size_t)width * (size_t)((made->grid.rows + 2) * cells);
    double *phi = dv_alloc(count, sizeof *phi, &failure);
    uint8_t *lit = dv_alloc(count, 1, &failure);
    assert_done(phi && lit);
    for (int i = 0; (size_t)i < count; i++) {
        lit[i] = dv_spans_find(&made->set, i % width / cells - 1, i / width / cells - 1) != NULL;
    }
    const double cell_mm2 = 1.0 / (cells * cells);
    const double reach = (made->outline.fill.distance_mm + 1) * cells;
    for (int sweep = 0; sweep < 14 * reach; sweep++) {
        for (int i = width; (size_t)i < count - (size_t)width; i++) {
            if (lit[i]) {
                const double share = 1.0 / (8 - lit[i - 1] - lit[i + 1] - lit[i - width] - lit[i + width]);
                const double sum = cell_mm2 + phi[i + 1] + phi[i - width] + phi[i + width] + phi[i - 1];
                phi[i] += 2 / (1 + 1 / reach) * (sum * share - phi[i]);
            }
        }
    }
    *totals = (exact){0};
    for (size_t i = 0; i < count; i++) {
        *totals = (exact){fmax(totals->peak_mm2, phi[i]), totals->q_mm4 + phi[i] * cell_mm2};
    }
    free(lit);
    return phi;
}

static float *sample_pixels(picture *made) {
    const dv_places places = {{0.5, 0.5}, {1, 0}, {0, 1}, made->grid.columns, made->grid.rows};
    float *phi_mm2 = dv_alloc((size_t)places.count * (size_t)places.lines, sizeof *phi_mm2, &failure);
    assert_done(phi_mm2 && dv_film_sample(&made->patch, &made->outline, &places, phi_mm2, &failure));
    return phi_mm2;
}

static void assert_like_dense(picture *made, const char *name, int cells, double tolerance) {
    exact wanted = {0};
    double *dense = solve_densely(made, cells, &wanted);
    float *sampled = sample_pixels(made);
    const dv_film film = solve(made, 1);
    const int columns = made->grid.columns;
    const int count = columns * made->grid.rows;
    double difference = 0;
    double above_half_mm2 = 0;
    for (int i = 0; i < count; i++) {
        const int row = (i / columns + 1) * cells + cells / 2;
        const double phi_mm2 = dense[(row * (columns + 2) + i % columns + 1) * cells + cells / 2];
        assert_int_equal(sampled[i] > 0, phi_mm2 > 0);
        difference += fabs(sampled[i] - phi_mm2);
        above_half_mm2 += phi_mm2 > wanted.peak_mm2 / 2;
    }
    assert_near(report_error(name, film, wanted), 0, tolerance);
    assert_near(difference / wanted.q_mm4, 0, tolerance);
    assert_near(dv_film_area_above_mm2(&film, wanted.peak_mm2 / 2) / above_half_mm2, 1, 3 * tolerance);
    free(dense);
    free(sampled);
}

// Six discs of x, y and radius, of which the last two are holes.
static bool in_blobs(double x, double y, const double *sizes) {
    bool inside = false;
    for (int i = 0; i < 6; i++, sizes += 3) {
        inside = hypot(x - sizes[0], y - sizes[1]) < sizes[2] ? i < 4 : inside;
    }
    return inside;
}

TEST(random_shapes_match_the_dense_solution) {
    uint64_t seed = 5;
    for (int trial = 0; trial < 8; trial++) {
        double sizes[18];
        for (int i = 0; i < 18; i++) {
            sizes[i] = i % 3 < 2 ? random_below(&seed, 100) - 50.0
                       : i < 12  ? 15 + random_below(&seed, 35)
                                 : 2 + random_below(&seed, 15);
        }
        picture made;
        draw(&made, 200, 200, 1, in_blobs, sizes);
        assert_like_dense(&made, "blobs", 1, 0.04);
        erase(&made);
    }
}

// A disc with square holes: their periods in x and y, and their side.
static bool in_perforated(double x, double y, const double *sizes) {
    return hypot(x, y) < 56 && (fmod(x + 60, sizes[0]) > sizes[2] || fmod(y + 120, sizes[1]) > sizes[2]);
}

// A diagonal slit of one pixel, up to that x.
static bool in_slit_disc(double x, double y, const double *sizes) {
    return hypot(x, y) < 56 && (fabs(x - y) > 0.5 || x > sizes[0]);
}

// The teeth's period, width and angle.
static bool in_comb(double x, double y, const double *sizes) {
    return hypot(x, y) < 56 && (y * cos(sizes[2]) - x * sin(sizes[2]) < -10 ||
                                fmod(x * cos(sizes[2]) + y * sin(sizes[2]) + 100, sizes[0]) < sizes[1]);
}

// Period and radius.
static bool in_dots(double x, double y, const double *sizes) {
    return fmax(fabs(x), fabs(y)) < 54 && hypot(remainder(x, sizes[0]), remainder(y, sizes[0])) < sizes[1];
}

TEST(holes_slits_and_teeth_finer_than_the_lattice_count) {
    const struct {
        const char *name;
        region_test *holds;
        double sizes[3], tolerance;
    } cases[] = {{"holes of 2 pixels", in_perforated, {25, 25, 2}, 0.03},
                 {"holes of 4 pixels", in_perforated, {37, 37, 4}, 0.03},
                 {"dotted line", in_perforated, {3, 115, 1}, 0.03},
                 {"diagonal slit", in_slit_disc, {56}, 0.03},
                 {"  ending inside", in_slit_disc, {4}, 0.1},
                 {"comb", in_comb, {4, 2, 0}, 0.03},
                 {"comb, level", in_comb, {4, 2, M_PI / 2}, 0.03},
                 {"comb, turned", in_comb, {5, 3, 0.3}, 0.03},
                 {"81 small discs", in_dots, {12, 4.9}, 0.2}};
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        picture made;
        draw(&made, 114, 114, 1, cases[i].holds, cases[i].sizes);
        assert_like_dense(&made, cases[i].name, 3, cases[i].tolerance);
        erase(&made);
    }
}

// A square of 400 that a slit of one pixel cuts in two but for a bridge, with a fin of 2 pixels on its right,
// and a wall of 3 pixels one pixel from its left.
static bool in_slit_block(double x, double y, const double *sizes) {
    const bool in_slit = (sizes[0] ? y : x) > 0 && (sizes[0] ? y : x) < 1 && x + y > -199;
    return (fmax(fabs(x), fabs(y)) < 200 && !in_slit) || (x > 0 && y > 7 && y < 9) || (x < -201 && x > -204);
}

TEST(thin_features_beside_thick_ones_neither_vanish_nor_merge) {
    for (int is_level = 0; is_level < 2; is_level++) {
        picture made;
        draw(&made, 600, 420, 1, in_slit_block, (double[]){is_level});
        // Two rectangles of 2 : 1 (Timoshenko's 0.11387 and 0.22868 / 4); merged they would have 2.5 times as
        // much.
        const exact halves = {0.11387 * pow(200, 2), 2 * 0.22868 / 4 * 400 * pow(199.5, 3)};
        assert_near(report_error("slit square", solve(&made, 1), halves), 0, 0.02);
        float *phi_mm2 = sample_pixels(&made);
        assert_near(phi_mm2[217 * 600 + 560], 0.5 * 1.5 / 2, 0.02);
        assert_near(phi_mm2[100 * 600 + 97], 1.5 * 1.5 / 2, 0.02);
        assert_near(phi_mm2[100 * 600 + 99], 0, 0);
        free(phi_mm2);
        erase(&made);
    }
}

// Period and wall.
static bool in_mesh(double x, double y, const double *sizes) {
    return fmod(x + 9000, sizes[0]) < sizes[1] || fmod(y + 9000, sizes[0]) < sizes[1];
}

static bool in_pillars(double x, double y, const double *sizes) {
    return !in_mesh(x, y, sizes);
}

TEST(a_vast_mesh_is_sampled_in_little_memory) {
    picture made;
    draw(&made, 1000, 600, 1, in_mesh, (double[]){50, 10});
    // One cell a pixel is itself over 2 % high on walls this thin.
    assert_like_dense(&made, "mesh", 1, 0.06);
    assert_in_range(made.patch.lattice.nodes.capacity, 1, 70000);
    erase(&made);
}

TEST(many_like_regions_add_up) {
    picture made;
    draw(&made, 600, 600, 1, in_pillars, (double[]){20, 8});
    assert_near(
        report_error("900 pillars", solve(&made, 1), (exact){0.073671 * 144, 900 * 0.035144 * 144 * 144}), 0,
        0.02);
    erase(&made);
}

static bool in_noise(double x, double y, const double *sizes) {
    uint64_t seed = (uint64_t)((x + 100) * 7919 + (y + 100) * 104729 + sizes[0]);
    random_below(&seed, 2);
    return random_below(&seed, 100) < sizes[0];
}

// phi is positive, and lies below that of the whole square.
TEST(noise_is_solved_within_its_bounds) {
    for (int percent = 5; percent < 100; percent += 23) {
        picture made;
        draw(&made, 64, 64, 0.7, in_noise, (double[]){percent});
        const dv_film film = solve(&made, 1);
        assert_true(film.peak_mm2 > 0.03 && film.peak_mm2 < 0.073671 * 64 * 64);
        assert_true(film.q_mm4 > 0 && film.q_mm4 < film.peak_mm2 * 64 * 64);
        free(sample_pixels(&made));
        erase(&made);
    }
}

RUN_TESTS(T(closed_forms_are_met_within_2_percent), T(the_error_falls_as_the_lattice_is_refined),
          T(random_shapes_match_the_dense_solution), T(holes_slits_and_teeth_finer_than_the_lattice_count),
          T(thin_features_beside_thick_ones_neither_vanish_nor_merge),
          T(a_vast_mesh_is_sampled_in_little_memory), T(many_like_regions_add_up),
          T(noise_is_solved_within_its_bounds))
