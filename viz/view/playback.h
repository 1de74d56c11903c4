// Moving through the print's time.
#pragma once

#include "view/app.h"

// At a moment that shows the printer at work, and a speed at which the eye can follow it.
vz_playback vz_playback_start(const dv_result *result);

void vz_seek_time(vz_playback *playback, const dv_result *result, double time_s);

// To when the light is on the middle of the layer.
void vz_seek_layer(vz_playback *playback, const dv_result *result, int layer);

// To the start of the next event, or of the one before.
void vz_step_event(vz_playback *playback, const dv_result *result, int direction);
void vz_step_speed(vz_playback *playback, int direction);
void vz_toggle_play(vz_playback *playback, const dv_result *result);
void vz_play_on(vz_playback *playback, const dv_result *result, double elapsed_s);

// How much faster than its speed the playback runs at the moment.
double vz_hurry_factor(const vz_playback *playback, const dv_result *result);
