// The machine in motion, from the side and from above.
#pragma once

#include "draw/place.h"

// What the views need to know of a whole print, and their scratch memory.
typedef struct vz_machine {
    bool scans, moves_vat, is_top_down;
    double widest_galvo_deg, highest_mm;
    vz_xy image_mm;   // the projector's
    vz_rect reach_mm; // of the image, on all its way
    double irradiance_mw_cm2;
    cairo_surface_t *dose_image;
    float *lit_s;
} vz_machine;

vz_machine vz_machine_survey(const dv_result *result);

// Frees the scratch memory.
void vz_machine_reset(vz_machine *machine);

// One instant.
typedef struct vz_moment {
    double time_s;
    int layer;
    dv_machine_state state;
    vz_xy stage_mm;
    vz_rect image_mm; // where the light falls, or would fall if it were on
} vz_moment;

vz_moment vz_machine_moment(const vz_machine *machine, const dv_result *result, double time_s);

struct vz_volume;

// `volume` gives the part's outline, and may be NULL.
void vz_draw_side_view(const vz_canvas *canvas, vz_rect rect, const vz_machine *machine,
                       const dv_result *result, const vz_moment *moment, const struct vz_volume *volume);

// The dose that the layer has had so far, where its mask is lit. Returns the dose at the end of the colour
// map.
double vz_draw_dose_so_far(const vz_chart *frame, vz_machine *machine, const dv_result *result,
                           const vz_moment *moment, const vz_picture *mask);
