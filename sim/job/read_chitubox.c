// ChiTuBox's zip: run.gcode and the layer PNGs that it shows.
#include "base/file.h"
#include "base/text.h"
#include "job/gcode_job.h"

static int find_gcode(dv_archive *archive) {
    for (int entry = 0; entry < dv_archive_count(archive); entry++) {
        if (dv_same_word(dv_base_name(dv_archive_name(archive, entry)), "run.gcode")) {
            return entry;
        }
    }
    return dv_gcode_entry_with(archive, "M6054");
}

static bool recognizes(const dv_job *job) {
    return job->archive && find_gcode(job->archive) >= 0;
}

// Its light-off delay is a dwell after the moves.
static bool read_chitubox(dv_job *job, dv_error *error) {
    dv_gcode gcode = {0};
    const bool done = dv_job_read_gcode(job, find_gcode(job->archive), false, &gcode, error) &&
                      dv_job_store_text(job, DV_KEY(printer, delay_includes_motion), "off", error) &&
                      dv_job_take_sliced_gcode(job, &gcode, error);
    dv_gcode_free(&gcode);
    return done;
}

const dv_reader dv_reader_chitubox = {"chitubox", 12, recognizes, read_chitubox};
