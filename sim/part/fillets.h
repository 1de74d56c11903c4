// The cured menisci: solid that is added to what the layers cure.
#pragma once

#include "dryvat/part.h"

typedef struct dv_fillets dv_fillets;

// From the result's exposures, images and settings alone. Leaves `result->fillets` NULL if there are none.
bool dv_fillets_derive(dv_result *result, dv_error *error);
void dv_fillets_free(dv_fillets *fillets);

// These set to 1 the samples that lie in a fillet. The result has fillets.
bool dv_fillets_fill_plane(dv_part *part, const dv_plane *plane, float *solid, dv_error *error);
bool dv_fillets_fill_points(dv_part *part, const dv_point *points, size_t count, float *solid,
                            dv_error *error);
