// Writers of the binary job formats, made from the formats' layouts and sharing no code with the readers.
#pragma once

#include "support/support.h"

// In the order in which the plate moves. Speeds are in mm/min, and the light from 0 to 255.
typedef struct sliced_cycle {
    double rest_s, exposure_s, light, rest_before_lift_s;
    double lift1_mm, lift1_speed, lift2_mm, lift2_speed, rest_after_lift_s;
    double retract1_speed, retract2_mm, retract2_speed, light_off_s;
} sliced_cycle;

typedef struct sliced {
    int version, layers, columns, rows, bottom_layers;
    double pixel_x_um, pixel_y_um, layer_mm;
    sliced_cycle normal, bottom;
    const sliced_cycle *own; // for each layer, with per-layer settings switched on; or NULL
    const double *z_mm;      // for each layer, or NULL
    painter *paint;
    const void *context;
    int planes;                        // Photon and .pws: 0 selects the other coding
    uint32_t seed;                     // CTB
    int missing_pixels;                // left off each image
    bool little_endian, sixteen_grays; // GOO; its rests apply unless there is a light-off delay
} sliced;

enum { SLICED_TIME_S = 1234, GOO_HEADER_ADDRESS = 195310 };

// Three layers of 40 x 24 pixels, with runs of many lengths and grays. It lifts 5 mm at 1 mm/s, returns at
// 2.5 mm/s and exposes for 2 s; its one bottom layer for 20 s, with a lift of 6 mm at 0.5 mm/s.
sliced small_sliced(int version);
uint8_t paint_pattern(int layer, int column, int row, const void *context);

// A file with planes is a Photon file, and one without a CTB.
void write_chitu(const char *path, const sliced *job);
void write_goo(const char *path, const sliced *job);
void write_anycubic(const char *path, const sliced *job);
