#include "part/fillets.h"

#include <stdlib.h>

bool dv_fillets_derive(dv_result *result, dv_error *error) {
    (void)result, (void)error;
    return true;
}

void dv_fillets_free(dv_fillets *fillets) {
    free(fillets);
}

bool dv_fillets_fill_plane(dv_part *part, const dv_plane *plane, float *solid, dv_error *error) {
    (void)part, (void)plane, (void)solid, (void)error;
    return true;
}

bool dv_fillets_fill_points(dv_part *part, const dv_point *points, size_t count, float *solid,
                            dv_error *error) {
    (void)part, (void)points, (void)count, (void)solid, (void)error;
    return true;
}
