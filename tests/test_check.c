// dryvat check: what it catches, what it lets pass, and its files.
#include "support/support.h"

#include <sys/stat.h>

#define SCENARIO "[job]\npath = block\n[resin]\nec_mj_cm2 = 4\n[process]\nexposure_s = 3\nrest_s = 1\n"

static void start(void) {
    write_boxes("block", 30, 32, 32, (box[]){{1, 30, 4, 4, 20, 10, 255}, {0}});
    write_text("part.ini", SCENARIO);
    assert_int_equal(dryvat("check part.ini --update").status, 0);
}

static const json_t *find_difference(outcome ran, const char *what) {
    const json_t *differences = json_at(ran.json, "scenarios/0/differences");
    for (size_t i = 0; i < json_array_size(differences); i++) {
        if (strcmp(json_string_value(json_at(json_array_get(differences, i), "what")), what) == 0) {
            return json_array_get(differences, i);
        }
    }
    fail_at(__FILE__, __LINE__, "no difference in %s: %s", what, ran.out);
}

static void assert_file_contains(const char *path, const char *words) {
    dv_bytes text = read_bytes(path);
    assert_done(dv_push(&text, &failure, 0));
    assert_contains((const char *)text.items, words);
    free(text.items);
}

TEST(a_changed_time_is_told_with_its_size_and_tolerances_can_be_set) {
    start();
    assert_int_equal(dryvat("check part.ini --tolerance 0").status, 0);
    const outcome ran = dryvat("check part.ini --set process.rest_s=1.02 --json");
    assert_int_equal(ran.status, 1);
    const json_t *total = find_difference(ran, "time_s.total");
    assert_near(json_number_at(total, "actual") - json_number_at(total, "expected"), 30 * 0.02, 1e-3);
    assert_contains(json_string_value(json_at(find_difference(ran, "time_s.wait"), "message")),
                    "30 -> 30.6 (+2 %)");
    assert_int_equal(dryvat("check part.ini --set process.rest_s=1.02 --set check.time_percent=1.9").status,
                     1);
    assert_int_equal(dryvat("check part.ini --set process.rest_s=1.02 --tolerance 2.1").status, 0);
    write_text("part.ini", SCENARIO "[check]\ntime_percent = 2.1\n");
    assert_int_equal(dryvat("check part.ini --set process.rest_s=1.02").status, 0);
}

TEST(a_changed_layer_is_named) {
    start();
    write_boxes("block", 30, 32, 32, (box[]){{1, 22, 4, 4, 20, 10, 255}, {23, 30, 4, 4, 19, 10, 255}, {0}});
    const outcome ran = dryvat("check part.ini --json");
    assert_int_equal(ran.status, 1);
    const json_t *area = find_difference(ran, "layers.area_mm2");
    assert_near(json_number_at(area, "first_layer"), 23, 0);
    assert_near(json_number_at(area, "actual"), 190 * 0.0025, 1e-9);
    find_difference(ran, "volume_ml.designed");
    assert_contains(dryvat("check part.ini").out, "from layer 23: 0.5 -> 0.475 (-5 %); 8 layers differ");
    assert_int_equal(remove("block/30.png"), 0);
    assert_near(json_number_at(find_difference(dryvat("check part.ini --json"), "layer_count"), "actual"), 29,
                0);
}

TEST(a_finding_that_comes_or_goes_fails_at_any_tolerance) {
    start();
    outcome ran = dryvat("check part.ini --set process.exposure_s=2 --tolerance 1000 --json");
    assert_int_equal(ran.status, 1);
    assert_contains(json_string_value(json_at(find_difference(ran, "findings.undercure"), "message")),
                    "new: ");
    assert_int_equal(dryvat("check part.ini --set process.exposure_s=2 --update").status, 0);
    ran = dryvat("check part.ini --tolerance 1000 --json");
    assert_contains(json_string_value(json_at(find_difference(ran, "findings.undercure"), "message")),
                    "gone: ");
    ran = dryvat("check part.ini --set process.exposure_s=1.9 --json");
    assert_contains(json_string_value(json_at(find_difference(ran, "findings.undercure"), "message")),
                    "changed: ");
}

TEST(junit_has_every_scenario_and_keeps_names_as_text) {
    start();
    write_text("a<&\">.ini", SCENARIO);
    assert_int_equal(dryvat("check a<&\">.ini --update --set process.rest_s=2").status, 0);
    write_text("new.ini", SCENARIO);
    const outcome ran = dryvat("check new.ini part.ini a<&\">.ini --junit out.xml");
    assert_int_equal(ran.status, 2);
    assert_contains(ran.err, "new.expected.json: there is no baseline yet");
    assert_file_contains("out.xml", "tests=\"3\" failures=\"1\" errors=\"1\"");
    assert_file_contains("out.xml", "name=\"a&#60;&#38;&#34;&#62;.ini\"");
    assert_int_equal(dryvat("check --junit new.ini part.ini").status, 2);
    assert_file_contains("new.ini", SCENARIO);
}

TEST(a_damaged_or_newer_baseline_is_bad_input) {
    start();
#define HEAD "{\"version\": 1, \"findings\": [], \"figures\": {}, \"time_s\": {}, \"volume_ml\": {}, "
    const char *const cases[][2] = {
        {"{\n<<<<<<< HEAD\n", "part.expected.json: line 2"},
        {"{\"version\": 2}", "version 2"},
        {"[]", "not a baseline"},
        {"{\"version\": 1}", "missing"},
        {HEAD "\"layer_count\": 30, \"layers\": {\"lift_mm\": [\"1-29: 5\"]}}", "29 of the 30"},
        {HEAD "\"layer_count\": 30, \"layers\": {\"lift_mm\": [\"1-30: 5 5\"]}}", "one each"},
        {HEAD "\"layer_count\": 30, \"layers\": {\"lift_mm\": [\"1-99999999999: 5\"]}}", "layers.lift_mm"}};
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        write_text("part.expected.json", cases[i][0]);
        const outcome ran = dryvat("check part.ini");
        assert_int_equal(ran.status, 2);
        assert_contains(ran.err, cases[i][1]);
    }
}

static uint8_t paint_ragged(int layer, int column, int row, const void *context) {
    (void)context;
    const int gray = column == 2 ? 200 + layer % 53 : 255;
    return (uint8_t)(column < 2 || row < 2 || row > 4 + layer % 5 || column > 4 + layer % 7 ? 0 : gray);
}

TEST(a_tall_job_whose_layers_all_differ_has_a_small_baseline) {
    write_layers("tall", 1212, 16, 12, paint_ragged, NULL);
    write_text("tall.ini", "[job]\npath = tall\n");
    assert_int_equal(dryvat("check tall.ini --update").status, 0);
    struct stat status;
    assert_int_equal(stat("tall.expected.json", &status), 0);
    assert_in_range(status.st_size, 1000, 60000);
    write_layer("tall/777.png", 778, 16, 12, paint_ragged, NULL);
    const json_t *area = find_difference(dryvat("check tall.ini --json"), "layers.area_mm2");
    assert_near(json_number_at(area, "first_layer"), 777, 0);
}

TEST(the_stored_version_1_files_still_read) {
    const char *const names[][2] = {{SOURCE_DIR "/tests/data/v1.ini", "v1/v1.ini"},
                                    {SOURCE_DIR "/tests/data/v1.expected.json", "v1/v1.expected.json"}};
    assert_int_equal(mkdir("v1", 0777), 0);
    for (size_t i = 0; i < DV_COUNT(names); i++) {
        const dv_bytes bytes = read_bytes(names[i][0]);
        write_bytes(names[i][1], bytes.items, bytes.count);
        free(bytes.items);
    }
    write_boxes("v1/block", 3, 96, 56, (box[]){{1, 3, 8, 8, 80, 40, 255}, {0}});
    assert_string_equal(dryvat("check v1/v1.ini").out, "same     v1/v1.ini\n");
    assert_int_equal(dryvat("check v1/v1.ini --set process.lift_mm=4").status, 1);
}

RUN_TESTS(T(a_changed_time_is_told_with_its_size_and_tolerances_can_be_set), T(a_changed_layer_is_named),
          T(a_finding_that_comes_or_goes_fails_at_any_tolerance),
          T(junit_has_every_scenario_and_keeps_names_as_text), T(a_damaged_or_newer_baseline_is_bad_input),
          T(a_tall_job_whose_layers_all_differ_has_a_small_baseline),
          T(the_stored_version_1_files_still_read))
