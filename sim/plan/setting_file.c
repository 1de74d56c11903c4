#include "plan/setting_file.h"

#include "base/file.h"
#include "base/limits.h"

bool dv_setting_file_read(const dv_settings *settings, dv_key_id key, const char *path, dv_archive *job_files,
                          dv_bytes *bytes, dv_error *error) {
    if (settings->of[key].rank != DV_RANK_JOB) {
        return dv_file_read(path, DV_MAX_TEXT_BYTES, bytes, error) || dv_fail_in(error, "%s", path);
    }
    const int entry = job_files ? dv_archive_find(job_files, path) : -1;
    return entry < 0 ? dv_fail(error, "%s: there is no such file inside the job", path)
                     : dv_archive_read(job_files, entry, DV_MAX_TEXT_BYTES, bytes, error);
}
