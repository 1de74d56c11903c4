#include "junit.h"

#include <string.h>

int cli_count_verdicts(const cli_case *cases, int count, cli_verdict verdict) {
    int found = 0;
    for (int i = 0; i < count; i++) {
        found += cases[i].verdict == verdict;
    }
    return found;
}

static void write_escaped(const char *text, FILE *stream) {
    char clean[4096];
    dv_text_put(clean, sizeof clean, text);
    for (const char *at = clean; *at; at++) {
        if (strncmp(at, "\xEF\xBF\xBE", 3) == 0 || strncmp(at, "\xEF\xBF\xBF", 3) == 0) {
            fputc('?', stream); // XML has no place for these two characters
            at += 2;
        } else if (strchr("&<>\"'", *at)) {
            fprintf(stream, "&#%d;", *at);
        } else {
            fputc(*at, stream);
        }
    }
}

static void write_difference(const dv_difference *difference, FILE *stream) {
    write_escaped(difference->what, stream);
    fputs(": ", stream);
    write_escaped(difference->message, stream);
}

static void write_case(const cli_case *checked, FILE *stream) {
    fputs("    <testcase classname=\"dryvat.check\" name=\"", stream);
    write_escaped(checked->scenario, stream);
    fprintf(stream, "\" time=\"%.3f\">\n", checked->elapsed_s);
    if (checked->verdict == CLI_BROKEN) {
        fputs("      <error message=\"", stream);
        write_escaped(checked->error.message, stream);
        fputs("\"/>\n", stream);
    } else if (checked->verdict == CLI_DIFFERS) {
        fputs("      <failure message=\"", stream);
        write_difference(checked->differences, stream);
        fputs("\">", stream);
        for (size_t i = 0; i < checked->count; i++) {
            write_difference(&checked->differences[i], stream);
            fputc('\n', stream);
        }
        fputs("</failure>\n", stream);
    }
    fputs("    </testcase>\n", stream);
}

bool cli_write_junit(const cli_case *cases, int count, const char *path, dv_error *error) {
    dv_output output;
    if (!dv_output_open(&output, path, error)) {
        return false;
    }
    char counts[96];
    snprintf(counts, sizeof counts, "tests=\"%d\" failures=\"%d\" errors=\"%d\"", count,
             cli_count_verdicts(cases, count, CLI_DIFFERS), cli_count_verdicts(cases, count, CLI_BROKEN));
    fprintf(output.stream,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites %s>\n  <testsuite name=\"dryvat check\" "
            "%s>\n",
            counts, counts);
    for (int i = 0; i < count; i++) {
        write_case(&cases[i], output.stream);
    }
    fputs("  </testsuite>\n</testsuites>\n", output.stream);
    return dv_output_commit(&output, error);
}
