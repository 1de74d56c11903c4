// The peak, the integral and the levels of phi, from its values at the nodes. Lengths are in pitches.
#include "layer/patch.h"

#include <math.h>

// Of the parabola through a node and the ends of two opposite arms, in the direction of the second.
typedef struct parabola {
    double slope, curvature;
} parabola;

static parabola parabola_at(const dv_lattice *lattice, int32_t index, int back) {
    const dv_node *node = &lattice->nodes.items[index];
    const double *phi = lattice->phi.items;
    const int ahead = back ^ 1;
    const double slope_back = (phi[index] - phi[node->next[back]]) / node->arm[back];
    const double slope_ahead = (phi[node->next[ahead]] - phi[index]) / node->arm[ahead];
    const double curvature = 2 * (slope_ahead - slope_back) / (node->arm[back] + node->arm[ahead]);
    return (parabola){slope_back + curvature * node->arm[back] / 2, curvature};
}

// What the plain sum over the nodes lacks where a line of them meets the outline (Euler and Maclaurin).
static double end_correction(const dv_lattice *lattice, int32_t index) {
    const dv_node *node = &lattice->nodes.items[index];
    double sum = 0;
    for (int arm = 0; arm < DV_ARMS; arm++) {
        if (node->next[arm] == 0 && node->next[arm ^ 1] != 0) {
            const parabola inward = parabola_at(lattice, index, arm);
            const double t = node->arm[arm];
            sum += (t * t - t + 1.0 / 6) / 2 * (inward.slope - inward.curvature * t) +
                   t * (t - 0.5) * (t - 1) / 6 * inward.curvature;
        }
    }
    return sum;
}

// From the highest node, up the slope to the top of the paraboloid through its neighbours.
static void climb(const dv_lattice *lattice, int32_t index, dv_film *film) {
    const dv_node *nodes = lattice->nodes.items;
    const double *phi = lattice->phi.items;
    const dv_node *up = &nodes[nodes[index].next[DV_UP]];
    const dv_node *down = &nodes[nodes[index].next[DV_DOWN]];
    const parabola x = parabola_at(lattice, index, DV_LEFT);
    const parabola y = parabola_at(lattice, index, DV_UP);
    const double twist = (phi[down->next[DV_RIGHT]] - phi[down->next[DV_LEFT]] - phi[up->next[DV_RIGHT]] +
                          phi[up->next[DV_LEFT]]) /
                         4;
    const double steepness = x.slope * x.slope + y.slope * y.slope;
    const double bend =
        -(x.curvature * x.slope * x.slope + 2 * twist * x.slope * y.slope + y.curvature * y.slope * y.slope);
    const double reach = bend > 0 ? fmin(steepness / bend, M_SQRT1_2 / sqrt(steepness)) : 0;
    film->peak_mm2 = (phi[index] + reach * steepness / 2) * lattice->pitch_mm * lattice->pitch_mm;
    film->peak_pitch_mm = lattice->pitch_mm;
    film->peak_column = dv_node_column(lattice, &nodes[index]) + reach * x.slope * lattice->column_pitch;
    film->peak_row = dv_node_row(lattice, &nodes[index]) + reach * y.slope * lattice->row_pitch;
}

static inline bool is_in(const dv_lattice *lattice, int32_t index, dv_window window) {
    const double column = dv_node_column(lattice, &lattice->nodes.items[index]) - window.column;
    const double row = dv_node_row(lattice, &lattice->nodes.items[index]) - window.row;
    return column >= 0 && column <= window.columns && row >= 0 && row <= window.rows;
}

// Each node's cell spreads over the values that its slope gives it, so the areas change smoothly.
static void measure_levels(const dv_lattice *lattice, dv_window window, dv_film *film) {
    const double cell_mm2 = lattice->pitch_mm * lattice->pitch_mm;
    const double per_phi = DV_FILM_LEVELS * cell_mm2 / film->peak_mm2;
    const double *phi = lattice->phi.items;
    double wholly_up_to[DV_FILM_LEVELS] = {0};
    double partly[DV_FILM_LEVELS] = {0};
    for (int32_t i = 1; (size_t)i < lattice->nodes.count; i++) {
        if (is_in(lattice, i, window)) {
            const dv_node *node = &lattice->nodes.items[i];
            const double across = (phi[node->next[DV_RIGHT]] - phi[node->next[DV_LEFT]]) /
                                  (node->arm[DV_LEFT] + node->arm[DV_RIGHT]);
            const double down =
                (phi[node->next[DV_DOWN]] - phi[node->next[DV_UP]]) / (node->arm[DV_UP] + node->arm[DV_DOWN]);
            const double spread = per_phi * sqrt(across * across + down * down);
            const double highest = per_phi * phi[i] + spread / 2;
            int level = dv_clamp_int((int)(highest - spread), 0, DV_FILM_LEVELS - 1);
            wholly_up_to[level]++;
            while (++level < DV_FILM_LEVELS && level < highest) {
                partly[level] += (highest - level) / spread;
            }
        }
    }
    double wholly = 0;
    for (int level = DV_FILM_LEVELS - 1; level > 0; level--) {
        wholly += wholly_up_to[level];
        film->area_above_mm2[level] =
            fminf((float)((wholly + partly[level]) * cell_mm2), film->area_above_mm2[0]);
    }
}

dv_film dv_lattice_film(const dv_lattice *lattice, dv_window window, double area_mm2) {
    const double *phi = lattice->phi.items;
    dv_film film = {.area_above_mm2 = {(float)area_mm2}};
    double sum = 0;
    int32_t highest = 0;
    for (int32_t i = 1; (size_t)i < lattice->nodes.count; i++) {
        if (is_in(lattice, i, window)) {
            sum += phi[i] + end_correction(lattice, i);
            highest = phi[i] > phi[highest] ? i : highest;
        }
    }
    if (highest > 0) {
        film.q_mm4 = fmax(sum, 0) * pow(lattice->pitch_mm, 4);
        climb(lattice, highest, &film);
        measure_levels(lattice, window, &film);
    }
    return film;
}
