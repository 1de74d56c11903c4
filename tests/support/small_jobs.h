// One small job of each format, with the three layers of paint_pattern. They seed the damage test and the
// fuzzers.
#pragma once

#include "support/sliced.h"

// These write a folder, which opens as a job as it is or zipped. More settings, or other layers, may be
// given.
void write_sl1(const char *folder, const char *more_config);
void write_uvj(const char *folder, const char *layers_json);
void write_byu(const char *folder, const char *layers_json);

// Adds a config.json with the profiles that the SL1's firmware has for fast printing.
void write_sl1_profile(const char *folder, int area_fill_percent, const char *more_below);

// small.photon, .cbddlp, .ctb, .goo, .pwma, .pws and .stl, ascii.stl, the folders sl1, uvj, byu, chitubox,
// cws and png, and each folder as NAME.zip.
void write_small_jobs(void);
