// Looking into a zip, and editing it.
#pragma once

#include "layer/mask.h"

// Ends with a zero, which is not counted.
dv_bytes read_zipped(const char *zip_path, const char *name);
dv_mask read_zipped_png(const char *zip_path, const char *name);

// Replaces the first `old_text` in an entry. Returns its line.
int edit_zipped(const char *zip_path, const char *name, const char *old_text, const char *new_text);
