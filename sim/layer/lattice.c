// Lays the lattice in one pass over the spans: its cost follows the edges and the nodes, not the pixels.
#include "layer/lattice.h"

#include <math.h>
#include <string.h>

// A hole of fewer pitches than this could slip between the lattice's lines, or be taken for a larger one.
// It becomes a well at the nearest node instead.
static const double LARGEST_WELL = 1.2;

// Both are fitted to solutions on cells smaller than a pixel. The lattice's own logarithm is off next to a
// well, as if the well were smaller. And phi reaches past an inner corner by a share of its way to the wall.
static const double WELL_ENLARGEMENT = 1.09;
static const double REACH_PAST_CORNER = 0.5;

// A node right on the outline would divide by zero.
static const double SHORTEST_ARM = 1e-3;

static float arm_of(double pitches) {
    return (float)(pitches < SHORTEST_ARM ? SHORTEST_ARM : pitches > 1 ? 1 : pitches);
}

static bool is_well(const dv_lattice *lattice, dv_window hole) {
    return hole.columns > 0 && hole.columns < LARGEST_WELL * lattice->column_pitch &&
           hole.rows < LARGEST_WELL * lattice->row_pitch;
}

// A node falls on the first well, or else on the middle of the set. Returns whether there is a well.
static bool anchor(dv_lattice *lattice, dv_window bounds, const dv_holes *holes) {
    size_t first = 0;
    while (first < holes->bounds.count && !is_well(lattice, holes->bounds.items[first])) {
        first++;
    }
    const dv_window centred = first < holes->bounds.count ? holes->bounds.items[first] : bounds;
    const double column = centred.column + centred.columns / 2.0;
    const double row = centred.row + centred.rows / 2.0;
    lattice->left =
        column - floor((column - bounds.column) / lattice->column_pitch + 1) * lattice->column_pitch;
    lattice->top = row - floor((row - bounds.row) / lattice->row_pitch + 1) * lattice->row_pitch;
    return first < holes->bounds.count;
}

static bool fill_wells(dv_lattice *lattice, const dv_holes *holes, int row, dv_span_row *spans,
                       dv_error *error) {
    if (!dv_reserve(&lattice->filled, spans->end - spans->first, error)) {
        return false;
    }
    dv_span *last = lattice->filled.items;
    const dv_span *gap = dv_spans_row(&holes->gaps, row).first;
    *last = *spans->first;
    for (const dv_span *span = spans->first + 1; span < spans->end; span++, gap++) {
        if (is_well(lattice, dv_hole_of_gap(holes, gap))) {
            last->end = span->end;
        } else {
            *++last = *span;
        }
    }
    *spans = (dv_span_row){lattice->filled.items, last + 1};
    return true;
}

// For each span, the lattice's columns that cross it; there may be none.
static bool list_lit_columns(dv_lattice *lattice, dv_span_row spans, dv_error *error) {
    const dv_span_list before = lattice->lit;
    lattice->lit = lattice->lit_before;
    lattice->lit_before = before;
    if (!dv_resize(&lattice->lit, spans.end - spans.first, error)) {
        return false;
    }
    const double per_pixel = 1 / lattice->column_pitch;
    for (dv_span *lit = lattice->lit.items; spans.first < spans.end; spans.first++, lit++) {
        *lit = (dv_span){(int32_t)((spans.first->start - lattice->left) * per_pixel) + 1,
                         (int32_t)((spans.first->end - lattice->left) * per_pixel) + 1};
    }
    return true;
}

// The columns of `now` that are not in `other` meet the outline at the top of this pixel row.
static void cross_outline(dv_lattice *lattice, const dv_span_list *now, const dv_span_list *other, int row) {
    for (size_t i = 0, j = 0; i < now->count; i++) {
        for (int32_t column = now->items[i].start; column < now->items[i].end;) {
            while (j < other->count && other->items[j].end <= column) {
                j++;
            }
            if (j < other->count && other->items[j].start <= column) {
                column = other->items[j].end;
                continue;
            }
            dv_plumb_line *line = &lattice->lines.items[column++];
            dv_node *above = &lattice->nodes.items[line->node];
            above->arm[DV_DOWN] = arm_of((row - dv_node_row(lattice, above)) / lattice->row_pitch);
            *line = (dv_plumb_line){0, row};
        }
    }
}

static bool add_node_row(dv_lattice *lattice, const dv_span *spans, dv_error *error) {
    const int32_t row = (int32_t)lattice->row_starts.count - 1;
    for (size_t i = 0; i < lattice->lit.count; i++) {
        const dv_span lit = lattice->lit.items[i];
        if (!dv_reserve(&lattice->nodes, lattice->nodes.count + (size_t)(lit.end - lit.start), error)) {
            return false;
        }
        for (int32_t column = lit.start; column < lit.end; column++) {
            const int32_t index = (int32_t)lattice->nodes.count++;
            dv_plumb_line *line = &lattice->lines.items[column];
            dv_node *node = &lattice->nodes.items[index];
            *node = (dv_node){column, row, {index - 1, index + 1, line->node, 0}, {1, 1, 1, 1}, {0}};
            if (column == lit.start) {
                node->next[DV_LEFT] = 0;
                node->arm[DV_LEFT] =
                    arm_of((dv_node_column(lattice, node) - spans[i].start) / lattice->column_pitch);
            }
            if (column + 1 == lit.end) {
                node->next[DV_RIGHT] = 0;
                node->arm[DV_RIGHT] =
                    arm_of((spans[i].end - dv_node_column(lattice, node)) / lattice->column_pitch);
            }
            if (line->node == 0) {
                node->arm[DV_UP] =
                    arm_of((dv_node_row(lattice, node) - line->lit_since) / lattice->row_pitch);
            }
            lattice->nodes.items[line->node].next[DV_DOWN] = index;
            line->node = index;
        }
    }
    return dv_push(&lattice->row_starts, error, (int32_t)lattice->nodes.count);
}

// In pitches, of the disc that draws as much. That is the mean radius for an ellipse, 1.18 times it for a
// square and 0.71 times it for a diagonal line.
static double well_radius(const dv_lattice *lattice, dv_window hole, int64_t area) {
    const double filled = (double)area / hole.columns / hole.rows;
    return (0.7 + 0.48 * filled * filled) *
           (hole.columns / lattice->column_pitch + hole.rows / lattice->row_pitch) / 4;
}

// Around a hole, phi goes as the logarithm of the distance. So an arm conducts the angle under which the hole
// sees its side of the node's cell, over ln(distance / radius). This keeps the hole where it is in the cell.
static void sink_well(dv_lattice *lattice, dv_window hole, double radius) {
    const double x = (hole.column + hole.columns / 2.0 - lattice->left) / lattice->column_pitch;
    const double y = (hole.row + hole.rows / 2.0 - lattice->top) / lattice->row_pitch;
    const double offsets[2] = {x - round(x), y - round(y)};
    dv_node *node = &lattice->nodes.items[dv_lattice_node(lattice, (int)round(x), (int)round(y))];
    for (int arm = 0; arm < DV_ARMS; arm++) {
        const double to_side = 0.5 + (arm % 2 ? -1 : 1) * offsets[arm / 2];
        const double aside = offsets[1 - arm / 2];
        const double angle = atan2(0.5 - aside, to_side) + atan2(0.5 + aside, to_side);
        const double conductance = angle / fmax(log(hypot(to_side + 0.5, aside) / radius), SHORTEST_ARM);
        // Holes that share a node add up, but to no more than a wall through them.
        const double together = fmin(node->well[arm] + conductance, 1 / (to_side + 0.5));
        node->well[arm] = (float)fmax(fmax(node->well[arm], conductance), together);
    }
}

// In pitches: a wall ends the `side` arm of a node, and runs this far from there in the direction of `along`.
static double wall_length(const dv_lattice *lattice, const dv_spans *set, const dv_node *node, int side,
                          int along) {
    const double pitches[2] = {lattice->column_pitch, lattice->row_pitch};
    double place[2] = {dv_node_column(lattice, node), dv_node_row(lattice, node)};
    place[side / 2] += (side % 2 ? 1 : -1) * (node->arm[side] * pitches[side / 2] + 0.5);
    int pixel[2] = {(int)floor(place[0]), (int)floor(place[1])};
    const int axis = along / 2;
    double length = 0;
    while (length < 1 && !dv_spans_find(set, pixel[0], pixel[1])) {
        length = fabs(pixel[axis] + along % 2 - place[axis]) / pitches[axis];
        pixel[axis] += along % 2 ? 1 : -1;
    }
    return length;
}

// An arm that passes an inner corner and runs on close beside a wall, as into the tooth of a comb, has lost
// its phi soon after the corner. So it counts as that much shorter.
static void shorten_at_corners(dv_lattice *lattice, const dv_spans *set) {
    dv_node *nodes = lattice->nodes.items;
    for (const dv_node *node = nodes + 1; node < nodes + lattice->nodes.count; node++) {
        for (int side = 0; side < DV_ARMS; side++) {
            for (int turn = 2; node->next[side] == 0 && turn < 4; turn++) {
                const int along = side ^ turn;
                dv_node *open = &nodes[node->next[along]];
                if (open != nodes && open->next[side] != 0) {
                    const double to_corner = 1 - wall_length(lattice, set, node, side, along);
                    const float arm = arm_of(to_corner + REACH_PAST_CORNER * node->arm[side]);
                    open->arm[along ^ 1] = fminf(open->arm[along ^ 1], arm);
                }
            }
        }
    }
}

bool dv_lattice_lay(dv_lattice *lattice, const dv_spans *set, dv_window bounds, const dv_holes *holes,
                    const dv_grid *grid, double pitch_mm, dv_error *error) {
    lattice->pitch_mm = pitch_mm;
    lattice->column_pitch = pitch_mm / grid->pixel_x_mm;
    lattice->row_pitch = pitch_mm / grid->pixel_y_mm;
    lattice->nodes.count = lattice->row_starts.count = lattice->lit.count = 0;
    const bool has_wells = anchor(lattice, bounds, holes);
    if (!dv_resize(&lattice->lines, (size_t)(bounds.columns / lattice->column_pitch) + 4, error) ||
        !dv_push(&lattice->nodes, error, (dv_node){0}) || !dv_push(&lattice->row_starts, error, 1) ||
        !dv_push(&lattice->row_starts, error, 1) || !dv_reserve(&lattice->lit, 1, error)) {
        return false;
    }
    memset(lattice->lines.items, 0, lattice->lines.count * sizeof *lattice->lines.items);
    bool done = true;
    for (int row = bounds.row; done && row <= bounds.row + bounds.rows; row++) {
        dv_span_row spans = dv_spans_row(set, row);
        done =
            (!has_wells || spans.end - spans.first < 2 || fill_wells(lattice, holes, row, &spans, error)) &&
            list_lit_columns(lattice, spans, error);
        const dv_span_list *lit = &lattice->lit;
        if (done && (lit->count != lattice->lit_before.count ||
                     memcmp(lit->items, lattice->lit_before.items, lit->count * sizeof *lit->items) != 0)) {
            cross_outline(lattice, &lattice->lit_before, lit, row);
            cross_outline(lattice, lit, &lattice->lit_before, row);
        }
        while (done &&
               lattice->top + (double)(lattice->row_starts.count - 1) * lattice->row_pitch < row + 1) {
            done = add_node_row(lattice, spans.first, error);
        }
    }
    for (size_t i = 0; done && has_wells && i < holes->bounds.count; i++) {
        const dv_window hole = holes->bounds.items[i];
        if (is_well(lattice, hole)) {
            sink_well(lattice, hole,
                      WELL_ENLARGEMENT * well_radius(lattice, hole, holes->regions.list.items[i].area));
        }
    }
    if (done) {
        shorten_at_corners(lattice, set);
    }
    lattice->nodes.items[0] = (dv_node){0}; // it took the writes that were meant for no node
    return done;
}

int32_t dv_lattice_node(const dv_lattice *lattice, int column, int row) {
    if (row < 0 || (size_t)row + 1 >= lattice->row_starts.count) {
        return 0;
    }
    int32_t low = lattice->row_starts.items[row];
    const int32_t end = lattice->row_starts.items[row + 1];
    for (int32_t high = end; low < high;) {
        const int32_t middle = low + (high - low) / 2;
        if (lattice->nodes.items[middle].column < column) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < end && lattice->nodes.items[low].column == column ? low : 0;
}

void dv_lattice_free(dv_lattice *lattice) {
    free(lattice->nodes.items);
    free(lattice->row_starts.items);
    free(lattice->phi.items);
    free(lattice->stencils.items);
    free(lattice->reaches.items);
    free(lattice->lines.items);
    free(lattice->filled.items);
    free(lattice->lit.items);
    free(lattice->lit_before.items);
    *lattice = (dv_lattice){0};
}
