// Feeds arbitrary bytes to each parser. The fuzzers and the damage test share these targets, and both work in
// a folder that write_feeding_files has filled.
#pragma once

#include "support/support.h"

typedef struct feeding_target {
    const char *name;
    const char *job;      // that is opened
    const char *files[4]; // that an input replaces; form feeds part it among several
    const char *seeds[4]; // further files that are good inputs
    bool (*feed)(const struct feeding_target *target, const uint8_t *bytes, size_t size);
} feeding_target;

// Ends with one that has no name. `feed` tells whether the input was accepted; if not, `failure` says why.
extern const feeding_target FEEDING_TARGETS[];

void write_feeding_files(void);

// The target's good inputs, one by one, and then an empty one. Feeding overwrites their files.
dv_bytes feeding_seed(const feeding_target *target, int index);
