// laplace(phi) = -1 on a set of pixels, with phi = 0 on its outline, on a square lattice of any pitch.
// Each node's four arms end at the next node or at the first dark pixel, however thin the gap. The
// differences over such arms (Shortley and Weller) are exact for discs and straight walls of any width.
#pragma once

#include "layer/holes.h"

// An arm's opposite is arm ^ 1; arm ^ 2 and arm ^ 3 are square to it.
enum { DV_LEFT, DV_RIGHT, DV_UP, DV_DOWN, DV_ARMS };

typedef struct dv_node {
    int32_t column, row;   // of the lattice
    int32_t next[DV_ARMS]; // 0 where the arm ends on the outline
    float arm[DV_ARMS];    // in pitches, up to 1; shorter also where it passes an inner corner
    float well[DV_ARMS];   // above 0 where it stands for a small hole: how much each arm to it conducts
} dv_node;

// What a sweep needs of a node: its value is the source plus the weighted values of its neighbours.
typedef struct dv_stencil {
    int32_t node, next[DV_ARMS];
    double weight[DV_ARMS], source;
} dv_stencil;

// While a lattice is laid: of one of its columns, the last node and the pixel row since which it is lit.
typedef struct dv_plumb_line {
    int32_t node, lit_since;
} dv_plumb_line;

typedef DV_ARRAY(dv_span) dv_span_list;

// Starts zeroed, and keeps its memory.
typedef struct dv_lattice {
    double pitch_mm;
    double column_pitch, row_pitch; // the same in pixels
    double left, top;               // of node 0, 0, in pixel edges
    DV_ARRAY(dv_node) nodes;        // in reading order, from 1; node 0 stands for the outline
    DV_ARRAY(int32_t) row_starts;
    DV_ARRAY(double) phi; // of each node, in square pitches
    DV_ARRAY(dv_stencil) stencils;
    DV_ARRAY(float) reaches; // from each node to the outline along each arm, in pitches
    DV_ARRAY(dv_plumb_line) lines;
    dv_span_list filled, lit, lit_before;
} dv_lattice;

// `bounds` and `holes` are the set's.
bool dv_lattice_lay(dv_lattice *lattice, const dv_spans *set, dv_window bounds, const dv_holes *holes,
                    const dv_grid *grid, double pitch_mm, dv_error *error);

// To within a share of the peak.
bool dv_lattice_solve(dv_lattice *lattice, double tolerance, dv_error *error);

void dv_lattice_free(dv_lattice *lattice);

// 0 where there is none.
int32_t dv_lattice_node(const dv_lattice *lattice, int column, int row);

// Where a node lies, in pixel edges.
static inline double dv_node_column(const dv_lattice *lattice, const dv_node *node) {
    return lattice->left + node->column * lattice->column_pitch;
}

static inline double dv_node_row(const dv_lattice *lattice, const dv_node *node) {
    return lattice->top + node->row * lattice->row_pitch;
}
