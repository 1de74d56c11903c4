// Looking at a job as it was read.
#pragma once

#include "layer/mask.h"
#include "support/support.h"

// Without acceleration, a move takes its length over its speed.
#define NO_RAMPS "stage.z_accel_mm_s2=1e9 "

// A layer's design, decoded without a simulation. To be freed.
dv_mask decode_layer(const char *job_path, int layer);

// Every pixel of every layer must be what `stored` makes of the painted gray. NULL leaves that as it is.
void assert_layers(const char *job_path, int layers, painter *paint, const void *context,
                   int (*stored)(int gray));

// What `dryvat info` would show for a key. It lasts until the next call.
const char *stored_setting(const char *job_path, const char *key);

double simulated_time_s(const char *job_path, const char *settings);

// The message of the job's first finding of that kind, or an empty one. It lasts until the next call.
const char *message_of(const char *job_path, const char *kind);

// Overwrites part of a file. A negative offset counts from its end.
void patch_file(const char *path, long offset, const void *bytes, size_t size);
