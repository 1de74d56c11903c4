// Folders and zips of layer PNGs.
#include "support/opened.h"
#include "support/sliced.h"

#include <sys/stat.h>
#include <unistd.h>
#include <zip.h>

static void assert_bad_input(const char *path, const char *words) {
    const outcome refused = dryvat("run %s", path);
    assert_int_equal(refused.status, 2);
    assert_contains(refused.err, path);
    assert_contains(refused.err, words);
    assert_string_equal(strchr(refused.err, '\n'), "\n");
    assert_string_equal(refused.out, "");
}

TEST(layers_come_in_natural_order_whatever_lies_around_them) {
    mkdir("outer", 0777);
    write_layers("outer/my job", 12, 40, 24, paint_pattern, NULL);
    mkdir("outer/__MACOSX", 0777);
    static const char *const litter[] = {"outer/__MACOSX/._1.png", "outer/my job/._2.png",
                                         "outer/my job/Thumbs.db", "outer/.DS_Store",
                                         "outer/my job/notes.txt"};
    for (size_t i = 0; i < DV_COUNT(litter); i++) {
        write_text(litter[i], "litter");
    }
    write_layer("outer/my job/Preview_2.png", 1, 8, 8, paint_pattern, NULL);
    write_layer("outer/my job/logo.png", 1, 8, 8, paint_pattern, NULL);
    assert_int_equal(rename("outer/my job/7.png", "outer/my job/007.PNG"), 0);
    zip_folder("outer", "outer.zip");
    assert_layers("outer/my job/", 12, paint_pattern, NULL, NULL);
    assert_layers("outer", 12, paint_pattern, NULL, NULL);
    assert_layers("outer.zip", 12, paint_pattern, NULL, NULL);
}

TEST(a_doubtful_choice_of_layers_gives_a_note) {
    static const struct {
        const char *layers[4], *others[3], *note;
    } cases[] = {{{"0", "1", "2"}, {"1 - Copy"}, "left out: 1 in all, such as 1 - Copy.png"},
                 {{"0", "1", "2"}, {"0 (1)", "1 (1)", "2 (1)"}, "left out: 3 in all"},
                 {{"a/0", "b/1", "b/2"}, {NULL}, "like b/1.png and like a/0.png are all taken"},
                 {{"b/1", "b/2", "b/3"}, {"a/1", "a/2"}, "left out: 2 in all, such as a/1.png"},
                 {{"base1", "base2", "part1", "part2"}, {NULL}, "are all taken"},
                 {{"1", "2", "10"}, {NULL}, "jump from 2.png to 10.png"},
                 {{"thumb_screw_0", "thumb_screw_1", "thumb_screw_2"}, {"preview"}, NULL},
                 {{"1", "2"}, {"preview_1", "preview_2", "preview_3"}, NULL}};
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        char path[64];
        static const char *const folders[] = {"", "/a", "/b"};
        for (size_t folder = 0; folder < DV_COUNT(folders); folder++) {
            snprintf(path, sizeof path, "choice%zu%s", i, folders[folder]);
            mkdir(path, 0777);
        }
        int layers = 0;
        for (; layers < 4 && cases[i].layers[layers]; layers++) {
            snprintf(path, sizeof path, "choice%zu/%s.png", i, cases[i].layers[layers]);
            write_layer(path, layers + 1, 40, 24, paint_pattern, NULL);
        }
        for (int other = 0; other < 3 && cases[i].others[other]; other++) {
            snprintf(path, sizeof path, "choice%zu/%s.png", i, cases[i].others[other]);
            write_layer(path, 9, 40, 24, paint_pattern, NULL);
        }
        snprintf(path, sizeof path, "choice%zu", i);
        assert_layers(path, layers, paint_pattern, NULL, NULL);
        const char *note = message_of(path, "layer-choice");
        assert_true(cases[i].note ? strstr(note, cases[i].note) != NULL : *note == '\0');
    }
    write_layer("choice0/01.png", 1, 40, 24, paint_pattern, NULL);
    assert_bad_input("choice0", "have the same number");
}

TEST(a_broken_job_gives_status_2_and_one_message) {
    assert_bad_input("nothing.sl1", "cannot open");
    write_text("empty.sl1", "");
    assert_bad_input("empty.sl1", "the file is empty");
    write_text("letter.sl1", "Dear printer,\n");
    assert_bad_input("letter.sl1", "not a job that dryvat knows");
    write_layers("job", 0, 40, 24, paint_pattern, NULL);
    assert_bad_input("job", "there is no file in it");
    write_text("job/readme.txt", "soon");
    assert_bad_input("job", "there are no layer images");
    write_layers("job", 5, 40, 24, paint_pattern, NULL);
    zip_folder("job", "job.zip");
    assert_int_equal(truncate("job.zip", 600), 0);
    assert_bad_input("job.zip", "the zip is cut off");
    write_layer("job/4.png", 4, 40, 25, paint_pattern, NULL);
    assert_bad_input("job", "layer 4: 4.png: it has 40 x 25 pixels, and the first layer 40 x 24");
    assert_int_equal(truncate("job/3.png", 70), 0);
    assert_bad_input("job", "layer 3: 3.png: the PNG is cut off");
    write_text("job/2.png", "GIF89a");
    assert_bad_input("job", "layer 2: 2.png: not a PNG image");
    assert_int_equal(remove("job/3.png"), 0);
    assert_bad_input("job", "a layer is missing: there is no number 3");
}

TEST(a_damaged_name_does_not_lose_a_layer) {
    write_layers("job", 3, 40, 24, paint_pattern, NULL);
    zip_folder("job", "job.zip");
    const dv_bytes zip = read_bytes("job.zip");
    size_t listed = zip.count - 5;
    while (memcmp(zip.items + listed, "3.png", 5) != 0) {
        listed--;
    }
    free(zip.items);
    patch_file("job.zip", (long)listed, ".", 1);
    assert_bad_input("job.zip", "it holds 3.png, and its list of files does not");
}

TEST(a_bad_setting_gives_status_2_and_one_message) {
    write_layers("job", 2, 40, 24, paint_pattern, NULL);
    write_text("typo.ini", "[job]\npath = job\n[process]\nexposur_s = 2\n");
    assert_bad_input("typo.ini", "process.exposure_s");
    write_text("range.ini", "[job]\npath = job\n[process]\nexposure_s = -2\n");
    assert_bad_input("range.ini", "line 4");
}

TEST(an_entry_too_large_for_its_image_is_not_unpacked) {
    write_layers("job", 1, 40, 24, paint_pattern, NULL);
    zip_folder("job", "bomb.zip");
    const size_t size = 17 << 20;
    void *zeros = dv_alloc(size, 1, &failure);
    zip_t *zip = zip_open("bomb.zip", 0, NULL);
    const zip_int64_t entry = zip_file_add(zip, "2.png", zip_source_buffer(zip, zeros, size, 1), 0);
    assert_int_equal(zip_set_file_compression(zip, (zip_uint64_t)entry, ZIP_CM_DEFLATE, 1), 0);
    assert_int_equal(zip_close(zip), 0);
    assert_refused(try_simulate("bomb.zip", ""), "layer 2: 2.png: 17825792 bytes are past the limit");
}

TEST(another_pixel_size_is_resampled_by_area) {
    write_boxes("job", 2, 40, 24, (box[]){{1, 2, 3, 4, 10, 6, 240}, {0}});
    static const struct {
        const char *settings;
        double lit_pixels;
    } cases[] = {{"job.pixel_um=50 projector.pixel_um=25", 20 * 12},
                 {"job.pixel_um=50 projector.pixel_um=100", 6 * 3}};
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        dv_result *result = simulate("job", cases[i].settings);
        assert_non_null(find_finding(result, "resampled"));
        assert_near(layer_of(result, 2)->lit_pixels, cases[i].lit_pixels, 0);
        assert_near(layer_of(result, 2)->area_mm2, 0.5 * 0.3 * 240 / 255, 1e-12);
        dv_result_free(result);
    }
}

RUN_TESTS(T(layers_come_in_natural_order_whatever_lies_around_them),
          T(a_doubtful_choice_of_layers_gives_a_note), T(a_broken_job_gives_status_2_and_one_message),
          T(a_damaged_name_does_not_lose_a_layer), T(a_bad_setting_gives_status_2_and_one_message),
          T(an_entry_too_large_for_its_image_is_not_unpacked), T(another_pixel_size_is_resampled_by_area))
