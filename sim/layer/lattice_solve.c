// Red-black over-relaxation. The pitch is chosen to fit the width of the features, so a few dozen sweeps
// are enough whatever the size of the set.
#include "layer/lattice.h"

#include <math.h>
#include <string.h>

enum { MOST_SWEEPS = 5000 };

static void make_stencil(dv_stencil *stencil, const dv_node *nodes, int32_t index) {
    const dv_node *node = &nodes[index];
    float weights[DV_ARMS];
    float diagonal = 0;
    for (int arm = 0; arm < DV_ARMS; arm++) {
        weights[arm] = 2 / (node->arm[arm] * (node->arm[arm] + node->arm[arm ^ 1]));
    }
    for (int arm = 0; arm < DV_ARMS; arm++) {
        const float well = nodes[node->next[arm]].well[arm ^ 1];
        diagonal += well > 0 ? weights[arm] * well : weights[arm];
    }
    const float source = node->well[0] > 0 ? 0 : 1 / diagonal;
    stencil->node = index;
    stencil->source = source;
    for (int arm = 0; arm < DV_ARMS; arm++) {
        stencil->next[arm] = node->next[arm];
        stencil->weight[arm] = weights[arm] * source;
    }
}

// Each of a node's two chords would give a parabola on its own. Their reciprocals add up to the solution in
// an ellipse or a wall, and come near it in other shapes. Returns the peak.
static double guess(dv_lattice *lattice) {
    const dv_node *nodes = lattice->nodes.items;
    float(*reach)[DV_ARMS] = (float(*)[DV_ARMS])lattice->reaches.items;
    double peak = 0;
    memset(reach[0], 0, sizeof reach[0]);
    lattice->phi.items[0] = 0;
    for (size_t i = 1; i < lattice->nodes.count; i++) {
        for (int arm = DV_LEFT; arm < DV_ARMS; arm += 2) {
            reach[i][arm] = nodes[i].well[0] > 0 ? 0 : nodes[i].arm[arm] + reach[nodes[i].next[arm]][arm];
        }
    }
    for (size_t i = lattice->nodes.count - 1; i > 0; i--) {
        for (int arm = DV_RIGHT; arm < DV_ARMS; arm += 2) {
            reach[i][arm] = nodes[i].well[0] > 0 ? 0 : nodes[i].arm[arm] + reach[nodes[i].next[arm]][arm];
        }
        const float across = reach[i][DV_LEFT] * reach[i][DV_RIGHT] / 2;
        const float down = reach[i][DV_UP] * reach[i][DV_DOWN] / 2;
        const double phi = across > 0 ? across * down / (across + down) : 0;
        lattice->phi.items[i] = phi;
        peak = peak > phi ? peak : phi;
    }
    return peak;
}

// The best factor follows from the lowest eigenvalue, which is 1.23 / peak for a wall and 1.45 / peak for a
// disc. Too low a guess costs less than one too high.
static double relaxation_for(double peak) {
    const double jacobi = fmax(1 - 1.25 / peak / 4, 0);
    return 2 / (1 + sqrt(1 - jacobi * jacobi));
}

bool dv_lattice_solve(dv_lattice *lattice, double tolerance, dv_error *error) {
    const size_t count = lattice->nodes.count - 1;
    if (!dv_resize(&lattice->phi, count + 1, error) || !dv_resize(&lattice->stencils, count, error) ||
        !dv_resize(&lattice->reaches, DV_ARMS * (count + 1), error)) {
        return false;
    }
    dv_stencil *stencils = lattice->stencils.items;
    for (size_t i = 1, red = 0, black = count; i <= count; i++) {
        const dv_node *node = &lattice->nodes.items[i];
        make_stencil(&stencils[(node->column + node->row) % 2 ? red++ : --black], lattice->nodes.items,
                     (int32_t)i);
    }
    double *phi = lattice->phi.items;
    double peak = guess(lattice);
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
