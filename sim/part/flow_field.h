// The resin's flow under each layer, as fields of the part.
#pragma once

#include "dryvat/part.h"

// What a probe keeps from one call to the next.
typedef struct dv_flow_probe dv_flow_probe;
void dv_flow_probe_free(dv_flow_probe *probe);

// DV_FIELD_PRESSURE and DV_FIELD_STARVED. The plane is sound, and the values are zeroed.
bool dv_flow_sample(dv_part *part, dv_field field, const dv_plane *plane, float *values, dv_error *error);
