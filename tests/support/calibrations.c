#include "support/calibrations.h"

const json_t *calibrate(const char *command, const char *table) {
    write_text("table.csv", table);
    const outcome ran = dryvat("calibrate %s table.csv", command);
    assert_string_equal(ran.err, "");
    assert_int_equal(ran.status, 0);
    write_text("fitted.ini", ran.out);
    return dryvat("calibrate %s table.csv --json", command).json;
}

void assert_calibration_refused(const char *command, const char *table, const char *words) {
    write_text("table.csv", table);
    const outcome ran = dryvat("calibrate %s table.csv", command);
    assert_string_equal(ran.out, "");
    assert_contains(ran.err, "table.csv");
    assert_contains(ran.err, words);
    assert_int_equal(ran.status, 2);
}

void add_text(table_text *table, const char *format, ...) {
    const size_t used = strlen(table->text);
    va_list values;
    va_start(values, format);
    const int length = vsnprintf(table->text + used, sizeof table->text - used, format, values);
    va_end(values);
    assert_true(used + (size_t)length < sizeof table->text);
}

// Box and Muller's transform.
double random_normal(uint64_t *seed) {
    enum { STEPS = 1000000 };
    const double radius = sqrt(-2 * log((random_below(seed, STEPS) + 0.5) / STEPS));
    return radius * cos(2 * M_PI * random_below(seed, STEPS) / STEPS);
}
