// Along a row of samples the dose changes only near the ends of runs. Those changes are gathered from all
// levels and summed once, so the cost follows the edges.
#include "part/light_probe.h"

#include <math.h>
#include <string.h>

// What rounding leaves of changes that cancel lies far below this.
static const double DARK_SHARE_OF_EC = 1e-9;

// Rows of samples that run to the right, in pixel edges.
typedef struct lattice {
    double column, row, column_step, row_step;
    int columns, rows;
} lattice;

enum { MOST_TAPS = 16 };

// A stamp, ready to be sampled.
typedef struct source {
    const dv_stamp *stamp;
    const dv_mask *mask;
    const dv_edge_table *across, *down;
    const float *response;
    // Samples one pixel apart meet all edges alike. These are the rises from sample `first_tap` + column on.
    double taps[MOST_TAPS];
    int tap_count, first_tap;
} source;

void dv_light_probe_free(dv_light_probe *probe) {
    for (size_t i = 0; i < DV_COUNT(probe->images); i++) {
        dv_image_free(&probe->images[i]);
    }
    free(probe->rises.items);
    free(probe->lit.items);
    free(probe->gains.items);
}

const dv_mask *dv_light_probe_mask(dv_light_probe *probe, int image, dv_error *error) {
    const dv_stack *stack = probe->lighting->stack;
    dv_image *held = &probe->images[(size_t)stack->shapes[image].store_id % DV_COUNT(probe->images)];
    return dv_stack_load(stack, image, held, error) ? &held->mask : NULL;
}

// The oldest table makes room, unless it is `kept`.
static const dv_edge_table *table_of(dv_light_probe *probe, dv_blur blur, const dv_edge_table *kept) {
    const size_t slots = DV_COUNT(probe->tables);
    for (size_t i = 0; i < slots && i < probe->tables_made; i++) {
        if (probe->tables[i].blur.sigma == blur.sigma && probe->tables[i].blur.smear == blur.smear) {
            return &probe->tables[i];
        }
    }
    probe->tables_made += &probe->tables[probe->tables_made % slots] == kept;
    dv_edge_table *table = &probe->tables[probe->tables_made++ % slots];
    table->blur = blur;
    table->reach = dv_blur_reach(blur);
    table->steps_a_pixel = table->reach > 0 ? DV_EDGE_TABLE_STEPS / (2 * table->reach) : 0;
    for (size_t i = 0; i < DV_COUNT(table->shares); i++) {
        table->shares[i] =
            (float)dv_blur_edge(blur, table->reach * (2.0 * (double)i / DV_EDGE_TABLE_STEPS - 1));
    }
    return table;
}

static inline double edge_share(const dv_edge_table *table, double inside) {
    if (!(fabs(inside) < table->reach)) {
        return inside >= 0;
    }
    const double place = (inside + table->reach) * table->steps_a_pixel;
    const int step = (int)place;
    return table->shares[step] + (place - step) * (table->shares[step + 1] - table->shares[step]);
}

static bool open_source(source *light, dv_light_probe *probe, const dv_stamp *stamp, dv_error *error) {
    light->stamp = stamp;
    light->across = table_of(probe, stamp->x.blur, NULL);
    light->down = table_of(probe, stamp->y.blur, light->across);
    light->response = probe->lighting->optics->response;
    light->mask = dv_light_probe_mask(probe, stamp->image, error);
    return light->mask != NULL;
}

// The whole number at or above a value, held within limits.
static inline int ceil_within(double value, int least, int most) {
    if (!(value > least)) {
        return least;
    }
    const int below = value < most ? (int)value : most;
    return below + (below < most && below < value);
}

// The stamp's pixels whose light reaches a rectangle of its own image.
static dv_window reaching(const dv_stamp *stamp, double left, double right, double top, double bottom) {
    const dv_window all = stamp->window;
    const double reach_x = dv_blur_reach(stamp->x.blur);
    const double reach_y = dv_blur_reach(stamp->y.blur);
    const int column = ceil_within(left - reach_x - 1, all.column, all.column + all.columns);
    const int row = ceil_within(top - reach_y - 1, all.row, all.row + all.rows);
    return (dv_window){column, row,
                       ceil_within(right + reach_x + 1e-9, column, all.column + all.columns) - column,
                       ceil_within(bottom + reach_y + 1e-9, row, all.row + all.rows) - row};
}

static double row_share(const source *light, double place, int row) {
    return edge_share(light->down, place - row) - edge_share(light->down, place - row - 1);
}

static double dose_at(const dv_lighting *lighting, const source *light, double column, double row) {
    const dv_stamp *stamp = light->stamp;
    const dv_window near = reaching(stamp, column, column, row, row);
    const int right = near.column + near.columns;
    double sum = 0;
    for (int own = near.row; near.columns > 0 && own < near.row + near.rows; own++) {
        const dv_run *end = dv_mask_row_end(light->mask, own);
        double across = 0;
        for (const dv_run *run = dv_mask_seek(light->mask, own, near.column); run < end && run->start < right;
             run++) {
            across += light->response[run->gray] *
                      (edge_share(light->across, column - dv_max_int(run->start, near.column)) -
                       edge_share(light->across, column - dv_min_int(run->end, right)));
        }
        sum += across > 0 ? across * row_share(light, row, own) : 0;
    }
    const bool is_mapped = sum > 0 && lighting->optics->map.cells.count > 0;
    return sum * stamp->dose_mj_cm2 * (is_mapped ? dv_stamp_gain(lighting, stamp, column, row) : 1);
}

static bool add_point(dv_light_probe *probe, const dv_stamp *stamp, source *light, dv_point point,
                      double weight, float *dose_mj_cm2, dv_error *error) {
    const dv_grid *grid = &probe->lighting->stack->grid;
    const double column = dv_placement_source(&stamp->x, dv_grid_column(grid, point.x_mm));
    const double row = dv_placement_source(&stamp->y, dv_grid_row(grid, point.y_mm));
    if (light->stamp != stamp) {
        const dv_window near = reaching(stamp, column, column, row, row);
        if (near.columns == 0 || near.rows == 0) {
            return true;
        }
        if (!open_source(light, probe, stamp, error)) {
            return false;
        }
    }
    *dose_mj_cm2 += (float)(weight * dose_at(probe->lighting, light, column, row));
    return true;
}

// The dose rises by `dose` across the blurred edge at `column`.
static inline void add_edge(const source *light, const lattice *own, int column, double dose, double *rises,
                            dv_lit_range *lit) {
    const int first = light->first_tap + column;
    if (light->tap_count > 0 && first >= 0 && first + light->tap_count <= own->columns) {
        for (int tap = 0; tap < light->tap_count; tap++) {
            rises[first + tap] += dose * light->taps[tap];
        }
        *lit = (dv_lit_range){dv_min_int(lit->first, first), dv_max_int(lit->end, first + light->tap_count)};
        return;
    }
    const dv_edge_table *table = light->across;
    int at = ceil_within((column - table->reach - own->column) / own->column_step, 0, own->columns);
    lit->first = dv_min_int(lit->first, at);
    for (double before = 0; before < 1 && at < own->columns; at++) {
        const double share = edge_share(table, own->column + at * own->column_step - column);
        rises[at] += dose * (share - before);
        before = share;
    }
    lit->end = dv_max_int(lit->end, at);
}

static void add_row(const source *light, const lattice *own, double place, double dose, double *rises,
                    dv_lit_range *lit) {
    const dv_window near = reaching(light->stamp, own->column,
                                    own->column + (own->columns - 1) * own->column_step, place, place);
    const int right = near.column + near.columns;
    for (int row = near.row; row < near.row + near.rows; row++) {
        const double row_dose = dose * row_share(light, place, row);
        const dv_run *end = dv_mask_row_end(light->mask, row);
        double before = 0; // the response of a run that touches this one
        for (const dv_run *run = dv_mask_seek(light->mask, row, near.column); run < end && run->start < right;
             run++) {
            const double response = light->response[run->gray];
            add_edge(light, own, dv_max_int(run->start, near.column), row_dose * (response - before), rises,
                     lit);
            const bool touches = run + 1 < end && run[1].start == run->end && run->end < right;
            before = touches ? response : 0;
            if (!touches) {
                add_edge(light, own, dv_min_int(run->end, right), -row_dose * response, rises, lit);
            }
        }
    }
}

// The same samples in the stamp's own pixels.
static lattice seen_by(const dv_stamp *stamp, lattice samples) {
    return (lattice){dv_placement_source(&stamp->x, samples.column),
                     dv_placement_source(&stamp->y, samples.row),
                     samples.column_step / stamp->x.scale,
                     samples.row_step / stamp->y.scale,
                     samples.columns,
                     samples.rows};
}

static void make_taps(source *light, const lattice *own) {
    const double reach = light->across->reach;
    if (own->column_step != 1 || 2 * reach + 3 > MOST_TAPS || fabs(own->column) > INT32_MAX / 2) {
        return;
    }
    light->first_tap = (int)ceil(-reach - own->column);
    for (double before = 0; before < 1; light->tap_count++) {
        const double share = edge_share(light->across, own->column + light->first_tap + light->tap_count);
        light->taps[light->tap_count] = share - before;
        before = share;
    }
}

static bool gather(dv_light_probe *probe, const dv_stamp *stamp, lattice samples, double weight,
                   dv_error *error) {
    const lattice own = seen_by(stamp, samples);
    const double last_row = own.row + (own.rows - 1) * own.row_step;
    const dv_window near = reaching(stamp, own.column, own.column + (own.columns - 1) * own.column_step,
                                    fmin(own.row, last_row), fmax(own.row, last_row));
    source light = {0};
    if (near.columns == 0 || near.rows == 0) {
        return true;
    }
    if (!open_source(&light, probe, stamp, error)) {
        return false;
    }
    make_taps(&light, &own);
    for (int row = 0; row < own.rows; row++) {
        add_row(&light, &own, own.row + row * own.row_step, weight * stamp->dose_mj_cm2,
                probe->rises.items + (size_t)row * (size_t)own.columns, &probe->lit.items[row]);
    }
    return true;
}

// Whether dv_stamp_gain is the same for both, within the columns of both windows.
static bool mapped_alike(const dv_stamp *a, const dv_stamp *b) {
    return a->origin_column == b->origin_column && a->origin_row == b->origin_row &&
           a->map_column == b->map_column && a->period == b->period && a->folds == b->folds &&
           a->x.shift == b->x.shift && a->y.shift == b->y.shift && a->x.scale == 1 && b->x.scale == 1;
}

// `known` is the sample's place among the probe's gains, or NULL.
static inline float gain_at(const dv_lighting *lighting, const dv_stamp *stamp, double column, double row,
                            float *known) {
    if (!known || column < stamp->window.column || column >= stamp->window.column + stamp->window.columns) {
        return dv_stamp_gain(lighting, stamp, column, row);
    }
    *known = *known > 0 ? *known : dv_stamp_gain(lighting, stamp, column, row);
    return *known;
}

// Sums what was gathered into the doses, under the light map of `mapped` unless that is NULL.
static void settle(dv_light_probe *probe, const dv_stamp *mapped, lattice samples, float *doses_mj_cm2) {
    const lattice own = mapped ? seen_by(mapped, samples) : samples;
    const double dark_mj_cm2 = DARK_SHARE_OF_EC * probe->lighting->resin.ec_mj_cm2;
    float *gains =
        mapped && probe->gains_of && mapped_alike(mapped, probe->gains_of) ? probe->gains.items : NULL;
    for (int row = 0; row < own.rows; row++) {
        const dv_lit_range lit = probe->lit.items[row];
        double dose = 0;
        for (int column = lit.first; column < lit.end; column++) {
            const size_t at = (size_t)row * (size_t)own.columns + (size_t)column;
            dose += probe->rises.items[at];
            probe->rises.items[at] = 0;
            if (dose > dark_mj_cm2) {
                doses_mj_cm2[at] +=
                    (float)dose *
                    (mapped ? gain_at(probe->lighting, mapped, own.column + column * own.column_step,
                                      own.row + row * own.row_step, gains ? gains + at : NULL)
                            : 1);
            }
        }
        probe->lit.items[row] = (dv_lit_range){own.columns, 0};
    }
}

static bool begin_gathering(dv_light_probe *probe, lattice samples, const dv_stamp *gains_of,
                            dv_error *error) {
    const size_t count = (size_t)samples.columns * (size_t)samples.rows;
    if (count > probe->rises.count) {
        free(probe->rises.items);
        probe->rises.items = dv_alloc(count, sizeof *probe->rises.items, error);
        probe->rises.count = probe->rises.items ? count : 0;
    }
    const bool done = probe->rises.items && dv_resize(&probe->lit, samples.rows, error) &&
                      (!gains_of || dv_resize(&probe->gains, count, error));
    probe->gains_of = gains_of;
    if (done && gains_of) {
        memset(probe->gains.items, 0, count * sizeof *probe->gains.items);
    }
    for (int row = 0; done && row < samples.rows; row++) {
        probe->lit.items[row] = (dv_lit_range){samples.columns, 0};
    }
    return done;
}

static bool add_scattered(dv_light_probe *probe, const dv_stamp *stamp, const dv_plane *plane, double weight,
                          float *doses_mj_cm2, dv_error *error) {
    source light = {0};
    bool done = true;
    for (int row = 0; row < plane->rows; row++) {
        for (int column = 0; done && column < plane->columns; column++) {
            done = add_point(probe, stamp, &light, dv_plane_point(plane, column, row), weight, doses_mj_cm2++,
                             error);
        }
    }
    return done;
}

bool dv_light_probe_add(dv_light_probe *probe, int first, int last, const dv_plane *plane,
                        float *doses_mj_cm2, dv_error *error) {
    const dv_lighting *lighting = probe->lighting;
    const dv_grid *grid = &lighting->stack->grid;
    const dv_level *levels = lighting->levels.items;
    const lattice samples = {dv_grid_column(grid, plane->origin.x_mm),
                             dv_grid_row(grid, plane->origin.y_mm),
                             plane->column_step.x_mm / grid->pixel_x_mm,
                             -plane->row_step.y_mm / grid->pixel_y_mm,
                             plane->columns,
                             plane->rows};
    const bool is_lattice =
        samples.column_step > 0 && plane->column_step.y_mm == 0 && plane->row_step.x_mm == 0;
    const bool is_mapped = lighting->optics->map.cells.count > 0;
    const int end = levels[last].first_stamp + levels[last].stamp_count;
    const bool keeps_gains = is_mapped && end - levels[first].first_stamp > 1;
    if (is_lattice &&
        !begin_gathering(probe, samples, keeps_gains ? &lighting->stamps.items[end - 1] : NULL, error)) {
        return false;
    }
    bool done = true;
    for (int i = levels[first].first_stamp; done && i < end; i++) {
        const dv_stamp *stamp = &lighting->stamps.items[i];
        const double weight =
            dv_cure_transmission(lighting->resin, 1000 * (levels[stamp->level].z_mm - levels[first].z_mm));
        done = is_lattice ? gather(probe, stamp, samples, weight, error)
                          : add_scattered(probe, stamp, plane, weight, doses_mj_cm2, error);
        if (is_lattice && is_mapped) {
            settle(probe, stamp, samples, doses_mj_cm2);
        }
    }
    if (is_lattice) {
        settle(probe, NULL, samples, doses_mj_cm2);
    }
    return done;
}

static bool is_reached(const dv_lighting *lighting, double z_mm, int level) {
    const int own = dv_lighting_level_at(lighting, z_mm);
    return own >= 0 && dv_lighting_last_reaching(lighting, own) >= level;
}

// Level by level, so that each image is loaded once.
bool dv_light_probe_doses(dv_light_probe *probe, const dv_point *points, size_t count, float *doses_mj_cm2,
                          dv_error *error) {
    const dv_lighting *lighting = probe->lighting;
    const bool rises = count > 0 && points[0].z_mm <= points[count - 1].z_mm;
    memset(doses_mj_cm2, 0, count * sizeof *doses_mj_cm2);
    size_t lowest = 0; // the points that a level reaches, counted upward
    size_t end = 0;
    bool done = true;
    for (int level = 0; done && level < (int)lighting->levels.count; level++) {
        const dv_level *own = &lighting->levels.items[level];
        while (end < count && points[rises ? end : count - 1 - end].z_mm <= own->z_mm + 1e-9) {
            end++;
        }
        while (lowest < end &&
               !is_reached(lighting, points[rises ? lowest : count - 1 - lowest].z_mm, level)) {
            lowest++;
        }
        for (int i = 0; i < own->stamp_count; i++) {
            source light = {0};
            for (size_t upward = lowest; done && upward < end; upward++) {
                const size_t at = rises ? upward : count - 1 - upward;
                done = add_point(probe, &lighting->stamps.items[own->first_stamp + i], &light, points[at],
                                 dv_cure_transmission(lighting->resin, 1000 * (own->z_mm - points[at].z_mm)),
                                 doses_mj_cm2 + at, error);
            }
        }
    }
    return done;
}
