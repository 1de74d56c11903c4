#include "models/move.h"

#include <math.h>

dv_move dv_move_make(double distance_mm, double speed_mm_s, double accel_mm_s2) {
    dv_move move = {.distance_mm = distance_mm, .accel_mm_s2 = accel_mm_s2};
    if (distance_mm > 0) {
        // A short move turns round before it reaches the speed limit.
        move.peak_speed_mm_s = fmin(speed_mm_s, sqrt(distance_mm * accel_mm_s2));
        move.ramp_s = move.peak_speed_mm_s / accel_mm_s2;
        move.duration_s = distance_mm / move.peak_speed_mm_s + move.ramp_s;
    }
    return move;
}

double dv_move_travel_mm(const dv_move *move, double time_s) {
    const double elapsed_s = fmax(time_s, 0);
    const double left_s = fmax(move->duration_s - elapsed_s, 0);
    if (left_s <= move->ramp_s) {
        return move->distance_mm - move->accel_mm_s2 * left_s * left_s / 2;
    }
    if (elapsed_s <= move->ramp_s) {
        return move->accel_mm_s2 * elapsed_s * elapsed_s / 2;
    }
    return move->peak_speed_mm_s * (elapsed_s - move->ramp_s / 2);
}

double dv_move_speed_mm_s(const dv_move *move, double time_s) {
    const double from_rest_s = fmax(fmin(time_s, move->duration_s - time_s), 0);
    return fmin(move->peak_speed_mm_s, move->accel_mm_s2 * from_rest_s);
}

double dv_move_time_s(const dv_move *move, double travel_mm) {
    const double ramp_mm = move->peak_speed_mm_s * move->ramp_s / 2;
    const double left_mm = fmax(move->distance_mm - travel_mm, 0);
    if (left_mm <= ramp_mm) {
        return move->duration_s - sqrt(2 * left_mm / move->accel_mm_s2);
    }
    if (travel_mm <= ramp_mm) {
        return sqrt(2 * fmax(travel_mm, 0) / move->accel_mm_s2);
    }
    return travel_mm / move->peak_speed_mm_s + move->ramp_s / 2;
}
