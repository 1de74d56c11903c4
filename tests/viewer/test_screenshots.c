// dryvat view without a display: its pictures, its state and its refusals.
#include "draw/place.h"
#include "support/support.h"

#include <hdf5.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static const char SMALL[] = "--size 700x440 --screenshot shot.png --json";
static const char SCANNER[] = "--printer hopping-light --set projector.columns=40 --set projector.rows=40 "
                              "--set projector.pixel_um=100 --set process.marching_mm=1";

// A bar 8 by 3 mm, and in layer 4 an island at X = 10.5, Y = 4.5 mm. The job is gone when the trace is shown.
static void make_trace(void) {
    unsetenv("DISPLAY");
    unsetenv("WAYLAND_DISPLAY");
    unsetenv("SDL_VIDEODRIVER");
    if (access("bar.h5", F_OK) != 0) {
        write_boxes("bar", 6, 120, 60,
                    (const box[]){{1, 6, 10, 20, 80, 30, 255}, {4, 6, 100, 10, 10, 10, 255}, {0}});
        assert_int_equal(dryvat("run bar %s -o bar.h5", SCANNER).status, 0);
        assert_int_equal(rename("bar", "elsewhere"), 0);
    }
}

typedef struct shot {
    int columns, rows;
    uint64_t hash;
    double cured_pixels, starved_pixels;
} shot;

static shot read_shot(void) {
    cairo_surface_t *image = cairo_image_surface_create_from_png("shot.png");
    assert_int_equal(cairo_surface_status(image), CAIRO_STATUS_SUCCESS);
    shot read = {cairo_image_surface_get_width(image), cairo_image_surface_get_height(image), 0, 0, 0};
    for (int row = 0; row < read.rows; row++) {
        for (int column = 0; column < read.columns; column++) {
            const vz_colour colour = vz_image_row(image, row)[column] & 0xFFFFFF;
            read.hash = read.hash * 1000003 + colour;
            read.cured_pixels += colour == VZ_AS_DESIGNED;
            read.starved_pixels += colour == VZ_STARVED;
        }
    }
    cairo_surface_destroy(image);
    return read;
}

static const json_t *view(const char *options) {
    const outcome shown = dryvat("view bar.h5 %s %s", SMALL, options);
    assert_string_equal(shown.err, "");
    assert_int_equal(shown.status, 0);
    return shown.json;
}

static void assert_view_refused(const char *arguments, const char *words) {
    const outcome refused = dryvat("view %s", arguments);
    assert_int_equal(refused.status, 2);
    assert_string_equal(refused.out, "");
    assert_contains(refused.err, words);
}

TEST(every_page_has_a_picture_of_its_own) {
    static const char *const pages[] = {"machine",  "timeline", "layer",   "section", "3d",
                                        "findings", "explore",  "speedup", "tilt",    "cure",
                                        "refill",   "meniscus", "help"};
    uint64_t hashes[DV_COUNT(pages)];
    make_trace();
    for (size_t i = 0; i < DV_COUNT(pages); i++) {
        assert_false(json_is_true(json_at(view(vz_say("--page %s", pages[i]).text), "busy")));
        hashes[i] = read_shot().hash;
        for (size_t other = 0; other < i; other++) {
            assert_int_not_equal(hashes[i], hashes[other]);
        }
    }
    view("--page machine");
    assert_int_equal(read_shot().hash, hashes[0]);
}

TEST(a_layer_is_drawn_to_scale_at_any_density) {
    make_trace();
    const outcome shown = dryvat("view bar.h5 --page layer --layer 1 --screenshot shot.png --json");
    const shot usual = read_shot();
    assert_int_equal(usual.columns, 1600);
    assert_int_equal(usual.rows, 1000);
    assert_near(usual.cured_pixels * pow(json_number_at(shown.json, "screen_pixel_mm"), 2), 8 * 3, 0.3);
    const json_t *dense = view("--page layer --layer 6 --size 2240x1400 --scale 2");
    assert_near(json_number_at(dense, "scale"), 2, 0);
    assert_near(read_shot().cured_pixels * pow(json_number_at(dense, "screen_pixel_mm"), 2), 8 * 3 + 1, 0.4);
}

TEST(the_options_choose_the_moment_and_the_place) {
    make_trace();
    const json_t *shown = view("--finding 1");
    assert_string_equal(json_string_value(json_at(shown, "page")), "layer");
    assert_near(json_number_at(shown, "layer"), 4, 0);
    assert_near(json_number_at(shown, "centre_right_mm"), 10.5, 0.5);
    assert_near(json_number_at(shown, "centre_up_mm"), 4.5, 0.5);
    shown = view("--page layer --layer 2 --at 10.5,4.5 --show dose");
    assert_near(json_number_at(shown, "reading/gray"), 0, 0);
    // Three layers of 8 mJ/cm2 lie 250, 350 and 450 um above, and Dp is 100 um.
    assert_near(json_number_at(shown, "reading/dose_mj_cm2"), 8 * (exp(-2.5) + exp(-3.5) + exp(-4.5)), 0.01);
    shown = view("--time 0.5");
    assert_near(json_number_at(shown, "time_s"), 0.5, 0);
    assert_near(json_number_at(shown, "layer"), 1, 0);
}

TEST(the_pressure_view_hatches_where_resin_starves) {
    write_boxes("square", 2, 200, 200, (const box[]){{1, 2, 20, 20, 160, 160, 255}, {0}});
    // An 8 mm square starves at 0.06 mm/s, and fills at a quarter of that.
    const char *command =
        "view square --printer oil-interface --set process.z_mode=continuous --page layer --show pressure";
    assert_int_equal(dryvat("%s %s", command, SMALL).status, 0);
    const double hatched = read_shot().starved_pixels;
    assert_int_equal(dryvat("%s --set process.rise_speed_mm_s=0.015 %s", command, SMALL).status, 0);
    assert_true(hatched > 2000 && read_shot().starved_pixels < 100); // the legend has a swatch
}

TEST(explore_on_a_trace_gives_what_the_job_gives) {
    make_trace();
    const double expected_s = json_number_at(
        dryvat("run elsewhere %s --set process.strategy=step-repeat --json", SCANNER).json, "time_s/total");
    const json_t *shown = view("--try process.strategy=step-repeat");
    assert_near(json_number_at(shown, "now/total_s"), expected_s, 1e-6);
    assert_true(fabs(json_number_at(shown, "before/total_s") - expected_s) > 1);
    assert_string_equal(json_string_value(json_at(shown, "caveat")), "");
}

TEST(explore_says_when_a_trace_cannot_give_its_time_again) {
    write_boxes("made", 2, 20, 20, (const box[]){{1, 2, 5, 5, 10, 10, 255}, {0}});
    assert_int_equal(dryvat("run made --set process.exposure_s=2 -o made.h5").status, 0);
    const hid_t file = H5Fopen("made.h5", H5F_ACC_RDWR, H5P_DEFAULT);
    const hid_t summary = H5Dopen2(file, "summary/total_s", H5P_DEFAULT);
    assert_true(H5Dwrite(summary, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, &(double){50}) >= 0);
    H5Dclose(summary);
    H5Fclose(file);
    const outcome shown = dryvat("view made.h5 --page explore %s", SMALL);
    assert_contains(json_string_value(json_at(shown.json, "caveat")), "not the trace's 50");
    assert_contains(json_string_value(json_at(shown.json, "caveat")), "has changed since the trace");
    // Two layers get 1 s more each. The trace's 50 s play no part in that.
    const json_t *longer = dryvat("view made.h5 --try process.exposure_s=3 %s", SMALL).json;
    assert_near(json_number_at(longer, "now/total_s") - json_number_at(longer, "before/total_s"), 2, 1e-6);
}

TEST(explore_shows_both_runs_on_one_colour_scale) {
    make_trace();
    const double dose_mj_cm2 = json_number_at(view("--page explore --show dose"), "now/colour_top");
    const json_t *shown = view("--try process.light_level=0.5 --show dose");
    assert_near(json_number_at(shown, "before/colour_top"), dose_mj_cm2, 0);
    assert_near(json_number_at(shown, "now/colour_top"), dose_mj_cm2, 0);
    const double suction_kpa = json_number_at(view("--page explore --show pressure"), "now/colour_top");
    shown = view("--try resin.viscosity_pa_s=20 --show pressure");
    assert_true(json_number_at(shown, "before/colour_top") > 2 * suction_kpa);
    assert_near(json_number_at(shown, "now/colour_top"), json_number_at(shown, "before/colour_top"), 0);
}

TEST(an_empty_job_of_no_duration_is_shown_too) {
    write_boxes("dark\xFF", 1, 8, 8, (const box[]){{0}});
    static const char *const pages[] = {"machine", "timeline", "section", "3d", "findings"};
    for (size_t i = 0; i < DV_COUNT(pages); i++) {
        const outcome shown =
            dryvat("view dark\xFF --set process.exposure_s=0 --page %s %s", pages[i], SMALL);
        assert_string_equal(shown.err, "");
        assert_near(json_number_at(shown.json, "now/total_s"), 0, 0);
    }
}

TEST(bad_traces_are_refused) {
    make_trace();
    dv_bytes bytes = read_bytes("bar.h5");
    write_bytes("cut.h5", bytes.items, bytes.count / 2);
    write_bytes("later.h5", bytes.items, bytes.count);
    free(bytes.items);
    H5Fclose(H5Fcreate("foreign.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
    const hid_t file = H5Fopen("later.h5", H5F_ACC_RDWR, H5P_DEFAULT);
    const hid_t version = H5Aopen(file, "version", H5P_DEFAULT);
    assert_true(H5Awrite(version, H5T_NATIVE_INT, &(int){99}) >= 0);
    H5Aclose(version);
    H5Fclose(file);
    assert_view_refused("cut.h5 --screenshot none.png", "cut.h5: the trace is cut off or damaged");
    assert_view_refused("foreign.h5 --screenshot none.png",
                        "foreign.h5: an HDF5 file, but not a dryvat trace");
    assert_view_refused("later.h5 --screenshot none.png", "later.h5: the trace is of version 99");
    assert_int_not_equal(access("none.png", F_OK), 0);
}

TEST(bad_usage_is_refused) {
    make_trace();
    assert_view_refused("bar.h5", "no display to open a window on. Add --screenshot");
    assert_view_refused("bar.h5 --screenshot bar.h5", "would replace an input");
    assert_view_refused("bar.h5 --screenshot no/folder.png", "no/folder.png");
    assert_view_refused("bar.h5 --screenshot x.png --layer 7", "from 1 to 6");
    assert_view_refused("bar.h5 --screenshot x.png --page nine", "none of machine");
    assert_view_refused("bar.h5 --screenshot x.png --size 90000x10", "WIDTHxHEIGHT");
    assert_view_refused("bar.h5 --screenshot x.png --set resin.dp_um=50", "--try");
    assert_view_refused("bar.h5 --screenshot x.png --try resin.dp_um=-1", "resin.dp_um");
    assert_view_refused("bar.h5 --screenshot x.png --try process.layer_mm=0.1", "cannot be sliced again");
}

TEST(a_headless_build_says_what_it_lacks) {
    dv_bytes program = read_bytes(BINARY_DIR "/bin/dryvat");
    write_bytes("alone", program.items, program.count);
    free(program.items);
    assert_int_equal(chmod("alone", 0700), 0);
    const int status = system("./alone view bar.h5 2> said.txt");
    assert_int_equal(WEXITSTATUS(status), 2);
    dv_bytes said = read_bytes("said.txt");
    assert_done(dv_push(&said, &failure, 0));
    assert_contains((const char *)said.items, "-DDRYVAT_VIZ=ON");
    free(said.items);
}

TEST(the_benchmark_gives_its_three_figures) {
    make_trace();
    const outcome measured = dryvat("view bar.h5 --benchmark --size 840x525 --json");
    assert_int_equal(measured.status, 0);
    assert_true(json_number_at(measured.json, "open_s") > 0);
    assert_true(json_number_at(measured.json, "playback_fps") > 0);
    assert_true(json_number_at(measured.json, "layer_change_ms") > 0);
}

RUN_TESTS(T(every_page_has_a_picture_of_its_own), T(a_layer_is_drawn_to_scale_at_any_density),
          T(the_options_choose_the_moment_and_the_place), T(the_pressure_view_hatches_where_resin_starves),
          T(explore_on_a_trace_gives_what_the_job_gives),
          T(explore_says_when_a_trace_cannot_give_its_time_again),
          T(explore_shows_both_runs_on_one_colour_scale), T(an_empty_job_of_no_duration_is_shown_too),
          T(bad_traces_are_refused), T(bad_usage_is_refused), T(a_headless_build_says_what_it_lacks),
          T(the_benchmark_gives_its_three_figures))
