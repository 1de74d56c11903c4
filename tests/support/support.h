// What the tests share. A failure in any of these fails the test.
#pragma once

#include "base/memory.h"
#include "dryvat/dryvat.h"

#include <jansson.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

// Runs the tests in a scratch folder of their own, which is the working directory.
#define RUN_TESTS(...)                                                                                       \
    int main(void) {                                                                                         \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                                     \
        return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);                    \
    }
#define T(name) cmocka_unit_test(name)

int enter_scratch_folder(void **state);
int leave_scratch_folder(void **state);

// The exit status of a test program that lacks the sample files.
enum { SKIPPED = 77 };
#define RUN_SAMPLE_TESTS(...)                                                                                \
    int main(void) {                                                                                         \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                                     \
        return SAMPLE_DIR[0] ? cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder)     \
                             : SKIPPED;                                                                      \
    }

// For any call that takes an error: assert_done(dv_something(..., &failure)).
extern dv_error failure;
_Noreturn void fail_at(const char *file, int line, const char *format, ...) DV_PRINTF(3, 4);
#define assert_done(call) ((call) ? (void)0 : fail_at(__FILE__, __LINE__, "%s", failure.message))
#define assert_refused(call, words)                                                                          \
    (!(call) ? assert_contains(failure.message, words) : fail_at(__FILE__, __LINE__, "not refused"))

void check_near(double value, double expected, double tolerance, const char *file, int line);
void check_contains(const char *text, const char *words, const char *file, int line);
#define assert_near(value, expected, tolerance) check_near(value, expected, tolerance, __FILE__, __LINE__)
#define assert_contains(text, words) check_contains(text, words, __FILE__, __LINE__)

// Seeded, and the same on every machine.
uint32_t random_below(uint64_t *seed, uint32_t limit);

void write_bytes(const char *path, const void *bytes, size_t size);
void write_text(const char *path, const char *text);
dv_bytes read_bytes(const char *path);

// Zips the files of a folder, at any depth.
void zip_folder(const char *folder, const char *zip_path);

// Writes FOLDER/1.png and on. Layers count from 1, and row 0 is the top.
typedef uint8_t painter(int layer, int column, int row, const void *context);
void write_layers(const char *folder, int layers, int columns, int rows, painter *paint, const void *context);
void write_layer(const char *path, int layer, int columns, int rows, painter *paint, const void *context);

// Layers made of boxes, of which later ones paint over earlier ones. The list ends with {0}.
typedef struct box {
    int first_layer, last_layer, column, row, columns, rows;
    uint8_t gray;
} box;
uint8_t paint_boxes(int layer, int column, int row, const void *boxes);
void write_boxes(const char *folder, int layers, int columns, int rows, const box *boxes);

// `settings` is "SECTION.KEY=VALUE", any number of them with spaces between.
dv_setup *make_setup(const char *settings);
dv_result *simulate(const char *job_path, const char *settings);

// NULL with `failure` set, if the job does not open or run.
dv_result *try_simulate(const char *job_path, const char *settings);

// The gravest of that kind, or NULL.
const dv_finding *find_finding(const dv_result *result, const char *kind);
int count_findings(const dv_result *result, const char *kind);
double find_figure(const dv_result *result, const char *name);
const dv_layer *layer_of(const dv_result *result, int layer);

// The caliper, on a line that must be solid in exactly one stretch.
dv_interval measure_one(const dv_result *result, dv_point from, dv_point to);

// Runs the dryvat program. The arguments are split at spaces, and go through no shell. The texts and the
// JSON (NULL unless the output is that) last until the next call.
typedef struct outcome {
    int status;
    const char *out, *err;
    const json_t *json;
} outcome;
outcome dryvat(const char *format, ...) DV_PRINTF(1, 2);

// By a path such as "time_s/total" or "findings/0/kind".
const json_t *json_at(const json_t *root, const char *path);
double json_number_at(const json_t *root, const char *path);
