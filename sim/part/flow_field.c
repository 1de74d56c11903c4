#include "part/flow_field.h"

#include <stdlib.h>

void dv_flow_probe_free(dv_flow_probe *probe) {
    free(probe);
}

bool dv_flow_sample(dv_part *part, dv_field field, const dv_plane *plane, float *values, dv_error *error) {
    (void)part, (void)field, (void)plane, (void)values;
    return dv_fail(error, "this result has no flow field");
}
