// The files that settings name.
#pragma once

#include "job/archive.h"
#include "setup/settings.h"

// A value that the job stored names a file inside the job, and never one on disk. `job_files` may be NULL.
// The error names the file.
bool dv_setting_file_read(const dv_settings *settings, dv_key_id key, const char *path, dv_archive *job_files,
                          dv_bytes *bytes, dv_error *error);
