// Solves the menisci on the steps that the layers really cured, wherever a second exposure falls.
#include "part/result.h"
#include "part/step_wall.h"
#include "plan/meniscus_table.h"

#include <float.h>
#include <math.h>

// No meniscus is thicker than a few microns this far from its wall.
static const double LONGEST_REACH_LC = 5;
enum { MOST_MARGIN_PIXELS = 256 };

// Of the second mask outside the wall. Its rim lies past the floor, and on a steep face that is most of it.
static const double LEAST_FLOOR_SHARE = 0.12;

typedef struct deriver {
    dv_result *result;
    dv_lighting second; // the second exposures, each at its layer's height
    dv_light_probe first_probe, second_probe;
    dv_level_dose lit, top, floor;
    dv_step_wall wall;
    dv_meniscus_table table;

} deriver;

static bool make_second_lighting(deriver *work, dv_error *error) {
    const dv_result *result = work->result;
    dv_timeline own = {.layers = {result->timeline.layers.items, result->timeline.layers.count, 0}};
    bool done = true;
    for (size_t i = 0; done && i < result->timeline.exposures.count; i++) {
        dv_exposure exposure = result->timeline.exposures.items[i];
        if (exposure.on_meniscus) {
            exposure.on_meniscus = 0;
            exposure.z_mm = own.layers.items[exposure.layer - 1].z_mm;
            done = dv_push(&own.exposures, error, exposure);
        }
    }
    done = done &&
           dv_lighting_make(&work->second, &own, result->stack, &result->optics, result->settings, error);
    free(own.exposures.items);
    return done;
}

// Around a level's second exposures, with room for their blur and for the shape of the wall.
static dv_window window_of(const deriver *work, const dv_level *level) {
    const dv_grid *grid = &work->result->stack->grid;
    dv_window lit = {0};
    for (int i = 0; i < level->stamp_count; i++) {
        lit = dv_window_around(lit, work->second.stamps.items[level->first_stamp + i].window);
    }
    const int margin =
        4 + (int)fmin(work->wall.lc_mm / fmin(grid->pixel_x_mm, grid->pixel_y_mm), MOST_MARGIN_PIXELS);
    return (dv_window){lit.column - margin, lit.row - margin, lit.columns + 2 * margin,
                       lit.rows + 2 * margin};
}

static float brightest_mj_cm2(const dv_level_dose *dose) {
    float most = FLT_MIN;
    for (size_t i = 0; i < dose->doses_mj_cm2.count; i++) {
        most = dose->doses_mj_cm2.items[i] > most ? dose->doses_mj_cm2.items[i] : most;
    }
    return most;
}

// The floor is the highest level that stands well out from the top one, under the second exposure. It is
// left loaded.
static bool find_floor(deriver *work, dv_error *error) {
    const float bright_mj_cm2 = brightest_mj_cm2(&work->lit) / 2;
    const float full_top_mj_cm2 = brightest_mj_cm2(&work->top);
    for (int level = work->top.level - 1;; level--) {
        if (!dv_level_dose_load(&work->floor, level, work->top.window, error)) {
            return false;
        }
        const float full_floor_mj_cm2 = brightest_mj_cm2(&work->floor);
        double open_pixels = 0;
        double floor_pixels = 0;
        for (size_t i = 0; i < work->lit.doses_mj_cm2.count; i++) {
            if (work->lit.doses_mj_cm2.items[i] >= bright_mj_cm2) {
                const double covered = work->top.doses_mj_cm2.items[i] / full_top_mj_cm2;
                open_pixels += 1 - covered;
                floor_pixels += fmax(work->floor.doses_mj_cm2.items[i] / full_floor_mj_cm2 - covered, 0);
            }
        }
        if (level < 0 || floor_pixels >= LEAST_FLOOR_SHARE * open_pixels) {
            return true;
        }
    }
}

static bool add_node(deriver *work, dv_fillet *fillet, int column, int row, double reach_mm,
                     dv_error *error) {
    const size_t pixel = dv_window_index(&fillet->window, column, row);
    dv_corner corner;
    dv_meniscus_curve curve;
    double x_mm = 0;
    if (!(work->lit.doses_mj_cm2.items[pixel] > 1e-3 * work->second.resin.ec_mj_cm2)) {
        return true;
    }
    if (!dv_step_wall_locate(&work->wall, column, row, reach_mm, &corner, &x_mm, error)) {
        return false;
    }
    return isinf(x_mm) || (dv_meniscus_table_get(&work->table, corner, &curve, error) &&
                           dv_push(&fillet->nodes, error,
                                   (dv_fillet_node){column, row, (float)dv_meniscus_curve_mm(&curve, x_mm),
                                                    work->lit.doses_mj_cm2.items[pixel],
                                                    work->floor.doses_mj_cm2.items[pixel]}));
}

// The highest that the resin's surface stood on the part while this layer's menisci were lit.
static double resin_level_mm(const dv_result *result, int layer) {
    double z_mm = -INFINITY;
    for (size_t i = 0; i < result->timeline.exposures.count; i++) {
        const dv_exposure *exposure = &result->timeline.exposures.items[i];
        z_mm = exposure->on_meniscus && exposure->layer == layer ? fmax(z_mm, exposure->z_mm) : z_mm;
    }
    return z_mm;
}

static bool derive_fillet(deriver *work, int second_level, dv_fillet *fillet, dv_error *error) {
    const dv_lighting *lighting = &work->result->lighting;
    const dv_level *level = &work->second.levels.items[second_level];
    const dv_window window = window_of(work, level);
    const int top_level = dv_lighting_level_at(lighting, level->z_mm - 1e-6);
    if (top_level < 0) {
        return true;
    }
    if (!dv_level_dose_load(&work->lit, second_level, window, error) ||
        !dv_level_dose_load(&work->top, top_level, window, error) || !find_floor(work, error)) {
        return false;
    }
    const double floor_mm = work->floor.level < 0 ? 0 : lighting->levels.items[work->floor.level].z_mm;
    *fillet = (dv_fillet){work->floor.level, top_level, floor_mm, level->z_mm - floor_mm, window, {0}};
    // A floor that is still under the resin holds no meniscus.
    if (fillet->wall_mm <= 0 || resin_level_mm(work->result, level->layer) > floor_mm + 1e-5) {
        return true;
    }
    work->wall.wall_mm = fillet->wall_mm;
    dv_meniscus_curve straight;
    bool done =
        dv_step_wall_trace(&work->wall, error) &&
        dv_meniscus_table_get(&work->table, (dv_corner){fillet->wall_mm, INFINITY, 0}, &straight, error);
    const double reach_mm = !done ? 0
                                  : fmin(1.5 * straight.reach_mm, LONGEST_REACH_LC * work->wall.lc_mm) +
                                        2 * work->result->stack->grid.pixel_x_mm;
    for (int row = window.row; done && row < window.row + window.rows; row++) {
        for (int column = window.column; done && column < window.column + window.columns; column++) {
            done = add_node(work, fillet, column, row, reach_mm, error);
        }
    }
    return done;
}

static bool has_second_exposures(const dv_timeline *timeline) {
    for (size_t i = 0; i < timeline->exposures.count; i++) {
        if (timeline->exposures.items[i].on_meniscus) {
            return true;
        }
    }
    return false;
}

static void free_deriver(deriver *work) {
    dv_lighting_free(&work->second);
    dv_light_probe_free(&work->first_probe);
    dv_light_probe_free(&work->second_probe);
    free(work->lit.doses_mj_cm2.items);
    free(work->top.doses_mj_cm2.items);
    free(work->floor.doses_mj_cm2.items);
    dv_step_wall_free(&work->wall);
    dv_meniscus_table_free(&work->table);

    free(work);
}

bool dv_fillets_derive(dv_result *result, dv_error *error) {
    if (!has_second_exposures(&result->timeline)) {
        return true;
    }
    deriver *work = dv_alloc(1, sizeof *work, error);
    if (!work) {
        return false;
    }
    work->result = result;
    work->first_probe.lighting = &result->lighting;
    work->second_probe.lighting = &work->second;
    work->lit.probe = &work->second_probe;
    work->top.probe = work->floor.probe = &work->first_probe;
    work->table.wetting = dv_settings_wetting(result->settings);
    work->wall = (dv_step_wall){
        .top = &work->top, .floor = &work->floor, .lc_mm = dv_capillary_length_mm(work->table.wetting)};
    dv_fillets *fillets = result->fillets = dv_alloc(1, sizeof *fillets, error);
    bool done = fillets && make_second_lighting(work, error);
    for (size_t i = 0; done && i < work->second.levels.count; i++) {
        dv_fillet fillet = {0};
        done = work->second.levels.items[i].stamp_count == 0 ||
               (derive_fillet(work, (int)i, &fillet, error) &&
                (fillet.nodes.count == 0 || dv_push(&fillets->list, error, fillet)));
        if (!done) {
            free(fillet.nodes.items);
        }
    }
    free_deriver(work);
    return done;
}
