// Reading files, and paths.
#pragma once

#include "base/memory.h"

// Opens a regular file for reading. Returns its descriptor, or -1. The errors here leave the naming of the
// file to the caller.
int dv_file_open(const char *path, int64_t *size_bytes, dv_error *error);

// Reads exactly `size` bytes. Safe from several threads on one descriptor.
bool dv_file_read_at(int descriptor, int64_t offset, void *buffer, size_t size, dv_error *error);

bool dv_file_read(const char *path, int64_t limit_bytes, dv_bytes *bytes, dv_error *error);

bool dv_is_folder(const char *path);
const char *dv_base_name(const char *path);
bool dv_ends_with(const char *text, const char *ending); // in any letter case

// `path` relative to the folder of `file`, to be freed: the inverse of dv_path_beside.
char *dv_path_relative(const char *file, const char *path, dv_error *error);

// `path` as seen from the folder of `file`, to be freed. With no file, a copy of the path.
char *dv_path_beside(const char *file, const char *path, dv_error *error);
