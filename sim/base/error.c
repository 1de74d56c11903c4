#include "dryvat/base.h"

#include <stdarg.h>

void dv_error_set(dv_error *error, const char *format, ...) {
    // Through a copy, so that the old message can be one of the arguments.
    dv_error next;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(next.message, sizeof next.message, format, arguments);
    va_end(arguments);
    *error = next;
}

void dv_error_prefix(dv_error *error, const char *format, ...) {
    dv_error context;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context.message, sizeof context.message, format, arguments);
    va_end(arguments);
    dv_error_set(error, "%s: %s", context.message, error->message);
}
