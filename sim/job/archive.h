// A zip or a folder, as a list of files. Nothing is unpacked to disk, and only listed files can be read.
#pragma once

#include "base/memory.h"

typedef struct dv_archive dv_archive;

// The list is in natural order. It leaves out what operating systems add (Thumbs.db, ._*, __MACOSX), and
// names are relative to the folder that encloses all the rest.
dv_archive *dv_archive_open(const char *path, dv_error *error);
void dv_archive_close(dv_archive *archive);

// No checksum covers a zip's list of files. Fails if the zip holds a file with that ending which the list
// lacks.
bool dv_archive_check_list(dv_archive *archive, const char *path, const char *ending, dv_error *error);

int dv_archive_count(const dv_archive *archive);
const char *dv_archive_name(const dv_archive *archive, int entry);

// In any letter case. -1 if there is none.
int dv_archive_find(const dv_archive *archive, const char *name);

// Safe from several threads. The errors name the entry.
bool dv_archive_read(dv_archive *archive, int entry, int64_t limit_bytes, dv_bytes *bytes, dv_error *error);

// The first bytes of a zip's entry, without unpacking the rest and unchecked. False for a folder, or on any
// fault.
bool dv_archive_peek(dv_archive *archive, int entry, uint8_t *head, size_t size);

// Decoded, to be freed.
char *dv_archive_text(dv_archive *archive, int entry, int64_t limit_bytes, dv_error *error);
