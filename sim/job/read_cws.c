// Creation Workshop's and Nova3D's CWS: a zip of G-code for a host program, numbered PNGs and slice.conf.
#include "job/gcode_job.h"

static const char CONFIGURATION[] = "slice.conf";

static bool recognizes(const dv_job *job) {
    return job->archive && (dv_archive_find(job->archive, CONFIGURATION) >= 0 ||
                            (dv_archive_find(job->archive, "manifest.xml") >= 0 &&
                             dv_gcode_entry_with(job->archive, "") >= 0) ||
                            dv_gcode_entry_with(job->archive, "<Slice>") >= 0);
}

// The G-code's own header comes first, and so wins over slice.conf. The host's delay runs during the moves.
static bool read_cws(dv_job *job, dv_error *error) {
    dv_gcode gcode = {0};
    const int entry = dv_gcode_entry_with(job->archive, "");
    bool done = entry < 0 || dv_job_read_gcode(job, entry, false, &gcode, error);
    const bool has_header = gcode.header.words.count > 0;
    done = done && dv_key_values_read(&gcode.header, job->archive, CONFIGURATION, error);
    gcode.header.file = has_header ? job->program_name : CONFIGURATION;
    done = done && dv_job_store_text(job, DV_KEY(printer, delay_includes_motion), "on", error) &&
           dv_job_take_sliced_gcode(job, &gcode, error);
    dv_gcode_free(&gcode);
    return done;
}

const dv_reader dv_reader_cws = {"cws", 14, recognizes, read_cws};
