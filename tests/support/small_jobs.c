#include "support/small_jobs.h"

#include <sys/stat.h>

static void write_formatted(const char *folder, const char *name, const char *format, ...) DV_PRINTF(3, 4);
static void write_formatted(const char *folder, const char *name, const char *format, ...) {
    char path[256];
    char text[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    snprintf(path, sizeof path, "%s/%s", folder, name);
    write_text(path, text);
}

// Empties the folder first. The prefix may hold one further folder.
static void write_images(const char *folder, const char *prefix, int digits, int first) {
    char path[256];
    write_layers(folder, 0, 1, 1, paint_pattern, NULL);
    snprintf(path, sizeof path, "%s/%.*s", folder, strchr(prefix, '/') ? (int)strcspn(prefix, "/") : 0,
             prefix);
    mkdir(path, 0777);
    for (int layer = 1; layer <= 3; layer++) {
        snprintf(path, sizeof path, "%s/%s%0*d.png", folder, prefix, digits, first + layer - 1);
        write_layer(path, layer, 40, 24, paint_pattern, NULL);
    }
}

void write_sl1(const char *folder, const char *more_config) {
    write_images(folder, "part2", 5, 0);
    write_formatted(
        folder, "config.ini",
        "%sjobDir = part2\r\nlayerHeight = 0.05\r\nexpTime = 2\r\nexpTimeFirst = 2\r\nnumFade = 3\r\n"
        "numFast = 2\r\nnumSlow = 1\r\nprintTime = 1234\r\nusedMaterial = 0.25\r\nprinterModel = SL1\r\n",
        more_config);
    write_formatted(folder, "prusaslicer.ini",
                    "display_width = 0.96\ndisplay_height = 2\ndisplay_pixels_x = 24\ndisplay_pixels_y = 40\n"
                    "display_orientation = portrait\ndisplay_mirror_x = 1\ndisplay_mirror_y = False\n"
                    "fast_tilt_time = 3\nslow_tilt_time = 7\narea_fill = 100\nmaterial_print_speed = fast\n");
}

#define SL1_BLOCK(finish, rest_ms)                                                                           \
    "\"delay_before_exposure_ms\": " rest_ms                                                                 \
    ", \"delay_after_exposure_ms\": 0, \"tower_hop_height_nm\": 0,\n"                                        \
    "\"tower_profile\": \"layer22\", \"use_tilt\": true, \"tilt_down_initial_profile\": \"layer400\",\n"     \
    "\"tilt_down_offset_steps\": 0, \"tilt_down_finish_profile\": \"" finish                                 \
    "\", \"tilt_down_cycles\": 1,\n"                                                                         \
    "\"tilt_up_initial_profile\": \"move5120\", \"tilt_up_offset_steps\": \"400\",\n"                        \
    "\"tilt_up_finish_profile\": \"layer400\", \"tilt_up_cycles\": 1"

void write_sl1_profile(const char *folder, int area_fill_percent, const char *more_below) {
    write_formatted(
        folder, "config.json",
        "{\"version\": 1, \"exposure_profile\": {\"area_fill\": %d,\n\"below_area_fill\": {%s%s},\n"
        "\"above_area_fill\": {%s}}}",
        area_fill_percent, SL1_BLOCK("layer1750", "0"), more_below, SL1_BLOCK("layer1500", "1000"));
}

void write_uvj(const char *folder, const char *layers_json) {
    write_images(folder, "slice/", 8, 0);
    write_formatted(
        folder, "config.json",
        "{\"Properties\": {\"Size\": {\"X\": 40, \"Y\": 24, \"Millimeter\": {\"X\": 2, \"Y\": 1.2},\n"
        "\"Layers\": 3, \"LayerHeight\": 0.05},\n"
        "\"Exposure\": {\"LightOnTime\": 2, \"LiftHeight\": 5, \"LiftSpeed\": 60, \"RetractSpeed\": 150},\n"
        "\"Bottom\": {\"Count\": 1, \"LightOnTime\": 20, \"LiftHeight\": 6, \"LiftSpeed\": 30,\n"
        "\"RetractSpeed\": 150}},\n\"Layers\": [%s]}",
        layers_json);
}

void write_byu(const char *folder, const char *layers_json) {
    write_images(folder, "slices/", 1, 1);
    write_formatted(
        folder, "my print.json",
        "{\"Header\": {\"Schema version\": \"5.0.0\", \"Image directory\": \"slices\"},\n"
        "\"Variables\": {\"usual\": 600, \"picture\": \"2.png\"},\n"
        "\"Default layer settings\": {\"Number of duplications\": 1, \"Position settings\": {\n"
        "\"Layer thickness (um)\": 10, \"Distance up (mm)\": 1, \"Initial wait (ms)\": 100,\n"
        "\"BP up speed (mm/sec)\": 400, \"BP up acceleration (mm/sec^2)\": 25, \"Up wait (ms)\": 200,\n"
        "\"BP down speed (mm/sec)\": 400, \"BP down acceleration (mm/sec^2)\": 11, \"Final wait (ms)\": "
        "300},\n"
        "\"Image settings\": {\"Image file\": \"1.png\", \"Layer exposure time (ms)\": \"${usual}\",\n"
        "\"Light engine power setting\": 100, \"Relative focus position (um)\": 0,\n"
        "\"Wait before exposure (ms)\": 0, \"Wait after exposure (ms)\": 0}},\n"
        "\"Named position settings\": {\"thin\": {\"Layer thickness (um)\": 5},\n"
        "\"high\": {\"Using named position settings\": \"thin\", \"Distance up (mm)\": 4},\n"
        "\"circle\": {\"Using named position settings\": \"circle\"}},\n"
        "\"Named image settings\": {\"bright\": {\"Light engine power setting\": 200}},\n"
        "\"Named layer groups\": {\"pair\": [{}, {\"Image settings list\": [{\"Image file\": "
        "\"${picture}\"}]}]},\n"
        "\"Special print techniques\": {\"Print under vacuum\": {\"Enable vacuum\": false}},\n\"Layers\": "
        "[%s]}",
        layers_json);
}

static void write_gcode_jobs(void) {
#define BLOCK(image, z)                                                                                      \
    ";LAYER_START:0\nM6054 \"" image "\"\nG0 Z5 F60\nG0 Z" z                                                 \
    " F150\nG4 P100\nM106 S255\nG4 P2000\nM106 S0\n;LAYER_END\n"
    write_images("chitubox", "", 1, 1);
    write_text(
        "chitubox/run.gcode",
        ";resolutionX:40\n;resolutionY:24\n;machineX:2\n;machineY:1.2\n;layerHeight:0.05\n;totalLayer:3\n"
        ";normalExposureTime:2\n;bottomLayerCount:1\n;normalLayerLiftSpeed:60\n;mirror:1\nG21\nG90\nG28 "
        "Z0\n" BLOCK("1.png", "0.05") BLOCK("2.png", "0.1") BLOCK("3.png", "0.15") "G1 Z20 F25\nM18\n");
#undef BLOCK
#define BLOCK(slice)                                                                                         \
    ";<Slice> " slice                                                                                        \
    "\nM106 S255\n;<Delay> 2000\nM106 S0\n;<Slice> Blank\nG1 Z4 F100\nG1 Z-3.95\n;<Delay> 6800\n"
    write_images("cws", "part", 4, 0);
    write_text("cws/slice.conf", "# Nova3D\nxppm = 20\nyppm = 20\nxres = 40\nyres = 24\nthickness = 0.05\n");
    write_text("cws/part.gcode", ";(Layer Time = 2000 ms )\n;(Number of Slices = 3 )\nG21\nG91\n" BLOCK("0")
                                     BLOCK("1") BLOCK("2") ";<Completed>\n");
#undef BLOCK
}

static void write_meshes(void) {
    static const float corners[4][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 0.15F}};
    static const int faces[4][3] = {{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {2, 0, 3}};
    uint8_t binary[84 + 4 * 50] = {[80] = 4};
    FILE *text = fopen("ascii.stl", "w");
    assert_non_null(text);
    fputs("solid corner\n", text);
    for (int i = 0; i < 12; i++) {
        const float *corner = corners[faces[i / 3][i % 3]];
        memcpy(binary + 96 + i / 3 * 50 + i % 3 * 12, corner, 12);
        fprintf(text, "%svertex %g %g %g\n%s", i % 3 ? "" : "facet normal 0 0 0\nouter loop\n", corner[0],
                corner[1], corner[2], i % 3 == 2 ? "endloop\nendfacet\n" : "");
    }
    fputs("endsolid\n", text);
    fclose(text);
    write_bytes("small.stl", binary, sizeof binary);
}

void write_small_jobs(void) {
    sliced job = small_sliced(1);
    job.planes = 1;
    write_chitu("small.photon", &job);
    job.planes = 2;
    write_anycubic("small.pws", &job);
    job.version = 2;
    write_chitu("small.cbddlp", &job);
    job = small_sliced(4);
    job.seed = 77;
    job.normal.lift2_mm = job.normal.retract2_mm = 2;
    job.normal.lift2_speed = job.normal.retract2_speed = 120;
    write_chitu("small.ctb", &job);
    write_goo("small.goo", &job);
    job.version = 518;
    write_anycubic("small.pwma", &job);
    write_sl1("sl1", "calibrateRegions = 2\ncalibrateTime = 1\n");
    write_sl1_profile("sl1", 35, "");
    write_uvj("uvj", "{\"Z\": 0}, {\"Z\": 0.05, \"Exposure\": {\"LightPWM\": 200}}, {\"Z\": 0.1}");
    write_byu("byu", "{\"Using named layer group\": \"pair\"}, {\"Position settings\": {\"Using named "
                     "position settings\": \"high\"},\n"
                     "\"Image settings list\": [{\"Image file\": \"3.png\"}, {\"Using named image "
                     "settings\": \"bright\"}]}");
    write_gcode_jobs();
    write_meshes();
    write_images("png", "layer", 1, 9);
    static const char *const folders[][2] = {{"sl1", "sl1.zip"}, {"uvj", "uvj.zip"},
                                             {"byu", "byu.zip"}, {"chitubox", "chitubox.zip"},
                                             {"cws", "cws.zip"}, {"png", "png.zip"}};
    for (size_t i = 0; i < DV_COUNT(folders); i++) {
        zip_folder(folders[i][0], folders[i][1]);
    }
}
