#include "layer/film_totals.h"

#include "base/memory.h"

double dv_film_area_above_mm2(const dv_film *film, double phi_mm2) {
    if (!(phi_mm2 < film->peak_mm2)) {
        return 0;
    }
    const double level = DV_FILM_LEVELS * phi_mm2 / film->peak_mm2;
    const int below = dv_min_int((int)level, DV_FILM_LEVELS - 1);
    const double next_mm2 = below + 1 < DV_FILM_LEVELS ? film->area_above_mm2[below + 1] : 0;
    return film->area_above_mm2[below] + (level - below) * (next_mm2 - film->area_above_mm2[below]);
}

void dv_film_add(dv_film *total, const dv_film *part, double weight) {
    dv_film sum = part->peak_mm2 > total->peak_mm2 ? *part : *total;
    sum.q_mm4 = total->q_mm4 + weight * part->q_mm4;
    for (int level = 0; level < DV_FILM_LEVELS; level++) {
        const double phi_mm2 = sum.peak_mm2 * level / DV_FILM_LEVELS;
        sum.area_above_mm2[level] =
            (float)(dv_film_area_above_mm2(total, phi_mm2) + weight * dv_film_area_above_mm2(part, phi_mm2));
    }
    *total = sum;
}
