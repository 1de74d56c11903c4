// Traces: whole after a round trip, the same for any thread count, and never half written.
#include "support/support.h"

#include <glob.h>
#include <hdf5.h>
#include <unistd.h>

#define ROOK SOURCE_DIR "/scenarios/jobs/rook.sl1s"

static const box TABLE[] = {
    {1, 5, 10, 10, 8, 8, 255}, {3, 8, 40, 20, 9, 9, 200}, {6, 8, 5, 5, 30, 20, 255}, {0}};

static void assert_same_file(const char *a, const char *b) {
    const dv_bytes first = read_bytes(a);
    const dv_bytes second = read_bytes(b);
    assert_int_equal(first.count, second.count);
    assert_true(memcmp(first.items, second.items, first.count) == 0);
    free(first.items);
    free(second.items);
}

static void sample_doses(const dv_result *result, float *doses) {
    dv_part *part = dv_part_open(result, &failure);
    const dv_plane plane = dv_plane_of_window(dv_result_grid(result), (dv_window){0, 0, 64, 32}, 0.21);
    assert_done(dv_part_sample(part, DV_FIELD_DOSE, &plane, doses, &failure));
    dv_part_close(part);
}

TEST(a_trace_holds_the_whole_result_without_its_inputs) {
    write_boxes("table", 8, 64, 32, TABLE);
    write_text("map.csv", "1,2\n2,1.5\n");
    dv_result *result = simulate(
        "table",
        "projector.light_map=map.csv process.leveling=0.3 job.resin=pegda700 process.exposure_s=auto");
    assert_done(dv_trace_write(result, "a.h5", NULL, &failure));
    assert_int_equal(unlink("map.csv") + rename("table", "gone"), 0);
    dv_result *read = dv_trace_read("a.h5", &failure);
    assert_done(read && dv_trace_write(read, "b.h5", NULL, &failure));
    assert_same_file("a.h5", "b.h5");
    assert_string_equal(dv_settings_get(dv_result_settings(read), "resin.dp_um").origin, "resin pegda700");
    assert_string_equal(find_finding(read, "island")->message, find_finding(result, "island")->message);
    assert_near(dv_result_state(read, 5).position_mm[DV_ACTOR_Z],
                dv_result_state(result, 5).position_mm[DV_ACTOR_Z], 0);
    static float doses[2][64 * 32];
    sample_doses(result, doses[0]);
    sample_doses(read, doses[1]);
    assert_true(doses[0][12 * 64 + 12] > 1);
    assert_memory_equal(doses[0], doses[1], sizeof doses[0]);
    dv_result_free(read);
    dv_result_free(result);
}

TEST(the_thread_count_changes_no_byte) {
    assert_int_equal(dryvat("run " ROOK " --threads 1 -o one.h5").status, 0);
    assert_int_equal(dryvat("run " ROOK " --threads 3 -o three.h5").status, 0);
    assert_same_file("one.h5", "three.h5");
}

static bool cancel_while_writing(void *context, const char *stage, double fraction) {
    (void)context;
    return !strstr(stage, "trace") || fraction < 0.5;
}

TEST(an_existing_trace_survives_a_failed_or_cancelled_run) {
    write_boxes("table", 8, 64, 32, TABLE);
    write_text("kept.h5", "the old trace");
    write_text("old.h5", "the old trace");
    dv_result *result = simulate("table", "");
    assert_refused(
        dv_trace_write(result, "kept.h5", &(dv_run_options){1, {cancel_while_writing, NULL}}, &failure),
        "cancelled");
    dv_result_free(result);
    write_text("table/5.png", "broken");
    assert_int_equal(dryvat("run table -o kept.h5").status, 2);
    assert_same_file("kept.h5", "old.h5");
    glob_t left;
    assert_int_equal(glob("kept.h5?*", 0, NULL, &left), GLOB_NOMATCH);
    globfree(&left);
}

TEST(foreign_later_and_damaged_files_are_refused) {
    write_text("text.h5", "words");
    assert_refused(dv_trace_read("text.h5", &failure), "text.h5: not a trace");
    H5Fclose(H5Fcreate("foreign.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
    assert_refused(dv_trace_read("foreign.h5", &failure), "not a dryvat trace");

    write_boxes("table", 8, 64, 32, TABLE);
    assert_int_equal(dryvat("run table -o later.h5").status, 0);
    const dv_bytes bytes = read_bytes("later.h5");
    const hid_t file = H5Fopen("later.h5", H5F_ACC_RDWR, H5P_DEFAULT);
    const hid_t version = H5Aopen(file, "version", H5P_DEFAULT);
    H5Awrite(version, H5T_NATIVE_INT, &(int){2});
    H5Aclose(version);
    H5Fclose(file);
    assert_refused(dv_trace_read("later.h5", &failure), "version 2");

    for (size_t size = 100; size < bytes.count; size += bytes.count / 7) {
        write_bytes("cut.h5", bytes.items, size);
        assert_refused(dv_trace_read("cut.h5", &failure), "cut off or damaged");
    }
    free(bytes.items);
}

// It is the trace of the stored machine job: three layers of 1 x 0.5 mm, each lit for 2 s x 255 / 128.
TEST(a_stored_trace_of_version_1_still_opens) {
    dv_result *result = dv_trace_read(SOURCE_DIR "/tests/data/trace_v1.h5", &failure);
    assert_done(result);
    assert_near(dv_result_summary(result)->time.total_s, 3 * 2 * 255 / 128.0 + 2 * (5.1 + 2.23), 1e-5);
    assert_near(layer_of(result, 3)->area_mm2, 0.5, 1e-9);
    assert_true(dv_settings_get(dv_result_settings(result), "stage.z_accel_mm_s2").assumed);
    assert_near(measure_one(result, (dv_point){0.525, 1.225, 0}, (dv_point){0.525, 1.225, 1}).end_mm, 0.15,
                1e-4);
    dv_result_free(result);
}

RUN_TESTS(T(a_stored_trace_of_version_1_still_opens), T(a_trace_holds_the_whole_result_without_its_inputs),
          T(the_thread_count_changes_no_byte), T(an_existing_trace_survives_a_failed_or_cancelled_run),
          T(foreign_later_and_damaged_files_are_refused))
