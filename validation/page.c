#include "page.h"

#include "rig.h"

#include <stdarg.h>
#include <string.h>

enum { PAGE_COLUMNS = 120 };

static const struct {
    const char *name, *meaning;
} STANDINGS[STANDING_COUNT] = {
    {"**prediction**",
     "Independent: theirs is a measurement that went into no setting. Only these test the physics"},
    {"closed form", "Theirs follows from the model's equations. It shows that the code solves them"},
    {"calibration input", "Theirs is a setting, or fixed one. Getting it back shows only that it is applied"},
    {"not reproducible", "An input is unpublished, the model lacks the effect, or theirs is a misprint. Ours "
                         "stands beside it, unjudged"}};

static const char INTRODUCTION[] =
    "# Validation\n\n"
    "**No whole print has been timed or measured against a physical machine.** This page sets dryvat\n"
    "beside four papers and the closed forms of its own models. It claims no accuracy for your printer;\n"
    "[the last section](#checking-your-own-printer) says how to find that out.\n\n"
    "`./dev validate` recomputes every figure through the public library, redraws the plots and rewrites\n"
    "this page from `validation/figures/`. It exits with 1 if a figure is missed. The tests run it too, and\n"
    "fail if the page is out of date.\n\n";

static const char SOURCES[] =
    "\nThe difference is ours less theirs. What is allowed is half a unit of their last digit, unless the\n"
    "row gives a reason for more. No assumed value was fitted to a figure.\n\n"
    "| Source | |\n|---|---|\n"
    "| A | Xu, Mao et al., *Hopping Light Vat Photopolymerization for Multiscale Fabrication*, Small, 2022, "
    "doi:10.1002/smll.202205784 |\n"
    "| B | Subedi and Ware, *Modeling and Correcting Illumination Inhomogeneity over Multiple DLP "
    "Illumination Intensities* |\n"
    "| C | Li, Wu et al., *Model-guided 3D Printing Combining Continuous and Layer-wise Manufacturing*, "
    "2022, doi:10.12146/j.issn.2095-3135.20210930001 |\n"
    "| D | Pan, Chen and Zhou, *Fabrication of Smooth Surfaces based on Mask Projection Stereolithography* "
    "|\n"
    "| derived | Worked out from the equations on the model's page, apart from the simulator |\n";

static struct {
    FILE *stream;
    char *text;
    size_t size;
    bool in_table;
    int counts[STANDING_COUNT], misses[STANDING_COUNT];
} page;

words phrase(const char *format, ...) {
    words said;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(said.text, sizeof said.text, format, arguments);
    va_end(arguments);
    return said;
}

void page_open(void) {
    page.stream = open_memstream(&page.text, &page.size);
    require(page.stream || dv_fail(&failure, "out of memory"));
}

void say(const char *format, ...) {
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    require(length < (int)sizeof text || dv_fail(&failure, "a paragraph is too long: %.40s", text));
    char *space = NULL;
    for (char *at = text, *line = text; *at; at++) {
        space = *at == ' ' ? at : space;
        if (*at == '\n') {
            line = at + 1;
        } else if (at - line >= PAGE_COLUMNS && space && space > line) {
            *space = '\n';
            line = space + 1;
        }
    }
    fprintf(page.stream, "\n%s\n", text);
    page.in_table = false;
}

static void add_row(claim theirs, const char *ours, const char *difference, const char *allowed,
                    standing kind, const char *method, bool met) {
    if (!page.in_table) {
        fputs("\n| Figure | Source | Theirs | Ours | Difference | Allowed | Kind | Method, or why not |\n"
              "|---|---|--:|--:|--:|--:|---|---|\n",
              page.stream);
        page.in_table = true;
    }
    fprintf(page.stream, "| %s | %s | %s | %s | %s%s | %s | %s | %s |\n", theirs.figure, theirs.source,
            theirs.value, ours, difference, met ? "" : " **missed**", allowed, STANDINGS[kind].name, method);
    page.counts[kind]++;
    if (!met) {
        page.misses[kind]++;
        fprintf(stderr, "missed: %s: %s against %s (%s)\n", theirs.figure, ours, theirs.value, theirs.source);
    }
}

static int decimals_of(const char *value) {
    const char *point = strchr(value, '.');
    return point ? (int)strspn(point + 1, "0123456789") : 0;
}

// One digit more than the claim has. Rounding twice keeps the last bits, which differ between processors,
// from deciding a tie.
static words rounded(double value, claim theirs, bool with_sign) {
    const int decimals = decimals_of(theirs.value) + 1;
    const double units = round(round(value * pow(10, decimals + 2)) / 100);
    return phrase("%s%.*f", with_sign && units > 0 ? "+" : "", decimals,
                  units == 0 ? 0 : units / pow(10, decimals));
}

void expect_near(claim theirs, double ours, double allowed, standing kind, const char *method) {
    const double difference = ours - strtod(theirs.value, NULL);
    allowed = allowed < 0 ? 0.5 * pow(10, -decimals_of(theirs.value)) : allowed;
    add_row(theirs, rounded(ours, theirs, false).text, rounded(difference, theirs, true).text,
            rounded(allowed, theirs, false).text, kind, method, fabs(difference) <= allowed);
}

void expect_words(claim theirs, const char *ours, standing kind, const char *method) {
    const bool same = strcmp(ours, theirs.value) == 0;
    add_row(theirs, ours, same ? "none" : "", "none", kind, method, same);
}

void set_beside(claim theirs, double ours, const char *why) {
    char *rest = NULL;
    const double difference = ours - strtod(theirs.value, &rest);
    add_row(theirs, rounded(ours, theirs, false).text, *rest ? "" : rounded(difference, theirs, true).text,
            "", NOT_REPRODUCIBLE, why, isfinite(ours));
}

int page_write(const char *path) {
    dv_output output;
    require(fclose(page.stream) == 0 || dv_fail(&failure, "out of memory"));
    require(dv_output_open(&output, path, &failure));
    fprintf(output.stream, "%s| Kind | Figures | Missed | Meaning |\n|---|--:|--:|---|\n", INTRODUCTION);
    int figures = 0;
    int misses = 0;
    for (int kind = 0; kind < STANDING_COUNT; kind++) {
        const bool is_judged = kind != NOT_REPRODUCIBLE || page.misses[kind] > 0;
        fprintf(output.stream, "| %s | %d | %s | %s |\n", STANDINGS[kind].name, page.counts[kind],
                is_judged ? phrase("%d", page.misses[kind]).text : "", STANDINGS[kind].meaning);
        figures += page.counts[kind];
        misses += page.misses[kind];
    }
    fprintf(output.stream, "%s%s", SOURCES, page.text);
    free(page.text);
    require(dv_output_commit(&output, &failure));
    printf("%s: %d figures, %d missed, %d not reproducible\n", path, figures, misses,
           page.counts[NOT_REPRODUCIBLE]);
    return misses;
}
