#include "support/support.h"

dv_error failure;

void fail_at(const char *file, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vprint_error(format, arguments);
    va_end(arguments);
    print_error("\n");
    _fail(file, line);
    abort();
}

void check_near(double value, double expected, double tolerance, const char *file, int line) {
    if (!(fabs(value - expected) <= tolerance)) {
        fail_at(file, line, "%.10g is not within %g of %.10g", value, tolerance, expected);
    }
}

void check_contains(const char *text, const char *words, const char *file, int line) {
    if (!text || !strstr(text, words)) {
        fail_at(file, line, "\"%s\" is not in \"%s\"", words, text ? text : "");
    }
}

// Knuth's linear congruential generator.
uint32_t random_below(uint64_t *seed, uint32_t limit) {
    *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)((*seed >> 32) * limit >> 32);
}
