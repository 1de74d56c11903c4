// What every part of libdryvat shares. The library keeps no global state, and never prints or exits.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#define DV_API __attribute__((visibility("default")))
#define DV_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))
#define DV_COUNT(array) (sizeof(array) / sizeof *(array))

// A function that fails returns false or NULL, and leaves here the file, the place and the cause.
typedef struct dv_error {
    char message[1024];
} dv_error;

DV_API void dv_error_set(dv_error *error, const char *format, ...) DV_PRINTF(2, 3);

// Puts "CONTEXT: " before the message.
DV_API void dv_error_prefix(dv_error *error, const char *format, ...) DV_PRINTF(2, 3);

// The same, as expressions that are false: `return dv_fail(error, "...");`
#define dv_fail(...) (dv_error_set(__VA_ARGS__), false)
#define dv_fail_in(...) (dv_error_prefix(__VA_ARGS__), false)

// Told of long work, on the calling thread. Returning false cancels the work.
typedef struct dv_progress {
    bool (*report)(void *context, const char *stage, double fraction);
    void *context;
} dv_progress;

// All zeros asks for the defaults.
typedef struct dv_run_options {
    int threads; // 0 for one a core; results do not depend on it
    dv_progress progress;
} dv_run_options;

DV_API const char *dv_version(void);

// Reads a finite number with a decimal point or comma, whatever the locale. "1,250" is refused: it could
// be either 1.25 or 1250.
DV_API bool dv_parse_number(const char *text, double *value, dv_error *error);

// The shortest text that reads back as the same number, with a decimal point whatever the locale.
typedef struct dv_number_text {
    char text[32];
} dv_number_text;
DV_API dv_number_text dv_format_number(double value);

// Copies as much as fits, as valid UTF-8 on one line: control characters and stray bytes become '?'.
DV_API void dv_text_put(char *buffer, size_t size, const char *text);

// For people: "12.35 s", "4 min 05 s", "1 h 38 min 59 s".
DV_API dv_number_text dv_format_duration(double duration_s);

// Rounded to 12 significant digits, so that 3 * 0.05 is shown as 0.15.
DV_API double dv_tidy(double value);

// A file that replaces its target only when it is whole. Write to `stream`, or let a library write to
// `temporary_path`; then commit or abandon it.
typedef struct dv_output {
    FILE *stream;
    char *temporary_path;
    char *path;
} dv_output;

DV_API bool dv_output_open(dv_output *output, const char *path, dv_error *error);
DV_API bool dv_output_commit(dv_output *output, dv_error *error);
DV_API void dv_output_abandon(dv_output *output);

// Commits if `written`, and abandons if not.
DV_API bool dv_output_finish(dv_output *output, bool written, dv_error *error);
