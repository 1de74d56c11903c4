// The one way in for text that people type or save.
#pragma once

#include "base/memory.h"

// UTF-8 with "\n" line ends, to be freed, from UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ends.
// No-break spaces become spaces, and the typographic minus a hyphen.
char *dv_text_decode(const uint8_t *bytes, size_t size, dv_error *error);

// Reads and decodes a file. The error names it.
char *dv_text_read(const char *path, int64_t limit_bytes, dv_error *error);

// Cuts the next line off `*rest`, in place. NULL at the end.
char *dv_text_next_line(char **rest);

// Cuts white space off both ends, in place.
char *dv_text_trim(char *text);

// Equal but for letter case, and for '-', '_' and ' ', which stand for each other.
bool dv_same_word(const char *a, const char *b);

// How many letters must be added, dropped or changed to turn one word into the other.
int dv_edit_distance(const char *a, const char *b);

// Orders like strcmp, but numbers by their value ("2" before "10") and letters in any case.
int dv_natural_compare(const char *a, const char *b);
