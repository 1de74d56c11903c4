#include "part/descent.h"

// Arithmetic on numbers much smaller than this is slow.
static const float FAINTEST_MJ_CM2 = 1e-20F;

static size_t sample_count(const dv_plane *plane) {
    return (size_t)plane->columns * (size_t)plane->rows;
}

static void dim(float *to, const float *from, size_t count, double share) {
    const float kept = share > 1e-15 ? (float)share : 0;
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const float dose = from[i] * kept;
        to[i] = dose > FAINTEST_MJ_CM2 ? dose : 0;
    }
}

bool dv_descent_begin(dv_descent *descent, const dv_light_probe *probe, const dv_plane *plane,
                      dv_error *error) {
    *descent = (dv_descent){*plane, dv_alloc(sample_count(plane), sizeof(float), error),
                            (int)probe->lighting->levels.count};
    return descent->carried_mj_cm2 != NULL;
}

bool dv_descent_doses(dv_descent *descent, dv_light_probe *probe, double z_mm, float *doses_mj_cm2,
                      dv_error *error) {
    const dv_lighting *lighting = probe->lighting;
    const dv_level *levels = lighting->levels.items;
    const size_t count = sample_count(&descent->plane);
    const int own = dv_lighting_level_at(lighting, z_mm);
    float *carried = descent->carried_mj_cm2;
    if (own >= 0 && own < descent->level) {
        if (descent->level < (int)lighting->levels.count) {
            dim(carried, carried, count,
                dv_cure_transmission(lighting->resin,
                                     1000 * (levels[descent->level].z_mm - levels[own].z_mm)));
        }
        const int last = dv_min_int(descent->level - 1, dv_lighting_last_reaching(lighting, own));
        descent->level = own;
        if (!dv_light_probe_add(probe, own, last, &descent->plane, carried, error)) {
            return false;
        }
    }
    dim(doses_mj_cm2, carried, count,
        own < 0 ? 0 : dv_cure_transmission(lighting->resin, 1000 * (levels[own].z_mm - z_mm)));
    return true;
}
