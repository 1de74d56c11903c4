// Recomputes the published and derived figures, and writes the manual's validation page and its plots.
#include "figures/figures.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

static const char USAGE[] = "usage: dryvat-validate [SCENARIOS DOCS]\n"
                            "Reads the folder SCENARIOS, and writes DOCS/validation.md and DOCS/images/.\n"
                            "They are scenarios and docs by default. Exits with 1 if a figure is missed.\n";

static void say_how_to_check(void) {
    say("## Checking your own printer");
    say("1. Print a job, and time it from the first exposure to the last. Take it from the printer's log or "
        "a video, so that homing and the final lift are left out.\n"
        "2. Set that beside the time from `dryvat run JOB --printer YOURS.ini`. The summary lists each value "
        "that was assumed.\n"
        "3. List two or more timed jobs with different lift speeds in a table of `job` and `time_s`. `dryvat "
        "calibrate timing TIMES.csv --printer YOURS.ini` fits the overhead of a layer and the Z acceleration "
        "to them; see [Calibration](calibration.md).\n"
        "4. Time another job, with other lifts and exposures, that was no part of the fit. Only that "
        "difference is dryvat's error on your machine.\n"
        "5. For the part, print `scenarios/generated/chip.stl` or `walls.stl`, and set a microscope's "
        "readings beside those of [`dryvat measure`](part.md#the-caliper).");
}

int main(int argc, char **argv) {
    if (argc != 1 && argc != 3) {
        const bool asked = strcmp(argv[1], "--help") == 0;
        fputs(USAGE, asked ? stdout : stderr);
        return asked ? 0 : 2;
    }
    const char *docs = argc == 3 ? argv[2] : "docs";
    char folder[PATH_MAX];
    char images[PATH_MAX];
    char page[PATH_MAX];
    require(realpath(docs, folder) || dv_fail(&failure, "%s: %s", docs, strerror(errno)));
    snprintf(images, sizeof images, "%s/images", folder);
    snprintf(page, sizeof page, "%s/validation.md", folder);
    require(mkdir(images, 0777) == 0 || errno == EEXIST ||
            dv_fail(&failure, "%s: %s", images, strerror(errno)));
    rig_open(argc == 3 ? argv[1] : "scenarios");
    plots_open(images);
    page_open();
    validate_scanning();
    validate_tilt();
    validate_cure();
    validate_leveling();
    validate_refill();
    validate_flow();
    validate_meniscus();
    validate_smoothing();
    say_how_to_check();
    return page_write(page) ? 1 : 0;
}
