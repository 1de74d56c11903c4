// A move from rest to rest, with a speed limit and constant acceleration.
#pragma once

typedef struct dv_move {
    double distance_mm; // not negative
    double peak_speed_mm_s;
    double accel_mm_s2;
    double ramp_s;
    double duration_s;
} dv_move;

dv_move dv_move_make(double distance_mm, double speed_mm_s, double accel_mm_s2);

// Times before the start and after the end give the state at rest.
double dv_move_travel_mm(const dv_move *move, double time_s);
double dv_move_speed_mm_s(const dv_move *move, double time_s);

// The inverse of dv_move_travel_mm.
double dv_move_time_s(const dv_move *move, double travel_mm);
