// The page of a sweep, and its sections.
#pragma once

#include "report/plot.h"

// One sentence, without its full stop.
vz_words vz_sweep_verdict(const vz_space *space);

bool vz_sweep_page_write(const vz_space *space, const char *csv_path, const char *path, dv_progress progress,
                         dv_error *error);

// Maps of where the print is good, and of what fails elsewhere.
void vz_put_window(vz_page *page, const vz_space *space);

// For each key, the values that print, and how often each kind of finding comes at each value.
void vz_put_ranges(vz_page *page, const vz_space *space);
void vz_put_profiles(vz_page *page, const vz_space *space);

// The points that no other beats in both time and defects.
void vz_put_front(vz_page *page, const vz_space *space);

// The chance of each kind, the spread of the results, and which key matters most.
void vz_put_chances(vz_page *page, const vz_space *space);
