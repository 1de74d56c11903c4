// The probe on a result's part.
#pragma once

#include "part/flow_field.h"
#include "part/light_probe.h"
#include "part/result.h"

struct dv_part {
    const dv_result *result;
    dv_light_probe light;
    dv_flow_probe *flow;
};

// 1 or 0, at points whose Z only rises or only falls.
bool dv_part_solid_at(dv_part *part, const dv_point *points, size_t count, float *solid, dv_error *error);

// Turns a plane's doses into 1 or 0, in place.
bool dv_part_solidify(dv_part *part, const dv_plane *plane, float *values, dv_error *error);

// Raises each value to the image's gray at its place in X and Y.
bool dv_part_add_image(dv_part *part, int image, const dv_plane *plane, float *grays, dv_error *error);

// Whether DV_FIELD_STARVED is 1 anywhere.
bool dv_result_is_starved(const dv_result *result);
