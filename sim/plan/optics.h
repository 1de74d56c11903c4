// The light that a gray level at a place of the projector's image brings to the resin.
#pragma once

#include "models/cure.h"
#include "plan/light_map.h"

// Starts zeroed.
typedef struct dv_optics {
    float response[256];     // the share of full light; gray 0 is dark
    dv_light_map map;        // after levelling; 1 is projector.irradiance_mw_cm2
    dv_bytes leveling_grays; // of each of its cells
    double mean_gain;        // of that map
    double exposure_factor;  // by which levelling lengthens the exposures
} dv_optics;

// Also derives what the settings leave open: irradiance from the LED law, blur, Ec and an "auto" exposure.
bool dv_optics_make(dv_optics *optics, dv_settings *settings, dv_error *error);

// The same, where the settings may name files inside a job.
bool dv_optics_make_for_job(dv_optics *optics, dv_settings *settings, dv_archive *job_files, dv_error *error);
void dv_optics_free(dv_optics *optics);

// The lowest gray that gives at least this share of full light, or 255.
int dv_optics_gray_for(const dv_optics *optics, double share);

// The levelling mask at a pixel of the projector.
uint8_t dv_optics_leveling_gray(const dv_optics *optics, const dv_settings *settings, int column, int row);

// What levelling did, as figures.
bool dv_optics_report(const dv_optics *optics, const dv_settings *settings, dv_remarks *remarks,
                      dv_error *error);

static inline dv_resin dv_settings_resin(const dv_settings *settings) {
    return (dv_resin){settings->resin_dp_um, settings->resin_ec_mj_cm2};
}
