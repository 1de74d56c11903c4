// What the HTML says and shows. The sweeps are written here, so that their answers are known.
#include "draw/place.h"
#include "support/support.h"

#include <hdf5.h>
#include <unistd.h>

#define SETUP "--set job.pixel_um=100 --set projector.pixel_um=100"

enum { CLEAN = 0x4FC3A1, FAILS = 0xE8804D };

// A bar, and from layer 4 an island of 1 x 1 mm around X = 10.5, Y = 4.5 mm.
static const box ISLAND[] = {{1, 8, 10, 20, 80, 30, 255}, {4, 8, 100, 10, 10, 10, 255}, {0}};

// Lasts until the next call.
static const char *report(const char *arguments) {
    static dv_bytes html;
    const outcome run = dryvat("report %s -o page.html", arguments);
    assert_string_equal(run.err, "");
    assert_int_equal(run.status, 0);
    free(html.items);
    html = read_bytes("page.html");
    assert_done(dv_push(&html, &failure, 0));
    return (const char *)html.items;
}

static const char *after(const char *html, const char *words) {
    assert_contains(html, words);
    return strstr(html, words) + strlen(words);
}

// The words between two marks, with a space for each run of tags. Lasts until the next call.
static const char *words_between(const char *html, const char *start, const char *end) {
    static char text[8192];
    const char *from = after(html, start);
    size_t length = 0;
    for (const char *at = from, *stop = after(from, end) - strlen(end); at < stop && length + 1 < sizeof text;
         at++) {
        const bool is_gap = strchr("<\n ", *at) != NULL;
        at += *at == '<' ? strcspn(at, ">") : 0;
        if (!is_gap) {
            text[length++] = *at;
        } else if (length > 0 && text[length - 1] != ' ') {
            text[length++] = ' ';
        }
    }
    text[length] = '\0';
    return text;
}

static int count_before(const char *html, const char *words, const char *end) {
    const char *stop = after(html, end);
    int count = 0;
    for (const char *at = strstr(html, words); at && at < stop; at = strstr(at + 1, words)) {
        count++;
    }
    return count;
}

typedef struct patch {
    int pixels;
    vz_xy centre; // as shares of the picture's width and height, from its upper left
} patch;

// Where the next picture has this colour, above the legend in its lowest tenth.
static patch find_colour(const char *html, vz_colour colour) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    FILE *file = fopen("picture.png", "wb");
    assert_non_null(file);
    unsigned bits = 0;
    int held = 0;
    for (const char *at = after(html, "base64,"); *at && strchr(digits, *at); at++) {
        bits = (bits & 0xFFFF) << 6 | (unsigned)(strchr(digits, *at) - digits);
        if ((held += 6) >= 8) {
            fputc((int)(bits >> (held -= 8) & 255), file);
        }
    }
    fclose(file);
    cairo_surface_t *image = cairo_image_surface_create_from_png("picture.png");
    assert_int_equal(cairo_surface_status(image), CAIRO_STATUS_SUCCESS);
    const int columns = cairo_image_surface_get_width(image);
    const int rows = cairo_image_surface_get_height(image);
    patch found = {0};
    for (int row = 0; row < rows * 9 / 10; row++) {
        for (int column = 0; column < columns; column++) {
            if ((vz_image_row(image, row)[column] & 0xFFFFFF) == colour) {
                found = (patch){found.pixels + 1, {found.centre.x + column, found.centre.y + row}};
            }
        }
    }
    cairo_surface_destroy(image);
    return (patch){
        found.pixels,
        {found.centre.x / columns / fmax(found.pixels, 1), found.centre.y / rows / fmax(found.pixels, 1)}};
}

TEST(a_print_has_its_verdict_first_and_says_what_the_run_said) {
    write_boxes("island", 8, 120, 60, ISLAND);
    const outcome run = dryvat("run island " SETUP " --set process.lift_mm=7 -o island.h5 --json");
    const double total_s = json_number_at(run.json, "time_s/total");
    const vz_words fix = vz_say("%.30s", json_string_value(json_at(run.json, "findings/0/fix")));
    const char *html = report("island.h5");
    static const char *const order[] = {"verdict", "time", "charts", "part", "findings", "settings"};
    const char *at = html;
    for (size_t i = 0; i < DV_COUNT(order); i++) {
        at = after(at, vz_say("<section id=\"%s\">", order[i]).text);
    }
    assert_contains(words_between(html, "id=\"verdict\">", "</div>"),
                    "This print is predicted to fail 1 error");
    assert_contains(words_between(html, "<dl class=\"tiles\">", "</dl>"), "8 layers 10 × 4 × 0.4 mm");
    assert_near(strtod(words_between(html, "<b>Total", "</table>"), NULL), total_s, 0.006);
    const char *finding = words_between(html, "id=\"finding-1\">", "</article>");
    assert_contains(finding, "1. island error");
    assert_contains(finding, "in layer 4");
    assert_contains(after(finding, "Fix:"), fix.text);
    assert_contains(words_between(html, "id=\"process.lift_mm\">", "</tr>"), "lift_mm 7 --set");
    assert_contains(words_between(html, "id=\"resin.dp_um\">", "</tr>"), "assumed default");
    assert_null(strstr(html, "<script"));
    assert_null(strstr(html, "://"));
    assert_int_equal(count_before(html, " src=", "</html>"), count_before(html, " src=\"data:", "</html>"));
}

TEST(an_island_is_pictured_in_its_layer_and_in_a_section) {
    write_boxes("floating", 8, 120, 60, ISLAND);
    const char *finding = after(report("floating " SETUP), "id=\"finding-1\"");
    // The bar is 24 mm2 and the island 1, in a plot of 346 points that shows 1.12 times 10 mm.
    const double pixels_mm2 = pow(2 * 346 / 11.2, 2);
    assert_near(find_colour(after(finding, "alt=\"All of layer 4"), VZ_AS_DESIGNED).pixels / pixels_mm2, 25,
                0.9);
    // The cut at the island's Y misses the bar, so only the island shows: 1 mm by 5 layers, in the plot's
    // middle.
    const patch cut = find_colour(after(finding, "alt=\"A vertical section through"), VZ_AS_DESIGNED);
    assert_in_range(cut.pixels, 400, 4000);
    assert_near(cut.centre.x, 0.5, 0.12);
}

TEST(a_job_and_its_trace_give_the_same_page) {
    write_boxes("bar", 3, 120, 60, ISLAND);
    assert_int_equal(dryvat("run bar " SETUP " -o bar.h5").status, 0);
    char *of_job = strdup(report("bar " SETUP " --threads 1"));
    assert_int_equal(rename("bar", "moved"), 0);
    assert_true(strcmp(report("bar.h5"), of_job) == 0);
    assert_contains(of_job, "This print is predicted to succeed");
    free(of_job);
    const outcome run = dryvat("report bar.h5 -o other.html --json");
    assert_string_equal(json_string_value(json_at(run.json, "report")), "other.html");
    assert_near(json_number_at(run.json, "job/layers"), 3, 0);
}

TEST(stairs_are_cut_across_their_edge) {
    // Ramps that are one pixel shorter in each layer: along X, and along Y.
    box along_x[9] = {{0}};
    box along_y[9] = {{0}};
    for (int i = 0; i < 8; i++) {
        along_x[i] = (box){i + 1, i + 1, 0, 0, 40 - i, 60, 255};
        along_y[i] = (box){i + 1, i + 1, 0, 0, 60, 40 - i, 255};
    }
    write_boxes("ramp-x", 8, 60, 60, along_x);
    write_boxes("ramp-y", 8, 60, 60, along_y);
    assert_contains(after(report("ramp-x " SETUP), ". stair-step <"), "through the place, along X");
    assert_contains(after(report("ramp-y " SETUP), ". stair-step <"), "through the place, along Y");
}

static void assert_refusal(const char *input, const char *words) {
    const outcome run = dryvat("report %s -o refused.html", input);
    assert_int_equal(run.status, 2);
    assert_contains(run.err, vz_say("%.*s", (int)strcspn(input, " "), input).text);
    assert_contains(run.err, words);
    assert_int_not_equal(access("refused.html", F_OK), 0);
}

TEST(bad_traces_are_refused) {
    write_boxes("small", 2, 120, 60, ISLAND);
    assert_int_equal(dryvat("run small -o later.h5").status, 0);
    assert_refusal("later.h5 --set process.rest_s=1", "settings are fixed");
    assert_contains(dryvat("report later.h5 -o later.h5").err, "would replace an input");
    assert_contains(dryvat("report later.h5").err, "output");
    const dv_bytes bytes = read_bytes("later.h5");
    write_bytes("cut.h5", bytes.items, bytes.count / 2);
    free(bytes.items);
    assert_refusal("cut.h5", "cut off or damaged");
    write_text("text.h5", "words");
    assert_refusal("text.h5", "not a trace");
    H5Fclose(H5Fcreate("foreign.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
    assert_refusal("foreign.h5", "not a dryvat trace");
    const hid_t file = H5Fopen("later.h5", H5F_ACC_RDWR, H5P_DEFAULT);
    const hid_t version = H5Aopen(file, "version", H5P_DEFAULT);
    H5Awrite(version, H5T_NATIVE_INT, &(int){99});
    H5Aclose(version);
    H5Fclose(file);
    assert_refusal("later.h5", "version 99");
}

typedef struct row {
    vz_words values;
    double total_s;
    const char *error, *warning, *refused;
} row;

static void write_sweep(const char *path, const char *keys, const char *id, int count, row (*make)(int)) {
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fprintf(file,
            "%s,total_s,errors,warnings,exposure_total_s,xy_travel_s,z_travel_s,wait_s,cured_ml,"
            "least_cure_depth_um,peak_force_n,error_kinds,warning_kinds,softened_kinds,refused,point,sweep\n",
            keys);
    for (int i = 0; i < count; i++) {
        const row made = make(i);
        fprintf(file, "%s,%s,%d,%d,0,0,0,0,1,60,2,%s,%s,,%s,%d,%s-0123456789abcdef\n", made.values.text,
                *made.refused ? "" : dv_format_number(made.total_s).text, *made.error || *made.refused,
                *made.warning != 0, made.error, made.warning, made.refused, i, id);
    }
    fclose(file);
}

// Exposures of 1 to 4 s by rests of 0 to 2 s. Under 3 s of light fails, and no rest mars.
static row grid_row(int point) {
    const int exposure_s = 1 + point / 3;
    const int rest_s = point % 3;
    return (row){vz_say("%d,%d", exposure_s, rest_s), 10 * exposure_s + 4 * rest_s,
                 exposure_s < 3 ? "undercure" : "", rest_s == 0 ? "unsettled" : "", ""};
}

TEST(a_grid_shows_its_window_and_its_front) {
    write_sweep("grid.csv", "process.exposure_s,process.rest_s", "v1-grid-12", 12, grid_row);
    const char *html = report("grid.csv");
    assert_contains(html, "6 of 12 settings print");
    assert_contains(words_between(html, "id=\"best\">", "</p>"), "takes 30.00 s, with process.exposure_s=3");
    assert_contains(words_between(html, "id=\"ranges\">", "</table>"),
                    "process.exposure_s 3 3 to 4 1 to 2: undercure process.rest_s 0 0 to 2 –");
    assert_string_equal(words_between(after(html, "id=\"front\""), "</thead>", "</table>"),
                        "1 34.00 s – – process.exposure_s=3 process.rest_s=1 "
                        "2 30.00 s – unsettled process.exposure_s=3 process.rest_s=0 "
                        "3 14.00 s undercure – process.exposure_s=1 process.rest_s=1 "
                        "4 10.00 s undercure unsettled process.exposure_s=1 process.rest_s=0 ");
    // Six cells fail, on the left; four are clean, at the upper right.
    const patch fails = find_colour(after(html, "id=\"window\""), FAILS);
    const patch clean = find_colour(after(html, "id=\"window\""), CLEAN);
    assert_near((double)fails.pixels / clean.pixels, 1.5, 0.05);
    assert_near(clean.centre.x - fails.centre.x, 0.46, 0.02);
    assert_true(clean.centre.y < fails.centre.y - 0.05);

    write_sweep("shard.txt", "process.exposure_s,process.rest_s", "v1-grid-12", 5, grid_row);
    html = report("shard.txt");
    assert_contains(html, "None of the 5 settings prints");
    assert_contains(html, "5 of its 12 points");
}

// The first key is a word, the second decides, and the others do nothing.
static row wide_row(int point) {
    static const char *const resins[] = {"generic", "<b>mine"};
    return (row){vz_say("%s,%d,%d,%d,%d", resins[point / 16], 1 + point / 8 % 2, point / 4 % 2,
                        1 + point / 2 % 2, point % 2),
                 20 + point, point / 8 % 2 ? "" : "undercure", "", point == 31 ? "<script>too fast" : ""};
}

TEST(more_keys_give_panels_and_words_stay_text) {
    write_sweep("<i>.csv", "job.resin,process.exposure_s,process.rest_s,process.lift_mm,process.leveling",
                "v1-grid-32", 32, wide_row);
    const char *html = report("<i>.csv");
    assert_contains(html, "15 of 32 settings print");
    assert_int_equal(count_before(after(html, "id=\"window\""), "<img", "</section>"), 8);
    assert_contains(html, "<h1>&lt;i&gt;.csv</h1>");
    assert_contains(html, "generic; &lt;b&gt;mine");
    assert_contains(html, "1 point could not be run. The first: &lt;script&gt;too fast");
    assert_null(strstr(html, "<script"));
}

// A quarter of the depths fail, whatever the rest.
static row sample_row(int point) {
    return (row){vz_say("%d,%d.5", 50 + point, point * 37 % 100), 100 + point * 37 % 100,
                 point < 25 ? "undercure" : "", "", ""};
}

TEST(a_sample_gives_chances_and_what_drives_them) {
    write_sweep("risk.csv", "resin.dp_um,process.rest_s", "v1-sample-100", 100, sample_row);
    const char *html = report("risk.csv");
    // Wilson's interval for 25 of 100 is 17.5 to 34.3 %.
    assert_contains(words_between(html, "id=\"chances\">", "</section>"), "undercure 25 % 18 % to 34 % 25 %");
    assert_contains(words_between(html, "id=\"ranges\">", "</table>"), "75 to 149 50 to 74");
    // Of five bins of 20, one fails and one fails a quarter: (1.0625 / 5 - 1 / 16) / (3 / 16) = 80 %.
    assert_contains(words_between(html, "id=\"sensitivity\">", "</section>"), "undercure 80 % resin.dp_um");
    assert_contains(words_between(html, "id=\"spread\">", "</table>"), "Print time (s) 149.5 29.01 100");
    const char *window = after(html, "id=\"window\"");
    assert_true(find_colour(window, FAILS).centre.x < find_colour(window, CLEAN).centre.x - 0.3);
}

TEST(a_real_sweep_of_one_key_finds_the_edge) {
    write_boxes("plate", 3, 120, 60, ISLAND);
    // 1 mW/cm2 cures 50 um from 2 * exp(0.5) = 3.3 s on.
    assert_int_equal(
        dryvat(
            "sweep plate " SETUP " --set projector.irradiance_mw_cm2=1 --set resin.ec_mj_cm2=2 "
            "--set resin.dp_um=100 --set process.bottom_layers=0 --vary process.exposure_s=1:6:6 -o one.csv")
            .status,
        0);
    assert_contains(words_between(report("one.csv"), "id=\"ranges\">", "</table>"),
                    "4 4 to 6 1 to 3: undercure");
}

TEST(bad_sweeps_are_refused) {
    static const char keys[] = "process.exposure_s,process.rest_s";
    write_text("other.csv", "dose,depth\n1,2\n");
    assert_refusal("other.csv", "not from dryvat sweep");
    write_sweep("empty.csv", keys, "v1-grid-12", 0, grid_row);
    assert_refusal("empty.csv", "holds no points");
    write_sweep("later.csv", keys, "v9-grid-12", 12, grid_row);
    assert_refusal("later.csv", "version 9");
    write_sweep("whole.csv", keys, "v1-grid-12", 12, grid_row);
    assert_refusal("whole.csv --resin generic", "settings are fixed");
    const dv_bytes bytes = read_bytes("whole.csv");
    write_bytes("cut.csv", bytes.items, bytes.count - 9);
    assert_refusal("cut.csv", "line 13");
    bytes.items[bytes.count - 1 - strlen("1,v1-grid-12-0123456789abcdef")] = '0';
    write_bytes("twice.csv", bytes.items, bytes.count);
    free(bytes.items);
    assert_refusal("twice.csv", "point 10 is there twice");
}

RUN_TESTS(T(a_print_has_its_verdict_first_and_says_what_the_run_said),
          T(an_island_is_pictured_in_its_layer_and_in_a_section), T(a_job_and_its_trace_give_the_same_page),
          T(stairs_are_cut_across_their_edge), T(bad_traces_are_refused),
          T(a_grid_shows_its_window_and_its_front), T(more_keys_give_panels_and_words_stay_text),
          T(a_sample_gives_chances_and_what_drives_them), T(a_real_sweep_of_one_key_finds_the_edge),
          T(bad_sweeps_are_refused))
