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
