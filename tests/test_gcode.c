// The G-code interpreter, and the writer as its inverse.
#include "base/limits.h"
#include "job/gcode.h"
#include "support/support.h"

static bool find_image(void *context, const char *name, int slice, int *image, dv_error *error) {
    (void)context;
    *image = name ? (int)strtol(name, NULL, 10) - 1 : slice;
    return *image >= 0 || dv_fail(error, "no such image");
}

static dv_gcode gcode;

static bool read_as(bool is_machine_job, const void *bytes, size_t size) {
    dv_gcode_free(&gcode);
    return dv_gcode_read(&gcode, bytes, size, &(dv_gcode_dialect){is_machine_job, find_image, NULL},
                         &failure);
}

static bool read_text(const char *text) {
    return read_as(true, text, strlen(text));
}

static void assert_same(const dv_command *read, const dv_command *expected) {
    assert_int_equal(read->op, expected->op);
    assert_int_equal(read->axis, expected->axis);
    assert_int_equal(read->image, expected->image);
    assert_near(read->value, expected->value, 0);
    assert_memory_equal(&read->window, &expected->window, sizeof read->window);
}

#define assert_program(...)                                                                                  \
    check_program((dv_command[]){__VA_ARGS__}, DV_COUNT(((dv_command[]){__VA_ARGS__})))
static void check_program(const dv_command *expected, size_t count) {
    assert_int_equal(gcode.program.count, count);
    for (size_t i = 0; i < count; i++) {
        assert_same(&gcode.program.items[i], &expected[i]);
        assert_true(!expected[i].line || expected[i].line == gcode.program.items[i].line);
    }
}

static dv_command act(dv_op op, double value) {
    return (dv_command){.op = op, .value = value};
}

static dv_command go(dv_op op, dv_actor axis, double to_mm, double speed_mm_s) {
    return (dv_command){.op = op, .axis = axis, .value = to_mm, .speed_mm_s = speed_mm_s};
}

static dv_command z(double to_mm, double speed_mm_s) {
    return go(DV_OP_MOVE, DV_ACTOR_Z, to_mm, speed_mm_s);
}

static dv_command show(int image) {
    return (dv_command){.op = DV_OP_SHOW, .image = image};
}

static const dv_command LAYER = {.op = DV_OP_LAYER, .image = -1};

TEST(each_documented_code_means_its_command) {
    assert_done(
        read_text(";LAYER_START:0\nM6055 \"2.png\"\nG92 X1\nM6062 X2\nM204 S4\nM6063 X9 F810\nM6064 X3\n"
                  "M6054 \"1.png\" X-5 Y6 W7 H8\nM106 S51\nM6070 R0.25 X4\nM6071 A-0.5\nM6072 C3 D0.01 W-1\n"
                  "M400\nM6060\nM6061 P1500\nM6065 P2500\nM6066 P4000\nM6073 S1\nM6054 \"\"\n"));
    assert_program({.op = DV_OP_LAYER, .image = 1, .line = 1}, go(DV_OP_PLACE, DV_ACTOR_X, 1, 0),
                   go(DV_OP_PLACE, DV_ACTOR_X, 2, 0),
                   {.op = DV_OP_START, .value = 9, .speed_mm_s = 13.5, .accel_mm_s2 = 4, .line = 6},
                   go(DV_OP_REACH, DV_ACTOR_X, 3, 0), {.op = DV_OP_SHOW, .window = {-5, 6, 7, 8}},
                   act(DV_OP_LIGHT, 0.2), {.op = DV_OP_TRACK, .value = 0.25, .centre_mm = 4},
                   act(DV_OP_FLYBACK, -0.5),
                   {.op = DV_OP_SCROLL, .value = 0.01, .frames = 3, .step_columns = -1}, act(DV_OP_SYNC, 0),
                   act(DV_OP_MARK, 0), act(DV_OP_DARK, 1.5), act(DV_OP_TILT, 2.5), act(DV_OP_SWEEP, 4),
                   act(DV_OP_MENISCUS, 1), show(-1));
}

TEST(spellings_of_one_layer_agree) {
    static const char *const spellings[] = {
        "M6054 \"1.png\"\nG0 Z5 F300\nG0 Z0.05 F300\nM106 S255\nG4 P2500\nM106 S0\n",
        "m6054 '1.png'\r\ng00 z5 f300\r\ng01 z.05\r\nm106\r\ng4 s2.5\r\nm107",
        "\xEF\xBB\xBF%\rN10 M6054 1.png;show\rN20 G21 G90 G1Z+5.F300*71\rZ 0,05 (down)\rM106 P1 S255\rG4 "
        "P2500\rM106 S0\r",
        "; Belichtung \xFC \"\n\nM6054 \"1.png\"\nF300\nG91 G1 Z5\n\tG1 Z-4.95\nM117 G0 now\nM106\nG4\nG4 "
        "P2500\nM107\nM30\nG1 Z9"};
    for (size_t i = 0; i < DV_COUNT(spellings); i++) {
        assert_done(read_text(spellings[i]));
        assert_program(LAYER, show(0), z(5, 5), z(0.05, 5), act(DV_OP_LIGHT, 1), act(DV_OP_WAIT, 2.5),
                       act(DV_OP_LIGHT, 0));
    }
    static const char utf16[] = "\xFF\xFEG\0004\0 \0P\0005\0";
    assert_done(read_as(true, utf16, sizeof utf16 - 1));
    assert_program(act(DV_OP_WAIT, 0.005));
}

TEST(modes_shift_and_scale_the_coordinates) {
    assert_done(read_text("G28\nG1 Z2 F60\nG92 Z0\nG1 Z1\nG20\nG1 Z1 F60\nG21\nG28 Z\nG1 Z1 F120\n"));
    assert_program(go(DV_OP_PLACE, DV_ACTOR_Z, 0, 0), z(2, 1), z(3, 1), z(27.4, 25.4), z(0, 25.4), z(1, 2));
}

TEST(axes_in_one_move_share_its_feed_rate) {
    assert_done(read_text("G92 X0 Y0\nG1 X3 Y4 Z0 F600\n"));
    assert_program(go(DV_OP_PLACE, DV_ACTOR_X, 0, 0), go(DV_OP_PLACE, DV_ACTOR_Y, 0, 0),
                   go(DV_OP_START, DV_ACTOR_X, 3, 6), go(DV_OP_START, DV_ACTOR_Y, 4, 8),
                   go(DV_OP_MOVE, DV_ACTOR_X, 3, 6), go(DV_OP_MOVE, DV_ACTOR_Y, 4, 8));
    static const char wiper[] = "G91\nG1 X30 F600\nM651\n";
    assert_done(read_as(false, wiper, strlen(wiper)));
    assert_program(act(DV_OP_SWEEP, 3));
    assert_int_equal(gcode.unknown_line, 3);
}

TEST(a_hosts_delays_run_during_its_moves) {
    assert_done(read_text(
        ";<Slice> 0\n;<Delay> 1000\n<Slice> Blank\nG1 Z4 F60\n;<Delay> 2000\nG1 Z1\n;<Delay> 500\n"));
    assert_program(LAYER, show(0), act(DV_OP_WAIT, 1), show(-1), act(DV_OP_MARK, 0), z(4, 1),
                   act(DV_OP_DARK, 2), z(1, 1), act(DV_OP_DARK, 2.5));
}

TEST(an_error_names_its_line_and_cause) {
    static const char *const cases[][2] = {{"G2 X1", "unknown command G2"},
                                           {"M9999", "unknown command M9999"},
                                           {"hello there", "is not G-code"},
                                           {"G1 Zabc F60", "takes no A"},
                                           {"G1 Z F60", "Z has no number"},
                                           {"G1 Z5", "no speed"},
                                           {"G1 Z5 F0", "F must be above 0"},
                                           {"G1 Z1.2.3 F60", "not a number"},
                                           {"G4 P1,500", "ambiguous"},
                                           {"G4 P-1", "out of range"},
                                           {"G4 P1e3", "takes no E"},
                                           {"M106 S300", "from 0 to 255"},
                                           {"G1 Z1 Z2 F60", "Z stands twice"},
                                           {"G1 Z200000 F60", "past the limit"},
                                           {"M6054 \"1.png", "in quotes"},
                                           {"M6054 \"x.png\"", "no such image"},
                                           {"M6054 \"1.png\" X1", "Y is missing"},
                                           {"M6072 C1.5 D1 W1", "whole number"},
                                           {"G91 G1 X1 F60", "cannot move by"},
                                           {"Z5 F60", "needs a G0 or G1"},
                                           {";<Slice> x", "<Slice> needs"},
                                           {";<Delay>", "<Delay>"},
                                           {"M6055 \"1.png\"", "LAYER_START"},
                                           {"G4 P99999999999999999999", "too long"}};
    for (size_t i = 0; i < DV_COUNT(cases); i++) {
        char text[128];
        snprintf(text, sizeof text, "G21\r\n\r\n%s\r\n", cases[i][0]);
        assert_refused(read_text(text), cases[i][1]);
        assert_contains(failure.message, "line 3: ");
    }
}

TEST(too_many_lines_are_refused) {
    const size_t size = DV_MAX_GCODE_LINES + 1;
    char *text = dv_alloc(size, 1, &failure);
    memset(text, '\n', size);
    assert_refused(read_as(true, text, size), "past the limit of 10000000 lines");
    free(text);
}

// With all 53 bits in use, over many magnitudes.
static double random_share(uint64_t *seed) {
    return (1 + random_below(seed, 1000000)) / 1000003.0 / pow(7, random_below(seed, 6));
}

static dv_command random_command(dv_op op, uint64_t *seed) {
    const double share = random_share(seed);
    const int whole = 1 + (int)random_below(seed, 500);
    dv_command command = go(op, (dv_actor)random_below(seed, DV_AXIS_COUNT), 900 * share - 1, 0);
    switch (op) {
    case DV_OP_LAYER:
        return (dv_command){.op = op, .image = whole % 3};
    case DV_OP_SHOW:
        return (dv_command){.op = op,
                            .image = whole % 4 - 1,
                            .window = whole % 5 ? (dv_window){-whole, 3, whole, 9} : (dv_window){0}};
    case DV_OP_START:
    case DV_OP_MOVE:
        command.speed_mm_s = 50 * random_share(seed);
        command.accel_mm_s2 = whole % 2 ? 0 : 1000 * random_share(seed);
        return command;
    case DV_OP_PLACE:
    case DV_OP_REACH:
        return command;
    case DV_OP_TRACK:
        return (dv_command){.op = op, .value = -share, .centre_mm = command.value};
    case DV_OP_SCROLL:
        return (dv_command){.op = op, .value = share, .frames = whole, .step_columns = 250 - whole};
    default:
        return act(op, op == DV_OP_MARK || op == DV_OP_SYNC ? 0 : op == DV_OP_MENISCUS ? whole % 2 : share);
    }
}

TEST(every_command_reads_back_bit_for_bit) {
    uint64_t seed = 4;
    dv_program program = {0};
    for (int i = 0; i < 20000; i++) {
        const dv_op op = i == 0 ? DV_OP_LAYER : (dv_op)random_below(&seed, DV_OP_MENISCUS + 1);
        assert_done(dv_program_add(&program, random_command(op, &seed), &failure));
    }
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    assert_done(dv_gcode_write(&program, (int[]){1, 2, 3}, stream, &failure));
    fclose(stream);
    assert_done(read_text(text));
    check_program(program.items, program.count);
    free(text);
    free(program.items);
    dv_gcode_free(&gcode);
}

RUN_TESTS(T(each_documented_code_means_its_command), T(spellings_of_one_layer_agree),
          T(modes_shift_and_scale_the_coordinates), T(axes_in_one_move_share_its_feed_rate),
          T(a_hosts_delays_run_during_its_moves), T(an_error_names_its_line_and_cause),
          T(too_many_lines_are_refused), T(every_command_reads_back_bit_for_bit))
