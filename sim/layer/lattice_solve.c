// Red-black over-relaxation. The pitch is chosen to fit the width of the features, so a few dozen sweeps
// are enough whatever the size of the set.
#include "layer/lattice.h"

#include <math.h>
#include <string.h>

enum { MOST_SWEEPS = 5000 };

static dv_stencil stencil_of(const dv_node *nodes, int32_t index) {
    const dv_node *node = &nodes[index];
    dv_stencil stencil = {.node = index};
    float diagonal = 0;
    for (int arm = 0; arm < DV_ARMS; arm++) {
        const float well = nodes[node->next[arm]].well[arm ^ 1];
        stencil.next[arm] = node->next[arm];
        stencil.weight[arm] = 2 / (node->arm[arm] * (node->arm[arm] + node->arm[arm ^ 1]));
        diagonal += well > 0 ? stencil.weight[arm] * well : stencil.weight[arm];
    }
    stencil.source = node->well[0] > 0 ? 0 : 1 / diagonal;
    for (int arm = 0; arm < DV_ARMS; arm++) {
        stencil.weight[arm] *= stencil.source;
    }
    return stencil;
}

// The best factor follows from the lowest eigenvalue, which is 1.23 / peak for a wall and 1.45 / peak for a
// disc. Too low a guess costs less than one too high.
static double relaxation_for(double peak) {
    const double jacobi = fmax(1 - 1.25 / peak / 4, 0);
    return 2 / (1 + sqrt(1 - jacobi * jacobi));
}

bool dv_lattice_solve(dv_lattice *lattice, double tolerance, dv_error *error) {
    const size_t count = lattice->nodes.count - 1;
    if (!dv_resize(&lattice->phi, count + 1, error) || !dv_resize(&lattice->stencils, count, error)) {
        return false;
    }
    dv_stencil *stencils = lattice->stencils.items;
    for (size_t i = 1, red = 0, black = count; i <= count; i++) {
        const dv_node *node = &lattice->nodes.items[i];
        stencils[(node->column + node->row) % 2 ? red++ : --black] =
            stencil_of(lattice->nodes.items, (int32_t)i);
    }
    double *phi = memset(lattice->phi.items, 0, (count + 1) * sizeof *phi);
    double peak = 1;
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        const double relaxation = relaxation_for(peak);
        double largest_step = 0;
        peak = 0;
        for (const dv_stencil *at = stencils; at < stencils + count; at++) {
            const double step = (at->weight[0] * phi[at->next[0]] + at->weight[1] * phi[at->next[1]]) +
                                (at->weight[2] * phi[at->next[2]] + at->weight[3] * phi[at->next[3]]) +
                                (at->source - phi[at->node]);
            const double value = phi[at->node] + relaxation * step;
            phi[at->node] = value;
            largest_step = largest_step > fabs(step) ? largest_step : fabs(step);
            peak = peak > value ? peak : value;
        }
        // The steps that are left shrink by relaxation - 1 each.
        if (relaxation * largest_step <= tolerance * (2 - relaxation) * peak) {
            break;
        }
    }
    return true;
}
