// The machine's signals over a stretch of time, as the least and the greatest value in each column of pixels.
#pragma once

#include "draw/chart.h"

typedef enum vz_signal {
    VZ_SPEED_X,
    VZ_SPEED_Y,
    VZ_GALVO,
    VZ_Z,
    VZ_VAT,
    VZ_LIGHT_ON,
    VZ_SIGNAL_COUNT
} vz_signal;

typedef struct vz_range {
    double least, most;
} vz_range;

// Starts zeroed, and serves one result until it is reset.
typedef struct vz_signals {
    double start_s, span_s;
    int columns;
    vz_range (*ranges)[VZ_SIGNAL_COUNT]; // one set for each column
    vz_range overall[VZ_SIGNAL_COUNT];
} vz_signals;

double vz_signal_value(const dv_machine_state *state, vz_signal signal);

// No event is lost, however short. Does nothing if it holds this stretch already. False without memory.
bool vz_signals_update(vz_signals *signals, const dv_result *result, double start_s, double span_s,
                       int columns);
void vz_signals_plot(const vz_signals *signals, const vz_chart *chart, vz_signal signal, vz_colour colour);
void vz_signals_reset(vz_signals *signals);
